//! One run of someone else's core, cycle by cycle. A *tick* here counts from the start of the first reset.

mod verdict;

use super::recorder::Recorder;
use super::sink::{Sink, Violation, unknown};
use super::source::Source;
use super::{Ending, Exercise, Referee};
use crate::backend::{Bound, Dut, Launch, SOURCE_IDLE, Simulator};
use crate::error::{Error, Result};
use crate::files::Output;
use crate::run::reset::{self, Reset};
use crate::run::stalls::StallPattern;
use crate::run::{Options, Outcome, PacketOutcome, Progress};
use crate::waves::Span;
use std::collections::VecDeque;
use std::time::Instant;

const RESET_CYCLES: u64 = 4;
/// The cycles for which the output is watched after the last packet.
const QUIET_CYCLES: u64 = 16;
const BREAKDOWN: [&str; 3] = ["working", "waiting_for_input", "waiting_for_output"];

pub(super) struct Session<'a> {
    dut: &'a Dut,
    referee: &'a dyn Referee,
    options: &'a Options,
    simulator: Simulator,
    /// `rst`, `start` and `s_axis_tready`.
    controls: [Option<&'a Bound>; 3],
    source: Source<'a>,
    sink: Sink<'a>,
    stalls: StallPattern,
    stalls_used: usize,
    recorder: Option<Recorder<'a>>,
    /// The length of each packet.
    lens: Vec<u64>,
    /// Whether a packet must have left before the next may begin.
    is_one_at_a_time: bool,
    /// The packets that have begun to go in and have not left, oldest first, and the passes that the newest still has.
    open: VecDeque<Exercise>,
    passes_left: usize,
    /// Whether the oldest has had a beat, and whether `start` is high.
    has_begun: bool,
    is_starting: bool,
    /// The resets in mid-packet that are to come; the tick from which the oldest packet has been the oldest.
    resets: VecDeque<Reset>,
    turn_began: u64,
    /// The ticks of the present or last reset.
    reset: std::ops::Range<u64>,
    tick: u64,
    origin: Option<u64>,
    /// The last ticks in which the input and the output moved.
    last_in: u64,
    last_out: Option<u64>,
    symbols_in: u64,
    /// For each tick in which the oldest packet gave a beat, the symbols of it that had gone in.
    offsets: Vec<(u64, u64)>,
    spent: [u64; 3],
    /// In a replay, the tick to mark.
    fault: Option<u64>,
    outcome: Outcome,
}

impl<'a> Session<'a> {
    pub fn new(dut: &'a Dut, referee: &'a dyn Referee, options: &'a Options, launch: &Launch) -> Result<Self> {
        let lens = referee.lens();
        Ok(Self {
            dut,
            referee,
            options,
            recorder: options.waves.as_ref().map(|waves| Recorder::new(dut, waves, options)).transpose()?,
            simulator: dut.launch(launch)?,
            controls: ["rst", "start", "s_axis_tready"].map(|role| dut.port(role)),
            source: Source::new(dut, options.seed, options.null_bytes),
            sink: Sink::new(dut, options.stalls.varies),
            stalls: StallPattern::new(options.stalls, options.seed),
            stalls_used: 0,
            is_one_at_a_time: dut.manners.resets_each_stream || dut.has_port("start") || dut.has_port("done"),
            open: VecDeque::new(),
            passes_left: 0,
            has_begun: false,
            is_starting: false,
            resets: reset::plan(if options.resets { &lens } else { &[] }, options.seed).into(),
            lens,
            turn_began: 0,
            reset: 0..RESET_CYCLES,
            tick: 0,
            origin: None,
            last_in: 0,
            last_out: None,
            symbols_in: 0,
            offsets: vec![],
            spent: [0; 3],
            fault: None,
            outcome: Outcome::default(),
        })
    }

    /// Runs to the end. The waves are kept however it ends.
    pub fn run(mut self, mut output: Option<&mut Output>) -> Result<Outcome> {
        let (started, mut result) = (Instant::now(), Ok(()));
        while result.is_ok()
            && (self.outcome.packets.len() < self.lens.len() || self.tick < self.turn_began + QUIET_CYCLES)
        {
            result = self.cycle(output.as_deref_mut());
        }
        let notes = self.recorder.take().map(|recorder| recorder.tracer.finish()).transpose();
        result?;
        self.note_progress();
        let (origin, last_out) = (self.origin.unwrap_or(0), self.last_out.unwrap_or(0));
        Ok(Outcome {
            power_on_cycles: origin.saturating_sub(RESET_CYCLES),
            last_latency: last_out.saturating_sub(self.last_in),
            breakdown: BREAKDOWN.into_iter().map(str::to_owned).zip(self.spent).collect(),
            sim_seconds: started.elapsed().as_secs_f64(),
            printed: self.dut.in_users_words(&self.simulator.printed),
            notes: notes?.unwrap_or_default(),
            ..self.outcome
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

    /// Gives the source its next packet or pass, if it is time.
    fn load(&mut self) -> Result<()> {
        let next = self.outcome.packets.len() + self.open.len();
        if self.source.has_beats() {
            return Ok(());
        } else if self.passes_left == 0 && next < self.lens.len() && (self.open.is_empty() || !self.is_one_at_a_time) {
            for port in self.dut.settings() {
                let unknown = || {
                    Error::usage(format!(
                        "the bench has no value for the input `{0}`; tie it with `--port {0}=0`",
                        port.name
                    ))
                };
                self.simulator.set(port, self.referee.setting(next, &port.role).ok_or_else(unknown)?);
            }
            self.open.push_back(self.referee.exercise(next)?);
            (self.passes_left, self.is_starting) = (self.referee.passes(), self.controls[1].is_some());
        }
        if let (Some(exercise), 1..) = (self.open.back(), self.passes_left) {
            self.source.load(&exercise.input);
            self.passes_left -= 1;
        }
        Ok(())
    }

    /// Drops whatever is in the core, from the next cycle on.
    fn begin_reset(&mut self, cycles: u64) {
        self.reset = self.tick + 1..self.tick + 1 + cycles;
        (self.passes_left, self.has_begun, self.is_starting, self.turn_began) = (0, false, false, self.reset.end);
        self.open.clear();
        self.source.clear();
        self.sink.clear();
    }

    fn next_stall(&mut self) -> u8 {
        if self.stalls_used == self.stalls.next_batch().len() {
            self.stalls.advance(std::mem::take(&mut self.stalls_used) as u64);
        }
        let stall = self.stalls.next_batch().get(self.stalls_used).copied();
        self.stalls_used += usize::from(stall.is_some());
        stall.unwrap_or(0)
    }

    /// Drives the inputs of a cycle.
    fn drive(&mut self, is_in_reset: bool) -> Result<()> {
        // Settings are there from power-on, for a core that reads them in reset.
        if !is_in_reset || self.open.is_empty() {
            self.load()?;
        }
        let [reset, start, _] = self.controls;
        let (stall, starts) = (self.next_stall(), self.is_starting && !is_in_reset);
        // An HLS core's `ap_start` is held until it takes its first beat. Any other is a pulse before that beat.
        let holds_start = start.is_some_and(|start| start.name.eq_ignore_ascii_case("ap_start"));
        self.is_starting &= is_in_reset || holds_start;
        reset.inspect(|reset| self.simulator.set(reset, is_in_reset.into()));
        start.inspect(|start| self.simulator.set(start, starts.into()));
        let may_offer = !is_in_reset && (holds_start || !starts) && stall & SOURCE_IDLE == 0;
        self.source.drive(&mut self.simulator, may_offer);
        self.sink.drive(&mut self.simulator, stall);
        Ok(())
    }

    fn cycle(&mut self, output: Option<&mut Output>) -> Result<()> {
        if self.tick.is_multiple_of(1024) {
            crate::interrupt::check()?;
        }
        let is_in_reset = self.reset.contains(&self.tick);
        self.drive(is_in_reset)?;
        let has_stopped = self.simulator.step()?;
        let (offset, symbols_out) = (self.symbols_in, self.sink.symbols.len());
        let seen = if is_in_reset { self.watch_reset().map(|()| None) } else { self.watch() };
        if let Some(recorder) = &mut self.recorder {
            let due = self.open.front().zip(self.sink.offered(&self.simulator).filter(|_| !is_in_reset));
            let due = due.and_then(|(exercise, len)| exercise.expected.get(symbols_out..)?.chunks(len.max(1)).next());
            let is_fault = self.fault.map_or(seen.is_err(), |fault| fault == self.tick);
            let span = Span { tick: self.tick, origin: self.origin, offset, beat_bytes: 1 };
            recorder.record(&self.simulator, &span, due.unwrap_or_default(), is_fault)?;
        }
        // Before the first reset has acted, the registers are random, and an assertion on them means nothing.
        if has_stopped && self.tick >= RESET_CYCLES {
            return Err(self.stopped());
        }
        match seen {
            Err(violation) => return Err(self.violation(violation)?),
            Ok(Some(ending)) => self.close(ending, output)?,
            Ok(None) => {}
        }
        let is_due = |reset: &mut Reset| {
            reset.packet == self.outcome.packets.len() && self.tick >= self.turn_began + reset.delay
        };
        while self.resets.pop_front_if(|reset| reset.packet < self.outcome.packets.len()).is_some() {}
        if let Some(reset) = self.resets.pop_front_if(is_due) {
            self.begin_reset(reset.cycles.max(RESET_CYCLES));
        }
        self.tick += 1;
        Ok(())
    }

    fn watch_reset(&mut self) -> std::result::Result<(), Violation> {
        self.last_in = self.tick;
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
        let ready = self.controls[2];
        if ready.is_some_and(|ready| self.simulator.is_unknown(ready)) {
            return Err(unknown("s_axis_tready"));
        }
        let is_ready = ready.is_none_or(|ready| self.simulator.get(ready) == 1);
        let starves = is_ready && !self.source.is_valid && self.source.has_beats();
        if is_ready && self.source.is_valid {
            let symbols = self.source.accept();
            self.options.progress.iter().for_each(|progress| progress.inc(symbols));
            (self.symbols_in, self.last_in, self.has_begun, self.is_starting) =
                (self.symbols_in + symbols, self.tick, true, false);
            self.origin.get_or_insert(self.tick);
        }
        let (has_moved, ending) = self.sink.watch(&self.simulator, self.tick, self.has_begun)?;
        self.offsets.extend(has_moved.then_some((self.tick, self.oldest_offset(self.outcome.packets.len()))));
        if has_moved && self.last_out.replace(self.tick).is_none() {
            self.outcome.first_latency = self.tick - self.origin.unwrap_or(self.tick);
        }
        if let (Some(origin), true) = (self.origin, self.outcome.packets.len() < self.lens.len()) {
            self.spent[if self.sink.is_stalling() { 2 } else { starves.into() }] += 1;
            if self.outcome.timeline.is_due(self.tick - origin) {
                self.note_progress();
            }
        }
        self.check_bounds(ending).map(|()| ending)
    }

    /// The symbols that have gone in of `packet`, which is the oldest.
    fn oldest_offset(&self, packet: usize) -> u64 {
        self.lens.get(packet).filter(|_| self.open.len() > 1).copied().unwrap_or(self.source.offset)
    }

    fn note_progress(&mut self) {
        let closed: u64 = self.outcome.packets.iter().map(|packet| packet.bytes_out).sum();
        let cycles = self.spent.iter().sum();
        let (bytes_in, bytes_out) =
            (self.symbols_in / self.referee.passes() as u64, closed + self.sink.symbols.len() as u64);
        self.outcome.timeline.push(Progress { cycles, bytes_in, bytes_out, table_resets: 0 });
    }

    /// Has the oldest packet judged, and goes on to the next.
    fn close(&mut self, ending: Ending, output: Option<&mut Output>) -> Result<()> {
        let packet = self.outcome.packets.len();
        let bytes = match self.referee.judge(packet, &self.sink.symbols, ending)? {
            Ok(bytes) => bytes,
            Err(objection) => return Err(self.objection(objection)),
        };
        output.map_or(Ok(()), |output| output.append(&bytes))?;
        let cycles = (self.tick + 1).saturating_sub(self.origin.unwrap_or(self.tick) + self.outcome.cycles);
        let bytes_in = self.lens[packet];
        self.outcome.packets.push(PacketOutcome { bytes_in, bytes_out: bytes.len() as u64, cycles, error: 0 });
        (self.outcome.cycles, self.turn_began) = (self.outcome.cycles + cycles, self.tick + 1);
        self.open.pop_front();
        self.offsets.clear();
        self.sink.clear();
        self.has_begun = self.open.len() > 1 || (!self.open.is_empty() && self.source.offset > 0);
        if self.dut.manners.resets_each_stream && packet + 1 < self.lens.len() {
            self.begin_reset(RESET_CYCLES);
        } else if self.is_one_at_a_time {
            // Having said that it is done, it need not take the rest.
            self.source.clear();
        }
        Ok(())
    }
}
