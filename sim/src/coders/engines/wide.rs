//! The tree of four children to a word on the bench.

use super::{Parts, deferred_start, has_links, slot_writes};
use crate::coders::table::TableRow;
use lzwsim_bench::Stored;
use lzwsim_bench::probes::{Channel, Corner, Probes, ViewGroup};
use lzwsim_golden::{Event, Layout};

pub(super) const PARTS: Parts = Parts {
    in_rtl: lzwsim_rtl::Engine::Wide,
    layout: Layout::Wide,
    probes,
    table: |roots, _, stored| (0..roots).map(TableRow::root).chain(entries(roots, stored)).collect(),
};

fn probes(_drops_entries: bool) -> Probes {
    let wide = "search.wide";
    let channels = [
        Channel::new(Event::Visit, "visit", wide, "reads", &[("address", "address")]),
        Channel::writes(Event::WriteCount(0), "write_children", "search.wide.children"),
        Channel::writes(Event::WriteCount(1), "write_siblings", "search.wide.siblings"),
    ];
    let view = [".reads", ".address", "model.visit.address", ".owner", ".count", ".descends", ".inserts"];
    Probes {
        channels: channels.into_iter().chain(slot_writes(wide, 0)).collect(),
        reads: vec![format!("{wide}.reads")],
        writes: vec![format!("{wide}.inserts"), format!("{wide}.sweeper.blanks")],
        corners: vec![deferred_start(), Corner::strobe("a search below a full node", "search.wide.descends")],
        view: vec![ViewGroup::new("Wide search", wide, &view)],
        ..Probes::default()
    }
}

fn entries(roots: u64, stored: &Stored) -> Vec<TableRow> {
    // (the prefix that a word's slots share, the word)
    let mut pending: Vec<(u64, u64)> =
        (0..roots).filter(|&root| has_links("search.wide", root, roots, stored)).map(|root| (root, 2 * root)).collect();
    let (mut seen, mut rows) = (std::collections::HashSet::new(), vec![]);
    while let Some((prefix, word)) = pending.pop() {
        let counts = if word % 2 == 0 { "search.wide.children" } else { "search.wide.siblings" };
        for way in 0..stored.ram(counts, word / 2).min(4) {
            let slot = stored.ram(&format!("search.wide.ways_{way}"), word);
            let code = slot >> 8;
            if seen.insert(code) {
                rows.push(TableRow::entry(code, prefix, slot & 0xff));
                pending.extend([(code, 2 * code), (prefix, 2 * code + 1)]);
            }
        }
    }
    rows
}
