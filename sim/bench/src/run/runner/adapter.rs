//! What each part of a run's course means for a core with our ports.

use super::{QUIET_CYCLES, Runner};
use crate::backend::{Batch, OUTPUT_TAP, Stamp};
use crate::error::{Error, Result};
use crate::job::Stored;
use crate::run::checker::Checker;
use crate::run::course::Adapter;
use crate::run::difference::Difference;
use crate::run::reset;
use crate::run::source::Position;
use std::ops::Range;
use std::time::{Duration, Instant};

/// The clocks at one moment.
#[derive(Clone, Copy)]
pub(super) struct Stopwatch {
    wall: Instant,
    /// What all threads of the process have used.
    processor: Duration,
    /// What the back end has spent beside its simulator.
    aside: Duration,
}

impl Stopwatch {
    pub fn now(aside: Duration) -> Self {
        let used = rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime);
        Self { wall: Instant::now(), processor: used.try_into().unwrap_or_default(), aside }
    }
}

impl Adapter for Runner<'_, '_> {
    fn packets(&self) -> usize {
        self.work.packets.len()
    }

    fn input_len(&self, packet: usize) -> Result<u64> {
        Ok(self.work.packets.get(packet)?.map_or(0, |packet| packet.data.len() * self.work.passes as u64))
    }

    fn tick(&self) -> u64 {
        self.driver.tick
    }

    fn left(&self) -> usize {
        self.accounts.outcome.packets.len() + usize::from(self.accounts.has_doomed_left)
    }

    fn is_cut_short(&self) -> bool {
        self.accounts.is_cut_short()
    }

    fn power_on(&mut self) -> Result<()> {
        self.driver.load(self.work.inputs(0..self.packets()))?;
        if self.options.resets {
            self.driver.backend.power_on(&reset::garbage(self.circuit, self.options.seed));
        }
        self.driver.backend.run(&Batch { cycles: reset::POWER_ON_CYCLES, reset: true, ..Batch::default() })?;
        self.uncounted = self.driver.backend.counters();
        self.started = Stopwatch::now(self.driver.backend.time_aside());
        Ok(())
    }

    fn begin(&mut self, doomed: Option<usize>) -> Result<()> {
        (self.accounts.doomed, self.accounts.has_doomed_left) = (doomed, false);
        self.load(self.left()..doomed.map_or(self.packets(), |doomed| doomed + 1))
    }

    fn advance(&mut self, most: u64) -> Result<()> {
        let is_counting = self.driver.origin.is_some() && !self.accounts.is_doomed();
        if is_counting && self.accounts.outcome.timeline.is_due(self.driver.cycle()) {
            self.accounts.note_progress(&self.driver, &self.wiring);
        }
        self.batch(most)
    }

    /// From the first clock edge on, the core may offer nothing.
    fn hold_reset(&mut self, cycles: u64) -> Result<()> {
        let has_begun = self.driver.source.position.packets_begun() > (self.loaded - 1) * self.work.passes;
        self.was_reset_in_mid_packet |= has_begun && !self.accounts.has_doomed_left;
        let before = self.driver.backend.counters();
        self.load(self.packets()..self.packets())?;
        self.coverer.iter_mut().for_each(|coverer| coverer.waits.interrupt());
        for cycle in 0..cycles {
            let (span, tracing, _) = self.span();
            self.driver.clock(1, tracing, true)?;
            let difference = (cycle > 0 && self.options.check && !self.driver.backend.rows(OUTPUT_TAP).is_empty())
                .then(|| {
                    Difference::of(Stamp(0), "output", "m_axis_tvalid", [0, 1], "the output is not quiet in reset")
                });
            self.trace(&span, tracing, 1, difference.as_ref())?;
            if let Some(difference) = difference {
                return Err(self.mismatch(difference, Position::default()));
            }
            self.driver.last_accept = self.driver.tick;
            self.driver.tick += 1;
        }
        self.uncounted.add(&before, &self.driver.backend.counters());
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        if let Some(counts) = self.ask(|checker| checker.counts())? {
            (self.accounts.outcome.datasheet_cycles, self.accounts.outcome.search_depths) = counts;
        }
        self.stop_the_watch();
        self.count()?;
        if !self.is_cut_short() {
            self.watch_quiet()?;
        }
        if let Some(coverer) = &self.coverer {
            self.accounts.outcome.coverage =
                coverer.read(&self.uncounted, &self.driver.backend.counters(), self.was_reset_in_mid_packet);
            self.accounts.outcome.waits = coverer.waits;
        }
        Ok(())
    }
}

impl Runner<'_, '_> {
    /// Gives the source and a new checker these packets.
    fn load(&mut self, packets: Range<usize>) -> Result<()> {
        self.loaded = packets.len();
        let inputs = self.work.inputs(packets);
        self.accounts.opened.clear();
        self.checker = (self.options.check && self.aside.is_none())
            .then(|| Checker::new(self.work, inputs, self.circuit, &self.probes));
        self.driver.load(inputs)
    }

    fn stop_the_watch(&mut self) {
        let (start, end) = (self.started, Stopwatch::now(self.driver.backend.time_aside()));
        // In a checked run, the kernel beside a Verilog simulator is part of the check.
        let aside = if self.options.check { Duration::ZERO } else { end.aside - start.aside };
        let outcome = &mut self.accounts.outcome;
        outcome.sim_seconds = (end.wall - start.wall).saturating_sub(aside).as_secs_f64();
        outcome.sim_cpu_seconds = self.options.is_alone.then(|| (end.processor - start.processor).as_secs_f64());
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
}
