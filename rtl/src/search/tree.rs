//! The string table as one binary tree (Ruiz and García), searched one node a clock.
//!
//! An entry is (prefix, symbol, left, right), in four RAMs that are read together. A search starts
//! at the prefix's own entry and goes left if its symbol is at most the node's. After a hit that
//! entry is still on the RAM outputs, so the next search follows a link at once. A link of 0 is
//! empty: code 0 is always a root. Roots store only links; a root's symbol is its address.

use super::sweeper::Sweeper;
use super::{Roots, SearchPort};
use crate::parts::Ram;
use rust_hdl::prelude::*;

/// The string table as one binary tree, searched one node a clock.
#[derive(LogicBlock, Default)]
pub struct Tree<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// From the look-up loop.
    pub port: SearchPort<W>,
    /// For each entry, the code of its string without the last byte.
    prefixes: Ram<Bits<W>, W>,
    /// For each entry, the last byte of its string.
    symbols: Ram<Bits<8>, W>,
    /// For each entry, where a search goes on if its symbol is at most the entry's; 0 if nowhere.
    left: Ram<Bits<W>, W>,
    /// The same for a larger symbol.
    right: Ram<Bits<W>, W>,
    sweeper: Sweeper,
    /// The entry that is on the RAM outputs.
    node: DFF<Bits<W>>,
    /// That entry is a root: a string of one byte, which stores only links.
    at_root: DFF<Bit>,
    is_match: Signal<Local, Bit>,
    root_goes_left: Signal<Local, Bit>,
    goes_left: Signal<Local, Bit>,
    link: Signal<Local, Bits<W>>,
    inserts: Signal<Local, Bit>,
    reads: Signal<Local, Bit>,
    reads_root: Signal<Local, Bit>,
    address: Signal<Local, Bits<W>>,
}

impl<const W: usize> Tree<W> {
    pub fn new(roots: Roots) -> Self {
        Self { sweeper: Sweeper::new(roots), ..Self::default() }
    }
}

impl<const W: usize> Logic for Tree<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, node, at_root);
        clock!(self, clock, prefixes, symbols, left, right, sweeper);

        // Judge the node on the RAM outputs.
        self.root_goes_left.next = self.port.symbol.val() <= self.node.q.val().get_bits::<8>(0);
        if self.at_root.q.val() {
            self.is_match.next = false;
            self.goes_left.next = self.root_goes_left.val();
        } else {
            self.is_match.next = self.prefixes.read_data.val() == self.port.prefix.val()
                && self.symbols.read_data.val() == self.port.symbol.val();
            self.goes_left.next = self.port.symbol.val() <= self.symbols.read_data.val();
        }
        if self.goes_left.val() {
            self.link.next = self.left.read_data.val();
        } else {
            self.link.next = self.right.read_data.val();
        }
        self.port.hit.next = self.port.busy.val() && self.is_match.val();
        self.port.code.next = self.node.q.val();
        self.port.absent.next =
            self.port.busy.val() && !self.is_match.val() && (self.sweeper.is_bare.val() || !self.link.val().any());
        self.port.miss.next = self.port.absent.val() && self.port.may_miss.val() && !self.sweeper.blanks.val();
        self.port.defers.next = self.port.absent.val() && self.node.q.val() == self.port.start_prefix.val();
        self.port.clearing.next = false;

        // Choose the next node.
        self.reads_root.next = false;
        if self.port.hit.val() || self.port.resumes.val() {
            if self.port.start_symbol.val() <= self.symbols.read_data.val() {
                self.address.next = self.left.read_data.val();
            } else {
                self.address.next = self.right.read_data.val();
            }
            // With no link the node stays, and is judged again as the start of the new search.
            self.reads.next = self.port.start.val() && self.address.val().any();
        } else if self.port.busy.val() && !self.port.absent.val() {
            self.address.next = self.link.val();
            self.reads.next = true;
        } else {
            self.address.next = self.port.start_prefix.val();
            self.reads.next = self.port.start.val();
            self.reads_root.next = true;
        }
        if self.reads.val() {
            self.node.d.next = self.address.val();
            self.at_root.d.next = self.reads_root.val();
        }
        self.prefixes.read_enable.next = self.reads.val();
        self.prefixes.read_address.next = self.address.val();
        self.symbols.read_enable.next = self.reads.val();
        self.symbols.read_address.next = self.address.val();
        self.left.read_enable.next = self.reads.val();
        self.left.read_address.next = self.address.val();
        self.right.read_enable.next = self.reads.val();
        self.right.read_address.next = self.address.val();

        // Write the new entry, and link it where the search ended.
        self.inserts.next = self.port.miss.val() && self.port.grows.val();
        self.sweeper.clear.next = self.reset.val() || self.port.clear.val();
        self.sweeper.wanted.next = self.port.busy.val() && self.port.grows.val();
        self.sweeper.starts.next = self.port.start.val();
        self.sweeper.start_root.next = self.port.start_prefix.val().get_bits::<8>(0);
        self.sweeper.at_root.next = self.at_root.q.val();
        self.sweeper.inserts.next = self.inserts.val();
        self.prefixes.write_enable.next = self.inserts.val();
        self.prefixes.write_address.next = self.port.next_code.val();
        self.prefixes.write_data.next = self.port.prefix.val();
        self.symbols.write_enable.next = self.inserts.val();
        self.symbols.write_address.next = self.port.next_code.val();
        self.symbols.write_data.next = self.port.symbol.val();

        // The first insert at a root also blanks its other link.
        self.left.write_enable.next =
            self.sweeper.blanks.val() || (self.inserts.val() && (self.sweeper.is_bare.val() || self.goes_left.val()));
        self.right.write_enable.next =
            self.sweeper.blanks.val() || (self.inserts.val() && (self.sweeper.is_bare.val() || !self.goes_left.val()));
        self.left.write_address.next = self.node.q.val();
        self.left.write_data.next = self.port.next_code.val();
        self.right.write_data.next = self.port.next_code.val();
        if self.sweeper.blanks.val() {
            self.left.write_address.next = self.port.next_code.val();
            self.left.write_data.next = 0.into();
            self.right.write_data.next = 0.into();
        } else if self.sweeper.is_bare.val() && self.root_goes_left.val() {
            self.right.write_data.next = 0.into();
        } else if self.sweeper.is_bare.val() {
            self.left.write_data.next = 0.into();
        }
        self.right.write_address.next = self.left.write_address.val();
    }
}
