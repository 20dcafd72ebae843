//! Counts codes: the next free number, the code width, and the place in a group of eight.
//!
//! Both cores count as the encoder does, so an entry is assigned by the code that is its prefix.
//! The two rare events, a wider code and a full table, are known a code ahead and are applied in
//! cycles of their own. That keeps them out of the paths that limit the clock.

use super::dialect::{ClearRule, Dialect};
use crate::parts::Optional;
use rust_hdl::prelude::*;

/// Counts codes: the next free number, the code width, and the place in a group of eight.
#[derive(LogicBlock, Default)]
pub struct Numbering<const N: usize> {
    pub clock: Signal<In, Clock>,
    /// The packet's settings.
    pub dialect: Dialect,
    /// Returns to an empty table and the first width.
    pub restart: Signal<In, Bit>,
    /// A data code passes.
    pub step: Signal<In, Bit>,
    /// A code of any kind passes, padding too.
    pub count: Signal<In, Bit>,
    /// Codes are one bit wider from the next cycle.
    pub widen: Signal<In, Bit>,
    /// In a link's decoder: takes back the last step, with the width step or the restart that came of it.
    pub undoes: Optional<Signal<In, Bit>>,
    /// The number that the next entry gets.
    pub next_code: Signal<Out, Bits<N>>,
    /// The bits of a code in this cycle.
    pub width: Signal<Out, Bits<5>>,
    /// 2^`literal_bits`, which is also the code for CLEAR.
    pub literals: Signal<Out, Bits<N>>,
    /// The last entry has been assigned.
    pub is_full: Signal<Out, Bit>,
    /// The next step is the last at this width.
    pub widens: Signal<Out, Bit>,
    /// The next step assigns the last entry that the clear rule allows.
    pub fills: Signal<Out, Bit>,
    /// The group of eight is unfinished.
    pub needs_padding: Signal<Out, Bit>,
    /// The number that the next entry gets.
    free: DFF<Bits<N>>,
    /// The bits of a code.
    bits_now: DFF<Bits<5>>,
    /// The number of literals.
    roots: DFF<Bits<N>>,
    /// The entry after which codes widen.
    widen_at: DFF<Bits<N>>,
    /// The last entry that the clear rule allows.
    last_entry: DFF<Bits<N>>,
    /// That entry has been assigned.
    full: DFF<Bit>,
    /// Codes so far in the group of eight.
    in_group: DFF<Bits<3>>,
    /// `free` before the last step.
    earlier_free: Optional<DFF<Bits<N>>>,
    /// `widen_at` before it.
    earlier_widen_at: Optional<DFF<Bits<N>>>,
    /// `bits_now` before it.
    earlier_bits: Optional<DFF<Bits<5>>>,
    /// `full` before it.
    was_full: Optional<DFF<Bit>>,
    early: Signal<Local, Bits<N>>,
    first_roots: Signal<Local, Bits<N>>,
}

impl<const N: usize> Numbering<N> {
    pub fn new(can_undo: bool) -> Self {
        Self {
            undoes: Optional::new(can_undo, Signal::default),
            earlier_free: Optional::new(can_undo, DFF::default),
            earlier_widen_at: Optional::new(can_undo, DFF::default),
            earlier_bits: Optional::new(can_undo, DFF::default),
            was_full: Optional::new(can_undo, DFF::default),
            ..Self::default()
        }
    }
}

impl<const N: usize> Logic for Numbering<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, free, bits_now, roots, widen_at, last_entry, full, in_group);
        self.next_code.next = self.free.q.val();
        self.width.next = self.bits_now.q.val();
        self.literals.next = self.roots.q.val();
        self.is_full.next = self.full.q.val();
        // A full table still widens once if `max_width` allows: that is the classic `compress -b9`.
        self.widens.next =
            self.free.q.val() == self.widen_at.q.val() && self.bits_now.q.val() != self.dialect.max_width.val();
        self.fills.next = self.free.q.val() == self.last_entry.q.val();
        self.needs_padding.next = self.dialect.groups.val() && self.in_group.q.val().any();

        self.early.next = bit_cast::<N, 1>(self.dialect.early_change.val().into());
        self.first_roots.next = bits::<N>(1) << self.dialect.literal_bits.val();
        if self.count.val() {
            self.in_group.d.next = self.in_group.q.val() + 1;
        }
        if self.step.val() && !self.full.q.val() {
            self.free.d.next = self.free.q.val() + 1;
            self.full.d.next = self.fills.val();
        }
        if self.widen.val() {
            self.bits_now.d.next = self.bits_now.q.val() + 1;
            self.widen_at.d.next = (self.widen_at.q.val() << 1) | self.early.val();
        }
        if self.restart.val() {
            self.roots.d.next = self.first_roots.val();
            if self.dialect.has_end.val() {
                self.free.d.next = self.first_roots.val() + 2;
            } else {
                self.free.d.next = self.first_roots.val() | bit_cast::<N, 1>(self.dialect.has_clear.val().into());
            }
            self.bits_now.d.next = self.dialect.first_width.val();
            self.widen_at.d.next = (bits::<N>(1) << self.dialect.first_width.val()) - self.early.val();
            if self.dialect.clear_rule.val() == ClearRule::Libtiff {
                self.last_entry.d.next = self.dialect.table_size.val().get_bits::<N>(0) - 3;
            } else {
                self.last_entry.d.next = self.dialect.table_size.val().get_bits::<N>(0) - 1;
            }
            self.full.d.next = false;
            self.in_group.d.next = 0.into();
        }

        // A frame's last code makes no entry, but that it was the last is known only afterwards.
        for i in 0..self.undoes.count() {
            self.earlier_free[i].clock.next = self.clock.val();
            self.earlier_widen_at[i].clock.next = self.clock.val();
            self.earlier_bits[i].clock.next = self.clock.val();
            self.was_full[i].clock.next = self.clock.val();
            self.earlier_free[i].d.next = self.earlier_free[i].q.val();
            self.earlier_widen_at[i].d.next = self.earlier_widen_at[i].q.val();
            self.earlier_bits[i].d.next = self.earlier_bits[i].q.val();
            self.was_full[i].d.next = self.was_full[i].q.val();
            if self.step.val() {
                self.earlier_free[i].d.next = self.free.q.val();
                self.earlier_widen_at[i].d.next = self.widen_at.q.val();
                self.earlier_bits[i].d.next = self.bits_now.q.val();
                self.was_full[i].d.next = self.full.q.val();
            }
            if self.undoes[i].val() {
                self.free.d.next = self.earlier_free[i].q.val();
                self.widen_at.d.next = self.earlier_widen_at[i].q.val();
                self.bits_now.d.next = self.earlier_bits[i].q.val();
                self.full.d.next = self.was_full[i].q.val();
            }
        }
    }
}
