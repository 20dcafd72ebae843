//! `lzwsim sweep`: files against a grid of settings. Each point is one line of JSON, a *row*.

mod baseline;
mod csv;
mod html;
mod references;
mod rows;

pub(crate) use baseline::{Baseline, Point};
pub(crate) use csv::csv;
pub(crate) use html::{Wish, html, recommendations};
pub(crate) use rows::{Row, merge, parse_rows};

use crate::coders::container::{Cut, Encoding};
use crate::coders::{Axis, Build, Request};
use crate::commands::report::{Report, SCHEMA};
use crate::commands::shard::Shard;
use crate::commands::synth::Family;
use crate::commands::transcode::round_trip;
use indicatif::ProgressBar;
use lzwsim_bench::backend::Dut;
use lzwsim_bench::error::During;
use lzwsim_bench::files::name_of;
use lzwsim_bench::report::Streams;
use lzwsim_bench::run::{Options, Prepared, Stalls};
use lzwsim_bench::{Direction, Error, Result};
use lzwsim_kernel::RamSize;
use rayon::prelude::*;
use serde_json::{Map, Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// One choice on every axis.
#[derive(Debug, Clone)]
pub(crate) struct Setup {
    /// The choices by name; an axis that does not apply is null.
    pub axes: Map<String, Value>,
    /// The reason, if the choices do not go together.
    pub encoding: std::result::Result<Encoding, String>,
    pub hardware: Request,
    pub stalls: Stalls,
    /// Someone else's core, in place of our encoder or our decoder.
    pub dut: Option<Arc<Dut>>,
}

/// The setups, and after them one with someone else's core for each that differs in more than our hardware.
pub(crate) fn with_dut(mut setups: Vec<Setup>, dut: &Arc<Dut>) -> Vec<Setup> {
    for mut setup in setups.clone() {
        setup.axes.insert("dut".to_owned(), dut.name().into());
        // Beside a decoder, our encoder still runs, so it keeps the first of its engines.
        let ours = Axis::swept().filter(|axis| axis.flag.as_ref().is_some_and(|flag| flag.is_ours));
        let ours = Vec::from_iter(ours.map(|axis| axis.name));
        let is_same = |other: &Setup| {
            setup.axes.iter().all(|(axis, value)| ours.contains(&&**axis) || other.axes.get(axis) == Some(value))
        };
        if !setups.iter().any(is_same) {
            setup.axes.extend(
                ours.iter().map(|&axis| (axis.to_owned(), Value::Null)).filter(|_| dut.direction == Direction::Encode),
            );
            setups.push(Setup { dut: Some(dut.clone()), ..setup });
        }
    }
    setups
}

/// The names of the hardware flags that change no core of any setup.
pub(crate) fn idle_flags(setups: &[Setup]) -> Vec<&'static str> {
    let (mut idle, mut used) = (BTreeSet::new(), BTreeSet::new());
    for (setup, encoding) in setups.iter().filter_map(|setup| Some((setup, setup.encoding.as_ref().ok()?))) {
        let build = |way| Build::resolve(encoding.coder, way, [&encoding.settings], setup.hardware);
        let here = setup.hardware.idle_flags(&[Direction::Encode, Direction::Decode].map(build));
        used.extend(setup.hardware.given().into_iter().map(|(_, flag, _)| flag).filter(|flag| !here.contains(flag)));
        idle.extend(here);
    }
    idle.difference(&used).copied().collect()
}

impl Shard {
    /// Its points of the grid: the number of each, that of its file, and its setup.
    pub fn points(self, files: usize, setups: &[Setup]) -> impl Iterator<Item = (usize, usize, &Setup)> {
        let points = (0..files * setups.len()).filter(move |&point| self.has(point));
        points.map(|point| (point, point / setups.len(), &setups[point % setups.len()]))
    }
}

/// Encodes and decodes a file. The row holds the encoder's report, with the decoder's inside it.
fn measure(path: &Path, setup: &Setup, options: &Options, family: Family) -> Result<Value> {
    let encoding = setup.encoding.as_ref().map_err(Error::usage)?;
    let options = &Options { stalls: setup.stalls, ..options.clone() };
    let fields = |mut report: Report| {
        // There may be a million, and `packets` sums them up.
        if report.packets.is_some() {
            report.figures.streams = Streams::default();
        }
        let mut value = json!(report);
        value["timeline"] = json!(report.figures.timeline);
        let ours = report.figures.dut.is_none().then(|| Prepared::of_core(&report.build)).transpose()?;
        let rams = ours.as_ref().map(|prepared| prepared.circuit.rams()).transpose()?;
        value["ram_bits"] = rams.map(|rams| rams.iter().map(RamSize::total_bits).sum::<u64>()).into();
        value["block_rams"] = rams.map(|rams| family.block_rams(rams)).into();
        Ok::<_, Error>(value)
    };
    let input = encoding.open(&[path.to_owned()])?;
    let [encoder, decoder] = round_trip(&input, encoding, setup.hardware, options, setup.dut.as_ref())?;
    let mut row = fields(encoder)?;
    row["decoder"] = fields(decoder)?;
    // The axis of that name has what was asked for.
    row["encoder_stride"] = row["stride"].clone();
    Ok(row)
}

/// Runs a shard of the grid on all CPU cores. A point that fails gives a row that says why.
pub(crate) fn run(
    files: &[PathBuf],
    setups: &[Setup],
    shard: Shard,
    (options, family): (&Options, Family),
    progress: &ProgressBar,
) -> Result<Vec<Row>> {
    let total = files.len() * setups.len();
    let mut points: Vec<_> = shard.points(files.len(), setups).collect();
    // One setup after another, so that each file finds its cores built.
    points.sort_by_key(|(point, ..)| point % setups.len());
    progress.set_length(points.len() as u64);
    // Jobs may keep the same files in different folders.
    let names: Vec<_> = files.iter().map(|path| name_of(path.file_name().unwrap_or_default().as_ref())).collect();
    let axes = Vec::from_iter(setups.iter().map(|setup| &setup.axes));
    let description = json!([names, axes, options.seed, options.counts_activity, family]);
    let grid = crc32fast::hash(description.to_string().as_bytes());

    // The other programs would be given a file whole, and as it is.
    let is_whole = |setup: &Setup| setup.encoding.as_ref().is_ok_and(|encoding| encoding.cut == Cut::Whole);
    let whole = BTreeSet::from_iter(points.iter().filter(|(.., setup)| is_whole(setup)).map(|&(_, file, _)| file));
    let run_point = |&(_, file, setup): &(usize, usize, &Setup)| {
        let result = measure(&files[file], setup, options, family);
        progress.inc(1);
        lzwsim_bench::interrupt::check().map(|()| result)
    };
    let (results, references) = rayon::join(
        || points.par_iter().with_max_len(1).map(run_point).collect::<Result<Vec<_>>>(),
        || references::of(&Vec::from_iter(whole.iter().map(|&file| files[file].as_path()))),
    );
    let references = BTreeMap::from_iter(whole.into_iter().zip(references));

    let row = |((point, file, setup), result): ((usize, usize, &Setup), Result<Value>)| {
        let mut row = json!({ "schema": SCHEMA, "input": name_of(&files[file]) });
        let status = result.as_ref().map_or_else(Error::status, |_| 0);
        let mut body = result.unwrap_or_else(|error| json!({ "error": error.to_string() }));
        if status == 0 && is_whole(setup) {
            body["reference_bytes"] = references[&file].clone();
        }
        let outcome = json!({ "family": family, "status": status, "point": point, "points": total, "grid": grid });
        for part in [body, setup.axes.clone().into(), outcome] {
            if let (Some(row), Value::Object(part)) = (row.as_object_mut(), part) {
                row.extend(part);
            }
        }
        Row::new(row).during("read a row back")
    };
    let mut finished = Vec::from_iter(points.into_iter().zip(results?));
    finished.sort_by_key(|((point, ..), _)| *point);
    finished.into_iter().map(row).collect()
}
