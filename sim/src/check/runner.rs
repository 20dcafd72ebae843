//! Runs each step of a case twice, without stalls and with them.

use super::{Suite, Totals};
use crate::bench::{self, Job, Options, Outputs, Packet, Stalls};
use crate::circuit::Circuit;
use crate::coder::{CoreSpec, Direction};
use crate::container::Container;
use crate::error::{Error, Result};
use crate::files::{Data, Output};
use crate::transcode::{Input, Transcoder};

/// The stalls of the second pass, unless the user chose some.
const DEFAULT_STALLS: Stalls = Stalls { input: 0.3, output: 0.3 };

pub(super) struct Runner<'a> {
    pub suite: &'a Suite,
    pub options: Options,
    pub totals: Totals,
}

/// The options without an injection that is meant for the other core.
pub(super) fn for_core(options: &Options, core: &CoreSpec) -> Result<Options> {
    let mut options = options.clone();
    if let Some(injection) = &options.inject
        && !injection.applies_to(&Circuit::of(core)?, core.name())
    {
        options.inject = None;
    }
    Ok(options)
}

/// The same packets with other bytes, and no limit.
pub(super) fn with_data(packets: &[Packet], data: Vec<Data>) -> Vec<Packet> {
    let mut packets: Vec<Packet> =
        packets.iter().zip(data).map(|(packet, data)| Packet { data, ..packet.clone() }).collect();
    packets.iter_mut().for_each(|packet| packet.settings.limit = None);
    packets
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
    /// `run` returns its cycles and the size of each packet that it wrote. Both passes must agree.
    fn twice(
        &mut self,
        job: &Job,
        run: impl Fn(&Options, &mut Output) -> Result<(u64, Vec<u64>)>,
    ) -> Result<Vec<Data>> {
        let options = for_core(&self.options, &job.core)?;
        let mut pass = |stalls| -> Result<(Data, Vec<u64>)> {
            let mut output = Output::scratch()?;
            let (cycles, sizes) = run(&Options { stalls, ..options.clone() }, &mut output)?;
            self.totals.runs += 1;
            self.totals.cycles += cycles;
            Ok((output.contents()?, sizes))
        };
        let (calm, sizes) = pass(Stalls::default())?;
        let (stalled, _) = pass(if options.stalls.any() { options.stalls } else { DEFAULT_STALLS })?;
        require_same(&job.packets[0].name, "stalls change the output", &calm, &stalled)?;
        Ok(calm.split(sizes))
    }

    /// What a core makes of each packet. A bad packet is no error here, if the model agrees on it.
    pub fn transform(&mut self, direction: Direction, packets: Vec<Packet>) -> Result<Vec<Data>> {
        let job = Job { survives_errors: true, ..Job::new(direction, self.suite.hardware, packets) };
        self.twice(&job, |options, output| {
            let outcome = bench::run(&job, options, Outputs { bytes: Some(output), codes: None })?;
            Ok((outcome.cycles, outcome.packets.iter().map(|packet| packet.bytes_out).collect()))
        })
    }

    /// What each stream of a file decodes to.
    pub fn decode_file(&mut self, input: &Input, container: &Container) -> Result<Vec<Data>> {
        let hardware = self.suite.hardware;
        self.twice(&Job::new(Direction::Decode, hardware, container.packets.clone()), |options, output| {
            let report = Transcoder { hardware, options, output, codes: None }.decode(input, container)?;
            Ok((report.cycles, report.streams.iter().map(|stream| stream.bytes_out).collect()))
        })
    }
}
