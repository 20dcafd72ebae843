//! The rows of a sweep, as they are read back for a merge, a baseline or a chart.

use crate::coders::{Axis, Build, Request};
use crate::commands::packet_figures::PacketFigures;
use crate::commands::synth::Family;
use lzwsim_bench::run::{Activity, Progress};
use lzwsim_bench::{Direction, Error, Result};
use serde::Deserialize;
use serde_json::{Map, Value};
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// The fields that tell one point from another, besides `input`. A file that lacks one has it null.
pub(super) fn axes() -> impl Iterator<Item = &'static str> + Clone {
    Axis::swept().map(|axis| axis.name)
}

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
    pub activity: Option<Activity>,
    /// Unknown for someone else's core, and in a file of an earlier release.
    pub ram_bits: Option<u64>,
    pub block_rams: Option<u64>,
}

#[derive(Debug, Clone, Deserialize)]
pub(crate) struct Row {
    pub input: String,
    pub status: u8,
    pub error: Option<String>,
    /// The one that `block_rams` is for.
    #[serde(default)]
    pub family: Family,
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
        static USUAL: LazyLock<Map<String, Value>> = LazyLock::new(|| Request::default().fields());
        for (axis, value) in axes().filter_map(|axis| Some((axis, USUAL.get(axis)?))) {
            json.as_object_mut().map(|fields| fields.entry(axis).or_insert_with(|| value.clone()));
        }
        let row = Self::deserialize(&json)?;
        Ok(Self { json, ..row })
    }

    pub fn axes(&self) -> Vec<&Value> {
        axes().map(|axis| &self.json[axis]).collect()
    }

    /// `None` for someone else's core. The axes name that on either side, and an encoder of theirs has no FIFO of ours.
    pub fn build(&self, side: Direction) -> Option<Build> {
        let is_theirs = !self.json["dut"].is_null() && self.json["fifo_depth"].is_null() == (side == Direction::Encode);
        Build::of_fields(&self.json, side).filter(|_| !is_theirs)
    }

    /// What the encoder and the decoder got. The axis `stride` has what was asked for.
    pub fn strides(&self) -> [u64; 2] {
        [&self.json["encoder_stride"], &self.json["decoder"]["stride"]].map(|stride| stride.as_u64().unwrap_or(1))
    }

    /// The choices on those of `axes` that apply: `lzw, hash, table_size 4096`.
    pub fn label(&self, axes: &[&str]) -> String {
        let word = |axis: &&str| Axis::label(axis, &self.json[axis]);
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
        Some(axes().filter(varies).collect::<Vec<_>>())
            .filter(|axes| !axes.is_empty())
            .unwrap_or_else(|| axes().take(2).collect())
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
