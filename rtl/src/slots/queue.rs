//! A slot buffer: a queue of words in block RAM. Two clocks of latency, one word a clock.

use super::ports::{WordSink, WordSource};
use crate::parts::{Fifo, Parameter};
use rust_hdl::prelude::*;

/// A first-in, first-out queue of words.
#[derive(LogicBlock, Default)]
pub struct Queue {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Takes a word in any cycle in which the RAM is not full.
    pub up: WordSink,
    /// Offers the oldest word, at best two cycles after it came in.
    pub down: WordSource,
    depth: Parameter<Bits<21>>,
    /// The bytes of each word.
    data: Fifo<64, 21>,
    /// Each word's count of bytes, with its last flag above it.
    marks: Fifo<5, 21>,
}

impl Queue {
    /// It holds at least so many bytes.
    pub fn new(bytes: usize) -> Self {
        let address_bits = clog2(bytes.div_ceil(8)).max(2);
        Self {
            depth: Parameter::of(1 << address_bits),
            data: Fifo::new(address_bits),
            marks: Fifo::new(address_bits),
            ..Self::default()
        }
    }
}

impl Logic for Queue {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, data, marks);
        self.data.reset.next = self.reset.val();
        self.marks.reset.next = self.reset.val();
        self.up.ready.next = self.data.stored.val() != self.depth.val();
        self.data.push.next = self.up.valid.val() && self.up.ready.val();
        self.data.word.next = self.up.data.val();
        self.marks.push.next = self.data.push.val();
        self.marks.word.next =
            (bit_cast::<5, 1>(self.up.last.val().into()) << 4) | bit_cast::<5, 4>(self.up.bytes.val());
        self.data.pop.next = self.down.ready.val();
        self.marks.pop.next = self.down.ready.val();
        self.down.valid.next = self.data.has_head.val();
        self.down.data.next = self.data.head.val();
        self.down.bytes.next = self.marks.head.val().get_bits::<4>(0);
        self.down.last.next = self.marks.head.val().get_bit(4);
    }
}
