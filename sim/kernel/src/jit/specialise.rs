//! Grows a [`Plan`] that is fast for the cycles in a profile.
//!
//! In most cycles a core does one of a few things, and nearly all its conditions never change. The
//! plan tests those conditions first. Below each test the logic is rebuilt with the answer as a
//! constant, which leaves a few dozen operations in a straight line. A cycle unlike any sampled
//! fails a test and goes to the general code. So the profile decides speed, and never the result.

use super::plan::{Edge, Plan, Store, Update};
use super::profile::{Profile, Samples};
use crate::graph::{BinaryOp, Graph, Net, Op};
use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};

/// What is seen in fewer than one in this many samples is left to the general code.
const RARE: usize = 400;
/// The nets that all leaves together may hold, which bounds the time to compile them.
const BUDGET: usize = 12_000;
/// In operations. A branch that goes the rarer way is taken to be mispredicted.
const BRANCH_COST: usize = 2;
const MISPREDICTION_COST: usize = 20;

/// A clock edge, as it is on one path through the tests.
#[derive(Clone)]
struct Path {
    edge: Edge,
    /// The tests so far, which are computed whatever else is.
    tests: Vec<Net>,
    /// For a rebuilt net, a net of the original graph that equals it on this path.
    originals: HashMap<Net, Net>,
    samples: Samples,
}

pub(super) fn plan(graph: &mut Graph, edge: &Edge, profile: &Profile) -> Plan {
    let path = Path { edge: edge.clone(), tests: vec![], originals: HashMap::default(), samples: profile.all() };
    Planner { graph, profile, fewest_samples: path.samples.count() / RARE + 1 }.grow(path, BUDGET)
}

struct Planner<'a> {
    graph: &'a mut Graph,
    profile: &'a Profile,
    fewest_samples: usize,
}

impl Planner<'_> {
    fn grow(&mut self, path: Path, budget: usize) -> Plan {
        if path.samples.count() < self.fewest_samples {
            return Plan::Bail;
        }
        let guards = self.steady_conditions(&path);
        if !guards.is_empty() {
            let path = self.assume(&path, &guards);
            return guards
                .into_iter()
                .rfold(self.grow(path, budget), |plan, (condition, value)| plan.guarded(condition, value));
        }
        let Some((condition, sides)) = self.best_split(&path, budget) else { return Plan::Clock(path.edge) };
        let [set, clear] = sides.map(|side| {
            let share = budget * side.samples.count() / path.samples.count();
            Box::new(self.grow(side, share))
        });
        Plan::Test { condition, set, clear }
    }

    fn samples(&self, path: &Path, net: Net, value: bool) -> Option<Samples> {
        self.profile.with(*path.originals.get(&net).unwrap_or(&net), value, &path.samples)
    }

    /// The value of a one-bit net, if all but a few samples on this path agree on it.
    fn steady(&self, path: &Path, net: Net) -> Option<bool> {
        let set = self.samples(path, net, true)?.count();
        let clear = path.samples.count() - set;
        (set.min(clear) < self.fewest_samples).then_some(set > clear)
    }

    /// The conditions that never varied, found by walking only the logic that the samples used.
    fn steady_conditions(&self, path: &Path) -> Vec<(Net, bool)> {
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
            // Of the operands that settle a gate, the oldest is the nearest to a register.
            let deciding = |value| op.operands().filter(|&operand| self.steady(path, operand) == Some(value)).min();
            match (op, self.steady(path, net)) {
                (Op::Const(_), _) => {}
                (Op::Mux(condition, set, clear), _) if let Some(is_set) = self.steady(path, condition) => {
                    pending.extend([if is_set { set } else { clear }, condition]);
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
        // Tests of registers go first. Any other may get cheaper by them, so it waits for the next round.
        let is_direct = |&(net, _): &(Net, bool)| {
            self.graph.op(net).operands().all(|a| matches!(self.graph.op(a), Op::Const(_) | Op::Leaf(_)))
        };
        if guards.iter().any(is_direct) {
            guards.retain(is_direct);
        }
        guards.sort();
        // Once a state is known to be one thing, it need not be tested against the others.
        let compared = |net| match self.graph.op(net) {
            Op::Binary(BinaryOp::Eq, a, b) => self.graph.as_constant(b).map(|_| a),
            _ => None,
        };
        let known: Vec<Net> = guards.iter().filter(|(_, value)| *value).filter_map(|&(net, _)| compared(net)).collect();
        guards.retain(|&(net, value)| value || compared(net).is_none_or(|subject| !known.contains(&subject)));
        guards
    }

    fn cone(&self, roots: impl Iterator<Item = Net>) -> Vec<Net> {
        let (mut pending, mut seen, mut nets): (Vec<Net>, _, _) =
            (roots.collect(), vec![false; self.graph.len()], vec![]);
        while let Some(net) = pending.pop() {
            if !std::mem::replace(&mut seen[net.index()], true) && self.graph.as_constant(net).is_none() {
                nets.push(net);
                pending.extend(self.graph.op(net).operands());
            }
        }
        nets
    }

    /// About the operations in one cycle on this path.
    fn size(&self, path: &Path) -> usize {
        self.cone(path.edge.roots().chain(path.tests.iter().copied())).len() + path.edge.roots().count()
    }

    /// The condition whose test saves most, with the paths on which it is set and clear.
    fn best_split(&mut self, path: &Path, budget: usize) -> Option<(Net, [Path; 2])> {
        let (size, total) = (self.size(path), path.samples.count());
        if 2 * size > budget {
            return None;
        }
        let choosers = self.cone(path.edge.roots()).into_iter().filter_map(|net| match self.graph.op(net) {
            Op::Mux(condition, ..) => Some(condition),
            _ => None,
        });
        let enables = path.edge.updates.iter().filter(|update| !update.operands.is_empty()).map(|update| update.net);
        let mut candidates: Vec<Net> =
            choosers.chain(enables).filter(|&net| self.graph.as_constant(net).is_none()).collect();
        candidates.sort();
        candidates.dedup();
        let (mut best, mut lowest) = (None, size.saturating_sub(BRANCH_COST) * total);
        for condition in candidates {
            let sides = [true, false].map(|value| self.assume(path, &[(condition, value)]));
            let counts = [0, 1].map(|side| sides[side].samples.count());
            let cost = counts[0] * self.size(&sides[0])
                + counts[1] * self.size(&sides[1])
                + MISPREDICTION_COST * counts[0].min(counts[1]);
            if cost < lowest && counts[0] + counts[1] == total {
                (best, lowest) = (Some((condition, sides)), cost);
            }
        }
        best
    }

    /// The path that goes on from these answers.
    fn assume(&mut self, path: &Path, answers: &[(Net, bool)]) -> Path {
        let mut rebuilt = Rebuilt { graph: self.graph, nets: HashMap::default() };
        answers.iter().for_each(|&(net, value)| rebuilt.fix(net, value));
        let mut updates = vec![];
        for update in &path.edge.updates {
            let (net, idle) = (rebuilt.net(update.net), rebuilt.net(update.idle));
            if net != idle {
                let operands = update.operands.iter().map(|&operand| rebuilt.net(operand)).collect();
                updates.push(Update { store: update.store, net, idle, operands });
            }
        }
        let edge = Edge { updates, stop: rebuilt.net(path.edge.stop) };
        let original = |(old, new): (Net, Net)| (new, *path.originals.get(&old).unwrap_or(&old));
        let originals = rebuilt.nets.into_iter().map(original).collect();
        let narrow = |samples: Samples, &(net, value): &(Net, bool)| {
            self.samples(path, net, value).map_or(samples.clone(), |kept| kept.and(&samples))
        };
        let samples = answers.iter().fold(path.samples.clone(), narrow);
        Path {
            edge,
            tests: path.tests.iter().copied().chain(answers.iter().map(|&(net, _)| net)).collect(),
            originals,
            samples,
        }
    }
}

/// Copies logic with some nets replaced by constants.
struct Rebuilt<'a> {
    graph: &'a mut Graph,
    nets: HashMap<Net, Net>,
}

impl Rebuilt<'_> {
    /// Fixes a one-bit net, and whatever follows from it.
    fn fix(&mut self, net: Net, value: bool) {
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

    fn net(&mut self, net: Net) -> Net {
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
