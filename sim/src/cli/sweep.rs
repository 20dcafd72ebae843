//! `lzwsim sweep`.

use super::bench_flags::rate;
use super::console::{self, Console, complete, json, prepare};
use super::dut_flags::DutFlags;
use super::grid_flags::GridFlags;
use super::hardware_flags::HardwareGrid;
use crate::coders::container::Delimiter;
use crate::commands::check::{Entry, Totals, Verdict, junit_xml};
use crate::commands::shard::Shard;
use crate::commands::sweep::{self, Baseline, Point, Row, Setup, Wish, parse_rows};
use crate::commands::synth::{Family, Synthesis};
use lzwsim_bench::backend::{BackendKind, Manners};
use lzwsim_bench::files::{files_under, is_standard_stream, name_of, read_text, refuse_clashes};
use lzwsim_bench::report::folded;
use lzwsim_bench::run::Options;
use lzwsim_bench::{Error, Result};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

fn percentage(text: &str) -> std::result::Result<f64, String> {
    text.trim_end_matches('%')
        .parse()
        .ok()
        .filter(|value| *value >= 0.0)
        .ok_or_else(|| "give a percentage of 0 or more".to_owned())
}

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("reader").multiple(true)))]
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
    /// Write one self-contained page of tables and charts
    #[arg(long, value_name = "FILE", group = "reader")]
    html: Option<PathBuf>,
    /// Write each point as a JUnit case, which fails if the point does or is worse than its baseline
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// A --json file of `synth`, which gives the page a design's area and clock rate; give it once for each
    #[arg(long, value_name = "FILE", requires = "reader")]
    synth: Vec<PathBuf>,
    /// The FPGA family for which block RAMs are estimated
    #[arg(long, value_enum, default_value_t, conflicts_with = "merge")]
    family: Family,
    /// Recommend only designs whose cores each have at most this many block RAMs [default: the family's largest part]
    #[arg(long, value_name = "N")]
    max_block_rams: Option<u64>,
    /// Name the smallest design that reaches this many MB/s, at --clock-mhz or at its placed clock rate
    #[arg(long, value_name = "MB/S", value_parser = rate, group = "reader")]
    min_rate: Option<f64>,
    /// Count the RAM bits read and written and the register bits that toggle, to rank designs by likely power
    #[arg(long, conflicts_with = "merge")]
    activity: bool,
    /// Run only the Kth of N parts of the grid, counting from 1
    #[arg(long, value_name = "K/N", default_value = "1/1")]
    shard: Shard,
    /// Run nothing: the inputs are the --json files of all shards, to be reported as one
    #[arg(long, conflicts_with_all = ["shard", "GridFlags", "dut"])]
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
    /// The clock rate to assume for MB/s
    #[arg(long, value_name = "MHZ", default_value_t = 100.0, value_parser = rate)]
    clock_mhz: f64,
    #[command(flatten)]
    grid: GridFlags,
    #[command(flatten)]
    hardware: HardwareGrid,
    #[command(flatten)]
    dut: DutFlags,
}

fn read_rows(path: &Path) -> Result<Vec<Row>> {
    parse_rows(&path.display().to_string(), &read_text(path)?)
}

fn read_synthesis(path: &Path) -> Result<Synthesis> {
    let name = path.display();
    let synthesis: Synthesis = serde_json::from_str(&read_text(path)?)
        .map_err(|cause| Error::usage(format!("{name} is not the --json file of `synth`: {cause}")))?;
    if synthesis.encoder.iter().chain(&synthesis.decoder).all(|core| core.fmax_mhz.is_none()) {
        console::warn(&format!("note: {name} has no clock rate, so the charts leave it out"));
    }
    Ok(synthesis)
}

/// The size of each file, or 0 if it cannot be read.
fn sizes<'a>(names: &'a [String], files: &[PathBuf]) -> BTreeMap<&'a str, u64> {
    let size = |path: &PathBuf| path.metadata().map_or(0, |metadata| metadata.len());
    names.iter().map(String::as_str).zip(files.iter().map(size)).collect()
}

/// The rows of all shards, and the baseline for them.
fn merge(files: &[PathBuf], old: Option<&[Row]>) -> Result<(Vec<Row>, Option<Baseline>)> {
    let rows = sweep::merge(files.iter().map(|path| read_rows(path)).collect::<Result<Vec<_>>>()?.concat())?;
    let passed = || rows.iter().filter(|row| row.status == 0);
    let sizes = passed().map(|row| (row.input.as_str(), row.encoder.bytes_in)).collect();
    let points: Vec<_> = passed().map(|row| Point { input: row.input.clone(), settings: row.json.clone() }).collect();
    let baseline = old.map(|old| Baseline::new(old, &sizes, &points)).transpose()?;
    Ok((rows, baseline))
}

impl Args {
    /// Runs this shard, once it is sure that any baseline has a point of it.
    fn measure(&self, files: &[PathBuf], old: Option<&[Row]>) -> Result<(Vec<Row>, Option<Baseline>)> {
        let files = if self.grid.packets.contains(&Delimiter::Files) { &self.inputs } else { files };
        if files.iter().any(|path| is_standard_stream(path) || (path.exists() && !path.is_file() && !path.is_dir())) {
            return Err(Error::usage("a sweep reads each input many times, so it needs files, not pipes"));
        }
        let dut = self.dut.build(self.backend, None, Manners::default())?;
        let setups = dut.iter().fold(self.grid.setups(&self.hardware), sweep::with_dut);
        for flag in sweep::idle_flags(&setups) {
            console::warn(&format!("note: --{flag} changes no point here; `encode --help` says what it goes with"));
        }
        let names: Vec<String> = files.iter().map(|path| name_of(path)).collect();
        let point = |(_, file, setup): (_, usize, &Setup)| {
            let settings = setup.axes.clone().into_iter().chain([("seed".to_owned(), self.seed.into())]);
            Point { input: names[file].clone(), settings: settings.collect() }
        };
        let points: Vec<_> = self.shard.points(files.len(), &setups).map(point).collect();
        let baseline = old.map(|old| Baseline::new(old, &sizes(&names, files), &points)).transpose()?;

        let options = Options {
            // With someone else's core, that back end is for it alone.
            backend: if dut.is_some() { BackendKind::Compiled } else { self.backend },
            check: !self.no_check,
            seed: self.seed,
            clock_mhz: self.clock_mhz,
            counts_activity: self.activity,
            ..Options::default()
        };
        let progress = console::progress_bar(0, "{pos} of {len} points");
        let rows = sweep::run(files, &setups, self.shard, (&options, self.family), &progress);
        progress.finish_and_clear();
        Ok((rows?, baseline))
    }
}

fn summary(rows: &[Row], budget: Option<u64>) -> String {
    let axes = Row::varying(rows.iter());
    let line = |row: &Row| {
        let figure = |pointer| {
            row.json
                .pointer(pointer)
                .and_then(|value| value.as_f64())
                .map_or("-".to_owned(), |value| format!("{value:.3}"))
        };
        let [ratio, encoder, decoder] = ["/ratio", "/cycles_per_byte", "/decoder/cycles_per_byte"].map(figure);
        let blocks = [&row.encoder, &row.decoder].map(|core| core.block_rams);
        let misfit =
            if budget.is_some() && blocks.iter().any(|&blocks| blocks > budget) { ": does not fit" } else { "" };
        let blocks = blocks.map(|count| count.map_or("-".to_owned(), |count| count.to_string())).join(", ");
        let (figures, label) = (format!("{ratio:>6} {encoder:>9} {decoder:>9} {blocks:>11}  "), row.label(&axes));
        let indent = " ".repeat(figures.len() + 2);
        let failure = row.error.iter().map(|error| folded("  FAILED: ", "    ", error));
        let strides = match (row.json["stride"].as_u64(), row.strides()) {
            (Some(asked), [encoder, decoder]) if row.status == 0 && asked != encoder.min(decoder) => {
                format!(": encoder stride {encoder}, decoder stride {decoder}")
            }
            _ => String::new(),
        };
        let label = if label.is_empty() { label } else { format!(" ({label})") };
        folded(&figures, &indent, &format!("{}{label}{strides}{misfit}", row.input)) + &failure.collect::<String>()
    };
    let head = "           cycles a byte     estimated\n ratio   encoder   decoder  block RAMs";
    format!("{head}\n{}", rows.iter().map(line).collect::<String>())
}

/// `worse` has the lines of the points that are worse than their baseline.
fn verdicts(rows: &[Row], worse: &[(usize, String)]) -> Vec<Entry> {
    let axes = Row::varying(rows.iter());
    let verdict = |(index, row): (usize, &Row)| {
        let lines: Vec<&str> = worse.iter().filter(|(at, _)| *at == index).map(|(_, line)| line.as_str()).collect();
        let result = match &row.error {
            Some(error) => Err(Error::with_status(row.status, error.clone())),
            None if !lines.is_empty() => Err(Error::Failed(lines.join("\n"))),
            None => Ok(Totals::default()),
        };
        let time = Duration::try_from_secs_f64(row.json["sim_seconds"].as_f64().unwrap_or(0.0)).unwrap_or_default();
        Entry::of(&Verdict { name: format!("{} ({})", row.input, row.label(&axes)), file: None, time, result })
    };
    rows.iter().enumerate().map(verdict).collect()
}

pub(super) fn run(args: &Args) -> Result<()> {
    let (files, outputs) = (files_under(&args.inputs)?, [&args.json, &args.csv, &args.html, &args.junit]);
    refuse_clashes(&[&files[..], args.baseline.as_slice(), &args.synth, &args.dut.files()?].concat(), outputs)?;
    let old = args.baseline.as_deref().map(read_rows).transpose()?;
    let syntheses = args.synth.iter().map(|path| read_synthesis(path)).collect::<Result<Vec<_>>>()?;
    let (json_file, csv_file, html_file) = (prepare(&args.json)?, prepare(&args.csv)?, prepare(&args.html)?);
    let junit = prepare(&args.junit)?;

    let (rows, baseline) =
        match if args.merge { merge(&files, old.as_deref()) } else { args.measure(&files, old.as_deref()) } {
            Err(error) if args.dut.is_given() && !matches!(error, Error::Interrupted) => {
                return complete(junit, || junit_xml("sweep", &[Entry::of_setup(&error)])).and(Err(error));
            }
            result => result?,
        };
    let wish = Wish { max_block_rams: args.max_block_rams, mb_per_second: args.min_rate };
    complete(json_file, || rows.iter().map(|row| json(&row.json)).collect())?;
    complete(csv_file, || sweep::csv(&rows))?;
    complete(html_file, || {
        let command = console::shell_line(["lzwsim".into()].into_iter().chain(std::env::args_os().skip(1)));
        sweep::html(&rows, &syntheses, wish, &command)
    })?;
    let console = Console::beside(outputs);
    console.say(&summary(&rows, args.max_block_rams))?;
    if args.min_rate.is_some() {
        sweep::recommendations(&rows, &syntheses, wish)
            .iter()
            .try_for_each(|text| console.say(&folded("", "  ", text)))?;
    }

    let mut worse = vec![];
    if let Some(baseline) = baseline {
        baseline.resized(&rows).iter().try_for_each(|line| console.say(&folded("note: ", "  ", line)))?;
        let compared;
        (compared, worse) = baseline.regressions(&rows, args.tolerance);
        console.say(&format!("{compared} of {} points are in the baseline", rows.len()))?;
    }
    complete(junit, || junit_xml("sweep", &verdicts(&rows, &worse)))?;
    if !worse.is_empty() {
        let lines: String = worse.iter().map(|(_, line)| format!("\n  {line}")).collect();
        return Err(Error::Failed(format!("worse than the baseline by more than {}%:{lines}", args.tolerance)));
    }
    let failures = rows.iter().map(|row| row.status).filter(|&status| status != 0);
    let message = format!("{} of {} points failed", failures.clone().count(), rows.len());
    failures.min().map_or(Ok(()), |status| Err(Error::with_status(status, message)))
}
