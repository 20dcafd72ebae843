//! Builds a core from choices that are made at run time.

use crate::{Core, huffman, llrun, lz78, lzw};

/// A family of cores.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are those of the algorithms")]
pub enum Coder {
    Lzw,
    Lz78,
    Huffman,
    Llrun,
}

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
#[non_exhaustive]
pub struct Build {
    /// Which cores.
    pub coder: Coder,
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

/// Instantiates a block for a code width that is known only at run time.
macro_rules! for_code_bits {
    ($build:expr, $coder:ident::$block:ident $arguments:tt) => {
        for_code_bits!($build, $coder::$block $arguments, 9 10 11 12 13 14 15 16 17 18 19 20)
    };
    ($build:expr, $coder:ident::$block:ident $arguments:tt, $($width:literal)*) => {
        match $build.code_bits {
            $($width => Some(Box::new($coder::$block::<$width, { $width + 1 }>::new $arguments)),)*
            _ => None,
        }
    };
}

impl Build {
    /// One core with a tree of 4,096 entries, that speaks every dialect.
    pub fn new(coder: Coder) -> Self {
        Self { coder, code_bits: 12, engine: Engine::Tree, adaptive_clear: true, fifo_depth: 0, slots: None }
    }

    fn is_in_range(&self) -> bool {
        self.fifo_depth <= 1 << 16
            && self.slots.is_none_or(|slots| matches!(slots.lanes, 1 | 2 | 4 | 8) && slots.slot_bits <= 20)
    }

    /// The encoder, or `None` if there is no such core.
    pub fn encoder(&self) -> Option<Box<dyn Core>> {
        match (self.coder, &self.slots) {
            _ if !self.is_in_range() => None,
            (Coder::Lzw, None) => for_code_bits!(self, lzw::Encoder(self)),
            (Coder::Lzw, Some(slots)) => for_code_bits!(self, lzw::SlotEncoder(self, slots)),
            (Coder::Lz78, None) => for_code_bits!(self, lz78::Encoder(self)),
            (Coder::Huffman, None) => Some(Box::new(huffman::Encoder::new(self))),
            (Coder::Huffman, Some(slots)) => Some(Box::new(huffman::SlotEncoder::new(self, slots))),
            (Coder::Llrun, None) => Some(Box::new(llrun::Encoder::new(self))),
            (Coder::Lz78 | Coder::Llrun, Some(_)) => None,
        }
    }

    /// The decoder, or `None` if there is no such core.
    pub fn decoder(&self) -> Option<Box<dyn Core>> {
        match (self.coder, &self.slots) {
            _ if !self.is_in_range() => None,
            (Coder::Lzw, None) => for_code_bits!(self, lzw::Decoder()),
            (Coder::Lzw, Some(slots)) => for_code_bits!(self, lzw::SlotDecoder(slots)),
            (Coder::Lz78, None) => for_code_bits!(self, lz78::Decoder()),
            (Coder::Huffman, None) => Some(Box::new(huffman::Decoder::new())),
            (Coder::Huffman, Some(slots)) => Some(Box::new(huffman::SlotDecoder::new(slots))),
            (Coder::Llrun, None) => Some(Box::new(llrun::Decoder::new())),
            (Coder::Lz78 | Coder::Llrun, Some(_)) => None,
        }
    }
}
