//! Watches for the transitions that a coder has waived as impossible.

use super::difference::Difference;
use crate::backend::{Backend, Plan, Stamp, Tap, When};
use crate::circuit::{Circuit, Wire};
use crate::error::Result;
use crate::probes::{Probes, Waiver};
use lzwsim_kernel::{Role, SignalId};

/// The enum registers named `state`.
pub(super) fn state_registers(circuit: &Circuit) -> Vec<SignalId> {
    let is_state =
        |wire: &Wire| wire.role == Role::Register && !wire.variants.is_empty() && wire.path.ends_with(".state");
    (0..circuit.wires.len()).filter(|&id| is_state(&circuit.wires[id])).collect()
}

/// The waiver, if there is one, for a move of a state register from one value to another.
pub(super) fn waiver<'p>(probes: &'p Probes, register: &Wire, [from, to]: [u64; 2]) -> Option<&'p Waiver> {
    let block = register.path.rsplit('.').nth(1)?;
    let (from, to) = (register.variants.get(from as usize)?, register.variants.get(to as usize)?);
    probes.waivers.iter().find(|waiver| from != to && waiver.block == block && (waiver.covers)(from, to))
}

/// One tap for each state register that has a waiver.
pub(super) struct Watch(Vec<(usize, SignalId)>);

impl Watch {
    pub fn new(circuit: &Circuit, probes: &Probes, plan: &mut Plan) -> Result<Self> {
        let mut taps = vec![];
        for register in state_registers(circuit).into_iter().filter(|_| plan.is_checked) {
            let wire = &circuit.wires[register];
            let states = 0..wire.variants.len() as u64;
            let moves = states.clone().flat_map(|from| states.clone().map(move |to| [from, to]));
            let waived: Vec<_> = moves.filter(|&step| waiver(probes, wire, step).is_some()).collect();
            if !waived.is_empty() {
                taps.push((plan.taps.len(), register));
                let fields = vec![register, circuit.find(&format!("{}.d", wire.path))?];
                plan.taps.push(Tap::plain(When::Among(waived), fields));
            }
        }
        Ok(Self(taps))
    }

    /// The first such transition in the batch that has just run.
    pub fn check(&self, circuit: &Circuit, probes: &Probes, backend: &dyn Backend) -> Option<Difference> {
        let found = self.0.iter().filter_map(|&(tap, register)| {
            let (&[stamp, from, to], wire) = (backend.rows(tap).first_chunk()?, &circuit.wires[register]);
            let reason = waiver(probes, wire, [from, to])?.reason;
            let [from, to] = [from, to].map(|state| &wire.variants[state as usize]);
            let why = format!("the move from {from} to {to} is waived as impossible, because {reason}");
            Some(Difference::of(Stamp(stamp), "waiver", &wire.path, [0, 0], why))
        });
        found.min_by_key(|difference| difference.stamp.cycle())
    }
}
