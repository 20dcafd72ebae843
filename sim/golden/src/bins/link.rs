//! The bins of a link. They depend on the frames before, so the models count them as they go; see [`crate::Log::bins`].

use crate::Invalid;
use crate::link::{COUNTS, FULL_CREDIT, Header};
use crate::lzw::{ClearRule, Dialect};

const KEPT: &str = "a frame that goes on with the table";
const FRESH: &str = "a frame from an empty table";
const RAW: &str = "a raw frame";
const REFUSED: &str = "a refused frame";
const NO_FRAME: &str = "a packet that gets no frame";
const UNDEFINED: &str = "a frame with an undefined code";
const SHORT: &str = "a frame that is cut short";
const BROKEN: &str = "a frame with a wrong CRC";
const PADDED: &str = "a padded frame";
/// Each size of packet up to this is a goal.
const SMALL: u64 = 33;

/// What became of one packet in the encoder. `credit` is that before it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sent {
    pub header: Option<Header>,
    pub plain: u64,
    pub most: u64,
    pub coded: u64,
    pub credit: u64,
    pub next_code: u32,
}

/// What became of one frame in the decoder.
pub(crate) struct Received<'a> {
    pub header: Option<Header>,
    pub result: &'a Result<(), Invalid>,
    pub padding: u64,
}

/// The kind of the last frame, and a bin that counts only if the next frame goes on with its table.
#[derive(Default)]
pub(crate) struct Trace(Option<&'static str>, Option<String>);

fn kind(header: Header) -> &'static str {
    [[KEPT, FRESH], [RAW, RAW]][usize::from(header.is_raw)][usize::from(header.is_fresh)]
}

fn after(kind: &str, before: &str) -> String {
    format!("{kind}, after {before}")
}

fn at_entry(next_code: u32) -> String {
    format!("a frame that ends just before entry {next_code}, and one that goes on from there")
}

fn of_size(bytes: u64, kind: &str) -> String {
    format!("{kind}, for a packet of {bytes} bytes")
}

fn of_growth(past_credit: i64) -> String {
    format!("a packet that would grow by the credit {past_credit:+}")
}

fn of_longest(past: i64) -> String {
    format!("a packet of the most bytes {past:+}")
}

impl Trace {
    fn pair(&mut self, kind: &'static str) -> Option<String> {
        self.0.replace(kind).map(|before| after(kind, before))
    }

    pub(crate) fn of_sent(&mut self, Sent { header, plain, most, coded, credit, next_code }: Sent) -> Vec<String> {
        let (kind, excess) = (header.map_or(NO_FRAME, kind), coded as i64 - (plain + credit) as i64);
        let place = std::mem::replace(&mut self.1, (plain > 0).then(|| at_entry(next_code)));
        let bins = [
            self.pair(kind),
            place.filter(|_| kind == KEPT && plain > 1),
            (plain <= SMALL).then(|| of_size(plain, kind)),
            (plain.abs_diff(most) <= 1).then(|| of_longest(plain as i64 - most as i64)),
            (header.is_some() && excess.abs() <= 1).then(|| of_growth(excess)),
            (header.is_some() && credit == 0).then(|| "no credit".to_owned()),
            header.filter(|header| header.count == COUNTS - 1).map(|_| "the last count".to_owned()),
        ];
        bins.into_iter().flatten().collect()
    }

    pub(crate) fn of_received(&mut self, &Received { header, result, padding }: &Received) -> Vec<String> {
        let kind = match result {
            Ok(()) if padding > 0 => PADDED,
            Ok(()) => header.map_or(SHORT, kind),
            Err(Invalid::WrongCrc { .. }) => BROKEN,
            Err(invalid) => [UNDEFINED, SHORT, REFUSED][invalid.cause() as usize - 1],
        };
        self.pair(kind).into_iter().collect()
    }
}

/// Those that an encoder can reach, with packets of up to `most` bytes: either the places in its table, or all others.
pub fn of_encoder(dialect: &Dialect, most: u64, are_places: bool) -> Vec<String> {
    let (size, is_frozen) = (dialect.table_size, dialect.clear_rule == ClearRule::Never);
    let steps =
        (dialect.first_width..dialect.max_width).flat_map(|width| [0, 1, 2].map(|more| (1 << width) - 1 + more));
    let places =
        steps.chain([256, 257, size - 2, size - 1]).filter(|&entry| entry < size).chain(is_frozen.then_some(size));
    let pairs = [KEPT, FRESH, RAW, NO_FRAME].into_iter().flat_map(|before| {
        let keeps = [KEPT, FRESH].contains(&before).then_some(KEPT);
        [FRESH, RAW, NO_FRAME].into_iter().chain(keeps).map(move |kind| after(kind, before))
    });
    let sizes = (0..=SMALL.min(most)).flat_map(|bytes| [KEPT, FRESH].map(|kind| of_size(bytes, kind)));
    let raw_sizes = (1..=SMALL.min(most)).map(|bytes| of_size(bytes, RAW));
    let edges = [-1, 0, 1].into_iter().flat_map(|past| [of_growth(past), of_longest(past)]);
    // A table fills only if packets are long enough to pay for their headers.
    if are_places {
        return places.filter(|_| most >= FULL_CREDIT).map(at_entry).collect();
    }
    let others = ["no credit", "the last count"].map(str::to_owned);
    pairs.chain(sizes).chain(raw_sizes).chain(edges).chain(others).collect()
}

/// Those that a decoder can reach.
pub fn of_decoder(has_guard: bool) -> Vec<String> {
    let kinds = &[KEPT, FRESH, RAW, REFUSED, UNDEFINED, SHORT, BROKEN, PADDED][..if has_guard { 8 } else { 6 }];
    let pairs = kinds.iter().flat_map(|before| kinds.iter().map(move |kind| (*kind, *before)));
    let is_possible = |&(kind, before): &(&str, &str)| kind != KEPT || [KEPT, FRESH, PADDED].contains(&before);
    pairs.filter(is_possible).map(|(kind, before)| after(kind, before)).collect()
}
