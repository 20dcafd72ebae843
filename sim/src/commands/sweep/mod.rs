//! `lzwsim sweep`: files against a grid of settings. Each point is one line of JSON, a *row*.

mod baseline;
mod csv;
mod html;
mod rows;

pub(crate) use baseline::{Baseline, Point};
pub(crate) use csv::csv;
pub(crate) use html::html;
pub(crate) use rows::{Row, merge, parse_rows};

use crate::coders::Hardware;
use crate::coders::container::{Cut, Encoding};
use crate::commands::report::SCHEMA;
use crate::commands::shard::Shard;
use crate::commands::transcode::round_trip;
use indicatif::ProgressBar;
use lzwsim_bench::backend::Dut;
use lzwsim_bench::error::During;
use lzwsim_bench::files::Input;
use lzwsim_bench::run::{Options, Stalls};
use lzwsim_bench::{Direction, Error, Result};
use rayon::prelude::*;
use serde_json::{Map, Value, json};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, OnceLock};

/// One choice on every axis.
#[derive(Debug, Clone)]
pub(crate) struct Setup {
    /// The choices by name; an axis that does not apply is null.
    pub axes: Map<String, Value>,
    /// The reason, if the choices do not go together.
    pub encoding: std::result::Result<Encoding, String>,
    pub hardware: Hardware,
    pub stalls: Stalls,
    /// Someone else's core, in place of our encoder or our decoder.
    pub dut: Option<Arc<Dut>>,
}

/// The setups, and after them one with someone else's core for each that differs in more than our hardware.
pub(crate) fn with_dut(mut setups: Vec<Setup>, dut: &Arc<Dut>) -> Vec<Setup> {
    for mut setup in setups.clone() {
        setup.axes.insert("dut".to_owned(), dut.name().into());
        // Beside a decoder, our encoder still runs, so it keeps the first of its engines.
        let ours = ["engine", "fifo_depth", "stride", "line_rate"];
        let is_same = |other: &Setup| {
            setup.axes.iter().all(|(axis, value)| ours.contains(&&**axis) || other.axes.get(axis) == Some(value))
        };
        if !setups.iter().any(is_same) {
            setup.axes.extend(
                ours.map(|axis| (axis.to_owned(), Value::Null))
                    .into_iter()
                    .filter(|_| dut.direction == Direction::Encode),
            );
            setups.push(Setup { dut: Some(dut.clone()), ..setup });
        }
    }
    setups
}

impl Shard {
    /// Its points of the grid: the number of each, that of its file, and its setup.
    pub fn points(self, files: usize, setups: &[Setup]) -> impl Iterator<Item = (usize, usize, &Setup)> {
        let points = (0..files * setups.len()).filter(move |&point| self.has(point));
        points.map(|point| (point, point / setups.len(), &setups[point % setups.len()]))
    }
}

/// The size that a compressor makes of a file, if it is installed.
fn reference_size(path: &Path, program: &str, flags: &[&str]) -> Option<u64> {
    let file = std::fs::File::open(path).ok()?;
    let mut child =
        Command::new(program).args(flags).stdin(file).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    let size = std::io::copy(&mut child.stdout.take()?, &mut std::io::sink()).ok();
    // `compress` ends with 2 when the data does not shrink.
    child.wait().ok().filter(|status| matches!(status.code(), Some(0 | 2))).and(size)
}

/// Encodes and decodes a file. The row holds the encoder's report, with the decoder's inside it.
fn measure(path: &Path, setup: &Setup, options: &Options) -> Result<Value> {
    let encoding = setup.encoding.as_ref().map_err(Error::usage)?;
    let options = &Options { stalls: setup.stalls, ..options.clone() };
    let [mut row, decoder] = round_trip(&Input::open(path)?, encoding, setup.hardware, options, setup.dut.as_ref())?
        .map(|mut report| {
            // There may be a million, and `packets` sums them up.
            report.figures.streams.retain(|_| report.packets.is_none());
            let mut value = json!(report);
            value["timeline"] = json!(report.figures.timeline);
            value
        });
    row["decoder"] = decoder;
    // The axis of that name has what was asked for.
    row["encoder_stride"] = row["stride"].clone();
    Ok(row)
}

/// Runs a shard of the grid on all CPU cores. A point that fails gives a row that says why.
pub(crate) fn run(
    files: &[PathBuf],
    setups: &[Setup],
    shard: Shard,
    options: &Options,
    progress: &ProgressBar,
) -> Result<Vec<Row>> {
    let total = files.len() * setups.len();
    let points: Vec<_> = shard.points(files.len(), setups).collect();
    progress.set_length(points.len() as u64);
    let references: Vec<OnceLock<Value>> = files.iter().map(|_| OnceLock::new()).collect();
    // Jobs may keep the same files in different folders.
    let names: Vec<_> = files.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy()).collect();
    let description = json!([names, setups.iter().map(|setup| &setup.axes).collect::<Vec<_>>(), options.seed]);
    let grid = crc32fast::hash(description.to_string().as_bytes());
    let run_point = |&(point, file, setup): &(usize, usize, &Setup)| {
        let path = &files[file];
        let mut row = json!({ "schema": SCHEMA, "input": path.display().to_string() });
        let sizes = || json!({ "gzip": reference_size(path, "gzip", &["-9"]), "compress": reference_size(path, "compress", &["-c"]) });
        let result = measure(path, setup, options).map(|mut report| {
            // Those programs would be given the file whole, and as it is.
            if setup.encoding.as_ref().is_ok_and(|encoding| encoding.cut == Cut::Whole) {
                report["reference_bytes"] = references[file].get_or_init(sizes).clone();
            }
            report
        });
        let outcome = json!({ "status": result.as_ref().map_or_else(Error::status, |_| 0), "point": point, "points": total, "grid": grid });
        let body = result.unwrap_or_else(|error| json!({ "error": error.to_string() }));
        for part in [body.as_object(), Some(&setup.axes), outcome.as_object()] {
            part.into_iter().flatten().for_each(|(key, value)| row[key] = value.clone());
        }
        lzwsim_bench::interrupt::check()?;
        progress.inc(1);
        Row::new(row).during("read a row back")
    };
    points.par_iter().with_max_len(1).map(run_point).collect()
}
