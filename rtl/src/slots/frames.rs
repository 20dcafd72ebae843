//! A frame is everything of a core with lanes but the lanes' own cores. It is little more than wiring.

use super::collector::Collector;
use super::cutter::Cutter;
use super::feeder::Feeder;
use super::gatherer::Gatherer;
use super::ports::{OrderSource, WordSource};
use super::sifter::Sifter;
use crate::SlotBuild;
use crate::parts::{Cause, Intake, Optional, Sink, Source};
use rust_hdl::prelude::*;

pub type EncoderFrame = Frame<8, 1, 32, 4>;
pub type DecoderFrame = Frame<32, 4, 8, 1>;

/// The parameters are the data and keep widths of a lane's input, and then of its output.
#[derive(LogicBlock, Default)]
pub struct Frame<const DI: usize, const KI: usize, const DO: usize, const KO: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub slot_size: Signal<In, Bits<21>>,
    pub opens: Signal<Out, Bit>,
    pub s_axis: Sink<64, 8>,
    pub m_axis: Source<64, 8>,
    pub error: Signal<Out, Cause>,
    /// To and from each lane's core.
    pub feeds: Vec<Source<DI, KI>>,
    pub results: Vec<Sink<DO, KO>>,
    /// Only a decoder has these: the settings of each lane's slot, and its core's `error`.
    pub limits: Vec<Signal<Out, Bits<32>>>,
    pub has_tables: Vec<Signal<Out, Bit>>,
    pub causes: Vec<Signal<In, Cause>>,
    intake: Intake<64, 8>,
    cutter: Optional<Cutter>,
    sifter: Optional<Sifter>,
    feeders: Vec<Feeder<DI, KI>>,
    gatherers: Vec<Gatherer<DO, KO>>,
    collector: Collector,
    /// The lanes have cleared their memories since reset. They are alike, so the first tells.
    awake: DFF<Bit>,
    bytes_in: Signal<Local, Bits<4>>,
    /// What the dispatcher deals.
    data: Signal<Local, Bits<64>>,
    bytes: Signal<Local, Bits<4>>,
    is_last: Signal<Local, Bit>,
    deals: Signal<Local, Bit>,
    to_all: Signal<Local, Bit>,
    lane: Signal<Local, Bits<3>>,
    has_room: Signal<Local, Bit>,
}

fn each<T: Default>(lanes: usize) -> Vec<T> {
    (0..lanes).map(|_| T::default()).collect()
}

impl<const DI: usize, const KI: usize, const DO: usize, const KO: usize> Frame<DI, KI, DO, KO> {
    /// No slot may come out longer than `capacity` bytes.
    fn build(slots: &SlotBuild, is_encoder: bool, capacity: usize) -> Self {
        let &SlotBuild { lanes, slot_bits, shares_table } = slots;
        let decoders = if is_encoder { 0 } else { lanes };
        Self {
            feeds: each(lanes),
            results: each(lanes),
            limits: each(decoders),
            has_tables: each(decoders),
            causes: each(decoders),
            cutter: Optional::new(is_encoder, || Cutter::new(lanes, shares_table)),
            sifter: Optional::new(!is_encoder, || Sifter::new(lanes, shares_table)),
            feeders: (0..lanes).map(|_| Feeder::new(slot_bits, !is_encoder)).collect(),
            gatherers: (0..lanes).map(|_| Gatherer::new(capacity)).collect(),
            collector: Collector::new(lanes, is_encoder),
            ..Self::default()
        }
    }
}

impl EncoderFrame {
    /// For cores that write at most `bits_per_byte` for a byte, and a header of at most 256 bytes.
    pub fn new(slots: &SlotBuild, bits_per_byte: usize) -> Self {
        Self::build(slots, true, (bits_per_byte << slots.slot_bits) / 8 + 256)
    }
}

impl DecoderFrame {
    pub fn new(slots: &SlotBuild) -> Self {
        Self::build(slots, false, 2 << slots.slot_bits)
    }
}

impl<const DI: usize, const KI: usize, const DO: usize, const KO: usize> Logic for Frame<DI, KI, DO, KO> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, awake);
        clock!(self, clock, intake, collector);
        self.awake.d.next = !self.reset.val() && (self.awake.q.val() || self.feeds[0].tready.val());
        self.intake.reset.next = self.reset.val();
        self.collector.reset.next = self.reset.val();
        Sink::<64, 8>::link(&mut self.s_axis, &mut self.intake.up);
        Source::<64, 8>::link(&mut self.m_axis, &mut self.collector.down);
        self.opens.next = self.intake.opens.val();
        self.error.next = self.collector.error.val();
        self.collector.input_valid.next = self.s_axis.tvalid.val();
        self.collector.input_ready.next = self.s_axis.tready.val();
        self.bytes_in.next = 0.into();
        for i in 0..8_usize {
            if self.intake.down.tkeep.val().get_bit(i) {
                self.bytes_in.next = (i + 1).to_bits();
            }
        }

        for i in 0..self.cutter.count() {
            self.cutter[i].clock.next = self.clock.val();
            self.cutter[i].reset.next = self.reset.val();
            self.cutter[i].opens.next = self.opens.val();
            self.cutter[i].slot_size.next = self.slot_size.val();
            self.intake.idle.next = self.awake.q.val() && self.cutter[i].idle.val();
            self.cutter[i].up.data.next = self.intake.down.tdata.val();
            self.cutter[i].up.bytes.next = self.bytes_in.val();
            self.cutter[i].up.last.next = self.intake.down.tlast.val();
            self.cutter[i].up.valid.next = self.intake.down.tvalid.val();
            self.intake.down.tready.next = self.cutter[i].up.ready.val();
            self.data.next = self.cutter[i].down.data.val();
            self.bytes.next = self.cutter[i].down.bytes.val();
            self.is_last.next = self.cutter[i].down.last.val();
            self.deals.next = self.cutter[i].down.valid.val();
            self.to_all.next = self.cutter[i].to_all.val();
            self.lane.next = self.cutter[i].order.lane.val();
            self.cutter[i].down.ready.next = self.has_room.val();
            OrderSource::join(&mut self.cutter[i].order, &mut self.collector.order);
        }
        for i in 0..self.sifter.count() {
            self.sifter[i].clock.next = self.clock.val();
            self.sifter[i].reset.next = self.reset.val();
            self.sifter[i].opens.next = self.opens.val();
            self.sifter[i].slot_size.next = self.slot_size.val();
            self.intake.idle.next = self.awake.q.val() && self.sifter[i].idle.val();
            self.sifter[i].up.data.next = self.intake.down.tdata.val();
            self.sifter[i].up.bytes.next = self.bytes_in.val();
            self.sifter[i].up.last.next = self.intake.down.tlast.val();
            self.sifter[i].up.valid.next = self.intake.down.tvalid.val();
            self.intake.down.tready.next = self.sifter[i].up.ready.val();
            self.data.next = self.sifter[i].down.data.val();
            self.bytes.next = self.sifter[i].down.bytes.val();
            self.is_last.next = self.sifter[i].down.last.val();
            self.deals.next = self.sifter[i].down.valid.val();
            self.to_all.next = self.sifter[i].to_all.val();
            self.lane.next = self.sifter[i].order.lane.val();
            self.sifter[i].down.ready.next = self.has_room.val();
            OrderSource::join(&mut self.sifter[i].order, &mut self.collector.order);
        }

        self.has_room.next = true;
        for i in 0..self.feeders.len() {
            if self.to_all.val() || self.lane.val() == i.to_bits::<3>() {
                self.has_room.next = self.has_room.val() && self.feeders[i].up.ready.val();
            }
        }
        for i in 0..self.feeders.len() {
            self.feeders[i].clock.next = self.clock.val();
            self.feeders[i].reset.next = self.reset.val();
            self.feeders[i].up.valid.next =
                self.deals.val() && self.has_room.val() && (self.to_all.val() || self.lane.val() == i.to_bits::<3>());
            self.feeders[i].up.data.next = self.data.val();
            self.feeders[i].up.bytes.next = self.bytes.val();
            self.feeders[i].up.last.next = self.is_last.val();
            Source::<DI, KI>::link(&mut self.feeds[i], &mut self.feeders[i].down);

            self.gatherers[i].clock.next = self.clock.val();
            self.gatherers[i].reset.next = self.reset.val();
            self.gatherers[i].cause.next = Cause::None;
            Sink::<DO, KO>::link(&mut self.results[i], &mut self.gatherers[i].up);
            WordSource::join(&mut self.gatherers[i].down, &mut self.collector.lanes[i]);
            self.collector.has_receipts[i].next = self.gatherers[i].has_receipt.val();
            self.collector.receipts[i].next = self.gatherers[i].receipt.val();
        }
        for i in 0..self.causes.len() {
            self.limits[i].next = self.feeders[i].settings.val().get_bits::<32>(0);
            self.has_tables[i].next = self.feeders[i].settings.val().get_bit(32);
            self.gatherers[i].cause.next = self.causes[i].val();
        }
    }
}
