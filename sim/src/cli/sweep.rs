//! `lzwsim sweep`.

use super::bench_flags::megahertz;
use super::console::{self, Console, complete, json, prepare};
use super::grid_flags::GridFlags;
use crate::commands::sweep::{self, Row, Shard, parse_rows};
use crate::commands::synth::Synthesis;
use lzwsim_bench::backend::BackendKind;
use lzwsim_bench::files::{files_under, is_standard_stream, read_text, refuse_clashes};
use lzwsim_bench::run::Options;
use lzwsim_bench::{Error, Result};
use std::path::{Path, PathBuf};

fn percentage(text: &str) -> std::result::Result<f64, String> {
    text.trim_end_matches('%')
        .parse()
        .ok()
        .filter(|value| *value >= 0.0)
        .ok_or_else(|| "give a percentage of 0 or more".to_owned())
}

#[derive(clap::Args)]
pub(super) struct Args {
    /// Files and folders
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// Write one JSON object a line, one for each point
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write the main figures as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write one self-contained page of charts
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// A --json file of `synth`, for the charts of MB/s against area; give it once for each
    #[arg(long, value_name = "FILE", requires = "html")]
    synth: Vec<PathBuf>,
    /// Run only the Kth of N parts of the grid, counting from 1
    #[arg(long, value_name = "K/N", default_value = "1/1")]
    shard: Shard,
    /// Run nothing: the inputs are the --json files of all shards, to be reported as one
    #[arg(long, conflicts_with_all = ["shard", "GridFlags"])]
    merge: bool,
    /// Fail if cycles or size got worse than in this --json file of an earlier sweep
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// By how much they may get worse
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = percentage, requires = "baseline")]
    tolerance: f64,
    /// What clocks the RTL
    #[arg(long, value_enum, default_value_t)]
    backend: BackendKind,
    /// Clock the RTL without the golden model
    #[arg(long)]
    no_check: bool,
    /// Seeds the stalls
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The clock rate, for MB/s
    #[arg(long, value_name = "MHZ", default_value_t = 100.0, value_parser = megahertz)]
    clock_mhz: f64,
    #[command(flatten)]
    grid: GridFlags,
}

fn read_rows(path: &Path) -> Result<Vec<Row>> {
    parse_rows(&path.display().to_string(), &read_text(path)?)
}

fn read_synthesis(path: &Path) -> Result<Synthesis> {
    let name = path.display();
    let synthesis: Synthesis = serde_json::from_str(&read_text(path)?)
        .map_err(|cause| Error::usage(format!("{name} is not the --json file of `synth`: {cause}")))?;
    if synthesis.encoder.as_ref().is_none_or(|encoder| encoder.fmax_mhz.is_none()) {
        console::warn(&format!("note: {name} has no clock rate for an encoder, so the charts leave it out"));
    }
    Ok(synthesis)
}

impl Args {
    fn rows(&self, files: &[PathBuf]) -> Result<Vec<Row>> {
        if self.merge {
            return sweep::merge(files.iter().map(|path| read_rows(path)).collect::<Result<Vec<_>>>()?.concat());
        } else if files.iter().any(|path| is_standard_stream(path) || (path.exists() && !path.is_file())) {
            return Err(Error::usage("a sweep reads each input many times, so it needs files, not pipes"));
        }
        let options = Options {
            backend: self.backend,
            check: !self.no_check,
            seed: self.seed,
            clock_mhz: self.clock_mhz,
            ..Options::default()
        };
        let progress = console::progress_bar(0, "{pos} of {len} points");
        let rows = sweep::run(files, &self.grid.setups(), self.shard, &options, &progress);
        progress.finish_and_clear();
        rows
    }
}

fn summary(rows: &[Row]) -> String {
    let axes = Row::varying(rows.iter());
    let line = |row: &Row| {
        let figure = |pointer| {
            row.json
                .pointer(pointer)
                .and_then(|value| value.as_f64())
                .map_or("-".to_owned(), |value| format!("{value:.3}"))
        };
        let [ratio, encoder, decoder] = ["/ratio", "/cycles_per_byte", "/decoder/cycles_per_byte"].map(figure);
        let failure = row.error.as_ref().map(|error| format!("  FAILED: {error}")).unwrap_or_default();
        format!("{ratio:>6} {encoder:>9} {decoder:>9}  {} ({}){failure}\n", row.input, row.label(&axes))
    };
    format!("           cycles a byte\n ratio   encoder   decoder\n{}", rows.iter().map(line).collect::<String>())
}

pub(super) fn run(args: &Args) -> Result<()> {
    let (files, outputs) = (files_under(&args.inputs)?, [&args.json, &args.csv, &args.html]);
    refuse_clashes(&[&files[..], args.baseline.as_slice(), &args.synth].concat(), outputs)?;
    let baseline = args.baseline.as_deref().map(read_rows).transpose()?;
    let syntheses = args.synth.iter().map(|path| read_synthesis(path)).collect::<Result<Vec<_>>>()?;
    let (json_file, csv_file, html_file) = (prepare(&args.json)?, prepare(&args.csv)?, prepare(&args.html)?);

    let rows = args.rows(&files)?;
    complete(json_file, || rows.iter().map(|row| json(&row.json)).collect())?;
    complete(csv_file, || sweep::csv(&rows))?;
    complete(html_file, || sweep::html(&rows, &syntheses))?;
    let console = Console::beside(outputs);
    console.say(&summary(&rows))?;

    if let Some(baseline) = baseline {
        let (compared, worse) = sweep::regressions(&rows, &baseline, args.tolerance)?;
        console.say(&format!("{compared} of {} points are in the baseline", rows.len()))?;
        if !worse.is_empty() {
            return Err(Error::Failed(format!(
                "worse than the baseline by more than {}%:\n  {}",
                args.tolerance,
                worse.join("\n  ")
            )));
        }
    }
    let failures = rows.iter().map(|row| row.status).filter(|&status| status != 0);
    let message = format!("{} of {} points failed", failures.clone().count(), rows.len());
    match failures.min() {
        None => Ok(()),
        Some(1) => Err(Error::Failed(message)),
        Some(3) => Err(Error::Invalid(message)),
        Some(_) => Err(Error::Usage(message)),
    }
}
