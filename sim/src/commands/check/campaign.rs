//! `--faults`: plants one fault at a time in cores that have passed, and sees what the checker says.

use super::Suite;
use super::runner::stalled;
use super::survivors::{Account, Sound, waiver};
use crate::coders::Job;
use crate::coders::payloads::Random;
use lzwsim_bench::circuit::Circuit;
use lzwsim_bench::files::{Data, Output};
use lzwsim_bench::run::{self, Injection, Options, Outputs, PacketOutcome, Stalls};
use lzwsim_bench::{Core, Direction, Error, Result};
use lzwsim_kernel::{Lines, Mutation};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// A flip meets one of this many short runs, each of this many packets.
const EXCERPTS: usize = 16;
const EXCERPT_PACKETS: usize = 6;
/// On a link it is the first packets, up to so many.
const LINK_EXCERPT: usize = 300;
/// Kinds of change with so many members are drawn equally often, and smaller ones in proportion.
const FULL_KIND: usize = 200;
/// The bytes above which a packet is long, and very long.
const LONG: [u64; 2] = [1 << 18, 1 << 22];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Fate {
    /// The checker stopped the run, this many cycles after the fault.
    Detected(u64),
    Masked,
    /// The same beats, but a packet ended in another cycle.
    Retimed,
    /// The same beats, but a packet took longer with no stall to blame.
    Slower,
    Silent,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Fault {
    pub is_logic: bool,
    /// The core, and what was done to it.
    pub text: String,
    pub fate: Fate,
    /// For a change to the logic that has survived: its file and line, and why it has.
    #[serde(default)]
    pub place: Option<(String, usize)>,
    #[serde(default)]
    pub account: Option<Account>,
}

impl Fault {
    /// With what has become of a survivor.
    pub fn label(&self) -> String {
        match self.fate {
            Fate::Retimed => format!("{} (retimed)", self.text),
            Fate::Slower => format!("{} (retimed, slower)", self.text),
            _ => self.text.clone(),
        }
    }
}

/// A run, and what the sound core makes of it.
struct Trial {
    job: Job,
    options: Options,
    bytes: Data,
    packets: Vec<PacketOutcome>,
}

impl Trial {
    fn new(circuit: &Circuit, mut job: Job, options: Options) -> Result<Self> {
        let output = &mut Output::scratch()?;
        let packets =
            run::run_on(circuit, &job, &options, Outputs { bytes: Some(output), codes: None })?.packets.to_vec()?;
        let bytes = output.contents()?;
        job.max_output = bytes.len();
        Ok(Self { job, options, bytes, packets })
    }

    /// The output is held against the sound core's, not the model's: the checker does not judge itself.
    fn fate(&self, circuit: &Circuit, inject: Option<Injection>) -> Result<Fate> {
        let planted = if let Some(Injection::At { cycle, .. }) = inject { cycle } else { 0 };
        let (options, output) = (Options { inject, ..self.options.clone() }, &mut Output::scratch()?);
        let packets = match run::run_on(circuit, &self.job, &options, Outputs { bytes: Some(output), codes: None }) {
            Err(Error::Mismatch(mismatch)) => {
                return Ok(Fate::Detected(mismatch.cycle.unwrap_or(0).saturating_sub(planted)));
            }
            result => result?.packets.to_vec()?,
        };
        let ends =
            |packets: &[PacketOutcome]| Vec::from_iter(packets.iter().map(|packet| (packet.bytes_out, packet.error)));
        let cycles = || packets.iter().zip(&self.packets).map(|(faulty, sound)| (faulty.cycles, sound.cycles));
        Ok(if ends(&packets) != ends(&self.packets) || self.bytes.first_difference(&output.contents()?)?.is_some() {
            Fate::Silent
        } else if !self.options.stalls.any() && cycles().any(|(faulty, sound)| faulty > sound) {
            Fate::Slower
        } else if cycles().any(|(faulty, sound)| faulty != sound) {
            Fate::Retimed
        } else {
            Fate::Masked
        })
    }
}

/// One core, with all that a check put through it.
struct Subject {
    name: &'static str,
    circuit: Circuit,
    mutations: Vec<Vec<Mutation>>,
    /// With the time for each survivor, if they are to be sorted.
    sound: Option<(Sound, Duration)>,
    /// What has become of each change, since a small kind has the same one drawn again and again.
    changes: Mutex<HashMap<Mutation, Fault>>,
    /// With stalls and without.
    whole: [Trial; 2],
    excerpts: Vec<Trial>,
}

impl Subject {
    fn new(suite: &Suite, direction: Direction, jobs: &[&Job], random: &mut Random) -> Result<Self> {
        let chosen = suite.encoding.settings;
        let is_chosen = |job: &&&Job| {
            let form = chosen.slots.map(|slots| slots.share_table);
            (job.core.direction, job.core.coder, job.core.slots.map(|build| build.shares_table))
                == (direction, suite.encoding.coder, form)
        };
        let mut packets: Vec<_> = jobs.iter().filter(is_chosen).flat_map(|job| job.packets.clone()).collect();
        let largest = jobs.iter().filter(is_chosen).map(|job| job.core);
        let Some(mut core) = largest.clone().max_by_key(|core| core.slots.map(|build| build.slot_bits)) else {
            return Err(Error::usage("--faults: no input is for the chosen cores; give its --coder and --slot-size"));
        };
        core.code_bits = largest.fold(0, |bits, core| bits.max(core.code_bits));
        // Most faults then show early, whichever dialect they need. A link's packets keep their order.
        if core.link.is_none() {
            packets.shuffle(random);
        }
        // What is long goes last, and what is very long only through the calm run.
        packets.sort_by_key(|packet| LONG.map(|bytes| packet.data.len() > bytes));
        let [short, usual] = LONG.map(|bytes| packets.partition_point(|packet| packet.data.len() <= bytes).max(1));
        let job = Job { survives_errors: true, ..Job::new(core, packets) };
        let circuit = job.circuit()?;
        let calm = Options { waves: None, stalls: Stalls::default(), ..suite.options.clone() };
        let passes = [Options { waves: None, ..stalled(&suite.options, &job) }, calm];
        let excerpt = |index: usize| {
            let mut places = Vec::from_iter((0..EXCERPT_PACKETS).map(|_| random.random_range(0..short)));
            if core.link.is_some() {
                places = (0..places[0].min(LINK_EXCERPT) + 1).collect();
            }
            let packets = places.into_iter().map(|place| job.packets[place].clone()).collect();
            Trial::new(&circuit, Job { packets, ..job.clone() }, passes[index % 2].clone())
        };
        let excerpts = (0..EXCERPTS).map(excerpt).collect::<Result<_>>()?;
        let [rough, calm] = passes;
        let with_stalls = Trial::new(&circuit, Job { packets: job.packets[..usual].to_vec(), ..job.clone() }, rough);
        let without = Trial::new(&circuit, job.clone(), calm);
        let mutations = circuit.design.mutations()?;
        let sound = suite
            .proof_time
            .map(|time| Sound::new(&job.core, &circuit.design).map(|sound| (sound, time)))
            .transpose()?;
        Ok(Self {
            name: job.core.name(),
            mutations,
            sound,
            changes: Mutex::default(),
            whole: [with_stalls?, without?],
            excerpts,
            circuit,
        })
    }

    fn flip(&self, random: &mut Random) -> Result<Fault> {
        let trial = &self.excerpts[random.random_range(0..EXCERPTS)];
        let cycles = trial.packets.iter().map(|packet| packet.cycles).sum();
        let flip = Injection::anywhere(&self.circuit, self.name, cycles, random);
        let text = format!("a flip of {flip}");
        Ok(Fault { is_logic: false, text, fate: trial.fate(&self.circuit, Some(flip))?, place: None, account: None })
    }

    fn change_logic(&self, random: &mut Random) -> Result<Fault> {
        let draw = |random: &mut Random| {
            self.mutations.choose(random).filter(|kind| random.random_range(0..FULL_KIND) < kind.len())
        };
        let kind = std::iter::repeat_with(|| draw(random)).flatten().next().unwrap_or(&self.mutations[0]);
        let mutation = kind[random.random_range(0..kind.len())];
        let changes = || self.changes.lock().unwrap_or_else(PoisonError::into_inner);
        let known = changes().get(&mutation).cloned();
        known
            .map_or_else(|| self.try_change(mutation), Ok)
            .inspect(|fault| drop(changes().insert(mutation, fault.clone())))
    }

    fn try_change(&self, mutation: Mutation) -> Result<Fault> {
        let circuit = self.circuit.with_design(self.circuit.design.mutated(mutation));
        let fate = match self.whole[0].fate(&circuit, None)? {
            first @ (Fate::Masked | Fate::Retimed) => match self.whole[1].fate(&circuit, None)? {
                Fate::Masked => first,
                second => second,
            },
            fate => fate,
        };
        let (design, survives) = (&self.circuit.design, !matches!(fate, Fate::Detected(_) | Fate::Silent));
        let line = design
            .site(&mutation)
            .filter(|_| survives)
            .and_then(|site| Lines::of(design, self.circuit.sources).find(site));
        let (text, place) =
            (format!("{}.{}", self.name, design.describe(&mutation)), line.map(|line| (line.file, line.number)));
        let mut fault = Fault { is_logic: true, text, fate, place, account: None };
        if let Some((sound, time)) = self.sound.as_ref().filter(|_| survives) {
            // A waiver is only for what neither a proof nor a search decides.
            let account = if fate == Fate::Masked {
                sound.judge(&circuit.design, *time)?
            } else {
                Account::Unexplained { tried: vec![] }
            };
            let name = format!("{} {}", self.whole[0].job.core.coder_name(), fault.label());
            fault.account = waiver(&name).filter(|_| matches!(account, Account::Unexplained { .. })).or(Some(account));
        }
        Ok(fault)
    }
}

/// Plants the faults at these places of the campaign, in the encoder and the decoder by turns, and calls `done` after each.
pub(super) fn run(
    suite: &Suite,
    places: Vec<usize>,
    jobs: &[&Job],
    done: impl Fn() + Sync,
) -> Result<Vec<(usize, Fault)>> {
    let mut random = Random::seed_from_u64(suite.options.seed);
    // It is drawn first, so that a change to the stimulus meets the same mutants.
    let first_seed = random.random::<u64>();
    let [encoder, decoder] =
        [Direction::Encode, Direction::Decode].map(|way| Subject::new(suite, way, jobs, &mut random));
    let subjects = [encoder?, decoder?];
    let plant = |index: usize| {
        let (subject, random) =
            (&subjects[index % 2], &mut Random::seed_from_u64(first_seed.wrapping_add(index as u64)));
        let fault = if index % 4 < 2 { subject.change_logic(random) } else { subject.flip(random) };
        done();
        Ok((index, fault?))
    };
    places.into_par_iter().with_max_len(1).map(plant).collect()
}
