//! Runs each step of a case twice: calm, and then rough, with stalls, null bytes and resets.

use super::{Suite, Totals};
use crate::coders::Coder;
use crate::coders::container::Container;
use crate::coders::{CoreSpec, Hardware, Job, Packet};
use crate::commands::transcode::Transcoder;
use lzwsim_bench::Core;
use lzwsim_bench::backend::Dut;
use lzwsim_bench::files::{Data, Input, Output};
use lzwsim_bench::run::{Options, Outcome, Outputs, Stalls};
use lzwsim_bench::{Direction, Error, Result};
use std::sync::Arc;

/// The stalls of the rough pass, unless the user chose some.
const DEFAULT_STALLS: Stalls = Stalls { input: 0.3, output: 0.3, varies: true };

pub(super) struct Runner<'a> {
    pub suite: &'a Suite,
    pub coder: Coder,
    pub hardware: Hardware,
    pub options: Options,
    pub totals: Totals,
}

/// The options of the rough pass.
/// Someone else's core gets null bytes and resets only if it asks for them.
pub(super) fn stalled(options: &Options, job: &Job) -> Options {
    let is_strict = job.dut.as_ref().is_none_or(|dut| dut.manners.is_ours || dut.manners.is_strict);
    let stalls = if options.stalls.any() { options.stalls } else { DEFAULT_STALLS };
    Options { stalls, resets: is_strict, null_bytes: is_strict, ..options.clone() }
}

/// The options without an injection that is meant for the other core.
pub(super) fn for_core(options: &Options, core: &CoreSpec) -> Result<Options> {
    let mut options = options.clone();
    if let Some(injection) = &options.inject
        && !injection.applies_to(&core.circuit()?, core.name())
    {
        options.inject = None;
    }
    Ok(options)
}

fn require_same(name: &str, what: &str, a: &Data, b: &Data) -> Result<()> {
    a.first_difference(b)?
        .map_or(Ok(()), |offset| Err(Error::Failed(format!("{name}: {what}, first at offset {offset}"))))
}

pub(super) fn require_decoded(plain: &[Packet], decoded: impl IntoIterator<Item = Data>) -> Result<()> {
    let what = "decoding does not give the input back";
    plain.iter().zip(decoded).try_for_each(|(packet, decoded)| require_same(&packet.name, what, &packet.data, &decoded))
}

impl Runner<'_> {
    /// Someone else's core, if that is what is being checked.
    pub fn foreign(&self) -> Option<Arc<Dut>> {
        self.suite.dut.clone().filter(|dut| !dut.manners.is_ours)
    }

    /// The smallest core that takes all these packets.
    pub fn core(&self, direction: Direction, packets: &[Packet]) -> CoreSpec {
        CoreSpec::fitting(self.coder, direction, packets.iter().map(|packet| &packet.settings), self.hardware)
    }

    fn job(&self, core: CoreSpec, packets: Vec<Packet>) -> Job {
        Job { dut: self.suite.dut.clone().filter(|dut| dut.direction == core.direction), ..Job::new(core, packets) }
    }

    /// Runs a job once, and adds it to the totals. With a `file`, a bad stream is an error; without
    /// one it is stimulus, on which the core has only to agree with the model.
    fn pass(&mut self, job: &Job, is_rough: bool, file: Option<(&Input, &Container)>) -> Result<(Data, Outcome)> {
        // Beside someone else's core, ours is only a means.
        let is_subject = job.dut.is_some() || self.suite.dut.is_none();
        let options =
            Options { waves: self.options.waves.take_if(|_| is_subject), ..for_core(&self.options, &job.core)? };
        let options = if is_rough { stalled(&options, job) } else { Options { stalls: Stalls::default(), ..options } };
        let output = &mut Output::scratch()?;
        let outcome = match file {
            Some((input, container)) => {
                Transcoder { hardware: job.core.hardware, options: &options, output, codes: None, dut: None }
                    .decode_job(job, input, container)?
            }
            None => crate::coders::run(job, &options, Outputs { bytes: Some(output), codes: None })?,
        };
        let bytes = output.contents()?;

        (self.totals.runs, self.totals.cycles) = (self.totals.runs + 1, self.totals.cycles + outcome.cycles);
        let (rate, plain_bytes) = match job.core.direction {
            Direction::Encode => (&mut self.totals.encoder, outcome.packets.iter().map(|packet| packet.bytes_in).sum()),
            Direction::Decode => (&mut self.totals.decoder, bytes.len()),
        };
        if is_subject && !is_rough {
            (rate.cycles, rate.bytes) = (rate.cycles + outcome.cycles, rate.bytes + plain_bytes);
            if let Some(model_bytes) = outcome.model_bytes {
                self.totals.sizes = [self.totals.sizes[0] + bytes.len(), self.totals.sizes[1] + model_bytes];
            }
        }
        if is_subject {
            self.totals.subject_cycles += outcome.cycles;
            self.totals.printed += &outcome.printed;
            self.totals.coverage.add(&outcome.coverage);
        }
        Ok((bytes, outcome))
    }

    /// What a core makes of each packet. With one of ours, both passes must agree.
    fn twice(&mut self, job: Job, file: Option<(&Input, &Container)>) -> Result<Vec<Data>> {
        let (calm, outcome) = self.pass(&job, false, file)?;
        let (rough, _) = self.pass(&job, true, file)?;
        if !job.is_foreign() {
            require_same(&job.packets[0].name, "stalls change the output", &calm, &rough)?;
        }
        if self.suite.faults > 0 {
            self.totals.jobs.push(job);
        }
        Ok(calm.split(outcome.packets.iter().map(|packet| packet.bytes_out)))
    }

    pub fn transform(&mut self, core: CoreSpec, packets: Vec<Packet>) -> Result<Vec<Data>> {
        self.twice(Job { survives_errors: true, ..self.job(core, packets) }, None)
    }

    /// The same for very many small packets, or a long one. They get only the calm pass, and a fault campaign only a sample.
    pub fn transform_once(&mut self, core: CoreSpec, packets: Vec<Packet>) -> Result<Vec<Data>> {
        const SAMPLE: usize = 100;
        let job = Job { survives_errors: true, ..self.job(core, packets) };
        let (bytes, outcome) = self.pass(&job, false, None)?;
        if self.suite.faults > 0 {
            let sample = job.packets.iter().step_by(job.packets.len() / SAMPLE + 1).cloned().collect();
            self.totals.jobs.push(Job { packets: sample, ..job });
        }
        Ok(Data::from(bytes.to_vec()?).split(outcome.packets.iter().map(|packet| packet.bytes_out)))
    }

    /// What each stream of a file decodes to. Our decoder stands in for one that it does not suit.
    pub fn decode_file(&mut self, input: &Input, container: &Container, suits_dut: bool) -> Result<Vec<Data>> {
        let mut job = self.job(self.core(Direction::Decode, &container.packets), container.packets.clone());
        job.max_output = container.output_bound(input, self.options.max_output)?;
        job.dut = job.dut.filter(|_| suits_dut);
        self.twice(job, Some((input, container)))
    }
}
