//! The condition under which a net's value is used: some path from it is open, all the way to a register, a RAM or a port.

use crate::graph::{BinaryOp, Graph, Net, Op};
use std::collections::{HashMap, HashSet};

/// Where a path can end: a net that is taken when the second is set, and the value of the register that takes it.
#[derive(Clone, Copy)]
pub(super) struct Sink {
    pub net: Net,
    pub enable: Net,
    pub register: Option<Net>,
}

/// The readers of each net.
pub(super) struct Fanout {
    users: HashMap<Net, Vec<Net>>,
    sinks: HashMap<Net, Vec<Sink>>,
}

/// The conditions that have been built for one choice of sinks.
pub(super) type Known = HashMap<Net, Net>;

impl Fanout {
    pub fn of(graph: &Graph, all: Vec<Sink>) -> Self {
        let (mut users, mut sinks) = (HashMap::<Net, Vec<Net>>::new(), HashMap::<Net, Vec<Sink>>::new());
        for net in graph.cone(all.iter().map(|sink| sink.net)) {
            graph.op(net).operands().for_each(|operand| users.entry(operand).or_default().push(net));
        }
        all.into_iter().for_each(|sink| sinks.entry(sink.net).or_default().push(sink));
        Self { users, sinks }
    }

    /// All that a net can reach within the cycle.
    pub fn sinks_of(&self, net: Net) -> Vec<Sink> {
        let (mut pending, mut seen, mut sinks) = (vec![net], HashSet::new(), vec![]);
        while let Some(net) = pending.pop() {
            if seen.insert(net) {
                sinks.extend(self.sinks.get(&net).into_iter().flatten());
                pending.extend(self.users.get(&net).into_iter().flatten());
            }
        }
        sinks
    }

    /// One bit: `net` reaches one of the sinks that count.
    pub fn is_used(&self, graph: &mut Graph, net: Net, counts: &dyn Fn(&Sink) -> bool, known: &mut Known) -> Net {
        if let Some(&used) = known.get(&net) {
            return used;
        }
        let mut used = graph.constant(0, 1);
        for sink in self.sinks.get(&net).into_iter().flatten().filter(|sink| counts(sink)) {
            used = graph.binary(BinaryOp::Or, used, sink.enable);
        }
        for &user in self.users.get(&net).into_iter().flatten() {
            let other = |a: Net, b: Net| if a == net { b } else { a };
            let is_open = match graph.op(user) {
                Op::Binary(BinaryOp::And, a, b) if graph.width(user) == 1 => other(a, b),
                Op::Binary(BinaryOp::Or, a, b) if graph.width(user) == 1 => graph.not(other(a, b)),
                Op::Mux(condition, set, _) if condition != net && set == net => condition,
                Op::Mux(condition, ..) if condition != net => graph.not(condition),
                _ => graph.constant(1, 1),
            };
            let onward = self.is_used(graph, user, counts, known);
            let path = graph.binary(BinaryOp::And, is_open, onward);
            used = graph.binary(BinaryOp::Or, used, path);
        }
        known.insert(net, used);
        used
    }
}

/// One bit: the register with this `value` keeps it, where `next` is its input.
pub(super) fn holds(graph: &mut Graph, next: Net, value: Net) -> Net {
    match graph.op(next) {
        Op::Mux(condition, set, clear) => {
            let [set, clear] = [set, clear].map(|arm| holds(graph, arm, value));
            graph.mux(condition, set, clear)
        }
        _ => graph.constant((next == value).into(), 1),
    }
}
