//! What clocks the RTL. Every back end gives the same bytes in the same cycles.
//!
//! A back end runs a batch of cycles at a time, with the stream source and sink inside its loop,
//! and keeps a record of the signals that the bench asked for. The checker reads the records
//! afterwards. It never steers the stimulus, so it finds the same fault in the same cycle as it
//! would in step, and neither loop disturbs the other's branch prediction.

mod beat;
mod compiled;
mod external;
mod rust_hdl;
mod stepped;
mod tap;

pub(crate) use beat::{Beat, OutputRow, output_tap};
pub(crate) use compiled::Shelf;
pub use external::{Bound, Dut, Launch, Manners, Moved, PortMap, Project, SINK_INSISTS, STEP_NS, Simulator, Stop};
pub(crate) use external::{Sources, instance_of, reset_level, top_modules};
pub use tap::{Form, OUTPUT_TAP, Tap, When};

use crate::circuit::Circuit;
use crate::error::{Error, Result};
use ::rust_hdl::prelude::Block;
use lzwsim_kernel::{Point, SignalId};
use std::sync::Arc;

/// The most cycles in a batch, as a power of two. A batch's records fit the second-level cache.
const BATCH_BITS: u32 = 11;
pub const MAX_BATCH: u64 = 1 << BATCH_BITS;
/// A traced cycle records hundreds of signals, so fewer of them fit.
pub const MAX_TRACED_BATCH: u64 = 128;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum BackendKind {
    /// The RTL compiled to native code
    #[default]
    Compiled,
    /// rust-hdl's own simulator: slow, and the reference for the others
    RustHdl,
    /// The exported Verilog under Verilator
    Verilator,
    /// The exported Verilog under Icarus Verilog, which also finds any `x`
    Icarus,
    /// GHDL's simulator, which any --dut in VHDL gets
    Ghdl,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    Encode,
    Decode,
}

impl Direction {
    /// The name of the top scope in waves and messages.
    pub fn core_name(self) -> &'static str {
        match self {
            Self::Encode => "encoder",
            Self::Decode => "decoder",
        }
    }
}

/// A core's top block. It has `clock`, `reset`, the streams `s_axis` and `m_axis`, `error`, and any `cfg_*` inputs.
pub trait Hardware {
    fn block(&self) -> &dyn Block;
    fn block_mut(&mut self) -> &mut dyn Block;

    /// Sets an input, such as `s_axis_tdata`, for rust-hdl's own simulator. Returns false if it knows none of that name.
    fn drive(&mut self, port: &str, value: u64) -> bool;
}

/// Adds up `amount`, or 1, over the cycles that have `when` set.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sum {
    pub when: SignalId,
    pub amount: Option<SignalId>,
}

/// What a back end is to record.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Plan {
    pub taps: Vec<Tap>,
    pub sums: Vec<Sum>,
    /// Counts the cycles spent in each value of each of these lists of signals, joined with the first lowest.
    pub histograms: Vec<Vec<SignalId>>,
    /// Coverage points to watch, if the back end can.
    pub points: Vec<Point>,
    /// Whether a batch may have stalls.
    pub stalls: bool,
    /// Whether a batch may have null bytes, and junk on the idle input.
    pub is_sparse: bool,
    /// Whether the stimulus keeps changing, so that code which is tuned to it would not last.
    pub is_varied: bool,
    /// Whether a second thread may be used.
    pub has_spare_core: bool,
    /// Whether [`Backend::stored`] will be called.
    pub reads_state: bool,
    /// Whether [`Backend::flip`] will be.
    pub flips_state: bool,
    /// Only then does a [`Stamp`] count stalls.
    pub is_checked: bool,
}

/// When in its batch a row was recorded.
#[derive(Debug, Clone, Copy)]
pub struct Stamp(pub u64);

impl Stamp {
    const STALL_SHIFT: u64 = 16;
    const BEAT_SHIFT: u64 = 32;

    pub fn new(cycle: u64, stalls: u64, beats: u64) -> Self {
        Self(cycle | stalls << Self::STALL_SHIFT | beats << Self::BEAT_SHIFT)
    }

    #[inline]
    pub fn cycle(self) -> u64 {
        (self.0 as u16).into()
    }

    /// Earlier cycles of the batch in which a port held the core up: the sink did not take a beat,
    /// or the core was ready and got less than a dense stream would have given it.
    #[inline]
    pub fn stalls(self) -> u64 {
        ((self.0 >> Self::STALL_SHIFT) as u16).into()
    }

    /// Input beats accepted in earlier cycles of the batch.
    #[inline]
    pub fn beats(self) -> u64 {
        self.0 >> Self::BEAT_SHIFT
    }
}

/// Bits of a stall byte.
pub const SOURCE_IDLE: u8 = 1;
pub const SINK_BUSY: u8 = 2;
/// The sink is ready only for a beat that it has already seen.
pub const SINK_WAITS: u8 = 4;
/// The other bits are random. The byte times this is the junk on an idle input: `tlast` is the top bit,
/// `tkeep` starts at bit [`JUNK_KEEP`], and `tdata` at bit 0.
const JUNK: u64 = 0x9e37_79b9_7f4a_7c15;
const JUNK_KEEP: u64 = 40;

/// The stimulus for some cycles. It ends early once a beat with `tlast` moves on either side.
#[derive(Debug, Clone, Copy, Default)]
pub struct Batch<'a> {
    pub cycles: u64,
    pub reset: bool,
    pub tracing: bool,
    /// Whole beats: none, or one for each cycle, or all that the packet has left.
    pub input: &'a [u8],
    /// The `tkeep` of each beat, if the plan is sparse.
    pub keeps: &'a [u8],
    /// The `tkeep` of the last beat of `input`, if that beat ends its packet.
    pub last_keep: Option<u64>,
    /// One byte for each cycle, if the plan has stalls. An offered beat stays offered until taken.
    pub stalls: &'a [u8],
}

impl Batch<'_> {
    fn stall(&self, cycle: u64) -> u8 {
        self.stalls.get(cycle as usize).copied().unwrap_or(0)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Ran {
    pub cycles: u64,
    /// Input beats accepted, and the cycle of the last of them.
    pub beats: u64,
    pub last_accept: u64,
    /// As [`Stamp::stalls`] counts them.
    pub stalls: u64,
    pub fault: Option<PortFault>,
}

/// Something wrong on a port that the back end itself noticed, in a cycle of the batch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PortFault {
    pub cycle: u64,
    pub signal: &'static str,
    pub expected: u64,
    pub actual: u64,
    pub why: &'static str,
}

/// A register by its signal, or a word of a RAM.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Location {
    Register(SignalId),
    Word { ram: String, address: u64 },
}

#[derive(Debug, Clone, Default)]
pub struct Counters {
    pub sums: Vec<u64>,
    pub histograms: Vec<Vec<u64>>,
    /// Whether each has been reached.
    pub points: Vec<bool>,
}

impl Counters {
    /// Adds what was counted between two readings.
    pub fn add(&mut self, start: &Self, end: &Self) {
        let all = |counters: &Self| [counters.sums.clone(), counters.histograms.concat()].concat();
        let ours = self.sums.iter_mut().chain(self.histograms.iter_mut().flatten());
        ours.zip(all(start).into_iter().zip(all(end))).for_each(|(count, (start, end))| *count += end - start);
    }
}

pub trait Backend {
    /// Drives a `cfg_*` input from the next batch on.
    fn configure(&mut self, port: SignalId, value: u64);

    fn run(&mut self, batch: &Batch) -> Result<Ran>;

    /// The rows that a tap of the plan recorded in the last batch, end to end.
    fn rows(&self, tap: usize) -> &[u64];

    /// Totals since the start.
    fn counters(&self) -> Counters;

    /// What is stored somewhere, or `None` if there is no such place.
    fn stored(&self, location: &Location) -> Option<u64>;

    /// Time spent on anything but the simulator that was asked for.
    fn time_aside(&self) -> std::time::Duration {
        std::time::Duration::ZERO
    }

    /// Ends the run. What took long to build may be kept for another.
    fn put_away(self: Box<Self>) {}

    /// Gives these registers their values at power-on, if it can.
    fn power_on(&mut self, _values: &[(SignalId, u64)]) {}

    /// Inverts a stored bit.
    fn flip(&mut self, _location: &Location, _bit: u32) -> Result<()> {
        Err(Error::usage("--inject needs `--backend compiled`: no other back end lets stored bits be changed"))
    }
}

/// `shelf` is that of this circuit. `hardware` builds the block, for the one back end that needs it.
pub(crate) fn start(
    kind: BackendKind,
    circuit: &Circuit,
    plan: &Plan,
    shelf: Option<&Arc<Shelf>>,
    hardware: impl FnOnce() -> Result<Box<dyn Hardware>>,
) -> Result<Box<dyn Backend>> {
    Ok(match kind {
        BackendKind::Verilator | BackendKind::Icarus => Box::new(external::Paired::new(kind, circuit, plan)?),
        BackendKind::Ghdl => return Err(Error::usage("`--backend ghdl` is for a --dut in VHDL")),
        BackendKind::Compiled => Box::new(compiled::Compiled::new(circuit, plan, shelf)?),
        BackendKind::RustHdl => {
            Box::new(stepped::Stepped::new(rust_hdl::RustHdl::new(hardware()?, circuit, plan)?, circuit, plan))
        }
    })
}
