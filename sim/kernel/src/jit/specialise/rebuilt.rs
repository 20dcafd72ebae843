//! Copies logic with some nets replaced by constants.

use crate::graph::{BinaryOp, Graph, Net, Op};
use rustc_hash::FxHashMap as HashMap;

pub(super) struct Rebuilt<'a> {
    pub graph: &'a mut Graph,
    pub nets: HashMap<Net, Net>,
}

impl Rebuilt<'_> {
    /// Replaces a one-bit net by `value`, and so too what that implies: if `a & b` is 1, both are;
    /// if `a == 5` is 1, `a` is 5.
    pub fn fix(&mut self, net: Net, value: bool) {
        self.nets.insert(net, self.graph.constant(value.into(), 1));
        match (self.graph.op(net), value) {
            (Op::Not(a), _) => self.fix(a, !value),
            (Op::Binary(BinaryOp::And, a, b), true) | (Op::Binary(BinaryOp::Or, a, b), false) => {
                self.fix(a, value);
                self.fix(b, value);
            }
            (Op::Binary(BinaryOp::Eq, a, b), true) if self.graph.as_constant(b).is_some() => {
                self.nets.insert(a, b);
            }
            _ => {}
        }
    }

    /// The simplified copy of `net`. Only the chosen arm of a decided mux is visited.
    pub fn net(&mut self, net: Net) -> Net {
        if let Some(&new) = self.nets.get(&net) {
            return new;
        }
        let op = self.graph.op(net);
        let chosen = match op {
            Op::Mux(condition, set, clear) => {
                let condition = self.net(condition);
                self.graph.as_constant(condition).map(|value| if value == 1 { set } else { clear })
            }
            _ => None,
        };
        let new = match chosen {
            Some(arm) => self.net(arm),
            None => {
                let mut operands = [net; 3];
                op.operands().zip(&mut operands).for_each(|(old, new)| *new = self.net(old));
                let is_same = op.operands().zip(operands).all(|(old, new)| old == new);
                if is_same { net } else { self.graph.rebuild(op, self.graph.width(net), &operands) }
            }
        };
        self.nets.insert(net, new);
        new
    }
}
