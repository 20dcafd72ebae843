//! Empties hash tables in one clock, by counting how often that has been done.
//!
//! A bucket's count holds only in the epoch that it was written in. So the buckets themselves are
//! swept only after `reset`, and when the epoch wraps.
//!
//! A link cannot wait for that. There each table reset blanks one bucket, so all are blank long before their epoch comes round.

use crate::parts::Optional;
use rust_hdl::prelude::*;

/// Counts table resets, and sweeps the buckets when that count wraps.
#[derive(LogicBlock, Default)]
pub struct Epochs<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The table is empty from the next cycle.
    pub clear: Signal<In, Bit>,
    /// The present epoch.
    pub current: Signal<Out, Bits<W>>,
    /// A bucket of each table is emptied in this cycle, and no look-up may start.
    pub blanks: Signal<Out, Bit>,
    /// With `blanks`: that bucket.
    pub blank_row: Signal<Out, Bits<W>>,
    /// Table resets so far.
    epoch: DFF<Bits<W>>,
    /// Every bucket is being emptied, one of each table a clock.
    sweeping: DFF<Bit>,
    /// The bucket that is emptied in this cycle.
    swept: DFF<Bits<W>>,
    /// On a link: the sweep after `reset` is over, and each further one is of a single bucket.
    is_gradual: Optional<DFF<Bit>>,
    last_row: Signal<Local, Bits<W>>,
}

impl<const W: usize> Epochs<W> {
    pub fn new(is_on_link: bool) -> Self {
        Self { is_gradual: Optional::new(is_on_link, DFF::default), ..Self::default() }
    }
}

impl<const W: usize> Logic for Epochs<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, epoch, sweeping, swept);
        self.current.next = self.epoch.q.val();
        self.blanks.next = self.sweeping.q.val();
        self.blank_row.next = self.swept.q.val();
        self.last_row.next = !bits::<W>(0) >> 2;
        if self.sweeping.q.val() {
            self.swept.d.next = (self.swept.q.val() + 1) & self.last_row.val();
            self.sweeping.d.next = self.swept.q.val() != self.last_row.val();
        } else if self.clear.val() {
            self.epoch.d.next = self.epoch.q.val() + 1;
            self.sweeping.d.next = self.epoch.q.val().all();
        }
        for i in 0..self.is_gradual.count() {
            self.is_gradual[i].clock.next = self.clock.val();
            self.is_gradual[i].d.next =
                !self.reset.val() && (self.is_gradual[i].q.val() || self.swept.q.val() == self.last_row.val());
            if self.is_gradual[i].q.val() {
                self.sweeping.d.next = self.clear.val();
            }
        }
        if self.reset.val() {
            self.epoch.d.next = 0.into();
            self.sweeping.d.next = true;
            self.swept.d.next = 0.into();
        }
    }
}
