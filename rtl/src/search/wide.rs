//! The string table as a tree whose nodes hold four children each, compared in one read.
//!
//! Every entry owns two words of four slots. The first lists its own children. If that is full,
//! two bits of the symbol choose one of the four, and the search goes on in that child's second
//! word, which lists more of its siblings; and so on with the next two bits. A search therefore
//! takes at most five reads, and there are no pointers to store and no pool to allocate from.

use super::sweeper::Sweeper;
use super::{Roots, SearchPort};
use crate::parts::Ram;
use rust_hdl::prelude::*;

/// The string table as a tree whose nodes hold four children each, compared in one read.
#[derive(LogicBlock, Default)]
pub struct Wide<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// From the look-up loop.
    pub port: SearchPort<W>,
    /// A slot is a symbol, with a code above it. The address is an entry, and below it 1 for its second word.
    ways: [Ram<Bits<28>, N>; 4],
    /// The slots in use in each entry's first word.
    children: Ram<Bits<3>, W>,
    /// The same for its second word. The two are apart so that both can be blanked at once.
    siblings: Ram<Bits<3>, W>,
    sweeper: Sweeper,
    /// The word that is on the RAM outputs.
    node: DFF<Bits<N>>,
    /// It lists the children of a root: a string of one byte.
    at_root: DFF<Bit>,
    /// The bits of the symbol that have not yet chosen a slot.
    digits: DFF<Bits<8>>,
    owner: Signal<Local, Bits<W>>,
    count: Signal<Local, Bits<3>>,
    is_match: Signal<Local, Bit>,
    onward: Signal<Local, Bits<W>>,
    descends: Signal<Local, Bit>,
    inserts: Signal<Local, Bit>,
    reads: Signal<Local, Bit>,
    address: Signal<Local, Bits<N>>,
}

impl<const W: usize, const N: usize> Wide<W, N> {
    pub fn new(roots: Roots) -> Self {
        Self { sweeper: Sweeper::new(roots), ..Self::default() }
    }
}

impl<const W: usize, const N: usize> Logic for Wide<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, node, at_root, digits);
        clock!(self, clock, children, siblings, sweeper);

        // Judge the word on the RAM outputs.
        self.owner.next = self.node.q.val().get_bits::<W>(1);
        if self.sweeper.is_bare.val() {
            self.count.next = 0.into();
        } else if self.node.q.val().get_bit(0) {
            self.count.next = self.siblings.read_data.val();
        } else {
            self.count.next = self.children.read_data.val();
        }
        self.is_match.next = false;
        self.port.code.next = 0.into();
        self.onward.next = 0.into();
        for i in 0..4_usize {
            if self.count.val() > i.to_bits::<3>()
                && self.ways[i].read_data.val().get_bits::<8>(0) == self.port.symbol.val()
            {
                self.is_match.next = true;
                // At most one slot matches, so none needs priority.
                self.port.code.next = self.port.code.val() | self.ways[i].read_data.val().get_bits::<W>(8);
            }
            if self.digits.q.val().get_bits::<2>(0) == i.to_bits::<2>() {
                self.onward.next = self.ways[i].read_data.val().get_bits::<W>(8);
            }
        }
        self.port.hit.next = self.port.busy.val() && self.is_match.val();
        self.descends.next = self.port.busy.val() && !self.is_match.val() && self.count.val().get_bit(2);
        self.port.absent.next = self.port.busy.val() && !self.is_match.val() && !self.count.val().get_bit(2);
        self.port.miss.next = self.port.absent.val() && self.port.may_miss.val() && !self.sweeper.blanks.val();
        self.port.defers.next = self.port.absent.val() && self.owner.val() == self.port.start_prefix.val();
        self.port.clearing.next = false;

        // Choose the next word.
        self.reads.next = self.port.start.val() || self.descends.val();
        if self.port.hit.val() {
            self.address.next = bit_cast::<N, W>(self.port.code.val()) << 1;
        } else if self.descends.val() {
            self.address.next = (bit_cast::<N, W>(self.onward.val()) << 1) | 1;
        } else {
            self.address.next = bit_cast::<N, W>(self.port.start_prefix.val()) << 1;
        }
        if self.descends.val() {
            self.node.d.next = self.address.val();
            self.digits.d.next = self.digits.q.val() >> 2;
            self.at_root.d.next = false;
        } else if self.port.start.val() {
            self.node.d.next = self.address.val();
            self.digits.d.next = self.port.start_symbol.val();
            self.at_root.d.next = !self.port.hit.val() && !self.port.resumes.val();
        }
        self.children.read_enable.next = self.reads.val();
        self.children.read_address.next = self.address.val().get_bits::<W>(1);
        self.siblings.read_enable.next = self.reads.val();
        self.siblings.read_address.next = self.address.val().get_bits::<W>(1);

        // A new entry takes the first free slot of the word where the search ended.
        self.inserts.next = self.port.miss.val() && self.port.grows.val();
        for i in 0..4_usize {
            self.ways[i].clock.next = self.clock.val();
            self.ways[i].read_enable.next = self.reads.val();
            self.ways[i].read_address.next = self.address.val();
            self.ways[i].write_enable.next = self.inserts.val() && self.count.val() == i.to_bits::<3>();
            self.ways[i].write_address.next = self.node.q.val();
            self.ways[i].write_data.next =
                (bit_cast::<28, W>(self.port.next_code.val()) << 8) | bit_cast::<28, 8>(self.port.symbol.val());
        }
        self.sweeper.clear.next = self.reset.val() || self.port.clear.val();
        self.sweeper.wanted.next = self.port.busy.val() && self.port.grows.val();
        self.sweeper.starts.next = self.port.start.val();
        self.sweeper.start_root.next = self.port.start_prefix.val().get_bits::<8>(0);
        self.sweeper.at_root.next = self.at_root.q.val();
        self.sweeper.inserts.next = self.inserts.val();
        self.children.write_enable.next =
            self.sweeper.blanks.val() || (self.inserts.val() && !self.node.q.val().get_bit(0));
        self.siblings.write_enable.next =
            self.sweeper.blanks.val() || (self.inserts.val() && self.node.q.val().get_bit(0));
        if self.sweeper.blanks.val() {
            self.children.write_address.next = self.port.next_code.val();
            self.children.write_data.next = 0.into();
        } else {
            self.children.write_address.next = self.owner.val();
            self.children.write_data.next = self.count.val() + 1;
        }
        self.siblings.write_address.next = self.children.write_address.val();
        self.siblings.write_data.next = self.children.write_data.val();
    }
}
