//! Puts guards in the form that is cheapest to test.

use super::{BRANCH_COST, MISPREDICTION_COST, Path, Planner};
use crate::graph::{BinaryOp, Net, Op};
use crate::jit::plan::Guard;

impl Planner<'_> {
    /// Guards that hold just if each of these nets has its value. `path` is the one that lies behind them.
    pub(super) fn cheapest_form(&mut self, path: &Path, tests: &[(Net, bool)]) -> Vec<Guard> {
        let (mut guards, mut forbidden) = (vec![], Vec::<(Net, Vec<_>)>::new());
        for &(net, value) in tests {
            match self.graph.op(net) {
                Op::Binary(BinaryOp::Eq, subject, other)
                    if let (Some(other), false, ..=6) =
                        (self.graph.as_constant(other), value, self.graph.width(subject)) =>
                {
                    match forbidden.iter_mut().find(|(known, _)| *known == subject) {
                        Some((_, values)) => values.push((net, other)),
                        None => forbidden.push((subject, vec![(net, other)])),
                    }
                }
                _ => guards.push(Guard { fails: self.is(net, !value), warning: self.warning(path, net, !value) }),
            }
        }
        // All the values that a narrow word may not have are bits of one constant.
        for (subject, values) in forbidden {
            let fails = if let [(only, _)] = values[..] {
                only
            } else {
                let set = self.graph.constant(values.iter().fold(0, |set, (_, value)| set | 1 << value), 64);
                let member = self.graph.binary(BinaryOp::Shr, set, subject);
                self.graph.resize(member, 1)
            };
            guards.push(Guard { fails, warning: None });
        }
        guards
    }

    /// The net that is set when `net` has `value`.
    fn is(&mut self, net: Net, value: bool) -> Net {
        if value { net } else { self.graph.not(net) }
    }

    /// Of all that must be so for `net` to have `value`, the cheapest that is seldom so; if it is cheaper than `net`.
    fn warning(&mut self, path: &Path, net: Net, value: bool) -> Option<Net> {
        let work = |net| self.graph.cone([net]).len();
        let (total, when_warned) = (path.samples.count(), work(net) + 2 * MISPREDICTION_COST);
        let (mut pending, mut best, mut lowest) =
            (vec![(net, value)], None, work(net).saturating_sub(BRANCH_COST) * total);
        while let Some((part, value)) = pending.pop() {
            match (self.graph.op(part), value) {
                (Op::Not(a), _) => pending.push((a, !value)),
                (Op::Binary(BinaryOp::And, a, b), true) | (Op::Binary(BinaryOp::Or, a, b), false) => {
                    pending.extend([(a, value), (b, value)])
                }
                _ => {}
            }
            if let Some(warned) = self.count(path, part, value)
                && let cost = work(part) * total + when_warned * warned
                && cost < lowest
            {
                (best, lowest) = (Some((part, value)), cost);
            }
        }
        best.map(|(part, value)| self.is(part, value))
    }
}
