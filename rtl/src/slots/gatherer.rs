//! Takes whole packets from the lanes in turn, a word a clock.
//!
//! It does not wait for a packet to be complete. So one that is larger than its lane's buffers only holds the others up.

use super::collector::FrameActivity;
use super::ports::SlotReader;
use crate::parts::{Cause, Parameter, RegisterSlice, Source};
use rust_hdl::prelude::*;

/// Gives the lanes' packets out in the order in which they came, each with its own error.
#[derive(LogicBlock, Default)]
pub struct Gatherer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// To the lanes' output buffers.
    pub slot: SlotReader,
    /// The core's output, eight bytes a beat.
    pub down: Source<64, 8>,
    /// What was wrong with the packet, with its last beat; 0 at other times.
    pub error: Signal<Out, Cause>,
    /// The core's input offers a beat in this cycle. It only tells what the cycle is spent on.
    pub input_valid: Signal<In, Bit>,
    /// The core's input can take a beat in this cycle. It only tells what the cycle is spent on.
    pub input_ready: Signal<In, Bit>,
    last_lane: Parameter<Bits<3>>,
    /// A beat's error travels in the two bits above its `tkeep`.
    slice: RegisterSlice<64, 10>,
    /// The lane whose turn it is.
    lane: DFF<Bits<3>>,
    keep: Signal<Local, Bits<10>>,
    activity: Signal<Local, FrameActivity>,
}

impl Gatherer {
    pub fn new(lanes: usize) -> Self {
        Self { last_lane: Parameter::of(lanes - 1), ..Self::default() }
    }
}

impl Logic for Gatherer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, lane);
        clock!(self, clock, slice);
        self.slice.reset.next = self.reset.val();
        self.slot.selects.next = true;
        self.slot.lane.next = self.lane.q.val();
        self.slot.ready.next = self.slice.up.tready.val();
        self.slice.up.tdata.next = self.slot.data.val();
        self.keep.next = bit_cast::<10, 8>(!(!bits::<8>(0) << self.slot.bytes.val()));
        self.slice.up.tkeep.next = self.keep.val();
        self.slice.up.tlast.next = self.slot.last.val();
        self.slice.up.tvalid.next = self.slot.valid.val();
        if self.slot.last.val() {
            self.slice.up.tkeep.next = self.keep.val() | (bit_cast::<10, 2>(self.slot.cause.val()) << 8);
        }
        if self.slot.valid.val() && self.slot.ready.val() && self.slot.last.val() {
            self.lane.d.next = (self.lane.q.val() + 1) & self.last_lane.val();
        }
        if self.reset.val() {
            self.lane.d.next = 0.into();
        }

        self.down.tdata.next = self.slice.down.tdata.val();
        self.down.tkeep.next = self.slice.down.tkeep.val().get_bits::<8>(0);
        self.down.tlast.next = self.slice.down.tlast.val();
        self.down.tvalid.next = self.slice.down.tvalid.val();
        self.slice.down.tready.next = self.down.tready.val();
        self.error.next = Cause::None;
        if self.down.tvalid.val() {
            match self.slice.down.tkeep.val().get_bits::<2>(8).index() {
                0 => self.error.next = Cause::None,
                1 => self.error.next = Cause::UndefinedCode,
                2 => self.error.next = Cause::TooFewBytes,
                _ => self.error.next = Cause::BadSettings,
            }
        }

        // What the cycle is spent on.
        if self.down.tvalid.val() && !self.down.tready.val() {
            self.activity.next = FrameActivity::WaitingOnOutput;
        } else if self.down.tvalid.val() {
            self.activity.next = FrameActivity::Collect;
        } else if !self.input_ready.val() {
            self.activity.next = FrameActivity::WaitingOnLanes;
        } else if self.input_valid.val() {
            self.activity.next = FrameActivity::Dispatch;
        } else {
            self.activity.next = FrameActivity::WaitingOnInput;
        }
    }
}
