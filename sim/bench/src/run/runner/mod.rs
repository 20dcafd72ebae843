//! The adapter for a core with our ports, which is held against its model in every cycle.
//!
//! The driver clocks a batch. Its records then go to the checker, the accounts, the waves and the
//! coverage, none of which steers the stimulus.

mod adapter;

use super::accounts::Accounts;
use super::activity::Meter;
use super::aside::Aside;
use super::checker::Checker;
use super::course;
use super::coverage::Coverer;
use super::difference::Difference;
use super::driver::Driver;
use super::inject::Flip;
use super::source::Position;
use super::values::Finished;
use super::waivers::Watch;
use super::wiring::Wiring;
use super::work::Work;
use super::{Options, Outcome, Outputs};
use crate::backend::{self, Counters, MAX_TRACED_BATCH, Ran, Stamp};
use crate::circuit::Circuit;
use crate::error::{Error, Mismatch, Result};
use crate::probes::Probes;
use crate::waves::{Span, Tracer};
use adapter::Stopwatch;

/// After the last packet the core is watched in steps of this many cycles, until it has nothing left to do.
const QUIET_CYCLES: u64 = 8;

pub(super) struct Runner<'a, 'o> {
    work: &'a Work<'a>,
    options: &'a Options,
    circuit: &'a Circuit,
    wiring: Wiring,
    driver: Driver<'a>,
    accounts: Accounts<'a, 'o>,
    probes: Probes,
    /// A checked run has one of these two.
    checker: Option<Checker<'a>>,
    aside: Option<Aside>,
    watch: Watch,
    tracer: Option<Tracer>,
    coverer: Option<Coverer<'a>>,
    meter: Option<Meter>,
    flip: Option<Flip>,
    /// The most cycles that may pass with no beat on either side.
    progress_bound: u64,
    /// The packets that the source was last given.
    loaded: usize,
    /// What a reset does is no transition, so it is added to this and not counted.
    uncounted: Counters,
    was_reset_in_mid_packet: bool,
    started: Stopwatch,
}

impl<'a, 'o> Runner<'a, 'o> {
    pub fn new(
        work: &'a Work<'a>,
        options: &'a Options,
        circuit: &'a Circuit,
        flip: Option<Flip>,
        outputs: Outputs<'o>,
    ) -> Result<Self> {
        Self::checked_by(None, work, options, circuit, flip, outputs)
    }

    /// The same, and it may leave its checks to a second thread.
    pub fn checked_by(
        aside: Option<Aside>,
        work: &'a Work<'a>,
        options: &'a Options,
        circuit: &'a Circuit,
        flip: Option<Flip>,
        outputs: Outputs<'o>,
    ) -> Result<Self> {
        let (probes, top) = (work.core.probes(), work.direction.core_name());
        let tracer = (options.waves.as_ref())
            .map(|waves| Tracer::new(waves, top, circuit, &probes, options.check, options.clock_mhz))
            .transpose()?;
        let mut wiring = Wiring::new(
            circuit,
            &probes,
            options,
            outputs.codes.is_some(),
            tracer.as_ref().map(Tracer::signals),
            aside.is_some(),
        )?;
        let coverer = (options.ledger.as_ref().filter(|_| work.dut.is_none()))
            .map(|ledger| Coverer::new(&work.title, circuit, &probes, ledger, &mut wiring.plan))
            .transpose()?;
        let is_metered = options.counts_activity && work.dut.is_none();
        let meter = is_metered.then(|| Meter::new(circuit, &mut wiring.plan)).transpose()?;
        let watch = Watch::new(circuit, &probes, &mut wiring.plan)?;
        let backend = match work.dut {
            Some(dut) => dut.start(circuit, &wiring.plan)?,
            None => backend::start(options.backend, circuit, &wiring.plan, work.shelf, || work.core.hardware())?,
        };
        Ok(Self {
            work,
            options,
            circuit,
            wiring,
            driver: Driver::new(work, circuit, backend, options),
            accounts: Accounts::new(work, outputs),
            checker: None,
            aside,
            watch,
            tracer,
            coverer,
            meter,
            flip,
            progress_bound: probes.progress_bound.max(2 * QUIET_CYCLES).saturating_add(options.stalls.longest_run()),
            probes,
            loaded: 0,
            uncounted: Counters::default(),
            was_reset_in_mid_packet: false,
            started: Stopwatch::now(Default::default()),
        })
    }

    /// The checker's answer; `None` in a run that is not checked.
    fn ask<T: Send + 'static>(&mut self, question: fn(&mut Checker) -> Result<T>) -> Result<Option<T>> {
        match &mut self.aside {
            Some(aside) => aside.ask(question).map(Some),
            None => self.checker.as_mut().map(question).transpose(),
        }
    }

    /// Runs to the end. The waves are kept however it ends.
    pub fn finish(mut self) -> Result<Outcome> {
        let options = self.options;
        let mut result = course::follow(&mut self, options);
        if let (Err(Error::Mismatch(mismatch)), Some(tracer)) = (&mut result, &mut self.tracer) {
            mismatch.source = tracer.explain(self.circuit, mismatch);
        }
        let notes = self.tracer.map(Tracer::finish).transpose();
        self.driver.backend.put_away();
        result?;
        Ok(Outcome { notes: notes?.unwrap_or_default(), ..self.accounts.outcome })
    }

    /// The tick at which a core that moves no further beat is held to have hung.
    fn deadline(&self) -> u64 {
        (self.driver.last_accept.max(self.accounts.last_delivery.unwrap_or(0)) + 1).saturating_add(self.progress_bound)
    }

    /// Where the next batch lies, whether it is traced, and for how many cycles that holds.
    fn span(&self) -> (Span, bool, u64) {
        let (Driver { tick, origin, .. }, offset) = (&self.driver, self.driver.source.total);
        let span = Span { tick: *tick, origin: *origin, offset, beat_bytes: self.circuit.input_bytes() as u64 };
        let (tracing, cycles) = self.tracer.as_ref().map_or((false, u64::MAX), |tracer| tracer.wants(&span));
        (span, tracing, cycles)
    }

    fn trace(&mut self, span: &Span, tracing: bool, cycles: u64, difference: Option<&Difference>) -> Result<()> {
        let (Some(tracer), Some(tap), true) = (&mut self.tracer, self.wiring.wave_tap, tracing) else { return Ok(()) };
        let expectations = self.checker.as_ref().map_or(&[][..], |checker| &checker.values.expectations);
        let fault = match tracer.known_fault() {
            Some(tick) => tick.checked_sub(span.tick).filter(|&cycle| cycle < cycles),
            None => difference.map(|difference| difference.stamp.cycle().saturating_sub(difference.late_by)),
        };
        tracer.write(span, self.driver.backend.rows(tap), expectations, fault)
    }

    /// Clocks up to `most` cycles, and deals with what they have recorded.
    fn batch(&mut self, most: u64) -> Result<()> {
        let (mut span, tracing, until_trace_changes) = self.span();
        let before = self.driver.source.position;
        let (cycles, resets) = self.prepare(most.min(until_trace_changes), tracing)?;
        let ran = self.driver.clock(cycles, tracing, resets)?;
        span.origin = self.driver.origin;

        let batch = Finished { ran, before, after: self.driver.source.position, tracing };
        let difference = self.first_difference(batch)?;
        if difference.is_none() {
            self.accounts.deliver(&self.driver, &self.wiring)?;
        }
        let difference = difference.or_else(|| self.check_progress(ran));
        self.trace(&span, tracing, ran.cycles, difference.as_ref())?;
        match difference {
            Some(difference) => Err(self.mismatch(difference, before)),
            None => self.move_on(batch, span.offset),
        }
    }

    /// Gets the next batch ready. Returns its cycles, and whether a planted fault makes them a reset.
    fn prepare(&mut self, most: u64, tracing: bool) -> Result<(u64, bool)> {
        let position = self.driver.source.position;
        if self.driver.origin.is_none() {
            self.accounts.counters_at_origin = self.driver.backend.counters();
        }
        // A two-pass encoder takes a packet before the last has left, and so gets ahead of its bound.
        // A calm run does not let it, so that a single lost clock shows.
        let gets_ahead = self.work.passes > 1 || (self.probes.opens_early.is_some() && self.options.parts_packets);
        let is_ahead = self.driver.source.number(position) > self.accounts.outcome.packets.len();
        self.driver.holds_back = is_ahead && gets_ahead && !self.options.stalls.any();
        let (resets, until_flip) = match &self.flip {
            Some(flip) => flip.make(&mut self.driver, &mut self.accounts.outcome)?,
            None => (false, u64::MAX),
        };
        let limits = [
            // The cycle of the first beat after a reset is where time is counted from.
            if position.packets_begun() == 0 { 1 } else { most },
            if tracing { MAX_TRACED_BATCH } else { most },
            until_flip,
            self.deadline() - self.driver.tick,
        ];
        Ok((limits.into_iter().fold(most, u64::min), resets))
    }

    /// On a port, against the model, or in a state machine.
    fn first_difference(&mut self, batch: Finished) -> Result<Option<Difference>> {
        let found = [
            batch.ran.fault.map(|fault| Difference::on_port(fault, batch.ran)),
            self.check(batch)?,
            self.watch.check(self.circuit, &self.probes, &*self.driver.backend),
        ];
        Ok(found.into_iter().flatten().min_by_key(|difference| difference.stamp.cycle()))
    }

    /// Counts a batch that has passed. `offset` bytes had gone in before it.
    fn move_on(&mut self, Finished { ran, before, after, .. }: Finished, offset: u64) -> Result<()> {
        if let Some(coverer) = &mut self.coverer {
            coverer.note(&*self.driver.backend, self.driver.tick);
        }
        if let (Some(meter), Some(_)) = (&mut self.meter, self.driver.origin) {
            meter.add(&*self.driver.backend);
        }
        self.driver.tick += ran.cycles;
        if let Some(progress) = &self.options.progress {
            progress.inc(self.driver.source.total - offset);
        }
        if after.packet == before.packet { Ok(()) } else { self.driver.configure() }
    }

    fn check(&mut self, batch: Finished) -> Result<Option<Difference>> {
        let taps = || (0..self.wiring.checked_taps).map(|tap| self.driver.backend.rows(tap)).collect::<Vec<_>>();
        match (&mut self.checker, &mut self.aside) {
            (Some(checker), _) => checker.check(&self.wiring, batch, &taps()),
            (_, Some(aside)) => aside.check(batch, &taps()).map(|()| None),
            _ => Ok(None),
        }
    }

    /// This check is made even with no model, so that no run hangs.
    fn check_progress(&self, ran: Ran) -> Option<Difference> {
        (self.driver.tick + ran.cycles >= self.deadline()).then(|| {
            let (signal, why) = course::hang(self.driver.source.packet.is_some(), self.progress_bound);
            Difference::missing(Stamp::new(ran.cycles - 1, 0, ran.beats), "progress", signal, why)
        })
    }

    /// Places a difference of the present batch in the run. `before` is where the batch's input began.
    fn mismatch(&self, difference: Difference, before: Position) -> Error {
        let Difference { stamp, stage, signal, expected, actual, why, wrong_byte, late_by } = difference;
        let (work, outcome) = (self.work, &self.accounts.outcome);
        let index = outcome.packets.len().min(work.packets.len() - 1);
        let accepted = before.offset + self.driver.source.bytes_in(stamp.beats());
        let packet = work.packets.get(index).ok().flatten();
        let (tick, len) = (self.driver.tick + stamp.cycle() - late_by, packet.as_ref().map_or(0, |it| it.data.len()));
        Error::Mismatch(Box::new(Mismatch {
            cycle: self.driver.origin.map(|origin| tick.saturating_sub(origin)),
            tick,
            core: work.direction.core_name(),
            stream: work.packets.name(index),
            input_offset: if self.driver.source.number(before) > index { len } else { accepted.min(len) },
            stage,
            signal,
            expected,
            actual,
            why,
            code: wrong_byte.and_then(|(offset, bits)| {
                let packet = packet?;
                work.core.culprit(packet.whole, packet.data, offset, bits)
            }),
            injected: outcome.injected.clone(),
            bus: self.options.bus(),
            packet: index,
            ..Mismatch::default()
        }))
    }
}
