//! Chooses what the specialised code takes for granted, once it has tested it.

use super::{Path, Planner};
use crate::graph::{BinaryOp, Net, Op};
use crate::jit::plan::Store;
use rustc_hash::FxHashSet as HashSet;

impl Planner<'_> {
    /// The value of a one-bit net, if all but a few samples on this path agree on it.
    fn steady(&self, path: &Path, net: Net) -> Option<bool> {
        let set = self.count(path, net, true)?;
        let clear = path.samples.count() - set;
        (set.min(clear) < self.fewest_samples).then_some(set > clear)
    }

    /// Guards such as `keep == 15`, for the narrow registers that have one value in all but a few samples.
    pub(super) fn steady_registers(&mut self, path: &mut Path) -> Vec<(Net, bool)> {
        let mut guards = vec![];
        for net in self.graph.cone(path.edge.roots()) {
            if let Some((value, samples)) = self.profile.usual_value(net, &path.samples)
                && path.samples.count() - samples.count() < self.fewest_samples
            {
                guards.push((self.graph.with_constant(BinaryOp::Eq, net, value), true));
                path.samples = samples;
            }
        }
        guards
    }

    /// The next guards, each with its usual value.
    ///
    /// The walk goes back from the stores, through only the logic that mattered in the samples: past a
    /// steady mux into the chosen arm, and past a steady gate into the one operand that decides it.
    pub(super) fn steady_conditions(&self, path: &Path) -> Vec<(Net, bool)> {
        let mut pending = vec![path.edge.stop];
        for update in &path.edge.updates {
            let is_unwritten = matches!(update.store, Store::Memory(_)) && self.steady(path, update.net) == Some(false);
            pending.extend(update.roots().take(if is_unwritten { 1 } else { usize::MAX }));
        }
        let (mut guards, mut seen) = (vec![], HashSet::default());
        while let Some(net) = pending.pop() {
            if !seen.insert(net) {
                continue;
            }
            let op = self.graph.op(net);
            // A 0 decides an AND, and a 1 an OR. If both operands do, take the lower net: it was built
            // earlier, so it tends to have less logic behind it.
            let deciding = |value| {
                op.operands()
                    .filter(|&operand| self.steady(path, operand) == Some(value))
                    .min_by_key(|&operand| (self.compares_words(operand), operand))
            };
            match (op, self.steady(path, net)) {
                (Op::Const(_), _) => {}
                (Op::Mux(condition, set, clear), _) if let Some(is_set) = self.steady(path, condition) => {
                    pending.extend([if is_set { set } else { clear }, condition]);
                }
                // Words that have never been equal may well be, as the data changes. The whole match is safer to rule out.
                (Op::Binary(BinaryOp::And, ..), Some(false))
                    if deciding(false).is_some_and(|net| self.compares_words(net)) =>
                {
                    guards.push((net, false))
                }
                (Op::Binary(BinaryOp::And, ..), Some(false)) if let Some(operand) = deciding(false) => {
                    pending.push(operand)
                }
                (Op::Binary(BinaryOp::Or, ..), Some(true)) if let Some(operand) = deciding(true) => {
                    pending.push(operand)
                }
                (Op::Binary(BinaryOp::And | BinaryOp::Or, ..) | Op::Not(_) | Op::Mux(..), _) | (_, None) => {
                    pending.extend(op.operands());
                }
                (_, Some(value)) => guards.push((net, value)),
            }
        }
        // Guards that read registers directly go first. Their answers may simplify the other guards,
        // which the next round finds again.
        let is_direct = |&(net, _): &(Net, bool)| {
            self.graph.op(net).operands().all(|a| matches!(self.graph.op(a), Op::Const(_) | Op::Leaf(_)))
        };
        if guards.iter().any(is_direct) {
            guards.retain(is_direct);
        }
        guards.sort();
        // A guard `state == 2` makes guards such as `state != 3` needless.
        let compared = |net| match self.graph.op(net) {
            Op::Binary(BinaryOp::Eq, a, b) => self.graph.as_constant(b).map(|_| a),
            _ => None,
        };
        let known: Vec<Net> = guards.iter().filter(|(_, value)| *value).filter_map(|&(net, _)| compared(net)).collect();
        guards.retain(|&(net, value)| value || compared(net).is_none_or(|subject| !known.contains(&subject)));
        guards
    }

    /// Whether `net` tests two words for equality, alone or in a chain of ANDs.
    fn compares_words(&self, net: Net) -> bool {
        let is_comparison = |net| match self.graph.op(net) {
            Op::Binary(BinaryOp::Eq, a, b) => self.graph.width(a) >= 8 && self.graph.as_constant(b).is_none(),
            _ => false,
        };
        match self.graph.op(net) {
            Op::Binary(BinaryOp::And, rest, last) => is_comparison(last) || self.compares_words(rest),
            _ => is_comparison(net),
        }
    }
}
