//! A whole file through a core: container in, packets, bench, container out.

use crate::coders::container::{Container, Cut, Encoding, Format};
use crate::coders::plain::Plain;
use crate::coders::{CoreSpec, Hardware, Job, Packet};
use crate::commands::report::Report;
use lzwsim_bench::backend::Dut;
use lzwsim_bench::files::{Data, Input, Output};
use lzwsim_bench::report::Figures;
use lzwsim_bench::run::{Options, Outcome, Outputs};
use lzwsim_bench::{Core, Direction, Error, Result};
use lzwsim_golden::Invalid;
use std::sync::Arc;

/// One run's hardware, bench and destinations.
pub(crate) struct Transcoder<'a> {
    pub hardware: Hardware,
    pub options: &'a Options,
    pub output: &'a mut Output,
    pub codes: Option<&'a mut Output>,
    /// Someone else's core, which stands in for ours in its own direction.
    pub dut: Option<Arc<Dut>>,
}

impl Transcoder<'_> {
    fn run(&mut self, job: &Job) -> Result<Outcome> {
        if self.options.keeps_table && (!job.core.coder.facts().has_strings() || job.core.slots.is_some()) {
            return Err(Error::usage("--table needs one string table: LZW without slots, or LZ78"));
        } else if self.codes.is_some() && job.core.slots.is_some_and(|slots| slots.lanes > 1) {
            return Err(Error::usage("--codes needs one lane; the codes do not depend on the number of lanes"));
        }
        if let Some(progress) = &self.options.progress {
            progress
                .set_length(job.packets.iter().map(|packet| packet.data.len()).sum::<u64>() * job.core.passes() as u64);
        }
        crate::coders::run(job, self.options, Outputs { bytes: Some(self.output), codes: self.codes.as_deref_mut() })
    }

    /// A file to decode is known by its content; `encoding` is then only for a bare stream.
    pub fn file(self, direction: Direction, input: &Input, encoding: &Encoding, all_streams: bool) -> Result<Report> {
        if direction == Direction::Encode {
            return self.encode(input, encoding, Plain::of(input, encoding)?);
        }
        let container = match Container::open(input, all_streams)? {
            Some(container) => container,
            // A native stream is never bare.
            None if encoding.format != Format::Native => Container::bare(input, encoding)?,
            None => return Err(Container::unknown(input)),
        };
        self.decode(input, &container)
    }

    /// With `--packet-size` the output is the bare streams, end to end.
    fn encode(mut self, input: &Input, encoding: &Encoding, plain: Plain) -> Result<Report> {
        let mut job = encoding.coder.job(Direction::Encode, self.hardware, plain.packets);
        job.dut = self.dut.clone().filter(|dut| dut.direction == Direction::Encode);
        let bytes_in = job.packets.iter().map(|packet| packet.data.len()).sum();
        // Slots of one byte take the most. Only a broken core, unchecked, could write more.
        job.max_output = 32 * bytes_in + ((job.packets.len() as u64) << 16);
        if encoding.cut == Cut::Whole {
            encoding.begin(self.output)?;
        }
        let mut picture = match plain.picture {
            Some(picture) => Some((picture, Output::scratch()?)),
            None => None,
        };
        let outcome = match &mut picture {
            Some((_, output)) => Transcoder { output, codes: self.codes.take(), dut: None, ..self }.run(&job)?,
            None => self.run(&job)?,
        };
        if outcome.overflowed {
            return Err(Error::Failed(format!("{}: the encoder does not stop writing", input.name)));
        }
        if let Some((picture, streams)) = &mut picture {
            let streams = streams.contents()?.split(outcome.packets.iter().map(|packet| packet.bytes_out));
            self.output.append(&picture.file(&streams.iter().map(Data::to_vec).collect::<Result<Vec<_>>>()?))?;
        }
        let bytes_out = if encoding.cut == Cut::Whole {
            encoding.finish(input, self.output)?
        } else {
            self.output.contents()?.len()
        };
        let figures = Figures::new(&job, self.options, outcome, &input.name, [bytes_in, bytes_out]);
        Ok(Report { notes: plain.notes, ..Report::new(&job, &input.name, encoding.format, figures) }
            .cut_as(encoding.cut))
    }

    fn decode(mut self, input: &Input, container: &Container) -> Result<Report> {
        let mut job = container.coder.job(Direction::Decode, self.hardware, container.packets.clone());
        job.dut = self.dut.clone().filter(|dut| dut.direction == Direction::Decode);
        job.max_output = container.output_bound(input, self.options.max_output)?;
        let outcome = self.decode_job(&job, input, container)?;
        let sizes = [input.data.len(), outcome.packets.iter().map(|packet| packet.bytes_out).sum()];
        let figures = Figures::new(&job, self.options, outcome, &input.name, sizes);
        let report = Report::new(&job, &input.name, container.format, figures);
        Ok(Report { notes: container.notes.clone(), streams_left_out: container.left_out, ..report })
    }

    /// Runs a job made of a container's streams, and refuses the file if any is bad.
    pub fn decode_job(&mut self, job: &Job, input: &Input, container: &Container) -> Result<Outcome> {
        if job.is_foreign() {
            // Cores differ on bad streams, so ours first makes sure that there is none, and that the output is bounded.
            let (options, output) =
                (&Options { max_output: self.options.max_output, ..Options::default() }, &mut Output::scratch()?);
            let mut ours = Transcoder { hardware: self.hardware, options, output, codes: None, dut: None };
            ours.decode_job(&Job { dut: None, ..job.clone() }, input, container)?;
        }
        let outcome = self.run(job)?;
        if outcome.overflowed {
            return Err(container.too_long(input, job.max_output));
        }
        if let Some((packet, _)) = job.packets.iter().zip(&outcome.packets).find(|(_, outcome)| outcome.error != 0) {
            return Err(explain(&job.core, packet)?);
        }
        container.verify(input, &self.output.contents()?)?;
        Ok(outcome)
    }
}

/// The same packets with other bytes. They have no limit, unless their codes are so narrow that the zeros
/// which fill a stream's last byte would be read as more.
pub(crate) fn with_data(packets: &[Packet], data: Vec<Data>) -> Vec<Packet> {
    let stream = |(packet, data): (&Packet, Data)| {
        let mut settings = packet.settings;
        let needs_limit = settings.dialect.first_width < 8 && !settings.dialect.has_end && settings.slots.is_none();
        settings.limit = needs_limit.then_some(packet.data.len() as u32);
        Packet { data, settings, ..packet.clone() }
    };
    packets.iter().zip(data).map(stream).collect()
}

/// Encodes a file and decodes it again, which must give back what was sent. Returns both reports.
pub(crate) fn round_trip(
    input: &Input,
    encoding: &Encoding,
    hardware: Hardware,
    options: &Options,
    dut: Option<&Arc<Dut>>,
) -> Result<[Report; 2]> {
    let (plain, output) = (Plain::of(input, encoding)?, &mut Output::scratch()?);
    let sent = plain.packets.clone();
    let encoded =
        Transcoder { hardware, options, output, codes: None, dut: dut.cloned() }.encode(input, encoding, plain)?;
    let (packed, output) = (Input { name: input.name.clone(), data: output.contents()? }, &mut Output::scratch()?);
    let container = if let Cut::Every(_) = encoding.cut {
        let streams = packed.data.split(encoded.figures.streams.iter().map(|stream| stream.bytes_out));
        Container::of(encoding.coder, encoding.format, with_data(&sent, streams))
    } else {
        Container::written_as(&packed, encoding)?
    };
    let decoded =
        Transcoder { hardware, options, output, codes: None, dut: dut.cloned() }.decode(&packed, &container)?;
    let received = output.contents()?.split(decoded.figures.streams.iter().map(|stream| stream.bytes_out));
    for (packet, data) in sent.iter().zip(received) {
        if let Some(offset) = packet.data.first_difference(&data)? {
            let name = &packet.name;
            return Err(Error::Failed(format!(
                "{name}: decoding does not give the input back, first at offset {offset}"
            )));
        }
    }
    Ok([encoded, decoded.cut_as(encoding.cut)])
}

/// The core's `error` output gives only a cause. The model, run again, adds the place.
fn explain(core: &CoreSpec, packet: &Packet) -> Result<Error> {
    let (mut model, mut log) = core.golden();
    model.open(&packet.settings, &mut log);
    for piece in packet.data.pieces() {
        for bytes in piece?.chunks(32) {
            model.feed(bytes, &mut log);
            log.forget_events();
            log.output.clear();
        }
    }
    Ok(match model.finish(&mut log) {
        Err(invalid @ Invalid::InSlot { .. }) => Error::Invalid(format!("{}, {invalid}", packet.name)),
        Err(invalid) => Error::invalid(&packet.name, invalid),
        Ok(()) => {
            Error::Failed(format!("{}: the decoder raised `error` on a stream that the model accepts", packet.name))
        }
    })
}
