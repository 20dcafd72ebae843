//! Counts the states, transitions and corner cases that a run reaches.

use super::waivers::{state_registers, waiver};
use crate::backend::{Backend, Counters, Plan, Tap, When};
use crate::circuit::Circuit;
use crate::error::Result;
use crate::probes::{Corner, Probes};
use std::collections::{BTreeMap, BTreeSet};

/// How often each point was reached, by its name. One that could have been and was not has 0.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
pub struct Coverage {
    pub states: BTreeMap<String, u64>,
    pub transitions: BTreeMap<String, u64>,
    pub corner_cases: BTreeMap<String, u64>,
}

impl Coverage {
    pub fn kinds(&self) -> [(&'static str, &BTreeMap<String, u64>); 3] {
        [("states", &self.states), ("transitions", &self.transitions), ("corner cases", &self.corner_cases)]
    }

    pub fn missed(&self) -> Vec<&String> {
        let points = self.kinds().into_iter().flat_map(|(_, points)| points);
        points.filter(|(_, count)| **count == 0).map(|(name, _)| name).collect()
    }

    pub fn add(&mut self, other: &Self) {
        let ours = [&mut self.states, &mut self.transitions, &mut self.corner_cases];
        for (ours, (_, theirs)) in ours.into_iter().zip(other.kinds()) {
            theirs.iter().for_each(|(name, count)| *ours.entry(name.clone()).or_default() += count);
        }
    }
}

/// An enum register named `state`.
struct StateMachine {
    name: String,
    variants: Vec<String>,
    width: u32,
    moves: BTreeSet<(u64, u64)>,
}

/// What a run adds to its plan in order to count its coverage.
pub(super) struct Coverer {
    core: String,
    machines: Vec<StateMachine>,
    first_histogram: usize,
    /// With the times that each has been reached.
    corners: Vec<(Corner, u64)>,
    first_tap: usize,
}

/// A block in a lane counts as the same block as it does alone.
fn without_lanes(path: &str, lane_array: Option<&str>) -> String {
    let parts = path.split('.').map(|part| part.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_'));
    let parts = parts.filter(|&part| Some(part) != lane_array && part != "state");
    parts.collect::<Vec<_>>().join(".")
}

impl Coverer {
    /// `core` starts the name of each point.
    pub fn new(core: &str, circuit: &Circuit, probes: &Probes, plan: &mut Plan) -> Result<Self> {
        let (first_histogram, first_tap) = (plan.histograms.len(), plan.taps.len());
        for corner in &probes.corners {
            let fields = corner.fields.iter().map(|path| circuit.find(path)).collect::<Result<_>>()?;
            plan.taps.push(Tap::plain(When::Set(circuit.find(&corner.when)?), fields));
        }
        let registers = state_registers(circuit);
        let moves = lzwsim_kernel::transitions(&circuit.design, circuit.ports.reset, &registers)?;
        let mut machines = vec![];
        for (register, mut moves) in registers.into_iter().zip(moves) {
            let wire = &circuit.wires[register];
            plan.histograms.push(vec![register, circuit.find(&format!("{}.d", wire.path))?]);
            // A point keeps the name that it was released under.
            let path = circuit.paths().filter(|&(_, id)| id == register).last().map_or("", |(path, _)| path);
            let (name, variants) = (without_lanes(path, probes.lane_array), wire.variants.clone());
            moves.retain(|&(from, to)| waiver(probes, wire, [from, to]).is_none());
            machines.push(StateMachine { name, variants, width: wire.width, moves });
        }
        Ok(Self {
            core: core.to_owned(),
            machines,
            first_histogram,
            corners: probes.corners.iter().map(|corner| (corner.clone(), 0)).collect(),
            first_tap,
        })
    }

    /// Call it after each batch.
    pub fn note(&mut self, backend: &dyn Backend) {
        for (tap, (corner, count)) in (self.first_tap..).zip(&mut self.corners) {
            let rows = backend.rows(tap).chunks_exact(corner.fields.len() + 1);
            *count += rows.filter(|row| (corner.holds)(&row[1..])).count() as u64;
        }
    }

    /// What was reached between two readings of the counters.
    pub fn read(&self, start: &Counters, end: &Counters, was_reset_in_mid_packet: bool) -> Coverage {
        let (mut coverage, core) = (Coverage::default(), &self.core);
        for (histogram, StateMachine { name, variants, width, moves }) in (self.first_histogram..).zip(&self.machines) {
            let (start, end) = (&start.histograms[histogram], &end.histograms[histogram]);
            let cycles = |from: u64, to: u64| end[(to << width | from) as usize] - start[(to << width | from) as usize];
            for state in moves.iter().flat_map(|&(from, to)| [from, to]).collect::<BTreeSet<_>>() {
                let point = format!("{core}, {name}: {}", variants[state as usize]);
                *coverage.states.entry(point).or_default() += (0..1 << width).map(|to| cycles(state, to)).sum::<u64>();
            }
            for &(from, to) in moves {
                let point = format!("{core}, {name}: {} -> {}", variants[from as usize], variants[to as usize]);
                *coverage.transitions.entry(point).or_default() += cycles(from, to);
            }
        }
        let corners = self.corners.iter().map(|(corner, count)| (corner.name.as_str(), *count));
        for (name, count) in corners.chain([("reset in mid-packet", was_reset_in_mid_packet.into())]) {
            *coverage.corner_cases.entry(format!("{core}: {name}")).or_default() += count;
        }
        coverage
    }
}
