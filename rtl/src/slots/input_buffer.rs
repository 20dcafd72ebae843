//! A lane's input: buffers a slot or two, and gives them to the core in beats of `K` bytes.

use super::ports::WordSink;
use super::queue::Queue;
use crate::parts::{Parameter, Source};
use rust_hdl::prelude::*;

/// Queues a lane's slots, and cuts their words into beats for its core.
#[derive(LogicBlock, Default)]
pub struct InputBuffer<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// A packet for each slot, at best one word a clock.
    pub up: WordSink,
    /// The same packets for the core, at best two cycles later and one beat a clock.
    pub down: Source<D, K>,
    /// In a decoder, each packet starts with a word of settings. It shows here from the core's first beat to its
    /// last.
    pub settings: Signal<Out, Bits<33>>,
    has_settings: Parameter<Bit>,
    beat_bytes: Parameter<Bits<4>>,
    queue: Queue,
    /// The packet's word of settings has been taken.
    in_packet: DFF<Bit>,
    /// That word.
    held_settings: DFF<Bits<33>>,
    /// Bytes of the oldest word that have gone.
    given: DFF<Bits<3>>,
    left: Signal<Local, Bits<4>>,
}

impl<const D: usize, const K: usize> InputBuffer<D, K> {
    pub fn new(slot_bits: u32, has_settings: bool, is_registered: bool) -> Self {
        let queue = Queue::new(if is_registered { 1 } else { 2 } << slot_bits, is_registered);
        let (has_settings, beat_bytes) = (Parameter::new(has_settings), Parameter::of(K));
        Self { has_settings, beat_bytes, queue, ..Self::default() }
    }
}

impl<const D: usize, const K: usize> Logic for InputBuffer<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_packet, held_settings, given);
        clock!(self, clock, queue);
        self.queue.reset.next = self.reset.val();
        WordSink::link(&mut self.up, &mut self.queue.up);
        self.settings.next = self.held_settings.q.val();

        // The next beat of the oldest word.
        self.left.next = self.queue.down.bytes.val() - bit_cast::<4, 3>(self.given.q.val());
        self.down.tdata.next =
            (self.queue.down.data.val() >> (bit_cast::<6, 3>(self.given.q.val()) << 3)).get_bits::<D>(0);
        self.down.tkeep.next = !(!bits::<K>(0) << self.left.val());
        self.down.tlast.next = self.queue.down.last.val() && self.left.val() <= self.beat_bytes.val();

        // A word of settings is kept; any other goes to the core.
        self.down.tvalid.next = false;
        self.queue.down.ready.next = false;
        if self.queue.down.valid.val() {
            if self.has_settings.val() && !self.in_packet.q.val() {
                self.held_settings.d.next = self.queue.down.data.val().get_bits::<33>(0);
                self.queue.down.ready.next = true;
                self.in_packet.d.next = true;
            } else {
                self.down.tvalid.next = true;
                if self.down.tready.val() && self.left.val() <= self.beat_bytes.val() {
                    self.queue.down.ready.next = true;
                    self.given.d.next = 0.into();
                    self.in_packet.d.next = !self.queue.down.last.val();
                } else if self.down.tready.val() {
                    self.given.d.next = self.given.q.val() + self.beat_bytes.val().get_bits::<3>(0);
                }
            }
        }
        if self.reset.val() {
            self.in_packet.d.next = false;
            self.given.d.next = 0.into();
        }
    }
}
