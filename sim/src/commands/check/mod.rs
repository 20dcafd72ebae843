//! `lzwsim check`: both directions, with and without stalls, on files or on built-in stimulus.

mod builds;
mod campaign;
mod entry;
mod exhaustive;
mod files;
mod findings;
mod foreign;
mod fuzz;
mod goals;
mod junit;
mod link;
mod packets;
mod reach;
mod runner;
mod saved;
mod sequences;
mod shrink;
mod stimulus;
mod suite;
mod survivors;
mod tally;
mod traffic;
mod verdict;

pub(crate) use entry::Entry;
pub(crate) use findings::{Charter, Conclusion, Findings};
pub(crate) use junit::junit_xml;
pub(crate) use stimulus::testbench_packets;
pub(crate) use suite::{SHRINK_TIME, Suite};
pub(crate) use tally::Tally;
pub(crate) use traffic::traffic;
pub(crate) use verdict::{Rate, Totals, Verdict};

use crate::coders::container::digest;
use crate::coders::payloads::Random;
use crate::coders::{Coder, Job, Packet};
use crate::commands::shard::Shard;
use builds::Kind;
use campaign::Fault;
use exhaustive::Exhaustive;
use lzwsim_bench::backend::Project;
use lzwsim_bench::files::{Data, name_of};
use lzwsim_bench::report::{flag_name, grouped};
use lzwsim_bench::run::{Coverage, Options};
use lzwsim_bench::{Direction, Error, Result};
use lzwsim_golden::bins::{Aim, LONGEST_STRING};
use rand::SeedableRng;
use rayon::prelude::*;
use runner::{Passes, Runner};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The cases of one or more builds.
pub(crate) struct Check {
    suites: Vec<Arc<Suite>>,
    cases: Vec<(Arc<Suite>, Case)>,
    shard: Shard,
}

enum Case {
    File(PathBuf),
    BuiltIn(stimulus::Scenario),
    Exhaustive(Exhaustive),
    /// Only for the encoder, and only calm.
    Long(Packet),
}

impl Case {
    fn name(&self) -> String {
        match self {
            Self::File(path) => name_of(path),
            Self::BuiltIn(scenario) => scenario.name.clone(),
            Self::Exhaustive(inputs) => inputs.name.clone(),
            Self::Long(packet) => packet.name.clone(),
        }
    }

    /// One for each file; with none, the built-in stimulus.
    fn all(suite: &Suite, files: &[PathBuf]) -> Vec<Self> {
        if !files.is_empty() {
            return files.iter().cloned().map(Self::File).collect();
        }
        let (family, random) = (suite.encoding.coder.family(), &mut Random::seed_from_u64(suite.options.seed));
        let mut cases = Vec::from_iter(stimulus::scenarios(suite).into_iter().map(Self::BuiltIn));
        if !suite.is_encoding_chosen && !suite.hardware.link {
            cases.extend(family.long_input(suite.encoding.settings, random).map(Self::Long));
            cases.extend(family.tiny_settings().into_iter().map(Exhaustive::new).map(Self::Exhaustive));
        }
        cases
    }

    fn check(&self, runner: &mut Runner) -> Result<()> {
        match self {
            Self::File(path) => files::check(runner, path),
            Self::BuiltIn(scenario) => scenario.check(runner),
            Self::Exhaustive(inputs) => inputs.check(runner),
            Self::Long(packet) => {
                runner.passes = Passes::Calm;
                runner.totals.coverage.largest_packet = packet.data.len();
                runner
                    .transform(runner.core(Direction::Encode, std::slice::from_ref(packet)), vec![packet.clone()])
                    .map(drop)
            }
        }
    }
}

impl Check {
    pub fn new(suite: Suite, files: &[PathBuf], shard: Shard) -> Result<Self> {
        Self::of(vec![suite], files, shard)
    }

    /// Every kind of core, or every one of a coder, in place of the suite's own. The settings must suit each.
    pub fn of_all_builds(suite: &Suite, coder: Option<Coder>, files: &[PathBuf], shard: Shard) -> Result<Self> {
        let kinds = Kind::all().into_iter().filter(|kind| coder.is_none_or(|coder| coder == kind.coder));
        Self::of(kinds.map(|kind| suite.of_kind(kind)).filter(|suite| suite.validate().is_ok()).collect(), files, shard)
    }

    fn of(suites: Vec<Suite>, files: &[PathBuf], shard: Shard) -> Result<Self> {
        let suites = Vec::from_iter(suites.into_iter().map(Arc::new));
        let of_suite = |suite: &Arc<Suite>| {
            Vec::from_iter(Case::all(suite, files).into_iter().map(|case| (Arc::clone(suite), case)))
        };
        let mut cases = Vec::from_iter(suites.iter().flat_map(of_suite));
        if let Some(wanted) = &suites[0].case {
            let mut names: Vec<String> = vec![];
            cases.iter().for_each(|(_, case)| names.extend(Some(case.name()).filter(|name| !names.contains(name))));
            let exact = names.iter().find(|name| *name == wanted || name.strip_prefix("built-in: ") == Some(wanted));
            let partial =
                Vec::from_iter(names.iter().filter(|name| name.to_lowercase().contains(&wanted.to_lowercase())));
            let Some(name) = exact.or(partial.first().copied().filter(|_| partial.len() == 1)) else {
                return Err(Error::usage(format!(
                    "--case: `{wanted}` is not one of these cases:\n  {}",
                    names.join("\n  ")
                )));
            };
            cases.retain(|(_, case)| case.name() == *name);
        }
        Ok(Self { suites, cases, shard })
    }

    /// The first build.
    pub fn suite(&self) -> &Suite {
        &self.suites[0]
    }

    pub fn own_cases(&self) -> usize {
        (0..self.cases.len()).filter(|&place| self.shard.has(place)).count()
    }

    fn is_of_files(&self) -> bool {
        matches!(self.cases.first(), Some((_, Case::File(_))))
    }

    /// What a pass does not show.
    fn left_out(&self) -> Vec<String> {
        let (suite, mut lines) = (self.suite(), vec![]);
        lines.extend(suite.dut.iter().flat_map(|dut| reach::left_out(dut, &suite.encoding.settings.dialect)));
        for (suite, case) in self.cases.iter().filter(|(other, _)| Arc::ptr_eq(other, &self.suites[0])) {
            let Case::BuiltIn(scenario) = case else { continue };
            let name = scenario.name.trim_start_matches("built-in: ");
            if suite.is_cut_short() && matches!(scenario.aim, Aim::Ends | Aim::Counts | Aim::Strings) {
                let bytes = grouped(scenario.budget() as u64);
                lines.push(format!("packets of more than {bytes} bytes in \"{name}\", as the simulator is slow (--case '{name}' sends them)"));
            } else if scenario.aim == Aim::Strings && suite.encoding.settings.dialect.table_size > LONGEST_STRING + 256
            {
                lines.push(format!(
                    "strings of more than {} bytes, which take too many to learn",
                    grouped(LONGEST_STRING.into())
                ));
            }
        }
        let has_sizes = !suite.is_encoding_chosen && suite.encoding.coder.facts().has_strings() && !self.is_of_files();
        lines.extend(has_sizes.then(|| "tables of more than 4,096 entries (--table-bits builds them)".to_owned()));
        let is_link = self.suites.len() == 1 && suite.hardware.link;
        lines.extend(
            is_link.then(|| "the bins of the cores inside the link (a check without --link counts them)".to_owned()),
        );
        lines.extend(suite.case.as_ref().map(|_| "the other built-in cases".to_owned()));
        lines
    }

    /// What the shards of this check must agree on. Each may keep the files in another folder.
    pub fn charter(&self, requires_coverage: bool) -> Charter {
        let sign = |(suite, case): &(Arc<Suite>, Case)| match case {
            // Only shards need it, and a pipe cannot be read again.
            Case::File(path) if self.shard.count > 1 && path.is_file() => {
                let crc = Data::open(path).and_then(|data| digest(&data)).map(|digest| digest.crc);
                format!("{}{:?} {:?}", suite.prefix, path.file_name(), crc.ok())
            }
            case => format!("{}{}", suite.prefix, case.name()),
        };
        let suite = self.suite();
        let Options { backend, check, stalls, seed, inject, max_output, .. } = &suite.options;
        let description = format!(
            "{:?}",
            (
                env!("CARGO_PKG_VERSION"),
                self.cases.iter().map(sign).collect::<Vec<_>>(),
                (suite.encoding, suite.hardware, suite.faults, suite.proof_time),
                (backend, check, stalls, seed, inject, max_output),
                suite.dut.as_ref().map(|dut| (dut.name(), &dut.manners)),
            )
        );
        let built = Vec::from_iter(self.suites.iter().map(|suite| suite.kind()));
        Charter {
            checksum: crc32fast::hash(description.as_bytes()),
            cases: self.cases.len(),
            faults: suite.faults as usize,
            is_built_in: !self.is_of_files(),
            requires_coverage,
            strides: suite.cores().map(|core| core.stride),
            simulator: suite.dut.as_ref().map(|dut| flag_name(&dut.backend())),
            left_out: self.left_out(),
            not_built: if suite.dut.is_some() { vec![] } else { builds::not_built(&built) },
        }
    }

    /// Runs this shard's cases on all CPU cores, and calls `done` as each ends. A campaign needs the
    /// packets of all cases, so with one the others run too. Each verdict comes with its case's place.
    pub fn run(&self, done: impl Fn(&mut Verdict) + Sync) -> Vec<(usize, Verdict)> {
        let first_own = (0..self.cases.len()).find(|&index| self.shard.has(index));
        let run_case = |(index, (suite, case)): (usize, &(Arc<Suite>, Case))| {
            let started = Instant::now();
            let file = if let Case::File(path) = case { Some(path.clone()) } else { None };
            let fault_waves = suite.fault_folder.join(format!("{}-{}.fault.vcd", index + 1, file_stem(&case.name())));
            let is_own = self.shard.has(index);
            let waves = suite.options.waves.clone().filter(|_| Some(index) == first_own);
            let ledger = Some(Arc::clone(&suite.ledger));
            let mut runner = Runner::new(
                suite,
                Options { fault_waves: is_own.then_some(fault_waves), waves, ledger, ..suite.options.clone() },
            );
            let result = case.check(&mut runner);
            let unused = runner
                .options
                .waves
                .as_ref()
                .map(|_| "no trace is written: the core had nothing to run in this case".to_owned());
            runner.totals.notes.extend(unused);
            runner.totals.coverage.prefix(&suite.prefix);
            let (name, result) = (format!("{}{}", suite.prefix, case.name()), runner.conclude(result, file.is_none()));
            let mut verdict = Verdict { name, file, time: started.elapsed(), result };
            if is_own {
                done(&mut verdict);
            }
            (index, verdict)
        };
        let needed =
            self.cases.iter().enumerate().filter(|&(index, _)| self.suite().faults > 0 || self.shard.has(index));
        // Each core takes the next case in turn, so that later ones have few netlist bins left to watch.
        let mut verdicts: Vec<_> = needed.par_bridge().map(run_case).collect();
        verdicts.sort_by_key(|(index, _)| *index);
        verdicts
    }

    /// Writes this shard's cases as a bench for someone else's core, and gives the number of its packets.
    pub fn write_bench(&self, folder: &Path, project: &Project) -> Result<usize> {
        let suite = self.suite().for_portable_bench();
        for (_, (_, case)) in self.cases.iter().enumerate().filter(|&(place, _)| self.shard.has(place)) {
            case.check(&mut Runner::new(&suite, suite.options.clone()))?;
        }
        let bench = suite.portable.and_then(|bench| bench.into_inner().ok()).filter(|bench| bench.packets() > 0);
        let bench = bench.ok_or_else(|| Error::usage("--write-bench: these cases have no packet for the core"))?;
        bench.write(folder, project).map(|()| bench.packets())
    }

    /// A guided search, as one more case. Calls `done` now and then.
    pub fn fuzz(&self, files: &[PathBuf], time: Duration, done: impl Fn()) -> Verdict {
        let started = Instant::now();
        let mut result = fuzz::search(&self.suites, files, time, done);
        // Among several builds, a state's name would not say whose it is.
        for totals in result.iter_mut().filter(|_| self.suites.len() > 1) {
            totals.coverage = Coverage::default();
        }
        Verdict { name: "fuzz".to_owned(), file: None, time: started.elapsed(), result }
    }

    /// The bins of the stream and of the netlist, over all cases so far.
    pub fn bins(&self) -> Coverage {
        let mut all = Coverage::default();
        self.suites.iter().for_each(|suite| all.add(&suite.bins()));
        all
    }

    /// Plants faults in the chosen cores, and sends them what these cases did. Calls `done` after each.
    pub fn campaign(&self, verdicts: &[(usize, Verdict)], done: impl Fn() + Sync) -> Result<Vec<(usize, Fault)>> {
        let jobs: Vec<&Job> =
            verdicts.iter().flat_map(|(_, verdict)| &verdict.result).flat_map(|totals| &totals.jobs).collect();
        campaign::run(self.suite(), self.fault_places(), &jobs, done)
    }

    /// The places in the campaign of this shard's faults. They are dealt four at a time, one of each kind
    /// for each core, so that all shards take about as long.
    pub fn fault_places(&self) -> Vec<usize> {
        (0..self.suite().faults as usize).filter(|place| self.shard.has(place / 4)).collect()
    }
}

/// The last part of a name, short and with nothing that a shell or a file system minds.
fn file_stem(name: &str) -> String {
    let last = name.rsplit('/').next().unwrap_or(name);
    last.chars().take(60).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
}
