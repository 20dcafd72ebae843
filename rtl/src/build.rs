//! The choices that are fixed when a core is built.

/// How an LZW or LZ78 encoder searches its string table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// A binary tree, one node a clock.
    Tree,
    /// A tree with four children to a word.
    Wide,
    /// Two hash tables, one byte a clock.
    Hash,
}

/// The lanes of an LZW or Huffman core that works on slots.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SlotBuild {
    /// 1, 2, 4 or 8.
    pub lanes: usize,
    /// A slot has up to 2^`slot_bits` bytes; 20 at most.
    pub slot_bits: u32,
    /// Huffman only: all slots use one table.
    pub shares_table: bool,
}

/// What is fixed when a core is built. A coder ignores what it has no use for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Build {
    /// The string table holds up to 2^`code_bits` entries; 9 to 20.
    pub code_bits: u32,
    /// The search block.
    pub engine: Engine,
    /// Whether to build the ratio monitor, which the clear rules of `compress` and libtiff need.
    pub adaptive_clear: bool,
    /// Beats in an encoder's output FIFO, up to 65,536; 0 leaves it out.
    pub fifo_depth: usize,
    /// `None` builds one plain core.
    pub slots: Option<SlotBuild>,
}

/// One core with a tree of 4,096 entries, that speaks every dialect.
impl Default for Build {
    fn default() -> Self {
        Self { code_bits: 12, engine: Engine::Tree, adaptive_clear: true, fifo_depth: 0, slots: None }
    }
}

impl Build {
    /// The lanes, if any; `None` if a choice is out of range.
    pub(crate) fn checked_slots(&self) -> Option<Option<&SlotBuild>> {
        let has_lanes = |slots: SlotBuild| matches!(slots.lanes, 1 | 2 | 4 | 8) && slots.slot_bits <= 20;
        (self.fifo_depth <= 1 << 16 && self.slots.is_none_or(has_lanes)).then_some(self.slots.as_ref())
    }
}

/// Instantiates a block for a code width that is known only at run time.
macro_rules! for_code_bits {
    ($build:expr, $block:ident $arguments:tt) => {
        for_code_bits!($build, $block::new $arguments)
    };
    ($build:expr, $block:ident::$new:ident $arguments:tt) => {
        for_code_bits!($build, $block::$new $arguments, 9 10 11 12 13 14 15 16 17 18 19 20)
    };
    ($build:expr, $block:ident::$new:ident $arguments:tt, $($width:literal)*) => {
        match $build.code_bits {
            $($width => Some(Box::new($block::<$width, { $width + 1 }>::$new $arguments)),)*
            _ => None,
        }
    };
}
pub(crate) use for_code_bits;
