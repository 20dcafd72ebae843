//! The LZW cores with a stride on the bench.

use super::{USED_AT_ONCE, parser_corners};
use crate::coders::table::TableRow;
use crate::coders::{Build, strings, timing};
use lzwsim_bench::probes::{Channel, Corner, Probes, ViewGroup};
use lzwsim_bench::{Direction, Stored};
use lzwsim_golden::Event;
use lzwsim_golden::lzw::Dialect;
use std::collections::HashMap;

const STRIDER: &str = "sequencer.strider";

fn at(signal: &str) -> String {
    format!("{STRIDER}.{signal}")
}

/// What table `index` answers, and its corner cases.
fn table_probes(core: &Build, index: u32) -> Probes {
    let (table, bytes) = (at(&format!("tables_{index}")), index + 1);
    let fields = [
        ("row_0", "sides_0.row"),
        ("row_1", "sides_1.row"),
        ("code", "code"),
        ("stores_0", "sides_0.inserts"),
        ("stores_1", "sides_1.inserts"),
    ];
    let answer = Channel::new(Event::Answer(index as u8), &format!("table_{index}"), &table, "", &fields);
    let when = at(&format!("probe.answers_{index}"));
    let (full, strobe) =
        if core.drops_entries() { ("a dropped entry", at("probe.drops")) } else { ("a bucket overflow", at("tries")) };
    let is_full = move |[stops, asked, full]: [u64; 3]| stops & asked & full == 1 << index;
    let [forwards, matches] = ["forwards", "forwarded_match"].map(|name| format!("{table}.sides_0.{name}"));
    let corners = vec![
        Corner::new(
            &format!("{full}, at byte {bytes} of a step"),
            &strobe,
            [&at("stops"), &at("asked"), &at("full")],
            is_full,
        ),
        Corner::value(&format!("a miss at byte {bytes} of a step"), &at("misses"), &at("stops"), 1 << index),
        Corner::new(
            &format!("a read of a bucket as it is written, at byte {bytes} of a step"),
            &when,
            [&forwards],
            |[set]| set == 1,
        ),
        Corner::new(
            &format!("an entry found as it is written, at byte {bytes} of a step"),
            &when,
            [&forwards, &matches],
            |both| both == [1, 1],
        ),
    ];
    Probes { channels: vec![Channel { when, ..answer }], corners, ..Probes::default() }
}

pub(super) fn encoder_probes(core: &Build) -> Probes {
    let step = [
        ("anchor", "strider.anchor"),
        ("next_code", "numbering.next_code"),
        ("width", "numbering.width"),
        ("next_anchor", "strider.next_anchor"),
    ];
    let shown = [
        ".state",
        ".activity",
        ".strider.retires",
        ".strider.anchor",
        "model.step.anchor",
        "window.front'h",
        ".strider.stops",
        ".strider.next_anchor",
        "model.step.next_anchor",
        ".numbering.next_code",
    ];
    let hits = (0..core.stride)
        .flat_map(|index| ["is_match", "code", "inserts"].map(|name| format!(".tables_{index}.{name}")));
    let hits: Vec<String> = hits.chain([".overflows", ".epochs.epoch"].map(str::to_owned)).collect();
    let codes = [".emits_code", ".emitted", "model.code.value", ".numbering.width", "egress.packer.fill"];
    let (busy, epochs) = (at("busy"), [at("epochs.epoch"), at("epochs.last_row")]);
    let corners = vec![
        Corner::value("a step that waits for the output", &busy, &at("has_room"), 0),
        Corner::value("a step that waits for the input", &busy, "window.port_is_ready", 0),
        Corner::value("a step that matches all its bytes", &at("retires"), &at("runs_on"), 1),
        Corner::new("a wrap of the epoch", &at("clear"), [&epochs[0], &epochs[1]], |[epoch, rows]| {
            epoch == 4 * rows + 3
        }),
    ];
    let probes = Probes {
        channels: vec![
            Channel::new(Event::Step, "step", "sequencer", "strider.retires", &step),
            Channel::codes(Event::Code, "sequencer", "emits_code", "emitted", "numbering.width"),
        ],
        timing: timing::of_look_ups(&at("retires")),
        activity: Some("sequencer.activity".to_owned()),
        reads: vec![at("tries")],
        writes: vec![at("probe.inserts"), at("clearing")],
        resets: vec!["sequencer.resets_table".to_owned()],
        drops: vec![at("probe.drops")],
        view: vec![
            ViewGroup::new("Steps", "sequencer", &shown),
            ViewGroup::new("Hash tables", STRIDER, &Vec::from_iter(hits.iter().map(String::as_str))),
            ViewGroup::new("Codes", "sequencer", &codes),
        ],
        corners: [corners, strings::table_resets("sequencer.resets_table")].concat(),
        progress_bound: strings::progress_bound(core),
        ..Probes::default()
    };
    (0..core.stride).map(|index| table_probes(core, index)).fold(probes, Probes::with)
}

pub(super) fn decoder_probes(core: &Build) -> Probes {
    let measure = [("entry", "entry"), ("last_index", "last_index"), ("first", "first")];
    let codes = [
        "parser.state",
        "parser.activity",
        ".consumes",
        ".code",
        "model.code.value",
        ".width",
        ".last_index",
        ".first'c",
    ];
    let pieces = [".live", ".node", "model.piece.node", ".index", "pieces.bytes'h", "placer.after"];
    let stride = u64::from(core.stride);
    let corners = vec![
        Corner::value(USED_AT_ONCE, "measurer.down_start", "measurer.is_newest", 1),
        Corner::new("a string of several pieces", "chain.live", ["chain.index"], move |[index]| index >= stride),
        Corner::new(
            "a limit inside a string",
            "placer.live",
            ["placer.is_cut", "placer.limit_end", "placer.string_end"],
            |[is_cut, limit, end]| is_cut == 1 && limit != end,
        ),
        Corner::value("a code past the limit", "measurer.valid", "measurer.spent", 1),
        Corner::value("a full ring", "measurer.valid", "ring.has_room", 0),
    ];
    Probes {
        channels: vec![
            Channel::codes(Event::Code, "measurer", "consumes", "code", "width"),
            Channel::new(Event::Measure, "measure", "measurer", "down_start", &measure),
            Channel::new(Event::Piece, "piece", "chain", "live", &[("node", "node"), ("index", "index")]),
            Channel::writes(Event::WriteSymbol, "write_symbol", "pieces.symbols"),
        ],
        timing: timing::of_pieces(),
        activity: Some("parser.activity".to_owned()),
        resets: vec!["parser.resets_table".to_owned()],
        reads: vec!["chain.live".to_owned()],
        writes: vec!["pieces.symbols.write_enable".to_owned()],
        view: vec![
            ViewGroup::new("Codes", "measurer", &codes),
            ViewGroup::new("Pieces", "chain", &pieces),
            ViewGroup::new("Ring", "ring", &[".ceiling", ".floor", ".has_room", ".down_tvalid", ".down_tdata'h"]),
        ],
        corners: [corners, parser_corners(core)].concat(),
        progress_bound: strings::progress_bound(core),
        ..Probes::default()
    }
}

/// An entry as these cores store it: a code that comes before, if any, and the bytes after that.
type Entry = (Option<u64>, Vec<u8>);

fn stored_in_encoder(core: &Build, stored: &Stored) -> Vec<(u64, Entry)> {
    let (epoch, bits, mut entries) = (stored.register(&at("epochs.epoch")), core.code_bits, vec![]);
    for (index, side) in (0..core.stride as usize).flat_map(|index| [(index, 0), (index, 1)]) {
        let ram = |name: &str, row| stored.ram(&at(&format!("tables_{index}.sides_{side}.{name}")), row);
        for (row, tag) in (0..1 << (bits - 2)).map(|row| (row, ram("tags", row))).filter(|(_, tag)| tag >> 3 == epoch) {
            entries.extend((0..(tag & 7).min(4)).map(|way| {
                let slot = ram(&format!("ways_{way}"), row);
                let tail = if index > 0 { ram(&format!("tails_{way}"), row) } else { 0 };
                let bytes = (tail << 8 | slot & 0xff).to_le_bytes()[..=index].to_vec();
                (slot >> (8 + bits), (Some((slot >> 8) % (1 << bits)), bytes))
            }));
        }
    }
    entries.sort();
    entries
}

fn stored_in_decoder(core: &Build, dialect: &Dialect, stored: &Stored) -> Vec<(u64, Entry)> {
    // The newest entry still lacks its last byte, and the parser may be ahead of it.
    let newest = if stored.register("pieces.grows") == 1 { stored.register("pieces.entry") } else { u64::MAX };
    let stride = core.stride as usize;
    let entry = |code| {
        let last = (stored.ram("measurer.measures", code) >> 8) as usize;
        let piece = stored.ram("pieces.stems", code) | stored.ram("pieces.symbols", code) << (8 * stride - 8);
        let link = (last >= stride).then(|| stored.ram("chain.links", code));
        (code, (link, piece.to_le_bytes()[stride - 1 - last % stride..stride].to_vec()))
    };
    (dialect.first_free().into()..newest.min(stored.register("parser.numbering.free"))).map(entry).collect()
}

/// The entries by code. An entry's prefix is not stored; it is the first entry with one byte less.
pub(super) fn entries(core: &Build, dialect: &Dialect, stored: &Stored) -> Vec<TableRow> {
    let entries = match core.direction {
        Direction::Encode => stored_in_encoder(core, stored),
        Direction::Decode => stored_in_decoder(core, dialect, stored),
    };
    let codes: HashMap<&Entry, u64> = entries.iter().rev().map(|(code, entry)| (entry, *code)).collect();
    let row = |(code, (before, bytes)): &(u64, Entry)| {
        let (&symbol, rest) = bytes.split_last()?;
        let prefix = match (before, rest) {
            (Some(before), []) => *before,
            (None, &[literal]) => literal.into(),
            _ => *codes.get(&(*before, rest.to_vec()))?,
        };
        Some(TableRow::entry(*code, prefix, symbol.into()))
    };
    entries.iter().filter_map(row).collect()
}
