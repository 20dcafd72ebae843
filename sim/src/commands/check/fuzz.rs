//! `--fuzz`: changes packets and stalls at random, and goes on from those that reach something new.
//!
//! It works in rounds. The trials of a round run side by side, each from its own seed and from what the rounds
//! before have found, so a seed gives the same search on any machine with the same number of cores.

use super::goals::{self, census, encoded};
use super::packets::Stimulus;
use super::runner::Runner;
use super::stimulus::{Scenario, scenarios};
use super::{Suite, Totals};
use crate::coders::payloads::{Random, as_literals, dice, noise, stutter};
use crate::coders::{Build, Packet};
use lzwsim_bench::files::Input;
use lzwsim_bench::run::{Ledger, Options, Stalls};
use lzwsim_bench::{Direction, Result};
use lzwsim_golden::Settings;
use lzwsim_golden::bins::Aim;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The plain bytes of a trial, and the most in one of its packets. A slow simulator gets a sixteenth.
const TRIAL_BYTES: usize = 1 << 18;
const PACKET_BYTES: usize = 1 << 16;
/// The most inputs that are kept for a core. A new one then replaces one at random.
const MOST_KEPT: usize = 512;
const CHANCES: [f64; 7] = [0.0, 0.02, 0.2, 0.5, 0.8, 0.9, 0.97];

/// One pair of cores, and what the search has found for it.
struct Subject<'a> {
    suite: &'a Suite,
    scenario: Scenario,
    /// It counts the points of each instance apart.
    ledger: &'a Ledger,
    /// The stream's bins, far more than those that are goals.
    bins: HashSet<String>,
    inputs: Vec<(Settings, Vec<u8>)>,
    stalls: Vec<Stalls>,
}

/// What a trial that passed has reached.
struct Trial {
    totals: Totals,
    ledger: Arc<Ledger>,
    inputs: Vec<(Settings, Vec<u8>, Vec<String>)>,
    stalls: Stalls,
}

/// Any order of magnitude up to `most` is as likely as any other.
fn any_length(most: usize, random: &mut Random) -> usize {
    random.random_range(0..=most) >> random.random_range(0..=most.max(1).ilog2())
}

fn mutate(bytes: &mut Vec<u8>, other: &[u8], random: &mut Random) {
    let at = bytes.len() - any_length(bytes.len(), random);
    let len = 1 + any_length(2000, random);
    let piece = match random.random_range(0..8) {
        0 => return bytes.truncate(at),
        1 => return drop(bytes.drain(at..bytes.len().min(at + len))),
        2 => return bytes.get_mut(at).into_iter().for_each(|byte| *byte ^= 1 << random.random_range(0..8)),
        3 => bytes[at.saturating_sub(len)..at].repeat(1 + any_length(8, random)),
        4 => vec![random.random(); 16 * len],
        5 => stutter(len, random),
        6 => noise(len, 1 << random.random_range(1..=8), random),
        _ => other[any_length(other.len(), random)..].to_vec(),
    };
    bytes.splice(at..at, piece);
}

impl Subject<'_> {
    fn stimulus(&self, runner: &Runner, random: &mut Random) -> Stimulus {
        let (mut stimulus, mut total) = (Stimulus { is_varied: true, ..Stimulus::default() }, 0);
        let (shift, all) = (if self.suite.is_slow() { 4 } else { 0 }, &self.scenario.settings);
        let told = runner.longest_plain();
        let (fresh, direction) =
            (all[random.random_range(0..all.len())], runner.subjects().pop().unwrap_or(Direction::Decode));
        let core = Build::resolve(runner.coder, Direction::Encode, [&fresh], runner.hardware);
        let goals = Vec::from_iter(
            [Aim::Codes, Aim::Ends, Aim::Sizes].into_iter().flat_map(|aim| goals::of(&core, &fresh, aim, direction)),
        );
        let open = Vec::from_iter(goals.iter().filter(|goal| !self.bins.contains(&format!("{fresh:?}{}", goal.bin))));
        while total < TRIAL_BYTES >> shift {
            let name = format!("fuzz, packet {} of a trial", stimulus.plain.len() + stimulus.written.len());
            let packet = |settings, bytes: Vec<u8>| Packet::new(&name, settings, bytes.into());
            let goal = if random.random() { open.choose(random).copied() } else { None }.or(goals.choose(random));
            let (settings, mut bytes) = match (self.inputs.choose(random).filter(|_| random.random_ratio(3, 4)), goal) {
                (Some(input), _) => input.clone(),
                (None, Some(goal)) => {
                    let sample = (goal.write)(&mut dice(random));
                    if let Some(stream) = sample.stream.filter(|_| sample.plain.len() <= told) {
                        total += sample.plain.len();
                        stimulus.written.push((packet(fresh, sample.plain.clone()), packet(fresh, stream)));
                    }
                    (fresh, sample.plain)
                }
                (None, None) => (fresh, vec![]),
            };
            for _ in 0..random.random_range(0..4) {
                mutate(&mut bytes, self.inputs.choose(random).map_or(&[], |(_, other)| other), random);
            }
            // Tiny slots are mostly headers and tables.
            bytes.truncate(told.min(settings.slots.map_or(PACKET_BYTES >> shift, |slots| 40 * slots.size as usize)));
            total += bytes.len() + 256;
            stimulus.plain.push(Packet {
                ends_with_null_beat: random.random(),
                ..packet(settings, as_literals(bytes, &settings))
            });
        }
        stimulus
    }

    fn trial(&self, seed: u64, fault_waves: PathBuf) -> Result<Trial> {
        let random = &mut Random::seed_from_u64(seed);
        let mut stalls = self.stalls.choose(random).copied().unwrap_or_default();
        let chance = CHANCES[random.random_range(0..CHANCES.len())];
        match random.random_range(0..4) {
            0 => stalls.input = chance,
            1 => stalls.output = chance,
            2 => stalls.varies = !stalls.varies,
            _ => {}
        }
        let ledger = Arc::new(self.ledger.fine_copy());
        let (fault_waves, counted) = (Some(fault_waves), Some(Arc::clone(&ledger)));
        let runner = &mut Runner::new(
            self.suite,
            Options { stalls, seed, fault_waves, waves: None, ledger: counted, ..self.suite.options.clone() },
        );
        runner.hardware.lanes = runner.hardware.lanes.max(if self.suite.is_encoding_chosen { 1 } else { 2 });
        let stimulus = self.stimulus(runner, random);
        let encoder = Build::resolve(runner.coder, Direction::Encode, &self.scenario.settings, runner.hardware);
        let mut inputs = vec![];
        for Packet { settings, data, .. } in &stimulus.plain {
            let plain = data.to_vec()?;
            let bins = census(&encoder, settings, data, &encoded(&encoder, settings, &plain)?.into())?.bins;
            inputs.push((
                *settings,
                plain,
                bins.into_iter()
                    .map(|bin| format!("{settings:?}{bin}"))
                    .filter(|bin| !self.bins.contains(bin))
                    .collect(),
            ));
        }
        // Only the goals that the check has already are counted, and a search adds none.
        if self.suite.is_encoding_chosen {
            Aim::ALL.into_iter().for_each(|aim| runner.aim_at(self.suite.encoding.settings, aim));
        }
        let result = self.scenario.send(runner, stimulus, random);
        Ok(Trial { totals: runner.conclude(result, true)?, ledger, inputs, stalls })
    }

    /// Keeps what reached something new, and returns how many bins that is.
    fn learn(&mut self, trial: Trial, random: &mut Random) -> usize {
        let (points, known) = (self.ledger.absorb(&trial.ledger), self.bins.len());
        self.stalls.extend((points > 0).then_some(trial.stalls));
        for (settings, bytes, bins) in trial.inputs {
            let is_new = bins.into_iter().filter(|bin| self.bins.insert(bin.clone())).count() > 0;
            if is_new || points > 0 {
                self.inputs.push((settings, bytes));
            }
            if self.inputs.len() > MOST_KEPT {
                self.inputs.swap_remove(random.random_range(0..MOST_KEPT));
            }
        }
        points + self.bins.len() - known
    }
}

/// Searches until the time is up or a trial fails. The starts of `files` are among its first inputs.
pub(super) fn search(suites: &[Arc<Suite>], files: &[PathBuf], time: Duration, done: impl Fn()) -> Result<Totals> {
    let (started, mut subjects) = (Instant::now(), vec![]);
    let starts = files.iter().filter(|path| path.is_file()).take(MOST_KEPT);
    let starts = starts
        .map(|path| Input::open(path)?.data.slice(0, PACKET_BYTES as u64).to_vec())
        .collect::<Result<Vec<_>>>()?;
    for suite in suites {
        for scenario in scenarios(suite).into_iter().filter(|scenario| scenario.aim == Aim::Codes) {
            let inputs = starts.iter().map(|bytes| (scenario.settings[0], bytes.clone())).collect();
            subjects.push(Subject {
                suite,
                scenario,
                ledger: &suite.ledger,
                bins: HashSet::new(),
                inputs,
                stalls: vec![suite.options.stalls],
            });
        }
    }
    let (mut random, mut totals, mut trials, mut found) =
        (Random::seed_from_u64(suites[0].options.seed), Totals::default(), 0, 0);
    while started.elapsed() < time {
        let plan =
            Vec::from_iter((trials..trials + 2 * rayon::current_num_threads()).map(|number| (number, random.random())));
        let run = |&(number, seed): &(usize, u64)| {
            let subject = &subjects[number % subjects.len()];
            (started.elapsed() < time)
                .then(|| subject.trial(seed, subject.suite.fault_folder.join(format!("fuzz-{}.fault.vcd", number + 1))))
        };
        let results: Vec<_> = plan.par_iter().with_max_len(1).map(run).collect();
        for trial in results.into_iter().map_while(|result| result) {
            let (trial, count) = (trial?, subjects.len());
            totals.add(&trial.totals);
            found += subjects[trials % count].learn(trial, &mut random);
            trials += 1;
        }
        done();
    }
    totals
        .notes
        .push(format!("{trials} trials in {} s reached {found} bins of a finer grain", started.elapsed().as_secs()));
    Ok(totals)
}
