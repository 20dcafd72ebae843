//! Our exported Verilog, run beside the compiled kernel under the same stimulus.
//!
//! The Verilog simulator shows only ports. The kernel supplies the inner signals for the checker,
//! the counters and the waves, and the ports of the two are compared in every cycle.

use super::{External, PortMap, Purpose, Sources};
use crate::backend::compiled::Compiled;
use crate::backend::{
    Backend, BackendKind, Batch, Beat, Counters, Location, OUTPUT_TAP, Plan, PortFault, Ran, Stamp, Tap, When,
};
use crate::circuit::Circuit;
use crate::error::Result;
use lzwsim_kernel::{Printer, SignalId};
use std::time::{Duration, Instant};

pub(in crate::backend) struct Paired {
    verilog: Box<dyn Backend>,
    kernel: Compiled,
    /// The kernel's tap on `s_axis_tready`; the Verilog's is its second.
    ready_tap: Option<usize>,
    kernel_time: Duration,
    /// Holds the files that the simulator runs from.
    _external: External,
}

impl Paired {
    pub fn new(kind: BackendKind, circuit: &Circuit, plan: &Plan) -> Result<Self> {
        let text = Printer { top: "exported", prefix: "exported", ..Printer::default() }
            .print(&circuit.design)?
            .modules
            .concat();
        let external =
            External::build(kind, Sources::of_text("exported.v", &text)?, &PortMap::default(), Purpose::Ours)?;
        // Unchecked, a wrong `s_axis_tready` still shows, in the cycles of the output.
        let ready = plan.is_checked.then(|| Tap::plain(When::Set(circuit.ports.s_ready), vec![]));
        let taps = [plan.taps[OUTPUT_TAP].clone()].into_iter().chain(ready.clone()).collect();
        let verilog = external.start(
            circuit,
            &Plan { taps, sums: vec![], histograms: vec![], points: vec![], reads_state: false, ..*plan },
        )?;
        let ready_tap = plan.is_checked.then_some(plan.taps.len());
        let kernel = Compiled::new(
            circuit,
            &Plan { taps: plan.taps.iter().cloned().chain(ready).collect(), ..plan.clone() },
            None,
        )?;
        Ok(Self { verilog, kernel, ready_tap, kernel_time: Duration::ZERO, _external: external })
    }
}

/// The first difference between two taps that record while `strobe` is set.
fn difference(ours: &[u64], theirs: &[u64], strobe: &'static str, fields: &[&'static str]) -> Option<PortFault> {
    if ours == theirs {
        return None;
    }
    let row_len = fields.len() + 1;
    let at = ours.iter().zip(theirs).take_while(|(a, b)| a == b).count();
    let [our_cycle, their_cycle] =
        [ours, theirs].map(|rows| rows.get(at / row_len * row_len).map_or(u64::MAX, |&stamp| Stamp(stamp).cycle()));
    let (signal, expected, actual) = match at % row_len {
        0 => (strobe, (our_cycle <= their_cycle).into(), (their_cycle <= our_cycle).into()),
        field => (fields[field - 1], ours[at], theirs[at]),
    };
    Some(PortFault {
        cycle: our_cycle.min(their_cycle),
        signal,
        expected,
        actual,
        why: "the exported Verilog and the rust-hdl source differ",
    })
}

/// The same for two output taps. `m_axis_tready` is the bench's own, and is left out.
fn output_difference(taps: [&[u64]; 2]) -> Option<PortFault> {
    if taps[0] == taps[1] {
        return None;
    }
    let [ours, theirs] = taps.map(|rows| {
        let rows = rows.as_chunks().0.iter();
        Vec::from_iter(rows.flat_map(|row| [row[0]].into_iter().chain(Beat::of(row).0.fields())))
    });
    difference(&ours, &theirs, "m_axis_tvalid", &Beat::PORTS)
}

impl Backend for Paired {
    fn configure(&mut self, port: SignalId, value: u64) {
        self.verilog.configure(port, value);
        self.kernel.configure(port, value);
    }

    fn run(&mut self, batch: &Batch) -> Result<Ran> {
        let theirs = self.verilog.run(batch)?;
        let started = Instant::now();
        let ours = self.kernel.run(&Batch { cycles: theirs.cycles, ..*batch })?;
        let ready = self
            .ready_tap
            .and_then(|tap| difference(self.kernel.rows(tap), self.verilog.rows(1), "s_axis_tready", &[]));
        let output = output_difference([self.kernel.rows(OUTPUT_TAP), self.verilog.rows(OUTPUT_TAP)]);
        self.kernel_time += started.elapsed();
        let fault = [theirs.fault, ready, output].into_iter().flatten().min_by_key(|fault| fault.cycle);
        Ok(Ran { fault: fault.filter(|_| !batch.reset), ..ours })
    }

    fn rows(&self, tap: usize) -> &[u64] {
        if tap == OUTPUT_TAP { self.verilog.rows(tap) } else { self.kernel.rows(tap) }
    }

    fn counters(&self) -> Counters {
        self.kernel.counters()
    }

    fn stored(&self, location: &Location) -> Option<u64> {
        self.kernel.stored(location)
    }

    fn time_aside(&self) -> Duration {
        self.kernel_time
    }
}
