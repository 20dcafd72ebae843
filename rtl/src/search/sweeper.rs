//! Blanks the links of a tree's entries before they are used.
//!
//! Emptying the table blanks only the 256 roots, one a clock. Every other entry is blanked just
//! before its turn, in the first cycle of the look-up after the previous insert, when the write
//! port is free. An insert is then one write to each RAM.

use rust_hdl::prelude::*;

/// Blanks the links of a tree's entries before they are used.
#[derive(LogicBlock, Default)]
pub struct Sweeper<const W: usize> {
    pub clock: Signal<In, Clock>,
    /// Reset, or the table is to be emptied.
    pub clear: Signal<In, Bit>,
    /// A look-up is running, and a miss would insert `next_code`.
    pub wanted: Signal<In, Bit>,
    /// The entry that is to be added next.
    pub next_code: Signal<In, Bits<W>>,
    /// That entry is added in this cycle.
    pub inserts: Signal<In, Bit>,
    /// The roots are being blanked.
    pub clearing: Signal<Out, Bit>,
    /// Blank the entry at `address` now. An insert must wait.
    pub blanks: Signal<Out, Bit>,
    /// With `blanks`: the entry.
    pub address: Signal<Out, Bits<W>>,
    /// The roots are being blanked.
    sweeping: DFF<Bit>,
    /// The root that is blanked in this cycle.
    root: DFF<Bits<8>>,
    /// The entry `next_code` is not blank yet.
    stale: DFF<Bit>,
}

impl<const W: usize> Logic for Sweeper<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sweeping, root, stale);
        self.clearing.next = self.sweeping.q.val();
        self.blanks.next = self.sweeping.q.val() || (self.stale.q.val() && self.wanted.val());
        self.address.next = self.next_code.val();
        if self.sweeping.q.val() {
            self.address.next = bit_cast::<W, 8>(self.root.q.val());
            self.root.d.next = self.root.q.val() + 1;
            self.sweeping.d.next = !self.root.q.val().all();
        } else if self.wanted.val() {
            self.stale.d.next = self.inserts.val();
        }
        if self.clear.val() {
            self.sweeping.d.next = true;
            self.root.d.next = 0.into();
            self.stale.d.next = true;
        }
    }
}
