//! A decoder's dispatcher: checks each record's header, and deals its payload to a lane, a word a
//! clock. A shared table is the first record, and goes to every lane.

use super::ports::{OrderSource, WordSink, WordSource};
use crate::parts::{Cause, Parameter};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Record {
    Idle,
    /// The two words of a header.
    Place,
    Lengths,
    Payload,
    /// Tells the collector of each lane that got the payload.
    Announce,
    /// Throws away any more input.
    Discard,
    End,
    /// Waits for the last beat to leave the core.
    Close,
}

#[derive(LogicBlock, Default)]
pub struct Sifter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub idle: Signal<Out, Bit>,
    /// Samples the slot size.
    pub opens: Signal<In, Bit>,
    pub slot_size: Signal<In, Bits<21>>,
    pub up: WordSink,
    /// For `lane`, or for all lanes. A packet's first word is its length, and above that whether it has a table.
    pub down: WordSource,
    pub to_all: Signal<Out, Bit>,
    pub order: OrderSource,
    last_lane: Parameter<Bits<3>>,
    shares_table: Parameter<Bit>,
    state: DFF<Record>,
    size: DFF<Bits<21>>,
    lane: DFF<Bits<3>>,
    place: DFF<Bits<48>>,
    /// Bytes of the payload that are still to come.
    remaining: DFF<Bits<24>>,
    is_table: DFF<Bit>,
    input_ended: DFF<Bit>,
    verdict: DFF<Cause>,
    is_whole: Signal<Local, Bit>,
    plain: Signal<Local, Bits<32>>,
    payload: Signal<Local, Bits<32>>,
    fault: Signal<Local, Cause>,
}

impl Sifter {
    pub fn new(lanes: usize, shares_table: bool) -> Self {
        Self { last_lane: Parameter::of(lanes - 1), shares_table: Parameter::new(shares_table), ..Self::default() }
    }
}

impl Logic for Sifter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, size, lane, place, remaining, is_table, input_ended, verdict);
        self.idle.next = self.state.q.val() == Record::Idle;
        self.is_whole.next = self.up.bytes.val() == 8;
        self.plain.next = self.up.data.val().get_bits::<32>(0);
        self.payload.next = self.up.data.val().get_bits::<32>(32);
        self.up.ready.next = false;
        self.to_all.next = self.is_table.q.val();
        self.down.valid.next = false;
        self.down.data.next = self.up.data.val();
        self.down.bytes.next = 8.into();
        self.down.last.next = false;
        self.order.push.next = false;
        self.order.lane.next = self.lane.q.val();
        self.order.length.next = 0.into();
        self.order.is_end.next = self.state.q.val() == Record::End;
        self.order.cause.next = self.verdict.q.val();
        self.fault.next = Cause::None;

        match self.state.q.val() {
            Record::Payload => {
                self.down.last.next = self.remaining.q.val() <= 8;
                if self.down.last.val() {
                    self.down.bytes.next = self.remaining.q.val().get_bits::<4>(0);
                }
                self.down.valid.next = true;
                if self.remaining.q.val().any() {
                    self.down.valid.next = self.up.valid.val();
                    self.up.ready.next = self.down.ready.val();
                    if self.up.valid.val() && self.up.last.val() && (!self.is_whole.val() || !self.down.last.val()) {
                        self.verdict.d.next = Cause::TooFewBytes;
                        self.down.last.next = true;
                        if self.up.bytes.val() < self.down.bytes.val() {
                            self.down.bytes.next = self.up.bytes.val();
                        }
                    }
                }
                if self.down.valid.val() && self.down.ready.val() {
                    self.remaining.d.next = self.remaining.q.val() - 8;
                    if self.down.last.val() {
                        self.state.d.next = Record::Announce;
                    }
                }
            }
            Record::Idle => {
                self.size.d.next = self.slot_size.val();
                self.lane.d.next = 0.into();
                self.place.d.next = 0.into();
                self.is_table.d.next = self.shares_table.val();
                self.input_ended.d.next = false;
                self.verdict.d.next = Cause::None;
                if self.opens.val() {
                    self.state.d.next = Record::Place;
                }
            }
            Record::Place => {
                self.up.ready.next = true;
                if self.up.valid.val() {
                    self.state.d.next = Record::Lengths;
                    if !self.up.bytes.val().any() {
                        self.state.d.next = Record::End;
                    } else if self.is_whole.val() && self.up.data.val() != bit_cast::<64, 48>(self.place.q.val()) {
                        self.fault.next = Cause::BadHeader;
                    } else if self.up.last.val() {
                        self.fault.next = Cause::TooFewBytes;
                    }
                }
            }
            Record::Lengths => {
                self.down.data.next = (bit_cast::<64, 1>((self.is_table.q.val() || !self.shares_table.val()).into())
                    << 32)
                    | bit_cast::<64, 32>(self.plain.val());
                self.up.ready.next = self.down.ready.val();
                if self.up.valid.val() && self.down.ready.val() {
                    if !self.is_whole.val() {
                        self.fault.next = Cause::TooFewBytes;
                    } else if self.plain.val() > bit_cast::<32, 21>(self.size.q.val())
                        || self.plain.val().any() == self.is_table.q.val()
                        || self.payload.val() > (bit_cast::<32, 21>(self.size.q.val()) << 2) + 256
                    {
                        self.fault.next = Cause::BadHeader;
                    } else if self.up.last.val() && self.payload.val().any() {
                        self.fault.next = Cause::TooFewBytes;
                    } else {
                        self.down.valid.next = true;
                        self.place.d.next = self.place.q.val() + bit_cast::<48, 32>(self.plain.val());
                        self.remaining.d.next = self.payload.val().get_bits::<24>(0);
                        self.state.d.next = Record::Payload;
                    }
                }
            }
            Record::Announce => {
                if self.order.has_room.val() {
                    self.order.push.next = true;
                    self.lane.d.next = (self.lane.q.val() + 1) & self.last_lane.val();
                    if !self.is_table.q.val() || self.lane.q.val() == self.last_lane.val() {
                        self.is_table.d.next = false;
                        self.state.d.next = Record::Place;
                        if self.input_ended.q.val() {
                            self.state.d.next = Record::End;
                        }
                    }
                }
            }
            Record::Discard => {
                self.up.ready.next = true;
                if self.input_ended.q.val() {
                    self.state.d.next = Record::End;
                }
            }
            Record::End => {
                if self.order.has_room.val() {
                    self.order.push.next = true;
                    self.state.d.next = Record::Close;
                }
            }
            Record::Close => {
                if self.order.closed.val() {
                    self.state.d.next = Record::Idle;
                }
            }
        }

        if self.up.valid.val() && self.up.ready.val() {
            self.input_ended.d.next = self.up.last.val();
        }
        if self.fault.val() != Cause::None {
            self.verdict.d.next = self.fault.val();
            self.state.d.next = Record::Discard;
        }
        if self.reset.val() {
            self.state.d.next = Record::Idle;
        }
    }
}
