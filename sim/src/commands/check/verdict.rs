//! How a case went.

use crate::coders::Job;
use lzwsim_bench::run::Coverage;
use lzwsim_bench::{Error, Result};
use std::path::PathBuf;
use std::time::Duration;

pub(crate) struct Verdict {
    pub name: String,
    pub file: Option<PathBuf>,
    pub time: Duration,
    pub result: Result<Totals>,
}

impl Verdict {
    /// Coverage as a case, which fails if a point was missed.
    pub fn on_coverage(missed: &[&String]) -> Self {
        let missed: String = missed.iter().map(|point| format!("\n  {point}")).collect();
        let result = match missed.is_empty() {
            true => Ok(Totals::default()),
            false => Err(Error::Failed(format!("--require-coverage: the stimulus did not reach{missed}"))),
        };
        Self { name: "coverage".to_owned(), file: None, time: Duration::ZERO, result }
    }
}

/// What a case that passed put through the cores.
#[derive(Clone, Default)]
pub(crate) struct Totals {
    pub runs: u64,
    pub cycles: u64,
    /// Those of them that the cores under test ran: with a `dut`, it alone.
    pub subject_cycles: u64,
    pub encoder: Rate,
    pub decoder: Rate,
    pub coverage: Coverage,
    /// For someone else's core: what it printed, and the bytes that it and the model wrote as encoders.
    pub printed: String,
    pub sizes: [u64; 2],
    /// What was repaired in the file, or passed over.
    pub notes: Vec<String>,
    /// Kept only for a fault campaign.
    pub(super) jobs: Vec<Job>,
}

/// Cycles and plain bytes of the runs without stalls.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Rate {
    pub(super) cycles: u64,
    pub(super) bytes: u64,
}

impl Totals {
    /// Adds the runs and the coverage of another.
    pub(super) fn add(&mut self, other: &Self) {
        (self.runs, self.cycles) = (self.runs + other.runs, self.cycles + other.cycles);
        self.coverage.add(&other.coverage);
    }

    /// The size of what someone else's encoder wrote, over the model's.
    pub fn size_against_model(&self) -> Option<f64> {
        (self.sizes[1] > 0).then(|| self.sizes[0] as f64 / self.sizes[1] as f64)
    }
}

impl Rate {
    pub fn cycles_per_byte(self) -> Option<f64> {
        (self.bytes > 0).then(|| self.cycles as f64 / self.bytes as f64)
    }
}
