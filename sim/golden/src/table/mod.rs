//! String tables, laid out as the search engines lay them out, so that each access can be checked.

mod buckets;
mod epochs;
mod hash;
mod stride;
mod tree;
mod wide;
mod worst_case;

use crate::Log;
use crate::timing::Cost;
use hash::Hash;
use stride::Stride;
use tree::Tree;
use wide::Wide;
pub use worst_case::Restart;

/// The entries at which a search of a tree can begin.
const ROOTS: u32 = 256;

/// How a string table is stored. All layouts give the same codes, unless one drops entries.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// One binary tree.
    Tree,
    /// A tree with four children to a word.
    Wide,
    /// Two hash tables of four-way buckets.
    Hash,
    /// The same, searched for several bytes at once, or giving up at the first full buckets, or both.
    Strided {
        /// The most bytes in one step: 1, 2 or 4.
        stride: u32,
        /// A string whose buckets are full takes its code and is not stored, so the codes may differ from then on.
        is_line_rate: bool,
    },
}

/// The strings that an encoder knows, each as (prefix, symbol) -> code.
pub(crate) struct StringTable(Engine);

/// It is no trait object, so that a look-up can be compiled into the encoder's loop.
enum Engine {
    Tree(Tree),
    Wide(Wide),
    Hash(Hash),
    Stride(Stride),
}

/// The code that a search has found, if any, and the reads that it took.
type Search = (Option<u32>, u32);

impl StringTable {
    /// Empties the table.
    pub fn clear(&mut self, log: &mut Log) {
        match &mut self.0 {
            Engine::Tree(table) => table.clear(),
            Engine::Wide(table) => table.clear(),
            Engine::Hash(table) => table.clear(log),
            Engine::Stride(table) => table.clear(log),
        }
    }

    /// From now on each clear blanks one row of a hash table.
    pub fn sweep_gradually(&mut self) {
        if let Engine::Hash(Hash { epochs, .. }) | Engine::Stride(Stride { epochs, .. }) = &mut self.0 {
            epochs.next_row = Some(0);
        }
    }

    /// The next look-up does not go on from the last.
    pub fn end_string(&mut self) {
        if let Engine::Stride(table) = &mut self.0 {
            table.len = 0;
        }
    }

    /// The code of the string, if it has one. If not, and `new_code` is given, it is added as that.
    /// The depth of the search and its clocks are counted.
    #[inline(always)]
    pub fn look_up(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>, log: &mut Log) -> Option<u32> {
        let (found, reads) = match &mut self.0 {
            Engine::Tree(table) => table.find_or_add(prefix, symbol, new_code, log),
            Engine::Wide(table) => table.find_or_add(prefix, symbol, new_code, log),
            Engine::Hash(table) => table.find_or_add(prefix, symbol, new_code, log),
            Engine::Stride(table) => return table.look_up(prefix, symbol, new_code, log),
        };
        log.count_search(reads as usize);
        log.clock.spend(Cost::Read, reads.max(1).into());
        found
    }
}

/// What makes a look-up in a tree take a clock more than its reads.
#[derive(Default)]
struct Delays {
    /// The entry at which the last look-up missed.
    missed_at: Option<u32>,
}

impl Delays {
    /// A root cannot be read in the clock of an insert at it.
    fn start(&mut self, prefix: u32, log: &mut Log) {
        let is_in_the_way = self.missed_at.take() == Some(prefix) && log.clock.is_at_milestone();
        log.clock.spend(Cost::Conflict, is_in_the_way.into());
    }

    /// An entry cannot be written in the clock in which it is blanked, which is its look-up's first.
    fn miss(&mut self, entry: u32, reads: u32, has_blanked: bool, log: &mut Log) {
        self.missed_at = Some(entry);
        log.clock.spend(Cost::Insert, (has_blanked && reads <= 1).into());
    }
}

impl Layout {
    /// The most bytes in one step.
    pub(crate) fn stride(self) -> u32 {
        if let Self::Strided { stride, .. } = self { stride } else { 1 }
    }

    /// A table for 2^`code_bits` entries, just after a reset.
    pub(crate) fn build(self, code_bits: u32, log: &mut Log) -> StringTable {
        let mut table = StringTable(match self {
            Self::Tree => Engine::Tree(Tree::new(code_bits)),
            Self::Wide => Engine::Wide(Wide::new(code_bits)),
            Self::Hash => Engine::Hash(Hash::new(code_bits, false)),
            Self::Strided { stride: 1, is_line_rate } => Engine::Hash(Hash::new(code_bits, is_line_rate)),
            Self::Strided { stride, is_line_rate } => Engine::Stride(Stride::new(code_bits, stride, is_line_rate)),
        });
        // Power-on comes before any packet's time.
        let clock = log.clock;
        table.clear(log);
        log.clock = clock;
        table
    }
}
