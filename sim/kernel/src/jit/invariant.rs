//! Finds the work that can be done once before the loop, because the plan writes nothing that it depends on.
//! That is mostly the settings, and what is computed from them.

use super::plan::{Guard, Plan, Store};
use crate::graph::{Graph, Net, Op};
use rustc_hash::FxHashSet as HashSet;

/// What is done before the loop.
pub(super) struct Prologue {
    pub guards: Vec<Guard>,
    /// The values to compute and hold.
    pub nets: Vec<Net>,
}

/// Takes the invariant guards from the root of `plan`, and finds the invariant values that the rest needs.
pub(super) fn hoist(graph: &Graph, plan: &mut Plan) -> Prologue {
    let is_invariant = invariant_nets(graph, plan);
    let guards = match plan {
        Plan::Guarded { guards, .. } => guards.extract_if(.., |guard| is_invariant[guard.fails.index()]).collect(),
        _ => return Prologue { guards: vec![], nets: vec![] },
    };
    let roots: Vec<Net> = plan.steps().into_iter().flat_map(Plan::roots).collect();
    let varying = graph.cone(roots.iter().copied()).into_iter().filter(|net| !is_invariant[net.index()]);
    let mut nets: Vec<Net> = varying.flat_map(|net| graph.op(net).operands()).chain(roots).collect();
    // A constant or a register is as cheap to fetch as a held value.
    let is_stored = |net| matches!(graph.op(net), Op::Const(_) | Op::Leaf(_));
    let is_widened = |net| matches!(graph.op(net), Op::Resize(a) if is_stored(a) && graph.width(a) < graph.width(net));
    nets.retain(|&net| is_invariant[net.index()] && !is_stored(net) && !is_widened(net));
    nets.sort();
    nets.dedup();
    Prologue { guards, nets }
}

/// For each net, whether `plan` leaves it as it is. Any memory is assumed to change.
fn invariant_nets(graph: &Graph, plan: &Plan) -> Vec<bool> {
    let written: HashSet<Store> = plan.edges().flat_map(|edge| &edge.updates).map(|update| update.store).collect();
    let mut is_invariant: Vec<bool> = Vec::with_capacity(graph.len());
    for net in graph.nets() {
        is_invariant.push(match graph.op(net) {
            Op::Leaf(register) => !written.contains(&Store::Register(register)),
            Op::Read { .. } => false,
            op => op.operands().all(|operand| is_invariant[operand.index()]),
        });
    }
    is_invariant
}
