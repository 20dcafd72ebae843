//! Follows a signal's value back through a recorded run, to the statements that gave it.

use crate::design::{Assignment, Body, Design, Role, SignalId, Site};
use crate::graph::{BinaryOp, Net, Op, fold, mask};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

/// A statement that gave a signal its value.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Cause {
    /// A register stands for its own input.
    pub signal: SignalId,
    /// The statement.
    pub site: Site,
    /// `None` if that was before the record begins. The statement is then one that could have done it.
    pub cycles_ago: Option<usize>,
}

/// `record(n, signal)` is a signal's value n cycles ago. It need not know a register's input, nor a constant.
type Record<'a> = &'a dyn Fn(usize, SignalId) -> Option<u64>;

struct Replay<'a> {
    design: &'a Design,
    record: Record<'a>,
    cycles: usize,
    values: HashMap<(Net, usize), u64>,
}

impl<'a> Replay<'a> {
    fn signal(&mut self, id: SignalId, ago: usize) -> u64 {
        match ((self.record)(ago, id), self.design.drivers[id]) {
            (Some(value), _) => value,
            (None, Some(driver)) => self.net(driver, ago),
            (None, None) => self.design.signals[id].initial,
        }
    }

    fn net(&mut self, net: Net, ago: usize) -> u64 {
        if let Some(&value) = self.values.get(&(net, ago)) {
            return value;
        }
        let value = match self.design.graph.op(net) {
            Op::Const(value) => value,
            Op::Leaf(signal) => self.signal(signal, ago),
            Op::Not(a) => !self.net(a, ago),
            Op::Parity(a) => (self.net(a, ago).count_ones() % 2).into(),
            Op::Resize(a) | Op::Read { address: a, .. } => self.net(a, ago),
            Op::Binary(op, a, b) => fold(op, self.net(a, ago), self.net(b, ago)),
            Op::Mux(condition, set, clear) => {
                let chosen = if self.net(condition, ago) == 1 { set } else { clear };
                self.net(chosen, ago)
            }
        } & mask(self.design.graph.width(net));
        self.values.insert((net, ago), value);
        value
    }

    fn assignments(&self, signal: SignalId) -> impl DoubleEndedIterator<Item = &'a Assignment> + use<'a> {
        self.design.assignments.iter().filter(move |assignment| assignment.signal == signal)
    }

    fn deciding(&mut self, signal: SignalId, ago: usize) -> Option<&'a Assignment> {
        self.assignments(signal)
            .rfind(|it| it.conditions.iter().all(|&(test, way)| self.net(test, ago) == u64::from(way)))
    }

    /// The nets that decide `roots` in a cycle, down to those that drive one of the `named` signals.
    /// An arm that is not chosen has no say, nor has a term of an AND or an OR that another overrules.
    fn deciding_nets(&mut self, roots: impl IntoIterator<Item = Net>, named: &[SignalId], ago: usize) -> HashSet<Net> {
        let (mut pending, mut nets, graph) = (Vec::from_iter(roots), HashSet::new(), &self.design.graph);
        while let Some(net) = pending.pop() {
            if !nets.insert(net) || named.iter().any(|&signal| self.design.drivers[signal] == Some(net)) {
                continue;
            }
            let is_zero = self.net(net, ago) == 0;
            match graph.op(net) {
                Op::Mux(condition, set, clear) => {
                    pending.extend([condition, if self.net(condition, ago) == 1 { set } else { clear }])
                }
                Op::Binary(op @ (BinaryOp::And | BinaryOp::Or), a, b)
                    if is_zero == (op == BinaryOp::And) && (!is_zero || graph.width(net) == 1) =>
                {
                    pending.extend([a, b].into_iter().filter(|&term| (self.net(term, ago) == 0) == is_zero));
                }
                op => pending.extend(op.operands()),
            }
        }
        nets
    }

    /// The signals that an assignment names, as far as they decide `roots`.
    fn with_a_say(
        &mut self,
        assignment: &Assignment,
        roots: impl IntoIterator<Item = Net>,
        ago: usize,
    ) -> Vec<SignalId> {
        let (design, named) =
            (self.design, Vec::from_iter(assignment.reads.iter().copied().filter(|&read| read != assignment.signal)));
        let nets = self.deciding_nets(roots, &named, ago);
        let has_a_say = |&read: &SignalId| {
            nets.iter().any(|&net| design.graph.op(net) == Op::Leaf(read) || design.drivers[read] == Some(net))
        };
        named.into_iter().filter(|&read| design.signals[read].role != Role::Constant).filter(has_a_say).collect()
    }

    /// Whether a comparison or a sum of the statement's own has a say in `value`.
    fn compares(&mut self, value: Net, named: &[SignalId], ago: usize) -> bool {
        let design = self.design;
        let is_own = |net: &Net| named.iter().all(|&signal| design.drivers[signal] != Some(*net));
        let computes = |net: Net| {
            matches!(design.graph.op(net), Op::Binary(BinaryOp::Eq | BinaryOp::Lt | BinaryOp::Add | BinaryOp::Sub, ..))
        };
        self.deciding_nets([value], named, ago).into_iter().filter(is_own).any(computes)
    }

    /// The cycle in which the word on a RAM's output was written.
    fn written(&mut self, ram: usize, ago: usize) -> Option<usize> {
        let (design, cycles) = (self.design, self.cycles);
        let mut pin = |name, ago| self.signal(design.pin(ram, name), ago);
        let Body::Ram { address_bits } = design.modules[ram].body else { return None };
        let read = (ago + 1..cycles).find(|&ago| pin("read_enable", ago) == 1)?;
        let address = pin("read_address", read);
        (read + 1..cycles).find(|&ago| {
            pin("write_enable", ago) == 1 && (pin("write_address", ago) ^ address) & mask(address_bits) == 0
        })
    }

    /// The assignment behind a value, with the signal that it goes by, and when it was made.
    fn origin(&mut self, signal: SignalId, ago: usize) -> Option<(SignalId, &'a Assignment, Option<usize>)> {
        let (design, info) = (self.design, &self.design.signals[signal]);
        match design.modules[info.module].body {
            Body::Register if info.role == Role::Register => {
                let (input, cycles) = (design.pin(info.module, "d"), self.cycles);
                let sets = |ago| {
                    Some((self.deciding(input, ago).filter(|it| design.graph.op(it.value) != Op::Leaf(signal))?, ago))
                };
                match (ago + 1..cycles).find_map(sets) {
                    Some((assignment, ago)) => Some((signal, assignment, Some(ago))),
                    None => Some((signal, design.likeliest(input)?, None)),
                }
            }
            Body::Ram { .. } if info.role == Role::Output => {
                let (input, ago) = (design.pin(info.module, "write_data"), self.written(info.module, ago));
                Some((input, ago.map_or(design.likeliest(input), |ago| self.deciding(input, ago))?, ago))
            }
            _ => Some((signal, self.deciding(signal, ago)?, Some(ago))),
        }
    }
}

impl Design {
    /// The first assignment to an input that gives it more than a constant, or the register's own value.
    fn likeliest(&self, input: SignalId) -> Option<&Assignment> {
        let all = || self.assignments.iter().filter(|assignment| assignment.signal == input);
        let is_computed = |it: &&Assignment| match self.graph.op(it.value) {
            Op::Leaf(read) => self.signals[read].module != self.signals[input].module,
            op => !matches!(op, Op::Const(_)),
        };
        all().find(is_computed).or(all().next_back())
    }

    /// The statement that says most about a register or a wire.
    pub fn main_site(&self, signal: SignalId) -> Option<Site> {
        let info = &self.signals[signal];
        Some(self.likeliest(if info.role == Role::Register { self.pin(info.module, "d") } else { signal })?.site)
    }

    /// The statements behind the value of `signal` in the last of so many recorded `cycles`, nearest first.
    /// Logic that only passes the value on is passed over, and so is any that had no say in that cycle.
    pub fn causes(&self, signal: SignalId, cycles: usize, record: Record, most: usize) -> Vec<Cause> {
        let mut replay = Replay { design: self, record, cycles, values: HashMap::new() };
        // By the statements that compute something on the way there; among equals, the latest found.
        let (mut pending, mut found) = (BinaryHeap::from([(Reverse(0), 0, signal, 0)]), 0);
        let (mut seen, mut causes, mut passed) = (HashSet::new(), Vec::<Cause>::new(), vec![]);
        while let Some((Reverse(distance), _, signal, ago)) = pending.pop().filter(|_| causes.len() < most) {
            let Some((signal, assignment, cycles_ago)) =
                seen.insert(signal).then(|| replay.origin(signal, ago)).flatten()
            else {
                continue;
            };
            let (cause, mut carrier) = (Cause { signal, site: assignment.site, cycles_ago }, None);
            if let Some(ago) = cycles_ago {
                let (value, operands) =
                    (replay.net(assignment.value, ago), replay.with_a_say(assignment, [assignment.value], ago));
                let is_same = |read: &&SignalId| {
                    self.signals[**read].width >= self.signals[signal].width.min(2)
                        && replay.signal(**read, ago) == value
                };
                // Of several flags that agree, the one with the most logic of its own is the likeliest to be wrong.
                let logic = |read: &&SignalId| self.graph.cone(self.drivers[**read]).len();
                carrier = operands
                    .iter()
                    .filter(is_same)
                    .max_by_key(logic)
                    .copied()
                    .filter(|_| !replay.compares(assignment.value, &operands, ago));
                let conditions =
                    replay.with_a_say(assignment, assignment.conditions.iter().map(|&(test, _)| test), ago);
                for read in conditions.into_iter().rev().chain(operands.into_iter().rev()) {
                    found += 1;
                    pending.push((Reverse(distance + usize::from(Some(read) != carrier)), found, read, ago));
                }
            }
            if carrier.is_some() && self.signals[signal].role != Role::Register {
                passed.push(cause);
            } else if causes.iter().all(|cause| cause.site != assignment.site) {
                causes.push(cause);
            }
        }
        if causes.is_empty() { passed } else { causes }
    }

    /// The signals that a statement names, in its value and in the conditions around it.
    pub fn reads(&self, site: Site) -> Vec<SignalId> {
        let reads =
            self.assignments.iter().filter(|assignment| assignment.site == site).take(1).flat_map(|it| &it.reads);
        reads
            .copied()
            .filter(|&read| !matches!(self.signals[read].role, Role::Constant | Role::RegisterInput))
            .collect()
    }
}
