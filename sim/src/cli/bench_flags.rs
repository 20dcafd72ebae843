//! The flags that drive the bench and choose its waves.

use crate::coders::size;
use lzwsim_bench::backend::BackendKind;
use lzwsim_bench::files::is_standard_stream;
use lzwsim_bench::run::{Injection, Options, Stalls};
use lzwsim_bench::waves::{Trigger, WaveOptions};
use std::path::PathBuf;

pub(super) fn chance(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|chance| (0.0..1.0).contains(chance))
        .ok_or_else(|| "give a chance from 0 to below 1".to_owned())
}

pub(super) fn rate(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|rate| (0.001..=100_000.0).contains(rate))
        .ok_or_else(|| "give a rate from 0.001 to 100000".to_owned())
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Bench")]
pub(super) struct BenchFlags {
    /// What clocks the RTL; all give the same cycles
    #[arg(long, value_enum, default_value_t)]
    pub backend: BackendKind,
    /// The chance, 0 to below 1, that the source is idle in a cycle
    #[arg(long, value_name = "P", default_value_t = 0.0, value_parser = chance)]
    pub stall_in: f64,
    /// The chance, 0 to below 1, that the sink is busy in a cycle
    #[arg(long, value_name = "P", default_value_t = 0.0, value_parser = chance)]
    pub stall_out: f64,
    /// Seeds the stalls and all else that is random
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// Flip one stored bit: REGISTER:BIT@CYCLE, RAM[ADDRESS]:BIT@CYCLE or `random`
    #[arg(long, value_name = "WHERE")]
    pub inject: Option<Injection>,
    /// The clock rate, for MB/s and the time scale of waves
    #[arg(long, value_name = "MHZ", default_value_t = 100.0, value_parser = rate)]
    pub clock_mhz: f64,
    /// Clock the RTL without the golden model
    #[arg(long)]
    pub no_check: bool,
    /// Refuse a file that decodes to more than this
    #[arg(long, value_name = "SIZE", default_value = "16G", value_parser = size)]
    pub max_output: u64,
    /// The folder for the waves of a mismatch [default: beside the output, or the current folder]
    #[arg(long, value_name = "DIR")]
    pub fault_dir: Option<PathBuf>,
}

impl BenchFlags {
    pub fn options(&self) -> Options {
        Options {
            backend: self.backend,
            check: !self.no_check,
            max_output: self.max_output,
            stalls: Stalls { input: self.stall_in, output: self.stall_out, varies: false },
            seed: self.seed,
            inject: self.inject.clone(),
            clock_mhz: self.clock_mhz,
            ..Options::default()
        }
    }
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Waves", group(clap::ArgGroup::new("trace").multiple(true)))]
pub(super) struct WaveFlags {
    /// Write waves as VCD, with a GTKWave view (.gtkw) beside them
    #[arg(long, value_name = "FILE", group = "trace")]
    pub vcd: Option<PathBuf>,
    /// Write waves as FST, which is far smaller, with a view beside them
    #[arg(long, value_name = "FILE", group = "trace")]
    pub fst: Option<PathBuf>,
    /// Start at a cycle, `power-on`, the first `table-reset`, `offset=BYTES` or `SIGNAL=VALUE`
    #[arg(long, value_name = "WHEN", default_value = "0", requires = "trace")]
    trace_start: Trigger,
    /// Stop after this many cycles
    #[arg(long, value_name = "N", requires = "trace", value_parser = clap::value_parser!(u64).range(1..))]
    trace_cycles: Option<u64>,
    /// Keep only these signals or blocks; `*` and `?` are wildcards
    #[arg(long, value_name = "PATTERN", value_delimiter = ',', requires = "trace")]
    trace_signals: Vec<String>,
    /// Stop the trace, not the run, before its file passes this size
    #[arg(long, value_name = "SIZE", default_value = "256M", value_parser = size, requires = "trace")]
    trace_limit: u64,
}

impl WaveFlags {
    /// The views that go beside the traces; one, if both traces have the same stem.
    pub fn views(&self) -> [Option<PathBuf>; 2] {
        let [vcd, fst] = [&self.vcd, &self.fst].map(|trace| {
            trace.as_ref().filter(|path| !is_standard_stream(path)).map(|path| path.with_extension("gtkw"))
        });
        [fst.filter(|view| Some(view) != vcd.as_ref()), vcd]
    }
    pub fn options(&self) -> Option<WaveOptions> {
        (self.vcd.is_some() || self.fst.is_some()).then(|| WaveOptions {
            fault: None,
            vcd: self.vcd.clone(),
            fst: self.fst.clone(),
            start: self.trace_start.clone(),
            cycles: self.trace_cycles,
            signals: self.trace_signals.clone(),
            size_limit: self.trace_limit,
        })
    }
}
