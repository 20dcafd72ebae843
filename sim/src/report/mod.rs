//! The figures of a run, as JSON. docs/throughput.md defines each field.

mod text;

pub(crate) use text::grouped;

use crate::backend::BackendKind;
use crate::bench::{Job, Options, Outcome, PacketOutcome, Progress};
use crate::coder::{Coder, Direction, Engine, TableRow, Tables};
use crate::container::Format;
use serde::Serialize;

/// Rises only if a field changes its meaning. New fields do not change it.
pub(crate) const SCHEMA: u32 = 1;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Report {
    pub schema: u32,
    pub input: String,
    pub direction: Direction,
    pub coder: Coder,
    /// Null for a coder with no string table.
    pub engine: Option<Engine>,
    pub format: Format,
    pub table_size: u32,
    pub lanes: usize,
    pub slot_size: Option<u32>,
    /// Huffman's, in slots.
    pub tables: Option<Tables>,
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
    pub search_depth_histogram: Option<Vec<u64>>,
    pub sim_seconds: f64,
    pub sim_cycles_per_second: f64,
    pub streams: Vec<StreamReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub injected: Option<String>,
    #[serde(skip)]
    pub description: String,
    #[serde(skip)]
    pub notes: Vec<String>,
    #[serde(skip)]
    pub table: Vec<TableRow>,
    #[serde(skip)]
    pub timeline: Vec<Progress>,
}

/// One packet of a run. Its sizes leave out the container.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct StreamReport {
    pub name: String,
    pub bytes_in: u64,
    pub bytes_out: u64,
    pub cycles: u64,
}

fn as_object<S: serde::Serializer>(pairs: &[(String, u64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, count)| (name, count)))
}

impl Report {
    /// `sizes` are those of the whole input and output files.
    pub fn new(job: &Job, options: &Options, outcome: Outcome, input: &str, format: Format, sizes: [u64; 2]) -> Self {
        let ([bytes_in, bytes_out], core) = (sizes, &job.core);
        let (plain, compressed) =
            if core.direction == Direction::Encode { (bytes_in, bytes_out) } else { (bytes_out, bytes_in) };
        let slots = job.packets[0].settings.slots;
        let table_size = match core.coder {
            Coder::Lzw | Coder::Lz78 => {
                job.packets.iter().map(|packet| packet.settings.dialect.table_size).max().unwrap_or(0)
            }
            Coder::Huffman => 256,
            Coder::Llrun => 5,
        };
        let per_byte = |count: u64| (plain > 0).then(|| count as f64 / plain as f64);
        Self {
            schema: SCHEMA,
            input: input.to_owned(),
            direction: core.direction,
            coder: core.coder,
            engine: core.coder.has_strings().then_some(core.hardware.engine),
            format,
            table_size,
            lanes: core.slots.map_or(1, |slots| slots.lanes),
            slot_size: slots.map(|slots| slots.size),
            tables: slots
                .filter(|_| core.coder == Coder::Huffman)
                .map(|slots| if slots.share_table { Tables::Shared } else { Tables::PerSlot }),
            description: core.description(table_size),
            lane_busy: outcome.lane_busy_cycles.iter().map(|&busy| busy as f64 / outcome.cycles as f64).collect(),
            backend: options.backend,
            checked: options.check,
            stall_in: options.stalls.input,
            stall_out: options.stalls.output,
            seed: options.seed,
            bytes_in,
            bytes_out,
            payload_bits: outcome.payload_bits,
            ratio: per_byte(compressed),
            cycles: outcome.cycles,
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
            timeline: outcome.timeline.moments,
        }
    }
}
