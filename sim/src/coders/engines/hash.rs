//! The hash tables on the bench.

use super::{Parts, slot_writes};
use crate::coders::table::TableRow;
use lzwsim_bench::Stored;
use lzwsim_bench::probes::{Channel, Corner, Probes, ViewGroup};
use lzwsim_golden::{Event, Layout};

pub(super) const PARTS: Parts = Parts {
    in_rtl: lzwsim_rtl::Engine::Hash,
    layout: Layout::Hash,
    probes,
    table: |roots, code_bits, stored| (0..roots).map(TableRow::root).chain(entries(code_bits, stored)).collect(),
};

fn probes(drops_entries: bool) -> Probes {
    let mut channels = vec![];
    for (side, visit, name) in [(0, Event::Visit, "visit"), (1, Event::VisitSecond, "visit_second")] {
        let table = format!("search.hash.tables_{side}");
        channels.push(Channel::new(visit, name, &table, "reads", &[("address", "address")]));
        channels.push(Channel::writes(Event::WriteCount(side), &format!("write_tag_{side}"), &format!("{table}.tags")));
        channels.extend(slot_writes(&table, 4 * side));
    }
    let view = [
        ".reads",
        ".tables_0.address",
        "model.visit.address",
        ".tables_0.count",
        ".tables_1.count",
        ".overflows",
        ".inserts",
        ".epoch",
    ];
    Probes {
        channels,
        reads: vec!["search.hash.reads".to_owned()],
        writes: vec!["search.hash.inserts".to_owned(), "search.hash.sweeping".to_owned()],
        drops: vec!["search.hash.drops".to_owned()],
        corners: vec![
            match drops_entries {
                true => Corner::strobe("a dropped entry", "search.hash.drops"),
                false => Corner::strobe("a bucket overflow", "search.hash.overflows"),
            },
            Corner::value(
                "an entry found as it is written",
                "search.hash.tables_0.forwards",
                "search.hash.tables_0.forwarded_match",
                1,
            ),
            Corner::new(
                "a wrap of the epoch",
                "search.port_clear",
                ["search.hash.epoch", "search.hash.row_mask"],
                |[epoch, rows]| epoch == 4 * rows + 3,
            ),
        ],
        view: vec![ViewGroup::new("Hash search", "search.hash", &view)],
        ..Probes::default()
    }
}

fn entries(code_bits: u32, stored: &Stored) -> Vec<TableRow> {
    let (epoch, mut rows) = (stored.register("search.hash.epoch"), vec![]);
    for table in ["search.hash.tables_0", "search.hash.tables_1"] {
        for row in 0..1 << (code_bits - 2) {
            let tag = stored.ram(&format!("{table}.tags"), row);
            let ways = 0..if tag >> 3 == epoch { (tag & 7).min(4) } else { 0 };
            let slots = ways.map(|way| stored.ram(&format!("{table}.ways_{way}"), row));
            rows.extend(
                slots.map(|slot| TableRow::entry(slot >> (8 + code_bits), (slot >> 8) % (1 << code_bits), slot & 0xff)),
            );
        }
    }
    rows
}
