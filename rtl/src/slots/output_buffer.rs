//! A lane's output: gathers the core's beats into words, and holds whole slots until their turn.
//! A slot's size is known only at its end, and then goes into a queue of its own.

use super::ports::WordSource;
use super::queue::Queue;
use crate::parts::{Cause, Fifo, Sink};
use rust_hdl::prelude::*;

/// Packs a core's beats into words, and queues them with a receipt for each slot.
#[derive(LogicBlock, Default)]
pub struct OutputBuffer<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The core's output: a packet for each slot, at best one beat a clock.
    pub up: Sink<D, K>,
    /// The core's error, with the last beat of its packet.
    pub cause: Signal<In, Cause>,
    /// The same packets, at best one word a clock. Unused bytes are 0.
    pub down: WordSource,
    /// The oldest packet is complete. It holds until the last word of that packet moves.
    pub has_receipt: Signal<Out, Bit>,
    /// While `has_receipt`: that packet's size in bytes, with its error in the top two bits.
    pub receipt: Signal<Out, Bits<26>>,
    queue: Queue,
    /// A receipt for each complete packet.
    receipts: Fifo<26, 3>,
    /// The word that is being filled.
    held: DFF<Bits<64>>,
    /// Bytes of this packet so far.
    size: DFF<Bits<24>>,
    beat_bytes: Signal<Local, Bits<4>>,
    takes: Signal<Local, Bit>,
}

impl<const D: usize, const K: usize> OutputBuffer<D, K> {
    /// A reader that waits for the receipt needs `capacity` to be the most bytes in a packet.
    pub fn new(capacity: usize, is_registered: bool) -> Self {
        Self { queue: Queue::new(capacity, is_registered), receipts: Fifo::new(2), ..Self::default() }
    }
}

impl<const D: usize, const K: usize> Logic for OutputBuffer<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, size);
        clock!(self, clock, queue, receipts);
        self.queue.reset.next = self.reset.val();
        self.receipts.reset.next = self.reset.val();
        WordSource::link(&mut self.down, &mut self.queue.down);
        self.has_receipt.next = self.receipts.has_head.val();
        self.receipt.next = self.receipts.head.val();
        self.receipts.pop.next = self.down.valid.val() && self.down.ready.val() && self.down.last.val();

        // A beat joins the held word, which is queued when it is full or the last.
        self.beat_bytes.next = 0.into();
        for i in 0..K {
            if self.up.tkeep.val().get_bit(i) {
                self.beat_bytes.next = (i + 1).to_bits();
            }
        }
        self.up.tready.next = self.queue.up.ready.val() && !self.receipts.stored.val().get_bit(2);
        self.takes.next = self.up.tvalid.val() && self.up.tready.val();
        self.queue.up.data.next =
            self.held.q.val() | (bit_cast::<64, D>(self.up.tdata.val()) << (self.size.q.val().get_bits::<6>(0) << 3));
        self.queue.up.bytes.next = bit_cast::<4, 3>(self.size.q.val().get_bits::<3>(0)) + self.beat_bytes.val();
        self.queue.up.last.next = self.up.tlast.val();
        self.queue.up.valid.next = self.takes.val() && (self.up.tlast.val() || self.queue.up.bytes.val() == 8);

        // The last beat makes the receipt.
        self.receipts.push.next = self.takes.val() && self.up.tlast.val();
        self.receipts.word.next = (bit_cast::<26, 2>(self.cause.val().into()) << 24)
            | bit_cast::<26, 24>(self.size.q.val() + bit_cast::<24, 4>(self.beat_bytes.val()));

        // The word and the size so far.
        if self.takes.val() {
            self.held.d.next = self.queue.up.data.val();
            self.size.d.next = self.size.q.val() + bit_cast::<24, 4>(self.beat_bytes.val());
        }
        if self.queue.up.valid.val() || self.reset.val() {
            self.held.d.next = 0.into();
        }
        if self.receipts.push.val() || self.reset.val() {
            self.size.d.next = 0.into();
        }
    }
}
