//! Huffman cores on several lanes. It is only wiring, and the adder that sums the lanes' counts.

use super::lane::EncoderLane;
use super::replay_buffer::ReplayBuffer;
use super::{Decoder, Encoder, SYMBOLS};
use crate::core::core_ports;
use crate::parts::{Cause, Optional, Sink, Source};
use crate::prefix_code::Builder;
use crate::slots::{DecoderFrame, EncoderFrame};
use crate::{Parameters, SlotBuild, Top};
use rust_hdl::prelude::*;

/// A Huffman encoder with lanes. With a shared table it takes each packet twice; with a table for each slot, once.
#[derive(LogicBlock, Default)]
pub struct SlotEncoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The plain bytes in a slot, up to the size that the core was built for. Sampled with a packet's first beat.
    pub cfg_slot_size: Signal<In, Bits<21>>,
    /// The plain bytes, eight a beat.
    pub s_axis: Sink<64, 8>,
    /// A record for each slot, eight bytes a beat.
    pub m_axis: Source<64, 8>,
    /// With the last beat out: 3 if the slot size was illegal, and otherwise 0.
    pub error: Signal<Out, Cause>,
    frame: EncoderFrame<8, 1>,
    /// For a table in each slot.
    replay_buffers: Vec<ReplayBuffer>,
    cores: Vec<Encoder>,
    /// For a shared table.
    lanes: Vec<EncoderLane>,
    builder: Optional<Builder>,
    all_counted: Signal<Local, Bit>,
    all_ready: Signal<Local, Bit>,
    sum: Signal<Local, Bits<32>>,
}

impl SlotEncoder {
    pub fn new(build: &Parameters, slots: &SlotBuild) -> Self {
        let (sharing, alone) = if slots.shares_table { (slots.lanes, 0) } else { (0, slots.lanes) };
        Self {
            // A rare symbol of a shared table has 24 bits. A slot's own table never needs more than 8 on average.
            frame: EncoderFrame::new(slots, if slots.shares_table { 24 } else { 9 }),
            replay_buffers: (0..alone).map(|_| ReplayBuffer::new(slots.slot_bits as usize)).collect(),
            cores: (0..alone).map(|_| Encoder::new(build)).collect(),
            lanes: (0..sharing).map(|lane| EncoderLane::new(true, lane == 0, build.fifo_depth)).collect(),
            builder: Optional::new(slots.shares_table, || Builder::new(SYMBOLS)),
            ..Self::default()
        }
    }
}

impl Logic for SlotEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, frame);
        self.frame.reset.next = self.reset.val();
        self.frame.slot_size.next = self.cfg_slot_size.val();
        self.frame.is_legal.next = true;
        self.error.next = self.frame.error.val();
        Sink::<64, 8>::link(&mut self.s_axis, &mut self.frame.s_axis);
        Source::<64, 8>::link(&mut self.m_axis, &mut self.frame.m_axis);

        // With a table for each slot, each lane is a whole encoder.
        for i in 0..self.cores.len() {
            self.replay_buffers[i].clock.next = self.clock.val();
            self.replay_buffers[i].reset.next = self.reset.val();
            self.cores[i].clock.next = self.clock.val();
            self.cores[i].reset.next = self.reset.val();
            Source::<8, 1>::join(&mut self.frame.feeds[i], &mut self.replay_buffers[i].up);
            Source::<8, 1>::join(&mut self.replay_buffers[i].down, &mut self.cores[i].s_axis);
            Source::<32, 4>::join(&mut self.cores[i].m_axis, &mut self.frame.results[i]);
        }

        // With a shared table, one builder sums the counts of all lanes.
        self.all_counted.next = true;
        self.all_ready.next = true;
        self.sum.next = 0.into();
        for i in 0..self.lanes.len() {
            self.all_counted.next = self.all_counted.val() && self.lanes[i].counted.val();
            self.all_ready.next = self.all_ready.val() && self.lanes[i].assigned.ready.val();
            self.sum.next = self.sum.val() + self.lanes[i].count.val();
        }
        for i in 0..self.builder.count() {
            self.builder[i].clock.next = self.clock.val();
            self.builder[i].reset.next = self.reset.val();
            self.builder[i].start.next = self.all_counted.val();
            self.builder[i].count.next = self.sum.val();
            self.builder[i].assigned.ready.next = self.all_ready.val();
        }

        // Its codes go to all lanes at once.
        for i in 0..self.lanes.len() {
            self.lanes[i].clock.next = self.clock.val();
            self.lanes[i].reset.next = self.reset.val();
            Source::<8, 1>::join(&mut self.frame.feeds[i], &mut self.lanes[i].up);
            Source::<32, 4>::join(&mut self.lanes[i].down, &mut self.frame.results[i]);
            self.lanes[i].fetches.next = self.builder[0].fetches.val();
            self.lanes[i].wanted.next = self.builder[0].wanted.val();
            self.lanes[i].assigned.symbol.next = self.builder[0].assigned.symbol.val();
            self.lanes[i].assigned.length.next = self.builder[0].assigned.length.val();
            self.lanes[i].assigned.code.next = self.builder[0].assigned.code.val();
            self.lanes[i].assigned.is_lone.next = self.builder[0].assigned.is_lone.val();
            self.lanes[i].assigned.last.next = self.builder[0].assigned.last.val();
            self.lanes[i].assigned.valid.next = self.builder[0].assigned.valid.val();
            self.lanes[i].assigns.next = self.builder[0].assigned.valid.val() && self.all_ready.val();
        }
    }
}

impl Top for SlotEncoder {
    core_ports!(cfg_slot_size);
}

/// A Huffman decoder with lanes.
#[derive(LogicBlock, Default)]
pub struct SlotDecoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The plain bytes in a slot, up to the size that the core was built for. Sampled with a packet's first beat.
    pub cfg_slot_size: Signal<In, Bits<21>>,
    /// A record for each slot, eight bytes a beat.
    pub s_axis: Sink<64, 8>,
    /// The plain bytes, eight a beat.
    pub m_axis: Source<64, 8>,
    /// Why the packet ended early, with its last output beat; 0 at other times.
    pub error: Signal<Out, Cause>,
    frame: DecoderFrame<8, 1>,
    cores: Vec<Decoder>,
}

impl SlotDecoder {
    pub fn new(slots: &SlotBuild) -> Self {
        Self {
            frame: DecoderFrame::new(slots),
            cores: (0..slots.lanes).map(|_| Decoder::new(true)).collect(),
            ..Self::default()
        }
    }
}

impl Logic for SlotDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, frame);
        self.frame.reset.next = self.reset.val();
        self.frame.slot_size.next = self.cfg_slot_size.val();
        self.frame.is_legal.next = true;
        self.error.next = self.frame.error.val();
        Sink::<64, 8>::link(&mut self.s_axis, &mut self.frame.s_axis);
        Source::<64, 8>::link(&mut self.m_axis, &mut self.frame.m_axis);
        for i in 0..self.cores.len() {
            self.cores[i].clock.next = self.clock.val();
            self.cores[i].reset.next = self.reset.val();
            self.cores[i].cfg_has_table.next = self.frame.has_tables[i].val();
            self.cores[i].cfg_has_limit.next = true;
            self.cores[i].cfg_limit.next = self.frame.limits[i].val();
            self.frame.causes[i].next = self.cores[i].error.val();
            Source::<32, 4>::join(&mut self.frame.feeds[i], &mut self.cores[i].s_axis);
            Source::<8, 1>::join(&mut self.cores[i].m_axis, &mut self.frame.results[i]);
        }
    }
}

impl Top for SlotDecoder {
    core_ports!(cfg_slot_size);
}
