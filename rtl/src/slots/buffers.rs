//! The slot buffers of all lanes, with the demultiplexer before them and the multiplexer after them.

use super::input_buffer::InputBuffer;
use super::output_buffer::OutputBuffer;
use super::ports::{SlotPort, WordSink};
use crate::SlotBuild;
use crate::parts::{Cause, Sink, Source};
use rust_hdl::prelude::*;

/// A buffer before and after each lane's core. The parameters are the data and keep widths of a
/// core's input, and then of its output.
#[derive(LogicBlock, Default)]
pub struct SlotBuffers<const DI: usize, const KI: usize, const DO: usize, const KO: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The dispatcher's words. One moves in a cycle in which every lane that it is for has room.
    pub up: WordSink,
    /// The lane that the word of this cycle is for.
    pub lane: Signal<In, Bits<3>>,
    /// The word of this cycle is for every lane.
    pub to_all: Signal<In, Bit>,
    /// To each lane's core: a packet for each slot.
    pub feeds: Vec<Source<DI, KI>>,
    /// For each lane of a decoder: the first word of the slot's packet, from the core's first beat to its last.
    pub settings: Vec<Signal<Out, Bits<33>>>,
    /// From each lane's core: a packet for each slot.
    pub results: Vec<Sink<DO, KO>>,
    /// Each core's error, with the last beat of its packet.
    pub causes: Vec<Signal<In, Cause>>,
    /// A bit for each lane: its core takes a beat in this cycle.
    pub moves: Signal<Out, Bits<8>>,
    /// A bit for each lane: the beat on offer to its core is a packet's last.
    pub lasts: Signal<Out, Bits<8>>,
    /// To the collector, which reads one lane at a time.
    pub slot: SlotPort,
    inputs: Vec<InputBuffer<DI, KI>>,
    outputs: Vec<OutputBuffer<DO, KO>>,
}

/// One port for each lane.
pub fn each<T: Default>(lanes: usize) -> Vec<T> {
    (0..lanes).map(|_| T::default()).collect()
}

impl<const DI: usize, const KI: usize, const DO: usize, const KO: usize> SlotBuffers<DI, KI, DO, KO> {
    /// No slot may come out longer than `capacity` bytes.
    pub fn new(slots: &SlotBuild, has_settings: bool, capacity: usize) -> Self {
        let &SlotBuild { lanes, slot_bits, is_registered, .. } = slots;
        Self {
            feeds: each(lanes),
            settings: each(lanes),
            results: each(lanes),
            causes: each(lanes),
            inputs: (0..lanes).map(|_| InputBuffer::new(slot_bits, has_settings, is_registered)).collect(),
            outputs: (0..lanes).map(|_| OutputBuffer::new(capacity, is_registered)).collect(),
            ..Self::default()
        }
    }
}

impl<const DI: usize, const KI: usize, const DO: usize, const KO: usize> Logic for SlotBuffers<DI, KI, DO, KO> {
    #[hdl_gen]
    fn update(&mut self) {
        // Each core between its two buffers.
        self.moves.next = 0.into();
        self.lasts.next = 0.into();
        for i in 0..self.inputs.len() {
            self.inputs[i].clock.next = self.clock.val();
            self.inputs[i].reset.next = self.reset.val();
            self.outputs[i].clock.next = self.clock.val();
            self.outputs[i].reset.next = self.reset.val();
            Source::<DI, KI>::link(&mut self.feeds[i], &mut self.inputs[i].down);
            self.settings[i].next = self.inputs[i].settings.val();
            Sink::<DO, KO>::link(&mut self.results[i], &mut self.outputs[i].up);
            self.outputs[i].cause.next = self.causes[i].val();
            self.moves.next =
                self.moves.val().replace_bit(i, self.inputs[i].down.tvalid.val() && self.feeds[i].tready.val());
            self.lasts.next = self.lasts.val().replace_bit(i, self.inputs[i].down.tlast.val());
        }

        // A word goes to one lane, or to all at once.
        self.up.ready.next = true;
        for i in 0..self.inputs.len() {
            if self.to_all.val() || self.lane.val() == i.to_bits::<3>() {
                self.up.ready.next = self.up.ready.val() && self.inputs[i].up.ready.val();
            }
        }
        for i in 0..self.inputs.len() {
            self.inputs[i].up.valid.next = self.up.valid.val()
                && self.up.ready.val()
                && (self.to_all.val() || self.lane.val() == i.to_bits::<3>());
            self.inputs[i].up.data.next = self.up.data.val();
            self.inputs[i].up.bytes.next = self.up.bytes.val();
            self.inputs[i].up.last.next = self.up.last.val();
        }

        // The collector sees the lane that it has chosen.
        self.slot.is_complete.next = false;
        self.slot.size.next = 0.into();
        self.slot.cause.next = 0.into();
        self.slot.data.next = 0.into();
        self.slot.bytes.next = 0.into();
        self.slot.last.next = false;
        self.slot.valid.next = false;
        for i in 0..self.outputs.len() {
            self.outputs[i].down.ready.next = false;
            if self.slot.selects.val() && self.slot.lane.val() == i.to_bits::<3>() {
                self.slot.is_complete.next = self.outputs[i].has_receipt.val();
                self.slot.size.next = self.outputs[i].receipt.val().get_bits::<24>(0);
                self.slot.cause.next = self.outputs[i].receipt.val().get_bits::<2>(24);
                self.slot.data.next = self.outputs[i].down.data.val();
                self.slot.bytes.next = self.outputs[i].down.bytes.val();
                self.slot.last.next = self.outputs[i].down.last.val();
                self.slot.valid.next = self.outputs[i].down.valid.val();
                self.outputs[i].down.ready.next = self.slot.ready.val();
            }
        }
    }
}
