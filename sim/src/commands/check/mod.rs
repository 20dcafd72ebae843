//! `lzwsim check`: both directions, with and without stalls, on files or on built-in stimulus.

mod campaign;
mod entry;
mod exhaustive;
mod files;
mod findings;
mod foreign;
mod junit;
mod runner;
mod shrink;
mod stimulus;
mod tally;

pub(crate) use campaign::places as fault_places;
pub(crate) use entry::Entry;
pub(crate) use findings::{Charter, Conclusion, Findings};
pub(crate) use junit::junit_xml;
pub(crate) use stimulus::testbench_packets;
pub(crate) use tally::Tally;

use crate::coders::container::{Encoding, digest};
use crate::coders::payloads::Random;
use crate::coders::{CoreSpec, Hardware, Job, Packet};
use crate::commands::shard::Shard;
use campaign::Fault;
use exhaustive::Exhaustive;
use lzwsim_bench::backend::Dut;
use lzwsim_bench::files::Data;
use lzwsim_bench::run::{Coverage, Options};
use lzwsim_bench::{Direction, Error, Result};
use rand::SeedableRng;
use rayon::prelude::*;
use runner::{Runner, for_core};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// What all the cases of a check have in common.
pub(crate) struct Suite {
    pub encoding: Encoding,
    /// Whether the user chose the encoding. If not, the built-in stimulus tries many.
    pub is_encoding_chosen: bool,
    pub hardware: Hardware,
    pub dut: Option<Arc<Dut>>,
    /// Any waves show the first run of the first case.
    pub options: Options,
    /// Where the waves of a failed case go.
    pub fault_folder: PathBuf,
    /// The faults to plant once the cases have passed.
    pub faults: u64,
    pub shard: Shard,
}

pub(crate) enum Case {
    File(PathBuf),
    BuiltIn(stimulus::Scenario),
    Exhaustive(Exhaustive),
    /// Only for the encoder, and only calm.
    Long(Packet),
}

impl Case {
    fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::BuiltIn(scenario) => scenario.name.clone(),
            Self::Exhaustive(inputs) => inputs.name.clone(),
            Self::Long(packet) => packet.name.clone(),
        }
    }
}

/// How one case went.
pub(crate) struct Verdict {
    pub name: String,
    pub file: Option<PathBuf>,
    pub time: Duration,
    pub result: Result<Totals>,
}

impl Verdict {
    /// Coverage as a case, which fails if a point was missed.
    pub fn on_coverage(coverage: &Coverage) -> Self {
        let missed: String = coverage.missed().iter().map(|point| format!("\n  {point}")).collect();
        let result = match missed.is_empty() {
            true => Ok(Totals::default()),
            false => Err(Error::Failed(format!("--require-coverage: the stimulus did not reach{missed}"))),
        };
        Self { name: "coverage".to_owned(), file: None, time: Duration::ZERO, result }
    }
}

/// What a case that passed put through the cores.
#[derive(Clone, Default)]
pub(crate) struct Totals {
    pub runs: u64,
    pub cycles: u64,
    /// Those of them that the cores under test ran: with a `dut`, it alone.
    pub subject_cycles: u64,
    pub encoder: Rate,
    pub decoder: Rate,
    pub coverage: Coverage,
    /// For someone else's core: what it printed, and the bytes that it and the model wrote as encoders.
    pub printed: String,
    pub sizes: [u64; 2],
    /// What was repaired in the file, or passed over.
    pub notes: Vec<String>,
    /// Kept only for a fault campaign.
    jobs: Vec<Job>,
}

/// Cycles and plain bytes of the runs without stalls.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Rate {
    cycles: u64,
    bytes: u64,
}

impl Totals {
    /// The size of what someone else's encoder wrote, over the model's.
    pub fn size_against_model(&self) -> Option<f64> {
        (self.sizes[1] > 0).then(|| self.sizes[0] as f64 / self.sizes[1] as f64)
    }
}

impl Rate {
    pub fn cycles_per_byte(self) -> Option<f64> {
        (self.bytes > 0).then(|| self.cycles as f64 / self.bytes as f64)
    }
}

impl Suite {
    /// One for each file; with none, the built-in stimulus.
    pub fn cases(&self, files: Vec<PathBuf>) -> Vec<Case> {
        if files.is_empty() {
            let tiny = self.encoding.coder.family().tiny_settings().into_iter().filter(|_| !self.is_encoding_chosen);
            let scenarios = stimulus::scenarios(self).into_iter().map(Case::BuiltIn);
            let random = &mut Random::seed_from_u64(self.options.seed);
            let long = self
                .encoding
                .coder
                .family()
                .long_input(self.encoding.settings, random)
                .filter(|_| !self.is_encoding_chosen);
            return scenarios
                .chain(long.map(Case::Long))
                .chain(tiny.map(Exhaustive::new).map(Case::Exhaustive))
                .collect();
        }
        files.into_iter().map(Case::File).collect()
    }

    /// What the shards of this check must agree on. Each may keep the files in another folder.
    pub fn charter(&self, cases: &[Case], requires_coverage: bool) -> Charter {
        let sign = |case: &Case| match case {
            // Only shards need it, and a pipe cannot be read again.
            Case::File(path) if self.shard.count > 1 && path.is_file() => {
                let crc = Data::open(path).and_then(|data| digest(&data)).map(|digest| digest.crc);
                format!("{:?} {:?}", path.file_name(), crc.ok())
            }
            case => case.name(),
        };
        let Options { backend, check, stalls, seed, inject, max_output, .. } = &self.options;
        let description = format!(
            "{:?}",
            (
                env!("CARGO_PKG_VERSION"),
                cases.iter().map(sign).collect::<Vec<_>>(),
                (self.encoding, self.hardware, self.faults),
                (backend, check, stalls, seed, inject, max_output),
                self.dut.as_ref().map(|dut| (dut.name(), &dut.manners)),
            )
        );
        Charter {
            checksum: crc32fast::hash(description.as_bytes()),
            cases: cases.len(),
            faults: self.faults as usize,
            is_built_in: !matches!(cases.first(), Some(Case::File(_))),
            requires_coverage,
            strides: self.cores().map(|core| core.stride()),
            left_out: self.dut.as_deref().map(foreign::left_out).unwrap_or_default(),
        }
    }

    /// Runs this shard's cases on all CPU cores, and calls `done` as each ends. A campaign needs the
    /// packets of all cases, so with one the others run too. Each verdict comes with its case's place.
    pub fn run(&self, cases: &[Case], done: impl Fn(&mut Verdict) + Sync) -> Vec<(usize, Verdict)> {
        let run_case = |(index, case): (usize, &Case)| {
            let started = Instant::now();
            let (name, file) = (case.name(), if let Case::File(path) = case { Some(path.clone()) } else { None });
            let fault_waves = self.fault_folder.join(format!("{}-{}.fault.vcd", index + 1, file_stem(&name)));
            let is_own = self.shard.has(index);
            let waves = self.options.waves.clone().filter(|_| is_own && index == 0);
            let options = Options {
                fault_waves: is_own.then_some(fault_waves),
                waves,
                counts_coverage: true,
                ..self.options.clone()
            };
            let mut runner = Runner {
                suite: self,
                coder: self.encoding.coder,
                hardware: self.hardware,
                options,
                totals: Totals::default(),
            };
            let result = match case {
                Case::File(path) => files::check(&mut runner, path),
                Case::BuiltIn(scenario) => scenario.check(&mut runner),
                Case::Exhaustive(inputs) => inputs.check(&mut runner),
                Case::Long(packet) => {
                    let packets = vec![packet.clone()];
                    runner.transform_once(runner.core(Direction::Encode, &packets), packets).map(drop)
                }
            };
            let result = result.map(|()| runner.totals);
            let mut verdict = Verdict { name, file, time: started.elapsed(), result };
            if is_own {
                done(&mut verdict);
            }
            (index, verdict)
        };
        let needed: Vec<_> =
            cases.iter().enumerate().filter(|&(index, _)| self.faults > 0 || self.shard.has(index)).collect();
        needed.into_par_iter().with_max_len(1).map(run_case).collect()
    }

    /// Plants faults in the chosen cores, and sends them what these cases did. Calls `done` after each.
    pub fn campaign(&self, verdicts: &[(usize, Verdict)], done: impl Fn() + Sync) -> Result<Vec<(usize, Fault)>> {
        let jobs: Vec<&Job> =
            verdicts.iter().flat_map(|(_, verdict)| &verdict.result).flat_map(|totals| &totals.jobs).collect();
        campaign::run(self, &jobs, done)
    }

    /// The encoder and the decoder for the chosen settings.
    pub fn cores(&self) -> [CoreSpec; 2] {
        let Encoding { coder, settings, .. } = self.encoding;
        [Direction::Encode, Direction::Decode].map(|way| CoreSpec::fitting(coder, way, [&settings], self.hardware))
    }

    /// Refuses flags that neither core could take, which would otherwise pass in silence.
    pub fn validate(&self) -> Result<()> {
        self.hardware.is_used(self.encoding.coder, &self.encoding.settings, &[Direction::Encode, Direction::Decode])?;
        let [encoder, decoder] = self.cores().map(|core| for_core(&self.options, &core));
        if self.options.inject.is_some() && encoder?.inject.is_none() && decoder?.inject.is_none() {
            return Err(Error::usage("--inject: neither core has that bit; `encode` and `decode` list the choices"));
        }
        Ok(())
    }
}

/// The last part of a name, short and with nothing that a shell or a file system minds.
fn file_stem(name: &str) -> String {
    let last = name.rsplit('/').next().unwrap_or(name);
    last.chars().take(60).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
}
