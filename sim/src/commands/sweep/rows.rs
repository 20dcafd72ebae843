//! The rows of a sweep, as they are read back for a merge, a baseline or a chart.

use crate::commands::report::PacketFigures;
use lzwsim_bench::run::Progress;
use lzwsim_bench::{Error, Result};
use serde::Deserialize;
use serde_json::{Map, Value};
use std::collections::BTreeMap;

/// The fields that tell one point from another, besides `input`. A file that lacks one has it null.
pub(super) const AXES: [&str; 21] = [
    "coder",
    "engine",
    "format",
    "table_size",
    "when_full",
    "fixed_width",
    "literal_bits",
    "early_change",
    "slot_size",
    "tables",
    "lanes",
    "fifo_depth",
    "stall_in",
    "stall_out",
    "dut",
    "stride",
    "line_rate",
    "packet_size",
    "image",
    "rows_per_strip",
    "predictor",
];

/// What one core did at one point.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Figures {
    pub bytes_in: u64,
    pub bytes_out: u64,
    pub cycles: u64,
    pub clock_mhz: f64,
    pub cycle_breakdown: Map<String, Value>,
    pub search_depth_histogram: Option<Vec<u64>>,
    pub timeline: Vec<Progress>,
    pub packets: Option<PacketFigures>,
}

#[derive(Debug, Clone, Deserialize)]
pub(crate) struct Row {
    pub input: String,
    pub status: u8,
    pub error: Option<String>,
    /// Its place in the grid, the size of the grid, and a checksum of all the grid's files and settings.
    point: usize,
    points: usize,
    grid: u32,
    #[serde(flatten)]
    pub encoder: Figures,
    #[serde(default)]
    pub decoder: Figures,
    #[serde(default)]
    pub reference_bytes: BTreeMap<String, Option<u64>>,
    /// The whole row.
    #[serde(skip)]
    pub json: Value,
}

impl Row {
    pub fn new(mut json: Value) -> serde_json::Result<Self> {
        // What a file from before these axes ran with.
        for (axis, value) in [("stride", Value::from(1)), ("line_rate", false.into())] {
            json.as_object_mut().map(|fields| fields.entry(axis).or_insert(value));
        }
        Ok(Self { json: json.clone(), ..serde_json::from_value(json)? })
    }

    pub fn axes(&self) -> Vec<&Value> {
        AXES.iter().map(|axis| &self.json[axis]).collect()
    }

    /// What the encoder and the decoder got. The axis `stride` has what was asked for.
    pub fn strides(&self) -> [u64; 2] {
        [&self.json["encoder_stride"], &self.json["decoder"]["stride"]].map(|stride| stride.as_u64().unwrap_or(1))
    }

    /// The choices on those of `axes` that apply: `lzw, hash, table_size 4096`.
    pub fn label(&self, axes: &[&str]) -> String {
        let word = |axis: &&str| match &self.json[axis] {
            Value::Null | Value::Bool(false) => None,
            Value::String(name) => Some(name.clone()),
            Value::Bool(true) => Some(axis.replace('_', " ")),
            number if *axis == "table_size" => Some(format!("{number} entries")),
            number => Some(format!("{} {number}", axis.replace('_', " "))),
        };
        axes.iter().filter_map(word).collect::<Vec<_>>().join(", ")
    }

    /// The axes on which some rows differ; if none, those that name a design.
    pub fn varying<'a>(rows: impl Iterator<Item = &'a Self> + Clone) -> Vec<&'static str> {
        let varies = |axis: &&str| {
            let mut values = rows.clone().map(|row| &row.json[axis]).filter(|value| !value.is_null());
            // Beside someone else's core, each design needs a name.
            let names = ["dut", "engine"].contains(axis) && rows.clone().any(|row| !row.json["dut"].is_null());
            names || values.next().is_some_and(|first| values.any(|other| other != first))
        };
        Some(AXES.into_iter().filter(varies).collect::<Vec<_>>())
            .filter(|axes| !axes.is_empty())
            .unwrap_or_else(|| AXES[..2].to_vec())
    }
}

/// Reads JSON lines. Blank lines, and rows that an editor has spread over several, are fine.
pub(crate) fn parse_rows(name: &str, text: &str) -> Result<Vec<Row>> {
    let rows = serde_json::Deserializer::from_str(text).into_iter::<Value>().map(|value| Row::new(value?));
    rows.collect::<serde_json::Result<_>>()
        .map_err(|cause| Error::usage(format!("{name} is not the --json file of a sweep: {cause}")))
}

/// Puts the rows of all shards back in order, and insists that they make one whole grid.
pub(crate) fn merge(mut rows: Vec<Row>) -> Result<Vec<Row>> {
    rows.sort_by_key(|row| row.point);
    rows.dedup_by(|a, b| (a.grid, a.point, &a.input) == (b.grid, b.point, &b.input));
    let &Row { points: total, grid, .. } = rows.first().ok_or_else(|| Error::usage("there are no rows to merge"))?;
    if rows.iter().any(|row| row.grid != grid) || rows.windows(2).any(|pair| pair[0].point == pair[1].point) {
        return Err(Error::usage("these files come from different sweeps: all shards need the same inputs and flags"));
    } else if rows.len() != total {
        return Err(Error::usage(format!("a shard is missing: these files hold {} of {total} points", rows.len())));
    }
    Ok(rows)
}
