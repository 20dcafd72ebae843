//! Lost clocks and waived transitions, planted in the LZW cores.

use crate::coders::payloads::{Random, noise};
use crate::coders::{Build, Coder, Engine, Job, Packet, Request};
use lzwsim_bench::probes::{Probes, Waiver};
use lzwsim_bench::run::{self, Options, Outputs, Stalls};
use lzwsim_bench::{Core, Direction, Error, Reference, Result};
use lzwsim_golden::lzw::Dialect;
use lzwsim_golden::{Settings, transform};
use rand::SeedableRng;

fn job(direction: Direction, engine: Engine) -> Job {
    let hardware = Request { engine, ..Request::default() };
    let settings = Settings::from(Dialect::native(512, false, false));
    let of =
        |direction, bytes: Vec<u8>| Coder::Lzw.job(direction, hardware, vec![Packet::new("", settings, bytes.into())]);
    let plain = noise(4000, 20, &mut Random::seed_from_u64(1));
    let (mut model, log) = of(Direction::Encode, vec![]).core.golden();
    of(
        direction,
        if direction == Direction::Encode { plain } else { transform(&mut *model, log, &settings, &plain).unwrap() },
    )
}

/// Makes one change after another to the logic of a block, until one is caught by its time alone.
fn is_caught_late(job: &Job, block: &str, stalls: Stalls) -> bool {
    let (sound, options) = (job.circuit().unwrap(), Options { stalls, ..Options::default() });
    let cycles = run::run(job, &options, Outputs::default()).unwrap().cycles;
    let mutations = sound.design.mutations().unwrap().concat();
    let is_late = |&mutation: &_| {
        let circuit = sound.with_design(sound.design.mutated(mutation));
        match run::run_on(&circuit, job, &options, Outputs::default()) {
            Ok(outcome) => {
                assert!(stalls.any() || outcome.cycles <= cycles, "{} passed", sound.design.describe(&mutation));
                false
            }
            Err(Error::Mismatch(mismatch)) => {
                mismatch.stage == "timing" && mismatch.why.contains("was due in this cycle")
            }
            Err(error) => panic!("{error}"),
        }
    };
    mutations.iter().filter(|mutation| sound.design.describe(mutation).starts_with(block)).any(is_late)
}

#[test]
fn a_lost_clock_fails_in_each_engine_even_under_stalls() {
    for engine in [Engine::Tree, Engine::Wide, Engine::Hash] {
        for stalls in [Stalls::default(), Stalls { input: 0.1, output: 0.3, varies: false }] {
            assert!(is_caught_late(&job(Direction::Encode, engine), "sequencer.lookup.", stalls), "{engine:?}");
        }
    }
}

#[test]
fn a_lost_clock_fails_in_the_decoder() {
    let job = job(Direction::Decode, Engine::Tree);
    for block in ["parser.", "shell.unpacker."] {
        assert!(is_caught_late(&job, block, Stalls::default()), "{block}");
    }
}

/// A core with a waiver for a transition that every packet makes.
#[derive(Clone)]
struct WronglyWaived(Build);

impl Core for WronglyWaived {
    type Settings = Settings;

    fn coder_name(&self) -> String {
        self.0.coder_name()
    }

    fn direction(&self) -> Direction {
        self.0.direction
    }

    fn hardware(&self) -> Result<Box<dyn lzwsim_bench::Hardware>> {
        self.0.hardware()
    }

    fn model(&self) -> Box<dyn Reference<Settings>> {
        self.0.model()
    }

    fn probes(&self) -> Probes {
        let waiver =
            Waiver { block: "parser", covers: |from, to| (from, to) == ("Open", "Decode"), reason: "of a slip" };
        Probes { waivers: vec![waiver], ..self.0.probes() }
    }

    fn aliases(&self) -> &'static [(&'static str, &'static str)] {
        self.0.aliases()
    }

    fn setting(&self, settings: &Settings, port: &str) -> Option<u64> {
        self.0.setting(settings, port)
    }
}

#[test]
fn a_waived_transition_fails_the_run_in_its_cycle() {
    let Job { core, packets, .. } = job(Direction::Decode, Engine::Tree);
    let result =
        run::run(&lzwsim_bench::Job::new(WronglyWaived(core), packets), &Options::default(), Outputs::default());
    let Err(Error::Mismatch(mismatch)) = result else { panic!("no mismatch: {:?}", result.err()) };
    assert_eq!((mismatch.cycle, &*mismatch.signal), (Some(1), "parser.state"));
    assert_eq!(mismatch.why, "the move from Open to Decode is waived as impossible, because of a slip");
}
