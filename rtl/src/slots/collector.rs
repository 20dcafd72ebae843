//! Takes whole slots from the lanes in the order that the dispatcher dealt them, one word a clock.
//!
//! In an encoder it puts a record's header before each slot and pads it to whole words. In a
//! decoder, the first bad slot and all after it are dropped, and the packet ends with its cause.

use super::joiner::Joiner;
use super::ports::{OrderSink, WordSink};
use crate::parts::{Cause, Fifo, Parameter, Source};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Errand {
    Wait,
    /// The two words of a record's header.
    Place,
    Lengths,
    Copy,
    Flush,
    /// Waits for the last beat to leave.
    Close,
}

/// What a cycle of a core with lanes is spent on. It drives no logic.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
pub enum FrameActivity {
    WaitingOnLanes,
    Dispatch,
    Collect,
    WaitingOnInput,
    WaitingOnOutput,
}

#[derive(LogicBlock, Default)]
pub struct Collector {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub order: OrderSink,
    pub lanes: Vec<WordSink>,
    pub has_receipts: Vec<Signal<In, Bit>>,
    pub receipts: Vec<Signal<In, Bits<26>>>,
    pub down: Source<64, 8>,
    pub error: Signal<Out, Cause>,
    /// The handshake of the core's input, for `activity` alone.
    pub input_valid: Signal<In, Bit>,
    pub input_ready: Signal<In, Bit>,
    writes_records: Parameter<Bit>,
    /// From bit 0 up: the length, the lane, the cause, and whether it is the end.
    orders: Fifo<27, 6>,
    joiner: Joiner,
    state: DFF<Errand>,
    place: DFF<Bits<48>>,
    verdict: DFF<Bits<2>>,
    lane: Signal<Local, Bits<3>>,
    length: Signal<Local, Bits<21>>,
    /// Of that lane.
    has_receipt: Signal<Local, Bit>,
    receipt: Signal<Local, Bits<26>>,
    data: Signal<Local, Bits<64>>,
    bytes: Signal<Local, Bits<4>>,
    is_last: Signal<Local, Bit>,
    has_word: Signal<Local, Bit>,
    activity: Signal<Local, FrameActivity>,
}

impl Collector {
    pub fn new(lanes: usize, writes_records: bool) -> Self {
        Self {
            lanes: (0..lanes).map(|_| Default::default()).collect(),
            has_receipts: (0..lanes).map(|_| Default::default()).collect(),
            receipts: (0..lanes).map(|_| Default::default()).collect(),
            writes_records: Parameter::new(writes_records),
            orders: Fifo::new(5),
            ..Self::default()
        }
    }
}

impl Logic for Collector {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, place, verdict);
        clock!(self, clock, orders, joiner);
        self.orders.reset.next = self.reset.val();
        self.joiner.reset.next = self.reset.val();
        Source::<64, 8>::link(&mut self.down, &mut self.joiner.down);
        self.order.has_room.next = !self.orders.stored.val().get_bit(5);
        self.order.closed.next = self.down.tvalid.val() && self.down.tready.val() && self.down.tlast.val();
        self.orders.push.next = self.order.push.val();
        self.orders.word.next = (bit_cast::<27, 1>(self.order.is_end.val().into()) << 26)
            | (bit_cast::<27, 2>(self.order.cause.val().into()) << 24)
            | (bit_cast::<27, 3>(self.order.lane.val()) << 21)
            | bit_cast::<27, 21>(self.order.length.val());
        self.length.next = self.orders.head.val().get_bits::<21>(0);
        self.lane.next = self.orders.head.val().get_bits::<3>(21);

        self.has_receipt.next = false;
        self.receipt.next = 0.into();
        self.data.next = 0.into();
        self.bytes.next = 0.into();
        self.is_last.next = false;
        self.has_word.next = false;
        for i in 0..self.lanes.len() {
            self.lanes[i].ready.next = false;
            if self.orders.has_head.val() && self.lane.val() == i.to_bits::<3>() {
                self.has_receipt.next = self.has_receipts[i].val();
                self.receipt.next = self.receipts[i].val();
                self.data.next = self.lanes[i].data.val();
                self.bytes.next = self.lanes[i].bytes.val();
                self.is_last.next = self.lanes[i].last.val();
                self.has_word.next = self.lanes[i].valid.val();
                self.lanes[i].ready.next = self.state.q.val() == Errand::Copy && self.joiner.up.ready.val();
            }
        }

        self.orders.pop.next = false;
        self.joiner.up.valid.next = false;
        self.joiner.up.data.next = 0.into();
        self.joiner.up.bytes.next = 8.into();
        self.joiner.up.last.next = false;
        match self.state.q.val() {
            Errand::Wait => {
                if self.orders.has_head.val() && (self.orders.head.val().get_bit(26) || self.has_receipt.val()) {
                    if !self.verdict.q.val().any() {
                        self.verdict.d.next = self.orders.head.val().get_bits::<2>(24);
                        if !self.orders.head.val().get_bits::<3>(24).any() {
                            self.verdict.d.next = self.receipt.val().get_bits::<2>(24);
                        }
                    }
                    if self.orders.head.val().get_bit(26) {
                        self.state.d.next = Errand::Flush;
                    } else if self.writes_records.val() {
                        self.state.d.next = Errand::Place;
                    } else {
                        self.state.d.next = Errand::Copy;
                    }
                }
            }
            Errand::Copy => {
                self.joiner.up.valid.next =
                    self.has_word.val() && self.bytes.val().any() && !self.verdict.q.val().any();
                self.joiner.up.data.next = self.data.val();
                if !self.writes_records.val() {
                    self.joiner.up.bytes.next = self.bytes.val();
                }
                if self.has_word.val() && self.joiner.up.ready.val() && self.is_last.val() {
                    self.orders.pop.next = true;
                    self.place.d.next = self.place.q.val() + bit_cast::<48, 21>(self.length.val());
                    self.state.d.next = Errand::Wait;
                }
            }
            Errand::Place => {
                self.joiner.up.valid.next = true;
                self.joiner.up.data.next = bit_cast::<64, 48>(self.place.q.val());
                if self.joiner.up.ready.val() {
                    self.state.d.next = Errand::Lengths;
                }
            }
            Errand::Lengths => {
                self.joiner.up.valid.next = true;
                self.joiner.up.data.next = (bit_cast::<64, 24>(self.receipt.val().get_bits::<24>(0)) << 32)
                    | bit_cast::<64, 21>(self.length.val());
                if self.joiner.up.ready.val() {
                    self.state.d.next = Errand::Copy;
                }
            }
            Errand::Flush => {
                self.joiner.up.valid.next = true;
                self.joiner.up.bytes.next = 0.into();
                self.joiner.up.last.next = true;
                if self.joiner.up.ready.val() {
                    self.orders.pop.next = true;
                    self.state.d.next = Errand::Close;
                }
            }
            Errand::Close => {
                if self.order.closed.val() {
                    self.state.d.next = Errand::Wait;
                }
            }
        }

        self.error.next = Cause::None;
        if self.down.tvalid.val() && self.down.tlast.val() {
            match self.verdict.q.val().index() {
                0 => self.error.next = Cause::None,
                1 => self.error.next = Cause::UndefinedCode,
                2 => self.error.next = Cause::TooFewBytes,
                _ => self.error.next = Cause::BadHeader,
            }
        }
        if self.down.tvalid.val() && !self.down.tready.val() {
            self.activity.next = FrameActivity::WaitingOnOutput;
        } else if self.state.q.val() != Errand::Wait {
            self.activity.next = FrameActivity::Collect;
        } else if !self.input_ready.val() {
            self.activity.next = FrameActivity::WaitingOnLanes;
        } else if self.input_valid.val() {
            self.activity.next = FrameActivity::Dispatch;
        } else {
            self.activity.next = FrameActivity::WaitingOnInput;
        }

        if self.reset.val() || self.order.closed.val() {
            self.place.d.next = 0.into();
            self.verdict.d.next = 0.into();
        }
        if self.reset.val() {
            self.state.d.next = Errand::Wait;
        }
    }
}
