//! The search engines on the bench: their probes, and how to read a string table out of each.

use super::{Channel, CoreSpec, Corner, Engine, Probes, ViewGroup, corners};
use lzwsim_golden::{Event, Layout};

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
    /// One search, or one string, can pass through every entry; a table reset may come on top.
    pub(super) fn string_table_bound(&self) -> u64 {
        (2 << self.code_bits) + 1024
    }

    /// For a sequencer that asks a search engine. `codes` are the signals that show a code.
    pub(super) fn searching_encoder_probes(&self, codes: &[&str]) -> Probes {
        let retired = [
            ("prefix", "prefix"),
            ("symbol", "symbol"),
            ("next_code", "numbering.next_code"),
            ("width", "numbering.width"),
            ("hit", "table_hit"),
        ];
        let code = [("value", "emitted"), ("width", "numbering.width")];
        let search = self.hardware.engine.probes();
        let sequencer = ViewGroup::new(
            "Sequencer",
            "sequencer",
            &[
                ".state",
                ".activity",
                ".retires",
                ".table_hit",
                ".prefix",
                "model.retire.prefix",
                ".symbol'c",
                "model.retire.symbol'c",
                ".numbering.next_code",
            ],
        );
        let codes = [codes, &[".numbering.width", "egress.packer.fill"]].concat();
        Probes {
            channels: [
                Channel::new(Event::Retire, "retire", "sequencer", "retires", &retired),
                Channel::new(Event::Code, "code", "sequencer", "emits_code", &code),
            ]
            .into_iter()
            .chain(search.channels)
            .collect(),
            activity: Some("sequencer.activity".to_owned()),
            resets: vec!["sequencer.resets_table".to_owned()],
            view: [vec![sequencer], search.view, vec![ViewGroup::new("Codes", "sequencer", &codes)]].concat(),
            corners: [
                search.corners,
                corners::table_resets("sequencer.resets_table"),
                vec![
                    Corner::value(
                        "a miss that waits for the output",
                        "sequencer.table_absent",
                        "sequencer.has_room",
                        0,
                    ),
                    Corner::value("a hit that waits for the input", "sequencer.table_hit", "sequencer.has_symbol", 0),
                ],
            ]
            .concat(),
            progress_bound: self.string_table_bound(),
            ..search
        }
    }
}

impl Engine {
    pub(super) fn in_rtl(self) -> lzwsim_rtl::Engine {
        match self {
            Self::Tree => lzwsim_rtl::Engine::Tree,
            Self::Wide => lzwsim_rtl::Engine::Wide,
            Self::Hash => lzwsim_rtl::Engine::Hash,
        }
    }

    pub fn layout(self) -> Layout {
        match self {
            Self::Tree => Layout::Tree,
            Self::Wide => Layout::Wide,
            Self::Hash => Layout::Hash,
        }
    }

    fn probes(self) -> Probes {
        match self {
            Self::Tree => tree_probes(),
            Self::Wide => wide_probes(),
            Self::Hash => hash_probes(),
        }
    }

    /// The roots and every entry that a search could reach, by code.
    pub(super) fn table(self, roots: u64, code_bits: u32, words: &Words) -> Vec<TableRow> {
        let mut rows = match self {
            Self::Tree => tree_table(roots, words),
            Self::Wide => (0..roots).map(TableRow::root).chain(wide_entries(roots, words)).collect(),
            Self::Hash => (0..roots).map(TableRow::root).chain(hash_entries(code_bits, words)).collect(),
        };
        rows.sort();
        rows
    }
}

fn deferred_start() -> Corner {
    Corner::value("a search that starts at the node being written", "sequencer.table_miss", "sequencer.table_defers", 1)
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
        corners: vec![deferred_start()],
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

/// The write ports of the four RAMs of slots in `scope`, numbered from `first`.
fn slot_writes(scope: &str, first: u8) -> impl Iterator<Item = Channel> {
    (0..4).map(move |way| {
        Channel::writes(
            Event::WriteSlot(first + way),
            &format!("write_slot_{}", first + way),
            &format!("{scope}.ways_{way}"),
        )
    })
}

fn wide_probes() -> Probes {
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

fn wide_entries(roots: u64, words: &Words) -> Vec<TableRow> {
    // (the prefix that a word's slots share, the word)
    let mut pending: Vec<(u64, u64)> = (0..roots).map(|root| (root, 2 * root)).collect();
    let (mut seen, mut rows) = (std::collections::HashSet::new(), vec![]);
    while let Some((prefix, word)) = pending.pop() {
        let counts = if word % 2 == 0 { "search.wide.children" } else { "search.wide.siblings" };
        for way in 0..words.ram(counts, word / 2).min(4) {
            let slot = words.ram(&format!("search.wide.ways_{way}"), word);
            let code = slot >> 8;
            if seen.insert(code) {
                rows.push(TableRow::entry(code, prefix, slot & 0xff));
                pending.extend([(code, 2 * code), (prefix, 2 * code + 1)]);
            }
        }
    }
    rows
}

fn hash_probes() -> Probes {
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
        corners: vec![
            Corner::strobe("a bucket overflow", "search.hash.overflows"),
            Corner::value(
                "an entry found as it is written",
                "search.hash.tables_0.forwards",
                "search.hash.tables_0.forwarded_match",
                1,
            ),
            Corner::new(
                "a wrap of the epoch",
                "sequencer.table_clear",
                ["search.hash.epoch", "search.hash.row_mask"],
                |[epoch, rows]| epoch == 4 * rows + 3,
            ),
        ],
        view: vec![ViewGroup::new("Hash search", "search.hash", &view)],
        ..Probes::default()
    }
}

fn hash_entries(code_bits: u32, words: &Words) -> Vec<TableRow> {
    // The edge that took the last beat also began the next epoch.
    let (epoch, mut rows) = (words.register("search.hash.epoch").wrapping_sub(1) % (1 << code_bits), vec![]);
    for table in ["search.hash.tables_0", "search.hash.tables_1"] {
        for row in 0..1 << (code_bits - 2) {
            let tag = words.ram(&format!("{table}.tags"), row);
            let ways = 0..if tag >> 3 == epoch { (tag & 7).min(4) } else { 0 };
            let slots = ways.map(|way| words.ram(&format!("{table}.ways_{way}"), row));
            rows.extend(
                slots.map(|slot| TableRow::entry(slot >> (8 + code_bits), (slot >> 8) % (1 << code_bits), slot & 0xff)),
            );
        }
    }
    rows
}
