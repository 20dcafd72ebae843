//! The linear Huffman encoder: one lane and its builder. It takes each packet twice.

use super::SYMBOLS;
use super::lane::EncoderLane;
use crate::core::core_ports;
use crate::parts::{Cause, Sink, Source};
use crate::prefix_code::{Assignments, Builder};
use crate::{Parameters, Top};
use rust_hdl::prelude::*;

/// A Huffman encoder: counts a packet, builds its code, and encodes it when it comes again.
#[derive(LogicBlock, Default)]
pub struct Encoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The plain bytes, one a beat. Each packet must come twice in a row.
    pub s_axis: Sink<8, 1>,
    /// The coded stream, four bytes a beat: one packet for each two that come in.
    pub m_axis: Source<32, 4>,
    /// 0 in every cycle: an encoder refuses no input.
    pub error: Signal<Out, Cause>,
    lane: EncoderLane,
    builder: Builder,
}

impl Encoder {
    pub fn new(build: &Parameters) -> Self {
        Self {
            lane: EncoderLane::new(false, true, build.fifo_depth),
            builder: Builder::new(SYMBOLS),
            ..Self::default()
        }
    }
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, lane, builder);
        self.lane.reset.next = self.reset.val();
        self.builder.reset.next = self.reset.val();
        self.error.next = Cause::None;
        Sink::<8, 1>::link(&mut self.s_axis, &mut self.lane.up);
        Source::<32, 4>::link(&mut self.m_axis, &mut self.lane.down);
        self.builder.start.next = self.lane.counted.val();
        self.lane.fetches.next = self.builder.fetches.val();
        self.lane.wanted.next = self.builder.wanted.val();
        self.builder.count.next = self.lane.count.val();
        Assignments::join(&mut self.builder.assigned, &mut self.lane.assigned);
        self.lane.assigns.next = self.builder.assigned.valid.val() && self.lane.assigned.ready.val();
    }
}

impl Top for Encoder {
    core_ports!();
}
