//! Reads one record: checks its header, and makes a packet of its payload, a word a clock.

use super::ports::{WordSink, WordSource};
use crate::parts::{Cause, Parameter};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits to be started.
    Idle,
    /// Checks the header's first word: the slot's offset in the original.
    Offset,
    /// Checks its second word, the plain and the payload lengths, and sends the word of settings.
    Lengths,
    /// Passes the payload on.
    Payload,
}

/// Turns a record into a packet for a lane. Each record ends with `done`, `is_absent` or an `error`.
#[derive(LogicBlock, Default)]
pub struct RecordParser {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Samples `slot_size` at this clock edge, and expects the next record at offset 0.
    pub restart: Signal<In, Bit>,
    /// With `restart`: the most plain bytes that a record may claim.
    pub slot_size: Signal<In, Bits<21>>,
    /// Begins a record at this clock edge.
    pub start: Signal<In, Bit>,
    /// The record is a shared table, which has no plain bytes. It must hold from the cycle after `start`.
    pub is_table: Signal<In, Bit>,
    /// The records, at best one word a clock.
    pub up: WordSink,
    /// A word of settings and then the payload, with no clock of latency. The settings are the plain length, and
    /// in bit 32 whether the payload has a table.
    pub down: WordSource,
    /// The payload's last word moves in this cycle.
    pub done: Signal<Out, Bit>,
    /// The input ends within the payload. High while its last word is offered; `done` still comes.
    pub is_cut_short: Signal<Out, Bit>,
    /// For one cycle: the input has ended where a record could begin.
    pub is_absent: Signal<Out, Bit>,
    /// For one cycle: why the header is refused. Nothing of the record has been sent.
    pub error: Signal<Out, Cause>,
    shares_table: Parameter<Bit>,
    /// The part of the record that is being read.
    state: DFF<State>,
    /// The slot size of this packet.
    size: DFF<Bits<21>>,
    /// The offset that the next record must have.
    offset: DFF<Bits<48>>,
    /// Bytes of the payload that are still to come.
    remaining: DFF<Bits<24>>,
    is_whole: Signal<Local, Bit>,
    plain: Signal<Local, Bits<32>>,
    payload: Signal<Local, Bits<32>>,
}

impl RecordParser {
    pub fn new(shares_table: bool) -> Self {
        Self { shares_table: Parameter::new(shares_table), ..Self::default() }
    }
}

impl Logic for RecordParser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, size, offset, remaining);
        self.is_whole.next = self.up.bytes.val() == 8;
        self.plain.next = self.up.data.val().get_bits::<32>(0);
        self.payload.next = self.up.data.val().get_bits::<32>(32);

        // The parts of a record.
        self.up.ready.next = false;
        self.down.valid.next = false;
        self.down.data.next = self.up.data.val();
        self.down.bytes.next = 8.into();
        self.down.last.next = false;
        self.done.next = false;
        self.is_cut_short.next = false;
        self.is_absent.next = false;
        self.error.next = Cause::None;
        match self.state.q.val() {
            State::Payload => {
                self.down.last.next = self.remaining.q.val() <= 8;
                if self.down.last.val() {
                    self.down.bytes.next = self.remaining.q.val().get_bits::<4>(0);
                }
                self.down.valid.next = true;
                if self.remaining.q.val().any() {
                    self.down.valid.next = self.up.valid.val();
                    self.up.ready.next = self.down.ready.val();
                    if self.up.valid.val() && self.up.last.val() && (!self.is_whole.val() || !self.down.last.val()) {
                        self.is_cut_short.next = true;
                        self.down.last.next = true;
                        if self.up.bytes.val() < self.down.bytes.val() {
                            self.down.bytes.next = self.up.bytes.val();
                        }
                    }
                }
                if self.down.valid.val() && self.down.ready.val() {
                    self.remaining.d.next = self.remaining.q.val() - 8;
                    self.done.next = self.down.last.val();
                }
            }
            State::Idle => {
                if self.restart.val() {
                    self.size.d.next = self.slot_size.val();
                    self.offset.d.next = 0.into();
                }
            }
            State::Offset => {
                self.up.ready.next = true;
                if self.up.valid.val() {
                    self.state.d.next = State::Lengths;
                    if !self.up.bytes.val().any() {
                        self.is_absent.next = true;
                    } else if self.is_whole.val() && self.up.data.val() != bit_cast::<64, 48>(self.offset.q.val()) {
                        self.error.next = Cause::BadSettings;
                    } else if self.up.last.val() {
                        self.error.next = Cause::TooFewBytes;
                    }
                }
            }
            State::Lengths => {
                self.down.data.next = (bit_cast::<64, 1>((self.is_table.val() || !self.shares_table.val()).into())
                    << 32)
                    | bit_cast::<64, 32>(self.plain.val());
                self.up.ready.next = self.down.ready.val();
                if self.up.valid.val() && self.down.ready.val() {
                    if !self.is_whole.val() {
                        self.error.next = Cause::TooFewBytes;
                    } else if self.plain.val() > bit_cast::<32, 21>(self.size.q.val())
                        || self.plain.val().any() == self.is_table.val()
                        || self.payload.val() > (bit_cast::<32, 21>(self.size.q.val()) << 2) + 256
                    {
                        self.error.next = Cause::BadSettings;
                    } else if self.up.last.val() && self.payload.val().any() {
                        self.error.next = Cause::TooFewBytes;
                    } else {
                        self.down.valid.next = true;
                        self.offset.d.next = self.offset.q.val() + bit_cast::<48, 32>(self.plain.val());
                        self.remaining.d.next = self.payload.val().get_bits::<24>(0);
                        self.state.d.next = State::Payload;
                    }
                }
            }
        }

        if self.start.val() && self.state.q.val() == State::Idle {
            self.state.d.next = State::Offset;
        }
        if self.reset.val() || self.done.val() || self.is_absent.val() || self.error.val() != Cause::None {
            self.state.d.next = State::Idle;
        }
    }
}
