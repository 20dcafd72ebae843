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

/// What lanes work on, and what comes out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dealing {
    /// Each slot of a packet is a record.
    Records,
    /// An LZW encoder ends each slot with CLEAR, and joins them into one .Z stream.
    Joined,
    /// Each LZW lane takes whole packets.
    Packets,
}

/// The lanes of an LZW or Huffman core.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SlotBuild {
    /// 1, 2, 4 or 8.
    pub lanes: usize,
    /// A slot has up to 2^`slot_bits` bytes; 20 at most.
    pub slot_bits: u32,
    /// Huffman only: all slots use one table.
    pub shares_table: bool,
    /// What the lanes work on.
    pub dealing: Dealing,
    /// A lane's buffers have registers on both sides, and the one before its core holds one slot and not two.
    pub is_registered: bool,
}

/// An LZW core that keeps its table from packet to packet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Link {
    /// Each frame has its length and a CRC.
    pub has_guard: bool,
    /// The most bytes in an encoder's packet, up to 65,000.
    pub max_packet: u32,
}

/// What is fixed when a core is built. A coder ignores what it has no use for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameters {
    /// The string table holds up to 2^`code_bits` entries; 9 to 20.
    pub code_bits: u32,
    /// The search block.
    pub engine: Engine,
    /// LZW only: the most plain bytes in a clock. That is 1, 2 or 4, or for a decoder 8.
    pub stride: u32,
    /// LZW only: the encoder drops an entry rather than lose a clock.
    pub is_line_rate: bool,
    /// Whether to build the ratio monitor, which the clear rules of `compress` and libtiff need.
    pub adaptive_clear: bool,
    /// Beats in an encoder's output FIFO, up to 65,536; 0 leaves it out.
    pub fifo_depth: usize,
    /// `None` builds one plain core.
    pub slots: Option<SlotBuild>,
    /// LZW without lanes only.
    pub link: Option<Link>,
}

/// One core with a tree of 4,096 entries, that speaks every dialect.
impl Default for Parameters {
    fn default() -> Self {
        Self {
            code_bits: 12,
            engine: Engine::Tree,
            stride: 1,
            is_line_rate: false,
            adaptive_clear: true,
            fifo_depth: 0,
            slots: None,
            link: None,
        }
    }
}

impl Parameters {
    /// The lanes, if any; `None` if a choice is out of range.
    pub(crate) fn checked_slots(&self) -> Option<Option<&SlotBuild>> {
        let has_lanes =
            |slots: SlotBuild| matches!(slots.lanes, 1 | 2 | 4 | 8) && slots.slot_bits <= 20 && self.link.is_none();
        self.link.is_none_or(|link| (1..=65_000).contains(&link.max_packet)).then_some(())?;
        (self.fifo_depth <= 1 << 16 && self.slots.is_none_or(has_lanes)).then_some(self.slots.as_ref())
    }
}

/// Instantiates a block for a code width that is known only at run time.
macro_rules! for_code_bits {
    (up to 16: $build:expr, $block:ident<$($more:literal),+>($($argument:expr),*)) => {
        for_code_bits!($build, $block [$($more),+] ($($argument),*), 9 10 11 12 13 14 15 16)
    };
    ($build:expr, $block:ident $(<$($more:literal),+>)? ($($argument:expr),*)) => {
        for_code_bits!($build, $block [$($($more),+)?] ($($argument),*), 9 10 11 12 13 14 15 16 17 18 19 20)
    };
    ($build:expr, $block:ident $more:tt $arguments:tt, $($width:literal)*) => {
        match $build.code_bits {
            $($width => Some(for_code_bits!(@one $block $width $more $arguments)),)*
            _ => None,
        }
    };
    (@one $block:ident $width:literal [$($more:literal),*] $arguments:tt) => {
        $crate::build::boxed(|| $block::<$width, { $width + 1 }, $($more),*>::new $arguments)
    };
}
pub(crate) use for_code_bits;

/// Unoptimised, one function that made every width itself would need room on its stack for them all.
pub(crate) fn boxed<B: crate::Top + 'static>(build: impl FnOnce() -> B) -> Box<dyn crate::Top> {
    Box::new(build())
}
