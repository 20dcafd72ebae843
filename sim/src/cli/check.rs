//! `lzwsim check`.

use super::bench_flags::{BenchFlags, WaveFlags};
use super::console::{self, Console, complete, json, prepare};
use super::cut_flags::{CutFlags, packet_size};
use super::dut_flags::DutFlags;
use super::format_flags::{FormatFlags, HardwareFlags};
use crate::commands::check::{Rate, Suite, Tally, Verdict, junit_xml, left_out};
use crate::commands::report::{SCHEMA, strides};
use lzwsim_bench::backend::{BackendKind, Manners};
use lzwsim_bench::files::{files_under, refuse_clashes};
use lzwsim_bench::interrupt;
use lzwsim_bench::report::grouped;
use lzwsim_bench::run::{Coverage, Options};
use lzwsim_bench::{Error, Result};
use serde_json::json;
use std::path::PathBuf;
use std::time::Instant;

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("stand-in").args(["dut", "inject"])))]
pub(super) struct Args {
    /// Files and folders; with none, built-in directed and random stimulus
    inputs: Vec<PathBuf>,
    /// Write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write the verdicts as one JSON object
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// After a pass, test the checker: plant this many faults, one at a time, and count those it detects
    #[arg(long, value_name = "N", conflicts_with_all = ["dut", "inject"], value_parser = clap::value_parser!(u64).range(1..=10_000_000))]
    faults: Option<u64>,
    /// Fail if a state, a transition or a corner case was not reached
    #[arg(long, conflicts_with = "dut")]
    require_coverage: bool,
    /// With --dut, also try what a correct core need not support: null bytes, resets in mid-packet, damaged streams
    #[arg(long, requires = "dut")]
    strict: bool,
    /// With --dut, write the lines of its source that the check reached, as an lcov file
    #[arg(long, value_name = "FILE", requires = "dut")]
    line_coverage: Option<PathBuf>,
    /// Cut each file into packets of this size, each its own stream, and send them back to back
    #[arg(long, value_name = "BYTES", value_parser = packet_size, requires = "inputs")]
    packet_size: Option<u64>,
    #[command(flatten)]
    format: FormatFlags,
    #[command(flatten)]
    hardware: HardwareFlags,
    #[command(flatten)]
    bench: BenchFlags,
    #[command(flatten)]
    dut: DutFlags,
    #[command(flatten)]
    waves: WaveFlags,
}

impl Args {
    /// This command line, narrowed to one case's file.
    fn reproduce(&self, file: Option<&PathBuf>) -> String {
        let mut words = std::env::args_os().filter(|argument| !self.inputs.iter().any(|input| input == argument));
        // The file goes first, where no flag that takes a list can swallow it.
        let command: Vec<_> = words.by_ref().take(2).collect();
        console::shell_line(command.into_iter().chain(file.map(Into::into)).chain(words))
    }
}

fn line(verdict: &Verdict) -> String {
    match &verdict.result {
        Ok(totals) => {
            let rate = |(name, rate): (&str, Rate)| {
                rate.cycles_per_byte().map(|rate| format!("; {name} {rate:.3} cycles a byte"))
            };
            let rates: String =
                [("encoder", totals.encoder), ("decoder", totals.decoder)].into_iter().filter_map(rate).collect();
            let size = totals
                .size_against_model()
                .map(|size| format!("; {size:.4} times the model's size"))
                .unwrap_or_default();
            let notes: String = totals.notes.iter().map(|note| format!("\n  note: {note}")).collect();
            format!(
                "PASS  {} ({} runs, {} cycles{rates}{size}){notes}",
                verdict.name,
                totals.runs,
                grouped(totals.cycles)
            )
        }
        Err(error) => format!("FAIL  {}\n  {}", verdict.name, error.to_string().replace('\n', "\n  ")),
    }
}

fn case_json(verdict: &Verdict) -> serde_json::Value {
    let name = &verdict.name;
    match &verdict.result {
        Ok(totals) => json!({ "name": name, "status": 0, "runs": totals.runs, "cycles": totals.cycles,
            "encoder_cycles_per_byte": totals.encoder.cycles_per_byte(),
            "decoder_cycles_per_byte": totals.decoder.cycles_per_byte(),
            "size_against_model": totals.size_against_model(), "notes": totals.notes,
        }),
        Err(Error::Mismatch(mismatch)) => json!({ "name": name, "status": 1, "mismatch": mismatch }),
        Err(error) => json!({ "name": name, "status": error.status(), "error": error.to_string() }),
    }
}

/// Files are not written to reach everything, so only the built-in stimulus has its misses listed.
fn coverage_lines(coverage: &Coverage, lists_misses: bool) -> String {
    let share = |(kind, points): (&str, &std::collections::BTreeMap<String, u64>)| {
        format!("{} of {} {kind}", points.values().filter(|&&count| count > 0).count(), points.len())
    };
    let missed = coverage.missed().into_iter().filter(|_| lists_misses).map(|point| format!("\n  missed  {point}"));
    format!("coverage: {}{}", coverage.kinds().map(share).join(", "), missed.collect::<String>())
}

fn campaign(suite: &Suite, verdicts: &[Verdict]) -> Result<Tally> {
    let progress = console::progress_bar(suite.faults, "{pos} of {len} faults");
    let tally = suite.campaign(verdicts, || progress.inc(1));
    progress.finish_and_clear();
    tally
}

fn suite(args: &Args) -> Result<Suite> {
    if args.faults.is_some() && args.bench.backend != BackendKind::Compiled {
        return Err(Error::usage("--faults needs `--backend compiled`: no other back end lets the core be changed"));
    }
    let manners = Manners { is_strict: args.strict, counts_lines: args.line_coverage.is_some(), ..Manners::default() };
    let dut = args.dut.build(args.bench.backend, args.bench.fault_dir.as_deref(), manners)?;
    let mut options =
        Options { waves: args.waves.options(), is_varied: args.inputs.is_empty(), ..args.bench.options() };
    if dut.is_some() {
        // That back end has built the module. Our core for the other direction needs only the fastest.
        options.backend = BackendKind::Compiled;
    }
    let suite = Suite {
        encoding: CutFlags { packet_size: args.packet_size, ..CutFlags::default() }.encoding(&args.format)?,
        is_encoding_chosen: args.format != FormatFlags { coder: args.format.coder, ..FormatFlags::default() }
            || dut.is_some(),
        dut,
        hardware: args.hardware.hardware(),
        options,
        fault_folder: args.bench.fault_dir.clone().unwrap_or_default(),
        faults: args.faults.unwrap_or(0),
    };
    suite.validate()?;
    // Left to itself, the built-in stimulus has slots for the coders that take them.
    if args.inputs.is_empty()
        && (suite.is_encoding_chosen || !args.format.coder.unwrap_or_default().facts().has_lanes())
    {
        suite.hardware.suits(&suite.encoding.settings)?;
    }
    Ok(suite)
}

pub(super) fn run(args: &Args) -> Result<()> {
    let suite = suite(args)?;
    let files = files_under(&args.inputs)?;
    let outputs = [&args.junit, &args.json, &args.line_coverage, &args.waves.vcd, &args.waves.fst];
    refuse_clashes(&[&files[..], &args.dut.files()?].concat(), outputs.into_iter().chain(&args.waves.views()))?;
    let cases = suite.cases(files);
    let (junit, json_file) = (prepare(&args.junit)?, prepare(&args.json)?);
    let lcov = prepare(&args.line_coverage)?;
    let console = Console::beside([&args.junit, &args.json, &args.line_coverage]);

    strides(&suite.cores()).iter().try_for_each(|line| console.say(line))?;
    let progress = console::progress_bar(cases.len() as u64, "{pos} of {len} cases");
    let mut verdicts = suite.run(&cases, |verdict| {
        if let Err(Error::Mismatch(mismatch)) = &mut verdict.result {
            let shrunk = mismatch.shrunk.as_ref().map(|shrunk| PathBuf::from(&shrunk.path));
            mismatch.reproduce = Some(args.reproduce(shrunk.as_ref().or(verdict.file.as_ref())));
        }
        // A console that cannot be written fails the summary below in the same way.
        if interrupt::check().is_ok() {
            let _ = progress.suspend(|| console.say(&line(verdict)));
        }
        progress.inc(1);
    });
    progress.finish_and_clear();

    interrupt::check()?;

    let mut coverage = Coverage::default();
    verdicts.iter().flat_map(|verdict| &verdict.result).for_each(|totals| coverage.add(&totals.coverage));
    if !coverage.corner_cases.is_empty() {
        console.say(&coverage_lines(&coverage, args.inputs.is_empty()))?;
    }
    if args.require_coverage && verdicts.iter().all(|verdict| verdict.result.is_ok()) {
        verdicts.push(Verdict::on_coverage(&coverage));
    }
    let (started, has_passed) = (Instant::now(), verdicts.iter().all(|verdict| verdict.result.is_ok()));
    let faults = (has_passed && suite.faults > 0).then(|| campaign(&suite, &verdicts)).transpose()?;
    if let Some(tally) = &faults {
        console.say(&tally.to_string())?;
        verdicts.push(tally.verdict(started.elapsed()));
    }
    for verdict in verdicts.iter().skip(cases.len()).filter(|verdict| verdict.result.is_err()) {
        console.say(&line(verdict))?;
    }

    let failed = verdicts.iter().filter(|verdict| verdict.result.is_err()).count();
    let passed = verdicts.len() - failed;
    complete(junit, || junit_xml("check", &verdicts))?;
    complete(lcov, || suite.dut.iter().map(|dut| dut.line_coverage()).collect())?;
    let left_out = suite.dut.as_deref().map(left_out).unwrap_or_default();
    if !left_out.is_empty() && passed > 0 {
        console.say(&format!("left out: {}", left_out.join("; ")))?;
    }
    let cases: Vec<_> = verdicts.iter().map(case_json).collect();
    let mut report = json!({ "schema": SCHEMA, "passed": passed, "failed": failed, "cases": cases, "coverage": coverage, "faults": faults, "left_out": left_out });
    [report["encoder_stride"], report["decoder_stride"]] = suite.cores().map(|core| core.stride().into());
    report["coverage"]["missed"] = json!(coverage.missed());
    complete(json_file, || json(&report))?;
    console.say(&format!("{passed} passed, {failed} failed"))?;
    // A disagreement outranks a file that cannot be read, and that one that is not valid.
    let status = verdicts.iter().filter_map(|verdict| verdict.result.as_ref().err()).map(Error::status).min();
    status.map_or(Ok(()), |status| {
        Err(Error::with_status(status, format!("{failed} of {} cases failed", verdicts.len())))
    })
}
