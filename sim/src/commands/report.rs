//! The report of a run: which core it was, and the bench's figures. docs/throughput.md defines each field.

use crate::coders::container::Format;
use crate::coders::{Coder, CoreSpec, Engine, Job, Tables};
use lzwsim_bench::Direction;
use lzwsim_bench::report::{Figures, flag_name, grouped};
use serde::Serialize;
use std::fmt;

/// Rises only if a field changes its meaning. New fields do not change it.
pub(crate) const SCHEMA: u32 = 1;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Report {
    pub schema: u32,
    pub input: String,
    pub direction: Direction,
    pub coder: Coder,
    /// Null for a coder with no string table, and for someone else's core.
    pub engine: Option<Engine>,
    pub format: Format,
    pub table_size: u32,
    pub lanes: usize,
    /// The most plain bytes that this core takes or gives in a clock, lanes aside.
    pub stride: u32,
    pub line_rate: bool,
    pub slot_size: Option<u32>,
    /// For a coder whose slots may share a table.
    pub tables: Option<Tables>,
    #[serde(flatten)]
    pub figures: Figures,
    #[serde(skip)]
    description: String,
}

/// Such as `lzw encoder, tree engine, 4,096 entries`.
pub(crate) fn describe(core: &CoreSpec, table_size: u32) -> String {
    let facts = core.coder.facts();
    let parts = [
        Some(format!("{} {}", flag_name(&core.coder), core.name())),
        (facts.has_strings() && core.direction == Direction::Encode)
            .then(|| format!("{} engine", flag_name(&core.hardware.engine))),
        (core.stride() > 1).then(|| format!("stride {}", core.stride())),
        core.is_line_rate().then(|| "line rate".to_owned()),
        facts.has_strings().then(|| format!("{} entries", grouped(table_size.into()))),
        (core.slots.filter(|_| facts.can_share_table))
            .map(|slots| if slots.shares_table { "a shared table" } else { "a table for each slot" }.to_owned()),
        core.slots.map(|slots| format!("{} lane{}", slots.lanes, if slots.lanes == 1 { "" } else { "s" })),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// What each core got, if a stride was asked for.
pub(crate) fn strides([encoder, decoder]: &[CoreSpec; 2]) -> Option<String> {
    (encoder.hardware.stride > 1)
        .then(|| format!("the encoder has stride {}, and the decoder stride {}", encoder.stride(), decoder.stride()))
}

impl Report {
    pub fn new(job: &Job, input: &str, format: Format, figures: Figures) -> Self {
        let (core, facts, slots) = (&job.core, job.core.coder.facts(), job.packets[0].settings.slots);
        let entries = job.packets.iter().map(|packet| packet.settings.dialect.table_size);
        let table_size = facts.fixed_table_size.or(entries.max()).unwrap_or(0);
        Self {
            schema: SCHEMA,
            input: input.to_owned(),
            direction: core.direction,
            coder: core.coder,
            engine: (facts.has_strings() && job.dut.is_none()).then_some(core.hardware.engine),
            format,
            table_size,
            lanes: core.slots.map_or(1, |slots| slots.lanes),
            stride: core.stride(),
            line_rate: core.is_line_rate(),
            slot_size: slots.map(|slots| slots.size),
            tables: (slots.filter(|_| facts.can_share_table))
                .map(|slots| if slots.share_table { Tables::Shared } else { Tables::PerSlot }),
            figures,
            description: match &job.dut {
                Some(dut) => format!("{} {} `{}`", flag_name(&core.coder), core.name(), dut.name()),
                None => describe(core, table_size),
            },
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let slots = self.slot_size.map(|size| format!(", slots of {} bytes", grouped(size.into()))).unwrap_or_default();
        writeln!(f, "{}: {}{slots}, {} format", self.input, self.description, flag_name(&self.format))?;
        self.figures.fmt(f)
    }
}
