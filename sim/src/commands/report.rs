//! The report of a run: which core it was, and the bench's figures. docs/throughput.md defines each field.

use crate::coders::container::{Cut, Format};
use crate::coders::{Coder, CoreSpec, Engine, Job, Tables};
use lzwsim_bench::Direction;
use lzwsim_bench::report::{Figures, StreamReport, flag_name, folded, grouped, labelled};
use serde::{Deserialize, Serialize};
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
    /// Only with `--packet-size`.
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

/// How the packets of a run fared.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct PacketFigures {
    size: u64,
    pub count: usize,
    /// The share whose stream is longer than their plain bytes.
    pub grown: f64,
    /// Cycles from the end of the packet before to a packet's own last beat.
    pub median_latency: u64,
    pub p99_latency: u64,
    pub worst_latency: u64,
}

impl PacketFigures {
    fn of(size: u64, direction: Direction, streams: &[StreamReport]) -> Self {
        let mut latencies: Vec<u64> = streams.iter().map(|stream| stream.cycles).collect();
        latencies.sort_unstable();
        let [median_latency, p99_latency, worst_latency] =
            [50, 99, 100].map(|percent| latencies[(streams.len() * percent).div_ceil(100) - 1]);
        let has_grown = |stream: &&StreamReport| match direction {
            Direction::Encode => stream.bytes_out > stream.bytes_in,
            Direction::Decode => stream.bytes_in > stream.bytes_out,
        };
        let grown = streams.iter().filter(has_grown).count() as f64 / streams.len() as f64;
        Self { size, count: streams.len(), grown, median_latency, p99_latency, worst_latency }
    }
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
            packets: None,
            notes: vec![],
            streams_left_out: 0,
            figures,
            description: match &job.dut {
                Some(dut) => format!("{} {} `{}`", flag_name(&core.coder), core.name(), dut.name()),
                None => describe(core, table_size),
            },
        }
    }

    /// With `--packet-size`, adds the figures of the packets.
    pub fn cut_as(self, cut: Cut) -> Self {
        let Cut::Every(size) = cut else { return self };
        Self { packets: Some(PacketFigures::of(size, self.direction, &self.figures.streams)), ..self }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let slots = self.slot_size.map(|size| format!(", slots of {} bytes", grouped(size.into()))).unwrap_or_default();
        let title = format!("{}: {}{slots}, {} format", self.input, self.description, flag_name(&self.format));
        write!(f, "{}{}", folded("", "    ", &title), self.figures)?;
        if let Some(PacketFigures { size, count, grown, median_latency, p99_latency, worst_latency }) = self.packets {
            let unit = if size == 1 { "byte" } else { "bytes" };
            let [size, count, median, p99, worst] =
                [size, count as u64, median_latency, p99_latency, worst_latency].map(grouped);
            f.write_str(&labelled(
                "packets",
                &format!("{count} of up to {size} {unit}; {:.1}% of them grew", 100.0 * grown),
            ))?;
            f.write_str(&labelled(
                "each takes",
                &format!("{median} cycles (median), {p99} (99th percentile), {worst} (worst)"),
            ))?;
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
