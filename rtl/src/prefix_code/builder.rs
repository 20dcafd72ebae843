//! Builds a Huffman code from counts: about 3,500 clocks for text, and 8,000 for 256 symbols.
//!
//! The leaves are sorted, and merged nodes come out in rising order by themselves, so the two
//! lightest are always at the heads of two queues. If a code would pass 24 bits, the counts are
//! halved and merged again, which keeps their order. Fewer than two symbols get one code of one bit.

use super::Assignments;
use super::canon::Canon;
use super::sorter::Sorter;
use crate::parts::{Parameter, Ram};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Step {
    Idle,
    Fetch,
    Sort,
    /// Reads the heads of both queues, and then takes the lighter.
    ReadHeads,
    Pick,
    /// From the root down: reads a node's parent, then the parent's depth, and writes its own.
    ReadParent,
    ReadDepth,
    SetDepth,
    /// The same for each symbol, whose depth is its length.
    ReadLeaf,
    ReadLeafDepth,
    GiveLength,
    Assign,
}

#[derive(LogicBlock, Default)]
pub struct Builder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The counts are complete. It must fall before the last assignment.
    pub start: Signal<In, Bit>,
    /// To a tally.
    pub fetches: Signal<Out, Bit>,
    pub wanted: Signal<Out, Bits<8>>,
    pub count: Signal<In, Bits<32>>,
    pub assigned: Assignments,
    last_symbol: Parameter<Bits<8>>,
    sorter: Sorter,
    canon: Canon,
    weights: Ram<Bits<32>, 8>,
    /// Even addresses: a symbol's parent, or 255 if it does not occur. Odd: a node's parent, then its depth.
    links: Ram<Bits<8>, 9>,
    state: DFF<Step>,
    /// The symbol or the node that is being worked on.
    at: DFF<Bits<8>>,
    /// The count of the symbol before `at` has arrived.
    fetched: DFF<Bit>,
    fetched_symbol: DFF<Bits<8>>,
    leaves_taken: DFF<Bits<9>>,
    nodes_taken: DFF<Bits<8>>,
    first_weight: DFF<Bits<32>>,
    is_second: DFF<Bit>,
    halvings: DFF<Bits<5>>,
    occurs: DFF<Bit>,
    leaf_weight: Signal<Local, Bits<32>>,
    weight: Signal<Local, Bits<32>>,
    is_root: Signal<Local, Bit>,
    is_trivial: Signal<Local, Bit>,
    node_address: Signal<Local, Bits<9>>,
    parent_address: Signal<Local, Bits<9>>,
}

impl Builder {
    pub fn new(symbols: usize) -> Self {
        Self {
            last_symbol: Parameter::of(symbols - 1),
            sorter: Sorter::new(symbols),
            canon: Canon::new(symbols),
            weights: Ram::new(clog2(symbols)),
            links: Ram::new(clog2(symbols) + 1),
            ..Self::default()
        }
    }
}

impl Logic for Builder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, at, fetched, fetched_symbol, leaves_taken, nodes_taken);
        dff_setup!(self, clock, first_weight, is_second, halvings, occurs);
        clock!(self, clock, sorter, canon, weights, links);
        self.canon.reset.next = self.reset.val();
        self.canon.start.next = self.state.q.val() == Step::Idle && self.start.val();
        self.canon.gives.next = self.state.q.val() == Step::GiveLength;
        Assignments::link(&mut self.assigned, &mut self.canon.assigned);

        self.fetches.next = self.state.q.val() == Step::Fetch;
        self.wanted.next = self.at.q.val();
        self.fetched.d.next = self.fetches.val();
        self.sorter.clear.next = self.state.q.val() == Step::Idle;
        self.sorter.adds.next = self.fetched.q.val() && self.count.val().any();
        self.sorter.new_item.next =
            (bit_cast::<40, 32>(self.count.val()) << 8) | bit_cast::<40, 8>(self.fetched_symbol.q.val());
        self.sorter.sort.next = self.state.q.val() == Step::Sort && !self.fetched.q.val();
        self.sorter.rank.next = self.leaves_taken.q.val();

        self.leaf_weight.next = self.sorter.item.val().get_bits::<32>(8) >> self.halvings.q.val();
        if self.halvings.q.val().any() {
            self.leaf_weight.next = self.leaf_weight.val() | 1;
        }
        self.weight.next = self.weights.read_data.val();
        self.is_root.next = bit_cast::<9, 8>(self.at.q.val()) + 2 == self.sorter.size.val();
        self.is_trivial.next = self.sorter.size.val() < 2;
        self.node_address.next = (bit_cast::<9, 8>(self.at.q.val()) << 1) | 1;
        self.parent_address.next = (bit_cast::<9, 8>(self.links.read_data.val()) << 1) | 1;
        self.weights.read_enable.next = self.state.q.val() == Step::ReadHeads;
        self.weights.read_address.next = self.nodes_taken.q.val();
        self.weights.write_enable.next = false;
        self.weights.write_address.next = self.at.q.val();
        self.links.read_enable.next = false;
        self.links.read_address.next = self.parent_address.val();
        self.links.write_enable.next = self.fetched.q.val();
        self.links.write_address.next = bit_cast::<9, 8>(self.fetched_symbol.q.val()) << 1;
        self.links.write_data.next = 0xff.into();
        self.canon.length.next = 0.into();

        match self.state.q.val() {
            Step::Idle => {
                if self.start.val() {
                    self.at.d.next = 0.into();
                    self.halvings.d.next = 0.into();
                    self.state.d.next = Step::Fetch;
                }
            }
            Step::Fetch => {
                self.fetched_symbol.d.next = self.at.q.val();
                self.at.d.next = self.at.q.val() + 1;
                if self.at.q.val() == self.last_symbol.val() {
                    self.state.d.next = Step::Sort;
                }
            }
            Step::Sort => {
                self.at.d.next = 0.into();
                self.leaves_taken.d.next = 0.into();
                self.nodes_taken.d.next = 0.into();
                self.is_second.d.next = false;
                if self.sorter.sort.val() && self.sorter.is_sorted.val() {
                    self.state.d.next = Step::ReadHeads;
                    if self.is_trivial.val() {
                        self.state.d.next = Step::ReadLeaf;
                    }
                }
            }
            Step::ReadHeads => self.state.d.next = Step::Pick,
            Step::Pick => {
                self.links.write_enable.next = true;
                self.links.write_data.next = self.at.q.val();
                if self.leaves_taken.q.val() != self.sorter.size.val()
                    && (self.nodes_taken.q.val() == self.at.q.val() || self.leaf_weight.val() <= self.weight.val())
                {
                    self.weight.next = self.leaf_weight.val();
                    self.links.write_address.next = bit_cast::<9, 8>(self.sorter.item.val().get_bits::<8>(0)) << 1;
                    self.leaves_taken.d.next = self.leaves_taken.q.val() + 1;
                } else {
                    self.links.write_address.next = (bit_cast::<9, 8>(self.nodes_taken.q.val()) << 1) | 1;
                    self.nodes_taken.d.next = self.nodes_taken.q.val() + 1;
                }
                self.first_weight.d.next = self.weight.val();
                self.is_second.d.next = !self.is_second.q.val();
                self.weights.write_enable.next = self.is_second.q.val();
                self.state.d.next = Step::ReadHeads;
                if self.is_second.q.val() && self.is_root.val() {
                    self.state.d.next = Step::SetDepth;
                } else if self.is_second.q.val() {
                    self.at.d.next = self.at.q.val() + 1;
                }
            }
            Step::ReadParent => {
                self.links.read_enable.next = true;
                self.links.read_address.next = self.node_address.val();
                self.state.d.next = Step::ReadDepth;
            }
            Step::ReadDepth => {
                self.links.read_enable.next = true;
                self.state.d.next = Step::SetDepth;
            }
            Step::SetDepth => {
                self.links.write_enable.next = true;
                self.links.write_address.next = self.node_address.val();
                self.links.write_data.next = 0.into();
                if !self.is_root.val() {
                    self.links.write_data.next = self.links.read_data.val() + 1;
                }
                if !self.is_root.val() && self.links.read_data.val() == 23 {
                    self.halvings.d.next = self.halvings.q.val() + 1;
                    self.state.d.next = Step::Sort;
                } else if self.at.q.val().any() {
                    self.at.d.next = self.at.q.val() - 1;
                    self.state.d.next = Step::ReadParent;
                } else {
                    self.state.d.next = Step::ReadLeaf;
                }
            }
            Step::ReadLeaf => {
                self.links.read_enable.next = true;
                self.links.read_address.next = bit_cast::<9, 8>(self.at.q.val()) << 1;
                self.state.d.next = Step::ReadLeafDepth;
            }
            Step::ReadLeafDepth => {
                self.links.read_enable.next = true;
                self.occurs.d.next = !self.links.read_data.val().all();
                self.state.d.next = Step::GiveLength;
            }
            Step::GiveLength => {
                if self.occurs.q.val() {
                    self.canon.length.next = self.links.read_data.val().get_bits::<5>(0) + 1;
                } else if !self.sorter.size.val().any() {
                    self.canon.length.next = bit_cast::<5, 1>((!self.at.q.val().any()).into());
                } else if self.is_trivial.val() && self.sorter.item.val().get_bits::<8>(0) == self.at.q.val() {
                    self.canon.length.next = 1.into();
                }
                if self.canon.wants.val() {
                    self.at.d.next = self.at.q.val() + 1;
                    self.state.d.next = Step::ReadLeaf;
                    if self.at.q.val() == self.last_symbol.val() {
                        self.state.d.next = Step::Assign;
                    }
                }
            }
            Step::Assign => {
                if self.assigned.valid.val() && self.assigned.ready.val() && self.assigned.last.val() {
                    self.state.d.next = Step::Idle;
                }
            }
        }
        self.weights.write_data.next = self.first_weight.q.val() + self.weight.val();

        if self.reset.val() {
            self.state.d.next = Step::Idle;
            self.fetched.d.next = false;
        }
    }
}
