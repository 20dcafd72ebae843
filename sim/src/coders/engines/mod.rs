//! The search engines. Each has one file here: its probes, and how to read a string table out of it.

mod hash;
mod tree;
mod wide;

use super::table::TableRow;
use lzwsim_bench::Stored;
use lzwsim_bench::probes::{Channel, Corner, Probes};
use lzwsim_golden::{Event, Layout};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Engine {
    /// A binary tree, one node a clock
    #[default]
    Tree,
    /// A tree with four children to a word
    Wide,
    /// Two hash tables, one byte a clock
    Hash,
}

impl Engine {
    pub(super) fn parts(self) -> Parts {
        match self {
            Self::Tree => tree::PARTS,
            Self::Wide => wide::PARTS,
            Self::Hash => hash::PARTS,
        }
    }
}

/// An engine in the RTL, in the model and on the bench.
pub(super) struct Parts {
    pub in_rtl: lzwsim_rtl::Engine,
    pub layout: Layout,
    /// Given whether it runs at line rate.
    pub probes: fn(bool) -> Probes,
    /// Given the number of roots and the bits of a code: the roots and every entry that a search could reach.
    pub table: fn(u64, u32, &Stored) -> Vec<TableRow>,
}

/// Whether the links of one of `roots` roots belong to the present table. `engine` is the block that has the sweeper.
fn has_links(engine: &str, root: u64, roots: u64, stored: &Stored) -> bool {
    if roots == 1 {
        return stored.register(&format!("{engine}.sweeper.lone_root")) == 1;
    }
    stored.register(&format!("{engine}.sweeper.roots.words_in_use")) >> (root / 16) & 1 == 1
        && stored.ram(&format!("{engine}.sweeper.roots.flags"), root / 16) >> (root % 16) & 1 == 1
}

fn deferred_start() -> Corner {
    Corner::value("a search that starts at the node being written", "search.port_miss", "search.port_defers", 1)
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
