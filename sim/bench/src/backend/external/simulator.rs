//! A Verilog module at run time, under either simulator.

use super::binding::{Binding, Bound};
use crate::error::Result;
use std::ops::Range;
use std::path::PathBuf;

/// The most of a module's own printing that is kept.
const MOST_PRINTED: usize = 1 << 16;

/// What a run wants besides the ports.
#[derive(Debug, Clone, Default)]
pub struct Launch {
    /// Seeds the values that registers and memories start at, where the source gives none. `None` is zeros.
    pub seed: Option<u64>,
    /// Where to write the module's inner signals as VCD, and in which steps.
    pub dump: Option<(PathBuf, Range<u64>)>,
}

/// The bytes of one cycle: each port at its offset.
#[derive(Default)]
pub(super) struct Frames {
    pub inputs: Vec<u8>,
    pub outputs: Vec<u8>,
    /// The bits of `outputs` that are `x` or `z`.
    pub unknown: Vec<u8>,
}

pub(super) trait Engine {
    /// Settles the logic on the inputs, reads the outputs, and gives a clock edge. Appends what the module
    /// prints. Returns whether it has failed an assertion or ended the simulation.
    fn step(&mut self, frames: &mut Frames, printed: &mut String) -> Result<bool>;
}

pub struct Simulator {
    engine: Box<dyn Engine>,
    frames: Frames,
    /// What the module has printed: at first, and in the last cycle.
    pub printed: String,
    pub last_printed: String,
}

fn word(bytes: &[u8], port: &Bound) -> u64 {
    bytes[port.offset..].first_chunk().map_or(0, |&word| u64::from_le_bytes(word))
}

impl Simulator {
    pub(super) fn new(engine: Box<dyn Engine>, binding: &Binding) -> Self {
        let [inputs, outputs, unknown] = [true, false, false].map(|is_input| vec![0; binding.frame_bytes(is_input)]);
        let mut simulator = Self {
            engine,
            frames: Frames { inputs, outputs, unknown },
            printed: String::new(),
            last_printed: String::new(),
        };
        binding.0.iter().filter(|port| port.is_input).for_each(|port| simulator.set(port, port.tie.unwrap_or(0)));
        simulator
    }

    /// Drives up to 64 bits of an input.
    #[inline]
    pub fn set(&mut self, port: &Bound, value: u64) {
        let value = (value ^ u64::from(port.is_inverted)) & u64::MAX >> (64 - port.width.min(64));
        self.frames.inputs[port.offset..][..8].copy_from_slice(&value.to_le_bytes());
    }

    /// Drives a bus of whole bytes.
    pub fn set_bytes(&mut self, port: &Bound, bytes: &[u8]) {
        self.frames.inputs[port.offset..][..bytes.len()].copy_from_slice(bytes);
    }

    /// The low 64 bits of a port in the last cycle.
    #[inline]
    pub fn get(&self, port: &Bound) -> u64 {
        word(if port.is_input { &self.frames.inputs } else { &self.frames.outputs }, port) ^ u64::from(port.is_inverted)
    }

    /// The bytes of an output, and the bits of each that are `x` or `z`.
    pub fn bytes(&self, port: &Bound) -> (&[u8], &[u8]) {
        let place = port.offset..port.offset + port.width.div_ceil(8) as usize;
        (&self.frames.outputs[place.clone()], &self.frames.unknown[place])
    }

    #[inline]
    pub fn is_unknown(&self, port: &Bound) -> bool {
        word(&self.frames.unknown, port) != 0
    }

    /// Runs one cycle. Returns whether the module has failed an assertion or ended the simulation in it.
    #[inline]
    pub fn step(&mut self) -> Result<bool> {
        self.last_printed.clear();
        let has_stopped = self.engine.step(&mut self.frames, &mut self.last_printed)?;
        if !self.last_printed.is_empty() && self.printed.len() < MOST_PRINTED {
            self.printed += &self.last_printed;
            self.printed += if self.printed.len() < MOST_PRINTED { "" } else { "[and more, which is left out]\n" };
        }
        Ok(has_stopped)
    }
}
