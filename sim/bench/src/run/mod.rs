//! Drives packets through a core, checks every cycle, and counts.

mod accounts;
mod activity;
mod aside;
mod checker;
pub(crate) mod course;
mod coverage;
mod difference;
mod driver;
mod inject;
mod model_feed;
pub(crate) mod null_bytes;
mod outcome;
mod pieces;
mod points;
mod prepared;
mod reset;
mod runner;
mod sink;
mod source;
pub(crate) mod stalls;
mod steps;
mod times;
mod values;
mod waits;
mod waivers;
mod wiring;
mod work;

pub use activity::Activity;
pub use coverage::Coverage;
pub use inject::Injection;
pub use outcome::{Outcome, PacketOutcome, PacketOutcomes, Progress};
pub use points::Ledger;
pub use prepared::Prepared;
pub use stalls::Stalls;
pub use waits::{Wait, Waits};

use crate::backend::BackendKind;
use crate::circuit::Circuit;
use crate::error::{Bus, Error, Result};
use crate::files::Output;
use crate::job::{Core, Job};
use crate::waves::{CYCLES_BEFORE_FAULT, WaveOptions};
use checker::Checker;
use indicatif::ProgressBar;
use runner::Runner;
use std::path::PathBuf;
use std::sync::Arc;
use wiring::Wiring;
use work::Work;

/// How to run a core.
#[derive(Debug, Clone)]
pub struct Options {
    pub backend: BackendKind,
    pub check: bool,
    pub stalls: Stalls,
    pub seed: u64,
    pub inject: Option<Injection>,
    pub clock_mhz: f64,
    pub waves: Option<WaveOptions>,
    /// Where the waves around a mismatch go.
    pub fault_waves: Option<PathBuf>,
    pub keeps_table: bool,
    pub counts_activity: bool,
    /// With one, the run counts its coverage.
    pub ledger: Option<Arc<Ledger>>,
    /// Whether resets of different lengths cut packets short, which are then sent again.
    pub resets: bool,
    /// Whether the input has null bytes and null beats, and junk while it is idle.
    pub null_bytes: bool,
    /// Whether a calm run holds each packet of a link back until the last has left, so that a single lost clock shows.
    pub parts_packets: bool,
    /// Whether the packets are of many kinds. This changes only the speed of the simulator.
    pub is_varied: bool,
    /// Whether the process has no other work, so that its processor time is the run's, and it may take
    /// a second thread: to compile, and in [`run_shared`] to check.
    pub is_alone: bool,
    /// The most bytes that a file may decode to.
    pub max_output: u64,
    /// Counts input bytes.
    pub progress: Option<ProgressBar>,
}

impl Options {
    /// How the bench treats the core.
    pub(crate) fn bus(&self) -> Bus {
        let others = [(self.null_bytes, "null bytes"), (self.resets, "resets")].into_iter().filter(|(has, _)| *has);
        let others: String = others.map(|(_, what)| format!("; {what}")).collect();
        Bus {
            is_stalling: self.stalls.any(),
            details: format!("{}{others}; seed {}", self.stalls.in_words(), self.seed),
        }
    }

    fn has_spare_core(&self) -> bool {
        self.is_alone && crate::tools::processor_cores() > 1
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            backend: BackendKind::default(),
            check: true,
            stalls: Stalls::default(),
            seed: 1,
            inject: None,
            clock_mhz: 100.0,
            waves: None,
            fault_waves: None,
            keeps_table: false,
            counts_activity: false,
            ledger: None,
            resets: false,
            null_bytes: false,
            parts_packets: false,
            is_varied: false,
            is_alone: false,
            max_output: u64::MAX,
            progress: None,
        }
    }
}

/// Where what the core writes goes.
#[derive(Default)]
pub struct Outputs<'a> {
    pub bytes: Option<&'a mut Output>,
    /// One code a line.
    pub codes: Option<&'a mut Output>,
}

pub fn run<C: Core>(job: &Job<C>, options: &Options, outputs: Outputs) -> Result<Outcome> {
    let prepared = Prepared::of(job)?;
    run_work(&prepared.circuit, &Work { shelf: Some(&prepared.shelf), ..Work::of(job) }, options, outputs)
}

/// The same, with the checks on a second thread if that can help.
pub fn run_shared<C: Core>(job: &Job<C>, options: &Options, outputs: Outputs) -> Result<Outcome>
where
    Job<C>: Sync,
{
    // Waves show what the model expects, and a reset changes the checker, so both need it in step.
    let is_plain = options.waves.is_none() && options.inject.is_none() && !options.resets;
    let is_quick = options.backend == BackendKind::Compiled && job.dut.is_none();
    if !(options.check && is_plain && is_quick && options.has_spare_core()) {
        return run(job, options, outputs);
    }
    let (prepared, (aside, inbox)) = (Prepared::of(job)?, aside::pair());
    let (circuit, work) = (&prepared.circuit, Work { shelf: Some(&prepared.shelf), ..Work::of(job) });
    let result = std::thread::scope(|scope| {
        scope.spawn(|| {
            let work = Work::of(job);
            let probes = work.core.probes();
            if let Ok(wiring) = Wiring::new(circuit, &probes, options, false, None, true) {
                inbox.serve(Checker::new(&work, work.inputs(0..work.packets.len()), circuit, &probes), &wiring);
            }
        });
        Runner::checked_by(Some(aside), &work, options, circuit, None, outputs)?.finish()
    });
    if let Err(Error::Mismatch(_) | Error::Failed(_)) = result {
        run_work(circuit, &work, &Options { progress: None, ..options.clone() }, Outputs::default())?;
    }
    result
}

/// The same, on a circuit that is already built, or has been changed.
pub fn run_on<C: Core>(circuit: &Circuit, job: &Job<C>, options: &Options, outputs: Outputs) -> Result<Outcome> {
    run_work(circuit, &Work::of(job), options, outputs)
}

fn run_work(circuit: &Circuit, work: &Work, options: &Options, outputs: Outputs) -> Result<Outcome> {
    let quiet = Options { waves: None, keeps_table: false, progress: None, ledger: None, ..options.clone() };
    let flip = match &options.inject {
        None => None,
        Some(injection) => Some(injection.resolve(circuit, work.direction.core_name(), options.seed, || {
            let rehearsal = Options { check: false, ..quiet.clone() };
            Ok(Runner::new(work, &rehearsal, circuit, None, Outputs::default())?.finish()?.cycles)
        })?),
    };
    let mut result = Runner::new(work, options, circuit, flip.clone(), outputs)?.finish();
    course::draw_mismatch(&mut result, options, |mismatch, path| {
        let replay = Options { waves: Some(WaveOptions::around(mismatch, path)), ..quiet };
        match Runner::new(work, &replay, circuit, flip, Outputs::default()).and_then(Runner::finish) {
            Err(Error::Mismatch(again)) if again.tick.abs_diff(mismatch.tick) < CYCLES_BEFORE_FAULT => {
                mismatch.source = again.source;
                Ok(())
            }
            Ok(_) | Err(Error::Mismatch(_)) => Err(Error::Failed("a second run did not fail there".to_owned())),
            Err(error) => Err(error),
        }
    });
    result
}
