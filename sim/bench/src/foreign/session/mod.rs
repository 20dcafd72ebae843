//! One run of someone else's core, cycle by cycle. A *tick* here counts from the start of the first reset.

mod adapter;
mod verdict;

use super::accounts::{Accounts, Activity};
use super::feeder::Feeder;
use super::recorder::Recorder;
use super::sink::{Sink, Violation, unknown};
use super::source::Source;
use super::{Ending, Judge, QUIET_CYCLES};
use crate::backend::{Bound, Dut, Launch, Moved, SOURCE_IDLE, Simulator, Stop};
use crate::error::Result;
use crate::files::Output;
use crate::run::stalls::StallPattern;
use crate::run::{Options, Outcome, Waits, course};
use crate::waves::Span;
use std::ops::Range;
use std::time::Instant;

/// The fewest cycles that a batch is given. After one that ended early, the next gets twice what that ran.
const LEAST_BATCH: u64 = 32;

pub(super) struct Session<'a, 'o> {
    dut: &'a Dut,
    judge: &'a dyn Judge,
    options: &'a Options,
    output: Option<&'o mut Output>,
    simulator: Simulator,
    /// `rst` and `s_axis_tready`.
    controls: [Option<&'a Bound>; 2],
    feeder: Feeder<'a>,
    sink: Sink<'a>,
    stalls: StallPattern,
    /// The stall bytes of the batch that is being read, and how many of them have been.
    batch: Vec<u8>,
    read: usize,
    accounts: Accounts,
    waits: Waits,
    recorder: Option<Recorder<'a>>,
    tick: u64,
    /// The ticks of the present or last reset, and the packet that the next is aimed at.
    reset: Range<u64>,
    doomed: Option<usize>,
    /// The tick from which the oldest packet has been the oldest.
    turn_began: u64,
    /// For each tick in which that packet gave a beat, the symbols of it that had gone in.
    offsets: Vec<(u64, u64)>,
    /// In a replay: from the tick of the mismatch, to that at which to stop.
    aftermath: Option<Range<u64>>,
}

impl<'a, 'o> Session<'a, 'o> {
    pub fn new(
        dut: &'a Dut,
        judge: &'a dyn Judge,
        options: &'a Options,
        launch: &Launch,
        output: Option<&'o mut Output>,
    ) -> Result<Self> {
        let feeder = Feeder::new(dut, judge, Source::new(dut, options.seed, options.null_bytes));
        Ok(Self {
            dut,
            judge,
            options,
            output,
            recorder: options.waves.as_ref().map(|waves| Recorder::new(dut, waves, options)).transpose()?,
            simulator: dut.launch(launch)?,
            controls: ["rst", "s_axis_tready"].map(|role| dut.port(role)),
            feeder,
            sink: Sink::new(dut, options.stalls.varies),
            stalls: StallPattern::new(options.stalls, options.seed),
            batch: vec![],
            read: 0,
            accounts: Accounts::default(),
            waits: Waits::default(),
            tick: 0,
            reset: 0..dut.manners.reset_cycles,
            doomed: None,
            turn_began: 0,
            offsets: vec![],
            aftermath: None,
        })
    }

    fn has_packets(&self) -> bool {
        self.accounts.closed() < self.feeder.lens.len()
    }

    /// Runs to the end. The waves are kept however it ends.
    pub fn finish(mut self) -> Result<Outcome> {
        let (started, options) = (Instant::now(), self.options);
        let result = course::follow(&mut self, options);
        let notes = self.recorder.map(|recorder| recorder.tracer.finish()).transpose();
        result?;
        Ok(Outcome {
            sim_seconds: started.elapsed().as_secs_f64(),
            printed: self.dut.in_users_words(self.simulator.printed()),
            notes: notes?.unwrap_or_default(),
            waits: self.waits,
            ..self.accounts.finish(self.dut.manners.reset_cycles, self.judge.passes())
        })
    }

    /// Runs on through a mismatch, with a mark in the waves at the first of these ticks.
    pub fn replay(mut self, aftermath: Range<u64>) -> Result<()> {
        self.aftermath = Some(aftermath);
        self.finish().map(drop)
    }

    /// Drops whatever is in the core, from the tick `start` on.
    fn begin_reset(&mut self, start: u64, at_least: u64) {
        self.reset = start..start + at_least.max(self.dut.manners.reset_cycles);
        self.turn_began = self.reset.end;
        self.waits.interrupt();
        self.feeder.clear();
        self.sink.clear();
    }

    /// The tick in which the oldest packet ends if its output stays idle, for a core that has no marker for that.
    fn quiet_end(&self) -> Option<u64> {
        let exercise = self.feeder.open.front().filter(|_| self.feeder.has_begun)?;
        let has_marker = self.dut.has_port("m_axis_tlast") || self.dut.has_port("done");
        let is_counted = self.dut.has_port("out_length") && self.sink.symbols.len() as u64 >= exercise.out_length;
        let when_whole =
            (!has_marker && (is_counted || self.judge.is_whole(&self.sink.symbols))).then_some(QUIET_CYCLES);
        let idle = self.dut.manners.end_idle.filter(|_| self.feeder.has_sent_all()).or(when_whole)?;
        Some(self.accounts.last_move().max(self.sink.last_offer).saturating_add(idle))
    }

    /// Runs the simulator up to the next tick in which the bench may have to drive something else.
    fn run_batch(&mut self, most: u64) -> Result<()> {
        self.stalls.advance(self.read as u64);
        let is_in_reset = self.reset.contains(&self.tick);
        let awake = self.reset.end + self.dut.waking_cycles();
        let last_ticks = [self.quiet_end(), self.sink.has_finished.then_some(self.tick)];
        let ends = last_ticks.into_iter().flatten().map(|last| last.max(self.tick).saturating_add(1));
        let ends = ends.chain([self.reset.end, awake].into_iter().filter(|&end| end > self.tick));
        let cycles = ends.map(|end| end - self.tick).fold((2 * self.read as u64).max(LEAST_BATCH).min(most), u64::min);

        self.simulator.begin();
        self.controls[0].inspect(|reset| self.simulator.set(reset, is_in_reset.into()));
        let cycles = self.feeder.prepare(&mut self.simulator, self.accounts.closed(), self.tick >= awake, cycles)?;
        self.batch =
            self.stalls.next_batch().iter().copied().chain(std::iter::repeat(0)).take(cycles as usize).collect();
        self.batch[0] &= !(u8::from(self.feeder.source.is_valid) * SOURCE_IDLE);
        for (cycle, &stall) in self.batch.iter().enumerate() {
            self.feeder.source.set_junk(&mut self.simulator);
            self.simulator.add_cycle(self.sink.stall(stall, cycle == 0));
        }
        self.read = 0;
        self.simulator.run()
    }

    /// Until a reset has acted the registers are random, or hold what it cut short, and an assertion on them means nothing.
    fn counts(&self, stop: &Stop) -> bool {
        let is_too_early = (self.reset.start..self.reset.start + self.dut.reset_latency()).contains(&self.tick);
        stop.is_final || !is_too_early || (self.reset.start == 0 && self.dut.is_static_check(stop))
    }

    /// Reads the next cycle of the batch.
    fn cycle(&mut self) -> Result<()> {
        let moved = self.simulator.step().unwrap_or_default();
        self.sink.follow(self.batch[self.read]);
        self.read += 1;
        let is_in_reset = self.reset.contains(&self.tick);
        let (offset, symbols_out) = (self.accounts.symbols_in, self.sink.symbols.len());
        let seen = if is_in_reset { self.watch_reset().map(|()| None) } else { self.watch(moved) };
        if let Some(recorder) = &mut self.recorder {
            let due = self.feeder.open.front().zip(self.sink.offered(&self.simulator).filter(|_| !is_in_reset));
            let due = due.and_then(|(exercise, len)| exercise.expected.get(symbols_out..)?.chunks(len.max(1)).next());
            let is_fault = self.aftermath.as_ref().map_or(seen.is_err(), |ticks| ticks.start == self.tick);
            let span = Span { tick: self.tick, origin: self.accounts.origin, offset, beat_bytes: 1 };
            recorder.record(&self.simulator, &span, due.unwrap_or_default(), is_fault)?;
        }
        if let Some(stop) = self.simulator.stops().find(|stop| self.counts(stop)) {
            return Err(self.stopped(stop));
        }
        match seen {
            Err(violation) => Err(self.violation(violation)?),
            Ok(ending) => ending.map_or(Ok(()), |ending| self.end_packet(ending)),
        }
    }

    fn watch_reset(&mut self) -> std::result::Result<(), Violation> {
        self.sink.watch_reset(&self.simulator);
        match self.dut.port("m_axis_tvalid").filter(|_| self.tick >= self.reset.start + self.dut.reset_latency()) {
            Some(valid) if self.simulator.is_unknown(valid) => Err(unknown("m_axis_tvalid")),
            Some(valid) if self.simulator.get(valid) == 1 => Err((
                "m_axis_tvalid",
                [0, 1],
                format!("tvalid is high in reset, after {} of its clocks", self.dut.reset_latency()),
            )),
            _ => Ok(()),
        }
    }

    /// Looks at both streams in a cycle outside reset. Returns how a packet ended, if one did.
    fn watch(&mut self, moved: Moved) -> std::result::Result<Option<Ending>, Violation> {
        let ready = self.controls[1];
        if ready.is_some_and(|ready| self.simulator.is_unknown(ready)) {
            return Err(unknown("s_axis_tready"));
        }
        let is_ready = ready.is_none_or(|ready| self.simulator.get(ready) == 1);
        let starves = is_ready && !moved.is_offering && self.feeder.source.has_beats();
        self.feeder.source.is_valid = moved.is_offering;
        if moved.is_accepted {
            let symbols = self.feeder.accept();
            self.options.progress.iter().for_each(|progress| progress.inc(symbols));
            self.accounts.accept(self.tick, symbols);
        }
        let (has_moved, mut ending) =
            self.sink.watch(&self.simulator, self.tick, moved.is_ready, self.feeder.has_begun)?;
        if moved.is_offering {
            self.waits.input(self.tick, moved.is_accepted, !self.feeder.source.has_beats());
        }
        if has_moved || self.sink.is_stalling() {
            self.waits.output(self.tick, has_moved);
        }
        if has_moved {
            self.offsets.push((self.tick, self.feeder.offset(self.accounts.closed())));
            self.accounts.deliver(self.tick);
        }
        if self.has_packets() {
            let activity = match (self.sink.is_stalling(), starves) {
                (true, _) => Activity::WaitingForOutput,
                (false, true) => Activity::WaitingForInput,
                (false, false) => Activity::Working,
            };
            self.accounts.spend(self.tick, activity, self.sink.symbols.len(), self.judge.passes());
        }
        if ending.is_none() && !self.simulator.has_cycles() && self.quiet_end().is_some_and(|end| self.tick >= end) {
            self.accounts.forget_idle(self.tick);
            ending = Some(self.sink.ending(&self.simulator)?);
        }
        self.check_bounds(ending).map(|()| ending)
    }

    /// Has the oldest packet judged, and goes on to the next.
    fn end_packet(&mut self, ending: Ending) -> Result<()> {
        let packet = self.accounts.closed();
        let bytes =
            self.judge.verdict(packet, &self.sink.symbols, ending)?.map_err(|objection| self.objection(objection))?;
        self.output.as_mut().map_or(Ok(()), |output| output.append(&bytes))?;
        self.accounts.close(self.tick, self.feeder.lens[packet], bytes.len() as u64)?;
        self.turn_began = self.tick + 1;
        self.waits.end_output();
        self.feeder.close();
        self.offsets.clear();
        self.sink.clear();
        if self.dut.manners.resets_each_stream && self.has_packets() {
            self.begin_reset(self.tick + 1, 0);
        }
        Ok(())
    }
}
