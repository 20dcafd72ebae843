//! `lzwsim equiv`.

use super::console::{self, Console, complete, json, prepare};
use super::verilog::BuildFlags;
use crate::commands::check::{Entry, junit_xml};
use crate::commands::equiv::{Comparison, Side, Standing, pairs};
use crate::commands::report::SCHEMA;
use lzwsim_bench::files::refuse_clashes;
use lzwsim_bench::report::flag_name;
use lzwsim_bench::tools::work_folder;
use lzwsim_bench::{Error, Result};
use rayon::prelude::*;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// A proof that has taken this long tells of each step.
const QUIET: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub(super) struct Args {
    /// A Verilog file, a .f list of them, or a folder such as `lzwsim verilog` writes
    old: PathBuf,
    /// The same [default: the RTL as it is now, built by the flags below]
    new: Option<PathBuf>,
    /// The module to compare [default: each that no other has in it]
    #[arg(long, value_name = "NAME")]
    top: Option<String>,
    /// Give up on a module after this long; it is then unproved
    #[arg(long, value_name = "SECONDS", default_value_t = 120, value_parser = clap::value_parser!(u32).range(1..))]
    time_limit: u32,
    /// Where the waves of a difference go [default: the current folder]
    #[arg(long, value_name = "DIR")]
    fault_dir: Option<PathBuf>,
    /// Write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write the verdicts as one JSON object
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    build: BuildFlags,
}

fn compare(args: &Args, sides: [&Side; 2], console: Console) -> Result<Vec<Comparison>> {
    let (started, limit) = (Instant::now(), Duration::from_secs(args.time_limit.into()));
    let compare = |projects: &[lzwsim_bench::backend::Project; 2]| {
        let progress = |step: &str| {
            if started.elapsed() > QUIET {
                console::warn(&format!("[{} s] {}: {step}", started.elapsed().as_secs(), projects[1].top));
            }
        };
        let comparison =
            Comparison::of(projects, sides[1], limit, &args.fault_dir.clone().unwrap_or_default(), &progress)?;
        console.say(&comparison.text()).map(|()| comparison)
    };
    pairs(sides, args.top.as_deref())?.par_iter().map(compare).collect()
}

pub(super) fn run(args: &Args) -> Result<()> {
    let (old, folder) = (Side::open(&args.old)?, work_folder()?);
    let new = match &args.new {
        Some(_) if args.build != BuildFlags::default() => {
            return Err(Error::usage(
                "the flags of a build go only with one side, in whose place they build the other",
            ));
        }
        Some(path) => Side::open(path)?,
        None => {
            let coder = flag_name(&args.build.format.coder.unwrap_or_default());
            Side::of_exports(
                &args
                    .build
                    .exports(old.prefix().filter(|name| lzwsim_kernel::is_identifier(name)).unwrap_or(&coder))?,
                folder.path(),
            )?
        }
    };
    let inputs = [old.files(), new.files(), std::slice::from_ref(&args.old), args.new.as_slice()].concat();
    refuse_clashes(&inputs, [&args.junit, &args.json])?;
    let (junit, json_file) = (prepare(&args.junit)?, prepare(&args.json)?);
    let comparisons = match compare(args, [&old, &new], Console::beside([&args.junit, &args.json])) {
        Err(error) if !matches!(error, Error::Interrupted) => {
            return complete(junit, || junit_xml("equiv", &[Entry::of_setup(&error)])).and(Err(error));
        }
        comparisons => comparisons?,
    };
    let verdict = comparisons.iter().map(|comparison| comparison.verdict).max().unwrap_or(Standing::Unproved);
    complete(junit, || junit_xml("equiv", &Vec::from_iter(comparisons.iter().map(Comparison::entry))))?;
    complete(json_file, || json(&serde_json::json!({ "schema": SCHEMA, "verdict": verdict, "modules": comparisons })))?;
    match verdict {
        Standing::Equivalent => Ok(()),
        Standing::Unproved => Err(Error::Failed("the two sides are not proved equivalent".to_owned())),
        Standing::Different => Err(Error::Failed("the two sides are different".to_owned())),
    }
}
