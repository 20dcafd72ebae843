//! A decoder's dispatcher: deals each record's payload to a lane, a word a clock. A shared table is
//! the first record, and goes to every lane.

use super::ports::{OrderSource, WordSink, WordSource};
use super::record_parser::RecordParser;
use crate::parts::{Cause, Parameter};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits for a packet.
    Idle,
    /// Waits for the record parser to deal a record.
    Record,
    /// Tells the collector of each lane that got the payload.
    Announce,
    /// Throws away any more input, after a bad header or under illegal settings.
    Discard,
    /// Tells the collector that the packet has ended.
    End,
    /// Waits for the last beat to leave the core.
    Close,
}

/// Deals records to the lanes in turn, and tells the collector of each.
#[derive(LogicBlock, Default)]
pub struct DecoderDispatcher {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// A packet can begin in this cycle.
    pub idle: Signal<Out, Bit>,
    /// A packet begins, and `slot_size` is sampled at this clock edge.
    pub opens: Signal<In, Bit>,
    /// With `opens`: the most plain bytes that a record may claim.
    pub slot_size: Signal<In, Bits<21>>,
    /// With `opens`: the packet's settings are legal.
    pub is_legal: Signal<In, Bit>,
    /// The records, at best one word a clock.
    pub up: WordSink,
    /// A packet for each record, with no clock of latency: a word of settings, and then the payload.
    pub down: WordSource,
    /// The word of this cycle is for every lane. If not, it is for the lane that `order` shows.
    pub to_all: Signal<Out, Bit>,
    /// To the collector: an order after each packet that a lane gets, and one for the end.
    pub order: OrderSource,
    last_lane: Parameter<Bits<3>>,
    shares_table: Parameter<Bit>,
    record_parser: RecordParser,
    /// The phase of the packet.
    state: DFF<State>,
    /// The lane whose turn it is.
    lane: DFF<Bits<3>>,
    /// This record is the shared table.
    is_table: DFF<Bit>,
    /// The packet's last word has been taken.
    input_ended: DFF<Bit>,
    /// What was wrong with the records, if anything.
    cause: DFF<Cause>,
}

impl DecoderDispatcher {
    pub fn new(lanes: usize, shares_table: bool) -> Self {
        Self {
            last_lane: Parameter::of(lanes - 1),
            shares_table: Parameter::new(shares_table),
            record_parser: RecordParser::new(shares_table),
            ..Self::default()
        }
    }
}

impl Logic for DecoderDispatcher {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, lane, is_table, input_ended, cause);
        clock!(self, clock, record_parser);
        self.idle.next = self.state.q.val() == State::Idle;

        // The words go through the record parser.
        self.record_parser.reset.next = self.reset.val();
        self.record_parser.restart.next = self.idle.val();
        self.record_parser.slot_size.next = self.slot_size.val();
        self.record_parser.is_table.next = self.is_table.q.val();
        WordSink::link(&mut self.up, &mut self.record_parser.up);
        WordSource::link(&mut self.down, &mut self.record_parser.down);
        self.to_all.next = self.is_table.q.val();

        // The order.
        self.order.push.next = false;
        self.order.lane.next = self.lane.q.val();
        self.order.length.next = 0.into();
        self.order.is_end.next = self.state.q.val() == State::End;
        self.order.cause.next = self.cause.q.val();

        // The phases.
        self.record_parser.start.next = false;
        match self.state.q.val() {
            State::Record => {
                if self.record_parser.is_cut_short.val() {
                    self.cause.d.next = Cause::TooFewBytes;
                }
                if self.record_parser.error.val() != Cause::None {
                    self.cause.d.next = self.record_parser.error.val();
                    self.state.d.next = State::Discard;
                } else if self.record_parser.done.val() {
                    self.state.d.next = State::Announce;
                } else if self.record_parser.is_absent.val() {
                    self.state.d.next = State::End;
                }
            }
            State::Idle => {
                self.lane.d.next = 0.into();
                self.is_table.d.next = self.shares_table.val();
                self.input_ended.d.next = false;
                self.cause.d.next = Cause::None;
                if self.opens.val() && self.is_legal.val() {
                    self.record_parser.start.next = true;
                    self.state.d.next = State::Record;
                } else if self.opens.val() {
                    self.cause.d.next = Cause::BadSettings;
                    self.state.d.next = State::Discard;
                }
            }
            State::Announce => {
                if self.order.has_room.val() {
                    self.order.push.next = true;
                    self.lane.d.next = (self.lane.q.val() + 1) & self.last_lane.val();
                    if !self.is_table.q.val() || self.lane.q.val() == self.last_lane.val() {
                        self.is_table.d.next = false;
                        self.record_parser.start.next = !self.input_ended.q.val();
                        self.state.d.next = State::Record;
                        if self.input_ended.q.val() {
                            self.state.d.next = State::End;
                        }
                    }
                }
            }
            State::Discard => {
                self.up.ready.next = true;
                if self.input_ended.q.val() {
                    self.state.d.next = State::End;
                }
            }
            State::End => {
                if self.order.has_room.val() {
                    self.order.push.next = true;
                    self.state.d.next = State::Close;
                }
            }
            State::Close => {
                if self.order.closed.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }
        if self.up.valid.val() && self.up.ready.val() {
            self.input_ended.d.next = self.up.last.val();
        }

        if self.reset.val() {
            self.state.d.next = State::Idle;
        }
    }
}
