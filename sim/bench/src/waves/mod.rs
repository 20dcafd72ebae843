//! Waveforms: which cycles and signals to keep, the VCD and FST files, and the GTKWave view.

mod catalogue;
mod differ;
mod explain;
mod fst;
mod tracer;
mod vcd;
mod view;

pub use tracer::{Span, Tracer};

use crate::error::{Mismatch, Result};
use std::path::{Path, PathBuf};

/// The cycles that waves show before a mismatch, and after it.
pub const CYCLES_BEFORE_FAULT: u64 = 200;
pub const CYCLES_AFTER_FAULT: u64 = 16;

/// A value of the model for the waves. Columns are the fields of all channels, then the output ports.
#[derive(Debug, Clone, Copy)]
pub struct Expectation {
    pub column: usize,
    pub value: u64,
}

/// Where a trace starts.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Trigger {
    /// At the end of reset, while the memories are being cleared.
    PowerOn,
    Cycle(u64),
    /// Once this many input bytes have been accepted.
    Offset(u64),
    TableReset,
    /// When a signal first has a value, given as a number or an enum's name.
    Equals {
        signal: String,
        value: String,
    },
}

impl std::str::FromStr for Trigger {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let help = |_| "write a cycle, `power-on`, `table-reset`, `offset=BYTES` or `SIGNAL=VALUE`".to_owned();
        match text.split_once('=') {
            Some(("offset", bytes)) => bytes.parse().map(Self::Offset).map_err(help),
            Some((signal, value)) => Ok(Self::Equals { signal: signal.to_owned(), value: value.to_owned() }),
            None if text == "power-on" => Ok(Self::PowerOn),
            None if text == "table-reset" => Ok(Self::TableReset),
            None => text.parse().map(Self::Cycle).map_err(help),
        }
    }
}

#[derive(Debug, Clone)]
pub struct WaveOptions {
    pub vcd: Option<PathBuf>,
    pub fst: Option<PathBuf>,
    pub start: Trigger,
    pub cycles: Option<u64>,
    /// Wildcard patterns; none keeps every signal.
    pub signals: Vec<String>,
    /// A trace stops before a file would pass this many bytes.
    pub size_limit: u64,
    /// A mismatch that an earlier run has found, to be marked and explained.
    pub fault: Option<Mismatch>,
}

impl Default for WaveOptions {
    fn default() -> Self {
        Self {
            vcd: None,
            fst: None,
            start: Trigger::Cycle(0),
            cycles: None,
            signals: vec![],
            size_limit: u64::MAX,
            fault: None,
        }
    }
}

impl WaveOptions {
    /// A window on a mismatch, written as VCD.
    pub fn around(mismatch: &Mismatch, path: &Path) -> Self {
        let start =
            mismatch.cycle.map_or(Trigger::PowerOn, |cycle| Trigger::Cycle(cycle.saturating_sub(CYCLES_BEFORE_FAULT)));
        let cycles = Some(mismatch.cycle.map_or(mismatch.tick, |_| CYCLES_BEFORE_FAULT) + CYCLES_AFTER_FAULT);
        Self { vcd: Some(path.to_owned()), start, cycles, fault: Some(mismatch.clone()), ..Self::default() }
    }
}

/// A column's new value. `None` is `z`: the model expects nothing there in this cycle.
type Change = (usize, Option<u64>);

/// A waveform file being written. Times are in picoseconds.
trait WaveFile {
    /// One cycle: the clock rises at `rise` with these changes, and falls at `fall`.
    fn cycle(&mut self, rise: u64, fall: u64, changes: &[Change]) -> Result<()>;

    /// Whether the file would have at most this many bytes, were it finished now.
    fn fits(&mut self, limit: u64) -> Result<bool>;

    fn finish(self: Box<Self>, end: u64) -> Result<()>;
}
