//! A whole file through a core: container in, packets, bench, container out.

use super::link::{plan_restarts, way_back};
use super::packet_figures::PacketFigures;
use crate::coders::container::{Container, Cut, Encoding, Format};
use crate::coders::plain::Plain;
use crate::coders::{Build, Coder, Job, MOST_LINK_BYTES, Packet, Request};
use crate::commands::report::Report;
use lzwsim_bench::backend::Dut;
use lzwsim_bench::files::{Data, Input, Output};
use lzwsim_bench::report::Figures;
use lzwsim_bench::run::{Options, Outcome, Outputs, PacketOutcomes};
use lzwsim_bench::{Core, Cuts, Direction, Error, Result};
use lzwsim_golden::Invalid;
use std::sync::Arc;

/// One run's hardware, bench and destinations.
pub(crate) struct Transcoder<'a> {
    pub hardware: Request,
    pub options: &'a Options,
    pub output: &'a mut Output,
    pub codes: Option<&'a mut Output>,
    /// Someone else's core, which stands in for ours in its own direction.
    pub dut: Option<Arc<Dut>>,
}

impl Transcoder<'_> {
    fn run(&mut self, job: &Job) -> Result<Outcome> {
        if self.options.keeps_table && (!job.core.coder.facts().has_strings() || job.core.lanes().is_some()) {
            return Err(Error::usage("--table needs one string table: LZW without slots or lanes, or LZ78"));
        } else if self.codes.is_some() && job.core.lanes().is_some_and(|slots| slots.lanes > 1) {
            return Err(Error::usage("--codes needs one lane; the codes do not depend on the number of lanes"));
        }
        if let Some(progress) = &self.options.progress {
            let lens = job.sent().map(|packet| Ok(packet?.data.len()));
            progress.set_length(lens.sum::<Result<u64>>()? * job.core.passes() as u64);
        }
        crate::coders::run(job, self.options, Outputs { bytes: Some(self.output), codes: self.codes.as_deref_mut() })
    }

    /// The same hardware and bench, with other destinations.
    fn writing_to<'a>(&'a mut self, output: &'a mut Output) -> Transcoder<'a> {
        Transcoder { output, codes: self.codes.as_deref_mut(), dut: self.dut.clone(), ..*self }
    }

    fn report(&self, job: &Job, outcome: Outcome, input: &Input, format: Format, sizes: [u64; 2]) -> Report {
        let figures = Figures::new(job, self.options, outcome, &input.name, sizes);
        Report::new(job, self.hardware.engine, &input.name, format, figures)
    }

    /// Gives lanes of whole packets their buffers, for the longest of `lens`. One that is longer than a given
    /// buffer would come out right, but would hold up the other lanes.
    fn fit_lanes(&mut self, input: &Input, mut lens: impl Iterator<Item = Result<u64>>) -> Result<()> {
        let longest = lens.try_fold(0, |longest, len| len.map(|len| len.max(longest)))?;
        let given = self.hardware.lane_buffer;
        if given > 0 && longest > u64::from(given.next_power_of_two().max(8)) {
            return Err(Error::usage(format!(
                "{}: a strip or packet has {longest} bytes, and a lane's buffer {given}. Raise --lane-buffer, or the \
                 --slot-size that set it; or make them smaller, as with --rows-per-strip",
                input.name
            )));
        }
        self.hardware = self.hardware.with_buffers(longest);
        Ok(())
    }

    pub fn encode(self, input: &Input, encoding: &Encoding) -> Result<Report> {
        let plain = Plain::of(input, encoding, self.hardware.link)?;
        match plain.cuts.clone() {
            Some(cuts) => Ok(self.encode_packets(input, encoding, cuts, false)?.0),
            None => self.encode_file(input, encoding, plain),
        }
    }

    fn run_encoder(&mut self, job: &mut Job, input: &Input) -> Result<Outcome> {
        job.dut = self.dut.clone().filter(|dut| dut.direction == Direction::Encode);
        // Slots of one byte take the most. Only a broken core, unchecked, could write more.
        job.max_output = job.sent().map(|packet| Ok(32 * packet?.data.len() + (1 << 16))).sum::<Result<_>>()?;
        let outcome = self.run(job)?;
        if outcome.overflowed {
            return Err(Error::Failed(format!("{}: the encoder does not stop writing", input.name)));
        }
        Ok(outcome)
    }

    fn encode_file(mut self, input: &Input, encoding: &Encoding, plain: Plain) -> Result<Report> {
        if self.hardware.deals_packets(encoding.coder, &encoding.settings) && self.dut.is_none() {
            if plain.picture.is_none() && self.hardware.lanes > 1 {
                return Err(Error::usage(
                    "lanes cannot help one stream of this format: cut it with --image, --packets or --packet-size",
                ));
            }
            self.fit_lanes(input, plain.packets.iter().map(|packet| Ok(packet.data.len())))?;
        }
        let job = &mut encoding.coder.job(Direction::Encode, self.hardware, plain.packets);
        let outcome;
        let bytes_out = if let Some(picture) = plain.picture {
            let streams = &mut Output::scratch()?;
            outcome = self.writing_to(streams).run_encoder(job, input)?;
            let streams = outcome.packets.split(&streams.contents()?)?;
            self.output.append(&picture.file(&streams.iter().map(Data::to_vec).collect::<Result<Vec<_>>>()?))?;
            self.output.contents()?.len()
        } else {
            encoding.begin(self.output)?;
            outcome = self.run_encoder(job, input)?;
            encoding.finish(input, self.output)?
        };
        let sizes = [job.packets.iter().map(|packet| packet.data.len()).sum(), bytes_out];
        let header = bytes_out - outcome.packets.bytes_out;
        let alone = job.core.joins_slots().then(|| on_one_core(&job.packets[0], self.hardware)).transpose()?;
        Ok(Report {
            notes: plain.notes,
            one_core_bytes: alone.map(|bytes| header + bytes),
            ..self.report(job, outcome, input, encoding.format, sizes)
        })
    }

    /// The sizes in its report are those of the packets alone. They go through the decoder too if that is wanted,
    /// or if they are on a link, and then its report comes second.
    fn encode_packets(
        mut self,
        input: &Input,
        encoding: &Encoding,
        cuts: Cuts,
        wants_both: bool,
    ) -> Result<(Report, Option<Report>)> {
        if self.hardware.deals_packets(encoding.coder, &encoding.settings) && self.dut.is_none() {
            self.fit_lanes(input, cuts.iter().map(|cut| Ok(cut?[2])))?;
        }
        let whole = Packet::new(&input.name, encoding.settings, input.data.clone());
        let job = &mut Job { cuts: Some(cuts), ..encoding.coder.job(Direction::Encode, self.hardware, vec![whole]) };
        let restarts = plan_restarts(job, self.hardware, &encoding.channel, self.options.seed)?;
        let scratch = &mut Output::scratch()?;
        let outcome = self.writing_to(scratch).run_encoder(job, input)?;
        let (sent, streams) = (outcome.packets.clone(), scratch.contents()?);
        if let Some(number) = sent.first_error {
            return Err(explain(job, number)?);
        }
        job.cuts
            .iter()
            .try_for_each(|cuts| encoding.write_packets(input, (&job.core, cuts), &sent, &streams, self.output))?;
        let mut report = self.report(job, outcome, input, encoding.format, [sent.bytes_in, sent.bytes_out]);
        let mut figures = PacketFigures::of(encoding.cut, Direction::Encode, &report.figures)?;
        let mut decoded = None;
        if wants_both || job.core.link.is_some() {
            let options = &Options { waves: None, keeps_table: false, inject: None, ..self.options.clone() };
            let output = &mut Output::scratch()?;
            let mut far_end = Transcoder { options, output, codes: None, dut: self.dut.clone(), ..self };
            let (frames, passage) = way_back(job, (&sent, &streams), &encoding.channel, options.seed)?;
            let back = Job {
                core: Build::resolve(encoding.coder, Direction::Decode, [&encoding.settings], self.hardware),
                dut: self.dut.clone().filter(|dut| dut.direction == Direction::Decode),
                ..frames
            };
            let outcome = far_end.run(&back)?;
            let arrivals = passage.judge(job, &sent, (&outcome.packets, &far_end.output.contents()?))?;
            if job.core.link.is_some() {
                figures = figures.on_link(arrivals, restarts);
            }
            let sizes = [outcome.packets.bytes_in, outcome.packets.bytes_out];
            let report = far_end.report(&back, outcome, input, encoding.format, sizes);
            decoded = Some(Report {
                packets: Some(PacketFigures::of(encoding.cut, Direction::Decode, &report.figures)?),
                ..report
            });
        }
        report.packets = Some(figures);
        Ok((report, decoded))
    }

    /// A file is known by its content; `encoding` is only for a bare stream. With `as_records`, each stream follows its length.
    pub fn decode(self, input: &Input, encoding: &Encoding, all_streams: bool, as_records: bool) -> Result<Report> {
        let container = Container::to_decode(input, encoding, self.hardware, all_streams)?;
        self.decode_container(input, &container, as_records)
    }

    fn decode_container(mut self, input: &Input, container: &Container, as_records: bool) -> Result<Report> {
        let (alone, mut notes) = (container.job(Request { lane_buffer: 0, ..self.hardware }), container.notes.clone());
        if self.hardware.lanes > 1 && alone.core.slots.is_none() && self.dut.is_none() {
            let obstacle = match container.format {
                _ if alone.core.link.is_some() => Some("each frame of a link needs the table that the last one left"),
                _ if alone.sent().nth(1).is_some() => None,
                Format::Z => Some("a .Z has no index of where its tables start"),
                _ => Some("it has only one stream"),
            };
            notes.extend(obstacle.map(|why| format!("lanes cannot help, so one core decodes it: {why}")));
            // Where a stream does not say what it gives, text is the guide.
            let guess = if self.hardware.lane_buffer > 0 { 1 } else { 3 };
            let len = |it: Packet| it.settings.limit.map_or(guess * it.data.len(), u64::from);
            match obstacle {
                Some(_) => self.hardware.lane_buffer = 0,
                None => self.fit_lanes(input, alone.sent().map(|packet| packet.map(len)))?,
            }
        }
        let mut job = container.job(self.hardware);
        job.dut = self.dut.clone().filter(|dut| dut.direction == Direction::Decode);
        job.max_output = container.output_bound(input, self.options.max_output)?;
        let outcome;
        if container.has_packets() || as_records {
            let scratch = &mut Output::scratch()?;
            outcome = self.writing_to(scratch).decode_job(&job, input, container)?;
            match as_records {
                true => write_records(&outcome.packets, &scratch.contents()?, self.output)?,
                false => container.assemble(&outcome.packets, &scratch.contents()?, |data| self.output.copy(data))?,
            }
        } else {
            outcome = self.decode_job(&job, input, container)?;
        }
        let bytes_in = if container.has_packets() { outcome.packets.bytes_in } else { input.data.len() };
        let sizes = [bytes_in, outcome.packets.bytes_out];
        let report = self.report(&job, outcome, input, container.format, sizes);
        let packets = container
            .has_packets()
            .then(|| PacketFigures::of(Cut::Whole, Direction::Decode, &report.figures))
            .transpose()?;
        Ok(Report { notes, streams_left_out: container.left_out, packets, ..report })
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
        if let Some(number) = outcome.packets.first_error {
            return Err(explain(job, number)?);
        }
        container.verify(input, &outcome.packets, &self.output.contents()?)?;
        Ok(outcome)
    }
}

/// The bytes that the model makes of an LZW packet, with no slots.
fn on_one_core(packet: &Packet, hardware: Request) -> Result<u64> {
    let (settings, hardware) = (packet.settings.dialect.into(), Request { lane_buffer: 0, ..hardware });
    let ((mut model, mut log), mut bytes) =
        (Build::resolve(Coder::Lzw, Direction::Encode, [&settings], hardware).golden(), 0);
    model.open(&settings, &mut log);
    for piece in packet.data.pieces() {
        for part in piece?.chunks(4096) {
            model.feed(part, &mut log);
            log.forget_events();
            bytes += log.output.drain(..).len();
        }
    }
    Ok(model.finish(&mut log).map_or(0, |()| bytes + log.output.len()) as u64)
}

fn write_records(outcomes: &PacketOutcomes, decoded: &Data, output: &mut Output) -> Result<()> {
    outcomes.with_output(decoded).try_for_each(|packet| {
        let (_, data) = packet?;
        let len = u32::try_from(data.len()).map_err(|_| Error::usage("--packets u32le: a stream has 4 GiB or more"))?;
        output.append(&len.to_le_bytes())?;
        output.copy(&data)
    })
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
    hardware: Request,
    options: &Options,
    dut: Option<&Arc<Dut>>,
) -> Result<[Report; 2]> {
    let (plain, output) = (Plain::of(input, encoding, hardware.link)?, &mut Output::scratch()?);
    let transcoder = Transcoder { hardware, options, output, codes: None, dut: dut.cloned() };
    if let Some(cuts) = plain.cuts {
        let (encoded, decoded) = transcoder.encode_packets(input, encoding, cuts, true)?;
        return Ok([encoded.clone(), decoded.unwrap_or(encoded)]);
    }
    let sent = plain.packets.clone();
    let encoded = transcoder.encode_file(input, encoding, plain)?;
    let (packed, output) = (Input::new(&input.name, output.contents()?), &mut Output::scratch()?);
    let transcoder = Transcoder { hardware, options, output, codes: None, dut: dut.cloned() };
    let decoded = transcoder.decode_container(&packed, &Container::written_as(&packed, encoding)?, false)?;
    for (packet, data) in sent.iter().zip(decoded.figures.streams.outcomes.split(&output.contents()?)?) {
        if let Some(offset) = packet.data.first_difference(&data)? {
            let name = &packet.name;
            return Err(Error::Failed(format!(
                "{name}: decoding does not give the input back, first at offset {offset}"
            )));
        }
    }
    Ok([encoded, decoded])
}

/// The core's `error` output for a job's packet gives only a cause. The model, run again, adds the place.
fn explain(job: &Job, number: usize) -> Result<Error> {
    let ((mut model, mut log), mut error) = (job.core.golden(), Error::Interrupted);
    for packet in job.sent().take(number + 1).skip(if job.core.link.is_some() { 0 } else { number }) {
        let Packet { name, settings, data, .. } = packet?;
        model.open(&settings, &mut log);
        for piece in data.pieces() {
            for bytes in piece?.chunks(32) {
                model.feed(bytes, &mut log);
                log.forget_events();
                log.output.clear();
            }
        }
        error = match model.finish(&mut log) {
            Err(invalid @ Invalid::InSlot { .. }) => Error::Invalid(format!("{name}, {invalid}")),
            Err(invalid @ Invalid::TooLong { .. }) => too_long(job, &name, &invalid)?,
            Err(invalid) => Error::invalid(&name, invalid),
            Ok(()) => Error::Failed(format!("{name}: the core raised `error` on a packet that the model accepts")),
        };
    }
    Ok(error)
}

fn too_long(job: &Job, name: &str, invalid: &Invalid) -> Result<Error> {
    let longest = job.sent().try_fold(0, |longest, packet| packet.map(|packet| packet.data.len().max(longest)))?;
    let advice = match longest <= MOST_LINK_BYTES {
        true => format!("give `--max-packet {longest}` or more"),
        false => format!("a link takes {MOST_LINK_BYTES} at most, so cut the input into smaller packets"),
    };
    Ok(Error::invalid(name, format!("{invalid}. The longest packet has {longest} bytes; {advice}")))
}
