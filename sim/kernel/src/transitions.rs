//! The moves that a state machine's logic spells out, for coverage to be counted against.

use crate::graph::{Graph, Net, Op};
use crate::{Design, Error, Netlist, SignalId};
use std::collections::{BTreeSet, HashMap};

/// The moves (from, to) between different states of each of these registers, with `reset` low and
/// starting from the value that `reset` gives. A move is listed if a path through the muxes makes
/// it, whether or not the other registers can ever choose that path.
pub fn transitions(
    design: &Design,
    reset: SignalId,
    registers: &[SignalId],
) -> Result<Vec<BTreeSet<(u64, u64)>>, Error> {
    let mut netlist = Netlist::default();
    let instance = netlist.instantiate(design, &|_| None)?;
    let Netlist { graph, registers: stored, .. } = &mut netlist;
    let moves_of = |signal: &SignalId| {
        let register = &stored[instance.registers[signal].0];
        let mut choices = |state: u64, is_reset: bool| {
            let known = [(register.value, state), (instance.nets[reset], is_reset.into())];
            let mut known = known.map(|(net, value)| (net, graph.constant(value, graph.width(net)))).into();
            let next = given(graph, register.next, &mut known);
            constants_of(graph, next)
        };
        let (mut pending, mut moves) = (Vec::from_iter(choices(0, true)), BTreeSet::new());
        while let Some(from) = pending.pop() {
            pending.extend(choices(from, false).into_iter().filter(|&to| to != from && moves.insert((from, to))));
        }
        moves
    };
    Ok(registers.iter().map(moves_of).collect())
}

/// `net` with the `known` nets replaced, and folded.
fn given(graph: &mut Graph, net: Net, known: &mut HashMap<Net, Net>) -> Net {
    if let Some(&folded) = known.get(&net) {
        return folded;
    }
    let op = graph.op(net);
    let operands: Vec<Net> = op.operands().map(|operand| given(graph, operand, known)).collect();
    let folded = graph.rebuild(op, graph.width(net), &operands);
    known.insert(net, folded);
    folded
}

/// The constants that a tree of muxes chooses among.
fn constants_of(graph: &Graph, net: Net) -> BTreeSet<u64> {
    match graph.op(net) {
        Op::Const(value) => [value].into(),
        Op::Mux(_, set, clear) => &constants_of(graph, set) | &constants_of(graph, clear),
        // A choice between 0 and 1 has been folded into its condition.
        _ if graph.width(net) == 1 => [0, 1].into(),
        _ => BTreeSet::new(),
    }
}
