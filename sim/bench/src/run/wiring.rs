//! Turns a coder's probe list into a plan for a back end, and reads the counters back.

use super::{Options, Outcome, steps};
use crate::backend::{Counters, Form, Plan, Sum, Tap, When, output_tap};
use crate::circuit::Circuit;
use crate::error::Result;
use crate::probes::Probes;
use lzwsim_kernel::SignalId;
use std::ops::Range;

pub(super) struct Wiring {
    pub plan: Plan,
    /// One tap for each channel, in a checked run.
    pub channel_taps: Range<usize>,
    /// The tap that has the cycles of each pace.
    pub pace_taps: Vec<usize>,
    /// The checker reads the taps before this one.
    pub checked_taps: usize,
    pub code_tap: Option<usize>,
    pub wave_tap: Option<usize>,
    pub opening_tap: Option<usize>,
    /// The sums for payload bits, RAM reads, RAM writes, table resets and dropped entries.
    sums: [Range<usize>; 5],
    /// The names of the values of the core's activity, and then of each lane's.
    activities: Vec<Vec<String>>,
}

impl Wiring {
    pub fn new(
        circuit: &Circuit,
        probes: &Probes,
        options: &Options,
        codes: bool,
        waves: Option<Vec<SignalId>>,
        is_checked_aside: bool,
    ) -> Result<Self> {
        let mut taps = vec![output_tap(circuit.ports)];
        let mut channels = vec![];
        for channel in &probes.channels {
            let fields = channel.fields.iter().map(|(_, path)| circuit.find(path)).collect::<Result<_>>()?;
            channels.push((channel.is_code, circuit.find(&channel.when)?, fields));
        }
        let tap = |(_, when, fields): &(bool, SignalId, Vec<SignalId>)| Tap::plain(When::Set(*when), fields.clone());
        taps.extend(channels.iter().filter(|_| options.check).map(tap));
        let channel_taps = 1..taps.len();
        // A checker on a second thread does not say in which cycle a step was wrong.
        for tap in taps[1..].iter_mut().filter(|_| is_checked_aside) {
            if steps::can_be_bare(&Vec::from_iter(tap.fields.iter().map(|&field| circuit.wires[field].width))) {
                tap.form = Form::Bare;
            }
        }
        let mut pace_taps = vec![];
        for pace in probes.timing.iter().filter(|_| options.check).flat_map(|timing| &timing.paces) {
            let strobe = circuit.find(&pace.when)?;
            let shared = taps.iter().position(|tap| tap.when.strobe() == Some(strobe) && tap.form != Form::Bare);
            pace_taps.push(shared.unwrap_or(taps.len()));
            taps.extend(shared.is_none().then(|| Tap::plain(When::Set(strobe), vec![])));
        }
        let checked_taps = taps.len();
        let code_channels = || channels.iter().filter(|(is_code, ..)| *is_code);
        let mut add = |tap| {
            taps.push(tap);
            taps.len() - 1
        };
        let code_tap = code_channels().find(|_| codes).map(|channel| add(tap(channel)));
        let opens = probes.opens_early.as_ref().map(|path| circuit.find(path)).transpose()?;
        let opening_tap = opens.map(|strobe| add(Tap::plain(When::Set(strobe), vec![])));
        let wave_tap = waves.map(|fields| add(Tap::plain(When::Traced, fields)));

        let mut sums: Vec<Sum> =
            code_channels().map(|(_, when, fields)| Sum { when: *when, amount: Some(fields[1]) }).collect();
        let mut ranges = [0..sums.len(), 0..0, 0..0, 0..0, 0..0];
        for (range, strobes) in
            ranges[1..].iter_mut().zip([&probes.reads, &probes.writes, &probes.resets, &probes.drops])
        {
            *range = sums.len()..sums.len() + strobes.len();
            for strobe in strobes {
                sums.push(Sum { when: circuit.find(strobe)?, amount: None });
            }
        }
        let activities = probes
            .activity
            .iter()
            .chain(&probes.lane_activities)
            .map(|path| circuit.find(path))
            .collect::<Result<Vec<_>>>()?;
        let names = activities
            .iter()
            .map(|&signal| circuit.wires[signal].variants.iter().map(|name| snake_case(name)).collect())
            .collect();
        Ok(Self {
            plan: Plan {
                taps,
                sums,
                histograms: activities.into_iter().map(|signal| vec![signal]).collect(),
                points: vec![],
                stalls: options.stalls.any(),
                is_varied: options.is_varied,
                has_spare_core: options.has_spare_core(),
                is_sparse: options.null_bytes,
                reads_state: options.keeps_table,
                flips_state: options.inject.is_some(),
                is_checked: options.check,
            },
            channel_taps,
            pace_taps,
            checked_taps,
            code_tap,
            wave_tap,
            opening_tap,
            sums: ranges,
            activities: names,
        })
    }

    /// Fills in what was counted between two readings.
    pub fn read(&self, start: &Counters, end: &Counters, outcome: &mut Outcome) {
        [outcome.payload_bits, outcome.ram_reads, outcome.ram_writes, outcome.table_resets, outcome.dropped_entries] =
            self.sums.clone().map(|range| range.map(|sum| end.sums[sum] - start.sums[sum]).sum());
        let mut breakdowns =
            self.activities.iter().zip(end.histograms.iter().zip(&start.histograms)).map(|(names, (end, start))| {
                names.iter().cloned().zip(end.iter().zip(start).map(|(end, start)| end - start)).collect::<Vec<_>>()
            });
        outcome.breakdown = breakdowns.next().unwrap_or_default();
        let shares = |parts: Vec<(String, u64)>| {
            let sum =
                |start: &str| parts.iter().filter(|(name, _)| name.starts_with(start)).map(|(_, cycles)| cycles).sum();
            let [all, waiting, on_input]: [u64; 3] = ["", "waiting", "waiting_on_input"].map(sum);
            [all - waiting, on_input, waiting - on_input]
        };
        outcome.lane_cycles = breakdowns.map(shares).collect();
    }
}

fn snake_case(name: &str) -> String {
    let words = name.chars().flat_map(|c| [c.is_uppercase().then_some('_'), Some(c.to_ascii_lowercase())]);
    words.flatten().skip(1).collect()
}
