//! Which values of the `cfg_*` inputs an LZW core accepts. docs/datasheet.md gives the same rules.

use super::dialect::{ClearRule, Dialect};
use crate::Dealing;
use crate::parts::Parameter;
use rust_hdl::prelude::*;

/// Says whether the settings are legal. It has no registers.
#[derive(LogicBlock, Default)]
pub struct Legality {
    /// The core's settings.
    pub cfg: Dialect,
    /// They are legal, in the same cycle.
    pub is_legal: Signal<Out, Bit>,
    capacity: Parameter<Bits<21>>,
    widest: Parameter<Bits<5>>,
    has_lanes: Parameter<Bit>,
    joins_slots: Parameter<Bit>,
    /// The number of literals.
    literals: Signal<Local, Bits<21>>,
    /// The codes above the literals that the table must hold besides its first entry.
    reserved: Signal<Local, Bits<4>>,
    /// The table must have more entries than this.
    too_few: Signal<Local, Bits<21>>,
    has_legal_codes: Signal<Local, Bit>,
    has_legal_widths: Signal<Local, Bit>,
    has_legal_size: Signal<Local, Bit>,
}

impl Legality {
    pub fn new(code_bits: usize) -> Self {
        let (capacity, widest) = (Parameter::of(1 << code_bits), Parameter::of(code_bits + 1));
        Self {
            capacity,
            widest,
            has_lanes: Parameter::new(false),
            joins_slots: Parameter::new(false),
            ..Self::default()
        }
    }

    pub fn of_lanes(code_bits: usize, dealing: Dealing) -> Self {
        let [has_lanes, joins_slots] = [Dealing::Records, Dealing::Joined].map(|it| Parameter::new(it == dealing));
        Self { has_lanes, joins_slots, ..Self::new(code_bits) }
    }
}

impl Logic for Legality {
    #[hdl_gen]
    fn update(&mut self) {
        // The end code and the adaptive rules need CLEAR. A stream with groups may not open with it.
        if self.cfg.has_clear.val() {
            self.has_legal_codes.next = !(self.cfg.has_end.val() && self.cfg.groups.val());
        } else {
            self.has_legal_codes.next = !self.cfg.has_end.val()
                && self.cfg.clear_rule.val() != ClearRule::Compress
                && self.cfg.clear_rule.val() != ClearRule::Libtiff;
        }

        // The first width must hold every code before the first entry, and one more with early change.
        self.has_legal_widths.next = self.cfg.first_width.val() > bit_cast::<5, 4>(self.cfg.literal_bits.val())
            && !(self.cfg.first_width.val() == 2 && self.cfg.has_end.val() && self.cfg.early_change.val())
            && self.cfg.literal_bits.val().any()
            && self.cfg.first_width.val() <= self.cfg.max_width.val()
            && self.cfg.max_width.val() <= self.widest.val();

        // The table must have room for an entry, and its codes must fit the core and the last width.
        self.literals.next = bits::<21>(1) << self.cfg.literal_bits.val();
        if self.cfg.has_end.val() {
            self.reserved.next = 2.into();
        } else {
            self.reserved.next = bit_cast::<4, 1>(self.cfg.has_clear.val().into());
        }
        if self.cfg.clear_rule.val() == ClearRule::Libtiff {
            self.reserved.next = self.reserved.val() + 2;
        }
        // Their sum with `literals` never carries out of the low four bits, so only those are added.
        self.too_few.next = (self.literals.val() & !bits::<21>(15))
            | bit_cast::<21, 4>(self.literals.val().get_bits::<4>(0) + self.reserved.val());
        if self.has_lanes.val() && self.cfg.has_clear.val() {
            // A lane's output buffer has no room for frequent CLEAR codes.
            self.too_few.next = self.literals.val() + 255;
        }
        self.has_legal_size.next = self.cfg.table_size.val() > self.too_few.val()
            && self.cfg.table_size.val() <= self.capacity.val()
            && bit_cast::<22, 21>(self.cfg.table_size.val()) <= bits::<22>(1) << self.cfg.max_width.val();

        self.is_legal.next = self.has_legal_codes.val()
            && self.has_legal_widths.val()
            && self.has_legal_size.val()
            && !(self.has_lanes.val() && self.cfg.groups.val());
        // A slot must end on a byte, and have no CLEAR but its last.
        if self.joins_slots.val() {
            self.is_legal.next = self.is_legal.val()
                && self.cfg.has_clear.val()
                && self.cfg.groups.val()
                && self.cfg.literal_bits.val() == 8
                && (self.cfg.clear_rule.val() == ClearRule::Never || self.cfg.clear_rule.val() == ClearRule::Compress);
        }
    }
}
