//! Profile-guided specialisation: makes a [`Plan`] that is fast for the cycles in a profile.
//!
//! The invariant: logic is simplified only by answers that the plan has tested on the way to it. So
//! the profile decides the speed, and never the result.
//!
//! In most cycles a core does one of a few things, and nearly all its conditions keep one value.
//! Suppose that `reset` was low in every sample, and `hit` went both ways:
//!
//! ```text
//! general code                              specialised code
//! count = reset ? 0                         if reset: return to the general code     (a guard)
//!       : hit ? count + 1 : count           if hit: count = count + 1                (a split)
//! ```
//!
//! The plan is a decision tree, grown from its root by these steps:
//!
//! 1. **Guard.** Find the conditions and narrow registers that are steady in the samples, and test that they still are.
//! 2. **Simplify.** Rebuild the logic with those conditions as constants. Repeat from 1 while any are found.
//! 3. **Split.** Branch on the varying condition that saves most work, and grow each side from its own samples.
//! 4. **Stop** when no split pays. What is left, often a few dozen operations, is a leaf of the tree.

mod guards;
mod rebuilt;

use super::plan::{Edge, Plan};
use super::profile::{Profile, Samples};
use crate::graph::{Graph, Net, Op};
use rebuilt::Rebuilt;
use rustc_hash::FxHashMap as HashMap;
use std::collections::BTreeSet;

/// What is seen in fewer than one in this many samples is left to the general code.
const RARE: usize = 1200;
/// A condition is erratic if it goes its rarer way in more than one of this many samples.
const ERRATIC: usize = 16;
/// The nets that all leaves together may hold, which bounds the time to compile them.
const BUDGET: usize = 5000;
/// The conditions that are tried for each split: those that steer the most.
const CANDIDATES: usize = 12;
/// A split must save one operation in this many, to repay the time to compile it.
const LEAST_GAIN: usize = 16;
/// What a branch costs, counted in operations.
const BRANCH_COST: usize = 2;
/// What it costs on top when it goes its rarer way, which the processor is assumed to mispredict.
const MISPREDICTION_COST: usize = 50;

/// A place in the decision tree: what is known there, and what is left to do.
#[derive(Clone)]
struct Path {
    /// The clock edge, simplified by the answers so far.
    edge: Edge,
    /// The conditions tested so far. They count towards the cost of a cycle.
    tests: Vec<Net>,
    /// For a rebuilt net, a net of the original graph that equals it on this path. The profile
    /// knows only the original nets.
    originals: HashMap<Net, Net>,
    /// The sampled cycles that would come this way.
    samples: Samples,
}

/// The specialised plan for `edge`. The nets that it needs are added to `graph`.
pub(super) fn plan(graph: &mut Graph, edge: &Edge, profile: &Profile) -> Plan {
    let path = Path { edge: edge.clone(), tests: vec![], originals: HashMap::default(), samples: profile.all() };
    Planner { graph, profile, fewest_samples: path.samples.count() / RARE + 1 }.grow(path, BUDGET)
}

struct Planner<'a> {
    graph: &'a mut Graph,
    profile: &'a Profile,
    /// A case with fewer samples than this is rare, and gets no specialised code.
    fewest_samples: usize,
}

impl Planner<'_> {
    /// The subtree from `path` on. The two sides of a split share `budget` in proportion to their samples.
    fn grow(&mut self, mut path: Path, budget: usize) -> Plan {
        if path.samples.count() < self.fewest_samples {
            return Plan::Bail;
        }
        let mut guards = if path.tests.is_empty() { self.steady_registers(&mut path) } else { vec![] };
        if guards.is_empty() {
            guards = self.steady_conditions(&path);
        }
        if !guards.is_empty() {
            let (path, tests) = self.assume(&path, &guards);
            return tests
                .into_iter()
                .rfold(self.grow(path, budget), |plan, (condition, value)| plan.guarded(condition, value));
        }
        let Some((condition, sides)) = self.best_split(&path, budget) else {
            return Plan::Clock(Edge { erratic: self.erratic_conditions(&path), ..path.edge });
        };
        let [set, clear] = sides.map(|side| {
            let share = budget * side.samples.count() / path.samples.count();
            Box::new(self.grow(side, share))
        });
        Plan::Test { condition, set, clear }
    }

    /// The samples on this path in which `net` has `value`; `None` if the profile does not cover the net.
    fn samples(&self, path: &Path, net: Net, value: bool) -> Option<Samples> {
        self.profile.with(*path.originals.get(&net).unwrap_or(&net), value, &path.samples)
    }

    /// The conditions of the muxes and the write enables on this path, each as often as it is used.
    fn choices(&self, path: &Path) -> impl Iterator<Item = Net> {
        let choosers = self.graph.cone(path.edge.roots()).into_iter().filter_map(|net| match self.graph.op(net) {
            Op::Mux(condition, ..) => Some(condition),
            _ => None,
        });
        choosers.chain(path.edge.updates.iter().filter(|update| !update.operands.is_empty()).map(|update| update.net))
    }

    /// Those of them that often go either way.
    fn erratic_conditions(&self, path: &Path) -> Vec<Net> {
        let total = path.samples.count();
        let is_erratic = |set: Samples| ERRATIC * set.count().min(total - set.count()) > total;
        let conditions: BTreeSet<Net> = self.choices(path).collect();
        conditions.into_iter().filter(|&net| self.samples(path, net, true).is_some_and(is_erratic)).collect()
    }

    /// An estimate of the operations in one cycle on this path: its nets and its stores.
    fn size(&self, path: &Path) -> usize {
        self.graph.cone(path.edge.roots().chain(path.tests.iter().copied())).len() + path.edge.roots().count()
    }

    /// The mux condition or write enable whose test saves most work over all samples, with the paths
    /// on which it is set and clear. `None` if no test pays, or the budget has no room for two leaves.
    fn best_split(&mut self, path: &Path, budget: usize) -> Option<(Net, [Path; 2])> {
        let (size, total) = (self.size(path), path.samples.count());
        if 2 * size > budget {
            return None;
        }
        let mut uses: HashMap<Net, usize> = HashMap::default();
        self.choices(path).for_each(|net| *uses.entry(net).or_default() += 1);
        let mut candidates: Vec<Net> =
            uses.keys().copied().filter(|&net| self.samples(path, net, true).is_some()).collect();
        candidates.sort_by_key(|net| (std::cmp::Reverse(uses[net]), *net));
        candidates.truncate(CANDIDATES);
        let (mut best, mut lowest) = (None, size.saturating_sub(BRANCH_COST + size / LEAST_GAIN) * total);
        for condition in candidates {
            let sides = [true, false].map(|value| self.assume(path, &[(condition, value)]).0);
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

    /// `path` after tests that gave these answers: with simpler logic, and only the samples that agree.
    /// Also the tests, each simplified by those before it.
    fn assume(&mut self, path: &Path, answers: &[(Net, bool)]) -> (Path, Vec<(Net, bool)>) {
        let mut rebuilt = Rebuilt { graph: self.graph, nets: HashMap::default() };
        let mut tests = vec![];
        for &(net, value) in answers {
            let test = rebuilt.net(net);
            if rebuilt.graph.as_constant(test) != Some(value.into()) {
                tests.push((test, value));
            }
            rebuilt.fix(net, value);
        }
        let edge = path.edge.rewritten(|net| rebuilt.net(net));
        let original = |(old, new): (Net, Net)| (new, *path.originals.get(&old).unwrap_or(&old));
        let originals = rebuilt.nets.into_iter().map(original).collect();
        let narrow = |samples: Samples, &(net, value): &(Net, bool)| {
            self.samples(path, net, value).map_or(samples.clone(), |kept| kept.and(&samples))
        };
        let samples = answers.iter().fold(path.samples.clone(), narrow);
        let tested = path.tests.iter().copied().chain(tests.iter().map(|&(net, _)| net)).collect();
        (Path { edge, tests: tested, originals, samples }, tests)
    }
}
