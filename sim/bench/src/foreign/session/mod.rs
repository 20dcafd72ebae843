//! One run of someone else's core, cycle by cycle. A *tick* here counts from the start of the first reset.

mod verdict;

use super::accounts::{Accounts, Activity};
use super::feeder::Feeder;
use super::recorder::Recorder;
use super::sink::{Sink, Violation, unknown};
use super::source::Source;
use super::{Ending, Referee};
use crate::backend::{Bound, Dut, Launch, SOURCE_IDLE, Simulator};
use crate::error::{Error, Result};
use crate::files::Output;
use crate::run::reset::{self, Reset};
use crate::run::stalls::StallPattern;
use crate::run::{Options, Outcome};
use crate::waves::Span;
use std::collections::VecDeque;
use std::ops::Range;
use std::time::Instant;

const RESET_CYCLES: u64 = 4;
/// The cycles for which the output is watched after the last packet.
const QUIET_CYCLES: u64 = 16;

pub(super) struct Session<'a> {
    dut: &'a Dut,
    referee: &'a dyn Referee,
    options: &'a Options,
    simulator: Simulator,
    /// `rst` and `s_axis_tready`.
    controls: [Option<&'a Bound>; 2],
    feeder: Feeder<'a>,
    sink: Sink<'a>,
    stalls: Box<dyn Iterator<Item = u8>>,
    accounts: Accounts,
    recorder: Option<Recorder<'a>>,
    tick: u64,
    /// The ticks of the present or last reset, and the resets in mid-packet that are to come.
    reset: Range<u64>,
    resets: VecDeque<Reset>,
    /// The tick from which the oldest packet has been the oldest.
    turn_began: u64,
    /// For each tick in which that packet gave a beat, the symbols of it that had gone in.
    offsets: Vec<(u64, u64)>,
    /// In a replay, the tick to mark.
    fault: Option<u64>,
}

impl<'a> Session<'a> {
    pub fn new(dut: &'a Dut, referee: &'a dyn Referee, options: &'a Options, launch: &Launch) -> Result<Self> {
        let feeder = Feeder::new(dut, referee, Source::new(dut, options.seed, options.null_bytes));
        Ok(Self {
            dut,
            referee,
            options,
            recorder: options.waves.as_ref().map(|waves| Recorder::new(dut, waves, options)).transpose()?,
            simulator: dut.launch(launch)?,
            controls: ["rst", "s_axis_tready"].map(|role| dut.port(role)),
            resets: reset::plan(if options.resets { &feeder.lens } else { &[] }, options.seed).into(),
            feeder,
            sink: Sink::new(dut, options.stalls.varies),
            stalls: Box::new(StallPattern::new(options.stalls, options.seed).one_by_one()),
            accounts: Accounts::default(),
            tick: 0,
            reset: 0..RESET_CYCLES,
            turn_began: 0,
            offsets: vec![],
            fault: None,
        })
    }

    fn has_packets(&self) -> bool {
        self.accounts.closed() < self.feeder.lens.len()
    }

    /// Runs to the end. The waves are kept however it ends.
    pub fn run(mut self, mut output: Option<&mut Output>) -> Result<Outcome> {
        let (started, mut result) = (Instant::now(), Ok(()));
        while result.is_ok() && (self.has_packets() || self.tick < self.turn_began + QUIET_CYCLES) {
            result = self.cycle(output.as_deref_mut());
        }
        let notes = self.recorder.map(|recorder| recorder.tracer.finish()).transpose();
        result?;
        Ok(Outcome {
            sim_seconds: started.elapsed().as_secs_f64(),
            printed: self.dut.in_users_words(&self.simulator.printed),
            notes: notes?.unwrap_or_default(),
            ..self.accounts.finish(RESET_CYCLES, self.referee.passes())
        })
    }

    /// Runs up to the tick `end`, with a mark in the waves at `fault`.
    pub fn replay(mut self, fault: u64, end: u64) -> Result<()> {
        self.fault = Some(fault);
        while self.tick < end {
            match self.cycle(None) {
                Err(Error::Mismatch(_)) => self.tick += 1,
                other => other?,
            }
        }
        self.recorder.map(|recorder| recorder.tracer.finish()).transpose().map(drop)
    }

    /// Drops whatever is in the core, from the next cycle on.
    fn begin_reset(&mut self, cycles: u64) {
        self.reset = self.tick + 1..self.tick + 1 + cycles;
        self.turn_began = self.reset.end;
        self.feeder.clear();
        self.sink.clear();
    }

    fn cycle(&mut self, output: Option<&mut Output>) -> Result<()> {
        if self.tick.is_multiple_of(1024) {
            crate::interrupt::check()?;
        }
        let is_in_reset = self.reset.contains(&self.tick);
        let stall = self.stalls.next().unwrap_or(0);
        self.controls[0].inspect(|reset| self.simulator.set(reset, is_in_reset.into()));
        self.feeder.drive(&mut self.simulator, self.accounts.closed(), is_in_reset, stall & SOURCE_IDLE != 0)?;
        self.sink.drive(&mut self.simulator, stall);
        let has_stopped = self.simulator.step()?;
        let (offset, symbols_out) = (self.accounts.symbols_in, self.sink.symbols.len());
        let seen = if is_in_reset { self.watch_reset().map(|()| None) } else { self.watch() };
        if let Some(recorder) = &mut self.recorder {
            let due = self.feeder.open.front().zip(self.sink.offered(&self.simulator).filter(|_| !is_in_reset));
            let due = due.and_then(|(exercise, len)| exercise.expected.get(symbols_out..)?.chunks(len.max(1)).next());
            let is_fault = self.fault.map_or(seen.is_err(), |fault| fault == self.tick);
            let span = Span { tick: self.tick, origin: self.accounts.origin, offset, beat_bytes: 1 };
            recorder.record(&self.simulator, &span, due.unwrap_or_default(), is_fault)?;
        }
        if has_stopped && (self.tick >= RESET_CYCLES || self.stops_from_zeros()?) {
            return Err(self.stopped());
        }
        match seen {
            Err(violation) => return Err(self.violation(violation)?),
            Ok(Some(ending)) => self.close(ending, output)?,
            Ok(None) => {}
        }
        let is_due =
            |reset: &mut Reset| reset.packet == self.accounts.closed() && self.tick >= self.turn_began + reset.delay;
        while self.resets.pop_front_if(|reset| reset.packet < self.accounts.closed()).is_some() {}
        if let Some(reset) = self.resets.pop_front_if(is_due) {
            self.begin_reset(reset.cycles.max(RESET_CYCLES));
        }
        self.tick += 1;
        Ok(())
    }

    /// Until the first reset has acted the registers are random, and an assertion on them means nothing.
    /// One that fails from all zeros too, such as a check of a parameter, is meant.
    fn stops_from_zeros(&self) -> Result<bool> {
        let mut simulator = self.dut.launch(&Launch::default())?;
        self.controls[0].inspect(|reset| simulator.set(reset, 1));
        let stops =
            (0..RESET_CYCLES).try_fold(false, |has_stopped, _| Ok::<_, Error>(simulator.step()? || has_stopped))?;
        // Under Icarus they start at `x` whatever the seed. If it has ended, the cycle after the reset says so.
        Ok(stops && !self.dut.is_under_icarus())
    }

    fn watch_reset(&self) -> std::result::Result<(), Violation> {
        match self.dut.port("m_axis_tvalid").filter(|_| self.tick > self.reset.start) {
            Some(valid) if self.simulator.is_unknown(valid) => Err(unknown("m_axis_tvalid")),
            Some(valid) if self.simulator.get(valid) == 1 => {
                Err(("m_axis_tvalid", [0, 1], "tvalid is high in reset, after its first clock edge".to_owned()))
            }
            _ => Ok(()),
        }
    }

    /// Looks at both streams in a cycle outside reset. Returns how a packet ended, if one did.
    fn watch(&mut self) -> std::result::Result<Option<Ending>, Violation> {
        let ready = self.controls[1];
        if ready.is_some_and(|ready| self.simulator.is_unknown(ready)) {
            return Err(unknown("s_axis_tready"));
        }
        let is_ready = ready.is_none_or(|ready| self.simulator.get(ready) == 1);
        let Source { is_valid, .. } = self.feeder.source;
        let starves = is_ready && !is_valid && self.feeder.source.has_beats();
        if is_ready && is_valid {
            let symbols = self.feeder.accept();
            self.options.progress.iter().for_each(|progress| progress.inc(symbols));
            self.accounts.accept(self.tick, symbols);
        }
        let (has_moved, ending) = self.sink.watch(&self.simulator, self.tick, self.feeder.has_begun)?;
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
            self.accounts.spend(self.tick, activity, self.sink.symbols.len(), self.referee.passes());
        }
        self.check_bounds(ending).map(|()| ending)
    }

    /// Has the oldest packet judged, and goes on to the next.
    fn close(&mut self, ending: Ending, output: Option<&mut Output>) -> Result<()> {
        let packet = self.accounts.closed();
        let bytes =
            self.referee.judge(packet, &self.sink.symbols, ending)?.map_err(|objection| self.objection(objection))?;
        output.map_or(Ok(()), |output| output.append(&bytes))?;
        self.accounts.close(self.tick, self.feeder.lens[packet], bytes.len() as u64);
        self.turn_began = self.tick + 1;
        self.feeder.close();
        self.offsets.clear();
        self.sink.clear();
        if self.dut.manners.resets_each_stream && self.has_packets() {
            self.begin_reset(RESET_CYCLES);
        }
        Ok(())
    }
}
