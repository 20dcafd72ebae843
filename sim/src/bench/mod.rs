//! Drives packets through a core, checks every cycle, and counts.

mod blame;
mod checker;
mod coverage;
mod inject;
mod mismatch;
mod oracle;
mod outcome;
mod reset;
mod run;
mod sink;
mod source;
mod stalls;
mod wiring;

pub(crate) use checker::Expectation;
pub(crate) use coverage::Coverage;
pub(crate) use inject::Injection;
pub(crate) use mismatch::Mismatch;
pub(crate) use outcome::{Outcome, PacketOutcome, Progress};
pub(crate) use source::Packet;
pub(crate) use stalls::Stalls;

use crate::backend::BackendKind;
use crate::circuit::Circuit;
use crate::coder::{CoreSpec, Direction, Hardware};
use crate::dut::Dut;
use crate::error::{Error, Result};
use crate::files::Output;
use crate::waves::{Trigger, WaveOptions};
use indicatif::ProgressBar;
use run::Run;
use source::Inputs;
use std::path::PathBuf;
use std::sync::Arc;

/// The cycles that the waves of a mismatch show before it and after it.
const CYCLES_BEFORE_FAULT: u64 = 200;
pub(crate) const CYCLES_AFTER_FAULT: u64 = 16;

/// How to run a core.
#[derive(Debug, Clone)]
pub(crate) struct Options {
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
    pub counts_coverage: bool,
    /// Whether the run begins with a packet that a reset cuts short.
    pub false_start: bool,
    /// The most bytes that a file may decode to.
    pub max_output: u64,
    /// Counts input bytes.
    pub progress: Option<ProgressBar>,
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
            counts_coverage: false,
            false_start: false,
            max_output: u64::MAX,
            progress: None,
        }
    }
}

/// A core and what to put through it.
#[derive(Debug, Clone)]
pub(crate) struct Job {
    pub core: CoreSpec,
    /// Someone else's core, to stand in for ours.
    pub dut: Option<Arc<Dut>>,
    pub packets: Vec<Packet>,
    /// Whether to go on after a packet that the core reports as bad.
    pub survives_errors: bool,
    /// The run stops, with `Outcome::overflowed` set, if the core writes more than this.
    pub max_output: u64,
}

impl Job {
    /// The packets, on the smallest core that takes them all.
    pub fn new(direction: Direction, hardware: Hardware, packets: Vec<Packet>) -> Self {
        let core = CoreSpec::fitting(direction, packets.iter().map(|packet| &packet.settings), hardware);
        Self { core, dut: None, packets, survives_errors: false, max_output: u64::MAX }
    }

    fn inputs(&self) -> Inputs<'_> {
        Inputs { packets: &self.packets, passes: self.core.passes() }
    }
}

/// Where what the core writes goes.
#[derive(Default)]
pub(crate) struct Outputs<'a> {
    pub bytes: Option<&'a mut Output>,
    /// One code a line.
    pub codes: Option<&'a mut Output>,
}

pub(crate) fn run(job: &Job, options: &Options, outputs: Outputs) -> Result<Outcome> {
    run_on(&job.dut.as_ref().map_or_else(|| Circuit::of(&job.core), Circuit::of_dut)?, job, options, outputs)
}

/// The same, on a circuit that is already built, or has been changed.
pub(crate) fn run_on(circuit: &Circuit, job: &Job, options: &Options, outputs: Outputs) -> Result<Outcome> {
    let quiet = Options { waves: None, keeps_table: false, progress: None, ..options.clone() };
    let flip = match &options.inject {
        None => None,
        Some(injection) => Some(injection.resolve(circuit, job.core.name(), options.seed, || {
            let rehearsal = Options { check: false, ..quiet.clone() };
            Ok(Run::new(job, &rehearsal, circuit, None, Outputs::default())?.finish()?.cycles)
        })?),
    };
    let mut result = Run::new(job, options, circuit, flip.clone(), outputs)?.finish();

    // A run is deterministic, so it is simply repeated with a window of waves around the fault.
    // That costs the runs that pass nothing.
    if let (Err(Error::Mismatch(mismatch)), Some(path)) = (&mut result, &options.fault_waves) {
        let start = match mismatch.cycle {
            Some(cycle) => Trigger::Cycle(cycle.saturating_sub(CYCLES_BEFORE_FAULT)),
            None => Trigger::PowerOn,
        };
        let cycles = Some(mismatch.cycle.map_or(mismatch.tick, |_| CYCLES_BEFORE_FAULT) + CYCLES_AFTER_FAULT);
        let waves = Some(WaveOptions { vcd: Some(path.clone()), start, cycles, ..WaveOptions::default() });
        let replay = Options { waves, ..quiet };
        // If the folder cannot be made, the attempt to write there says so.
        path.parent().map(std::fs::create_dir_all);
        mismatch.waves = Some(match Run::new(job, &replay, circuit, flip, Outputs::default()).and_then(Run::finish) {
            Ok(_) | Err(Error::Mismatch(_)) => Ok(path.clone()),
            Err(error) => Err(error.to_string()),
        });
    }
    result
}
