//! Counts LZ78's entries. An index has as many bits as the highest one assigned, so none at first.

use rust_hdl::prelude::*;

/// Counts LZ78's entries, and the bits of a code.
#[derive(LogicBlock, Default)]
pub struct Indices<const W: usize> {
    pub clock: Signal<In, Clock>,
    /// Samples the table size, and starts with an empty table.
    pub opens: Signal<In, Bit>,
    /// With `opens`: the entries in use.
    pub table_size: Signal<In, Bits<21>>,
    /// That is at least 2 and at most the capacity, in the same cycle.
    pub is_legal: Signal<Out, Bit>,
    /// A code passes, and assigns `next_code`.
    pub step: Signal<In, Bit>,
    /// The index that the next entry gets.
    pub next_code: Signal<Out, Bits<W>>,
    /// Of a whole code, with its byte.
    pub width: Signal<Out, Bits<6>>,
    /// `next_code` is the last entry, so the next step empties the table.
    pub fills: Signal<Out, Bit>,
    /// The index that the next entry gets.
    free: DFF<Bits<W>>,
    /// The bits of a code, with its byte.
    bits_now: DFF<Bits<6>>,
    /// The entry that fills the table.
    last_entry: DFF<Bits<W>>,
}

impl<const W: usize> Logic for Indices<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, free, bits_now, last_entry);
        self.next_code.next = self.free.q.val();
        self.width.next = self.bits_now.q.val();
        self.fills.next = self.free.q.val() == self.last_entry.q.val();
        self.is_legal.next =
            self.table_size.val() >= 2 && self.table_size.val() <= bit_cast::<21, W>(!bits::<W>(0)) + 1;
        if self.opens.val() {
            self.last_entry.d.next = self.table_size.val().get_bits::<W>(0) - 1;
        }
        if self.opens.val() || (self.step.val() && self.fills.val()) {
            self.free.d.next = 1.into();
            self.bits_now.d.next = 8.into();
        } else if self.step.val() {
            self.free.d.next = self.free.q.val() + 1;
            if !(self.free.q.val() & (self.free.q.val() - 1)).any() {
                self.bits_now.d.next = self.bits_now.q.val() + 1;
            }
        }
    }
}
