//! One run of a core, batch by batch: reset, power-on, the packets, and the quiet after them.
//!
//! A *tick* counts from the end of reset. A *cycle* counts from the first beat accepted, which is
//! what reports, waves and `--inject` use.

use super::blame::wrong_code;
use super::checker::{Checker, Fault, Records};
use super::coverage::Coverer;
use super::inject::Flip;
use super::oracle::Oracle;
use super::reset;
use super::sink::{self, Beat, OutputRow};
use super::source::{Position, Source};
use super::stalls::StallPattern;
use super::wiring::Wiring;
use super::{Job, Mismatch, Options, Outcome, Outputs, PacketOutcome, Progress};
use crate::backend::{self, Backend, Batch, Counters, Location, MAX_BATCH, MAX_TRACED_BATCH, OUTPUT_TAP, Ran, Stamp};
use crate::circuit::Circuit;
use crate::coder::{Probes, Words};
use crate::error::{Error, Result};
use crate::waves::{Span, Tracer};
use std::time::{Duration, Instant};

/// After the last packet the core is watched in steps of this many cycles, until it has nothing left to do.
const QUIET_CYCLES: u64 = 8;

pub(super) struct Run<'a> {
    job: &'a Job,
    options: &'a Options,
    circuit: &'a Circuit,
    outputs: Outputs<'a>,
    wiring: Wiring,
    backend: Box<dyn Backend>,
    source: Source<'a>,
    stalls: StallPattern,
    checker: Option<Checker<'a>>,
    tracer: Option<Tracer>,
    coverer: Option<Coverer>,
    flip: Option<Flip>,
    progress_bound: u64,
    tick: u64,
    /// The tick of cycle 0, and the counters just before it.
    origin: Option<u64>,
    counters_at_origin: Counters,
    last_accept: u64,
    last_delivery: Option<u64>,
    /// The packet that is leaving the core.
    leaving: PacketOutcome,
    bytes_out: u64,
    buffer: Vec<u8>,
    outcome: Outcome,
}

impl<'a> Run<'a> {
    pub fn new(
        job: &'a Job,
        options: &'a Options,
        circuit: &'a Circuit,
        flip: Option<Flip>,
        outputs: Outputs<'a>,
    ) -> Result<Self> {
        let probes = match &job.dut {
            Some(dut) => Probes { progress_bound: dut.progress_bound, ..Probes::default() },
            None => job.core.probes(),
        };
        let tracer = options
            .waves
            .as_ref()
            .map(|waves| Tracer::new(waves, options, job.core.name(), circuit, &probes))
            .transpose()?;
        let mut wiring =
            Wiring::new(circuit, &probes, options, outputs.codes.is_some(), tracer.as_ref().map(Tracer::signals))?;
        let coverer = (options.counts_coverage && job.dut.is_none())
            .then(|| Coverer::new(&job.core, circuit, probes.corners, &mut wiring.plan))
            .transpose()?;
        let backend = backend::start(options.backend, &job.core, circuit, &wiring.plan)?;
        let inputs = job.inputs();
        let checker = || Checker::new(Oracle::new(&job.core, inputs), probes.channels, circuit);
        Ok(Self {
            job,
            options,
            circuit,
            outputs,
            wiring,
            backend,
            source: Source::new(inputs, circuit.input_bytes()),
            stalls: StallPattern::new(options.stalls, options.seed),
            checker: options.check.then(checker),
            tracer,
            coverer,
            flip,
            progress_bound: probes.progress_bound.saturating_add(options.stalls.longest_run()),
            tick: 0,
            origin: None,
            counters_at_origin: Counters::default(),
            last_accept: 0,
            last_delivery: None,
            leaving: PacketOutcome::default(),
            bytes_out: 0,
            buffer: vec![],
            outcome: Outcome::default(),
        })
    }

    /// Runs to the end. The waves are kept however it ends.
    pub fn finish(mut self) -> Result<Outcome> {
        let result = self.clock();
        let notes = self.tracer.map(Tracer::finish).transpose();
        result?;
        self.outcome.notes = notes?.unwrap_or_default();
        Ok(self.outcome)
    }

    fn clock(&mut self) -> Result<()> {
        let was_in_mid_packet = self.reset()?;
        let counters_at_reset = self.backend.counters();
        let (started, aside) = (Instant::now(), self.backend.time_aside());
        while self.origin.is_none() {
            self.counters_at_origin = self.backend.counters();
            self.batch(1)?;
        }
        while self.outcome.packets.len() < self.job.packets.len() && !self.is_cut_short() {
            if self.outcome.timeline.is_due(self.cycle()) {
                self.note_progress();
            }
            self.batch(MAX_BATCH)?;
        }
        // In a checked run, the kernel beside a Verilog simulator is part of the check.
        let aside = if self.options.check { Duration::ZERO } else { self.backend.time_aside() - aside };
        self.outcome.sim_seconds = started.elapsed().saturating_sub(aside).as_secs_f64();
        self.count();
        if !self.is_cut_short() {
            self.watch_quiet()?;
        }
        if let Some(coverer) = &self.coverer {
            self.outcome.coverage = coverer.read(&counters_at_reset, &self.backend.counters(), was_in_mid_packet);
        }
        Ok(())
    }

    /// Returns whether the core was in mid-packet.
    fn reset(&mut self) -> Result<bool> {
        let Self { backend, circuit, job, options, source, .. } = self;
        source.configure(&mut **backend, circuit)?;
        reset::power_on(&mut **backend)?;
        // Someone else's core may count on the initial contents of its memories.
        let was_in_mid_packet = options.false_start
            && job.dut.is_none()
            && reset::after_false_start(&mut **backend, circuit, job.inputs(), options.seed, self.progress_bound)?;
        source.configure(&mut **backend, circuit)?;
        Ok(was_in_mid_packet)
    }

    fn cycle(&self) -> u64 {
        self.tick - self.origin.unwrap_or(self.tick)
    }

    fn note_progress(&mut self) {
        self.wiring.read(&self.counters_at_origin, &self.backend.counters(), &mut self.outcome);
        let (bytes_in, bytes_out, table_resets) =
            (self.source.total / self.job.core.passes() as u64, self.bytes_out, self.outcome.table_resets);
        self.outcome.timeline.push(Progress { cycles: self.cycle(), bytes_in, bytes_out, table_resets });
    }

    fn is_cut_short(&self) -> bool {
        let failed = self.outcome.packets.last().is_some_and(|packet| packet.error != 0);
        self.outcome.overflowed || (failed && !self.job.survives_errors)
    }

    /// Makes the flip if its cycle has come. Otherwise gives the cycles until then.
    fn inject(&mut self) -> Result<u64> {
        let (Some(flip), Some(origin)) = (&self.flip, self.origin) else { return Ok(u64::MAX) };
        if origin.saturating_add(flip.cycle) == self.tick {
            self.backend.flip(&flip.location, flip.bit)?;
            self.outcome.injected = Some(flip.text.clone());
        }
        Ok(origin.saturating_add(flip.cycle).checked_sub(self.tick + 1).map_or(u64::MAX, |wait| wait + 1))
    }

    /// The tick at which a core that moves no further beat is held to have hung.
    fn deadline(&self) -> u64 {
        (self.last_accept.max(self.last_delivery.unwrap_or(0)) + 1).saturating_add(self.progress_bound)
    }

    fn batch(&mut self, most: u64) -> Result<()> {
        crate::interrupt::check()?;
        let mut span = Span {
            tick: self.tick,
            origin: self.origin,
            offset: self.source.total,
            beat_bytes: self.circuit.input_bytes() as u64,
        };
        let (tracing, until_trace_changes) =
            self.tracer.as_ref().map_or((false, u64::MAX), |tracer| tracer.wants(&span));
        let most = if tracing { most.min(MAX_TRACED_BATCH) } else { most };
        let cycles = most.min(self.inject()?).min(until_trace_changes).min(self.deadline() - self.tick);
        let before = self.source.position;
        let (input, last_keep) = self.source.offer(cycles)?;
        // Stalls begin after cycle 0, so that the power-on time does not depend on them.
        let stalls = if self.origin.is_some() { self.stalls.next_batch() } else { &[0] };
        let ran = self.backend.run(&Batch { cycles, reset: false, tracing, input, last_keep, stalls })?;
        self.stalls.advance(ran.cycles);
        self.source.accept(ran.beats);
        if ran.beats > 0 {
            self.last_accept = self.tick + ran.last_accept;
            span.origin = Some(*self.origin.get_or_insert(self.tick));
        }

        let faults = [ran.fault.map(|fault| Fault::on_port(fault, ran)), self.check(before, ran, tracing)?];
        let fault = faults.into_iter().flatten().min_by_key(|fault| fault.stamp.cycle());
        if fault.is_none() {
            self.deliver()?;
        }
        let fault = fault.or_else(|| self.check_progress(ran));
        if let (Some(tracer), Some(tap), true) = (&mut self.tracer, self.wiring.wave_tap, tracing) {
            let expectations = self.checker.as_ref().map_or(&[][..], |checker| &checker.expectations);
            tracer.write(
                &span,
                self.backend.rows(tap),
                expectations,
                fault.as_ref().map(|fault| fault.stamp.cycle()),
            )?;
        }
        if let Some(fault) = fault {
            return Err(self.mismatch(fault, before));
        }
        self.tick += ran.cycles;
        if let Some(coverer) = &mut self.coverer {
            coverer.note(&*self.backend);
        }
        if let Some(progress) = &self.options.progress {
            progress.inc(self.source.total - span.offset);
        }
        if self.source.position.packet != before.packet {
            self.source.configure(&mut *self.backend, self.circuit)?;
        }
        Ok(())
    }

    fn check(&mut self, before: Position, ran: Ran, tracing: bool) -> Result<Option<Fault>> {
        let Some(checker) = &mut self.checker else { return Ok(None) };
        let output = self.backend.rows(OUTPUT_TAP).as_chunks().0;
        let channels = self.wiring.channel_taps.clone().map(|tap| self.backend.rows(tap)).collect();
        checker.check(&Records { cycles: ran.cycles, before, after: self.source.position, output, channels, tracing })
    }

    /// This check is made even with no model, so that no run hangs.
    fn check_progress(&self, ran: Ran) -> Option<Fault> {
        (self.tick + ran.cycles >= self.deadline()).then(|| Fault {
            stamp: Stamp::new(ran.cycles - 1, ran.beats),
            stage: "progress".to_owned(),
            signal: if self.source.packet().is_some() { "s_axis_tready" } else { "m_axis_tvalid" }.to_owned(),
            expected: 1,
            actual: 0,
            why: format!("the core hangs: no beat has moved on either side for {} cycles", self.progress_bound),
            wrong_byte: None,
        })
    }

    /// Passes on the batch's output bytes and codes.
    fn deliver(&mut self) -> Result<()> {
        let rows: &[OutputRow] = self.backend.rows(OUTPUT_TAP).as_chunks().0;
        self.buffer.clear();
        if let Some(last_row) = sink::collect(rows, &mut self.buffer) {
            let tick_of = |row: &OutputRow| self.tick + Stamp(row[0]).cycle();
            let origin = self.origin.unwrap_or(self.tick);
            if self.last_delivery.replace(tick_of(last_row)).is_none() {
                self.outcome.first_latency = tick_of(&rows[0]) - origin;
            }
            self.leaving.bytes_out += self.buffer.len() as u64;
            self.bytes_out += self.buffer.len() as u64;
            self.outcome.overflowed = self.bytes_out > self.job.max_output;
            if let (Beat { last: 1, error, .. }, _) = Beat::of(last_row)
                && let Some(packet) = self.job.packets.get(self.outcome.packets.len())
            {
                let cycles = tick_of(last_row) + 1 - origin - self.outcome.cycles;
                let bytes_out = std::mem::take(&mut self.leaving).bytes_out;
                self.outcome.packets.push(PacketOutcome { bytes_in: packet.data.len(), bytes_out, cycles, error });
                self.outcome.cycles += cycles;
            }
            if let Some(output) = &mut self.outputs.bytes {
                output.append(&self.buffer)?;
            }
        }
        if let (Some(output), Some(tap)) = (&mut self.outputs.codes, self.wiring.code_tap) {
            output.append(self.job.core.code_lines(self.backend.rows(tap)).as_bytes())?;
        }
        Ok(())
    }

    /// Reads the counters and the table, before the core starts to clear it.
    fn count(&mut self) {
        self.note_progress();
        let Self { outcome, backend, circuit, job, .. } = self;
        outcome.power_on_cycles = self.origin.unwrap_or(0);
        outcome.last_latency = self.last_delivery.unwrap_or(0).saturating_sub(self.last_accept);
        if let Some(checker) = &self.checker {
            outcome.search_depths = checker.oracle.search_depths();
        }
        if let (true, Some(packet)) = (self.options.keeps_table, job.packets.last()) {
            let stored = |path: &str, address| {
                let location = match address {
                    Some(address) => Location::Word { ram: path.to_owned(), address },
                    None => Location::Register(circuit.find(path).ok()?),
                };
                backend.stored(&location)
            };
            outcome.table =
                job.core.table(&packet.settings, &Words(&|path, address| stored(path, address).unwrap_or(0)));
        }
    }

    /// Nothing may follow the last `tlast`, and the core must finish what the model has done.
    fn watch_quiet(&mut self) -> Result<()> {
        if let Some(tracer) = &mut self.tracer {
            tracer.stop_by_default_at(self.tick + QUIET_CYCLES / 2);
        }
        loop {
            self.batch(QUIET_CYCLES)?;
            let Some(checker) = &mut self.checker else { return Ok(()) };
            let Some(channel) = checker.lagging_channel()?.cloned() else { return Ok(()) };
            if self.tick + QUIET_CYCLES >= self.deadline() {
                let why = "the run has ended without a step that the model took".to_owned();
                let (stage, signal) = (channel.name, channel.when);
                let fault = Fault { stamp: Stamp(0), stage, signal, expected: 1, actual: 0, why, wrong_byte: None };
                return Err(self.mismatch(fault, self.source.position));
            }
        }
    }

    fn mismatch(&self, fault: Fault, before: Position) -> Error {
        let packets = &self.job.packets;
        let index = self.outcome.packets.len().min(packets.len() - 1);
        let accepted = before.offset + fault.stamp.beats() * self.circuit.input_bytes() as u64;
        let (tick, len) = (self.tick + fault.stamp.cycle(), packets[index].data.len());
        Error::Mismatch(Box::new(Mismatch {
            cycle: self.origin.map(|origin| tick - origin),
            tick,
            core: self.job.core.name(),
            stream: packets[index].name.clone(),
            input_offset: if before.packet / self.job.core.passes() > index { len } else { accepted.min(len) },
            stage: fault.stage,
            signal: fault.signal,
            expected: fault.expected,
            actual: fault.actual,
            why: fault.why,
            // The inputs were read a moment ago; if they cannot be now, the report does without this line.
            code: fault
                .wrong_byte
                .and_then(|(offset, bits)| wrong_code(&self.job.core, &packets[index], offset, bits).ok()?),
            injected: self.outcome.injected.clone(),
            waves: None,
            reproduce: None,
        }))
    }
}
