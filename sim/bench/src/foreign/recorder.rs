//! The waves of the ports of someone else's core, under the bench's names for them.

use crate::backend::{Bound, Dut, Simulator};
use crate::error::Result;
use crate::probes::Probes;
use crate::run::Options;
use crate::waves::{Expectation, Span, Tracer, WaveOptions};

pub(super) struct Recorder<'a> {
    pub tracer: Tracer,
    /// The port behind each field of a row, and the value of one that the core lacks.
    fields: Vec<(Option<&'a Bound>, u64)>,
    symbol_bits: u32,
}

impl<'a> Recorder<'a> {
    pub fn new(dut: &'a Dut, waves: &WaveOptions, options: &Options) -> Result<Self> {
        let circuit = dut.circuit()?;
        let tracer = Tracer::new(
            waves,
            dut.direction.core_name(),
            &circuit,
            &Probes::default(),
            options.check,
            options.clock_mhz,
        )?;
        let field = |signal: usize| {
            let role = &circuit.wires[signal].path;
            (
                dut.port(if role == "reset" { "rst" } else { role }),
                u64::from(role.ends_with("ready") || role.ends_with("keep")),
            )
        };
        let fields = tracer.signals().into_iter().map(field).collect();
        Ok(Self { tracer, fields, symbol_bits: if dut.has_codes_on("m_axis") { 64 } else { 8 } })
    }

    /// `due` are the symbols that the beat on offer should have.
    pub fn record(&mut self, simulator: &Simulator, span: &Span, due: &[u32], is_fault: bool) -> Result<()> {
        if !self.tracer.wants(span).0 {
            return Ok(());
        }
        let values = self.fields.iter().map(|&(port, otherwise)| port.map_or(otherwise, |port| simulator.get(port)));
        let row: Vec<u64> = [0].into_iter().chain(values).collect();
        let value =
            due.iter().take(8).rfold(0, |word: u64, &symbol| word.unbounded_shl(self.symbol_bits) | u64::from(symbol));
        let expectations = Vec::from_iter((!due.is_empty()).then_some(Expectation { column: 0, value }));
        self.tracer.write(span, &row, &[expectations], is_fault.then_some(0))
    }
}
