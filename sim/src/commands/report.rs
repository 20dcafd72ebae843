//! The report of a run: which core it was, and the bench's figures. docs/throughput.md defines each field.

use super::packet_figures::PacketFigures;
use crate::coders::container::Format;
use crate::coders::{Build, Coder, Engine, Job, Tables};
use lzwsim_bench::Direction;
use lzwsim_bench::report::{Figures, flag_name, folded, grouped, labelled};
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
    #[serde(flatten, serialize_with = "reported")]
    pub build: Build,
    pub slot_size: Option<u32>,
    /// For a .Z from lanes: the size of one core's file, by the model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub one_core_bytes: Option<u64>,
    /// For a coder whose slots may share a table.
    pub tables: Option<Tables>,
    /// Only for a file that is cut into packets.
    pub packets: Option<PacketFigures>,
    /// What was repaired in the file, or passed over.
    pub notes: Vec<String>,
    /// Those that `--all-streams` would add.
    pub streams_left_out: usize,
    #[serde(flatten)]
    pub figures: Figures,
    #[serde(skip)]
    pub description: String,
}

fn reported<S: serde::Serializer>(build: &Build, serializer: S) -> Result<S::Ok, S::Error> {
    build.reported().serialize(serializer)
}

/// Such as `lzw encoder, tree engine, 4,096 entries`.
pub(crate) fn describe(core: &Build, table_size: u32) -> String {
    let facts = core.coder.facts();
    let parts = [
        Some(format!("{} {}", flag_name(&core.coder), core.name())),
        (facts.has_strings() && core.direction == Direction::Encode)
            .then(|| format!("{} engine", flag_name(&core.search.engine()))),
        (core.stride > 1).then(|| format!("stride {}", core.stride)),
        core.drops_entries().then(|| "line rate".to_owned()),
        core.link.map(|link| if link.has_guard { "on a guarded link" } else { "on a link" }.to_owned()),
        facts.has_strings().then(|| format!("{} entries", grouped(table_size.into()))),
        (core.slots.filter(|_| facts.can_share_table))
            .map(|slots| if slots.shares_table { "a shared table" } else { "a table for each slot" }.to_owned()),
        core.lanes().map(|slots| format!("{} lane{}", slots.lanes, if slots.lanes == 1 { "" } else { "s" })),
        core.bank.map(|bank| format!("whole packets in buffers of {} bytes", grouped(1 << bank.slot_bits))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// What each core got, if a stride was asked for.
pub(crate) fn strides([encoder, decoder]: &[Build; 2]) -> Option<String> {
    (decoder.stride > 1)
        .then(|| format!("the encoder has stride {}, and the decoder stride {}", encoder.stride, decoder.stride))
}

impl Report {
    pub fn new(job: &Job, engine: Engine, input: &str, format: Format, figures: Figures) -> Self {
        let (core, facts, slots) = (&job.core, job.core.coder.facts(), job.packets[0].settings.slots);
        let entries = job.packets.iter().map(|packet| packet.settings.dialect.table_size);
        let table_size = facts.fixed_table_size.or(entries.max()).unwrap_or(0);
        Self {
            schema: SCHEMA,
            input: input.to_owned(),
            direction: core.direction,
            coder: core.coder,
            engine: (facts.has_strings() && job.dut.is_none()).then_some(engine),
            format,
            table_size,
            slot_size: slots.map(|slots| slots.size),
            one_core_bytes: None,
            tables: core.tables(),
            packets: None,
            notes: vec![],
            streams_left_out: 0,
            figures,
            build: *core,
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
        let title = format!("{}: {}{slots}, {} format", self.input, self.description, flag_name(&self.format));
        write!(f, "{}{}", folded("", "    ", &title), self.figures)?;
        if let Some(alone) = self.one_core_bytes {
            let change = 100.0 * (self.figures.bytes_out as f64 / alone as f64 - 1.0);
            let way = if change < 0.0 { "smaller" } else { "larger" };
            f.write_str(&labelled(
                "slots",
                &format!("{:.1}% {way} than one core's {} bytes", change.abs(), grouped(alone)),
            ))?;
        }
        if let Some(packets) = &self.packets {
            packets.fmt(f)?;
        } else {
            f.write_str(&self.figures.stream_lines())?;
        }
        if self.streams_left_out > 0 {
            let (count, place) = (self.streams_left_out, self.format.place_of_extras());
            let streams = if count == 1 { "stream" } else { "streams" };
            f.write_str(&labelled("left out", &format!("{count} {streams} in {place}, which --all-streams adds")))?;
        }
        self.notes.iter().try_for_each(|note| f.write_str(&labelled("note", note)))
    }
}
