//! LZW cores on several lanes. Each slot, or each packet, is a stream of its own. It is only wiring.

use super::dialect::{Dialect, HeldDialect, Settings};
use super::legality::Legality;
use super::{Decoder, Encoder, StrideDecoder};
use crate::core::core_ports;
use crate::parts::{Cause, Optional, Sink, Source};
use crate::slots::{DecoderFrame, EncoderFrame};
use crate::{Dealing, Parameters, SlotBuild, Top};
use rust_hdl::prelude::*;

/// LZW encoders side by side. Each takes a slot of the input at a time, or a whole packet.
#[derive(LogicBlock, Default)]
pub struct SlotEncoder<const W: usize, const N: usize, const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The form of LZW, sampled with a packet's first beat.
    pub cfg: Dialect,
    /// The plain bytes in a slot, sampled with a packet's first beat.
    pub cfg_slot_size: Optional<Signal<In, Bits<21>>>,
    /// Plain bytes.
    pub s_axis: Sink<64, 8>,
    /// What the lanes make of them, in order.
    pub m_axis: Source<64, 8>,
    /// With the last beat out: what was wrong with the packet.
    pub error: Signal<Out, Cause>,
    settings: Optional<Settings>,
    legality: Optional<Legality>,
    /// For whole packets: the settings of each lane's next one.
    waiting: Vec<Settings>,
    frame: EncoderFrame<D, K>,
    cores: Vec<Encoder<W, N, D, K>>,
}

impl<const W: usize, const N: usize, const D: usize, const K: usize> SlotEncoder<W, N, D, K> {
    pub fn new(build: &Parameters, slots: &SlotBuild) -> Self {
        let has_slots = slots.dealing != Dealing::Packets;
        Self {
            cfg_slot_size: Optional::new(has_slots, Signal::default),
            settings: Optional::new(has_slots, Settings::default),
            legality: Optional::new(has_slots, || Legality::of_lanes(W, slots.dealing)),
            waiting: (0..slots.lanes).filter(|_| !has_slots).map(|_| Settings::default()).collect(),
            frame: EncoderFrame::new(slots, N),
            cores: (0..slots.lanes).map(|_| Encoder::new(build)).collect(),
            ..Self::default()
        }
    }
}

impl<const W: usize, const N: usize, const D: usize, const K: usize> Logic for SlotEncoder<W, N, D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, frame);
        self.frame.reset.next = self.reset.val();
        self.error.next = self.frame.error.val();
        Sink::<64, 8>::link(&mut self.s_axis, &mut self.frame.s_axis);
        Source::<64, 8>::link(&mut self.m_axis, &mut self.frame.m_axis);
        self.frame.slot_size.next = 0.into();
        self.frame.is_legal.next = false;
        for i in 0..self.settings.count() {
            self.settings[i].clock.next = self.clock.val();
            self.settings[i].opens.next = self.frame.opens.val();
            Dialect::link(&mut self.cfg, &mut self.settings[i].cfg);
            Dialect::link(&mut self.cfg, &mut self.legality[i].cfg);
            self.frame.slot_size.next = self.cfg_slot_size[i].val();
            self.frame.is_legal.next = self.legality[i].is_legal.val();
        }
        for i in 0..self.waiting.len() {
            self.waiting[i].clock.next = self.clock.val();
            self.waiting[i].opens.next = self.frame.samples.val().get_bit(i);
            Dialect::link(&mut self.cfg, &mut self.waiting[i].cfg);
            HeldDialect::join(&mut self.waiting[i].held, &mut self.cores[i].cfg);
            self.frame.causes[i].next = self.cores[i].error.val();
        }
        for i in 0..self.cores.len() {
            self.cores[i].clock.next = self.clock.val();
            self.cores[i].reset.next = self.reset.val();
            for j in 0..self.settings.count() {
                HeldDialect::join(&mut self.settings[j].held, &mut self.cores[i].cfg);
            }
            Source::<D, K>::join(&mut self.frame.feeds[i], &mut self.cores[i].s_axis);
            Source::<32, 4>::join(&mut self.cores[i].m_axis, &mut self.frame.results[i]);
        }
    }
}

impl<const W: usize, const N: usize, const D: usize, const K: usize> Top for SlotEncoder<W, N, D, K> {
    core_ports!(cfg, cfg_slot_size);
}

/// LZW decoders side by side. Each takes a slot's record at a time, or a whole packet.
#[derive(LogicBlock, Default)]
pub struct SlotDecoder<const W: usize, const N: usize, const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The form of LZW, sampled with a packet's first beat.
    pub cfg: Dialect,
    /// The plain bytes in a slot, sampled with a packet's first beat.
    pub cfg_slot_size: Optional<Signal<In, Bits<21>>>,
    /// The packet is to give exactly `cfg_limit` bytes: what follows is ignored, and fewer is an error.
    pub cfg_has_limit: Optional<Signal<In, Bit>>,
    /// That number of bytes. Both are sampled with a packet's first beat.
    pub cfg_limit: Optional<Signal<In, Bits<32>>>,
    /// Records, or whole streams.
    pub s_axis: Sink<64, 8>,
    /// Plain bytes, in order.
    pub m_axis: Source<64, 8>,
    /// With the last beat out: what was wrong with the packet.
    pub error: Signal<Out, Cause>,
    settings: Optional<Settings>,
    legality: Optional<Legality>,
    /// For whole packets: the settings of each lane's next one.
    waiting: Vec<Settings>,
    /// Whether that packet has a limit.
    has_limits: Vec<DFF<Bit>>,
    /// Its limit.
    limits: Vec<DFF<Bits<32>>>,
    frame: DecoderFrame<D, K>,
    cores: Vec<Decoder<W, N>>,
    stride_cores: Vec<StrideDecoder<W, N, D, K>>,
    /// The beat of each one-byte core in turn.
    symbol: Signal<Local, Bits<8>>,
    has_symbol: Signal<Local, Bits<1>>,
}

impl<const W: usize, const N: usize, const D: usize, const K: usize> SlotDecoder<W, N, D, K> {
    pub fn new(slots: &SlotBuild) -> Self {
        let has_slots = slots.dealing != Dealing::Packets;
        Self {
            cfg_slot_size: Optional::new(has_slots, Signal::default),
            settings: Optional::new(has_slots, Settings::default),
            legality: Optional::new(has_slots, || Legality::of_lanes(W, slots.dealing)),
            waiting: (0..slots.lanes).filter(|_| !has_slots).map(|_| Settings::default()).collect(),
            cfg_has_limit: Optional::new(!has_slots, Signal::default),
            cfg_limit: Optional::new(!has_slots, Signal::default),
            has_limits: (0..slots.lanes).filter(|_| !has_slots).map(|_| DFF::default()).collect(),
            limits: (0..slots.lanes).filter(|_| !has_slots).map(|_| DFF::default()).collect(),
            frame: DecoderFrame::new(slots),
            cores: (0..slots.lanes).filter(|_| K == 1).map(|_| Decoder::new(true, None)).collect(),
            stride_cores: (0..slots.lanes).filter(|_| K > 1).map(|_| StrideDecoder::new(None)).collect(),
            ..Self::default()
        }
    }
}

impl<const W: usize, const N: usize, const D: usize, const K: usize> Logic for SlotDecoder<W, N, D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, frame);
        self.frame.reset.next = self.reset.val();
        self.error.next = self.frame.error.val();
        Sink::<64, 8>::link(&mut self.s_axis, &mut self.frame.s_axis);
        Source::<64, 8>::link(&mut self.m_axis, &mut self.frame.m_axis);
        self.frame.slot_size.next = 0.into();
        self.frame.is_legal.next = false;
        for i in 0..self.settings.count() {
            self.settings[i].clock.next = self.clock.val();
            self.settings[i].opens.next = self.frame.opens.val();
            Dialect::link(&mut self.cfg, &mut self.settings[i].cfg);
            Dialect::link(&mut self.cfg, &mut self.legality[i].cfg);
            self.frame.slot_size.next = self.cfg_slot_size[i].val();
            self.frame.is_legal.next = self.legality[i].is_legal.val();
        }
        for i in 0..self.waiting.len() {
            self.waiting[i].clock.next = self.clock.val();
            self.waiting[i].opens.next = self.frame.samples.val().get_bit(i);
            Dialect::link(&mut self.cfg, &mut self.waiting[i].cfg);
            self.limits[i].clock.next = self.clock.val();
            self.limits[i].d.next = self.limits[i].q.val();
            self.has_limits[i].clock.next = self.clock.val();
            self.has_limits[i].d.next = self.has_limits[i].q.val();
            if self.waiting[i].opens.val() {
                self.limits[i].d.next = self.cfg_limit[0].val();
                self.has_limits[i].d.next = self.cfg_has_limit[0].val();
            }
        }

        // The lanes have one kind of core or the other.
        self.symbol.next = 0.into();
        self.has_symbol.next = 0.into();
        for i in 0..self.cores.len() {
            self.cores[i].clock.next = self.clock.val();
            self.cores[i].reset.next = self.reset.val();
            for j in 0..self.settings.count() {
                HeldDialect::join(&mut self.settings[j].held, &mut self.cores[i].cfg);
                self.cores[i].cfg_has_limit[0].next = true;
                self.cores[i].cfg_limit[0].next = self.frame.limits[i].val();
            }
            for j in 0..self.cfg_limit.count() {
                HeldDialect::join(&mut self.waiting[i].held, &mut self.cores[i].cfg);
                self.cores[i].cfg_has_limit[j].next = self.has_limits[i].q.val();
                self.cores[i].cfg_limit[j].next = self.limits[i].q.val();
            }
            self.frame.causes[i].next = self.cores[i].error.val();
            Source::<32, 4>::join(&mut self.frame.feeds[i], &mut self.cores[i].s_axis);
            self.symbol.next = self.cores[i].m_axis.tdata.val();
            self.has_symbol.next = self.cores[i].m_axis.tkeep.val();
            self.frame.results[i].tdata.next = bit_cast::<D, 8>(self.symbol.val());
            self.frame.results[i].tkeep.next = bit_cast::<K, 1>(self.has_symbol.val());
            self.frame.results[i].tlast.next = self.cores[i].m_axis.tlast.val();
            self.frame.results[i].tvalid.next = self.cores[i].m_axis.tvalid.val();
            self.cores[i].m_axis.tready.next = self.frame.results[i].tready.val();
        }
        for i in 0..self.stride_cores.len() {
            self.stride_cores[i].clock.next = self.clock.val();
            self.stride_cores[i].reset.next = self.reset.val();
            for j in 0..self.settings.count() {
                HeldDialect::join(&mut self.settings[j].held, &mut self.stride_cores[i].cfg);
                self.stride_cores[i].cfg_has_limit[0].next = true;
                self.stride_cores[i].cfg_limit[0].next = self.frame.limits[i].val();
            }
            for j in 0..self.cfg_limit.count() {
                HeldDialect::join(&mut self.waiting[i].held, &mut self.stride_cores[i].cfg);
                self.stride_cores[i].cfg_has_limit[j].next = self.has_limits[i].q.val();
                self.stride_cores[i].cfg_limit[j].next = self.limits[i].q.val();
            }
            self.frame.causes[i].next = self.stride_cores[i].error.val();
            Source::<32, 4>::join(&mut self.frame.feeds[i], &mut self.stride_cores[i].s_axis);
            Source::<D, K>::join(&mut self.stride_cores[i].m_axis, &mut self.frame.results[i]);
        }
    }
}

impl<const W: usize, const N: usize, const D: usize, const K: usize> Top for SlotDecoder<W, N, D, K> {
    core_ports!(cfg, cfg_slot_size, cfg_has_limit, cfg_limit);
}
