//! Counts symbols, one a clock. Fetching a count also zeroes it, so only power-on needs a sweep.

use crate::parts::{Parameter, Ram};
use rust_hdl::prelude::*;

/// A counter for each symbol, in RAM.
#[derive(LogicBlock, Default)]
pub struct Histogram {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The counts have been zeroed since reset, which takes a cycle for each. Nothing may be added before.
    pub ready: Signal<Out, Bit>,
    /// Counts one symbol in this cycle.
    pub adds: Signal<In, Bit>,
    /// The symbol to count, with `adds`.
    pub symbol: Signal<In, Bits<8>>,
    /// Reads a count and zeroes it. It must not come with `adds`.
    pub fetches: Signal<In, Bit>,
    /// The symbol whose count is read, with `fetches`.
    pub wanted: Signal<In, Bits<8>>,
    /// That count, in the cycle after `fetches`.
    pub count: Signal<Out, Bits<32>>,
    last_symbol: Parameter<Bits<8>>,
    /// The count of each symbol.
    counts: Ram<Bits<32>, 8>,
    /// The symbol whose count was read in the last cycle, and is written in this one.
    at: DFF<Bits<8>>,
    /// That count is written back one higher.
    adding: DFF<Bit>,
    /// That count is written back as 0.
    zeroing: DFF<Bit>,
    /// All counts are being zeroed after reset.
    sweeping: DFF<Bit>,
    /// That count was being written as it was read, so the RAM does not show it.
    forwards: DFF<Bit>,
    /// The value that was being written.
    forwarded: DFF<Bits<32>>,
}

impl Histogram {
    pub fn new(symbols: usize) -> Self {
        Self { last_symbol: Parameter::of(symbols - 1), counts: Ram::new(clog2(symbols)), ..Self::default() }
    }
}

impl Logic for Histogram {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, at, adding, zeroing, sweeping, forwards, forwarded);
        clock!(self, clock, counts);
        self.ready.next = !self.sweeping.q.val();

        // Write back the count that was read in the last cycle.
        self.count.next = self.counts.read_data.val();
        if self.forwards.q.val() {
            self.count.next = self.forwarded.q.val();
        }
        self.counts.write_enable.next = self.adding.q.val() || self.zeroing.q.val() || self.sweeping.q.val();
        self.counts.write_address.next = self.at.q.val();
        self.counts.write_data.next = 0.into();
        if self.adding.q.val() {
            self.counts.write_data.next = self.count.val() + 1;
        }

        // Read the next.
        self.counts.read_enable.next = self.adds.val() || self.fetches.val();
        self.counts.read_address.next = self.symbol.val();
        if self.fetches.val() {
            self.counts.read_address.next = self.wanted.val();
        }
        self.adding.d.next = self.adds.val();
        self.zeroing.d.next = self.fetches.val();
        if self.sweeping.q.val() {
            self.at.d.next = self.at.q.val() + 1;
            self.sweeping.d.next = self.at.q.val() != self.last_symbol.val();
        } else if self.adds.val() || self.fetches.val() {
            self.at.d.next = self.wanted.val();
            if self.adds.val() {
                self.at.d.next = self.symbol.val();
            }
            self.forwards.d.next = self.adding.q.val() && self.counts.read_address.val() == self.at.q.val();
            self.forwarded.d.next = self.count.val() + 1;
        }

        if self.reset.val() {
            self.at.d.next = 0.into();
            self.adding.d.next = false;
            self.zeroing.d.next = false;
            self.sweeping.d.next = true;
        }
    }
}
