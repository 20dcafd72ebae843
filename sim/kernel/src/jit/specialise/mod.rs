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
//!
//! `shortcuts` then makes the guards cheap to test, and `foretold` finds the branches that a leaf can afford.

mod foretold;
mod guards;
mod rebuilt;
mod shortcuts;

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

impl Path {
    fn original(&self, net: Net) -> Net {
        *self.originals.get(&net).unwrap_or(&net)
    }
}

/// The specialised plan for `edge`. The nets that it needs are added to `graph`.
pub(super) fn plan(graph: &mut Graph, edge: &Edge, profile: &Profile) -> Plan {
    let path = Path { edge: edge.clone(), tests: vec![], originals: HashMap::default(), samples: profile.all() };
    let mut plan = Planner { graph, profile, fewest_samples: path.samples.count() / RARE + 1 }.grow(path, BUDGET);
    let registers = foretold::registers(graph, &plan);
    foretold::calm(graph, &mut plan, &registers);
    plan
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
            return Plan::guarded(self.cheapest_form(&path, &tests), self.grow(path, budget));
        }
        let Some((condition, sides)) = self.best_split(&path, budget) else {
            return Plan::Clock(Edge { erratic: self.erratic_conditions(&path), ..path.edge });
        };
        let [set, clear] = sides.map(|side| {
            let share = budget * side.samples.count() / path.samples.count();
            Box::new(self.grow(side, share))
        });
        Plan::Split { condition, set, clear }
    }

    /// How many samples on this path have `net` at `value`; `None` if the profile does not cover the net.
    fn count(&self, path: &Path, net: Net, value: bool) -> Option<usize> {
        let set = self.profile.count(path.original(net), &path.samples)?;
        Some(if value { set } else { path.samples.count() - set })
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
        let is_erratic = |set: usize| ERRATIC * set.min(total - set) > total;
        let conditions: BTreeSet<Net> = self.choices(path).collect();
        conditions.into_iter().filter(|&net| self.count(path, net, true).is_some_and(is_erratic)).collect()
    }

    /// An estimate of the operations in a cycle that makes these tests and then this edge: its nets and its stores.
    fn size(&self, edge: &Edge, tests: impl Iterator<Item = Net>) -> usize {
        self.graph.cone(edge.roots().chain(tests)).len() + edge.roots().count()
    }

    /// That of a cycle on this path, once `condition` has been found to have `value`.
    fn size_if(&mut self, path: &Path, condition: Net, value: bool) -> usize {
        let mut rebuilt = Rebuilt::new(self.graph);
        rebuilt.fix(condition, value);
        let edge = path.edge.rewritten(|net| rebuilt.net(net));
        self.size(&edge, path.tests.iter().copied().chain([condition]))
    }

    /// The mux condition or write enable whose test saves most work over all samples, with the paths
    /// on which it is set and clear. `None` if no test pays, or the budget has no room for two leaves.
    fn best_split(&mut self, path: &Path, budget: usize) -> Option<(Net, [Path; 2])> {
        let (size, total) = (self.size(&path.edge, path.tests.iter().copied()), path.samples.count());
        if 2 * size > budget {
            return None;
        }
        let mut uses: HashMap<Net, usize> = HashMap::default();
        self.choices(path).for_each(|net| *uses.entry(net).or_default() += 1);
        let mut candidates: Vec<(Net, usize)> =
            uses.keys().filter_map(|&net| Some((net, self.count(path, net, true)?))).collect();
        candidates.sort_by_key(|(net, _)| (std::cmp::Reverse(uses[net]), *net));
        candidates.truncate(CANDIDATES);
        let (mut best, mut lowest) = (None, size.saturating_sub(BRANCH_COST + size / LEAST_GAIN) * total);
        for (condition, set) in candidates {
            let cost = set * self.size_if(path, condition, true)
                + (total - set) * self.size_if(path, condition, false)
                + MISPREDICTION_COST * set.min(total - set);
            if cost < lowest {
                (best, lowest) = (Some(condition), cost);
            }
        }
        best.map(|condition| (condition, [true, false].map(|value| self.assume(path, &[(condition, value)]).0)))
    }

    /// `path` after tests that gave these answers: with simpler logic, and only the samples that agree.
    /// Also the tests, each simplified by those before it.
    fn assume(&mut self, path: &Path, answers: &[(Net, bool)]) -> (Path, Vec<(Net, bool)>) {
        let mut rebuilt = Rebuilt::new(self.graph);
        let mut tests = vec![];
        for &(net, value) in answers {
            let test = rebuilt.net(net);
            if rebuilt.graph.as_constant(test) != Some(value.into()) {
                tests.push((test, value));
            }
            rebuilt.fix(net, value);
        }
        let edge = path.edge.rewritten(|net| rebuilt.net(net));
        let originals = rebuilt.pairs.into_iter().map(|(old, new)| (new, path.original(old))).collect();
        let narrow = |samples: Samples, &(net, value): &(Net, bool)| {
            self.profile.with(path.original(net), value, &samples).unwrap_or(samples)
        };
        let samples = answers.iter().fold(path.samples.clone(), narrow);
        let tested = path.tests.iter().copied().chain(tests.iter().map(|&(net, _)| net)).collect();
        (Path { edge, tests: tested, originals, samples }, tests)
    }
}
