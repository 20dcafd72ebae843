//! A queue of words in block RAM. Two clocks of latency, one word a clock.
//!
//! The RAM's own output register is the head of the queue, so a word is read out only after the
//! cycle of its write, and no bypass is needed.

use super::{Optional, Ram};
use rust_hdl::prelude::*;

/// A first-word-fall-through FIFO. It holds as many words as its RAM does, and one more at its head.
#[derive(LogicBlock, Default)]
pub struct Fifo<const D: usize, const A: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Stores `word` at this clock edge. The writer watches `stored` and must not push into a full RAM.
    pub push: Signal<In, Bit>,
    /// The word to store, in a cycle with `push`. It reaches `head` two clocks later at the earliest.
    pub word: Signal<In, Bits<D>>,
    /// Words in the RAM, without the head. It counts a push from the next cycle.
    pub stored: Signal<Out, Bits<A>>,
    /// The oldest word. Valid in a cycle with `has_head`, and steady until it is popped.
    pub head: Signal<Out, Bits<D>>,
    /// `head` holds a word in this cycle.
    pub has_head: Signal<Out, Bit>,
    /// Removes the head at this clock edge. It is ignored in a cycle without `has_head`.
    pub pop: Signal<In, Bit>,
    /// In a FIFO of drafts: the words that were pushed in earlier cycles may now be read.
    pub commits: Optional<Signal<In, Bit>>,
    /// In a FIFO of drafts: those that were pushed since the last commit are forgotten.
    pub discards: Optional<Signal<In, Bit>>,
    /// The queued words, as a ring. Its output register is the head.
    words: Ram<Bits<D>, A>,
    /// Counts the words pushed. Its low bits are the write address.
    written: DFF<Bits<A>>,
    /// Counts those that may be read, in a FIFO of drafts.
    committed: Optional<DFF<Bits<A>>>,
    /// Counts the words read out to the head. Its low bits are the read address.
    fetched: DFF<Bits<A>>,
    /// The RAM's output register holds a word that has not been popped.
    head_valid: DFF<Bit>,
}

impl<const D: usize, const A: usize> Fifo<D, A> {
    /// A FIFO whose RAM has 2^`address_bits` words. The counters need `A` to be above `address_bits`.
    pub fn new(address_bits: usize) -> Self {
        assert!(address_bits < A);
        Self { words: Ram::new(address_bits), ..Self::default() }
    }

    /// The same, for words that are only a draft until the writer commits or discards them.
    pub fn of_drafts(address_bits: usize) -> Self {
        let [commits, discards] = [(); 2].map(|()| Optional::new(true, Signal::default));
        Self { commits, discards, committed: Optional::new(true, DFF::default), ..Self::new(address_bits) }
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
        for i in 0..self.committed.count() {
            self.committed[i].clock.next = self.clock.val();
            self.committed[i].d.next = self.committed[i].q.val();
            if self.reset.val() {
                self.committed[i].d.next = 0.into();
            } else if self.commits[i].val() {
                self.committed[i].d.next = self.written.q.val();
            } else if self.discards[i].val() {
                self.written.d.next = self.committed[i].q.val();
            }
            self.words.read_enable.next =
                self.committed[i].q.val() != self.fetched.q.val() && (!self.head_valid.q.val() || self.pop.val());
        }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Bench, Traffic, traffic};
    use rand::Rng;
    use std::collections::VecDeque;

    #[test]
    fn behaves_as_a_queue_with_two_clocks_of_latency() {
        let mut most_held = 0;
        for Traffic { mut random, mut sender, mut receiver, .. } in traffic() {
            let mut fifo = Bench::new(Fifo::<16, 4>::new(3), |fifo| &mut fifo.clock, 3000);
            fifo.pulse(|fifo| &mut fifo.reset);
            // Each word, with the cycle of its push.
            let (mut queue, mut popped) = (VecDeque::<(u64, usize)>::new(), 0);
            while popped < 200 {
                let head = queue.front().filter(|(_, pushed)| fifo.cycles() >= pushed + 2).map(|&(word, _)| word);
                assert_eq!(fifo.has_head.val().then(|| fifo.head.val().to_u64()), head);
                let stored = queue.len() - usize::from(head.is_some());
                assert_eq!(fifo.stored.val().index(), stored);

                let (word, pushes, pops) =
                    (random.random_range(0..1 << 16), !sender.pauses() && stored < 8, !receiver.pauses());
                (fifo.word.next, fifo.push.next, fifo.pop.next) = (Bits::from(word), pushes, pops);
                if pops && head.is_some() {
                    queue.pop_front();
                    popped += 1;
                }
                queue.extend(pushes.then_some((word, fifo.cycles())));
                most_held = most_held.max(queue.len());
                fifo.tick();
            }
            fifo.pulse(|fifo| &mut fifo.reset);
            assert_eq!((fifo.has_head.val(), fifo.stored.val().index()), (false, 0));
        }
        assert_eq!(most_held, 8 + 1, "the RAM and the head were never all in use");
    }
}
