//! What the coders with a string table share on the bench.

use super::payloads::{Payloads, Random, noise};
use super::table::TableRow;
use super::{Build, timing};
use lzwsim_bench::Stored;
use lzwsim_bench::probes::{Channel, Corner, Probes, ViewGroup};
use lzwsim_golden::lzw::{ClearRule, Dialect};
use lzwsim_golden::{Event, Layout, Restart};
use rand::Rng;

/// A code of each of these widths that `block`, which has a `numbering`, passes on `strobe`.
pub(super) fn width_steps(block: &str, strobe: &str, widths: std::ops::RangeInclusive<u32>) -> Vec<Corner> {
    let (when, width) = (format!("{block}.{strobe}"), format!("{block}.numbering.width"));
    widths.map(|bits| Corner::value(&format!("a code of {bits} bits"), &when, &width, bits.into())).collect()
}

/// `resets` is the strobe of a table reset.
pub(super) fn table_resets(resets: &str) -> Vec<Corner> {
    let is_stalled = |[valid, ready]: [u64; 2]| (valid, ready) == (1, 0);
    vec![
        Corner::strobe("a table reset", resets),
        Corner::new("a table reset under a stall", resets, ["m_axis_tvalid", "m_axis_tready"], is_stalled),
    ]
}

/// One search, or one string, can pass through every entry; a table reset may come on top.
pub(super) fn progress_bound(core: &Build) -> u64 {
    (2 << core.code_bits) + 1024
}

/// For a sequencer with a look-up loop. `codes` are the signals that show a code.
pub(super) fn encoder_probes(core: &Build, codes: &[&str]) -> Probes {
    let retired = [
        ("prefix", "lookup.prefix"),
        ("symbol", "lookup.symbol"),
        ("next_code", "numbering.next_code"),
        ("width", "numbering.width"),
        ("hit", "table_hit"),
    ];
    let shown = [
        ".state",
        ".activity",
        ".lookup.retires",
        ".table_hit",
        ".lookup.prefix",
        "model.retire.prefix",
        ".lookup.symbol'c",
        "model.retire.symbol'c",
        ".numbering.next_code",
    ];
    let search = (core.search.engine().parts().probes)(core.drops_entries());
    let channels = vec![
        Channel::new(Event::Retire, "retire", "sequencer", "lookup.retires", &retired),
        Channel::codes(Event::Code, "sequencer", "emits_code", "emitted", "numbering.width"),
    ];
    let codes = ViewGroup::new("Codes", "sequencer", &[codes, &[".numbering.width", "egress.packer.fill"]].concat());
    let waits = vec![
        Corner::value("a miss that waits for the output", "search.port_absent", "search.port_may_miss", 0),
        Corner::value("a hit that waits for the input", "search.port_hit", "search.port_start", 0),
    ];
    Probes {
        channels: [channels, search.channels].concat(),
        timing: timing::of_look_ups("sequencer.lookup.retires"),
        activity: Some("sequencer.activity".to_owned()),
        resets: vec!["sequencer.resets_table".to_owned()],
        view: [vec![ViewGroup::new("Sequencer", "sequencer", &shown)], search.view, vec![codes]].concat(),
        corners: [search.corners, table_resets("sequencer.resets_table"), waits].concat(),
        progress_bound: progress_bound(core),
        ..search
    }
}

/// The roots and every entry that a search could reach, by code.
pub(super) fn encoder_table(core: &Build, roots: u64, stored: &Stored) -> Vec<TableRow> {
    let mut rows = (core.search.engine().parts().table)(roots, core.code_bits, stored);
    rows.sort();
    rows
}

pub(super) fn reversal_view() -> ViewGroup {
    ViewGroup::new("Reversal", "reverser", &[".top", ".floor", ".cursor", ".down_tvalid", ".down_tdata'c"])
}

/// `last_entry` is a signal. The string of `first_entry` has two bytes, and each later one at most one more.
pub(super) fn reversal_corners(core: &Build, last_entry: &str, first_entry: u64) -> Vec<Corner> {
    let ring = 2 << core.code_bits;
    let fields = ["reverser.draining", "reverser.floor", "reverser.ceiling", last_entry];
    let is_longest = move |[draining, floor, ceiling, last]: [u64; 4]| {
        draining == 1 && (ring + ceiling - floor) % ring + first_entry == last + 1
    };
    vec![
        Corner::new("the longest string", "reverser.ends.pop", fields, is_longest),
        Corner::value("a full reversal buffer", "reverser.draining", "reverser.has_room", 0),
    ]
}

/// For each length of key and each of its bytes: the key goes into the table, and the very next look-up is
/// for one that differs only in that byte and shares its bucket. `twins` has the changes that keep a bucket, byte by byte.
fn twin_keys(twins: &[Vec<u8>], first_free: u32, random: &mut Random) -> Payloads {
    // A table learns a word one byte at a time. The noise lets a core that takes several bytes a clock get some in hand.
    let lessons = |word: &[u8], random: &mut Random| {
        Vec::from_iter((2..=word.len()).flat_map(|len| [&word[..len], &noise(1, 256, random)].concat()))
    };
    let mut payloads = vec![];
    for (len, place) in (1..=twins.len()).flat_map(|len| (0..len).map(move |place| (len, place))) {
        for &change in twins[place].iter().cycle().take(4) {
            let key = noise(len, 256, random);
            let twin = Vec::from_iter((0..len).map(|at| key[at] ^ if at == place { change } else { 0 }));
            // After a miss its last byte is the anchor, so that byte comes before the key too.
            let [known, known_twin] = [&key, &twin].map(|word| [&key[len - 1..], &word[..len - 1]].concat());
            let other = if place + 1 < len {
                lessons(&known_twin, random).split_off((2..place + 2).map(|len| len + 1).sum())
            } else {
                vec![]
            };
            let pieces = [
                noise(8, 256, random),
                lessons(&known, random),
                other,
                key[len - 1..].to_vec(),
                key.clone(),
                twin,
                key.repeat(2),
            ];
            payloads.push((format!("twin keys of {len} bytes"), pieces.concat()));
        }
    }
    // An anchor that is an entry, and then a literal one with the same low byte.
    for low_byte in (first_free..first_free + 32).filter(|_| twins.len() > 1).map(|code| code as u8) {
        let word = noise(twins.len() + 1, 256, random);
        payloads.push(("twin anchors".to_owned(), [lessons(&word, random), word, vec![low_byte; 8]].concat()));
    }
    payloads
}

/// Long searches, and enough table resets for some to meet a stall.
pub(super) fn search_edges(dialect: &Dialect, restart: Restart, layout: Layout, random: &mut Random) -> Payloads {
    let mut payloads = vec![];
    if dialect.table_size <= 4096 {
        payloads.push(("the worst case".to_owned(), layout.worst_case(restart, dialect.code_bits())));
    }
    if dialect.table_size <= 1024 && matches!(layout, Layout::Strided { stride: 2.., .. }) {
        // That one fills the buckets of a later byte of a step.
        payloads.push((
            "the worst case for a first byte".to_owned(),
            Layout::Hash.worst_case(restart, dialect.code_bits()),
        ));
    }
    if dialect.table_size <= 4096 && matches!(layout, Layout::Strided { stride: 2.., .. }) {
        let len = 12 * dialect.table_size as usize;
        payloads.extend([7, 12].map(|symbols| (format!("random, {symbols} symbols"), noise(len, symbols, random))));
    }
    if dialect.table_size == 512 && matches!(layout, Layout::Strided { stride: 2.., .. }) {
        // Keys that differ in one later byte alone share a bucket only where a row has fewer bits than a byte.
        let bytes = (0..6000).map(|_| if random.random_ratio(1, 4) { random.random() } else { 0 }).collect();
        payloads.push(("random bytes among zeros".to_owned(), bytes));
    }
    if dialect.table_size <= 4096 && dialect.literal_bits == 8 {
        payloads.extend(twin_keys(&layout.twins(dialect.code_bits()), dialect.first_free(), random));
    }
    if dialect.table_size == 512 && dialect.clear_rule == ClearRule::WhenFull {
        payloads.push(("a last string of 256 bytes".to_owned(), vec![0; 256 * 257 / 2]));
        let bytes_a_reset = if restart == Restart::Symbol { 260 } else { 800 };
        // At 120 some resets meet a stall. A hash table counts its resets, and that count wraps after 512.
        let resets = if matches!(layout, Layout::Tree | Layout::Wide) { 120 } else { 560 };
        payloads.push(("many table resets".to_owned(), noise(resets * bytes_a_reset, 256, random)));
    }
    payloads
}
