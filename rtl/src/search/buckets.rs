//! One of a pair of hash tables: 2^(`W` - 2) buckets of two or four slots, read a bucket at a time.
//!
//! A bucket's tag holds its count and the epoch that the count belongs to, so a new epoch empties
//! every bucket at once. An insert and the next look-up's read fall in the same cycle; if they meet
//! in one bucket, the new count and the new slot come from registers instead of the RAMs.

use crate::parts::{Parameter, Ram};
use rust_hdl::prelude::*;

/// One hash table: buckets of a few slots, read a bucket at a time.
#[derive(LogicBlock, Default)]
pub struct Buckets<const W: usize> {
    pub clock: Signal<In, Clock>,
    /// A bucket with any other epoch in its tag is empty.
    pub epoch: Signal<In, Bits<W>>,
    /// The prefix of the string that is being looked up.
    pub prefix: Signal<In, Bits<W>>,
    /// Its symbol.
    pub symbol: Signal<In, Bits<8>>,
    /// The symbols after that one, in a table that looks up several bytes at once.
    pub tail: Signal<In, Bits<24>>,
    /// Reads a bucket, which is on the RAM outputs from the next cycle.
    pub reads: Signal<In, Bit>,
    /// With `reads`: the bucket.
    pub address: Signal<In, Bits<W>>,
    /// The bucket that is on the RAM outputs.
    pub row: Signal<Out, Bits<W>>,
    /// Its slots in use.
    pub count: Signal<Out, Bits<3>>,
    /// One of them holds the string.
    pub is_match: Signal<Out, Bit>,
    /// The string's code; 0 with no match.
    pub code: Signal<Out, Bits<W>>,
    /// Adds the string to that bucket.
    pub inserts: Signal<In, Bit>,
    /// With `inserts`: its code.
    pub next_code: Signal<In, Bits<W>>,
    /// What `address` is in a cycle with an insert, known early.
    pub address_after_miss: Signal<In, Bits<W>>,
    /// The look-up that follows an insert is for the same string again.
    pub repeats_key: Signal<In, Bit>,
    /// Empties a bucket in this cycle.
    pub blanks: Signal<In, Bit>,
    /// With `blanks`: the bucket.
    pub blank_row: Signal<In, Bits<W>>,
    /// A slot is the symbol, the prefix above it, and then the code.
    ways: Vec<Ram<Bits<48>, W>>,
    /// The further symbols of each slot, if it has any.
    tails: Vec<Ram<Bits<24>, W>>,
    code_at: Parameter<Bits<5>>,
    /// The count, with the epoch above it.
    tags: Ram<Bits<23>, W>,
    /// The bucket that is on the RAM outputs.
    shown: DFF<Bits<W>>,
    /// The bucket was written as it was read.
    forwards: DFF<Bit>,
    /// The slot that was written then.
    forwarded_way: DFF<Bits<2>>,
    /// The code that was written there.
    forwarded_code: DFF<Bits<W>>,
    /// It is the code of the string that is being looked up.
    forwarded_match: DFF<Bit>,
    /// The bucket was written in this epoch.
    is_current: Signal<Local, Bit>,
    /// If so, the slots on the RAM outputs that count.
    listed: Signal<Local, Bits<3>>,
    /// One of those holds the string.
    has_equal: Signal<Local, Bit>,
    /// The slot that is being compared holds the string.
    is_equal: Signal<Local, Bit>,
    _tail_bytes: usize,
}

impl<const W: usize> Buckets<W> {
    /// With `ways` slots in a bucket, for strings of a prefix, a symbol and `tail_bytes` more.
    pub fn new(ways: usize, tail_bytes: usize) -> Self {
        Self {
            ways: (0..ways).map(|_| Ram::new(W - 2)).collect(),
            tails: (0..ways).filter(|_| tail_bytes > 0).map(|_| Ram::new(W - 2)).collect(),
            tags: Ram::new(W - 2),
            code_at: Parameter::of(8 + W),
            _tail_bytes: tail_bytes,
            ..Self::default()
        }
    }
}

impl<const W: usize> Logic for Buckets<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, shown, forwards, forwarded_way, forwarded_code, forwarded_match);
        clock!(self, clock, tags);
        self.row.next = self.shown.q.val();
        self.is_current.next = self.forwards.q.val() || self.tags.read_data.val().get_bits::<W>(3) == self.epoch.val();
        self.listed.next = self.tags.read_data.val().get_bits::<3>(0);
        self.count.next = 0.into();
        self.code.next = 0.into();
        if self.forwards.q.val() {
            self.listed.next = bit_cast::<3, 2>(self.forwarded_way.q.val());
            self.count.next = self.listed.val() + 1;
            if self.forwarded_match.q.val() {
                self.code.next = self.forwarded_code.q.val();
            }
        } else if self.is_current.val() {
            self.count.next = self.listed.val();
        }

        // The epoch takes as long to compare as a key, so it joins the match last.
        self.has_equal.next = false;
        for i in 0..self.ways.len() {
            self.is_equal.next = self.ways[i].read_data.val().get_bits::<8>(0) == self.symbol.val()
                && self.ways[i].read_data.val().get_bits::<W>(8) == self.prefix.val()
                && self.listed.val() > i.to_bits::<3>();
            for j in 0..self._tail_bytes {
                self.is_equal.next = self.is_equal.val()
                    && self.tails[i].read_data.val().get_bits::<8>(8 * j) == self.tail.val().get_bits::<8>(8 * j);
            }
            self.has_equal.next = self.has_equal.val() || self.is_equal.val();
            if self.is_equal.val() && self.is_current.val() {
                // At most one slot matches, so an OR serves as the mux.
                self.code.next =
                    self.code.val() | self.ways[i].read_data.val().get_bits::<W>(self.code_at.val().index());
            }
            self.ways[i].clock.next = self.clock.val();
            self.ways[i].read_enable.next = self.reads.val();
            self.ways[i].read_address.next = self.address.val();
            self.ways[i].write_enable.next = self.inserts.val() && self.count.val() == i.to_bits::<3>();
            self.ways[i].write_address.next = self.shown.q.val();
            self.ways[i].write_data.next = (bit_cast::<48, W>(self.next_code.val()) << self.code_at.val())
                | (bit_cast::<48, W>(self.prefix.val()) << 8)
                | bit_cast::<48, 8>(self.symbol.val());
        }
        self.is_match.next =
            (self.has_equal.val() && self.is_current.val()) || (self.forwards.q.val() && self.forwarded_match.q.val());
        for i in 0..self.tails.len() {
            self.tails[i].clock.next = self.clock.val();
            self.tails[i].read_enable.next = self.reads.val();
            self.tails[i].read_address.next = self.address.val();
            self.tails[i].write_enable.next = self.inserts.val() && self.count.val() == i.to_bits::<3>();
            self.tails[i].write_address.next = self.shown.q.val();
            self.tails[i].write_data.next = self.tail.val();
        }

        self.tags.read_enable.next = self.reads.val();
        self.tags.read_address.next = self.address.val();
        self.tags.write_enable.next = self.inserts.val() || self.blanks.val();
        if self.blanks.val() {
            self.tags.write_address.next = self.blank_row.val();
            self.tags.write_data.next = 0.into();
        } else {
            self.tags.write_address.next = self.shown.q.val();
            self.tags.write_data.next =
                (bit_cast::<23, W>(self.epoch.val()) << 3) | bit_cast::<23, 3>(self.count.val() + 1);
        }

        if self.reads.val() {
            self.shown.d.next = self.address.val();
            self.forwards.d.next = self.inserts.val() && self.address_after_miss.val() == self.shown.q.val();
            self.forwarded_way.d.next = self.count.val().get_bits::<2>(0);
            self.forwarded_code.d.next = self.next_code.val();
            self.forwarded_match.d.next = self.repeats_key.val();
        }
    }
}
