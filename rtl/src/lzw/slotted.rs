//! LZW cores on several lanes. Each slot is a stream of its own. It is only wiring.

use super::dialect::{Dialect, HeldDialect, Settings, lzw_ports};
use super::legality::Legality;
use super::{Decoder, Encoder};
use crate::parts::{Cause, Sink, Source};
use crate::slots::{DecoderFrame, EncoderFrame};
use crate::{Build, Core, SlotBuild};
use rust_hdl::prelude::*;

/// LZW encoders side by side. Each slot of the input becomes a record with a stream of its own.
#[derive(LogicBlock, Default)]
pub struct SlotEncoder<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The form of LZW, sampled with a packet's first beat.
    pub cfg: Dialect,
    /// The plain bytes in a slot, sampled with a packet's first beat.
    pub cfg_slot_size: Signal<In, Bits<21>>,
    /// The input: plain bytes to an encoder, records to a decoder.
    pub s_axis: Sink<64, 8>,
    /// The output: records from an encoder, plain bytes from a decoder.
    pub m_axis: Source<64, 8>,
    /// With the last beat out: what was wrong with the packet.
    pub error: Signal<Out, Cause>,
    settings: Settings,
    legality: Legality,
    frame: EncoderFrame,
    cores: Vec<Encoder<W, N>>,
}

impl<const W: usize, const N: usize> SlotEncoder<W, N> {
    pub fn new(build: &Build, slots: &SlotBuild) -> Self {
        Self {
            legality: Legality::new(W, true),
            frame: EncoderFrame::new(slots, N),
            cores: (0..slots.lanes).map(|_| Encoder::new(build)).collect(),
            ..Self::default()
        }
    }
}

impl<const W: usize, const N: usize> Logic for SlotEncoder<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, frame);
        self.frame.reset.next = self.reset.val();
        self.frame.slot_size.next = self.cfg_slot_size.val();
        self.settings.opens.next = self.frame.opens.val();
        self.error.next = self.frame.error.val();
        Dialect::link(&mut self.cfg, &mut self.settings.cfg);
        Dialect::link(&mut self.cfg, &mut self.legality.cfg);
        self.frame.is_legal.next = self.legality.is_legal.val();
        Sink::<64, 8>::link(&mut self.s_axis, &mut self.frame.s_axis);
        Source::<64, 8>::link(&mut self.m_axis, &mut self.frame.m_axis);
        for i in 0..self.cores.len() {
            self.cores[i].clock.next = self.clock.val();
            self.cores[i].reset.next = self.reset.val();
            HeldDialect::join(&mut self.settings.held, &mut self.cores[i].cfg);
            Source::<8, 1>::join(&mut self.frame.feeds[i], &mut self.cores[i].s_axis);
            Source::<32, 4>::join(&mut self.cores[i].m_axis, &mut self.frame.results[i]);
        }
    }
}

impl<const W: usize, const N: usize> Core for SlotEncoder<W, N> {
    lzw_ports!("cfg_slot_size" => cfg_slot_size);
}

/// LZW decoders side by side, each on the records of its own slots.
#[derive(LogicBlock, Default)]
pub struct SlotDecoder<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The form of LZW, sampled with a packet's first beat.
    pub cfg: Dialect,
    /// The plain bytes in a slot, sampled with a packet's first beat.
    pub cfg_slot_size: Signal<In, Bits<21>>,
    /// The input: plain bytes to an encoder, records to a decoder.
    pub s_axis: Sink<64, 8>,
    /// The output: records from an encoder, plain bytes from a decoder.
    pub m_axis: Source<64, 8>,
    /// With the last beat out: what was wrong with the packet.
    pub error: Signal<Out, Cause>,
    settings: Settings,
    legality: Legality,
    frame: DecoderFrame,
    cores: Vec<Decoder<W, N>>,
}

impl<const W: usize, const N: usize> SlotDecoder<W, N> {
    pub fn new(slots: &SlotBuild) -> Self {
        Self {
            legality: Legality::new(W, true),
            frame: DecoderFrame::new(slots),
            cores: (0..slots.lanes).map(|_| Decoder::new(true)).collect(),
            ..Self::default()
        }
    }
}

impl<const W: usize, const N: usize> Logic for SlotDecoder<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, frame);
        self.frame.reset.next = self.reset.val();
        self.frame.slot_size.next = self.cfg_slot_size.val();
        self.settings.opens.next = self.frame.opens.val();
        self.error.next = self.frame.error.val();
        Dialect::link(&mut self.cfg, &mut self.settings.cfg);
        Dialect::link(&mut self.cfg, &mut self.legality.cfg);
        self.frame.is_legal.next = self.legality.is_legal.val();
        Sink::<64, 8>::link(&mut self.s_axis, &mut self.frame.s_axis);
        Source::<64, 8>::link(&mut self.m_axis, &mut self.frame.m_axis);
        for i in 0..self.cores.len() {
            self.cores[i].clock.next = self.clock.val();
            self.cores[i].reset.next = self.reset.val();
            HeldDialect::join(&mut self.settings.held, &mut self.cores[i].cfg);
            self.cores[i].cfg_has_limit.next = true;
            self.cores[i].cfg_limit.next = self.frame.limits[i].val();
            self.frame.causes[i].next = self.cores[i].error.val();
            Source::<32, 4>::join(&mut self.frame.feeds[i], &mut self.cores[i].s_axis);
            Source::<8, 1>::join(&mut self.cores[i].m_axis, &mut self.frame.results[i]);
        }
    }
}

impl<const W: usize, const N: usize> Core for SlotDecoder<W, N> {
    lzw_ports!("cfg_slot_size" => cfg_slot_size);
}
