//! Watches the compression ratio, for the clear rules of `compress` and libtiff.
//!
//! Matching those programs byte for byte takes their exact truncating division. It runs at most
//! once in 10,000 input bytes, so a divider that makes one bit a clock costs 0.4 % of the cycles.

use super::dialect::ClearRule;
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Division {
    Idle,
    Dividing,
    Judging,
}

/// The sequencer's side.
#[derive(LogicInterface, Default)]
#[join = "RatioPort"]
pub struct RatioClient {
    pub rule: Signal<Out, ClearRule>,
    /// A packet begins.
    pub opens: Signal<Out, Bit>,
    pub takes_byte: Signal<Out, Bit>,
    /// A code of `width` bits is emitted, and whether it is CLEAR.
    pub emits: Signal<Out, Bit>,
    pub width: Signal<Out, Bits<5>>,
    pub clears: Signal<Out, Bit>,
    /// Hold this until `judged`.
    pub judge: Signal<Out, Bit>,
    /// The input has reached the checkpoint.
    pub is_due: Signal<In, Bit>,
    pub judged: Signal<In, Bit>,
    /// The verdict: clear the table.
    pub is_worse: Signal<In, Bit>,
}

#[derive(LogicInterface, Default)]
pub struct RatioPort {
    pub rule: Signal<In, ClearRule>,
    pub opens: Signal<In, Bit>,
    pub takes_byte: Signal<In, Bit>,
    pub emits: Signal<In, Bit>,
    pub width: Signal<In, Bits<5>>,
    pub clears: Signal<In, Bit>,
    pub judge: Signal<In, Bit>,
    pub is_due: Signal<Out, Bit>,
    pub judged: Signal<Out, Bit>,
    pub is_worse: Signal<Out, Bit>,
}

#[derive(LogicBlock, Default)]
pub struct Ratio {
    pub clock: Signal<In, Clock>,
    pub port: RatioPort,
    bytes_in: DFF<Bits<40>>,
    bits_out: DFF<Bits<40>>,
    checkpoint: DFF<Bits<40>>,
    best: DFF<Bits<40>>,
    state: DFF<Division>,
    /// The dividend leaves at the top as the quotient enters at the bottom.
    quotient: DFF<Bits<40>>,
    remainder: DFF<Bits<40>>,
    divisor: DFF<Bits<40>>,
    steps: DFF<Bits<6>>,
    is_libtiff: Signal<Local, Bit>,
    is_watching: Signal<Local, Bit>,
    size_out: Signal<Local, Bits<40>>,
    trial: Signal<Local, Bits<41>>,
    difference: Signal<Local, Bits<41>>,
}

impl Logic for Ratio {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, bytes_in, bits_out, checkpoint, best);
        dff_setup!(self, clock, state, quotient, remainder, divisor, steps);
        self.is_libtiff.next = self.port.rule.val() == ClearRule::Libtiff;
        self.is_watching.next = self.is_libtiff.val() || self.port.rule.val() == ClearRule::Compress;
        self.port.is_due.next = self.is_watching.val() && self.bytes_in.q.val() >= self.checkpoint.q.val();
        self.port.judged.next = self.state.q.val() == Division::Judging;
        self.port.is_worse.next = self.quotient.q.val() < self.best.q.val()
            || (self.is_libtiff.val() && self.quotient.q.val() == self.best.q.val());

        // libtiff counts its output in bits, and `compress` in bytes.
        self.size_out.next = self.bits_out.q.val();
        if !self.is_libtiff.val() {
            self.size_out.next = self.bits_out.q.val() >> 3;
        }
        self.trial.next =
            (bit_cast::<41, 40>(self.remainder.q.val()) << 1) | bit_cast::<41, 40>(self.quotient.q.val() >> 39);
        self.difference.next = self.trial.val() - bit_cast::<41, 40>(self.divisor.q.val());

        if self.is_watching.val() {
            if self.port.takes_byte.val() {
                self.bytes_in.d.next = self.bytes_in.q.val() + 1;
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
                Division::Idle => {
                    if self.port.judge.val() {
                        self.state.d.next = Division::Dividing;
                        self.checkpoint.d.next = self.bytes_in.q.val() + 10_000;
                        self.remainder.d.next = 0.into();
                        self.steps.d.next = 39.into();
                        // Both programs scale the other way once 256 * in would overflow 31 bits.
                        if (self.bytes_in.q.val() >> 23).any() {
                            self.quotient.d.next = self.bytes_in.q.val();
                            self.divisor.d.next = self.size_out.val() >> 8;
                        } else {
                            self.quotient.d.next = self.bytes_in.q.val() << 8;
                            self.divisor.d.next = self.size_out.val();
                        }
                    }
                }
                Division::Dividing => {
                    if self.difference.val().get_bit(40) {
                        self.remainder.d.next = self.trial.val().get_bits::<40>(0);
                        self.quotient.d.next = self.quotient.q.val() << 1;
                    } else {
                        self.remainder.d.next = self.difference.val().get_bits::<40>(0);
                        self.quotient.d.next = (self.quotient.q.val() << 1) | 1;
                    }
                    self.steps.d.next = self.steps.q.val() - 1;
                    if !self.steps.q.val().any() {
                        self.state.d.next = Division::Judging;
                    }
                }
                Division::Judging => {
                    self.best.d.next = self.quotient.q.val();
                    self.state.d.next = Division::Idle;
                }
            }
        }

        if self.port.opens.val() {
            self.state.d.next = Division::Idle;
            self.bytes_in.d.next = 0.into();
            // The header of a .Z file counts as output. libtiff's opening CLEAR overwrites this.
            self.bits_out.d.next = 24.into();
            self.checkpoint.d.next = 10_000.into();
            self.best.d.next = 0.into();
        }
    }
}
