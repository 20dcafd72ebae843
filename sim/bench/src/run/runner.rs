//! One run of a core, batch by batch: reset, power-on, the packets, and the quiet after them.
//!
//! The driver clocks a batch. Its records then go to the checker, the accounts, the waves and the
//! coverage, none of which steers the stimulus.

use super::accounts::Accounts;
use super::checker::{Checker, Difference, Records};
use super::coverage::Coverer;
use super::driver::Driver;
use super::inject::Flip;
use super::oracle::Oracle;
use super::source::Position;
use super::stalls::StallPattern;
use super::wiring::Wiring;
use super::work::Work;
use super::{Options, Outcome, Outputs, reset};
use crate::backend::{self, MAX_BATCH, MAX_TRACED_BATCH, OUTPUT_TAP, Ran, Stamp};
use crate::circuit::Circuit;
use crate::error::{Error, Mismatch, Result};
use crate::job::Stored;
use crate::waves::{Span, Tracer};
use std::time::{Duration, Instant};

/// After the last packet the core is watched in steps of this many cycles, until it has nothing left to do.
const QUIET_CYCLES: u64 = 8;

pub(super) struct Runner<'a, 'o> {
    work: &'a Work<'a>,
    options: &'a Options,
    circuit: &'a Circuit,
    wiring: Wiring,
    driver: Driver<'a>,
    accounts: Accounts<'a, 'o>,
    checker: Option<Checker<'a>>,
    tracer: Option<Tracer>,
    coverer: Option<Coverer>,
    flip: Option<Flip>,
    /// The most cycles that may pass with no beat on either side.
    progress_bound: u64,
}

impl<'a, 'o> Runner<'a, 'o> {
    pub fn new(
        work: &'a Work<'a>,
        options: &'a Options,
        circuit: &'a Circuit,
        flip: Option<Flip>,
        outputs: Outputs<'o>,
    ) -> Result<Self> {
        let (probes, top) = (work.coder.probes(), work.direction.core_name());
        let tracer = (options.waves.as_ref())
            .map(|waves| Tracer::new(waves, top, circuit, &probes, options.check, options.clock_mhz))
            .transpose()?;
        let mut wiring =
            Wiring::new(circuit, &probes, options, outputs.codes.is_some(), tracer.as_ref().map(Tracer::signals))?;
        let coverer = (options.counts_coverage && work.dut.is_none())
            .then(|| Coverer::new(&work.title, circuit, &probes, &mut wiring.plan))
            .transpose()?;
        let backend = match work.dut {
            Some(dut) => dut.start(circuit, &wiring.plan)?,
            None => backend::start(options.backend, circuit, &wiring.plan, || work.coder.hardware())?,
        };
        let oracle = || Oracle::new(work, work.inputs(0..work.packets.len()));
        Ok(Self {
            work,
            options,
            circuit,
            wiring,
            driver: Driver::new(work, circuit, backend, StallPattern::new(options.stalls, options.seed)),
            accounts: Accounts::new(work, outputs),
            checker: options.check.then(|| Checker::new(oracle(), probes.channels, circuit, work.dut.is_some())),
            tracer,
            coverer,
            flip,
            progress_bound: probes.progress_bound.max(2 * QUIET_CYCLES).saturating_add(options.stalls.longest_run()),
        })
    }

    /// Runs to the end. The waves are kept however it ends.
    pub fn finish(mut self) -> Result<Outcome> {
        let result = self.clock();
        let notes = self.tracer.map(Tracer::finish).transpose();
        result?;
        Ok(Outcome { notes: notes?.unwrap_or_default(), ..self.accounts.outcome })
    }

    fn clock(&mut self) -> Result<()> {
        let was_in_mid_packet = self.reset()?;
        let counters_at_reset = self.driver.backend.counters();
        let (started, aside) = (Instant::now(), self.driver.backend.time_aside());
        while self.driver.origin.is_none() {
            self.accounts.counters_at_origin = self.driver.backend.counters();
            self.batch(1)?;
        }
        while self.accounts.outcome.packets.len() < self.work.packets.len() && !self.accounts.is_cut_short() {
            if self.accounts.outcome.timeline.is_due(self.driver.cycle()) {
                self.accounts.note_progress(&self.driver, &self.wiring);
            }
            self.batch(MAX_BATCH)?;
        }
        // In a checked run, the kernel beside a Verilog simulator is part of the check.
        let aside = if self.options.check { Duration::ZERO } else { self.driver.backend.time_aside() - aside };
        self.accounts.outcome.sim_seconds = started.elapsed().saturating_sub(aside).as_secs_f64();
        self.count();
        if !self.accounts.is_cut_short() {
            self.watch_quiet()?;
        }
        if let Some(coverer) = &self.coverer {
            self.accounts.outcome.coverage =
                coverer.read(&counters_at_reset, &self.driver.backend.counters(), was_in_mid_packet);
        }
        Ok(())
    }

    /// Returns whether the core was in mid-packet.
    fn reset(&mut self) -> Result<bool> {
        let Self { driver, work, options, .. } = self;
        let inputs = work.inputs(0..work.packets.len());
        driver.load(inputs)?;
        reset::power_on(&mut *driver.backend)?;
        // Someone else's core may count on the initial contents of its memories.
        let was_in_mid_packet = options.false_start
            && work.dut.is_none()
            && reset::after_false_start(driver, work, options.seed, self.progress_bound)?;
        driver.load(inputs)?;
        Ok(was_in_mid_packet)
    }

    /// The tick at which a core that moves no further beat is held to have hung.
    fn deadline(&self) -> u64 {
        (self.driver.last_accept.max(self.accounts.last_delivery.unwrap_or(0)) + 1).saturating_add(self.progress_bound)
    }

    fn batch(&mut self, most: u64) -> Result<()> {
        crate::interrupt::check()?;
        let Driver { tick, origin, .. } = self.driver;
        let (before, offset) = (self.driver.source.position, self.driver.source.total);
        let mut span = Span { tick, origin, offset, beat_bytes: self.circuit.input_bytes() as u64 };
        let (tracing, until_trace_changes) =
            self.tracer.as_ref().map_or((false, u64::MAX), |tracer| tracer.wants(&span));
        let (resets, until_flip) = match &self.flip {
            Some(flip) => flip.make(&mut self.driver, &mut self.accounts.outcome)?,
            None => (false, u64::MAX),
        };
        let most = if tracing { most.min(MAX_TRACED_BATCH) } else { most };
        let cycles = most.min(until_flip).min(until_trace_changes).min(self.deadline() - tick);
        let ran = self.driver.clock(cycles, tracing, resets)?;
        span.origin = self.driver.origin;

        let found = [ran.fault.map(|fault| Difference::on_port(fault, ran)), self.check(before, ran, tracing)?];
        let difference = found.into_iter().flatten().min_by_key(|difference| difference.stamp.cycle());
        if difference.is_none() {
            self.accounts.deliver(&self.driver, &self.wiring)?;
        }
        let difference = difference.or_else(|| self.check_progress(ran));
        if let (Some(tracer), Some(tap), true) = (&mut self.tracer, self.wiring.wave_tap, tracing) {
            let expectations = self.checker.as_ref().map_or(&[][..], |checker| &checker.expectations);
            let cycle = difference.as_ref().map(|difference| difference.stamp.cycle());
            tracer.write(&span, self.driver.backend.rows(tap), expectations, cycle)?;
        }
        if let Some(difference) = difference {
            return Err(self.mismatch(difference, before));
        }
        self.driver.tick += ran.cycles;
        if let Some(coverer) = &mut self.coverer {
            coverer.note(&*self.driver.backend);
        }
        if let Some(progress) = &self.options.progress {
            progress.inc(self.driver.source.total - offset);
        }
        if self.driver.source.position.packet != before.packet {
            self.driver.configure()?;
        }
        Ok(())
    }

    fn check(&mut self, before: Position, ran: Ran, tracing: bool) -> Result<Option<Difference>> {
        let Some(checker) = &mut self.checker else { return Ok(None) };
        let Driver { backend, source, .. } = &self.driver;
        let output = backend.rows(OUTPUT_TAP).as_chunks().0;
        let channels = self.wiring.channel_taps.clone().map(|tap| backend.rows(tap)).collect();
        checker.check(&Records { cycles: ran.cycles, before, after: source.position, output, channels, tracing })
    }

    /// This check is made even with no model, so that no run hangs.
    fn check_progress(&self, ran: Ran) -> Option<Difference> {
        (self.driver.tick + ran.cycles >= self.deadline()).then(|| {
            let signal = if self.driver.source.packet().is_some() { "s_axis_tready" } else { "m_axis_tvalid" };
            let why = format!("the core hangs: no beat has moved on either side for {} cycles", self.progress_bound);
            Difference::missing(Stamp::new(ran.cycles - 1, ran.beats), "progress", signal, why)
        })
    }

    /// Reads the counters and the table, before the core starts to clear it.
    fn count(&mut self) {
        self.accounts.close(&self.driver, &self.wiring);
        let outcome = &mut self.accounts.outcome;
        if let Some(checker) = &self.checker {
            outcome.search_depths = checker.oracle.model.search_depths();
        }
        if self.options.keeps_table {
            let stored = Stored { circuit: self.circuit, read: &|location| self.driver.backend.stored(location) };
            outcome.table = self.work.coder.table(self.work.packets.len() - 1, &stored);
        }
    }

    /// Nothing may follow the last `tlast`, and the core must finish what the model has done.
    fn watch_quiet(&mut self) -> Result<()> {
        if let Some(tracer) = &mut self.tracer {
            tracer.stop_by_default_at(self.driver.tick + QUIET_CYCLES / 2);
        }
        loop {
            self.batch(QUIET_CYCLES)?;
            let Some(checker) = &mut self.checker else { return Ok(()) };
            let Some(channel) = checker.lagging_channel()?.cloned() else { return Ok(()) };
            if self.driver.tick + QUIET_CYCLES >= self.deadline() {
                let why = "the run has ended without a step that the model took".to_owned();
                let difference = Difference::missing(Stamp(0), &channel.name, &channel.when, why);
                return Err(self.mismatch(difference, self.driver.source.position));
            }
        }
    }

    /// Places a difference of the present batch in the run. `before` is where the batch's input began.
    fn mismatch(&self, difference: Difference, before: Position) -> Error {
        let Difference { stamp, stage, signal, expected, actual, why, wrong_byte } = difference;
        let (work, outcome) = (self.work, &self.accounts.outcome);
        let index = outcome.packets.len().min(work.packets.len() - 1);
        let accepted = before.offset + stamp.beats() * self.circuit.input_bytes() as u64;
        let (tick, len) = (self.driver.tick + stamp.cycle(), work.packets[index].data.len());
        Error::Mismatch(Box::new(Mismatch {
            cycle: self.driver.origin.map(|origin| tick - origin),
            tick,
            core: work.direction.core_name(),
            stream: work.packets[index].name.clone(),
            input_offset: if before.packet / work.passes > index { len } else { accepted.min(len) },
            stage,
            signal,
            expected,
            actual,
            why,
            code: wrong_byte.and_then(|(offset, bits)| work.coder.culprit(index, offset, bits)),
            injected: outcome.injected.clone(),
            waves: None,
            reproduce: None,
        }))
    }
}
