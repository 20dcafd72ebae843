//! A frame is everything of a core with lanes but the lanes' own cores. It is only wiring.

use super::buffers::{SlotBuffers, each};
use super::collector::Collector;
use super::decoder_dispatcher::DecoderDispatcher;
use super::encoder_dispatcher::EncoderDispatcher;
use super::ports::{OrderSource, SlotReader, WordSource};
use super::word_intake::WordIntake;
use crate::SlotBuild;
use crate::parts::{Cause, Sink, Source};
use rust_hdl::prelude::*;

/// Cuts a packet into slots for the lanes' encoders, and makes a record of each result.
#[derive(LogicBlock, Default)]
pub struct EncoderFrame {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The plain bytes in a slot, sampled with `opens`.
    pub slot_size: Signal<In, Bits<21>>,
    /// The settings of the lanes' cores are legal. It is sampled with `opens`.
    pub is_legal: Signal<In, Bit>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<Out, Bit>,
    /// The plain bytes, eight a beat.
    pub s_axis: Sink<64, 8>,
    /// A record for each slot, eight bytes a beat.
    pub m_axis: Source<64, 8>,
    /// To each lane's core: a packet for each slot.
    pub feeds: Vec<Source<8, 1>>,
    /// From each lane's core: a packet for each slot.
    pub results: Vec<Sink<32, 4>>,
    /// With the last output beat, whether the settings were illegal; 0 at other times.
    pub error: Signal<Out, Cause>,
    intake: WordIntake,
    dispatcher: EncoderDispatcher,
    buffers: SlotBuffers<8, 1, 32, 4>,
    collector: Collector,
}

impl EncoderFrame {
    /// For cores that write at most `bits_per_byte` for a byte, and a header of at most 256 bytes.
    pub fn new(slots: &SlotBuild, bits_per_byte: usize) -> Self {
        Self {
            feeds: each(slots.lanes),
            results: each(slots.lanes),
            intake: WordIntake::new(slots.slot_bits),
            dispatcher: EncoderDispatcher::new(slots.lanes, slots.shares_table),
            buffers: SlotBuffers::new(slots, false, (bits_per_byte << slots.slot_bits) / 8 + 256),
            collector: Collector::new(true),
            ..Self::default()
        }
    }
}

impl Logic for EncoderFrame {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, dispatcher, buffers, collector);
        self.intake.reset.next = self.reset.val();
        self.dispatcher.reset.next = self.reset.val();
        self.buffers.reset.next = self.reset.val();
        self.collector.reset.next = self.reset.val();

        // The start of a packet.
        self.intake.idle.next = self.dispatcher.idle.val();
        self.intake.lane_ready.next = self.feeds[0].tready.val();
        self.opens.next = self.intake.opens.val();
        self.dispatcher.opens.next = self.intake.opens.val();
        self.dispatcher.slot_size.next = self.slot_size.val();
        self.intake.slot_size.next = self.slot_size.val();
        self.dispatcher.is_legal.next = self.is_legal.val() && self.intake.has_legal_size.val();

        // From the input to the lanes.
        Sink::<64, 8>::link(&mut self.s_axis, &mut self.intake.up);
        WordSource::join(&mut self.intake.down, &mut self.dispatcher.up);
        WordSource::join(&mut self.dispatcher.down, &mut self.buffers.up);
        self.buffers.lane.next = self.dispatcher.order.lane.val();
        self.buffers.to_all.next = self.dispatcher.to_all.val();
        for i in 0..self.feeds.len() {
            Source::<8, 1>::link(&mut self.feeds[i], &mut self.buffers.feeds[i]);
            Sink::<32, 4>::link(&mut self.results[i], &mut self.buffers.results[i]);
            self.buffers.causes[i].next = Cause::None;
        }

        // From the lanes to the output.
        OrderSource::join(&mut self.dispatcher.order, &mut self.collector.order);
        SlotReader::join(&mut self.collector.slot, &mut self.buffers.slot);
        Source::<64, 8>::link(&mut self.m_axis, &mut self.collector.down);
        self.error.next = self.collector.error.val();
        self.collector.input_valid.next = self.s_axis.tvalid.val();
        self.collector.input_ready.next = self.s_axis.tready.val();
    }
}

/// Deals a packet's records to the lanes' decoders, and joins their results in order.
#[derive(LogicBlock, Default)]
pub struct DecoderFrame {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The plain bytes in a slot, sampled with `opens`.
    pub slot_size: Signal<In, Bits<21>>,
    /// The settings of the lanes' cores are legal. It is sampled with `opens`.
    pub is_legal: Signal<In, Bit>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<Out, Bit>,
    /// A record for each slot, eight bytes a beat.
    pub s_axis: Sink<64, 8>,
    /// The plain bytes, eight a beat.
    pub m_axis: Source<64, 8>,
    /// To each lane's core: a packet for each slot.
    pub feeds: Vec<Source<32, 4>>,
    /// From each lane's core: a packet for each slot.
    pub results: Vec<Sink<8, 1>>,
    /// For each lane: the plain bytes of its slot, from the first beat that its core is offered to the last.
    pub limits: Vec<Signal<Out, Bits<32>>>,
    /// For each lane: its slot begins with a table. It holds as long as `limits`.
    pub has_tables: Vec<Signal<Out, Bit>>,
    /// Each core's error, with the last beat of its packet.
    pub causes: Vec<Signal<In, Cause>>,
    /// Why the packet ended early, with its last output beat; 0 at other times.
    pub error: Signal<Out, Cause>,
    intake: WordIntake,
    dispatcher: DecoderDispatcher,
    buffers: SlotBuffers<32, 4, 8, 1>,
    collector: Collector,
}

impl DecoderFrame {
    pub fn new(slots: &SlotBuild) -> Self {
        Self {
            feeds: each(slots.lanes),
            results: each(slots.lanes),
            limits: each(slots.lanes),
            has_tables: each(slots.lanes),
            causes: each(slots.lanes),
            intake: WordIntake::new(slots.slot_bits),
            dispatcher: DecoderDispatcher::new(slots.lanes, slots.shares_table),
            buffers: SlotBuffers::new(slots, true, 2 << slots.slot_bits),
            collector: Collector::new(false),
            ..Self::default()
        }
    }
}

impl Logic for DecoderFrame {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, dispatcher, buffers, collector);
        self.intake.reset.next = self.reset.val();
        self.dispatcher.reset.next = self.reset.val();
        self.buffers.reset.next = self.reset.val();
        self.collector.reset.next = self.reset.val();

        // The start of a packet.
        self.intake.idle.next = self.dispatcher.idle.val();
        self.intake.lane_ready.next = self.feeds[0].tready.val();
        self.opens.next = self.intake.opens.val();
        self.dispatcher.opens.next = self.intake.opens.val();
        self.dispatcher.slot_size.next = self.slot_size.val();
        self.intake.slot_size.next = self.slot_size.val();
        self.dispatcher.is_legal.next = self.is_legal.val() && self.intake.has_legal_size.val();

        // From the input to the lanes.
        Sink::<64, 8>::link(&mut self.s_axis, &mut self.intake.up);
        WordSource::join(&mut self.intake.down, &mut self.dispatcher.up);
        WordSource::join(&mut self.dispatcher.down, &mut self.buffers.up);
        self.buffers.lane.next = self.dispatcher.order.lane.val();
        self.buffers.to_all.next = self.dispatcher.to_all.val();
        for i in 0..self.feeds.len() {
            Source::<32, 4>::link(&mut self.feeds[i], &mut self.buffers.feeds[i]);
            Sink::<8, 1>::link(&mut self.results[i], &mut self.buffers.results[i]);
            self.limits[i].next = self.buffers.settings[i].val().get_bits::<32>(0);
            self.has_tables[i].next = self.buffers.settings[i].val().get_bit(32);
            self.buffers.causes[i].next = self.causes[i].val();
        }

        // From the lanes to the output.
        OrderSource::join(&mut self.dispatcher.order, &mut self.collector.order);
        SlotReader::join(&mut self.collector.slot, &mut self.buffers.slot);
        Source::<64, 8>::link(&mut self.m_axis, &mut self.collector.down);
        self.error.next = self.collector.error.val();
        self.collector.input_valid.next = self.s_axis.tvalid.val();
        self.collector.input_ready.next = self.s_axis.tready.val();
    }
}
