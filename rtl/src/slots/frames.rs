//! A frame is everything of a core with lanes but the lanes' own cores. It is only wiring.
//!
//! The two are twins. They differ in their dispatcher, and rust-hdl cannot choose the type of a child.

use super::buffers::{SlotBuffers, each};
use super::collector::Collector;
use super::dealer::Dealer;
use super::decoder_dispatcher::DecoderDispatcher;
use super::encoder_dispatcher::EncoderDispatcher;
use super::gatherer::Gatherer;
use super::ports::{OrderSource, SlotReader, WordSource};
use super::word_intake::WordIntake;
use crate::parts::{Cause, Optional, Sink, Source};
use crate::{Dealing, SlotBuild};
use rust_hdl::prelude::*;

/// Cuts a packet into slots for the lanes' encoders, and makes a record of each result.
#[derive(LogicBlock, Default)]
pub struct EncoderFrame<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The plain bytes in a slot, sampled with `opens`.
    pub slot_size: Signal<In, Bits<21>>,
    /// The settings of the lanes' cores are legal. It is sampled with `opens`.
    pub is_legal: Signal<In, Bit>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<Out, Bit>,
    /// For whole packets, a bit for each lane: its registers are to sample the settings in this cycle.
    pub samples: Signal<Out, Bits<8>>,
    /// The plain bytes, eight a beat.
    pub s_axis: Sink<64, 8>,
    /// A record for each slot, eight bytes a beat.
    pub m_axis: Source<64, 8>,
    /// To each lane's core: a packet for each slot.
    pub feeds: Vec<Source<D, K>>,
    /// From each lane's core: a packet for each slot.
    pub results: Vec<Sink<32, 4>>,
    /// For whole packets: each core's error, with the last beat of its packet.
    pub causes: Vec<Signal<In, Cause>>,
    /// With the last output beat, whether the settings were illegal; 0 at other times.
    pub error: Signal<Out, Cause>,
    intake: Optional<WordIntake>,
    dispatcher: Optional<EncoderDispatcher>,
    buffers: SlotBuffers<D, K, 32, 4>,
    collector: Optional<Collector>,
    dealer: Optional<Dealer>,
    gatherer: Optional<Gatherer>,
}

impl<const D: usize, const K: usize> EncoderFrame<D, K> {
    /// For cores that write at most `bits_per_byte` for a byte, and a header of at most 256 bytes.
    pub fn new(slots: &SlotBuild, bits_per_byte: usize) -> Self {
        let has_slots = slots.dealing != Dealing::Packets;
        let capacity = if has_slots { (bits_per_byte << slots.slot_bits) / 8 + 256 } else { 1 << slots.slot_bits };
        Self {
            feeds: each(slots.lanes),
            results: each(slots.lanes),
            causes: each(if has_slots { 0 } else { slots.lanes }),
            intake: Optional::new(has_slots, || WordIntake::new(slots.slot_bits)),
            dispatcher: Optional::new(has_slots, || EncoderDispatcher::new(slots.lanes, slots.shares_table)),
            buffers: SlotBuffers::new(slots, false, capacity),
            collector: Optional::new(has_slots, || Collector::new(slots.dealing == Dealing::Records)),
            dealer: Optional::new(!has_slots, || Dealer::new(slots.lanes)),
            gatherer: Optional::new(!has_slots, || Gatherer::new(slots.lanes)),
            ..Self::default()
        }
    }
}

impl<const D: usize, const K: usize> Logic for EncoderFrame<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, buffers);
        self.buffers.reset.next = self.reset.val();
        for i in 0..self.feeds.len() {
            Source::<D, K>::link(&mut self.feeds[i], &mut self.buffers.feeds[i]);
            Sink::<32, 4>::link(&mut self.results[i], &mut self.buffers.results[i]);
            self.buffers.causes[i].next = Cause::None;
        }
        for i in 0..self.causes.len() {
            self.buffers.causes[i].next = self.causes[i].val();
        }
        self.opens.next = false;
        self.samples.next = 0.into();

        for i in 0..self.dispatcher.count() {
            self.intake[i].clock.next = self.clock.val();
            self.dispatcher[i].clock.next = self.clock.val();
            self.collector[i].clock.next = self.clock.val();
            self.intake[i].reset.next = self.reset.val();
            self.dispatcher[i].reset.next = self.reset.val();
            self.collector[i].reset.next = self.reset.val();

            // The start of a packet.
            self.intake[i].idle.next = self.dispatcher[i].idle.val();
            self.intake[i].lane_ready.next = self.feeds[0].tready.val();
            self.opens.next = self.intake[i].opens.val();
            self.dispatcher[i].opens.next = self.intake[i].opens.val();
            self.dispatcher[i].slot_size.next = self.slot_size.val();
            self.intake[i].slot_size.next = self.slot_size.val();
            self.dispatcher[i].is_legal.next = self.is_legal.val() && self.intake[i].has_legal_size.val();

            // From the input to the lanes.
            Sink::<64, 8>::link(&mut self.s_axis, &mut self.intake[i].up);
            WordSource::join(&mut self.intake[i].down, &mut self.dispatcher[i].up);
            WordSource::join(&mut self.dispatcher[i].down, &mut self.buffers.up);
            self.buffers.lane.next = self.dispatcher[i].order.lane.val();
            self.buffers.to_all.next = self.dispatcher[i].to_all.val();

            // From the lanes to the output.
            OrderSource::join(&mut self.dispatcher[i].order, &mut self.collector[i].order);
            SlotReader::join(&mut self.collector[i].slot, &mut self.buffers.slot);
            Source::<64, 8>::link(&mut self.m_axis, &mut self.collector[i].down);
            self.error.next = self.collector[i].error.val();
            self.collector[i].input_valid.next = self.s_axis.tvalid.val();
            self.collector[i].input_ready.next = self.s_axis.tready.val();
        }

        // Whole packets.
        for i in 0..self.dealer.count() {
            self.dealer[i].clock.next = self.clock.val();
            self.dealer[i].reset.next = self.reset.val();
            self.dealer[i].lane_ready.next = self.feeds[0].tready.val();
            self.dealer[i].moves.next = self.buffers.moves.val();
            self.dealer[i].lasts.next = self.buffers.lasts.val();
            self.samples.next = self.dealer[i].samples.val();
            Sink::<64, 8>::link(&mut self.s_axis, &mut self.dealer[i].up);
            WordSource::join(&mut self.dealer[i].down, &mut self.buffers.up);
            self.buffers.lane.next = self.dealer[i].lane.val();
            self.buffers.to_all.next = false;

            self.gatherer[i].clock.next = self.clock.val();
            self.gatherer[i].reset.next = self.reset.val();
            SlotReader::join(&mut self.gatherer[i].slot, &mut self.buffers.slot);
            Source::<64, 8>::link(&mut self.m_axis, &mut self.gatherer[i].down);
            self.error.next = self.gatherer[i].error.val();
            self.gatherer[i].input_valid.next = self.s_axis.tvalid.val();
            self.gatherer[i].input_ready.next = self.s_axis.tready.val();
        }
    }
}

/// Deals a packet's records to the lanes' decoders, and joins their results in order.
#[derive(LogicBlock, Default)]
pub struct DecoderFrame<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The plain bytes in a slot, sampled with `opens`.
    pub slot_size: Signal<In, Bits<21>>,
    /// The settings of the lanes' cores are legal. It is sampled with `opens`.
    pub is_legal: Signal<In, Bit>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<Out, Bit>,
    /// For whole packets, a bit for each lane: its registers are to sample the settings in this cycle.
    pub samples: Signal<Out, Bits<8>>,
    /// A record for each slot, eight bytes a beat.
    pub s_axis: Sink<64, 8>,
    /// The plain bytes, eight a beat.
    pub m_axis: Source<64, 8>,
    /// To each lane's core: a packet for each slot.
    pub feeds: Vec<Source<32, 4>>,
    /// From each lane's core: a packet for each slot.
    pub results: Vec<Sink<D, K>>,
    /// For each lane: the plain bytes of its slot, from the first beat that its core is offered to the last.
    pub limits: Vec<Signal<Out, Bits<32>>>,
    /// For each lane: its slot begins with a table. It holds as long as `limits`.
    pub has_tables: Vec<Signal<Out, Bit>>,
    /// Each core's error, with the last beat of its packet.
    pub causes: Vec<Signal<In, Cause>>,
    /// Why the packet ended early, with its last output beat; 0 at other times.
    pub error: Signal<Out, Cause>,
    intake: Optional<WordIntake>,
    dispatcher: Optional<DecoderDispatcher>,
    buffers: SlotBuffers<32, 4, D, K>,
    collector: Optional<Collector>,
    dealer: Optional<Dealer>,
    gatherer: Optional<Gatherer>,
}

impl<const D: usize, const K: usize> DecoderFrame<D, K> {
    pub fn new(slots: &SlotBuild) -> Self {
        let has_slots = slots.dealing != Dealing::Packets;
        Self {
            feeds: each(slots.lanes),
            results: each(slots.lanes),
            limits: each(slots.lanes),
            has_tables: each(slots.lanes),
            causes: each(slots.lanes),
            intake: Optional::new(has_slots, || WordIntake::new(slots.slot_bits)),
            dispatcher: Optional::new(has_slots, || DecoderDispatcher::new(slots.lanes, slots.shares_table)),
            buffers: SlotBuffers::new(slots, has_slots, if has_slots { 2 } else { 1 } << slots.slot_bits),
            collector: Optional::new(has_slots, || Collector::new(false)),
            dealer: Optional::new(!has_slots, || Dealer::new(slots.lanes)),
            gatherer: Optional::new(!has_slots, || Gatherer::new(slots.lanes)),
            ..Self::default()
        }
    }
}

impl<const D: usize, const K: usize> Logic for DecoderFrame<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, buffers);
        self.buffers.reset.next = self.reset.val();
        for i in 0..self.feeds.len() {
            Source::<32, 4>::link(&mut self.feeds[i], &mut self.buffers.feeds[i]);
            Sink::<D, K>::link(&mut self.results[i], &mut self.buffers.results[i]);
            self.limits[i].next = self.buffers.settings[i].val().get_bits::<32>(0);
            self.has_tables[i].next = self.buffers.settings[i].val().get_bit(32);
            self.buffers.causes[i].next = self.causes[i].val();
        }
        self.opens.next = false;
        self.samples.next = 0.into();

        for i in 0..self.dispatcher.count() {
            self.intake[i].clock.next = self.clock.val();
            self.dispatcher[i].clock.next = self.clock.val();
            self.collector[i].clock.next = self.clock.val();
            self.intake[i].reset.next = self.reset.val();
            self.dispatcher[i].reset.next = self.reset.val();
            self.collector[i].reset.next = self.reset.val();

            // The start of a packet.
            self.intake[i].idle.next = self.dispatcher[i].idle.val();
            self.intake[i].lane_ready.next = self.feeds[0].tready.val();
            self.opens.next = self.intake[i].opens.val();
            self.dispatcher[i].opens.next = self.intake[i].opens.val();
            self.dispatcher[i].slot_size.next = self.slot_size.val();
            self.intake[i].slot_size.next = self.slot_size.val();
            self.dispatcher[i].is_legal.next = self.is_legal.val() && self.intake[i].has_legal_size.val();

            // From the input to the lanes.
            Sink::<64, 8>::link(&mut self.s_axis, &mut self.intake[i].up);
            WordSource::join(&mut self.intake[i].down, &mut self.dispatcher[i].up);
            WordSource::join(&mut self.dispatcher[i].down, &mut self.buffers.up);
            self.buffers.lane.next = self.dispatcher[i].order.lane.val();
            self.buffers.to_all.next = self.dispatcher[i].to_all.val();

            // From the lanes to the output.
            OrderSource::join(&mut self.dispatcher[i].order, &mut self.collector[i].order);
            SlotReader::join(&mut self.collector[i].slot, &mut self.buffers.slot);
            Source::<64, 8>::link(&mut self.m_axis, &mut self.collector[i].down);
            self.error.next = self.collector[i].error.val();
            self.collector[i].input_valid.next = self.s_axis.tvalid.val();
            self.collector[i].input_ready.next = self.s_axis.tready.val();
        }

        // Whole packets.
        for i in 0..self.dealer.count() {
            self.dealer[i].clock.next = self.clock.val();
            self.dealer[i].reset.next = self.reset.val();
            self.dealer[i].lane_ready.next = self.feeds[0].tready.val();
            self.dealer[i].moves.next = self.buffers.moves.val();
            self.dealer[i].lasts.next = self.buffers.lasts.val();
            self.samples.next = self.dealer[i].samples.val();
            Sink::<64, 8>::link(&mut self.s_axis, &mut self.dealer[i].up);
            WordSource::join(&mut self.dealer[i].down, &mut self.buffers.up);
            self.buffers.lane.next = self.dealer[i].lane.val();
            self.buffers.to_all.next = false;

            self.gatherer[i].clock.next = self.clock.val();
            self.gatherer[i].reset.next = self.reset.val();
            SlotReader::join(&mut self.gatherer[i].slot, &mut self.buffers.slot);
            Source::<64, 8>::link(&mut self.m_axis, &mut self.gatherer[i].down);
            self.error.next = self.gatherer[i].error.val();
            self.gatherer[i].input_valid.next = self.s_axis.tvalid.val();
            self.gatherer[i].input_ready.next = self.s_axis.tready.val();
        }
    }
}
