//! `lzwsim check`.

use super::bench_flags::{BenchFlags, WaveFlags};
use super::console::{self, Console, complete, json, prepare};
use super::dut_flags::DutFlags;
use super::format_flags::{FormatFlags, HardwareFlags};
use crate::backend::BackendKind;
use crate::bench::Options;
use crate::check::{Rate, Suite, Verdict, junit_xml};
use crate::coder::{CoreSpec, Direction};
use crate::error::{Error, Result};
use crate::files::refuse_clashes;
use crate::report::{SCHEMA, grouped};
use serde_json::json;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Files and folders; with none, built-in directed and random stimulus
    inputs: Vec<PathBuf>,
    /// Write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write the verdicts as one JSON object
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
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
        let flags = std::env::args_os().filter(|argument| !self.inputs.iter().any(|input| input == argument));
        console::shell_line(flags.chain(file.map(Into::into)))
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
            format!("PASS  {} ({} runs, {} cycles{rates})", verdict.name, totals.runs, grouped(totals.cycles))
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
        }),
        Err(Error::Mismatch(mismatch)) => json!({ "name": name, "status": 1, "mismatch": mismatch }),
        Err(error) => json!({ "name": name, "status": error.status(), "error": error.to_string() }),
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    let dut = args.dut.build(args.bench.backend)?.map(Arc::new);
    let mut options = Options { waves: args.waves.options(), ..args.bench.options() };
    if dut.is_some() {
        // That back end has built the module. Our core for the other direction needs only the fastest.
        options.backend = BackendKind::Compiled;
    }
    let suite = Suite {
        encoding: args.format.encoding()?,
        is_encoding_chosen: args.format != FormatFlags { coder: args.format.coder, ..FormatFlags::default() }
            || dut.is_some(),
        dut,
        hardware: args.hardware.hardware(),
        options,
        fault_folder: args.bench.fault_dir.clone().unwrap_or_default(),
    };
    suite.validate(
        [Direction::Encode, Direction::Decode]
            .map(|way| CoreSpec::fitting(way, [&suite.encoding.settings], suite.hardware)),
    )?;
    refuse_clashes(&args.inputs, &[&args.junit, &args.json, &args.waves.vcd, &args.waves.fst])?;
    let cases = suite.cases(&args.inputs)?;
    let (junit, json_file) = (prepare(&args.junit)?, prepare(&args.json)?);
    let console = Console::beside([&args.junit, &args.json]);

    let progress = console::progress_bar(cases.len() as u64, "{pos} of {len} cases");
    let verdicts = suite.run(&cases, |verdict| {
        if let Err(Error::Mismatch(mismatch)) = &mut verdict.result {
            mismatch.reproduce = Some(args.reproduce(verdict.file.as_ref()));
        }
        // A console that cannot be written fails the summary below in the same way.
        let _ = progress.suspend(|| console.say(&line(verdict)));
        progress.inc(1);
    });
    progress.finish_and_clear();

    let failed = verdicts.iter().filter(|verdict| verdict.result.is_err()).count();
    let passed = verdicts.len() - failed;
    complete(junit, || junit_xml(&verdicts))?;
    let cases: Vec<_> = verdicts.iter().map(case_json).collect();
    complete(json_file, || json(&json!({ "schema": SCHEMA, "passed": passed, "failed": failed, "cases": cases })))?;
    console.say(&format!("{passed} passed, {failed} failed"))?;
    // A disagreement outranks a file that cannot be read, and that one that is not valid.
    verdicts.into_iter().filter_map(|verdict| verdict.result.err()).min_by_key(Error::status).map_or(Ok(()), Err)
}
