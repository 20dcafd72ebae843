//! The search engines on the bench: their probes, and how to read a string table out of each.

use super::{Channel, CoreSpec, Engine, Probes, ViewGroup};
use lzwsim_golden::{Event, Layout};
use lzwsim_rtl::EncoderBuild;

/// The stored state of a core, by path.
pub(crate) struct Words<'a>(pub &'a dyn Fn(&str, Option<u64>) -> u64);

impl Words<'_> {
    pub fn register(&self, path: &str) -> u64 {
        self.0(path, None)
    }

    pub fn ram(&self, path: &str, address: u64) -> u64 {
        self.0(path, Some(address))
    }
}

/// One line of `--table`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) struct TableRow {
    pub code: u64,
    pub prefix: Option<u64>,
    pub symbol: Option<u64>,
    pub left: Option<u64>,
    pub right: Option<u64>,
}

impl TableRow {
    pub fn root(code: u64) -> Self {
        Self { code, symbol: Some(code), ..Self::default() }
    }

    pub fn entry(code: u64, prefix: u64, symbol: u64) -> Self {
        Self { code, prefix: Some(prefix), symbol: Some(symbol), ..Self::default() }
    }

    pub fn csv(rows: &[Self]) -> String {
        let line = |row: &Self| {
            let cells = [Some(row.code), row.prefix, row.symbol, row.left, row.right];
            cells.map(|cell| cell.map(|value| value.to_string()).unwrap_or_default()).join(",") + "\n"
        };
        std::iter::once("code,prefix,symbol,left,right\n".to_owned()).chain(rows.iter().map(line)).collect()
    }
}

impl CoreSpec {
    pub(super) fn encoder_build(&self) -> EncoderBuild {
        let mut build = EncoderBuild::new(self.code_bits);
        build.adaptive_clear = self.hardware.adaptive_clear;
        build.engine = match self.hardware.engine {
            Engine::Tree => lzwsim_rtl::Engine::Tree,
        };
        build
    }
}

impl Engine {
    pub(super) fn layout(self) -> Layout {
        match self {
            Self::Tree => Layout::Tree,
        }
    }

    pub(super) fn probes(self) -> Probes {
        match self {
            Self::Tree => tree_probes(),
        }
    }

    /// The roots and every entry that a search could reach, by code.
    pub(super) fn table(self, roots: u64, words: &Words) -> Vec<TableRow> {
        let mut rows = match self {
            Self::Tree => tree_table(roots, words),
        };
        rows.sort();
        rows
    }
}

fn tree_probes() -> Probes {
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
        view: vec![ViewGroup::new("Tree search", tree, &view)],
        ..Probes::default()
    }
}

fn tree_table(roots: u64, words: &Words) -> Vec<TableRow> {
    let mut pending: Vec<u64> = (0..roots).collect();
    // An injected fault can tie the links into a loop.
    let mut seen = std::collections::HashSet::new();
    let mut rows = vec![];
    while let Some(code) = pending.pop() {
        let field = |ram: &str| words.ram(&format!("search.tree.{ram}"), code);
        let [left, right] = ["left", "right"].map(|side| Some(field(side)).filter(|&link| link != 0));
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
