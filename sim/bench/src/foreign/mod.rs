//! The adapter for a core that someone else wrote. Its timing and its beats are its own: it is held to the
//! AXI4-Stream rules in each cycle, and a [`Judge`] judges each packet of its output.
//!
//! A *symbol* is a byte, or on a bus of codes a code.

mod accounts;
mod feeder;
mod inner_waves;
mod portable;
mod recorder;
mod session;
mod sink;
mod source;

pub use portable::PortableBench;

use crate::backend::{Dut, Launch};
use crate::error::{Mismatch, Result};
use crate::files::Output;
use crate::run::{Options, Outcome, course};
use crate::tools::work_folder;
use crate::waves::{CYCLES_AFTER_FAULT, CYCLES_BEFORE_FAULT, WaveOptions};
use session::Session;
use std::path::Path;

/// The cycles for which the output is watched after the last packet, and after one that seems whole.
const QUIET_CYCLES: u64 = 16;

/// What a core is sent for one packet, and what the model makes of it.
pub struct Exercise {
    pub name: String,
    pub input: Vec<u32>,
    /// Empty if the core may write something else.
    pub expected: Vec<u32>,
    /// More symbols than any right output has.
    pub too_many: usize,
    /// The symbols that the model writes.
    pub out_length: u64,
}

/// What is wrong with a packet's output.
#[derive(Default)]
pub struct Objection {
    /// The number of the first wrong symbol; their count, if it is the end that is wrong.
    pub at: usize,
    pub signal: &'static str,
    pub why: String,
    pub expected: u64,
    pub actual: u64,
    pub code: Option<String>,
    pub note: Option<String>,
}

/// How a packet's output has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// With the value of `error`, if the core has that port.
    Closed(Option<u64>),
    /// It has not: the run has stopped.
    Open,
}

/// Knows the packets of a job, and what may come of them.
pub trait Judge {
    /// The length of each packet.
    fn lens(&self) -> Vec<u64>;
    /// How many times in a row the core takes each.
    fn passes(&self) -> usize;
    fn exercise(&self, packet: usize) -> Result<Exercise>;
    fn setting(&self, packet: usize, port: &str) -> Option<u64>;
    /// The output as bytes, or what is wrong with it.
    fn verdict(&self, packet: usize, output: &[u32], ending: Ending)
    -> Result<std::result::Result<Vec<u8>, Objection>>;
    /// Whether an output says itself that it is all there, as GIF's sub-blocks do.
    fn is_whole(&self, output: &[u32]) -> bool;
    /// The fewest symbols that a right output has, if it may lack some of the model's, and the most that may follow those.
    fn leeway(&self, packet: usize) -> Result<(Option<usize>, usize)>;
    /// How many symbols of a stream a core can write before it has any input.
    fn opening_symbols(&self) -> usize;
}

pub fn run(dut: &Dut, judge: &dyn Judge, options: &Options, output: Option<&mut Output>) -> Result<Outcome> {
    let launch = Launch { seed: Some(options.seed), dump: None };
    let mut result = Session::new(dut, judge, options, &launch, output)?.finish();
    course::draw_mismatch(&mut result, options, |mismatch, path| {
        mismatch.source = dut.drivers_of(&mismatch.signal);
        draw(dut, judge, options, mismatch, path)
    });
    result
}

/// Repeats a run up to its mismatch, with the bench's waves and the simulator's own, and joins the two.
fn draw(dut: &Dut, judge: &dyn Judge, options: &Options, mismatch: &Mismatch, path: &Path) -> Result<()> {
    let (folder, tick) = (work_folder()?, mismatch.tick);
    let steps = tick - mismatch.cycle.map_or(tick, |cycle| cycle.min(CYCLES_BEFORE_FAULT))..tick + CYCLES_AFTER_FAULT;
    let dump = folder.path().join("inner.vcd");
    let replay = Options { waves: Some(WaveOptions::around(mismatch, path)), progress: None, ..options.clone() };
    let launch = Launch { seed: Some(options.seed), dump: Some((dump.clone(), steps.clone())) };
    Session::new(dut, judge, &replay, &launch, None)?.replay(tick..steps.end)?;
    inner_waves::add(path, &dump, dut, steps, &mismatch.source)
}
