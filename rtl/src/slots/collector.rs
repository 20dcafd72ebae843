//! Takes whole slots from the lanes in the order that the dispatcher dealt them, one word a clock.
//!
//! In an encoder of records it puts a header before each slot and pads it to whole words. In a
//! decoder, the first bad slot and all after it are dropped, and the packet ends with its cause.

use super::joiner::Joiner;
use super::order_queue::OrderQueue;
use super::ports::{OrderSink, SlotReader};
use crate::parts::{Cause, Parameter, Source};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits for the next order, and for its slot to be complete.
    Wait,
    /// Writes the first word of a record's header: the slot's offset.
    Offset,
    /// Writes its second word: the plain and the payload lengths.
    Lengths,
    /// Copies the slot, or drops it after an error.
    Copy,
    /// Ends the packet.
    Flush,
    /// Waits for the last beat to leave.
    Close,
}

/// What a cycle of a core with lanes is spent on. It drives no logic.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
pub enum FrameActivity {
    /// No slot is complete, and the input is held back.
    WaitingOnLanes,
    /// The input moves, and no slot is complete.
    Dispatch,
    /// A slot is being written.
    Collect,
    /// The input has nothing to give.
    WaitingOnInput,
    /// The output takes nothing.
    WaitingOnOutput,
}

/// Copies each slot from its lane's buffer to the output, once it is complete and its turn has come.
#[derive(LogicBlock, Default)]
pub struct Collector {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// From the dispatcher, at best one order a clock.
    pub order: OrderSink,
    /// To the lanes' output buffers, at best one word a clock.
    pub slot: SlotReader,
    /// The core's output, eight bytes a beat.
    pub down: Source<64, 8>,
    /// Why the packet ended early, with its last beat; 0 at other times.
    pub error: Signal<Out, Cause>,
    /// The core's input offers a beat in this cycle. It only tells what the cycle is spent on.
    pub input_valid: Signal<In, Bit>,
    /// The core's input can take a beat in this cycle. It only tells what the cycle is spent on.
    pub input_ready: Signal<In, Bit>,
    writes_records: Parameter<Bit>,
    orders: OrderQueue,
    joiner: Joiner,
    /// The part of the output that is being written.
    state: DFF<State>,
    /// The slot's offset in the original.
    offset: DFF<Bits<48>>,
    /// The packet's first error, or 0.
    cause: DFF<Bits<2>>,
    closed: Signal<Local, Bit>,
    activity: Signal<Local, FrameActivity>,
}

impl Collector {
    pub fn new(writes_records: bool) -> Self {
        Self { writes_records: Parameter::new(writes_records), orders: OrderQueue::new(), ..Self::default() }
    }
}

impl Logic for Collector {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, offset, cause);
        clock!(self, clock, orders, joiner);
        self.orders.reset.next = self.reset.val();
        self.joiner.reset.next = self.reset.val();
        OrderSink::link(&mut self.order, &mut self.orders.order);
        Source::<64, 8>::link(&mut self.down, &mut self.joiner.down);
        self.closed.next = self.down.tvalid.val() && self.down.tready.val() && self.down.tlast.val();
        self.orders.closed.next = self.closed.val();

        // The oldest order chooses the lane.
        self.slot.selects.next = self.orders.has_head.val();
        self.slot.lane.next = self.orders.lane.val();
        self.slot.ready.next = self.state.q.val() == State::Copy && self.joiner.up.ready.val();

        // The words for the joiner.
        self.orders.pop.next = false;
        self.joiner.up.valid.next = false;
        self.joiner.up.data.next = 0.into();
        self.joiner.up.bytes.next = 8.into();
        self.joiner.up.last.next = false;
        match self.state.q.val() {
            State::Wait => {
                if self.orders.has_head.val() && (self.orders.is_end.val() || self.slot.is_complete.val()) {
                    if !self.cause.q.val().any() {
                        self.cause.d.next = self.orders.cause.val();
                        if !self.orders.is_end.val() && !self.orders.cause.val().any() {
                            self.cause.d.next = self.slot.cause.val();
                        }
                    }
                    if self.orders.is_end.val() {
                        self.state.d.next = State::Flush;
                    } else if self.writes_records.val() {
                        self.state.d.next = State::Offset;
                    } else {
                        self.state.d.next = State::Copy;
                    }
                }
            }
            State::Copy => {
                self.joiner.up.valid.next =
                    self.slot.valid.val() && self.slot.bytes.val().any() && !self.cause.q.val().any();
                self.joiner.up.data.next = self.slot.data.val();
                if !self.writes_records.val() {
                    self.joiner.up.bytes.next = self.slot.bytes.val();
                }
                if self.slot.valid.val() && self.joiner.up.ready.val() && self.slot.last.val() {
                    self.orders.pop.next = true;
                    self.offset.d.next = self.offset.q.val() + bit_cast::<48, 21>(self.orders.length.val());
                    self.state.d.next = State::Wait;
                }
            }
            State::Offset => {
                self.joiner.up.valid.next = true;
                self.joiner.up.data.next = bit_cast::<64, 48>(self.offset.q.val());
                if self.joiner.up.ready.val() {
                    self.state.d.next = State::Lengths;
                }
            }
            State::Lengths => {
                self.joiner.up.valid.next = true;
                self.joiner.up.data.next =
                    (bit_cast::<64, 24>(self.slot.size.val()) << 32) | bit_cast::<64, 21>(self.orders.length.val());
                if self.joiner.up.ready.val() {
                    self.state.d.next = State::Copy;
                }
            }
            State::Flush => {
                self.joiner.up.valid.next = true;
                self.joiner.up.bytes.next = 0.into();
                self.joiner.up.last.next = true;
                if self.joiner.up.ready.val() {
                    self.orders.pop.next = true;
                    self.state.d.next = State::Close;
                }
            }
            State::Close => {
                if self.closed.val() {
                    self.state.d.next = State::Wait;
                }
            }
        }

        // The last beat carries the cause.
        self.error.next = Cause::None;
        if self.down.tvalid.val() && self.down.tlast.val() {
            match self.cause.q.val().index() {
                0 => self.error.next = Cause::None,
                1 => self.error.next = Cause::UndefinedCode,
                2 => self.error.next = Cause::TooFewBytes,
                _ => self.error.next = Cause::BadSettings,
            }
        }

        // What the cycle is spent on.
        if self.down.tvalid.val() && !self.down.tready.val() {
            self.activity.next = FrameActivity::WaitingOnOutput;
        } else if self.state.q.val() != State::Wait {
            self.activity.next = FrameActivity::Collect;
        } else if !self.input_ready.val() {
            self.activity.next = FrameActivity::WaitingOnLanes;
        } else if self.input_valid.val() {
            self.activity.next = FrameActivity::Dispatch;
        } else {
            self.activity.next = FrameActivity::WaitingOnInput;
        }

        if self.reset.val() || self.closed.val() {
            self.offset.d.next = 0.into();
            self.cause.d.next = 0.into();
        }
        if self.reset.val() {
            self.state.d.next = State::Wait;
        }
    }
}
