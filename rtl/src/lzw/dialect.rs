//! The `cfg_*` inputs of the LZW cores, and the registers that hold them for a packet.

use crate::bus::bus;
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

bus! {
    /// The settings of a packet, as the block that holds them gives them out.
    #[join = "Dialect"]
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

/// Samples the dialect with a packet's first beat.
#[derive(LogicBlock, Default)]
pub struct Settings {
    pub clock: Signal<In, Clock>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<In, Bit>,
    /// The core's inputs.
    pub cfg: Dialect,
    /// What they were then, from the next cycle on.
    pub held: HeldDialect,
    /// The packet's `cfg_table_size`.
    table_size: DFF<Bits<21>>,
    /// The packet's `cfg_literal_bits`.
    literal_bits: DFF<Bits<4>>,
    /// The packet's `cfg_first_width`.
    first_width: DFF<Bits<5>>,
    /// The packet's `cfg_max_width`.
    max_width: DFF<Bits<5>>,
    /// The packet's `cfg_msb_first`.
    msb_first: DFF<Bit>,
    /// The packet's `cfg_has_clear`.
    has_clear: DFF<Bit>,
    /// The packet's `cfg_has_end`.
    has_end: DFF<Bit>,
    /// The packet's `cfg_early_change`.
    early_change: DFF<Bit>,
    /// The packet's `cfg_groups`.
    groups: DFF<Bit>,
    /// The packet's `cfg_clear_rule`.
    clear_rule: DFF<ClearRule>,
}

impl Logic for Settings {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, table_size, literal_bits, first_width, max_width, msb_first);
        dff_setup!(self, clock, has_clear, has_end, early_change, groups, clear_rule);
        if self.opens.val() {
            self.table_size.d.next = self.cfg.table_size.val();
            self.literal_bits.d.next = self.cfg.literal_bits.val();
            self.first_width.d.next = self.cfg.first_width.val();
            self.max_width.d.next = self.cfg.max_width.val();
            self.msb_first.d.next = self.cfg.msb_first.val();
            self.has_clear.d.next = self.cfg.has_clear.val();
            self.has_end.d.next = self.cfg.has_end.val();
            self.early_change.d.next = self.cfg.early_change.val();
            self.groups.d.next = self.cfg.groups.val();
            self.clear_rule.d.next = self.cfg.clear_rule.val();
        }
        self.held.table_size.next = self.table_size.q.val();
        self.held.literal_bits.next = self.literal_bits.q.val();
        self.held.first_width.next = self.first_width.q.val();
        self.held.max_width.next = self.max_width.q.val();
        self.held.msb_first.next = self.msb_first.q.val();
        self.held.has_clear.next = self.has_clear.q.val();
        self.held.has_end.next = self.has_end.q.val();
        self.held.early_change.next = self.early_change.q.val();
        self.held.groups.next = self.groups.q.val();
        self.held.clear_rule.next = self.clear_rule.q.val();
    }
}

/// The body of an `impl Core` for a block with a `cfg: Dialect`, and any further settings.
macro_rules! lzw_ports {
    ($($more:tt)*) => {
        $crate::core::core_ports!(
            "cfg_table_size" => cfg.table_size,
            "cfg_literal_bits" => cfg.literal_bits,
            "cfg_first_width" => cfg.first_width,
            "cfg_max_width" => cfg.max_width,
            "cfg_msb_first" => cfg.msb_first,
            "cfg_has_clear" => cfg.has_clear,
            "cfg_has_end" => cfg.has_end,
            "cfg_early_change" => cfg.early_change,
            "cfg_groups" => cfg.groups,
            "cfg_clear_rule" => cfg.clear_rule,
            $($more)*
        );
    };
}
pub(super) use lzw_ports;
