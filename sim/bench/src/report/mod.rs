//! The figures of a run, as JSON and as text. docs/throughput.md defines each field.

mod text;

pub use text::{flag_name, folded, grouped, labelled};

use crate::backend::{BackendKind, Direction};
use crate::job::{Core, Job};
use crate::run::{Options, Outcome, PacketOutcome, Progress};
use serde::Serialize;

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
    pub ram_reads: u64,
    pub ram_writes: u64,
    pub table_resets: u64,
    pub dropped_entries: u64,
    pub search_depth_histogram: Option<Vec<u64>>,
    pub sim_seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sim_cpu_seconds: Option<f64>,
    pub sim_cycles_per_second: f64,
    pub streams: Vec<StreamReport>,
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

fn as_object<S: serde::Serializer>(pairs: &[(String, u64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, count)| (name, count)))
}

impl Figures {
    /// `sizes` are those of the whole file `input`, and of what it became.
    pub fn new<C: Core>(job: &Job<C>, options: &Options, outcome: Outcome, input: &str, sizes: [u64; 2]) -> Self {
        let [bytes_in, bytes_out] = sizes;
        let (plain, compressed) =
            if job.core.direction() == Direction::Encode { (bytes_in, bytes_out) } else { (bytes_out, bytes_in) };
        let per_byte = |count: u64| (plain > 0).then(|| count as f64 / plain as f64);
        Self {
            lane_busy: outcome.lane_busy_cycles.iter().map(|&busy| busy as f64 / outcome.cycles as f64).collect(),
            dut: job.dut.as_ref().map(|dut| dut.name().to_owned()),
            model_bytes: outcome.model_bytes,
            backend: match &job.dut {
                Some(dut) if dut.is_under_icarus() => BackendKind::Icarus,
                Some(_) => BackendKind::Verilator,
                None => options.backend,
            },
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
            search_depth_histogram: Some(outcome.search_depths).filter(|depths| !depths.is_empty()),
            sim_seconds: outcome.sim_seconds,
            sim_cpu_seconds: outcome.sim_cpu_seconds,
            sim_cycles_per_second: outcome.cycles as f64 / outcome.sim_seconds,
            streams: (job.packets.iter().zip(&outcome.packets))
                .map(|(packet, &PacketOutcome { bytes_in, bytes_out, cycles, .. })| StreamReport {
                    name: packet.name.clone(),
                    bytes_in,
                    bytes_out,
                    cycles,
                })
                .collect(),
            injected: outcome.injected,
            notes: outcome.notes,
            table: outcome.table,
            table_resets: outcome.table_resets,
            dropped_entries: outcome.dropped_entries,
            timeline: outcome.timeline.moments,
            file: (input.to_owned(), plain, compressed),
        }
    }
}
