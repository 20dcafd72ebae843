//! An encoder's dispatcher: cuts the input into slots and deals them to the lanes, a word a clock.
//! A word that two slots share takes a clock for each.
//!
//! With a shared table the input comes twice. Each pass then ends with an empty packet to every
//! lane, and the first pass gives one record only: the table, which lane 0 writes.

use super::ports::{OrderSource, WordSink, WordSource};
use crate::parts::{Cause, Parameter};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits for a packet.
    Idle,
    /// Deals the input, a slot to each lane in turn.
    Cut,
    /// Sends an empty packet to every lane, to end a pass with a shared table.
    EndPass,
    /// Tells the collector that the packet has ended.
    End,
    /// Waits for the last beat to leave the core.
    Close,
    /// Throws the input away, because the settings are illegal.
    Discard,
}

/// Cuts a packet into slots, deals them to the lanes in turn, and tells the collector of each.
#[derive(LogicBlock, Default)]
pub struct EncoderDispatcher {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// A packet can begin in this cycle.
    pub idle: Signal<Out, Bit>,
    /// A packet begins, and `slot_size` is sampled at this clock edge.
    pub opens: Signal<In, Bit>,
    /// With `opens`: the plain bytes in a slot.
    pub slot_size: Signal<In, Bits<21>>,
    /// With `opens`: the packet's settings are legal.
    pub is_legal: Signal<In, Bit>,
    /// The plain bytes, at best one word a clock.
    pub up: WordSink,
    /// A packet for each slot, with no clock of latency.
    pub down: WordSource,
    /// The word of this cycle is for every lane. If not, it is for the lane that `order` shows.
    pub to_all: Signal<Out, Bit>,
    /// To the collector: an order with the last word of each slot that gives a record, and one for the end.
    pub order: OrderSource,
    last_lane: Parameter<Bits<3>>,
    shares_table: Parameter<Bit>,
    /// The phase of the packet.
    state: DFF<State>,
    /// The slot size of this packet.
    size: DFF<Bits<21>>,
    /// The lane whose turn it is.
    lane: DFF<Bits<3>>,
    /// Bytes of this slot that have gone.
    filled: DFF<Bits<21>>,
    /// Bytes of the input word that have gone.
    given: DFF<Bits<3>>,
    /// The first pass with a shared table is over.
    has_counted: DFF<Bit>,
    /// The packet has had illegal settings, in this pass or the one before.
    refused: DFF<Bit>,
    /// The lanes hold a shared table, and must be told when its packet has ended.
    has_table: DFF<Bit>,
    is_counting: Signal<Local, Bit>,
    left: Signal<Local, Bits<4>>,
    room: Signal<Local, Bits<21>>,
    ends_word: Signal<Local, Bit>,
    is_nothing: Signal<Local, Bit>,
}

impl EncoderDispatcher {
    pub fn new(lanes: usize, shares_table: bool) -> Self {
        Self { last_lane: Parameter::of(lanes - 1), shares_table: Parameter::new(shares_table), ..Self::default() }
    }
}

impl Logic for EncoderDispatcher {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, size, lane, filled, given, has_counted, refused, has_table);
        self.idle.next = self.state.q.val() == State::Idle;
        self.is_counting.next = self.shares_table.val() && !self.has_counted.q.val();

        // What is left of the word, and of the slot.
        self.left.next = self.up.bytes.val() - bit_cast::<4, 3>(self.given.q.val());
        self.room.next = self.size.q.val() - self.filled.q.val();
        self.ends_word.next = bit_cast::<21, 4>(self.left.val()) <= self.room.val();
        self.is_nothing.next = !self.left.val().any() && !self.filled.q.val().any();

        // The outputs, unless a phase says otherwise.
        self.up.ready.next = false;
        self.to_all.next = self.state.q.val() == State::EndPass;
        self.down.valid.next = false;
        self.down.data.next = self.up.data.val() >> (bit_cast::<6, 3>(self.given.q.val()) << 3);
        self.down.bytes.next = 0.into();
        self.down.last.next = true;
        self.order.push.next = false;
        self.order.lane.next = self.lane.q.val();
        self.order.length.next = 0.into();
        self.order.is_end.next = self.state.q.val() == State::End;
        self.order.cause.next = Cause::None;
        if self.refused.q.val() {
            self.order.cause.next = Cause::BadSettings;
        }

        // The phases.
        match self.state.q.val() {
            State::Cut => {
                self.down.bytes.next = self.room.val().get_bits::<4>(0);
                if self.ends_word.val() {
                    self.down.bytes.next = self.left.val();
                    self.down.last.next = self.up.last.val() || bit_cast::<21, 4>(self.left.val()) == self.room.val();
                }
                self.order.length.next = self.filled.q.val() + bit_cast::<21, 4>(self.down.bytes.val());
                self.down.valid.next = self.up.valid.val() && self.order.has_room.val() && !self.is_nothing.val();
                if self.up.valid.val() && self.order.has_room.val() && self.down.ready.val() {
                    self.up.ready.next = self.ends_word.val();
                    self.given.d.next = self.given.q.val() + self.down.bytes.val().get_bits::<3>(0);
                    self.filled.d.next = self.order.length.val();
                    if self.down.last.val() {
                        self.order.push.next = !self.is_counting.val() && !self.is_nothing.val();
                        self.filled.d.next = 0.into();
                        self.lane.d.next = (self.lane.q.val() + 1) & self.last_lane.val();
                    }
                    if self.ends_word.val() {
                        self.given.d.next = 0.into();
                    }
                    if self.ends_word.val() && self.up.last.val() {
                        self.lane.d.next = 0.into();
                        self.state.d.next = State::End;
                        if self.shares_table.val() {
                            self.state.d.next = State::EndPass;
                        }
                    }
                }
            }
            State::Idle => {
                self.size.d.next = self.slot_size.val();
                self.lane.d.next = 0.into();
                self.filled.d.next = 0.into();
                self.given.d.next = 0.into();
                if self.opens.val() && self.is_legal.val() && !self.refused.q.val() {
                    self.state.d.next = State::Cut;
                } else if self.opens.val() {
                    self.refused.d.next = true;
                    self.state.d.next = State::Discard;
                }
            }
            State::Discard => {
                self.up.ready.next = true;
                if self.up.valid.val() && self.up.last.val() {
                    self.has_counted.d.next = self.is_counting.val() || self.has_table.q.val();
                    if self.is_counting.val() {
                        self.state.d.next = State::Idle;
                    } else if self.has_table.q.val() {
                        self.state.d.next = State::EndPass;
                    } else {
                        self.state.d.next = State::End;
                    }
                }
            }
            State::EndPass => {
                self.down.valid.next = true;
                if self.down.ready.val() {
                    // No order is waiting during the first pass, so there is room for this one.
                    self.order.push.next = self.is_counting.val();
                    self.has_counted.d.next = self.is_counting.val();
                    self.has_table.d.next = self.is_counting.val();
                    self.state.d.next = State::End;
                    if self.is_counting.val() {
                        self.state.d.next = State::Idle;
                    }
                }
            }
            State::End => {
                if self.order.has_room.val() {
                    self.order.push.next = true;
                    self.refused.d.next = false;
                    self.state.d.next = State::Close;
                }
            }
            State::Close => {
                if self.order.closed.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = State::Idle;
            self.has_counted.d.next = false;
            self.refused.d.next = false;
            self.has_table.d.next = false;
        }
    }
}
