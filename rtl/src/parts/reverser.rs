//! Turns strings that arrive last byte first the right way round. One byte a clock on both sides.
//!
//! Strings are stacked one after another in a ring, and a queue remembers where each ends. The
//! reader runs down one string while the writer stacks the next ones, so a long string followed by
//! short ones stalls neither. Two separate stacks would pay for the longer of each pair.

use super::{Fifo, Ram, Source};
use rust_hdl::prelude::*;

/// The ring holds 2^`N` bytes: two of the longest strings of a table of 2^(`N` - 1) entries.
#[derive(LogicBlock, Default)]
pub struct Reverser<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Bytes may be pushed for three more cycles after this falls.
    pub has_room: Signal<Out, Bit>,
    pub push: Signal<In, Bit>,
    pub symbol: Signal<In, Bits<8>>,
    /// The pushed byte is its string's first, and so completes it.
    pub completes: Signal<In, Bit>,
    /// Everything pushed has left.
    pub is_empty: Signal<Out, Bit>,
    /// Never has `tlast`.
    pub down: Source<8, 1>,
    ring: Ram<Bits<8>, N>,
    ends: Fifo<N, 10>,
    /// Where the next byte is stacked.
    top: DFF<Bits<N>>,
    /// The string being read lies from `floor` to `ceiling`, and `cursor` runs down it.
    floor: DFF<Bits<N>>,
    ceiling: DFF<Bits<N>>,
    cursor: DFF<Bits<N>>,
    draining: DFF<Bit>,
    showing: DFF<Bit>,
    roomy: DFF<Bit>,
    moves: Signal<Local, Bit>,
}

impl<const N: usize> Reverser<N> {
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

        if self.reset.val() {
            self.top.d.next = 0.into();
            self.floor.d.next = 0.into();
            self.draining.d.next = false;
            self.showing.d.next = false;
        }
    }
}
