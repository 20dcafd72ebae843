//! Builds a Huffman code from counts: about 3,500 clocks for text, and 8,000 for 256 symbols.
//!
//! ```text
//! counts -> sorter -> merger -> tree -> assigner -> (symbol, length, code)
//! ```
//!
//! If a code would pass 24 bits, the counts are halved and merged again, which keeps their order.
//! Fewer than two symbols get one code of one bit.

use super::Assignments;
use super::assigner::CodeAssigner;
use super::merger::Merger;
use super::sorter::Sorter;
use super::tree::Tree;
use crate::parts::Parameter;
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits for the counts to be complete.
    Idle,
    /// Fetches each symbol's count, one a clock.
    Fetch,
    /// Waits for the sorter.
    Sort,
    /// Waits for the merger to make the tree.
    Merge,
    /// Waits for the tree to give every symbol's length.
    Lengths,
    /// Waits for the last code to be taken.
    Assign,
}

/// Fetches a histogram, and offers each symbol's canonical Huffman code.
#[derive(LogicBlock, Default)]
pub struct Builder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The counts are complete; an idle builder begins at this clock edge. It must fall before the last code moves.
    pub start: Signal<In, Bit>,
    /// A count is fetched from the histogram in this cycle. Each is fetched once.
    pub fetches: Signal<Out, Bit>,
    /// The symbol whose count is fetched, with `fetches`.
    pub wanted: Signal<Out, Bits<8>>,
    /// That count, in the cycle after `fetches`.
    pub count: Signal<In, Bits<32>>,
    /// The finished code, at best one symbol in three cycles.
    pub assigned: Assignments,
    last_symbol: Parameter<Bits<8>>,
    sorter: Sorter,
    merger: Merger,
    tree: Tree,
    assigner: CodeAssigner,
    /// The phase of the build.
    state: DFF<State>,
    /// The symbol whose count is being fetched.
    symbol: DFF<Bits<8>>,
    /// A count arrives in this cycle.
    fetched: DFF<Bit>,
    /// The symbol of that count.
    fetched_symbol: DFF<Bits<8>>,
    /// How often the counts have been halved to shorten the longest code.
    halvings: DFF<Bits<5>>,
    is_sorted: Signal<Local, Bit>,
    /// Fewer than two symbols occur.
    is_trivial: Signal<Local, Bit>,
}

impl Builder {
    pub fn new(symbols: usize) -> Self {
        Self {
            last_symbol: Parameter::of(symbols - 1),
            sorter: Sorter::new(symbols),
            merger: Merger::new(symbols),
            tree: Tree::new(symbols),
            assigner: CodeAssigner::new(symbols),
            ..Self::default()
        }
    }
}

impl Logic for Builder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, symbol, fetched, fetched_symbol, halvings);
        clock!(self, clock, sorter, merger, tree, assigner);
        self.merger.reset.next = self.reset.val();
        self.tree.reset.next = self.reset.val();
        self.assigner.reset.next = self.reset.val();

        // The symbols that occur go to the sorter.
        self.fetches.next = self.state.q.val() == State::Fetch;
        self.wanted.next = self.symbol.q.val();
        self.fetched.d.next = self.fetches.val();
        self.sorter.clear.next = self.state.q.val() == State::Idle;
        self.sorter.adds.next = self.fetched.q.val() && self.count.val().any();
        self.sorter.new_item.next =
            (bit_cast::<40, 32>(self.count.val()) << 8) | bit_cast::<40, 8>(self.fetched_symbol.q.val());
        self.sorter.sort.next = self.state.q.val() == State::Sort && !self.fetched.q.val();
        self.is_sorted.next = self.state.q.val() == State::Sort && !self.fetched.q.val() && self.sorter.is_sorted.val();
        self.is_trivial.next = self.sorter.size.val() < 2;

        // The merger reads them in order.
        self.merger.start.next = self.is_sorted.val() && !self.is_trivial.val();
        self.merger.leaves.next = self.sorter.size.val();
        self.merger.halvings.next = self.halvings.q.val();
        self.sorter.rank.next = self.merger.rank.val();
        self.merger.leaf.next = self.sorter.item.val();

        // Each symbol loses its parent as it is fetched, and the merger gives it a new one.
        self.tree.writes.next = self.fetched.q.val() || self.merger.links.val();
        self.tree.child.next = self.merger.child.val();
        self.tree.parent.next = self.merger.parent.val();
        if self.fetched.q.val() {
            self.tree.child.next = bit_cast::<9, 8>(self.fetched_symbol.q.val()) << 1;
            self.tree.parent.next = 0xff.into();
        }
        self.tree.start.next = self.merger.done.val();
        self.tree.start_empty.next = self.is_sorted.val() && self.is_trivial.val();

        // The lengths go to the assigner. With no tree, the only symbol, or else symbol 0, gets one bit.
        self.assigner.start.next = self.state.q.val() == State::Idle && self.start.val();
        self.assigner.gives.next = self.tree.gives.val();
        self.tree.wants.next = self.assigner.wants.val();
        self.assigner.length.next = self.tree.length.val();
        if self.tree.gives.val() && self.is_trivial.val() {
            self.assigner.length.next = bit_cast::<5, 1>((!self.tree.symbol.val().any()).into());
            if self.sorter.size.val().any() {
                self.assigner.length.next =
                    bit_cast::<5, 1>((self.tree.symbol.val() == self.sorter.item.val().get_bits::<8>(0)).into());
            }
        }
        Assignments::link(&mut self.assigned, &mut self.assigner.assigned);

        // The phases.
        match self.state.q.val() {
            State::Idle => {
                if self.start.val() {
                    self.symbol.d.next = 0.into();
                    self.halvings.d.next = 0.into();
                    self.state.d.next = State::Fetch;
                }
            }
            State::Fetch => {
                self.fetched_symbol.d.next = self.symbol.q.val();
                self.symbol.d.next = self.symbol.q.val() + 1;
                if self.symbol.q.val() == self.last_symbol.val() {
                    self.state.d.next = State::Sort;
                }
            }
            State::Sort => {
                if self.is_sorted.val() && self.is_trivial.val() {
                    self.state.d.next = State::Lengths;
                } else if self.is_sorted.val() {
                    self.state.d.next = State::Merge;
                }
            }
            State::Merge => {
                if self.merger.done.val() {
                    self.state.d.next = State::Lengths;
                }
            }
            State::Lengths => {
                if self.tree.is_too_deep.val() {
                    self.halvings.d.next = self.halvings.q.val() + 1;
                    self.state.d.next = State::Sort;
                } else if self.tree.done.val() {
                    self.state.d.next = State::Assign;
                }
            }
            State::Assign => {
                if self.assigned.valid.val() && self.assigned.ready.val() && self.assigned.last.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }

        if self.reset.val() {
            self.state.d.next = State::Idle;
            self.fetched.d.next = false;
        }
    }
}

#[cfg(test)]
mod tests;
