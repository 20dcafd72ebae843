//! Runs each step of a case twice: calm, and then rough, with stalls, null bytes and resets.

use super::goals::{Targets, census};
use super::reach::longest_plain;
use super::{Suite, Totals};
use crate::coders::Coder;
use crate::coders::container::Container;
use crate::coders::{Build, Job, Packet, Request};
use crate::commands::transcode::Transcoder;
use lzwsim_bench::Core;
use lzwsim_bench::backend::Dut;
use lzwsim_bench::files::{Data, Input, Output};
use lzwsim_bench::run::{Coverage, Options, Outcome, Outputs, Stalls};
use lzwsim_bench::{Direction, Error, Result};
use lzwsim_golden::Settings;
use lzwsim_golden::bins::Aim;
use std::sync::{Arc, PoisonError};

/// The stalls of the rough pass, unless the user chose some.
const DEFAULT_STALLS: Stalls = Stalls { input: 0.3, output: 0.3, varies: true };
/// A job with more packets than the first number gives a fault campaign about the second.
const MANY: usize = 20_000;
const SAMPLE: usize = 500;

/// The passes that each job gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Passes {
    CalmAndRough,
    /// For very many small packets, or long ones.
    Calm,
    /// A calm one, and one with a sink so slow that every queue fills.
    Backlog,
    /// One in which both sides crawl.
    Crawl,
}

pub(super) struct Runner<'a> {
    pub suite: &'a Suite,
    pub dut: Option<Arc<Dut>>,
    pub coder: Coder,
    pub hardware: Request,
    pub options: Options,
    pub passes: Passes,
    pub totals: Totals,
    targets: Vec<Targets>,
    /// The run that has failed.
    pub failure: Option<(Job, Options)>,
}

/// The options of the rough pass.
/// Someone else's core gets null bytes and resets only if it asks for them.
pub(super) fn stalled(options: &Options, job: &Job) -> Options {
    let is_strict = job.dut.as_ref().is_none_or(|dut| dut.manners.is_ours || dut.manners.is_strict);
    let stalls = if options.stalls.any() { options.stalls } else { DEFAULT_STALLS };
    Options { stalls, resets: is_strict, null_bytes: is_strict, ..options.clone() }
}

/// The options without an injection that is meant for the other core.
pub(super) fn for_core(options: &Options, core: &Build) -> Result<Options> {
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

impl<'a> Runner<'a> {
    pub fn new(suite: &'a Suite, options: Options) -> Self {
        let (dut, coder, hardware) = (suite.dut.clone(), suite.encoding.coder, suite.hardware);
        Self {
            suite,
            dut,
            coder,
            hardware,
            options,
            passes: Passes::CalmAndRough,
            totals: Totals::default(),
            targets: vec![],
            failure: None,
        }
    }

    /// Someone else's core, if that is what is being checked.
    pub fn foreign(&self) -> Option<Arc<Dut>> {
        self.dut.clone().filter(|dut| !dut.manners.is_ours)
    }

    /// The most plain bytes in a packet whose length the core can be told.
    pub fn longest_plain(&self) -> usize {
        self.foreign().and_then(|dut| longest_plain(&dut)).map_or(usize::MAX, |bytes| bytes as usize)
    }

    /// Whether one packet follows another with no reset.
    pub fn is_unbroken(&self) -> bool {
        self.dut.as_ref().is_none_or(|dut| !dut.manners.resets_each_stream)
    }

    /// The directions of the cores under test.
    pub fn subjects(&self) -> Vec<Direction> {
        self.dut.as_ref().map_or(vec![Direction::Encode, Direction::Decode], |dut| vec![dut.direction])
    }

    /// From now on, packets with these settings count towards the goals of `aim`.
    pub fn aim_at(&mut self, mut settings: Settings, aim: Aim) {
        settings.limit = None;
        for direction in self.subjects() {
            let targets = self.suite.board.declare(
                &Build::resolve(self.coder, direction, [&settings], self.hardware),
                &settings,
                aim,
            );
            let is_new = self.targets.iter().all(|known| !Arc::ptr_eq(&known.bins, &targets.bins));
            self.targets.extend(is_new.then_some(targets));
        }
    }

    /// Counts the bins that the packets of a job have reached.
    fn count(&mut self, job: &Job, output: &Data, outcome: &Outcome) -> Result<()> {
        for (packet, left) in job.packets.iter().zip(outcome.packets.with_output(output)) {
            let (ended, ref output) = left?;
            let (mut settings, direction, coverage) = (packet.settings, job.core.direction, &mut self.totals.coverage);
            let [plain, stream] =
                if direction == Direction::Encode { [&packet.data, output] } else { [output, &packet.data] };
            settings.limit = None;
            let targets =
                Vec::from_iter(self.targets.iter().filter(|it| (it.direction, it.settings) == (direction, settings)));
            if let (Some(first), false, 0) = (targets.first(), packet.is_damaged, ended.error) {
                let reached = census(&job.core, &settings, plain, stream)?;
                coverage.longest_string = coverage.longest_string.max(reached.longest_string);
                coverage.largest_packet = coverage.largest_packet.max(plain.len());
                let wanted = reached.bins.iter().filter(|&bin| targets.iter().any(|it| it.bins.contains(bin)));
                self.suite.board.enter(wanted.map(|bin| (format!("{}{bin}", first.prefix), true)));
            }
        }
        Ok(())
    }

    /// The bins of the bench's waits. A side with no handshake has none.
    fn count_waits(&self, job: &Job, outcome: &Outcome) {
        let can_stall = job.dut.as_ref().is_none_or(|dut| dut.has_port("m_axis_tready"));
        let sides = [("a gap", outcome.waits.gap, true), ("a stall", outcome.waits.stall, can_stall)];
        for (what, wait, _) in sides.into_iter().filter(|(.., is_tried)| *is_tried) {
            let name = format!("{} {}: {what} of more than 2^10 cycles", job.core.coder_name(), job.core.name());
            let last = (format!("{name}, for a packet's last beat"), wait.for_last_beat > 1 << 10);
            self.suite.board.enter([(name, wait.longest > 1 << 10), last]);
        }
    }

    /// The smallest core that takes all these packets.
    pub fn core(&self, direction: Direction, packets: &[Packet]) -> Build {
        Build::resolve(self.coder, direction, packets.iter().map(|packet| &packet.settings), self.hardware)
    }

    pub fn job(&self, core: Build, packets: Vec<Packet>) -> Job {
        Job { dut: self.dut.clone().filter(|dut| dut.direction == core.direction), ..Job::new(core, packets) }
    }

    /// Runs a job once, and adds it to the totals. With a `file`, a bad stream is an error; without
    /// one it is stimulus, on which the core has only to agree with the model.
    pub fn pass(&mut self, job: &Job, options: Options, file: Option<(&Input, &Container)>) -> Result<(Data, Outcome)> {
        if let (Some(bench), Some(dut)) = (&self.suite.portable, &job.dut) {
            crate::coders::write_down(
                job,
                dut,
                options.stalls,
                &mut bench.lock().unwrap_or_else(PoisonError::into_inner),
            )?;
            // Ours stands in, for the steps that need the output.
            return self.pass(
                &Job { dut: None, ..job.clone() },
                Options { stalls: Stalls::default(), ..options },
                file,
            );
        }
        // Beside someone else's core, ours is only a means.
        let (is_subject, is_rough) = (job.dut.is_some() || self.dut.is_none(), options.stalls.any());
        let options = Options { waves: self.options.waves.take_if(|_| is_subject), ..for_core(&options, &job.core)? };
        let output = &mut Output::scratch()?;
        let outcome = match file {
            Some((input, container)) => {
                Transcoder { hardware: self.hardware, options: &options, output, codes: None, dut: None }
                    .decode_job(job, input, container)
            }
            None => crate::coders::run(job, &options, Outputs { bytes: Some(output), codes: None }),
        };
        let outcome = outcome.inspect_err(|_| self.failure = Some((job.clone(), options.clone())))?;
        let bytes = output.contents()?;

        (self.totals.runs, self.totals.cycles) = (self.totals.runs + 1, self.totals.cycles + outcome.cycles);
        self.totals.notes.extend(outcome.notes.iter().cloned());
        let (rate, plain_bytes) = match job.core.direction {
            Direction::Encode => (&mut self.totals.encoder, outcome.packets.bytes_in),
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
            let (longest_stall, longest_gap) = (outcome.waits.stall.longest, outcome.waits.gap.longest);
            self.totals.coverage.add(&Coverage { longest_stall, longest_gap, ..outcome.coverage.clone() });
        }
        if is_subject && !is_rough && job.core.link.is_none() {
            self.count(job, &bytes, &outcome)?;
        } else if is_subject && self.passes == Passes::Crawl {
            self.count_waits(job, &outcome);
        }
        Ok((bytes, outcome))
    }

    /// What a core makes of each packet. With one of ours, all passes must agree.
    fn each_pass(&mut self, job: Job, file: Option<(&Input, &Container)>) -> Result<Vec<Data>> {
        let steady =
            |input, output| Options { stalls: Stalls { input, output, varies: false }, ..self.options.clone() };
        let (first, second) = match self.passes {
            Passes::CalmAndRough => (steady(0.0, 0.0), Some(stalled(&self.options, &job))),
            Passes::Calm => (steady(0.0, 0.0), None),
            Passes::Backlog => (steady(0.0, 0.0), Some(steady(0.2, 0.98))),
            Passes::Crawl => (steady(1.0, 1.0), None),
        };
        let (bytes, outcome) = self.pass(&job, first, file)?;
        if let Some(options) = second {
            // A reset empties a link's table, so there only the model knows what follows.
            let is_same = !job.is_foreign() && job.core.link.is_none();
            let (again, _) = self.pass(&job, options, file.filter(|_| job.core.link.is_none()))?;
            if is_same {
                require_same(&job.packets[0].name, "stalls change the output", &bytes, &again)?;
            }
        }
        // Very many small reads are faster from memory.
        let is_many = job.packets.len() > MANY;
        if self.suite.faults > 0 {
            let step = if is_many && job.core.link.is_none() { job.packets.len() / SAMPLE + 1 } else { 1 };
            self.totals.jobs.push(Job { packets: job.packets.iter().step_by(step).cloned().collect(), ..job });
        }
        let bytes = if is_many { bytes.to_vec()?.into() } else { bytes };
        outcome.packets.split(&bytes)
    }

    pub fn transform(&mut self, core: Build, packets: Vec<Packet>) -> Result<Vec<Data>> {
        self.each_pass(Job { survives_errors: true, ..self.job(core, packets) }, None)
    }

    /// Ends a case. If it has failed on input that is in no file of the user's, that input is saved.
    pub fn conclude(&mut self, mut result: Result<()>, saves: bool) -> Result<Totals> {
        if let (Err(Error::Mismatch(mismatch)), Some((job, options))) = (&mut result, &self.failure)
            && let Some(waves) =
                options.fault_waves.as_ref().filter(|_| saves && mismatch.shrunk.is_none() && options.inject.is_none())
        {
            // If nothing can be written there, the line on the waves says so.
            mismatch.saved = super::saved::save(job, options, mismatch, waves, self.suite.shrinking_deadline()).ok();
        }
        result.map(|()| std::mem::take(&mut self.totals))
    }

    /// What each stream of a file decodes to. Our decoder stands in for one that it does not suit.
    pub fn decode_file(&mut self, input: &Input, container: &Container, suits_dut: bool) -> Result<Vec<Data>> {
        let whole = container.job(self.hardware);
        let mut job = Job {
            survives_errors: whole.core.link.is_some(),
            ..self.job(whole.core, whole.sent().collect::<Result<_>>()?)
        };
        job.max_output = container.output_bound(input, self.options.max_output)?;
        job.dut = job.dut.filter(|_| suits_dut);
        self.each_pass(job, Some((input, container)))
    }
}
