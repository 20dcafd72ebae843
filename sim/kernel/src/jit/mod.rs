//! A netlist compiled to native code that clocks it in a loop.
//!
//! There are two functions. The general one can run any cycle. While it runs, its cycles are
//! sampled; once it has run long enough to pay for it, a second function is compiled that is
//! several times faster on cycles like the samples, and hands the rest back.

mod code;
mod layout;
mod plan;
mod profile;
mod schedule;
mod specialise;
mod values;

use crate::graph::{Graph, mask};
use crate::{Error, MemoryId, Net, Netlist, RegisterId};
use code::Code;
use layout::Layout;
use plan::{Edge, Plan};
use profile::{Profile, ROUND};

/// General cycles from one sample to the next, at first. It is odd, so as not to keep step with a
/// counter, and grows with each compilation, so that compiling stays a small part of any run.
const FIRST_STRIDE: u64 = 37;

/// While the specialised code runs this many cycles for each general one, no samples are taken.
const GOOD_ENOUGH: u64 = 24;

/// Native code for a netlist, with the state that it clocks.
pub struct Machine {
    graph: Graph,
    edge: Edge,
    layout: Layout,
    general: Code,
    specialised: Option<Code>,
    profile: Profile,
    stride: u64,
    until_sample: u64,
    /// Cycles that the specialised code has run since then.
    fast_cycles: u64,
    state: Vec<u64>,
    register_masks: Vec<u64>,
    word_masks: Vec<u64>,
}

impl Machine {
    /// Compiles a netlist. A run ends early after any cycle in which the one-bit net `stop` is set.
    pub fn compile(netlist: &Netlist, stop: Net) -> Result<Self, Error> {
        let (mut netlist, layout) = (netlist.clone(), Layout::of(netlist)?);
        let edge = Edge::of(&mut netlist, stop);
        let mut state = vec![0; layout.words()];
        for (slot, register) in state.iter_mut().zip(&netlist.registers) {
            *slot = register.initial;
        }
        Ok(Self {
            general: Code::compile(&netlist.graph, &layout, Plan::Clock(edge.clone()))?,
            specialised: None,
            profile: Profile::new(&netlist.graph),
            stride: FIRST_STRIDE,
            until_sample: FIRST_STRIDE,
            fast_cycles: 0,
            register_masks: netlist.registers.iter().map(|r| mask(netlist.graph.width(r.value))).collect(),
            word_masks: netlist.memories.iter().map(|memory| mask(memory.width)).collect(),
            graph: netlist.graph,
            edge,
            layout,
            state,
        })
    }

    /// Clocks up to `cycles` cycles, and returns how many ran.
    pub fn run(&mut self, cycles: u64) -> u64 {
        let (mut done, mut stopped) = (0, false);
        while done < cycles && !stopped {
            let mut most = self.until_sample;
            if let Some(code) = &self.specialised {
                let (ran, has_stopped) = code.run(&mut self.state, cycles - done);
                (done, self.fast_cycles) = (done + ran, self.fast_cycles + ran);
                if has_stopped || done == cycles {
                    break;
                }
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

    fn sample(&mut self) {
        self.until_sample = self.stride;
        if std::mem::take(&mut self.fast_cycles) > GOOD_ENOUGH * self.stride {
            return;
        }
        let mut profile = std::mem::take(&mut self.profile);
        profile.sample(&self.graph, &self.state, |memory, address| self.word(MemoryId(memory), address));
        if profile.taken().is_multiple_of(ROUND) {
            let mut graph = self.graph.clone();
            let plan = specialise::plan(&mut graph, &self.edge, &profile);
            // Should that fail, the general code still gives the same results.
            self.specialised = Code::compile(&graph, &self.layout, plan).ok();
            self.stride = 3 * self.stride + 2;
        }
        self.profile = profile;
    }

    /// The value of a register.
    pub fn get(&self, register: RegisterId) -> u64 {
        self.state[register.0]
    }

    /// Overwrites a register.
    pub fn set(&mut self, register: RegisterId, value: u64) {
        self.state[register.0] = value & self.register_masks[register.0];
    }

    /// All rows of a memory whose words are wider than 32 bits.
    pub fn words(&self, memory: MemoryId) -> &[u64] {
        let bytes = self.layout.memories[memory.0].bytes();
        &self.state[bytes.start / 8..bytes.end / 8]
    }

    /// Fills the start of a memory whose words are 8, 16, 32 or 64 bits wide, from little-endian bytes.
    pub fn load(&mut self, memory: MemoryId, bytes: &[u8]) {
        let region = self.layout.memories[memory.0];
        assert_eq!(self.word_masks[memory.0], mask(8 * region.word_bytes as u32));
        bytemuck::cast_slice_mut(&mut self.state)[region.bytes()][..bytes.len()].copy_from_slice(bytes);
    }

    /// The number of rows in a memory.
    pub fn rows(&self, memory: MemoryId) -> usize {
        self.layout.memories[memory.0].rows
    }

    fn word_bytes(&self, memory: MemoryId, address: usize) -> std::ops::Range<usize> {
        let region = self.layout.memories[memory.0];
        let start = region.offset + address % region.rows * region.row_bytes;
        start..start + region.word_bytes
    }

    /// The first word of a row.
    pub fn word(&self, memory: MemoryId, address: usize) -> u64 {
        let stored: &[u8] = &bytemuck::cast_slice(&self.state)[self.word_bytes(memory, address)];
        stored.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
    }

    /// Overwrites the first word of a row.
    pub fn set_word(&mut self, memory: MemoryId, address: usize, value: u64) {
        let range = self.word_bytes(memory, address);
        let bytes = (value & self.word_masks[memory.0]).to_le_bytes();
        bytemuck::cast_slice_mut(&mut self.state)[range.clone()].copy_from_slice(&bytes[..range.len()]);
    }
}
