//! Copies logic with some nets replaced by constants.

use crate::graph::{BinaryOp, Graph, Net, Op};

pub(super) struct Rebuilt<'a> {
    pub graph: &'a mut Graph,
    /// The copy of each net that the graph had at the start, once it has one.
    copies: Vec<Option<Net>>,
    /// Each of those nets with its copy, in the order in which they were made.
    pub pairs: Vec<(Net, Net)>,
}

impl<'a> Rebuilt<'a> {
    pub fn new(graph: &'a mut Graph) -> Self {
        Self { copies: vec![None; graph.len()], pairs: vec![], graph }
    }

    fn note(&mut self, old: Net, new: Net) -> Net {
        self.copies[old.index()] = Some(new);
        self.pairs.push((old, new));
        new
    }

    /// Replaces a one-bit net by `value`, and so too what that implies: if `a & b` is 1, both are;
    /// if `a == 5` is 1, `a` is 5.
    pub fn fix(&mut self, net: Net, value: bool) {
        let constant = self.graph.constant(value.into(), 1);
        self.note(net, constant);
        match (self.graph.op(net), value) {
            (Op::Not(a), _) => self.fix(a, !value),
            (Op::Binary(BinaryOp::And, a, b), true) | (Op::Binary(BinaryOp::Or, a, b), false) => {
                self.fix(a, value);
                self.fix(b, value);
            }
            (Op::Binary(BinaryOp::Eq, a, b), true) if self.graph.as_constant(b).is_some() => {
                self.note(a, b);
            }
            _ => {}
        }
    }

    /// The simplified copy of `net`. Only the chosen arm of a decided mux is visited.
    #[inline]
    pub fn net(&mut self, net: Net) -> Net {
        self.copies[net.index()].unwrap_or_else(|| self.copy(net))
    }

    fn copy(&mut self, net: Net) -> Net {
        let op = self.graph.op(net);
        let [old, new] = match op {
            Op::Const(_) | Op::Leaf(_) => return self.note(net, net),
            Op::Read { address: a, .. } | Op::Not(a) | Op::Parity(a) | Op::Resize(a) => [[a; 3], [self.net(a), a, a]],
            Op::Binary(_, a, b) => [[a, b, b], [self.net(a), self.net(b), b]],
            Op::Mux(condition, set, clear) => {
                let test = self.net(condition);
                if let Some(value) = self.graph.as_constant(test) {
                    let arm = self.net(if value == 1 { set } else { clear });
                    return self.note(net, arm);
                }
                [[condition, set, clear], [test, self.net(set), self.net(clear)]]
            }
        };
        let copy = if old == new { net } else { self.graph.rebuild(op, self.graph.width(net), &new) };
        self.note(net, copy)
    }
}
