//! Turns strings that arrive last byte first the right way round. One byte a clock on both sides.
//!
//! Strings are stacked one after another in a ring, and a queue remembers where each ends. The
//! reader runs down one string while the writer stacks the next ones, so a long string followed by
//! short ones stalls neither. Two separate stacks would pay for the longer of each pair.

use super::{Fifo, Ram, Source};
use rust_hdl::prelude::*;

/// Turns strings that arrive last byte first the right way round. Its ring has twice as many bytes as the string
/// table has entries, and so holds two of the longest strings.
#[derive(LogicBlock, Default)]
pub struct Reverser<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Bytes may be pushed in this cycle, and for three more cycles after this falls.
    pub has_room: Signal<Out, Bit>,
    /// Stores `symbol` at this clock edge.
    pub push: Signal<In, Bit>,
    /// The byte to store, in a cycle with `push`. A string comes last byte first.
    pub symbol: Signal<In, Bits<8>>,
    /// In a cycle with `push`: the byte is its string's first, and so completes it.
    pub completes: Signal<In, Bit>,
    /// Every byte that was pushed before this cycle has left.
    pub is_empty: Signal<Out, Bit>,
    /// The strings, first byte first. One begins four clocks after `completes` at the earliest. `tlast` is never
    /// set.
    pub down: Source<8, 1>,
    /// The bytes of the waiting strings, in the order of their arrival.
    ring: Ram<Bits<8>, N>,
    /// For each complete string, the ring address of its first byte, which is its highest.
    ends: Fifo<N, 10>,
    /// The ring address for the next byte that is pushed.
    top: DFF<Bits<N>>,
    /// The lowest address of the oldest string, where its last byte is. The ring is in use from here to `top`.
    floor: DFF<Bits<N>>,
    /// The highest address of the string being read, where its first byte is.
    ceiling: DFF<Bits<N>>,
    /// The next address to read. It runs down from `ceiling` to `floor`.
    cursor: DFF<Bits<N>>,
    /// A string is being read, so `cursor` and `ceiling` are valid.
    draining: DFF<Bit>,
    /// The ring's output register holds a byte that `down` has yet to take.
    showing: DFF<Bit>,
    /// In the last cycle, both the ring and the queue of ends had more than eight free places.
    roomy: DFF<Bit>,
    moves: Signal<Local, Bit>,
    /// The reader turns to the next string.
    turns: Signal<Local, Bit>,
}

impl<const N: usize> Reverser<N> {
    /// A reverser whose ring holds 2^`N` bytes.
    pub fn new() -> Self {
        Self { ends: Fifo::new(9), ..Self::default() }
    }
}

impl<const N: usize> Logic for Reverser<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, top, floor, ceiling, cursor, draining, showing, roomy);
        clock!(self, clock, ring, ends);
        self.ends.reset.next = self.reset.val();

        self.has_room.next = self.roomy.q.val();
        self.roomy.d.next = self.top.q.val() - self.floor.q.val() < !bits::<N>(7) && self.ends.stored.val() < 504;
        self.is_empty.next = self.top.q.val() == self.floor.q.val() && !self.showing.q.val();

        self.ring.write_enable.next = self.push.val();
        self.ring.write_address.next = self.top.q.val();
        self.ring.write_data.next = self.symbol.val();
        self.ends.push.next = self.push.val() && self.completes.val();
        self.ends.word.next = self.top.q.val();
        if self.push.val() {
            self.top.d.next = self.top.q.val() + 1;
        }

        self.down.tvalid.next = self.showing.q.val();
        self.down.tdata.next = self.ring.read_data.val();
        self.down.tkeep.next = 1.into();
        self.down.tlast.next = false;

        self.moves.next = !self.showing.q.val() || self.down.tready.val();
        self.ring.read_enable.next = self.moves.val() && self.draining.q.val();
        self.ring.read_address.next = self.cursor.q.val();
        self.ends.pop.next = false;
        if self.moves.val() {
            self.showing.d.next = self.draining.q.val();
            if self.draining.q.val() && self.cursor.q.val() != self.floor.q.val() {
                self.cursor.d.next = self.cursor.q.val() - 1;
            } else {
                if self.draining.q.val() {
                    self.floor.d.next = self.ceiling.q.val() + 1;
                }
                self.ends.pop.next = true;
                self.draining.d.next = self.ends.has_head.val();
                self.cursor.d.next = self.ends.head.val();
                self.ceiling.d.next = self.ends.head.val();
            }
        }
        self.turns.next = self.ends.pop.val() && self.ends.has_head.val();

        if self.reset.val() {
            self.top.d.next = 0.into();
            self.floor.d.next = 0.into();
            self.draining.d.next = false;
            self.showing.d.next = false;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Bench, Traffic, traffic};
    use rand::Rng;
    use std::collections::VecDeque;

    /// Sends `bytes` or a few more, in strings of up to `longest`. The receiver waits until the reverser has
    /// been full, and the sender hears of `has_room` three cycles late, so it pushes as late as it may.
    fn check<const N: usize>(
        Traffic { mut random, mut sender, mut receiver, .. }: Traffic,
        longest: usize,
        bytes: usize,
    ) {
        let (mut expected, mut pushes) = (vec![], vec![]);
        while expected.len() < bytes {
            let length = if random.random_ratio(1, 4) { longest } else { random.random_range(1..=longest) };
            let string: Vec<u8> = (0..length).map(|_| random.random()).collect();
            pushes.extend(string.iter().enumerate().rev().map(|(index, &byte)| (byte, index == 0)));
            expected.extend(string);
        }
        let mut reverser = Bench::new(Reverser::<N>::new(), |reverser| &mut reverser.clock, 12 * bytes);
        reverser.pulse(|reverser| &mut reverser.reset);
        let (mut sent, mut received, mut was_full, mut room) = (0, 0, false, VecDeque::from([true; 3]));
        while received < expected.len() {
            assert_eq!(reverser.is_empty.val(), sent == received);
            room.push_back(reverser.has_room.val());
            let has_room = room.pop_front() == Some(true);
            was_full |= !has_room;
            let push = pushes.get(sent).filter(|_| has_room && !sender.pauses());
            let (symbol, completes) = push.copied().unwrap_or((0, true));
            (reverser.symbol.next, reverser.completes.next) = (symbol.to_bits(), completes);
            let is_ready = was_full && !receiver.pauses();
            (reverser.push.next, reverser.down.tready.next) = (push.is_some(), is_ready);
            if reverser.down.tvalid.val() {
                assert_eq!(reverser.down.tdata.val().to_u8(), expected[received], "byte {received}");
                received += usize::from(is_ready);
            }
            sent += usize::from(push.is_some());
            reverser.tick();
        }
        assert!(reverser.is_empty.val() && !reverser.down.tvalid.val());
    }

    #[test]
    fn reverses_strings_up_to_half_of_a_full_ring() {
        traffic().for_each(|traffic| check::<6>(traffic, 32, 400));
    }

    #[test]
    fn one_byte_strings_cannot_overflow_the_queue_of_ends() {
        traffic().take(2).for_each(|traffic| check::<10>(traffic, 1, 1100));
    }
}
