//! Huffman's algorithm with two queues: joins the two lightest leaves or nodes, until one is left.
//!
//! The leaves are sorted, and merged nodes come out in rising order by themselves, so the two
//! lightest are always at the heads of the two queues. Nodes are numbered from 0 as they are made.

use crate::parts::{Parameter, Ram};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits, with both queues at their beginning.
    Idle,
    /// Reads the heads of both queues.
    ReadHeads,
    /// Takes the lighter head as a child of the new node.
    Pick,
}

/// Merges sorted leaves into a Huffman tree, in four cycles a node, and names each child's parent.
#[derive(LogicBlock, Default)]
pub struct Merger {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Begins at this clock edge. It must not come while a merge is under way.
    pub start: Signal<In, Bit>,
    /// The number of leaves, 2 or more. It must hold until `done`.
    pub leaves: Signal<In, Bits<9>>,
    /// How often each count is halved; one that would become 0 becomes 1. It must hold until `done`.
    pub halvings: Signal<In, Bits<5>>,
    /// The leaf that is wanted in the next cycle, counted from the lightest.
    pub rank: Signal<Out, Bits<9>>,
    /// That leaf, a cycle after `rank`: its count, with its symbol in the low eight bits.
    pub leaf: Signal<In, Bits<40>>,
    /// A child gets its parent in this cycle.
    pub links: Signal<Out, Bit>,
    /// With `links`: twice a symbol, or twice a node plus one.
    pub child: Signal<Out, Bits<9>>,
    /// With `links`: the node that is being made.
    pub parent: Signal<Out, Bits<8>>,
    /// This cycle has the last link, so `parent` is the root.
    pub done: Signal<Out, Bit>,
    /// The alphabet is large enough for a code to be too long, so that counts may have to be halved.
    may_halve: Parameter<Bit>,
    /// The bits that a counter can have, with this alphabet.
    counter_bits: Parameter<Bits<9>>,
    /// The weight of each node: the second queue.
    weights: Ram<Bits<32>, 8>,
    /// The step of a pick.
    state: DFF<State>,
    /// The node that is being made.
    node: DFF<Bits<8>>,
    /// The head of the queue of leaves.
    leaves_taken: DFF<Bits<9>>,
    /// The head of the queue of nodes.
    nodes_taken: DFF<Bits<8>>,
    /// The node has its first child.
    is_second: DFF<Bit>,
    /// The weight of that child.
    first_weight: DFF<Bits<32>>,
    leaf_weight: Signal<Local, Bits<32>>,
    picks_leaf: Signal<Local, Bit>,
    weight: Signal<Local, Bits<32>>,
}

impl Merger {
    pub fn new(symbols: usize) -> Self {
        Self {
            counter_bits: Parameter::of(super::counter_bits(symbols)),
            may_halve: Parameter::new(symbols > 25),
            weights: Ram::new(clog2(symbols)),
            ..Self::default()
        }
    }
}

impl Logic for Merger {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, node, leaves_taken, nodes_taken, is_second, first_weight);
        clock!(self, clock, weights);
        self.rank.next = self.leaves_taken.q.val();
        self.weights.read_enable.next = self.state.q.val() == State::ReadHeads;
        self.weights.read_address.next = self.nodes_taken.q.val();

        // The lighter of the two heads. A leaf wins a tie.
        self.leaf_weight.next = self.leaf.val().get_bits::<32>(8);
        if self.may_halve.val() && self.halvings.val().any() {
            self.leaf_weight.next = (self.leaf_weight.val() >> self.halvings.val()) | 1;
        }
        self.picks_leaf.next = self.leaves_taken.q.val() != self.leaves.val()
            && (self.nodes_taken.q.val() == self.node.q.val()
                || self.leaf_weight.val() <= self.weights.read_data.val());
        if self.picks_leaf.val() {
            self.weight.next = self.leaf_weight.val();
            self.child.next = bit_cast::<9, 8>(self.leaf.val().get_bits::<8>(0)) << 1;
        } else {
            self.weight.next = self.weights.read_data.val();
            self.child.next = (bit_cast::<9, 8>(self.nodes_taken.q.val()) << 1) | 1;
        }

        // The new node.
        self.links.next = self.state.q.val() == State::Pick;
        self.parent.next = self.node.q.val();
        self.weights.write_enable.next = self.links.val() && self.is_second.q.val();
        self.weights.write_address.next = self.node.q.val();
        self.weights.write_data.next = self.first_weight.q.val() + self.weight.val();
        self.done.next =
            self.links.val() && self.is_second.q.val() && bit_cast::<9, 8>(self.node.q.val()) + 2 == self.leaves.val();

        // The steps.
        match self.state.q.val() {
            State::Idle => {
                self.node.d.next = 0.into();
                self.leaves_taken.d.next = 0.into();
                self.nodes_taken.d.next = 0.into();
                self.is_second.d.next = false;
                if self.start.val() {
                    self.state.d.next = State::ReadHeads;
                }
            }
            State::ReadHeads => self.state.d.next = State::Pick,
            State::Pick => {
                if self.picks_leaf.val() {
                    self.leaves_taken.d.next = (self.leaves_taken.q.val() + 1) & self.counter_bits.val();
                } else {
                    self.nodes_taken.d.next = (self.nodes_taken.q.val() + 1) & self.counter_bits.val().get_bits::<8>(0);
                }
                self.first_weight.d.next = self.weight.val();
                self.is_second.d.next = !self.is_second.q.val();
                if self.is_second.q.val() {
                    self.node.d.next = (self.node.q.val() + 1) & self.counter_bits.val().get_bits::<8>(0);
                }
                self.state.d.next = State::ReadHeads;
                if self.done.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }

        if self.reset.val() {
            self.state.d.next = State::Idle;
        }
    }
}
