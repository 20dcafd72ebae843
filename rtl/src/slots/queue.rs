//! A slot buffer: a queue of words in block RAM. Two clocks of latency, or four with registers; one word a clock.

use super::ports::{WordSink, WordSource};
use super::word_slice::WordSlice;
use crate::parts::{Fifo, Optional, Parameter};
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
    entry: Optional<WordSlice>,
    exit: Optional<WordSlice>,
    has_room: Signal<Local, Bit>,
    /// The marks of the word that is pushed.
    bytes: Signal<Local, Bits<4>>,
    last: Signal<Local, Bit>,
}

impl Queue {
    /// It holds at least so many bytes.
    pub fn new(bytes: usize, is_registered: bool) -> Self {
        let address_bits = clog2(bytes.div_ceil(8)).max(2);
        Self {
            depth: Parameter::of(1 << address_bits),
            data: Fifo::new(address_bits),
            marks: Fifo::new(address_bits),
            entry: Optional::new(is_registered, WordSlice::default),
            exit: Optional::new(is_registered, WordSlice::default),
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
        self.has_room.next = self.data.stored.val() != self.depth.val();
        self.up.ready.next = self.has_room.val();
        self.data.push.next = self.up.valid.val() && self.has_room.val();
        self.data.word.next = self.up.data.val();
        self.bytes.next = self.up.bytes.val();
        self.last.next = self.up.last.val();
        self.data.pop.next = self.down.ready.val();
        self.down.valid.next = self.data.has_head.val();
        self.down.data.next = self.data.head.val();
        self.down.bytes.next = self.marks.head.val().get_bits::<4>(0);
        self.down.last.next = self.marks.head.val().get_bit(4);
        for i in 0..self.entry.count() {
            self.entry[i].clock.next = self.clock.val();
            self.entry[i].reset.next = self.reset.val();
            WordSink::link(&mut self.up, &mut self.entry[i].up);
            self.entry[i].down.ready.next = self.has_room.val();
            self.data.push.next = self.entry[i].down.valid.val() && self.has_room.val();
            self.data.word.next = self.entry[i].down.data.val();
            self.bytes.next = self.entry[i].down.bytes.val();
            self.last.next = self.entry[i].down.last.val();

            self.exit[i].clock.next = self.clock.val();
            self.exit[i].reset.next = self.reset.val();
            self.data.pop.next = self.exit[i].up.ready.val();
            self.exit[i].up.valid.next = self.data.has_head.val();
            self.exit[i].up.data.next = self.data.head.val();
            self.exit[i].up.bytes.next = self.marks.head.val().get_bits::<4>(0);
            self.exit[i].up.last.next = self.marks.head.val().get_bit(4);
            WordSource::link(&mut self.down, &mut self.exit[i].down);
        }
        self.marks.word.next = bit_cast::<5, 4>(self.bytes.val()).replace_bit(4, self.last.val());
        self.marks.push.next = self.data.push.val();
        self.marks.pop.next = self.data.pop.val();
    }
}
