//! The `cfg_*` inputs of the LZW cores. A line in the list below gives one its port, its register and its driver.

use super::settings::settings;
use crate::core::FromWord;
use rust_hdl::prelude::*;

/// When the encoder empties its table.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
pub enum ClearRule {
    /// Never: a full table is frozen.
    Never,
    /// As soon as the last entry is assigned.
    WhenFull,
    /// When the table is full and the ratio has fallen, as `compress` does.
    Compress,
    /// Two entries before the last, or when the ratio has stopped rising, as libtiff does.
    Libtiff,
}

impl FromWord for ClearRule {
    fn from_word(word: u64) -> Self {
        [Self::Never, Self::WhenFull, Self::Compress, Self::Libtiff][word as usize % 4]
    }
}

settings! {
    /// The settings of a packet, as the block that holds them gives them out.
    pub struct HeldDialect {
        /// Entries in use, literals and control codes included.
        pub table_size: Signal<Out, Bits<21>>,
        /// Codes below 2^`literal_bits` are the symbols themselves.
        pub literal_bits: Signal<Out, Bits<4>>,
        /// The bits of a code when the table is empty.
        pub first_width: Signal<Out, Bits<5>>,
        /// The width at which codes stop growing.
        pub max_width: Signal<Out, Bits<5>>,
        /// A code's high bit is packed first, into a byte's high bit.
        pub msb_first: Signal<Out, Bit>,
        /// The code after the literals means CLEAR.
        pub has_clear: Signal<Out, Bit>,
        /// The code after CLEAR ends the stream, and the encoder opens with CLEAR.
        pub has_end: Signal<Out, Bit>,
        /// Codes widen one entry sooner.
        pub early_change: Signal<Out, Bit>,
        /// A change of width is padded to a multiple of eight codes.
        pub groups: Signal<Out, Bit>,
        /// When the table is emptied: 0 never, 1 when full, 2 as compress does, 3 as libtiff does.
        pub clear_rule: Signal<Out, ClearRule>,
    }
    /// The same, as inputs.
    pub struct Dialect;
}
