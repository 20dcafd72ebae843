//! Finds the conditions that go either way often, and that the processor can guess even so.
//!
//! A branch predictor knows which way the last branches went, and so which leaves the last cycles took.
//! If each leaf sets a flag to a constant, a branch on that flag is *foretold*. So is one on a copy of it.

use crate::graph::{Graph, Net, Op};
use crate::jit::plan::{Edge, Plan, Store};
use rustc_hash::FxHashSet as HashSet;

/// The one-bit registers whose value follows from the leaves that `plan` took in the last few cycles.
pub(super) fn registers(graph: &Graph, plan: &Plan) -> HashSet<usize> {
    let edges: Vec<&Edge> = plan.edges().collect();
    let flags = edges.iter().flat_map(|edge| &edge.updates).filter_map(|update| match update.store {
        Store::Register(register) if graph.width(update.net) == 1 => Some(register),
        _ => None,
    });
    let (mut candidates, mut foretold) = (flags.collect::<HashSet<_>>(), HashSet::default());
    loop {
        // A leaf that holds the flag passes on what an earlier one has told.
        let is_told = |&register: &usize| {
            let updates = edges.iter().flat_map(|edge| &edge.updates);
            updates
                .filter(|update| update.store == Store::Register(register))
                .all(|update| follows(graph, update.net, &foretold))
        };
        let found: Vec<usize> = candidates.extract_if(is_told).collect();
        if found.is_empty() {
            return foretold;
        }
        foretold.extend(found);
    }
}

/// Whether `net` depends on nothing but these registers.
pub(super) fn follows(graph: &Graph, net: Net, registers: &HashSet<usize>) -> bool {
    graph.cone([net]).into_iter().all(|net| match graph.op(net) {
        Op::Leaf(register) => registers.contains(&register),
        op => !matches!(op, Op::Read { .. }),
    })
}

/// Lets the leaves of `plan` branch on the conditions that follow from these registers.
pub(super) fn calm(graph: &Graph, plan: &mut Plan, registers: &HashSet<usize>) {
    match plan {
        Plan::Clock(edge) => edge.erratic.retain(|&condition| !follows(graph, condition, registers)),
        Plan::Split { set, clear, .. } => [set, clear].into_iter().for_each(|side| calm(graph, side, registers)),
        Plan::Guarded { rest, .. } => calm(graph, rest, registers),
        Plan::Bail => {}
    }
}
