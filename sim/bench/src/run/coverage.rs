//! Counts the states, transitions, corner cases and netlist points that a run reaches.

use super::points::{Ledger, Watched, without_lanes};
use super::waits::Waits;
use super::waivers::{state_registers, waiver};
use crate::backend::{Backend, Beat, Counters, OUTPUT_TAP, Plan, Stamp, Tap, When};
use crate::circuit::Circuit;
use crate::error::Result;
use crate::probes::{Corner, Probes};
use std::collections::{BTreeMap, BTreeSet};

type Points = BTreeMap<String, u64>;

/// How often each point was reached, by its name. One that could have been and was not has 0.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub struct Coverage {
    pub states: Points,
    pub transitions: Points,
    pub corner_cases: Points,
    /// A run fills in none of the rest. A bin is watched only until it is reached, so each has 0 or 1.
    pub stream: Points,
    pub netlist: Points,
    /// In bytes.
    pub longest_string: u64,
    pub largest_packet: u64,
    /// In cycles.
    pub longest_stall: u64,
    pub longest_gap: u64,
}

impl Coverage {
    pub fn kinds(&self) -> [(&'static str, &Points); 5] {
        [
            ("states", &self.states),
            ("transitions", &self.transitions),
            ("corner cases", &self.corner_cases),
            ("stream bins", &self.stream),
            ("netlist bins", &self.netlist),
        ]
    }

    fn kinds_mut(&mut self) -> [&mut Points; 5] {
        [&mut self.states, &mut self.transitions, &mut self.corner_cases, &mut self.stream, &mut self.netlist]
    }

    pub fn missed(&self) -> Vec<&String> {
        let points = self.kinds().into_iter().flat_map(|(_, points)| points);
        points.filter(|(_, count)| **count == 0).map(|(name, _)| name).collect()
    }

    pub fn add(&mut self, other: &Self) {
        for (ours, (_, theirs)) in self.kinds_mut().into_iter().zip(other.kinds()) {
            theirs.iter().for_each(|(name, count)| *ours.entry(name.clone()).or_default() += count);
        }
        self.stream.values_mut().chain(self.netlist.values_mut()).for_each(|count| *count = (*count).min(1));
        self.longest_string = self.longest_string.max(other.longest_string);
        self.largest_packet = self.largest_packet.max(other.largest_packet);
        self.longest_stall = self.longest_stall.max(other.longest_stall);
        self.longest_gap = self.longest_gap.max(other.longest_gap);
    }

    /// Puts `prefix` before each name.
    pub fn prefix(&mut self, prefix: &str) {
        for points in self.kinds_mut() {
            *points = points.iter().map(|(name, count)| (format!("{prefix}{name}"), *count)).collect();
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
pub(super) struct Coverer<'a> {
    core: String,
    machines: Vec<StateMachine>,
    first_histogram: usize,
    /// With the times that each has been reached.
    corners: Vec<(Corner, u64)>,
    first_tap: usize,
    points: Watched<'a>,
    /// The offers on the input, in a run with stalls.
    input_tap: Option<usize>,
    pub waits: Waits,
}

impl<'a> Coverer<'a> {
    /// `core` starts the name of each point.
    pub fn new(core: &str, circuit: &Circuit, probes: &Probes, ledger: &'a Ledger, plan: &mut Plan) -> Result<Self> {
        let (first_histogram, first_tap) = (plan.histograms.len(), plan.taps.len());
        for corner in &probes.corners {
            let fields = corner.fields.iter().map(|path| circuit.find(path)).collect::<Result<_>>()?;
            plan.taps.push(Tap::plain(When::Set(circuit.find(&corner.when)?), fields));
        }
        let (ports, input_tap) = (circuit.ports, plan.stalls.then_some(plan.taps.len()));
        plan.taps.extend(input_tap.map(|_| Tap::plain(When::Set(ports.s_valid), vec![ports.s_ready, ports.s_last])));
        let points;
        (points, plan.points) = Watched::new(ledger, core, circuit, probes)?;
        let mut registers = state_registers(circuit);
        registers.retain(|&register| probes.covers(&circuit.wires[register].path));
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
            points,
            input_tap,
            waits: Waits::default(),
        })
    }

    /// Call it after each batch, with the tick at which that began.
    pub fn note(&mut self, backend: &dyn Backend, tick: u64) {
        if let Some(tap) = self.input_tap {
            for &[stamp, ready, last] in backend.rows(tap).as_chunks().0 {
                self.waits.input(tick + Stamp(stamp).cycle(), ready == 1, last == 1);
            }
            for row in backend.rows(OUTPUT_TAP).as_chunks().0 {
                let (beat, is_taken) = Beat::of(row);
                self.waits.output(tick + Stamp(row[0]).cycle(), is_taken);
                if is_taken && beat.last == 1 {
                    self.waits.end_output();
                }
            }
        }
        for (tap, (corner, count)) in (self.first_tap..).zip(&mut self.corners) {
            *count += (corner.count)(backend.rows(tap));
        }
    }

    /// What was reached between two readings of the counters.
    pub fn read(&self, start: &Counters, end: &Counters, was_reset_in_mid_packet: bool) -> Coverage {
        self.points.enter(&end.points);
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
