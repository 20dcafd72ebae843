//! The figures of a run, as JSON and as text. docs/throughput.md defines each field.

mod text;

pub use text::{flag_name, folded, grouped, labelled};

use crate::backend::{BackendKind, Direction};
use crate::error::Result;
use crate::job::{Core, Job, piece_name};
use crate::run::{Activity, Options, Outcome, PacketOutcome, PacketOutcomes, Progress};
use serde::Serialize;
use serde::ser::SerializeSeq;

#[derive(Debug, Clone, Serialize)]
pub struct Figures {
    /// The top module, if the core is someone else's, and for an encoder the size of the model's payload.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dut: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model_bytes: Option<u64>,
    pub backend: BackendKind,
    pub checked: bool,
    pub stall_in: f64,
    pub stall_out: f64,
    pub seed: u64,
    pub bytes_in: u64,
    pub bytes_out: u64,
    pub payload_bits: u64,
    /// Compressed size over plain size. This and the other rates are null for empty input.
    pub ratio: Option<f64>,
    pub cycles: u64,
    pub datasheet_cycles: Option<u64>,
    pub power_on_cycles: u64,
    pub cycles_per_byte: Option<f64>,
    pub clock_mhz: f64,
    pub mb_per_second: f64,
    pub latency_cycles: u64,
    pub drain_cycles: u64,
    #[serde(serialize_with = "as_object")]
    pub cycle_breakdown: Vec<(String, u64)>,
    /// The share of the cycles in which each lane was at work.
    pub lane_busy: Vec<f64>,
    /// The shares in which it had nothing to work on, and no room for its output.
    pub lane_waiting_on_input: Vec<f64>,
    pub lane_waiting_on_output: Vec<f64>,
    pub ram_reads: u64,
    pub ram_writes: u64,
    pub table_resets: u64,
    pub dropped_entries: u64,
    /// In all, and for each plain byte.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub activity: Option<Activity>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub activity_per_byte: Option<Activity<Option<f64>>>,
    pub search_depth_histogram: Option<Vec<u64>>,
    pub sim_seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sim_cpu_seconds: Option<f64>,
    pub sim_cycles_per_second: f64,
    pub streams: Streams,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub injected: Option<String>,
    #[serde(skip)]
    pub notes: Vec<String>,
    #[serde(skip)]
    pub table: String,
    #[serde(skip)]
    pub timeline: Vec<Progress>,
    /// The name of the file, and its plain and compressed sizes.
    #[serde(skip)]
    file: (String, u64, u64),
}

/// One packet of a run. Its sizes leave out the container.
#[derive(Debug, Clone, Serialize)]
pub struct StreamReport {
    pub name: String,
    pub bytes_in: u64,
    pub bytes_out: u64,
    pub cycles: u64,
}

/// Those of all packets.
#[derive(Debug, Clone, Default)]
pub struct Streams {
    names: Vec<String>,
    are_cut: bool,
    pub outcomes: PacketOutcomes,
}

impl Streams {
    fn iter(&self) -> impl Iterator<Item = Result<StreamReport>> {
        self.outcomes.iter().enumerate().map(|(number, packet)| {
            let name = if self.are_cut { piece_name(&self.names[0], number) } else { self.names[number].clone() };
            packet.map(|PacketOutcome { bytes_in, bytes_out, cycles, .. }| StreamReport {
                name,
                bytes_in,
                bytes_out,
                cycles,
            })
        })
    }
}

impl Serialize for Streams {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(Some(self.outcomes.len()))?;
        self.iter().try_for_each(|stream| list.serialize_element(&stream.map_err(serde::ser::Error::custom)?))?;
        list.end()
    }
}

fn as_object<S: serde::Serializer>(pairs: &[(String, u64)], serializer: S) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, count)| (name, count)))
}

impl Figures {
    /// `sizes` are those of the whole file `input`, and of what it became.
    pub fn new<C: Core>(job: &Job<C>, options: &Options, outcome: Outcome, input: &str, sizes: [u64; 2]) -> Self {
        let [bytes_in, bytes_out] = sizes;
        let (plain, compressed) =
            if job.core.direction() == Direction::Encode { (bytes_in, bytes_out) } else { (bytes_out, bytes_in) };
        let per_byte = |count: u64| (plain > 0).then(|| count as f64 / plain as f64);
        let [lane_busy, lane_waiting_on_input, lane_waiting_on_output] = [0, 1, 2]
            .map(|part| outcome.lane_cycles.iter().map(|lane| lane[part] as f64 / outcome.cycles as f64).collect());
        Self {
            lane_busy,
            lane_waiting_on_input,
            lane_waiting_on_output,
            dut: job.dut.as_ref().map(|dut| dut.name().to_owned()),
            model_bytes: outcome.model_bytes,
            backend: job.dut.as_ref().map_or(options.backend, |dut| dut.backend()),
            checked: options.check,
            stall_in: options.stalls.input,
            stall_out: options.stalls.output,
            seed: options.seed,
            bytes_in,
            bytes_out,
            payload_bits: outcome.payload_bits,
            ratio: per_byte(compressed),
            cycles: outcome.cycles,
            datasheet_cycles: outcome.datasheet_cycles,
            power_on_cycles: outcome.power_on_cycles,
            cycles_per_byte: per_byte(outcome.cycles),
            clock_mhz: options.clock_mhz,
            mb_per_second: options.clock_mhz * plain as f64 / outcome.cycles as f64,
            latency_cycles: outcome.first_latency,
            drain_cycles: outcome.last_latency,
            cycle_breakdown: outcome.breakdown,
            ram_reads: outcome.ram_reads,
            ram_writes: outcome.ram_writes,
            activity: outcome.activity,
            activity_per_byte: outcome.activity.map(|activity| activity.map(per_byte)),
            search_depth_histogram: Some(outcome.search_depths).filter(|depths| !depths.is_empty()),
            sim_seconds: outcome.sim_seconds,
            sim_cpu_seconds: outcome.sim_cpu_seconds,
            sim_cycles_per_second: outcome.cycles as f64 / outcome.sim_seconds,
            streams: Streams {
                names: job.packets.iter().map(|packet| packet.name.clone()).collect(),
                are_cut: job.cuts.is_some(),
                outcomes: outcome.packets,
            },
            injected: outcome.injected,
            notes: (job.dut.iter().flat_map(|dut| dut.unread_outputs()))
                .map(|name| format!("the output `{name}` has no role, and was not looked at"))
                .chain(outcome.notes)
                .collect(),
            table: outcome.table,
            table_resets: outcome.table_resets,
            dropped_entries: outcome.dropped_entries,
            timeline: outcome.timeline.moments,
            file: (input.to_owned(), plain, compressed),
        }
    }
}
