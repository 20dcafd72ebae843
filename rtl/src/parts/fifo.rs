//! A queue of words in block RAM. Two clocks of latency, one word a clock.
//!
//! The RAM's own output register is the head of the queue, so a word is read out only after the
//! cycle of its write, and no bypass is needed.

use super::Ram;
use rust_hdl::prelude::*;

/// Holds up to 2^`address_bits` words in RAM, and one more at its head. `A` is above `address_bits`.
#[derive(LogicBlock, Default)]
pub struct Fifo<const D: usize, const A: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The writer watches `stored` and must not push into a full RAM.
    pub push: Signal<In, Bit>,
    pub word: Signal<In, Bits<D>>,
    /// Words in the RAM, without the head.
    pub stored: Signal<Out, Bits<A>>,
    pub head: Signal<Out, Bits<D>>,
    pub has_head: Signal<Out, Bit>,
    pub pop: Signal<In, Bit>,
    words: Ram<Bits<D>, A>,
    written: DFF<Bits<A>>,
    fetched: DFF<Bits<A>>,
    head_valid: DFF<Bit>,
}

impl<const D: usize, const A: usize> Fifo<D, A> {
    pub fn new(address_bits: usize) -> Self {
        assert!(address_bits < A);
        Self { words: Ram::new(address_bits), ..Self::default() }
    }
}

impl<const D: usize, const A: usize> Logic for Fifo<D, A> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, written, fetched, head_valid);
        clock!(self, clock, words);
        self.stored.next = self.written.q.val() - self.fetched.q.val();
        self.head.next = self.words.read_data.val();
        self.has_head.next = self.head_valid.q.val();

        self.words.write_enable.next = self.push.val();
        self.words.write_address.next = self.written.q.val();
        self.words.write_data.next = self.word.val();
        if self.push.val() {
            self.written.d.next = self.written.q.val() + 1;
        }

        self.words.read_address.next = self.fetched.q.val();
        self.words.read_enable.next =
            self.written.q.val() != self.fetched.q.val() && (!self.head_valid.q.val() || self.pop.val());
        if self.words.read_enable.val() {
            self.fetched.d.next = self.fetched.q.val() + 1;
            self.head_valid.d.next = true;
        } else if self.pop.val() {
            self.head_valid.d.next = false;
        }

        if self.reset.val() {
            self.written.d.next = 0.into();
            self.fetched.d.next = 0.into();
            self.head_valid.d.next = false;
        }
    }
}
