//! Sorts the symbols that occur by their counts, keeping equal counts in symbol order.
//!
//! It is a radix sort of one bit a pass, and one item a clock, between two halves of one RAM. Items
//! with a 0 fill a half from the bottom and those with a 1 from the top, so no pass has to count
//! them first. There are as many passes as the largest count has bits.

use crate::parts::{Parameter, Ram};
use rust_hdl::prelude::*;

/// Collects items, each a count and a symbol, and sorts them by rising count.
#[derive(LogicBlock, Default)]
pub struct Sorter {
    pub clock: Signal<In, Clock>,
    /// Forgets all items at this clock edge.
    pub clear: Signal<In, Bit>,
    /// Stores an item in this cycle. It must not come once sorting has begun.
    pub adds: Signal<In, Bit>,
    /// With `adds`: a count, with its symbol in the low eight bits.
    pub new_item: Signal<In, Bits<40>>,
    /// The number of items, from the cycle after each is added.
    pub size: Signal<Out, Bits<9>>,
    /// Sorting goes on in this cycle. Hold it until `is_sorted`.
    pub sort: Signal<In, Bit>,
    /// No pass is left to make, as of this cycle.
    pub is_sorted: Signal<Out, Bit>,
    /// While `sort` is low: the item to read, counted from the smallest.
    pub rank: Signal<In, Bits<9>>,
    /// That item, a cycle after `rank`.
    pub item: Signal<Out, Bits<40>>,
    /// The bits that a counter can have, with this alphabet.
    counter_bits: Parameter<Bits<9>>,
    /// The two halves, at even and odd addresses.
    items: Ram<Bits<40>, 9>,
    /// The number of items.
    total: DFF<Bits<9>>,
    /// Every bit that some count has, shifted down as the passes go.
    bits_left: DFF<Bits<32>>,
    /// The bit of the counts that this pass sorts by.
    digit: DFF<Bits<5>>,
    /// The half that is being read.
    half: DFF<Bits<1>>,
    /// How many items of that half are at its bottom.
    at_bottom: DFF<Bits<9>>,
    /// Items that this pass has read.
    taken: DFF<Bits<9>>,
    /// Items that this pass has written at the bottom.
    zeros: DFF<Bits<9>>,
    /// Items that this pass has written at the top.
    ones: DFF<Bits<9>>,
    /// An item was read in the last cycle, and is written in this one.
    moving: DFF<Bit>,
    index: Signal<Local, Bits<9>>,
}

impl Sorter {
    pub fn new(symbols: usize) -> Self {
        Self {
            counter_bits: Parameter::of(super::counter_bits(symbols)),
            items: Ram::new(clog2(symbols) + 1),
            ..Self::default()
        }
    }
}

impl Logic for Sorter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, total, bits_left, digit, half, at_bottom, taken, zeros, ones, moving);
        clock!(self, clock, items);
        self.size.next = self.total.q.val();
        self.is_sorted.next = !self.bits_left.q.val().any();
        self.item.next = self.items.read_data.val();

        // Read an item. Those past the bottom part run down from the top.
        self.index.next = self.rank.val();
        if self.sort.val() {
            self.index.next = self.taken.q.val();
        }
        if self.index.val() >= self.at_bottom.q.val() {
            self.index.next = !(self.index.val() - self.at_bottom.q.val());
        }
        self.items.read_enable.next = true;
        self.items.read_address.next = (self.index.val() << 1) | bit_cast::<9, 1>(self.half.q.val());

        // Write a new item, or move one to the other half.
        self.items.write_enable.next = self.adds.val() || self.moving.q.val();
        self.items.write_address.next = self.total.q.val() << 1;
        self.items.write_data.next = self.new_item.val();
        if self.adds.val() {
            self.total.d.next = (self.total.q.val() + 1) & self.counter_bits.val();
            self.at_bottom.d.next = self.total.q.val() + 1;
            self.bits_left.d.next = self.bits_left.q.val() | self.new_item.val().get_bits::<32>(8);
        } else if self.sort.val() && !self.is_sorted.val() {
            self.moving.d.next = self.taken.q.val() != self.total.q.val();
            if self.taken.q.val() != self.total.q.val() {
                self.taken.d.next = (self.taken.q.val() + 1) & self.counter_bits.val();
            }
            self.items.write_data.next = self.item.val();
            if !self.moving.q.val() {
                if self.taken.q.val() == self.total.q.val() {
                    self.bits_left.d.next = self.bits_left.q.val() >> 1;
                    self.digit.d.next = self.digit.q.val() + 1;
                    self.half.d.next = !self.half.q.val();
                    self.at_bottom.d.next = self.zeros.q.val();
                    self.taken.d.next = 0.into();
                    self.zeros.d.next = 0.into();
                    self.ones.d.next = 0.into();
                }
            } else if (self.item.val().get_bits::<32>(8) >> self.digit.q.val()).get_bit(0) {
                self.items.write_address.next = (!self.ones.q.val() << 1) | bit_cast::<9, 1>(!self.half.q.val());
                self.ones.d.next = (self.ones.q.val() + 1) & self.counter_bits.val();
            } else {
                self.items.write_address.next = (self.zeros.q.val() << 1) | bit_cast::<9, 1>(!self.half.q.val());
                self.zeros.d.next = (self.zeros.q.val() + 1) & self.counter_bits.val();
            }
        }

        if self.clear.val() {
            self.total.d.next = 0.into();
            self.bits_left.d.next = 0.into();
            self.digit.d.next = 0.into();
            self.half.d.next = 0.into();
            self.taken.d.next = 0.into();
            self.zeros.d.next = 0.into();
            self.ones.d.next = 0.into();
            self.moving.d.next = false;
        }
    }
}
