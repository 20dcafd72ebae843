//! Watches the compression ratio, for the clear rules of `compress` and libtiff.
//!
//! Matching those programs byte for byte takes their exact truncating division. It runs at most
//! once in 10,000 input bytes, so a divider that makes one bit a clock costs 0.4 % of the cycles.

mod forecast;

use super::dialect::ClearRule;
use crate::bus::bus;
use crate::parts::Optional;
use forecast::Forecast;
use rust_hdl::prelude::*;

/// How far a test has come.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Counts, and waits to be asked for a test.
    Idle,
    /// Makes one bit of the ratio a clock, for 40 clocks.
    Dividing,
    /// Compares the ratio with that of the last test.
    Judging,
}

bus! {
    /// The sequencer's side.
    #[join = "RatioPort"]
    pub struct RatioClient {
        /// Whose test to make. With the other two rules none is ever due.
        pub rule: Signal<Out, ClearRule>,
        /// A packet begins.
        pub opens: Signal<Out, Bit>,
        /// An input byte is taken in this cycle; with a stride, it was in the last.
        pub takes_byte: Signal<Out, Bit>,
        /// With `takes_byte`: the further bytes that are taken with it.
        pub more_bytes: Signal<Out, Bits<2>>,
        /// A code is emitted in this cycle.
        pub emits: Signal<Out, Bit>,
        /// With `emits`: its bits.
        pub width: Signal<Out, Bits<5>>,
        /// With `emits`: it is CLEAR.
        pub clears: Signal<Out, Bit>,
        /// Asks for a test. Hold it until `judged`.
        pub judge: Signal<Out, Bit>,
        /// The input has reached the checkpoint.
        pub is_due: Signal<In, Bit>,
        /// It has, or it may have when the present look-up ends.
        pub is_near: Signal<In, Bit>,
        /// The test ends in this cycle.
        pub judged: Signal<In, Bit>,
        /// With `judged`: the table should be cleared.
        pub is_worse: Signal<In, Bit>,
    }
    /// The monitor's side.
    pub struct RatioPort;
}

/// Divides bytes in by size out every 10,000 bytes, and says whether that ratio has fallen.
#[derive(LogicBlock, Default)]
pub struct Ratio {
    pub clock: Signal<In, Clock>,
    /// From the sequencer.
    pub port: RatioPort,
    forecast: Optional<Forecast>,
    /// Input bytes so far.
    bytes_in: DFF<Bits<40>>,
    /// Output bits so far.
    bits_out: DFF<Bits<40>>,
    /// The count of bytes at which the next test is due.
    checkpoint: DFF<Bits<40>>,
    /// The ratio of the last test, with 8 bits of fraction; 0 after a clear.
    best: DFF<Bits<32>>,
    /// How far a test has come.
    state: DFF<State>,
    /// The dividend leaves at the top as the quotient enters at the bottom.
    quotient: DFF<Bits<40>>,
    /// Of the division so far.
    remainder: DFF<Bits<32>>,
    /// The size of the output: whole while the input is short, and after that in units of 256.
    divisor: DFF<Bits<32>>,
    /// Bits of the quotient that are left after this one.
    steps: DFF<Bits<6>>,
    is_libtiff: Signal<Local, Bit>,
    is_watching: Signal<Local, Bit>,
    /// The finished quotient. No code stands for more than 2^20 bytes, so it fits.
    ratio: Signal<Local, Bits<32>>,
    /// The bytes that are counted in a cycle with `takes_byte`.
    taken: Signal<Local, Bits<4>>,
    size_out: Signal<Local, Bits<40>>,
    trial: Signal<Local, Bits<33>>,
    difference: Signal<Local, Bits<33>>,
}

impl Ratio {
    /// For an encoder that takes up to `stride` bytes a clock.
    pub fn with_stride(stride: usize) -> Self {
        Self { forecast: Optional::new(stride > 1, || Forecast::new(stride)), ..Self::default() }
    }
}

impl Logic for Ratio {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, bytes_in, bits_out, checkpoint, best);
        dff_setup!(self, clock, state, quotient, remainder, divisor, steps);
        self.is_libtiff.next = self.port.rule.val() == ClearRule::Libtiff;
        self.is_watching.next = self.is_libtiff.val() || self.port.rule.val() == ClearRule::Compress;
        self.port.is_due.next = self.is_watching.val() && self.bytes_in.q.val() >= self.checkpoint.q.val();
        self.port.is_near.next = self.port.is_due.val();
        self.taken.next = bit_cast::<4, 2>(self.port.more_bytes.val()) + 1;
        for i in 0..self.forecast.count() {
            self.forecast[i].clock.next = self.clock.val();
            self.forecast[i].checkpoint.next = self.checkpoint.q.val();
            self.forecast[i].counted.next = self.bytes_in.q.val();
            self.forecast[i].latest.next = 0.into();
            if self.port.takes_byte.val() {
                self.forecast[i].latest.next = self.taken.val();
            }
            self.port.is_due.next = self.forecast[i].is_due.val();
            self.port.is_near.next = self.is_watching.val() && self.forecast[i].is_near.val();
        }
        self.port.judged.next = self.state.q.val() == State::Judging;
        self.ratio.next = self.quotient.q.val().get_bits::<32>(0);
        self.port.is_worse.next =
            self.ratio.val() < self.best.q.val() || (self.is_libtiff.val() && self.ratio.val() == self.best.q.val());

        // libtiff counts its output in bits, and `compress` in bytes.
        self.size_out.next = self.bits_out.q.val();
        if !self.is_libtiff.val() {
            self.size_out.next = self.bits_out.q.val() >> 3;
        }
        self.trial.next = (bit_cast::<33, 32>(self.remainder.q.val()) << 1)
            | bit_cast::<33, 1>(self.quotient.q.val().get_bits::<1>(39));
        self.difference.next = self.trial.val() - bit_cast::<33, 32>(self.divisor.q.val());

        if self.is_watching.val() {
            if self.port.takes_byte.val() {
                self.bytes_in.d.next = self.bytes_in.q.val() + bit_cast::<40, 4>(self.taken.val());
            }
            if self.port.emits.val() {
                self.bits_out.d.next = self.bits_out.q.val() + bit_cast::<40, 5>(self.port.width.val());
            }
            if self.port.clears.val() {
                self.best.d.next = 0.into();
                if self.is_libtiff.val() {
                    self.bytes_in.d.next = 0.into();
                    self.bits_out.d.next = bit_cast::<40, 5>(self.port.width.val());
                }
            }
            match self.state.q.val() {
                State::Idle => {
                    if self.port.judge.val() {
                        self.state.d.next = State::Dividing;
                        self.checkpoint.d.next = self.bytes_in.q.val() + 10_000;
                        self.remainder.d.next = 0.into();
                        self.steps.d.next = 39.into();
                        // Both programs scale the other way once 256 * in would overflow 31 bits.
                        if (self.bytes_in.q.val() >> 23).any() {
                            self.quotient.d.next = self.bytes_in.q.val();
                            self.divisor.d.next = self.size_out.val().get_bits::<32>(8);
                        } else {
                            self.quotient.d.next = self.bytes_in.q.val() << 8;
                            self.divisor.d.next = self.size_out.val().get_bits::<32>(0);
                        }
                    }
                }
                State::Dividing => {
                    if self.difference.val().get_bit(32) {
                        self.remainder.d.next = self.trial.val().get_bits::<32>(0);
                        self.quotient.d.next = self.quotient.q.val() << 1;
                    } else {
                        self.remainder.d.next = self.difference.val().get_bits::<32>(0);
                        self.quotient.d.next = (self.quotient.q.val() << 1) | 1;
                    }
                    self.steps.d.next = self.steps.q.val() - 1;
                    if !self.steps.q.val().any() {
                        self.state.d.next = State::Judging;
                    }
                }
                State::Judging => {
                    self.best.d.next = self.ratio.val();
                    self.state.d.next = State::Idle;
                }
            }
        }

        if self.port.opens.val() {
            self.state.d.next = State::Idle;
            self.bytes_in.d.next = 0.into();
            // The header of a .Z file counts as output. libtiff's opening CLEAR overwrites this.
            self.bits_out.d.next = 24.into();
            self.checkpoint.d.next = 10_000.into();
            self.best.d.next = 0.into();
        }
    }
}

#[cfg(test)]
mod tests;
