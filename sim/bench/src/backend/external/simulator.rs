//! A core at run time, under any outside simulator.
//!
//! A round trip to another process takes as long as hundreds of cycles, so the simulator runs a batch at a time,
//! and the bench then reads the cycles one by one. The harness does the two handshakes: an offered beat stays until
//! it is taken, and a sink that waits for `tvalid` is ready once it has seen it. A batch ends early when its last
//! beat is taken, when `tlast` leaves, and when `done` rises, so that the bench can answer in the next cycle.

use super::batch::{Records, Script, Stop};
use super::binding::{Binding, Bound, Place};
use super::link::Link;
use crate::backend::{SINK_BUSY, SINK_WAITS, SOURCE_IDLE};
use crate::error::Result;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

/// A further bit of a stall byte: a sink that is waiting for `tvalid` goes on waiting until it comes.
pub const SINK_INSISTS: u8 = 8;
/// The simulated time of a cycle. The outputs are sampled half way through it, just before the clock rises.
pub const STEP_NS: u64 = 100;

/// What a run wants besides the ports.
#[derive(Debug, Clone, Default)]
pub struct Launch {
    /// Seeds the values that registers and memories start at, where the source gives none. `None` is zeros.
    pub seed: Option<u64>,
    /// Where to write the module's inner signals, and in which cycles at least.
    pub dump: Option<(PathBuf, Range<u64>)>,
}

/// What the harness did in a cycle.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moved {
    /// `s_axis_tvalid` and `m_axis_tready`.
    pub is_offering: bool,
    pub is_ready: bool,
    /// The core took the beat on offer.
    pub is_accepted: bool,
}

pub struct Simulator {
    link: Link,
    script: Script,
    records: Records,
    /// The cycles of the batch that have been read, the beats taken before the last of them, and what moved in it.
    read: usize,
    taken: usize,
    moved: Moved,
}

fn word(bytes: &[u8]) -> u64 {
    bytes.iter().take(8).rfold(0, |word, &byte| word << 8 | u64::from(byte))
}

impl Simulator {
    pub(super) fn new(link: Link, binding: &Binding) -> Self {
        let [beat, held, width] = binding.frame_bytes();
        let script = Script { held: vec![0; held], beat: vec![0; beat], beats: vec![], cycles: vec![] };
        let records = Records { width, ..Records::default() };
        let mut simulator = Self { link, script, records, read: 0, taken: 0, moved: Moved::default() };
        binding.ports.iter().for_each(|port| port.tie.into_iter().for_each(|value| simulator.set(port, value)));
        simulator
    }

    /// How long it may take to answer.
    pub(super) fn within(mut self, patience: Duration) -> Self {
        self.link.patience = patience;
        self
    }

    /// Forgets the last batch. The held inputs keep their values.
    pub fn begin(&mut self) {
        self.script.beats.clear();
        self.script.cycles.clear();
    }

    /// Sets up to 64 bits of a held input, or of the next beat or junk.
    #[inline]
    pub fn set(&mut self, port: &Bound, value: u64) {
        let value = value & u64::MAX >> (64 - port.width.min(64));
        self.set_bytes(port, &value.to_le_bytes()[..port.bytes().min(8)]);
    }

    /// The same for a bus of whole bytes.
    #[inline]
    pub fn set_bytes(&mut self, port: &Bound, bytes: &[u8]) {
        let frame = if port.place == Place::Beat { &mut self.script.beat } else { &mut self.script.held };
        frame[port.offset..][..bytes.len()].copy_from_slice(bytes);
    }

    /// Adds what has been set as the next beat.
    pub fn add_beat(&mut self) {
        self.script.beats.extend(&self.script.beat);
    }

    /// Adds a cycle with this stall byte. What has been set is its junk.
    pub fn add_cycle(&mut self, stall: u8) {
        self.script.cycles.push(stall & (SOURCE_IDLE | SINK_BUSY | SINK_WAITS | SINK_INSISTS));
        self.script.cycles.extend(&self.script.beat);
    }

    /// Runs the batch. A harness begins it with no beat waiting on either side, so the first stall byte must allow for that.
    pub fn run(&mut self) -> Result<()> {
        self.records = Records { width: self.records.width, ..Records::default() };
        (self.read, self.taken, self.moved) = (0, 0, Moved::default());
        self.link.run(&self.script, &mut self.records)
    }

    pub fn has_cycles(&self) -> bool {
        self.read < self.records.flags.len()
    }

    /// Goes to the next cycle of the batch, if it has one.
    #[inline]
    pub fn step(&mut self) -> Option<Moved> {
        let flags = *self.records.flags.get(self.read)?;
        (self.read, self.taken) = (self.read + 1, self.taken + usize::from(self.moved.is_accepted));
        self.moved = Moved { is_offering: flags & 1 != 0, is_ready: flags & 2 != 0, is_accepted: flags & 4 != 0 };
        Some(self.moved)
    }

    /// Each stop in the present cycle.
    pub fn stops(&self) -> impl Iterator<Item = &Stop> {
        self.records.stops.iter().filter(|stop| stop.cycle + 1 == self.read)
    }

    /// What the core has printed.
    pub fn printed(&self) -> &str {
        &self.link.printed
    }

    /// The low 64 bits of a port in the present cycle.
    #[inline]
    pub fn get(&self, port: &Bound) -> u64 {
        let (Script { held, beat, beats, cycles }, len) = (&self.script, port.bytes());
        match port.place {
            Place::Output => word(self.bytes(port).0),
            Place::Held => word(&held[port.offset..][..len]),
            Place::Beat if self.moved.is_offering => word(&beats[self.taken * beat.len() + port.offset..][..len]),
            Place::Beat => word(&cycles[(self.read - 1) * (beat.len() + 1) + 1 + port.offset..][..len]),
            Place::OFFERING => self.moved.is_offering.into(),
            Place::READY => self.moved.is_ready.into(),
            Place::Wire(_) => 0,
        }
    }

    /// The bytes of an output, and the bits of each that are neither 0 nor 1.
    #[inline]
    pub fn bytes(&self, port: &Bound) -> (&[u8], &[u8]) {
        let start = (self.read - 1) * self.records.width + port.offset;
        let place = start..start + port.bytes();
        (&self.records.outputs[place.clone()], &self.records.unknown[place])
    }

    #[inline]
    pub fn is_unknown(&self, port: &Bound) -> bool {
        self.bytes(port).1.iter().any(|&bits| bits != 0)
    }
}
