//! One planted fault in the logic of a design.

use crate::graph::BinaryOp::{And, Lt, Or};
use crate::graph::{Graph, Net};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Change {
    Stuck {
        bit: u32,
        value: bool,
    },
    Inverted,
    /// An operand that is a constant takes another value.
    Constant {
        operand: usize,
        value: u64,
    },
    /// Only this operand is left: a term is dropped, or with a reset's choice, that reset.
    Only(usize),
    /// A slice keeps only these bits, or a comparison looks at only these.
    Narrowed(u64),
    /// `<` and `<=` change places.
    OrEqual,
    /// A RAM ignores the top bit of its addresses. The owner is its output.
    HalfDepth,
}

/// One change to one expression, wherever the design uses it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Mutation {
    pub(crate) net: Net,
    /// The number of a signal that the expression drives, which says where it is.
    pub(crate) owner: usize,
    pub(crate) change: Change,
}

impl Mutation {
    /// What stands for the design's `net` in `graph`, given its true `copy` and its `operands`.
    pub(crate) fn apply(&self, net: Net, graph: &mut Graph, copy: Net, operands: &[Net]) -> Net {
        match self.change {
            _ if net != self.net => copy,
            Change::Stuck { bit, value: true } => graph.with_constant(Or, copy, 1 << bit),
            Change::Stuck { bit, value: false } => graph.with_constant(And, copy, !(1 << bit)),
            Change::Inverted => graph.not(copy),
            Change::Only(operand) => operands[operand],
            Change::Narrowed(kept) if operands.len() == 1 => graph.with_constant(And, copy, kept),
            Change::OrEqual => {
                let is_above = graph.binary(Lt, operands[1], operands[0]);
                graph.not(is_above)
            }
            Change::Constant { .. } | Change::Narrowed(_) | Change::HalfDepth => copy,
        }
    }

    /// Changes the operands that the design's `net` is about to be built from.
    pub(crate) fn apply_to_operands(&self, net: Net, graph: &mut Graph, operands: &mut [Net]) {
        match (self.change, operands) {
            _ if net != self.net => {}
            (Change::Constant { operand, value }, operands) => {
                operands[operand] = graph.constant(value, graph.width(operands[operand]))
            }
            (Change::Narrowed(kept), [a, b]) => [*a, *b] = [*a, *b].map(|side| graph.with_constant(And, side, kept)),
            _ => {}
        }
    }
}
