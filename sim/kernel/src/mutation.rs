//! One planted fault in the logic of a design.

use crate::graph::{Graph, Net};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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
}

/// One change to one expression, wherever the design uses it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Mutation {
    pub(crate) net: Net,
    /// The number of a signal that the expression drives, which says where it is.
    pub(crate) owner: usize,
    pub(crate) change: Change,
}

impl Mutation {
    /// What stands for the design's `net` in `graph`, given its true `copy`.
    pub(crate) fn apply(&self, net: Net, graph: &mut Graph, copy: Net) -> Net {
        use crate::BinaryOp::{And, Or};
        match self.change {
            _ if net != self.net => copy,
            Change::Stuck { bit, value: true } => graph.with_constant(Or, copy, 1 << bit),
            Change::Stuck { bit, value: false } => graph.with_constant(And, copy, !(1 << bit)),
            Change::Inverted => graph.not(copy),
            Change::Constant { .. } => copy,
        }
    }

    /// Changes the operands that the design's `net` is about to be built from.
    pub(crate) fn apply_to_operands(&self, net: Net, graph: &mut Graph, operands: &mut [Net]) {
        if let (true, Change::Constant { operand, value }) = (net == self.net, self.change) {
            operands[operand] = graph.constant(value, graph.width(operands[operand]));
        }
    }
}
