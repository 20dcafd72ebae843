//! The strings that are a certain number of bytes longer than an anchor, in a pair of hash tables.
//!
//! A step has few outcomes, and the bytes after each are known before it ends. So the bucket for each
//! outcome is worked out while the RAMs are read, and the hits merely select one.

use super::spread::Spread;
use crate::parts::Parameter;
use crate::search::Buckets;
use rust_hdl::prelude::*;

/// Looks up the anchor and a fixed number of bytes, in one bucket of each of two hash tables.
#[derive(LogicBlock, Default)]
pub struct StrideTable<const W: usize> {
    pub clock: Signal<In, Clock>,
    /// A bucket with any other epoch in its tag is empty.
    pub epoch: Signal<In, Bits<W>>,
    /// Empties a bucket of each table in this cycle.
    pub blanks: Signal<In, Bit>,
    /// With `blanks`: the bucket.
    pub blank_row: Signal<In, Bits<W>>,
    /// The code of the string matched before this step.
    pub anchor: Signal<In, Bits<W>>,
    /// The bytes after it: those of this step, and as many again.
    pub view: Signal<In, Bits<64>>,
    /// The buckets of this step are on the RAM outputs.
    pub busy: Signal<In, Bit>,
    /// While `busy`: one of them holds the string.
    pub is_match: Signal<Out, Bit>,
    /// The string's code; 0 with no match.
    pub code: Signal<Out, Bits<W>>,
    /// While `busy`: both are full.
    pub is_full: Signal<Out, Bit>,
    /// One bit, for the first byte of the step that does not match. Bit 0 if not `busy`, and none if all match.
    pub stops: Signal<In, Bits<4>>,
    /// All bytes of the step match.
    pub runs_on: Signal<In, Bit>,
    /// With `runs_on`: the code of that string, which is the next anchor.
    pub longest: Signal<In, Bits<W>>,
    /// Reads the buckets for the next step; or the next pair for this one, if it stops here at full buckets.
    pub reads: Signal<In, Bit>,
    /// Adds the string to the emptier bucket.
    pub inserts: Signal<In, Bit>,
    /// With `inserts`: its code.
    pub next_code: Signal<In, Bits<W>>,
    /// The bit of `stops` that is for this table's last byte.
    own_stop: Parameter<Bits<4>>,
    /// Set in the bits of this table's bytes.
    symbol_mask: Parameter<Bits<32>>,
    /// The number of those bits.
    symbol_bits: Parameter<Bits<6>>,
    /// The most bytes in a step.
    stride: Parameter<Bits<3>>,
    /// The slots in a bucket.
    ways: Parameter<Bits<3>>,
    /// A search goes on past full buckets.
    probes: Parameter<Bit>,
    sides: [Buckets<W>; 2],
    /// For the bytes after each stop.
    spreads: Vec<Spread>,
    row_mask: Signal<Local, Bits<W>>,
    /// The prefix and the bucket after one stop.
    prefix: Signal<Local, Bits<W>>,
    row: Signal<Local, Bits<W>>,
    /// The buckets that are read.
    addresses: [Signal<Local, Bits<W>>; 2],
}

impl<const W: usize> StrideTable<W> {
    /// For strings of `bytes` after the anchor. The table for one byte takes nearly every entry of random
    /// data, and so has twice the slots. Above 16 bits that data fills the next table too. At stride 2
    /// the second table takes half of all entries, and without probes two ways would drop too many of them.
    pub fn new(bytes: usize, stride: usize, probes: bool) -> Self {
        let ways = if bytes == 1 || W > 16 || (stride == 2 && !probes) { 4 } else { 2 };
        Self {
            own_stop: Parameter::of(1 << (bytes - 1)),
            symbol_mask: Parameter::of((1 << (8 * bytes)) - 1),
            symbol_bits: Parameter::of(8 * bytes),
            ways: Parameter::of(ways),
            probes: Parameter::new(probes),
            sides: [ways; 2].map(|ways| Buckets::new(ways, bytes - 1)),
            spreads: (0..stride).map(|_| Spread::default()).collect(),
            stride: Parameter::of(stride),
            ..Self::default()
        }
    }
}

impl<const W: usize> Logic for StrideTable<W> {
    #[hdl_gen]
    fn update(&mut self) {
        self.row_mask.next = !bits::<W>(0) >> 2;
        self.is_match.next = self.sides[0].is_match.val() || self.sides[1].is_match.val();
        self.code.next = self.sides[0].code.val() | self.sides[1].code.val();
        self.is_full.next = (self.sides[0].count.val() & self.sides[1].count.val() & self.ways.val()).any();

        // After a stop, that byte is the anchor. After a pause, this step is still to be read.
        for i in 0..self.spreads.len() {
            self.spreads[i].symbols.next = self.view.val().get_bits::<32>(8 * i + 8) & self.symbol_mask.val();
        }
        if !self.busy.val() {
            self.spreads[0].symbols.next = self.view.val().get_bits::<32>(0) & self.symbol_mask.val();
        }
        for j in 0..2_usize {
            self.addresses[j].next = 0.into();
            self.sides[j].address_after_miss.next = 0.into();
            for i in 0..self.spreads.len() {
                self.prefix.next = self.view.val().get_bits::<W>(8 * i) & 0xff;
                if i.to_bits::<2>() == 0 && !self.busy.val() {
                    self.prefix.next = self.anchor.val();
                }
                self.row.next =
                    (self.prefix.val() >> (2 * j).to_bits::<2>()) ^ self.spreads[i].mixes[j].val().get_bits::<W>(0);
                if self.own_stop.val().get_bit(i) {
                    self.sides[j].address_after_miss.next = self.row.val() & self.row_mask.val();
                    if self.probes.val() && self.busy.val() && self.is_full.val() {
                        self.row.next = self.sides[j].row.val() + 1;
                    }
                }
                if self.stops.val().get_bit(i) {
                    self.addresses[j].next = self.addresses[j].val() | self.row.val();
                }
                if (i + 1).to_bits::<3>() == self.stride.val() && self.runs_on.val() {
                    self.addresses[j].next = self.addresses[j].val()
                        | ((self.longest.val() >> (2 * j).to_bits::<2>())
                            ^ self.spreads[i].mixes[j].val().get_bits::<W>(0));
                }
            }
            self.sides[j].clock.next = self.clock.val();
            self.sides[j].epoch.next = self.epoch.val();
            self.sides[j].blanks.next = self.blanks.val();
            self.sides[j].blank_row.next = self.blank_row.val();
            self.sides[j].prefix.next = self.anchor.val();
            self.sides[j].symbol.next = self.view.val().get_bits::<8>(0);
            self.sides[j].tail.next = (self.view.val().get_bits::<32>(0) & self.symbol_mask.val()).get_bits::<24>(8);
            self.sides[j].reads.next = self.reads.val();
            self.sides[j].address.next = self.addresses[j].val() & self.row_mask.val();
            self.sides[j].next_code.next = self.next_code.val();
            // After an insert here, the string's last byte is the anchor.
            self.sides[j].repeats_key.next = self.anchor.val()
                == bit_cast::<W, 8>((self.view.val() >> (self.symbol_bits.val() - 8)).get_bits::<8>(0))
                && !((self.view.val() ^ (self.view.val() >> self.symbol_bits.val())).get_bits::<32>(0)
                    & self.symbol_mask.val())
                .any();
        }
        self.sides[0].inserts.next = self.inserts.val() && self.sides[0].count.val() <= self.sides[1].count.val();
        self.sides[1].inserts.next = self.inserts.val() && self.sides[0].count.val() > self.sides[1].count.val();
    }
}
