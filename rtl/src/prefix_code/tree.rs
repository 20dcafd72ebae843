//! Holds a Huffman tree as a link from each child to its parent, and finds each symbol's depth.
//!
//! A parent has a higher number than its children. So one pass down from the root can replace each
//! node's link by its depth, and a second pass, over the symbols, gives the code lengths.

use crate::parts::{Parameter, Ram};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Takes links, and waits for a pass to begin.
    Idle,
    /// Reads a node's parent.
    ReadParent,
    /// Reads that parent's depth.
    ReadDepth,
    /// Writes the node's own depth.
    SetDepth,
    /// Reads a symbol's parent.
    ReadLeaf,
    /// Reads that parent's depth.
    ReadLeafDepth,
    /// Offers the symbol's length until it is taken.
    GiveLength,
}

/// Stores the links of a Huffman tree, and turns them into code lengths. A node or a symbol takes three cycles.
#[derive(LogicBlock, Default)]
pub struct Tree {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Stores a link in this cycle. It must not come during a pass.
    pub writes: Signal<In, Bit>,
    /// With `writes`: twice a symbol, or twice a node plus one.
    pub child: Signal<In, Bits<9>>,
    /// With `writes`: the child's parent, or 255 for a symbol that is not in the tree.
    pub parent: Signal<In, Bits<8>>,
    /// The link of this cycle is the last, and `parent` is the root. Both passes follow.
    pub start: Signal<In, Bit>,
    /// There are no nodes, so the pass over the symbols begins at this clock edge.
    pub start_empty: Signal<In, Bit>,
    /// For one cycle: a code would pass 24 bits. No lengths follow, and the links must be stored anew.
    pub is_too_deep: Signal<Out, Bit>,
    /// A symbol's length is offered. It moves at a clock edge that has `wants` too.
    pub gives: Signal<Out, Bit>,
    /// The receiver takes a length in this cycle.
    pub wants: Signal<In, Bit>,
    /// With `gives`: the symbol. They come in rising order.
    pub symbol: Signal<Out, Bits<8>>,
    /// With `gives`: the symbol's depth, or 0 if it is not in the tree.
    pub length: Signal<Out, Bits<5>>,
    /// The last symbol's length moves in this cycle.
    pub done: Signal<Out, Bit>,
    last_symbol: Parameter<Bits<8>>,
    /// Even addresses: a symbol's parent, or 255 if it has none. Odd: a node's parent, then its depth.
    links: Ram<Bits<8>, 9>,
    /// The step of the pass.
    state: DFF<State>,
    /// The node or the symbol that is being worked on.
    at: DFF<Bits<8>>,
    /// That node is the root.
    is_root: DFF<Bit>,
    /// That symbol is in the tree.
    has_parent: DFF<Bit>,
    node_address: Signal<Local, Bits<9>>,
}

impl Tree {
    pub fn new(symbols: usize) -> Self {
        Self { last_symbol: Parameter::of(symbols - 1), links: Ram::new(clog2(symbols) + 1), ..Self::default() }
    }
}

impl Logic for Tree {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, at, is_root, has_parent);
        clock!(self, clock, links);

        // Unless a step says otherwise, a read follows the link that was read last.
        self.node_address.next = (bit_cast::<9, 8>(self.at.q.val()) << 1) | 1;
        self.links.read_enable.next = false;
        self.links.read_address.next = (bit_cast::<9, 8>(self.links.read_data.val()) << 1) | 1;
        self.links.write_enable.next = self.writes.val();
        self.links.write_address.next = self.child.val();
        self.links.write_data.next = self.parent.val();

        // The outputs.
        self.is_too_deep.next =
            self.state.q.val() == State::SetDepth && !self.is_root.q.val() && self.links.read_data.val() == 23;
        self.gives.next = self.state.q.val() == State::GiveLength;
        self.symbol.next = self.at.q.val();
        self.length.next = 0.into();
        if self.gives.val() && self.has_parent.q.val() {
            self.length.next = self.links.read_data.val().get_bits::<5>(0) + 1;
        }
        self.done.next = self.gives.val() && self.wants.val() && self.at.q.val() == self.last_symbol.val();

        // The two passes.
        match self.state.q.val() {
            State::Idle => {
                self.is_root.d.next = true;
                if self.start.val() {
                    self.at.d.next = self.parent.val();
                    self.state.d.next = State::SetDepth;
                } else if self.start_empty.val() {
                    self.at.d.next = 0.into();
                    self.state.d.next = State::ReadLeaf;
                }
            }
            State::ReadParent => {
                self.links.read_enable.next = true;
                self.links.read_address.next = self.node_address.val();
                self.state.d.next = State::ReadDepth;
            }
            State::ReadDepth => {
                self.links.read_enable.next = true;
                self.state.d.next = State::SetDepth;
            }
            State::SetDepth => {
                self.links.write_enable.next = true;
                self.links.write_address.next = self.node_address.val();
                self.links.write_data.next = 0.into();
                if !self.is_root.q.val() {
                    self.links.write_data.next = self.links.read_data.val() + 1;
                }
                self.is_root.d.next = false;
                if self.is_too_deep.val() {
                    self.state.d.next = State::Idle;
                } else if self.at.q.val().any() {
                    self.at.d.next = self.at.q.val() - 1;
                    self.state.d.next = State::ReadParent;
                } else {
                    self.state.d.next = State::ReadLeaf;
                }
            }
            State::ReadLeaf => {
                self.links.read_enable.next = true;
                self.links.read_address.next = bit_cast::<9, 8>(self.at.q.val()) << 1;
                self.state.d.next = State::ReadLeafDepth;
            }
            State::ReadLeafDepth => {
                self.links.read_enable.next = true;
                self.has_parent.d.next = !self.links.read_data.val().all();
                self.state.d.next = State::GiveLength;
            }
            State::GiveLength => {
                if self.wants.val() {
                    self.at.d.next = self.at.q.val() + 1;
                    self.state.d.next = State::ReadLeaf;
                    if self.done.val() {
                        self.state.d.next = State::Idle;
                    }
                }
            }
        }

        if self.reset.val() {
            self.state.d.next = State::Idle;
        }
    }
}
