//! Decides which cycles go into the waves.

use super::catalogue::Catalogue;
use super::differ::Differ;
use super::explain::explain;
use super::view::View;
use super::{CYCLES_AFTER_FAULT, Expectation, Trigger, WaveFile, WaveOptions, fst::Fst, vcd::Vcd};
use crate::backend::{MAX_BATCH, Stamp};
use crate::circuit::{CLOCK_NAMES, Circuit};
use crate::error::{Error, Mismatch, Result, SourceLine};
use crate::probes::Probes;
use lzwsim_kernel::SignalId;

/// Where a batch stands in its run.
pub struct Span {
    pub tick: u64,
    /// The tick of cycle 0, once it has come.
    pub origin: Option<u64>,
    /// Input bytes accepted before the batch.
    pub offset: u64,
    pub beat_bytes: u64,
}

pub struct Tracer {
    options: WaveOptions,
    catalogue: Catalogue,
    view: View,
    files: Vec<Box<dyn WaveFile>>,
    /// The signal that a trigger watches, which is the last field of a row, and its value.
    watch: Option<(SignalId, u64)>,
    period: u64,
    /// Once started: the tick of time 0, and the first tick not to be written.
    window: Option<(u64, u64)>,
    /// Where to stop if no number of cycles was given.
    default_stop: u64,
    differ: Differ,
    times: std::ops::Range<u64>,
    fault_time: Option<u64>,
    /// With a known fault: the signals in each cycle up to it.
    history: Vec<Vec<u64>>,
    notes: Vec<String>,
}

fn watched(circuit: &Circuit, top: &str, signal: &str, value: &str) -> Result<(SignalId, u64)> {
    let path = signal.strip_prefix(&format!("{top}.")).unwrap_or(signal);
    let id =
        circuit.find(path).map_err(|_| Error::usage(format!("--trace-start: the {top} has no signal `{signal}`")))?;
    let variants = &circuit.wires[id].variants;
    let number =
        variants.iter().position(|name| name == value).map(|index| index as u64).or_else(|| value.parse().ok());
    let choices = if variants.is_empty() { "a number".to_owned() } else { variants.join(", ") };
    number
        .map(|number| (id, number))
        .ok_or_else(|| Error::usage(format!("--trace-start: {signal} is never `{value}`; give {choices}")))
}

impl Tracer {
    pub fn new(
        options: &WaveOptions,
        top: &str,
        circuit: &Circuit,
        probes: &Probes,
        has_model: bool,
        clock_mhz: f64,
    ) -> Result<Self> {
        let catalogue = Catalogue::new(top, circuit, probes, has_model, options)?;
        let mut options = options.clone();
        // The clock has both of its values in every cycle.
        if let Trigger::Equals { signal, value } = &options.start
            && CLOCK_NAMES.contains(&signal.strip_prefix(&format!("{top}.")).unwrap_or(signal))
            && (value == "0" || value == "1")
        {
            options.start = Trigger::Cycle(0);
        }
        let watch = match &options.start {
            Trigger::TableReset => {
                let resets =
                    probes.activity.as_ref().and_then(|activity| watched(circuit, top, activity, "TableReset").ok());
                Some(resets.ok_or_else(|| Error::usage("--trace-start: this core shows no table resets"))?)
            }
            Trigger::Equals { signal, value } => Some(watched(circuit, top, signal, value)?),
            _ => None,
        };
        let mut files: Vec<Box<dyn WaveFile>> = vec![];
        if let Some(path) = &options.vcd {
            files.push(Box::new(Vcd::create(path, &catalogue)?));
        }
        if let Some(path) = &options.fst {
            files.push(Box::new(Fst::create(path, &catalogue)?));
        }
        let mut view = View::new(top, circuit, probes)?;
        options.fault.iter().for_each(|fault| view.lead_with(&fault.signal, []));
        Ok(Self {
            options,
            view,
            differ: Differ::new(&catalogue),
            catalogue,
            files,
            watch,
            period: (1e6 / clock_mhz).round() as u64,
            window: None,
            default_stop: u64::MAX,
            times: 0..0,
            fault_time: None,
            history: vec![],
            notes: vec![],
        })
    }

    /// The fields that the rows given to [`Self::write`] must have.
    pub fn signals(&self) -> Vec<SignalId> {
        self.catalogue.signals.iter().copied().chain(self.watch.map(|(signal, _)| signal)).collect()
    }

    /// The tick of the mismatch that the waves are for.
    pub fn known_fault(&self) -> Option<u64> {
        self.options.fault.as_ref().map(|fault| fault.tick)
    }

    /// Puts the wrong signal and those that drive it at the top of the view, and returns their statements.
    pub fn explain(&mut self, circuit: &Circuit, mismatch: &Mismatch) -> Vec<SourceLine> {
        let (source, drivers) = explain(circuit, mismatch, &self.catalogue.signals, &self.history);
        self.view.lead_with(&mismatch.signal, drivers.into_iter().map(|signal| circuit.wires[signal].path.as_str()));
        source
    }

    pub fn stop_by_default_at(&mut self, tick: u64) {
        if self.options.cycles.is_none() {
            self.default_stop = tick;
        }
    }

    /// Whether the next batch is to be recorded, and for how many cycles that answer holds.
    pub fn wants(&self, span: &Span) -> (bool, u64) {
        match (self.window, &self.options.start, span.origin) {
            (Some((_, stop)), ..) => (span.tick < stop.min(self.default_stop), u64::MAX),
            (None, Trigger::Cycle(cycle), Some(origin)) if span.tick - origin < *cycle => {
                (false, cycle - (span.tick - origin))
            }
            (None, Trigger::Offset(offset), _) => (span.offset + MAX_BATCH * span.beat_bytes >= *offset, u64::MAX),
            (None, start, origin) => (origin.is_some() || !matches!(start, Trigger::Cycle(1..)), u64::MAX),
        }
    }

    fn is_triggered(&self, cycle: Option<u64>, offset: u64, row: &[u64]) -> bool {
        match (&self.options.start, cycle) {
            (Trigger::PowerOn, _) => true,
            (_, None) => false,
            (Trigger::Cycle(start), Some(cycle)) => cycle >= *start,
            (Trigger::Offset(start), _) => offset >= *start,
            (Trigger::TableReset | Trigger::Equals { .. }, _) => {
                row.last().copied() == self.watch.map(|(_, value)| value)
            }
        }
    }

    /// Writes those cycles of a batch that belong in the trace. `fault` is a cycle of the batch.
    pub fn write(
        &mut self,
        span: &Span,
        rows: &[u64],
        expectations: &[Vec<Expectation>],
        fault: Option<u64>,
    ) -> Result<()> {
        let signals = self.catalogue.signals.len();
        for row in rows.chunks_exact(1 + signals + usize::from(self.watch.is_some())) {
            let stamp = Stamp(row[0]);
            let (tick, offset) = (span.tick + stamp.cycle(), span.offset + stamp.beats() * span.beat_bytes);
            let cycle = span.origin.map(|origin| tick - origin);
            if self.window.is_none() && self.is_triggered(cycle, offset, row) {
                self.window =
                    Some((span.origin.unwrap_or(0), tick.saturating_add(self.options.cycles.unwrap_or(u64::MAX))));
            }
            let Some((time_zero, stop)) = self.window else { continue };
            if tick >= stop.min(self.default_stop)
                || fault.is_some_and(|fault| stamp.cycle() > fault + CYCLES_AFTER_FAULT)
            {
                break;
            }

            let time = (tick - time_zero).saturating_mul(self.period);
            let is_fault = fault == Some(stamp.cycle());
            if self.known_fault().is_some_and(|fault| tick <= fault) {
                self.history.push(row[1..=signals].to_vec());
            }
            let (mut model, with_due) =
                (expectations.get(stamp.cycle() as usize).map_or(&[][..], Vec::as_slice), &mut vec![]);
            if is_fault {
                self.fault_time = Some(time);
                let due = self.catalogue.due.zip(self.options.fault.as_ref());
                with_due.extend(
                    model
                        .iter()
                        .copied()
                        .chain(due.map(|(column, fault)| Expectation { column, value: fault.expected })),
                );
                model = with_due;
            }
            self.differ.compare(&row[1..=signals], [cycle, Some(offset), Some(is_fault.into())], model);
            if !self.emit(time)? {
                self.window = Some((time_zero, tick));
                self.notes.push(format!(
                    "the trace stops at cycle {}, near its limit of {} bytes; choose a part with --trace-start, \
                     --trace-cycles or --trace-signals,{} or raise --trace-limit",
                    cycle.unwrap_or(0),
                    self.options.size_limit,
                    if self.options.vcd.is_some() { " use --fst," } else { "" }
                ));
                break;
            }
        }
        Ok(())
    }

    /// Writes one cycle; false if it might not fit.
    fn emit(&mut self, time: u64) -> Result<bool> {
        // A change is at most 64 digits and a short name; the three timestamps count as changes.
        let most = 72 * (self.differ.changes.len() as u64 + 3);
        for file in &mut self.files {
            if !file.fits(self.options.size_limit.saturating_sub(most))? {
                return Ok(false);
            }
        }
        let end = time.saturating_add(self.period);
        for file in &mut self.files {
            file.cycle(time, time.saturating_add(self.period / 2), &self.differ.changes)?;
        }
        self.times = if self.times.is_empty() { time } else { self.times.start }..end;
        Ok(true)
    }

    /// Completes the files and their views, and returns anything that the user should know.
    pub fn finish(mut self) -> Result<Vec<String>> {
        if self.window.is_none() {
            self.notes.push("the trace is empty: the run ended before --trace-start came true".to_owned());
        }
        for file in self.files {
            file.finish(self.times.end)?;
        }
        // If both files would have the same view, it opens the VCD.
        for path in self.options.fst.iter().chain(&self.options.vcd) {
            self.view.write(path, &self.catalogue, self.period, &self.times, self.fault_time)?;
        }
        Ok(self.notes)
    }
}
