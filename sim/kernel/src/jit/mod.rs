//! A netlist compiled to native code that clocks it in a loop, with profile-guided specialisation.
//!
//! A [`Machine`] has up to two native functions, which give the same results:
//!
//! 1. The *general code* can run any cycle, and is compiled at once.
//! 2. While it runs, some cycles are sampled into a *profile*: which way each condition went.
//! 3. Once there are enough samples, *specialised code* is compiled for cycles like them. It is
//!    several times faster, because it tests its assumptions first and leaves out all other logic.
//! 4. When such a test, a *guard*, fails, the specialised code returns with that cycle not begun.
//!    The general code runs the one cycle. If that happens often, sampling and compiling are repeated.
//!
//! | Module | Job |
//! |---|---|
//! | `check` | refuses whatever would make the generated code unsafe |
//! | `layout` | places registers and memories in one buffer |
//! | `plan` | describes a cycle, for either function |
//! | `simplify` | removes the work that mere wiring would cost |
//! | `tables` | turns hashes into look-up tables |
//! | `profile`, `specialise` | take the samples, and make the specialised plan from them |
//! | `invariant` | moves what never changes out of the loop |
//! | `code`, `schedule`, `values`, `operators` | generate the loop, the stores of a clock edge, the logic, and each operator |

mod check;
mod code;
mod invariant;
mod layout;
mod operators;
mod plan;
mod profile;
mod schedule;
mod simplify;
mod specialise;
mod tables;
mod values;

use crate::graph::{Graph, mask};
use crate::{Error, MemoryId, Net, Netlist, RegisterId};
use code::Code;
use layout::Layout;
use plan::{Edge, Plan};
use profile::Sampler;
use simplify::Simplifier;
use std::thread::JoinHandle;

/// The first sampling interval, in cycles of general code. It is odd, so that samples do not always
/// catch a binary counter in the same phase. The interval grows with each compilation, so that
/// compiling stays a small part of any run.
const FIRST_INTERVAL: u64 = 17;
const EAGER_INTERVAL: u64 = 7;
const PATIENT_INTERVAL: u64 = 509;

/// The first cycles are spent on starting up, and are not sampled.
const WARM_UP: u64 = 2048;

/// While the specialised code runs this many cycles for each general one, no samples are taken.
const GOOD_ENOUGH: u64 = 24;

/// Native code for a netlist, with the state that it clocks.
///
/// Its methods take the ids of that netlist. An id of another netlist names the register or memory
/// with the same number here, and the method panics if there is none.
pub struct Machine {
    graph: Graph,
    edge: Edge,
    layout: Layout,
    general: Code,
    specialised: Option<Code>,
    /// Whether specialised code is compiled on a thread of its own, and that thread while it works.
    compiles_aside: bool,
    compiling: Option<JoinHandle<Option<Code>>>,
    sampler: Sampler,
    /// The sampling interval, in cycles of general code.
    interval: u64,
    /// What is left of that interval.
    until_sample: u64,
    /// Cycles that the specialised code has run in this interval.
    fast_cycles: u64,
    /// The same since the start.
    specialised_cycles: u64,
    /// The registers at power-on, and the words of the memories that nothing writes.
    initial: Vec<u64>,
    tables: Vec<tables::Table>,
    /// No register or word here may exceed its width: the generated code is memory-safe only so.
    state: Vec<u64>,
}

impl Machine {
    /// Compiles a netlist. A run ends early after any cycle in which the one-bit net `stop` is set.
    ///
    /// A netlist whose widths or sizes do not fit together gives [`Error::Malformed`], with the cause.
    pub fn compile(netlist: &Netlist, stop: Net) -> Result<Self, Error> {
        check::netlist(netlist, stop)?;
        let (mut netlist, layout) = (netlist.clone(), Layout::of(netlist)?);
        let edge = Edge::of(&mut netlist, stop);
        check::program(&netlist.graph, &layout, &Plan::Clock(edge.clone()))?;
        let edge = Simplifier::new(&mut netlist.graph).edge(&edge);
        let (edge, tables) = tables::tabulate(&mut netlist, &edge);
        let layout = Layout::of(&netlist)?;
        let mut machine = Self {
            general: Code::compile(&netlist.graph, &layout, Plan::Clock(edge.clone()))?,
            specialised: None,
            compiles_aside: false,
            compiling: None,
            sampler: Sampler::new(&netlist.graph, edge.roots()),
            interval: FIRST_INTERVAL,
            until_sample: WARM_UP,
            fast_cycles: 0,
            specialised_cycles: 0,
            initial: netlist.registers.iter().map(|register| register.initial).collect(),
            tables,
            graph: netlist.graph,
            edge,
            layout,
            state: vec![],
        };
        machine.power_on();
        Ok(machine)
    }

    /// Gives every register and memory the value that it had when the machine was new, and keeps the code.
    /// The rows of a log stay as they are, since none is read before it is written.
    pub fn power_on(&mut self) {
        if self.state.is_empty() {
            self.state = vec![0; self.layout.words()];
            for (memory, words) in self.tables.clone() {
                words.into_iter().enumerate().for_each(|(address, word)| self.set_word(memory, address, word));
            }
        } else {
            let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.state);
            for (id, region) in self.layout.memories.iter().enumerate() {
                if !region.is_log && self.tables.iter().all(|(table, _)| table.0 != id) {
                    bytes[region.offset..][..(region.rows - 1) * region.step + region.row_bytes].fill(0);
                }
            }
        }
        self.state[..self.initial.len()].copy_from_slice(&self.initial);
    }

    /// Gives up a large state. Nothing but [`Self::power_on`] may follow.
    pub fn power_off(&mut self) {
        const MOST_KEPT_WORDS: usize = 1 << 19;
        if self.state.len() > MOST_KEPT_WORDS {
            self.state = vec![];
        }
    }

    /// Leaves specialising until about a million cycles have run. That suits a stimulus which keeps changing.
    pub fn be_patient(&mut self) {
        (self.interval, self.until_sample) = (PATIENT_INTERVAL, PATIENT_INTERVAL);
    }

    /// Runs on while a second thread compiles the specialised code. That suits a host with a core to spare.
    pub fn compile_aside(&mut self) {
        self.compiles_aside = true;
        // Compiling then costs the run little, so it may start sooner, and is repeated sooner.
        if self.interval == FIRST_INTERVAL {
            self.interval = EAGER_INTERVAL;
        }
    }

    /// Clocks up to `cycles` cycles, and returns how many ran.
    pub fn run(&mut self, cycles: u64) -> u64 {
        if let Some(thread) = self.compiling.take_if(|thread| thread.is_finished()) {
            self.specialised = thread.join().ok().flatten();
        }
        let (mut done, mut stopped) = (0, false);
        while done < cycles && !stopped {
            let mut most = self.until_sample;
            if let Some(code) = &self.specialised {
                let (ran, has_stopped) = code.run(&mut self.state, cycles - done);
                (done, self.fast_cycles) = (done + ran, self.fast_cycles + ran);
                self.specialised_cycles += ran;
                if has_stopped || done == cycles {
                    break;
                }
                // A guard failed. The general code runs that one cycle.
                most = most.min(1);
            }
            if most == 0 {
                self.sample();
                continue;
            }
            let ran;
            (ran, stopped) = self.general.run(&mut self.state, most.min(cycles - done));
            (done, self.until_sample) = (done + ran, self.until_sample - ran);
        }
        done
    }

    /// How many of all cycles so far ran in specialised code. The general code ran the others.
    pub fn specialised_cycles(&self) -> u64 {
        self.specialised_cycles
    }

    /// Adds the coming cycle to the profile, and specialises again after each full round of samples.
    fn sample(&mut self) {
        self.until_sample = self.interval;
        if std::mem::take(&mut self.fast_cycles) > GOOD_ENOUGH * self.interval || self.compiling.is_some() {
            return;
        }
        let mut sampler = std::mem::take(&mut self.sampler);
        sampler.sample(&self.graph, &self.state, &|memory, address| self.word(MemoryId(memory), address));
        self.sampler = sampler;
        if self.sampler.profile.has_ended_round() {
            self.specialise();
            self.interval = if self.compiles_aside { 2 } else { 8 } * self.interval + 1;
        }
    }

    /// Should this fail, the general code still gives the same results.
    fn specialise(&mut self) {
        let (mut graph, edge, layout) = (self.graph.clone(), self.edge.clone(), self.layout.clone());
        let profile = self.sampler.profile.clone();
        let mut compile = move || {
            let plan = specialise::plan(&mut graph, &edge, &profile);
            let plan = Simplifier::new(&mut graph).plan(&plan);
            Code::compile(&graph, &layout, plan).ok()
        };
        if self.compiles_aside {
            self.compiling = std::thread::Builder::new().name("specialise".to_owned()).spawn(compile).ok();
        } else {
            self.specialised = compile();
        }
    }

    /// The value of a register.
    pub fn get(&self, register: RegisterId) -> u64 {
        self.state[..self.layout.registers.len()][register.0]
    }

    /// Overwrites a register with `value`, cut to its width.
    pub fn set(&mut self, register: RegisterId, value: u64) {
        let width = self.layout.registers[register.0];
        self.state[register.0] = value & mask(width);
    }

    /// All rows of a memory whose words are wider than 32 bits.
    pub fn words(&self, memory: MemoryId) -> &[u64] {
        let bytes = self.layout.memories[memory.0].bytes();
        &self.state[bytes.start / 8..bytes.end / 8]
    }

    /// Fills the start of a memory whose words are 8, 16, 32 or 64 bits wide, from little-endian bytes.
    pub fn load(&mut self, memory: MemoryId, bytes: &[u8]) {
        let region = self.layout.memories[memory.0];
        assert!(region.width as usize == 8 * region.word_bytes, "bytes could overfill words of {} bits", region.width);
        bytemuck::cast_slice_mut(&mut self.state)[region.bytes()][..bytes.len()].copy_from_slice(bytes);
    }

    /// The number of rows in a memory.
    pub fn rows(&self, memory: MemoryId) -> usize {
        self.layout.memories[memory.0].rows
    }

    fn word_bytes(&self, memory: MemoryId, address: usize) -> std::ops::Range<usize> {
        let region = self.layout.memories[memory.0];
        let start = region.offset + address % region.rows * region.step;
        start..start + region.word_bytes
    }

    /// The first word of a row.
    pub fn word(&self, memory: MemoryId, address: usize) -> u64 {
        let stored: &[u8] = &bytemuck::cast_slice(&self.state)[self.word_bytes(memory, address)];
        stored.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
    }

    /// Overwrites the first word of a row with `value`, cut to its width.
    pub fn set_word(&mut self, memory: MemoryId, address: usize, value: u64) {
        let range = self.word_bytes(memory, address);
        let bytes = (value & mask(self.layout.memories[memory.0].width)).to_le_bytes();
        bytemuck::cast_slice_mut(&mut self.state)[range.clone()].copy_from_slice(&bytes[..range.len()]);
    }
}
