//! `lzwsim check`.

use super::bench_flags::{BenchFlags, WaveFlags};
use super::console::{self, Console, complete, json, prepare};
use super::cut_flags::{CutFlags, packet_size};
use super::dut_flags::DutFlags;
use super::format_flags::FormatFlags;
use super::hardware_flags::HardwareFlags;
use crate::coders::Request;
use crate::coders::container::Delimiter;
use crate::commands::check::{Check, Conclusion, Entry, Findings, SHRINK_TIME, Suite, Verdict, junit_xml};
use crate::commands::report::strides;
use crate::commands::shard::Shard;
use lzwsim_bench::backend::{BackendKind, Manners};
use lzwsim_bench::files::{files_under, read_text, refuse_clashes};
use lzwsim_bench::foreign::PortableBench;
use lzwsim_bench::interrupt;
use lzwsim_bench::report::{flag_name, folded, grouped};
use lzwsim_bench::run::Options;
use lzwsim_bench::tools::ABC;
use lzwsim_bench::{Error, Result};
use serde_json::json;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// The most missed bins that are printed. The JSON has all.
const MOST_MISSES: usize = 12;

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
    /// With --faults: the time for proving or killing each change to the logic that survives; 0 only lists them [default: 20, and 0 with files]
    #[arg(long, value_name = "SECONDS", requires = "faults")]
    proof_time: Option<u32>,
    /// The time for cutting the inputs that fail down to small ones
    #[arg(long, value_name = "SECONDS", env = "LZWSIM_SHRINK_TIME", default_value_t = SHRINK_TIME)]
    shrink_time: u32,
    /// Run only the built-in case with this name, or with this in its name
    #[arg(long, value_name = "NAME", conflicts_with = "inputs")]
    case: Option<String>,
    /// Check every kind of core: each coder, engine and stride. A format flag keeps to its coder
    #[arg(long, conflicts_with_all = ["dut", "inject", "faults", "merge", "HardwareFlags"])]
    all_builds: bool,
    /// After a pass, search for this long for input that fails, guided by coverage and from --seed
    #[arg(long, value_name = "SECONDS", conflicts_with_all = ["shard", "merge", "inject"], value_parser = clap::value_parser!(u32).range(1..))]
    fuzz: Option<u32>,
    /// Fail if a state, a transition, a corner case or a bin was not reached
    #[arg(long, conflicts_with = "dut")]
    require_coverage: bool,
    /// Run only the Kth of N parts of the cases and of the faults, counting from 1
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Run nothing: the inputs are the --json files of all shards, to be reported as one
    #[arg(long, requires = "inputs", conflicts_with_all = ["shard", "faults", "case", "packet_size", "dut", "trace", "FormatFlags", "HardwareFlags", "BenchFlags"])]
    merge: bool,
    /// With --dut, also try what a correct core need not support: null bytes, resets in mid-packet, damaged streams, a GIF with no opening CLEAR
    #[arg(long, requires = "dut")]
    strict: bool,
    /// With --dut, write the lines of its source that the check reached, as an lcov file
    #[arg(long, value_name = "FILE", requires = "dut")]
    line_coverage: Option<PathBuf>,
    /// With --dut, first write the stimulus, the expected streams and a self-checking Verilog bench, for any simulator
    #[arg(long, value_name = "DIR", requires = "dut", conflicts_with = "strict")]
    write_bench: Option<PathBuf>,
    /// Cut each file into packets of this size, and send them back to back
    #[arg(long, value_name = "BYTES", value_parser = packet_size, requires = "inputs")]
    packet_size: Option<u64>,
    /// Cut each input into packets as a link would have carried them; with `files`, it is a folder of them
    #[arg(long, value_name = "KIND", requires = "inputs", conflicts_with_all = ["packet_size", "merge"])]
    packets: Option<Delimiter>,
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
    /// This command line, narrowed to one file, or else to one built-in case. It writes no report, which would replace that of all cases.
    fn reproduce(&self, file: Option<&PathBuf>, case: &str, is_saved: bool) -> String {
        const LEFT_OUT: [&str; 9] = [
            "--shard",
            "--json",
            "--junit",
            "--line-coverage",
            "--case",
            "--fuzz",
            "--faults",
            "--proof-time",
            "--write-bench",
        ];
        let mut value_follows = false;
        let mut words = std::env::args_os().filter(|word| {
            let text = word.to_string_lossy();
            let is_value = std::mem::replace(&mut value_follows, LEFT_OUT.contains(&&*text));
            let flag = text.split_once('=').map_or(&*text, |(flag, _)| flag);
            // A saved case has its own build.
            let is_idle = flag == "--require-coverage" || (flag == "--all-builds" && is_saved);
            !is_value && !is_idle && !LEFT_OUT.contains(&flag) && !self.inputs.iter().any(|input| input == word)
        });
        // The file goes first, where no flag that takes a list can swallow it.
        let command: Vec<_> = words.by_ref().take(2).collect();
        let built_in = case.find("built-in: ").map(|start| vec!["--case".into(), case[start..].into()]);
        let narrowed = file.map(|file| vec![file.into()]).or(built_in).unwrap_or_default();
        console::shell_line(command.into_iter().chain(narrowed).chain(words))
    }

    /// Prints a verdict, with the command that repeats it if it is a mismatch.
    fn tell(&self, verdict: &mut Verdict, console: Console) -> Result<()> {
        if let Err(Error::Mismatch(mismatch)) = &mut verdict.result {
            let (shrunk, saved) =
                (mismatch.shrunk.as_ref().map(|it| &it.path), mismatch.saved.as_ref().map(|it| &it.path));
            let file = shrunk.or(saved).map(PathBuf::from);
            mismatch.reproduce =
                Some(self.reproduce(file.as_ref().or(verdict.file.as_ref()), &verdict.name, saved.is_some()));
        }
        interrupt::check()?;
        console.say(&Entry::of(verdict).lines())
    }
}

/// What a pass has covered. Files are not written to reach everything, so only the built-in stimulus has its misses listed.
fn coverage_lines(findings: &Findings) -> String {
    let (coverage, waived) = (&findings.coverage, findings.waived());
    let share = |(kind, points): (&str, &std::collections::BTreeMap<String, u64>)| {
        let [reached, waived] = [
            points.values().filter(|&&count| count > 0).count(),
            waived.keys().filter(|&&bin| points.contains_key(bin)).count(),
        ];
        let others = if waived > 0 { format!(" ({waived} more are waived)") } else { String::new() };
        format!("{} of {} {kind}{others}", grouped(reached as u64), grouped((points.len() - waived) as u64))
    };
    let shares = Vec::from_iter(coverage.kinds().into_iter().filter(|(_, points)| !points.is_empty()).map(share));
    let limits = [
        ("longest string", coverage.longest_string, "bytes"),
        ("largest packet", coverage.largest_packet, "bytes"),
        ("longest stall", coverage.longest_stall, "cycles"),
        ("longest gap", coverage.longest_gap, "cycles"),
    ];
    let limits = limits
        .into_iter()
        .filter(|(_, count, _)| *count > 0)
        .map(|(what, count, unit)| format!("{what} {} {unit}", grouped(count)));
    let lists_misses = findings.charter.is_built_in
        && findings.shard == Shard::WHOLE
        && findings.cases.iter().all(|(_, entry)| entry.status == 0);
    let missed = if lists_misses { findings.missed() } else { vec![] };
    let more = (missed.len() > MOST_MISSES)
        .then(|| format!("and {} more, which --json lists", grouped((missed.len() - MOST_MISSES) as u64)));
    let misses = missed.into_iter().take(MOST_MISSES).chain(&more).map(|point| folded("  missed  ", "    ", point));
    [folded("coverage: ", "  ", &shares.join(", ")), folded("  ", "  ", &Vec::from_iter(limits).join(", "))]
        .into_iter()
        .chain(misses)
        .collect()
}

fn set_up(args: &Args, files: &[PathBuf]) -> Result<Check> {
    if args.faults.is_some() && args.bench.backend != BackendKind::Compiled {
        return Err(Error::usage("--faults needs `--backend compiled`: no other back end lets the core be changed"));
    } else if args.write_bench.is_some() && !args.dut.wants_exact_output() {
        return Err(Error::usage(
            "--write-bench compares with the model's very bytes, so it cannot go with `--judge valid`",
        ));
    }
    let files = if args.packets == Some(Delimiter::Files) { &args.inputs } else { files };
    let manners = Manners {
        is_strict: args.strict,
        counts_lines: args.line_coverage.is_some(),
        may_keep_last_string: true,
        ..Manners::default()
    };
    let dut = args.dut.build(args.bench.backend, args.bench.fault_dir.as_deref(), manners)?;
    let (waves, is_varied) = (args.waves.options(), args.inputs.is_empty());
    let mut options = Options { waves, is_varied, parts_packets: true, ..args.bench.options() };
    if dut.is_some() {
        // That back end has built the module. Our core for the other direction needs only the fastest.
        options.backend = BackendKind::Compiled;
    }
    let is_encoding_chosen =
        args.format != FormatFlags { coder: args.format.coder, ..FormatFlags::default() } || dut.is_some();
    let encoding = CutFlags { packet_size: args.packet_size, packets: args.packets, ..CutFlags::default() }
        .encoding(&args.format)?;
    let mut suite = Suite::new(
        encoding,
        args.format.sizing(args.hardware.0).for_cut(&encoding),
        dut,
        options,
        args.bench.fault_dir.clone().unwrap_or_default(),
    );
    (suite.is_encoding_chosen, suite.faults, suite.case) =
        (is_encoding_chosen, args.faults.unwrap_or(0), args.case.clone());
    suite.shrink_time = Duration::from_secs(args.shrink_time.into());
    let has_prover = args.faults.is_some() && (args.proof_time.is_some() || files.is_empty());
    suite.proof_time =
        Some(Duration::from_secs(args.proof_time.unwrap_or(20).into())).filter(|time| has_prover && !time.is_zero());
    if let (Some(_), Err(error)) = (suite.proof_time, ABC.installed_name()) {
        if args.proof_time.is_some() {
            return Err(error);
        }
        console::warn(&format!("note: the faults that survive are only listed, since {error}"));
        suite.proof_time = None;
    }
    suite.watches_waived_bins(args.require_coverage);
    suite.validate()?;
    // Left to itself, the built-in stimulus has slots for the coders that take them.
    if args.inputs.is_empty()
        && (suite.is_encoding_chosen || !args.format.coder.unwrap_or_default().facts().has_lanes())
    {
        suite.hardware.suits(&suite.encoding)?;
    }
    // The built-in stimulus has slots of its own, and a file may have.
    console::note_idle_flags(Request { lanes: 1, ..suite.hardware }, &suite.cores());
    let shard = args.shard.unwrap_or(Shard::WHOLE);
    if args.all_builds {
        let coder = (args.format != FormatFlags::default()).then_some(suite.encoding.coder);
        return Check::of_all_builds(&suite, coder, files, shard);
    }
    Check::new(suite, files, shard)
}

fn say_coverage(console: Console, findings: &Findings) -> Result<()> {
    let has_any = findings.coverage.kinds().iter().any(|(_, points)| !points.is_empty());
    if has_any && findings.cases.iter().any(|(_, entry)| entry.status == 0) {
        console.say(&coverage_lines(findings))
    } else {
        Ok(())
    }
}

/// Runs the cases, and tells each as it ends. If they pass, any search and any campaign follow.
fn examine(args: &Args, check: &Check, files: &[PathBuf], console: Console) -> Result<Findings> {
    let (suite, shard) = (check.suite(), args.shard.unwrap_or(Shard::WHOLE));
    suite
        .dut
        .iter()
        .try_for_each(|dut| console.say(&format!("{} runs in {}", dut.name(), flag_name(&dut.backend()))))?;
    strides(&suite.cores()).iter().try_for_each(|line| console.say(line))?;
    if suite.options.waves.is_some() && check.own_cases() == 0 {
        console::warn("note: no trace is written: this shard has no case");
    }
    let progress = console::progress_bar(check.own_cases() as u64, "{pos} of {len} cases");
    let mut verdicts = check.run(|verdict| {
        // A console that cannot be written fails the summary below in the same way.
        let _ = progress.suspend(|| args.tell(verdict, console));
        progress.inc(1);
    });
    progress.finish_and_clear();
    interrupt::check()?;
    if let Some(seconds) = args.fuzz.filter(|_| verdicts.iter().all(|(_, verdict)| verdict.result.is_ok())) {
        let (progress, started) = (console::progress_bar(seconds.into(), "fuzzing: {pos} of {len} s"), Instant::now());
        let mut verdict = check
            .fuzz(files, Duration::from_secs(seconds.into()), || progress.set_position(started.elapsed().as_secs()));
        progress.finish_and_clear();
        args.tell(&mut verdict, console)?;
        verdicts.push((verdicts.len(), verdict));
    }

    let own = || verdicts.iter().filter(|(place, _)| shard.has(*place));
    let mut findings = Findings {
        shard,
        charter: check.charter(args.require_coverage),
        cases: own().map(|(place, verdict)| (*place, Entry::of(verdict))).collect(),
        coverage: check.bins(),
        faults: None,
        campaign_seconds: 0.0,
    };
    own().flat_map(|(_, verdict)| &verdict.result).for_each(|totals| findings.coverage.add(&totals.coverage));
    say_coverage(console, &findings)?;

    let has_passed = verdicts.iter().all(|(_, verdict)| verdict.result.is_ok())
        && findings.entries().iter().all(|entry| entry.status == 0);
    if has_passed && suite.faults > 0 {
        let started = Instant::now();
        let progress = console::progress_bar(check.fault_places().len() as u64, "{pos} of {len} faults");
        let faults = check.campaign(&verdicts, || progress.inc(1));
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
        let not_built = Some(findings.charter.not_built.join("; ")).filter(|kinds| !kinds.is_empty());
        not_built
            .iter()
            .try_for_each(|kinds| console.say(&folded("not built (--all-builds checks them): ", "  ", kinds)))?;
    }
    console.say(&format!("{} passed, {failed} failed", entries.len() - failed))?;
    // A disagreement outranks a file that cannot be read, and that one that is not valid.
    let status = entries.iter().filter(has_failed).map(|entry| entry.status).min();
    status
        .map_or(Ok(()), |status| Err(Error::with_status(status, format!("{failed} of {} cases failed", entries.len()))))
}

pub(super) fn run(args: &Args) -> Result<()> {
    let files = files_under(&args.inputs)?;
    let outputs = [&args.junit, &args.json, &args.line_coverage, &args.waves.vcd, &args.waves.fst];
    let bench = Vec::from_iter(args.write_bench.iter().flat_map(|folder| PortableBench::paths(folder)).map(Some));
    refuse_clashes(
        &[&files[..], &args.dut.files()?].concat(),
        outputs.into_iter().chain(&args.waves.views()).chain(&bench),
    )?;
    let (junit, json_file) = (prepare(&args.junit)?, prepare(&args.json)?);
    let lcov = prepare(&args.line_coverage)?;
    let console = Console::beside([&args.junit, &args.json, &args.line_coverage]);

    let check = match set_up(args, &files) {
        // A CI job then shows why its core never ran, and not the results of an earlier run.
        Err(error) if args.dut.is_given() && !matches!(error, Error::Interrupted) => {
            return complete(junit, || junit_xml("check", &[Entry::of_setup(&error)])).and(Err(error));
        }
        check => check?,
    };
    if let Some(folder) = &args.write_bench {
        let packets = grouped(check.write_bench(folder, &args.dut.project()?)? as u64);
        console.say(&format!(
            "wrote a bench of {packets} packets; {} has its commands",
            folder.join("README.md").display()
        ))?;
    }
    let findings = if args.merge { merge(args, &files, console) } else { examine(args, &check, &files, console) }?;
    let conclusion = findings.conclusion();
    complete(junit, || junit_xml("check", &conclusion.entries))?;
    // A core that ends its simulator leaves no counts, and that must not hide the verdict.
    let lines = complete(lcov, || check.suite().dut.iter().map(|dut| dut.line_coverage()).collect());
    let mut report = findings.json(&conclusion);
    if args.shard.is_some() {
        report["for_merge"] = json!(findings);
    }
    complete(json_file, || json(&report))?;
    say_the_rest(console, &findings, &conclusion).and(lines)
}
