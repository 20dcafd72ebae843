//! Clocks a core in batches, feeds it its packets under stalls, and keeps the time.
//!
//! A *tick* counts from the end of reset. A *cycle* counts from the first beat accepted, which is
//! what reports, waves and `--inject` use.

use super::Options;
use super::null_bytes::Thinner;
use super::pieces::Inputs;
use super::source::Source;
use super::stalls::StallPattern;
use super::work::Work;
use crate::backend::{Backend, Batch, Ran};
use crate::circuit::Circuit;
use crate::error::{Error, Result};
use lzwsim_kernel::SignalId;

pub(super) struct Driver<'a> {
    work: &'a Work<'a>,
    /// The `cfg_*` inputs.
    settings: Vec<(SignalId, &'a str)>,
    pub backend: Box<dyn Backend>,
    pub source: Source<'a>,
    stalls: StallPattern,
    /// That of the first cycle of the present batch.
    pub tick: u64,
    /// The tick of cycle 0.
    pub origin: Option<u64>,
    /// The tick in which the core last took a beat.
    pub last_accept: u64,
    /// The source offers nothing for now.
    pub holds_back: bool,
}

impl<'a> Driver<'a> {
    pub fn new(work: &'a Work<'a>, circuit: &'a Circuit, backend: Box<dyn Backend>, options: &Options) -> Self {
        let thinner = options.null_bytes.then(|| Thinner::new(options.seed, circuit.input_bytes()));
        let source = Source::new(work.inputs(0..0), circuit.input_bytes(), thinner);
        let stalls = StallPattern::new(options.stalls, options.seed);
        Self {
            work,
            settings: circuit.settings().collect(),
            backend,
            source,
            stalls,
            tick: 0,
            origin: None,
            last_accept: 0,
            holds_back: false,
        }
    }

    pub fn cycle(&self) -> u64 {
        self.tick - self.origin.unwrap_or(self.tick)
    }

    /// Makes these the packets that are next to go in.
    pub fn load(&mut self, inputs: Inputs<'a>) -> Result<()> {
        self.source.load(inputs)?;
        self.configure()
    }

    /// Shows the core the settings of the packet that is next to go in.
    pub fn configure(&mut self) -> Result<()> {
        let Some(packet) = &self.source.packet else { return Ok(()) };
        for &(port, name) in &self.settings {
            let value = self.work.core.setting(packet.whole, name);
            let unknown = || Error::usage(format!("the bench has no value for the input `{name}`"));
            self.backend.configure(port, value.ok_or_else(unknown)?);
        }
        Ok(())
    }

    /// Clocks up to `cycles` cycles. The caller adds them to `tick` once it has read their records.
    pub fn clock(&mut self, cycles: u64, tracing: bool, reset: bool) -> Result<Ran> {
        let input = if self.holds_back { Batch { cycles, ..Batch::default() } } else { self.source.offer(cycles)? };
        // Stalls begin after cycle 0, so that the power-on time does not depend on them.
        let stalls = if self.origin.is_some() { self.stalls.next_batch() } else { &[0] };
        let ran = self.backend.run(&Batch { reset, tracing, stalls, ..input })?;
        self.stalls.advance(ran.cycles);
        self.source.accept(ran.beats)?;
        if ran.beats > 0 {
            self.last_accept = self.tick + ran.last_accept;
            self.origin.get_or_insert(self.tick);
        }
        Ok(ran)
    }
}
