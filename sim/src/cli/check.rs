//! `lzwsim check`.

use super::bench_flags::{BenchFlags, WaveFlags};
use super::console::{self, Console, complete, json, prepare};
use super::cut_flags::{CutFlags, packet_size};
use super::dut_flags::DutFlags;
use super::format_flags::{FormatFlags, HardwareFlags};
use crate::commands::check::{Conclusion, Entry, Findings, Suite, fault_places, junit_xml};
use crate::commands::report::strides;
use crate::commands::shard::Shard;
use lzwsim_bench::backend::{BackendKind, Manners};
use lzwsim_bench::files::{files_under, read_text, refuse_clashes};
use lzwsim_bench::interrupt;
use lzwsim_bench::report::folded;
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
    /// Run only the Kth of N parts of the cases and of the faults, counting from 1
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Run nothing: the inputs are the --json files of all shards, to be reported as one
    #[arg(long, requires = "inputs", conflicts_with_all = ["shard", "faults", "packet_size", "dut", "trace", "FormatFlags", "HardwareFlags", "BenchFlags"])]
    merge: bool,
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
    /// This command line, narrowed to one case's file. It writes no report, which would replace that of all cases.
    fn reproduce(&self, file: Option<&PathBuf>) -> String {
        const LEFT_OUT: [&str; 4] = ["--shard", "--json", "--junit", "--line-coverage"];
        let mut value_follows = false;
        let mut words = std::env::args_os().filter(|word| {
            let text = word.to_string_lossy();
            let is_value = std::mem::replace(&mut value_follows, LEFT_OUT.contains(&&*text));
            let flag = text.split_once('=').map_or(&*text, |(flag, _)| flag);
            !is_value && !LEFT_OUT.contains(&flag) && !self.inputs.iter().any(|input| input == word)
        });
        // The file goes first, where no flag that takes a list can swallow it.
        let command: Vec<_> = words.by_ref().take(2).collect();
        console::shell_line(command.into_iter().chain(file.map(Into::into)).chain(words))
    }
}

/// Files are not written to reach everything, so only the built-in stimulus has its misses listed.
fn coverage_lines(coverage: &Coverage, lists_misses: bool) -> String {
    let share = |(kind, points): (&str, &std::collections::BTreeMap<String, u64>)| {
        format!("{} of {} {kind}", points.values().filter(|&&count| count > 0).count(), points.len())
    };
    let missed =
        coverage.missed().into_iter().filter(|_| lists_misses).map(|point| folded("  missed  ", "    ", point));
    folded("coverage: ", "  ", &coverage.kinds().map(share).join(", ")) + &missed.collect::<String>()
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
        shard: args.shard.unwrap_or(Shard::WHOLE),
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

fn say_coverage(console: Console, findings: &Findings) -> Result<()> {
    let lists_misses = findings.charter.is_built_in && findings.shard == Shard::WHOLE;
    let lines = (!findings.coverage.corner_cases.is_empty()).then(|| coverage_lines(&findings.coverage, lists_misses));
    lines.map_or(Ok(()), |lines| console.say(&lines))
}

/// Runs the cases, and tells each as it ends. If they pass, any campaign follows.
fn examine(args: &Args, suite: &Suite, files: Vec<PathBuf>, console: Console) -> Result<Findings> {
    let (cases, shard) = (suite.cases(files), suite.shard);
    strides(&suite.cores()).iter().try_for_each(|line| console.say(line))?;
    let own_cases = (0..cases.len()).filter(|&place| shard.has(place)).count();
    let progress = console::progress_bar(own_cases as u64, "{pos} of {len} cases");
    let verdicts = suite.run(&cases, |verdict| {
        if let Err(Error::Mismatch(mismatch)) = &mut verdict.result {
            let shrunk = mismatch.shrunk.as_ref().map(|shrunk| PathBuf::from(&shrunk.path));
            mismatch.reproduce = Some(args.reproduce(shrunk.as_ref().or(verdict.file.as_ref())));
        }
        // A console that cannot be written fails the summary below in the same way.
        if interrupt::check().is_ok() {
            let _ = progress.suspend(|| console.say(&Entry::of(verdict).lines()));
        }
        progress.inc(1);
    });
    progress.finish_and_clear();
    interrupt::check()?;

    let own = || verdicts.iter().filter(|(place, _)| shard.has(*place));
    let mut findings = Findings {
        shard,
        charter: suite.charter(&cases, args.require_coverage),
        cases: own().map(|(place, verdict)| (*place, Entry::of(verdict))).collect(),
        coverage: Coverage::default(),
        faults: None,
        campaign_seconds: 0.0,
    };
    own().flat_map(|(_, verdict)| &verdict.result).for_each(|totals| findings.coverage.add(&totals.coverage));
    say_coverage(console, &findings)?;

    let has_passed = verdicts.iter().all(|(_, verdict)| verdict.result.is_ok())
        && findings.entries().iter().all(|entry| entry.status == 0);
    if has_passed && suite.faults > 0 {
        let started = Instant::now();
        let progress = console::progress_bar(fault_places(suite).len() as u64, "{pos} of {len} faults");
        let faults = suite.campaign(&verdicts, || progress.inc(1));
        progress.finish_and_clear();
        (findings.faults, findings.campaign_seconds) = (Some(faults?), started.elapsed().as_secs_f64());
    }
    Ok(findings)
}

fn merge(args: &Args, files: &[PathBuf], console: Console) -> Result<Findings> {
    let read = |path: &PathBuf| {
        let name = path.display().to_string();
        Findings::parse(&name, &read_text(path)?).map(|findings| (name, findings))
    };
    let mut findings = Findings::merge(files.iter().map(read).collect::<Result<_>>()?)?;
    findings.charter.requires_coverage |= args.require_coverage;
    findings.cases.iter().try_for_each(|(_, entry)| console.say(&entry.lines()))?;
    say_coverage(console, &findings)?;
    Ok(findings)
}

/// Tells what has not been told yet. The result is that of the whole check.
fn say_the_rest(console: Console, findings: &Findings, Conclusion { entries, tally }: &Conclusion) -> Result<()> {
    tally.iter().try_for_each(|tally| console.say(&tally.to_string()))?;
    let has_failed = |entry: &&Entry| entry.status != 0;
    entries.iter().skip(findings.cases.len()).filter(has_failed).try_for_each(|entry| console.say(&entry.lines()))?;
    let failed = entries.iter().filter(has_failed).count();
    if failed < entries.len() {
        findings.charter.left_out.iter().try_for_each(|what| console.say(&format!("left out: {what}")))?;
    }
    console.say(&format!("{} passed, {failed} failed", entries.len() - failed))?;
    // A disagreement outranks a file that cannot be read, and that one that is not valid.
    let status = entries.iter().filter(has_failed).map(|entry| entry.status).min();
    status
        .map_or(Ok(()), |status| Err(Error::with_status(status, format!("{failed} of {} cases failed", entries.len()))))
}

pub(super) fn run(args: &Args) -> Result<()> {
    let suite = suite(args)?;
    let files = files_under(&args.inputs)?;
    let outputs = [&args.junit, &args.json, &args.line_coverage, &args.waves.vcd, &args.waves.fst];
    refuse_clashes(&[&files[..], &args.dut.files()?].concat(), outputs.into_iter().chain(&args.waves.views()))?;
    let (junit, json_file) = (prepare(&args.junit)?, prepare(&args.json)?);
    let lcov = prepare(&args.line_coverage)?;
    let console = Console::beside([&args.junit, &args.json, &args.line_coverage]);

    let findings = if args.merge { merge(args, &files, console) } else { examine(args, &suite, files, console) }?;
    let conclusion = findings.conclusion();
    complete(junit, || junit_xml("check", &conclusion.entries))?;
    complete(lcov, || suite.dut.iter().map(|dut| dut.line_coverage()).collect())?;
    let mut report = findings.json(&conclusion);
    if args.shard.is_some() {
        report["for_merge"] = json!(findings);
    }
    complete(json_file, || json(&report))?;
    say_the_rest(console, &findings, &conclusion)
}
