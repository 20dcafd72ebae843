//! One run of a core, batch by batch: reset, power-on, the packets, and the quiet after them.
//!
//! The driver clocks a batch. Its records then go to the checker, the accounts, the waves and the
//! coverage, none of which steers the stimulus.

mod resets;

use super::accounts::Accounts;
use super::activity::Meter;
use super::aside::Aside;
use super::checker::Checker;
use super::coverage::Coverer;
use super::difference::Difference;
use super::driver::Driver;
use super::inject::Flip;
use super::reset;
use super::source::Position;
use super::values::Finished;
use super::waivers::Watch;
use super::wiring::Wiring;
use super::work::Work;
use super::{Options, Outcome, Outputs};
use crate::backend::{self, Batch, MAX_BATCH, MAX_TRACED_BATCH, Ran, Stamp};
use crate::circuit::Circuit;
use crate::error::{Error, Mismatch, Result};
use crate::job::Stored;
use crate::probes::Probes;
use crate::waves::{Span, Tracer};
use std::ops::Range;
use std::time::{Duration, Instant};

/// After the last packet the core is watched in steps of this many cycles, until it has nothing left to do.
const QUIET_CYCLES: u64 = 8;

/// What all threads of the process have used.
fn processor_time() -> Duration {
    rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime).try_into().unwrap_or_default()
}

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
        let mut result = self.clock();
        if let (Err(Error::Mismatch(mismatch)), Some(tracer)) = (&mut result, &mut self.tracer) {
            mismatch.source = tracer.explain(self.circuit, mismatch);
        }
        let notes = self.tracer.map(Tracer::finish).transpose();
        self.driver.backend.put_away();
        result?;
        Ok(Outcome { notes: notes?.unwrap_or_default(), ..self.accounts.outcome })
    }

    fn clock(&mut self) -> Result<()> {
        let (work, options) = (self.work, self.options);
        self.driver.load(work.inputs(0..work.packets.len()))?;
        if options.resets {
            self.driver.backend.power_on(&reset::garbage(self.circuit, options.seed));
        }
        self.driver.backend.run(&Batch { cycles: reset::POWER_ON_CYCLES, reset: true, ..Batch::default() })?;
        // What a reset does is no transition, so it is added to this and not counted.
        let (mut uncounted, mut was_in_mid_packet) = (self.driver.backend.counters(), false);
        let (started, aside, used) = (Instant::now(), self.driver.backend.time_aside(), processor_time());
        let mut first = 0;
        let len = |number| Ok(work.packets.get(number)?.map_or(0, |packet| packet.data.len() * work.passes as u64));
        let lens = (0..if options.resets { work.packets.len() } else { 0 }).map(len).collect::<Result<Vec<_>>>()?;
        for reset in reset::plan(&lens, options.seed) {
            was_in_mid_packet |= self.run_into(first, reset)?;
            if self.accounts.is_cut_short() {
                break;
            }
            self.hold_reset(reset.cycles, &mut uncounted)?;
            first = reset.packet;
        }
        self.accounts.doomed = None;
        self.begin(first..work.packets.len())?;
        self.run_up_to(work.packets.len())?;
        if let Some(counts) = self.ask(|checker| checker.counts())? {
            (self.accounts.outcome.datasheet_cycles, self.accounts.outcome.search_depths) = counts;
        }
        self.accounts.outcome.sim_cpu_seconds = options.is_alone.then(|| (processor_time() - used).as_secs_f64());
        // In a checked run, the kernel beside a Verilog simulator is part of the check.
        let aside = if options.check { Duration::ZERO } else { self.driver.backend.time_aside() - aside };
        self.accounts.outcome.sim_seconds = started.elapsed().saturating_sub(aside).as_secs_f64();
        self.count()?;
        if !self.accounts.is_cut_short() {
            self.watch_quiet()?;
        }
        if let Some(coverer) = &self.coverer {
            self.accounts.outcome.coverage =
                coverer.read(&uncounted, &self.driver.backend.counters(), was_in_mid_packet);
            self.accounts.outcome.waits = coverer.waits;
        }
        Ok(())
    }

    /// Makes these the packets for a core that has just been reset.
    fn begin(&mut self, packets: Range<usize>) -> Result<()> {
        let inputs = self.work.inputs(packets);
        self.accounts.opened.clear();
        self.checker = (self.options.check && self.aside.is_none())
            .then(|| Checker::new(self.work, inputs, self.circuit, &self.probes));
        self.driver.load(inputs)
    }

    /// Runs until so many packets have left.
    fn run_up_to(&mut self, packets: usize) -> Result<()> {
        while self.accounts.outcome.packets.len() < packets && !self.accounts.is_cut_short() {
            if self.driver.origin.is_some() && self.accounts.outcome.timeline.is_due(self.driver.cycle()) {
                self.accounts.note_progress(&self.driver, &self.wiring);
            }
            self.batch(MAX_BATCH)?;
        }
        Ok(())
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
        crate::interrupt::check()?;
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
            let signal = if self.driver.source.packet.is_some() { "s_axis_tready" } else { "m_axis_tvalid" };
            let why = format!("the core hangs: no beat has moved on either side for {} cycles", self.progress_bound);
            Difference::missing(Stamp::new(ran.cycles - 1, 0, ran.beats), "progress", signal, why)
        })
    }

    /// Reads the counters and the table, before the core starts to clear it.
    fn count(&mut self) -> Result<()> {
        self.accounts.close(&self.driver, &self.wiring);
        let outcome = &mut self.accounts.outcome;
        outcome.activity = self.meter.as_ref().map(|meter| meter.total);
        if self.options.keeps_table {
            let read = &|location: &_| self.driver.backend.stored(location);
            let stored = Stored { circuit: self.circuit, read, unknown: Default::default() };
            let last = self.work.packets.get(self.work.packets.len() - 1)?;
            outcome.table = self.work.core.table(last.map_or(0, |packet| packet.whole), &stored);
            if let Some(path) = stored.unknown.get() {
                return Err(Error::usage(format!(
                    "the core has no register or RAM `{path}`, which its table is read from"
                )));
            }
        }
        Ok(())
    }

    /// Nothing may follow the last `tlast`, and the core must finish what the model has done.
    fn watch_quiet(&mut self) -> Result<()> {
        if let Some(tracer) = &mut self.tracer {
            tracer.stop_by_default_at(self.driver.tick + QUIET_CYCLES / 2);
        }
        loop {
            self.batch(QUIET_CYCLES)?;
            let Some(difference) = self.ask(|checker| checker.missing_step())?.flatten() else { return Ok(()) };
            if self.driver.tick + QUIET_CYCLES >= self.deadline() {
                return Err(self.mismatch(difference, self.driver.source.position));
            }
        }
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
