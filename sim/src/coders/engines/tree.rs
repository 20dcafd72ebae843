//! The binary tree on the bench.

use super::{Parts, deferred_start, has_links};
use crate::coders::table::TableRow;
use lzwsim_bench::Stored;
use lzwsim_bench::probes::{Channel, Probes, ViewGroup};
use lzwsim_golden::{Event, Layout};

pub(super) const PARTS: Parts = Parts {
    in_rtl: lzwsim_rtl::Engine::Tree,
    layout: Layout::Tree,
    probes,
    table: |roots, _, stored| table(roots, stored),
};

fn probes(_drops_entries: bool) -> Probes {
    let tree = "search.tree";
    let view = [".reads", ".address", "model.visit.address", ".node", ".link", ".inserts"];
    Probes {
        channels: vec![
            Channel::new(Event::Visit, "visit", tree, "reads", &[("address", "address")]),
            Channel::writes(Event::WritePrefix, "write_prefix", "search.tree.prefixes"),
            Channel::writes(Event::WriteSymbol, "write_symbol", "search.tree.symbols"),
            Channel::writes(Event::WriteLeft, "write_left", "search.tree.left"),
            Channel::writes(Event::WriteRight, "write_right", "search.tree.right"),
        ],
        reads: vec![format!("{tree}.reads")],
        writes: vec![format!("{tree}.inserts"), format!("{tree}.sweeper.blanks")],
        corners: vec![deferred_start()],
        view: vec![ViewGroup::new("Tree search", tree, &view)],
        ..Probes::default()
    }
}

fn table(roots: u64, stored: &Stored) -> Vec<TableRow> {
    let mut pending: Vec<u64> = (0..roots).collect();
    // An injected fault can tie the links into a loop.
    let mut seen = std::collections::HashSet::new();
    let mut rows = vec![];
    while let Some(code) = pending.pop() {
        let field = |ram: &str| stored.ram(&format!("search.tree.{ram}"), code);
        let counts = code >= roots || has_links("search.tree", code, roots, stored);
        let [left, right] = ["left", "right"].map(|side| Some(field(side)).filter(|&link| counts && link != 0));
        let row = if code < roots {
            TableRow::root(code)
        } else {
            TableRow::entry(code, field("prefixes"), field("symbols"))
        };
        rows.push(TableRow { left, right, ..row });
        pending.extend([left, right].into_iter().flatten().filter(|&link| seen.insert(link)));
    }
    rows
}
