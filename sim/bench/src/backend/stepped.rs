//! The source, sink and taps as a plain loop, for simulators that are driven one cycle at a time.

use super::{Backend, Batch, Counters, Form, Location, Plan, PortFault, Ran, Stamp, When};
use super::{JUNK, JUNK_KEEP, SINK_BUSY, SINK_WAITS, SOURCE_IDLE};
use crate::circuit::{Circuit, Ports};
use crate::error::Result;
use lzwsim_kernel::SignalId;

/// The ports that every core has, besides its clock and its settings.
pub(super) const INPUTS: [&str; 6] =
    ["reset", "s_axis_tdata", "s_axis_tkeep", "s_axis_tlast", "s_axis_tvalid", "m_axis_tready"];
pub(super) const OUTPUTS: [&str; 6] =
    ["m_axis_tdata", "m_axis_tkeep", "m_axis_tlast", "m_axis_tvalid", "s_axis_tready", "error"];

/// What the bench drives in one cycle.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Pins {
    reset: bool,
    s_axis_tdata: u64,
    s_axis_tkeep: u64,
    s_axis_tlast: bool,
    s_axis_tvalid: bool,
    m_axis_tready: bool,
}

impl Pins {
    /// The input with a beat of a batch on it, and both handshakes low.
    fn beat(batch: &Batch, beat: u64, beat_bytes: usize) -> Self {
        let rest = &batch.input[beat as usize * beat_bytes..];
        let last_keep = batch.last_keep.filter(|_| rest.len() == beat_bytes);
        let keep = || batch.keeps.get(beat as usize).map_or((1 << beat_bytes) - 1, |&keep| keep.into());
        Self {
            reset: batch.reset,
            s_axis_tdata: rest.iter().take(beat_bytes).rfold(0, |word, &byte| word << 8 | u64::from(byte)),
            s_axis_tkeep: last_keep.unwrap_or_else(keep),
            s_axis_tlast: last_keep.is_some(),
            ..Self::default()
        }
    }

    /// The same with the junk of a cycle.
    fn junk(batch: &Batch, cycle: u64, beat_bytes: usize) -> Self {
        let junk = JUNK.wrapping_mul(batch.stall(cycle).into());
        Self {
            reset: batch.reset,
            s_axis_tdata: junk & u64::MAX >> (64 - 8 * beat_bytes),
            s_axis_tkeep: junk >> JUNK_KEEP & ((1 << beat_bytes) - 1),
            s_axis_tlast: junk >> 63 == 1,
            ..Self::default()
        }
    }

    /// Whether a dense stream could offer this.
    fn is_dense(&self, beat_bytes: usize) -> bool {
        let is_tail = self.s_axis_tlast && self.s_axis_tkeep != 0;
        self.s_axis_tvalid && (self.s_axis_tkeep == (1 << beat_bytes) - 1 || is_tail)
    }

    /// In the order of [`INPUTS`].
    #[inline]
    pub fn words(&self) -> [u64; 6] {
        [
            self.reset.into(),
            self.s_axis_tdata,
            self.s_axis_tkeep,
            self.s_axis_tlast.into(),
            self.s_axis_tvalid.into(),
            self.m_axis_tready.into(),
        ]
    }
}

/// A core's outputs just before a clock edge.
pub(super) struct Sampled {
    /// In the order of [`OUTPUTS`].
    pub outputs: [u64; 6],
    /// A port that is `x` or `z` where that matters.
    pub unknown: Option<&'static str>,
}

pub(super) trait Stepper {
    fn configure(&mut self, port: SignalId, value: u64);

    /// Tells a simulator that runs ahead of a batch's beats, and of the stall byte and idle input of each of its cycles.
    fn foresee(
        &mut self,
        _beats: &mut dyn Iterator<Item = Pins>,
        _idle: &mut dyn Iterator<Item = (u8, Pins)>,
    ) -> Result<()> {
        Ok(())
    }

    /// Whether such a simulator has stopped here, and must be told of the rest of the batch.
    fn is_exhausted(&self) -> bool {
        false
    }

    /// Settles the logic on `pins` and then gives a clock edge. Any inner signals go in `values`.
    fn step(&mut self, pins: &Pins, values: &mut [u64]) -> Result<Sampled>;

    fn stored(&self, _location: &Location) -> Option<u64> {
        None
    }
}

pub(super) struct Stepped<S> {
    stepper: S,
    plan: Plan,
    ports: Ports,
    beat_bytes: usize,
    values: Vec<u64>,
    widths: Vec<u32>,
    rows: Vec<Vec<u64>>,
    counters: Counters,
    /// A beat was offered to the core and not taken; the same for a beat that the core offered.
    source_waits: bool,
    core_waits: bool,
}

impl<S: Stepper> Stepped<S> {
    pub fn new(stepper: S, circuit: &Circuit, plan: &Plan) -> Self {
        let widths: Vec<u32> = circuit.wires.iter().map(|wire| wire.width).collect();
        let histograms = plan
            .histograms
            .iter()
            .map(|fields| vec![0; 1 << fields.iter().map(|&field| widths[field]).sum::<u32>()])
            .collect();
        Self {
            stepper,
            plan: plan.clone(),
            ports: circuit.ports,
            beat_bytes: circuit.input_bytes(),
            values: vec![0; circuit.wires.len()],
            widths,
            rows: vec![vec![]; plan.taps.len()],
            counters: Counters { sums: vec![0; plan.sums.len()], histograms, points: vec![] },
            source_waits: false,
            core_waits: false,
        }
    }

    fn pins(&self, batch: &Batch, ran: &Ran) -> Pins {
        let stall = self.stall(batch, ran);
        let is_offering = ran.beats as usize * self.beat_bytes < batch.input.len() && stall & SOURCE_IDLE == 0;
        let input = if self.plan.is_sparse && !is_offering {
            Pins::junk(batch, ran.cycles, self.beat_bytes)
        } else {
            Pins::beat(batch, ran.beats, self.beat_bytes)
        };
        Pins { s_axis_tvalid: is_offering, m_axis_tready: stall & (SINK_BUSY | SINK_WAITS) == 0, ..input }
    }

    /// The next cycle's stall byte, less what a beat that is waiting overrules.
    fn stall(&self, batch: &Batch, ran: &Ran) -> u8 {
        let overruled = (u8::from(self.source_waits) * SOURCE_IDLE) | (u8::from(self.core_waits) * SINK_WAITS);
        batch.stall(ran.cycles) & !overruled
    }

    fn foresee(&mut self, batch: &Batch, ran: &Ran) -> Result<()> {
        let (first, beat_bytes) = (self.stall(batch, ran), self.beat_bytes);
        let beats = (ran.beats..(batch.input.len() / beat_bytes) as u64).take((batch.cycles - ran.cycles) as usize);
        let idle = |cycle| {
            (if cycle == ran.cycles { first } else { batch.stall(cycle) }, Pins::junk(batch, cycle, beat_bytes))
        };
        self.stepper.foresee(
            &mut beats.map(|beat| Pins::beat(batch, beat, beat_bytes)),
            &mut (ran.cycles..batch.cycles).map(idle),
        )
    }

    fn show_ports(&mut self, pins: &Pins, outputs: [u64; 6]) {
        let Self { values, ports, .. } = self;
        [
            values[ports.m_data],
            values[ports.m_keep],
            values[ports.m_last],
            values[ports.m_valid],
            values[ports.s_ready],
            values[ports.error],
        ] = outputs;
        values[ports.reset] = pins.reset.into();
        values[ports.s_data] = pins.s_axis_tdata;
        values[ports.s_keep] = pins.s_axis_tkeep;
        values[ports.s_last] = pins.s_axis_tlast.into();
        values[ports.s_valid] = pins.s_axis_tvalid.into();
        values[ports.m_ready] = pins.m_axis_tready.into();
    }

    fn record(&mut self, stamp: Stamp, tracing: bool) {
        let values = &self.values;
        for (tap, rows) in self.plan.taps.iter().zip(&mut self.rows) {
            let records = match &tap.when {
                When::Set(strobe) => values[*strobe] == 1,
                When::Among(pairs) => pairs.contains(&[values[tap.fields[0]], values[tap.fields[1]]]),
                When::Traced => tracing,
                When::Always => true,
            };
            if records {
                let start = rows.len();
                rows.extend((tap.form != Form::Bare).then_some(stamp.0));
                rows.resize(start + tap.row_len(), 0);
                tap.places().for_each(|(field, word, shift)| rows[start + word] |= values[field] << shift);
            }
        }
        for (sum, total) in self.plan.sums.iter().zip(&mut self.counters.sums) {
            *total += values[sum.when] * sum.amount.map_or(1, |amount| values[amount]);
        }
        for (fields, counts) in self.plan.histograms.iter().zip(&mut self.counters.histograms) {
            counts[fields.iter().rfold(0, |high, &field| high << self.widths[field] | values[field]) as usize] += 1;
        }
    }
}

impl<S: Stepper> Backend for Stepped<S> {
    fn configure(&mut self, port: SignalId, value: u64) {
        self.values[port] = value;
        self.stepper.configure(port, value);
    }

    fn run(&mut self, batch: &Batch) -> Result<Ran> {
        self.rows.iter_mut().for_each(Vec::clear);
        let mut ran = Ran::default();
        while ran.cycles < batch.cycles {
            if ran.cycles == 0 || self.stepper.is_exhausted() {
                self.foresee(batch, &ran)?;
            }
            let pins = self.pins(batch, &ran);
            let Sampled { outputs: outputs @ [_, _, m_last, m_valid, s_ready, _], unknown } =
                self.stepper.step(&pins, &mut self.values)?;
            self.show_ports(&pins, outputs);
            self.record(Stamp::new(ran.cycles, ran.stalls, ran.beats), batch.tracing);
            let accepted = pins.s_axis_tvalid && s_ready == 1;
            self.source_waits = pins.s_axis_tvalid && !accepted;
            self.core_waits = m_valid == 1 && !pins.m_axis_tready;
            if self.plan.is_checked {
                let starves = s_ready == 1 && !batch.input.is_empty() && !pins.is_dense(self.beat_bytes);
                ran.stalls += u64::from(starves || self.core_waits);
            }
            if accepted {
                (ran.beats, ran.last_accept) = (ran.beats + 1, ran.cycles);
            }
            let why = "a port is x or z in a handshake or a valid beat";
            ran.fault = unknown.filter(|_| !batch.reset).map(|signal| PortFault {
                cycle: ran.cycles,
                signal,
                expected: 0,
                actual: 0,
                why,
            });
            ran.cycles += 1;
            if ran.fault.is_some()
                || (accepted && pins.s_axis_tlast)
                || (m_valid == 1 && m_last == 1 && pins.m_axis_tready)
            {
                break;
            }
        }
        Ok(ran)
    }

    fn rows(&self, tap: usize) -> &[u64] {
        &self.rows[tap]
    }

    fn counters(&self) -> Counters {
        self.counters.clone()
    }

    fn stored(&self, location: &Location) -> Option<u64> {
        self.stepper.stored(location)
    }
}
