//! `--faults`: plants one fault at a time in cores that have passed, and sees what the checker says.

use super::Suite;
use super::runner::stalled;
use crate::coders::Job;
use crate::coders::payloads::Random;
use lzwsim_bench::circuit::Circuit;
use lzwsim_bench::files::{Data, Output};
use lzwsim_bench::run::{self, Injection, Options, Outputs, PacketOutcome, Stalls};
use lzwsim_bench::{Direction, Error, Result};
use lzwsim_kernel::Mutation;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// A flip meets one of this many short runs, each of this many packets.
const EXCERPTS: usize = 16;
const EXCERPT_PACKETS: usize = 6;
/// The bytes above which a packet is very long.
const LONG: u64 = 1 << 22;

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
        let packets = run::run_on(circuit, &job, &options, Outputs { bytes: Some(output), codes: None })?.packets;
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
            result => result?.packets,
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
    mutations: [Vec<Mutation>; 3],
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
        // Most faults then show early, whichever dialect they need.
        packets.shuffle(random);
        // What is very long goes last, and only through the calm run.
        packets.sort_by_key(|packet| packet.data.len() > LONG);
        let usual = packets.partition_point(|packet| packet.data.len() <= LONG).max(1);
        let job = Job { survives_errors: true, ..Job::new(core, packets) };
        let circuit = job.circuit()?;
        let calm = Options { waves: None, stalls: Stalls::default(), ..suite.options.clone() };
        let passes = [Options { waves: None, ..stalled(&suite.options, &job) }, calm];
        let excerpt = |index: usize| {
            let packets = (0..EXCERPT_PACKETS).map(|_| job.packets[random.random_range(0..usual)].clone()).collect();
            Trial::new(&circuit, Job { packets, ..job.clone() }, passes[index % 2].clone())
        };
        let excerpts = (0..EXCERPTS).map(excerpt).collect::<Result<_>>()?;
        let [rough, calm] = passes;
        let with_stalls = Trial::new(&circuit, Job { packets: job.packets[..usual].to_vec(), ..job.clone() }, rough);
        let without = Trial::new(&circuit, job.clone(), calm);
        let mutations = circuit.design.mutations()?;
        Ok(Self { name: job.core.name(), mutations, whole: [with_stalls?, without?], excerpts, circuit })
    }

    fn flip(&self, random: &mut Random) -> Result<Fault> {
        let trial = &self.excerpts[random.random_range(0..EXCERPTS)];
        let cycles = trial.packets.iter().map(|packet| packet.cycles).sum();
        let flip = Injection::anywhere(&self.circuit, self.name, cycles, random);
        Ok(Fault { is_logic: false, text: format!("a flip of {flip}"), fate: trial.fate(&self.circuit, Some(flip))? })
    }

    fn change_logic(&self, random: &mut Random) -> Result<Fault> {
        let kind = &self.mutations[random.random_range(0..self.mutations.len())];
        let mutation = kind[random.random_range(0..kind.len())];
        let circuit = Circuit { design: self.circuit.design.mutated(mutation), ..self.circuit.clone() };
        let fate = match self.whole[0].fate(&circuit, None)? {
            first @ (Fate::Masked | Fate::Retimed) => match self.whole[1].fate(&circuit, None)? {
                Fate::Masked => first,
                second => second,
            },
            fate => fate,
        };
        Ok(Fault { is_logic: true, text: format!("{}.{}", self.name, self.circuit.design.describe(&mutation)), fate })
    }
}

/// The places in the campaign of this shard's faults. They are dealt four at a time, one of each kind
/// for each core, so that all shards take about as long.
pub(crate) fn places(suite: &Suite) -> Vec<usize> {
    (0..suite.faults as usize).filter(|place| suite.shard.has(place / 4)).collect()
}

/// Plants those faults, in the encoder and the decoder by turns, and calls `done` after each.
pub(super) fn run(suite: &Suite, jobs: &[&Job], done: impl Fn() + Sync) -> Result<Vec<(usize, Fault)>> {
    let mut random = Random::seed_from_u64(suite.options.seed);
    let [encoder, decoder] =
        [Direction::Encode, Direction::Decode].map(|way| Subject::new(suite, way, jobs, &mut random));
    let (subjects, first_seed) = ([encoder?, decoder?], random.random::<u64>());
    let plant = |index: usize| {
        let (subject, random) =
            (&subjects[index % 2], &mut Random::seed_from_u64(first_seed.wrapping_add(index as u64)));
        let fault = if index % 4 < 2 { subject.change_logic(random) } else { subject.flip(random) };
        done();
        Ok((index, fault?))
    };
    places(suite).into_par_iter().with_max_len(1).map(plant).collect()
}
