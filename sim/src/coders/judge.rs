//! Judges the output of someone else's core: against the model's very bytes, or by the format's rules.

use super::payloads::Random;
use super::{Job, Packet, culprit, gif_blocks, port_value};
use lzwsim_bench::backend::{Bound, Dut};
use lzwsim_bench::foreign::{self, Ending, Exercise, Objection, PortableBench};
use lzwsim_bench::run::{Options, Outcome, Outputs, Stalls};
use lzwsim_bench::{Core, Direction, Error, Result};
use lzwsim_golden::lzw::pack;
use lzwsim_golden::lzw::strict::{self, Breach, Stream};
use lzwsim_golden::{Settings, run_packet};
use rand::{Rng, SeedableRng};
use std::cell::Cell;

/// Runs a job, whoever's core it has.
pub(crate) fn run(job: &Job, options: &Options, outputs: Outputs) -> Result<Outcome> {
    let Some(dut) = job.dut.as_deref().filter(|_| job.is_foreign()) else {
        return lzwsim_bench::run::run_shared(job, options, outputs);
    };
    let job = &whole_packets(job, dut)?;
    let judge = StreamJudge { job, dut, is_checking: options.check, model_bytes: Cell::new(0) };
    let outcome = foreign::run(dut, &judge, options, outputs.bytes)?;
    let is_encoder = dut.direction == Direction::Encode;
    let packed = if is_encoder { outcome.packets.bytes_out } else { outcome.packets.bytes_in };
    Ok(Outcome { payload_bits: 8 * packed, model_bytes: is_encoder.then_some(judge.model_bytes.get()), ..outcome })
}

/// Adds a job for someone else's core to a bench that is being written.
pub(crate) fn write_down(job: &Job, dut: &Dut, stalls: Stalls, bench: &mut PortableBench) -> Result<()> {
    let job = &whole_packets(job, dut)?;
    bench.add(&StreamJudge { job, dut, is_checking: true, model_bytes: Cell::new(0) }, stalls)
}

/// The job with its packets cut out, if the core can take it.
fn whole_packets(job: &Job, dut: &Dut) -> Result<Job> {
    if job.core.link.is_some() {
        return Err(Error::usage("--link is for our own cores; `--backend verilator` runs their export"));
    }
    let job = Job { packets: job.sent().collect::<Result<_>>()?, cuts: None, dut: job.dut.clone(), ..*job };
    if (dut.manners.has_code_bus || dut.manners.may_differ)
        && (!job.core.coder.facts().has_dialects || job.core.slots.is_some())
    {
        return Err(Error::usage("a bus of codes, and `--judge valid`, are for LZW without slots"));
    }
    let code_bus = ["s_axis_tdata", "m_axis_tdata"]
        .into_iter()
        .find(|role| dut.has_codes_on(role))
        .and_then(|role| dut.port(role));
    let entries = job.packets.iter().map(|packet| packet.settings.dialect.table_size).max().unwrap_or(0);
    if let Some(Bound { name, width, .. }) = code_bus.filter(|bus| u64::from(entries) > 1 << bus.width) {
        return Err(Error::usage(format!(
            "{name} has {width} bits, too few for the codes of {entries} entries; give --table-bits"
        )));
    }
    if let Some(packet) =
        job.packets.iter().find(|packet| dut.manners.has_gif_blocks && !packet.settings.dialect.has_end)
    {
        return Err(Error::usage(format!("{}: --gif-blocks needs `--format gif`", packet.name)));
    }
    Ok(job)
}

struct StreamJudge<'a> {
    job: &'a Job,
    dut: &'a Dut,
    is_checking: bool,
    /// What the model wrote for the packets that have been judged whole.
    model_bytes: Cell<u64>,
}

fn symbols(bytes: &[u8]) -> Vec<u32> {
    bytes.iter().map(|&byte| byte.into()).collect()
}

impl StreamJudge<'_> {
    /// The model's output, and the codes that it wrote or read. A bad stream gives what comes before the fault.
    fn model(&self, settings: &Settings, input: &[u8]) -> (Vec<u8>, Vec<u32>) {
        let (mut model, mut log) = self.job.core.golden();
        log.places = self.dut.manners.has_code_bus.then(Vec::new);
        let _ = run_packet(&mut *model, &mut log, settings, input);
        (log.output, log.places.into_iter().flatten().map(|place| place.code).collect())
    }

    /// The symbols that an encoder can write before it knows that its input has ended.
    fn before_the_end(&self, packet: &Packet) -> Result<usize> {
        let (mut model, mut log) = self.job.core.golden();
        log.places = Some(vec![]);
        model.open(&packet.settings, &mut log);
        model.feed(&packet.data.to_vec()?, &mut log);
        let places = log.places.unwrap_or_default();
        let bits = places.last().map_or(0, |last| last.output_bit as usize + last.width as usize);
        let granule = self.dut.granule("m_axis");
        Ok(if self.dut.manners.has_code_bus { places.len() } else { bits / 8 / granule * granule })
    }

    fn writes_blocks(&self) -> bool {
        self.dut.manners.has_gif_blocks && self.dut.direction == Direction::Encode
    }

    /// What is wrong with the framing that an encoder wrote, so far as it goes.
    fn against_the_framing(&self, packet: &Packet, output: &[u32], ending: Ending) -> Option<Objection> {
        let code_size = packet.settings.dialect.literal_bits;
        let (at, signal, why, [expected, actual]) = match (output.first(), gif_blocks::end(output)) {
            (Some(&first), _) if first != code_size => {
                (0, "m_axis_tdata", "the code-size byte is wrong", [code_size, first])
            }
            (_, None) if ending != Ending::Open => {
                (output.len(), "m_axis_tlast", "the output ends before its empty sub-block", [0, 1])
            }
            (_, Some(end)) if output.len() - end >= self.dut.granule("m_axis") => {
                (end, "m_axis_tlast", "the output goes on after its empty sub-block", [1, 0])
            }
            _ => return None,
        };
        let why = why.to_owned();
        Some(Objection { at, signal, why, expected: expected.into(), actual: actual.into(), ..Objection::default() })
    }

    /// How many symbols may follow the right ones: the fill of a beat with no `tkeep`, or whatever a
    /// decoder makes of a stream's surplus, if it cannot be told where to stop.
    fn spare(&self, packet: &Packet) -> usize {
        let is_told = self.dut.has_port("out_length");
        let is_padded = self.dut.granule("s_axis") > 1 && !packet.settings.dialect.has_end;
        let is_unbounded = packet.settings.limit.is_some() && !self.dut.has_port("cfg_limit");
        let overruns = ((is_unbounded || is_padded) && !is_told) || packet.is_damaged;
        match self.dut.direction {
            Direction::Decode if overruns => {
                (8 * packet.data.len() as usize + 512) * packet.settings.dialect.table_size as usize
            }
            _ if self.writes_blocks() => 0,
            _ => self.dut.granule("m_axis") - 1,
        }
    }

    fn by_the_rules(
        &self,
        packet: &Packet,
        plain: &[u8],
        output: &[u32],
        bytes: &[u8],
    ) -> std::result::Result<(), Breach> {
        let stream = if self.dut.manners.has_code_bus {
            Stream::Codes(output)
        } else {
            Stream::Bytes(bytes, self.spare(packet))
        };
        strict::judge(packet.settings.dialect, stream, plain)
    }

    fn against_the_model(
        &self,
        packet: &Packet,
        expected: &[u32],
        output: &[u32],
        bytes: &[u8],
        ending: Ending,
    ) -> Result<Option<Objection>> {
        let at = output.iter().zip(expected).take_while(|(a, b)| a == b).count();
        let (signal, why, [expected, actual]) = match (expected.get(at), output.get(at)) {
            (Some(&due), Some(&sent)) => ("m_axis_tdata", "the core and the model differ".to_owned(), [due, sent]),
            (Some(_), None) if self.dut.manners.may_keep_last_string && at >= self.before_the_end(packet)? => {
                return Ok(None);
            }
            (Some(_), None) if ending != Ending::Open => (
                "m_axis_tlast",
                format!("the output ends after {at} of the {} symbols that are due", expected.len()),
                [0, 1],
            ),
            (None, Some(_)) if output.len() - at > self.spare(packet) => {
                ("m_axis_tlast", format!("the output goes on after the {at} symbols that are due"), [1, 0])
            }
            _ => return Ok(None),
        };
        let code = match signal {
            "m_axis_tlast" => None,
            _ if self.dut.has_codes_on("m_axis") => {
                Some(format!("number {at} (from 0) should be {expected}; the core sent {actual}"))
            }
            _ => culprit::wrong_code(&self.job.core, packet, at as u64, (expected ^ actual) as u8, bytes)?,
        };
        Ok(Some(Objection { at, signal, why, expected: expected.into(), actual: actual.into(), code, note: None }))
    }

    /// The same as [`foreign::Judge::verdict`], for a stream without framing.
    fn judge_stream(
        &self,
        packet: &Packet,
        output: &[u32],
        ending: Ending,
    ) -> Result<std::result::Result<Vec<u8>, Objection>> {
        let has_codes = self.dut.has_codes_on("m_axis");
        let input = packet.data.to_vec()?;
        let (model_bytes, codes) = self.model(&packet.settings, &input);
        let mut bytes = if has_codes {
            pack(packet.settings.dialect, output)
        } else {
            output.iter().map(|&byte| byte as u8).collect()
        };
        let is_lzw_encoder = self.dut.direction == Direction::Encode
            && self.job.core.coder.facts().has_dialects
            && self.job.core.slots.is_none();
        let is_by_the_rules = is_lzw_encoder && self.dut.manners.may_differ;
        let mut objection = if !self.is_checking || packet.is_damaged {
            None
        } else if is_by_the_rules {
            let breach = self.by_the_rules(packet, &input, output, &bytes).err();
            breach.filter(|breach| ending != Ending::Open || !breach.is_cut_short).map(
                |Breach { rule, at, code, .. }| Objection {
                    at,
                    signal: "m_axis_tdata",
                    why: format!("the stream is not valid: {rule}"),
                    code,
                    ..Objection::default()
                },
            )
        } else {
            let expected = if has_codes { codes } else { symbols(&model_bytes) };
            self.against_the_model(packet, &expected, output, &bytes, ending)?
        };
        if let (Some(objection), true) = (&mut objection, is_lzw_encoder && !is_by_the_rules && ending != Ending::Open)
        {
            objection.note = Some(match self.by_the_rules(packet, &input, output, &bytes) {
                Ok(()) => {
                    "the stream is valid all the same, and decodes to the input; `--judge valid` accepts it".to_owned()
                }
                Err(Breach { rule, .. }) => format!("nor is the stream valid: {rule}"),
            });
        }
        if let (None, Ending::Closed(Some(actual @ 1..)), false) = (&objection, ending, packet.is_damaged) {
            let why = "the core reports an error on a good packet".to_owned();
            objection = Some(Objection { at: output.len(), signal: "error", why, actual, ..Objection::default() });
        }
        if let Some(objection) = objection {
            return Ok(Err(objection));
        }
        self.model_bytes
            .set(self.model_bytes.get() + if ending == Ending::Open { 0 } else { model_bytes.len() as u64 });
        if self.is_checking && !is_by_the_rules {
            bytes.truncate(model_bytes.len());
        }
        Ok(Ok(bytes))
    }
}

impl foreign::Judge for StreamJudge<'_> {
    fn lens(&self) -> Vec<u64> {
        self.job.packets.iter().map(|packet| packet.data.len()).collect()
    }

    fn passes(&self) -> usize {
        self.job.core.passes()
    }

    fn exercise(&self, number: usize) -> Result<Exercise> {
        let (packet, dut) = (&self.job.packets[number], self.dut);
        let (bytes, granule) = (packet.data.to_vec()?, dut.granule("s_axis"));
        if (dut.direction == Direction::Encode && !bytes.len().is_multiple_of(granule))
            || (bytes.is_empty() && !dut.has_port("s_axis_tkeep"))
        {
            let cause = format!(
                "{} has no s_axis_tkeep, so it takes only whole beats of {granule} bytes, and at least one",
                dut.name()
            );
            return Err(Error::usage(format!("{}: {cause}", packet.name)));
        }
        let (output, codes) = self.model(&packet.settings, &bytes);
        let too_many = 4 * output.len() + 8 * bytes.len() + self.spare(packet) + 1024;
        let mut unlimited = packet.settings;
        unlimited.limit = None;
        let code_size = packet.settings.dialect.literal_bits;
        let input = match dut.direction {
            Direction::Decode if dut.manners.has_code_bus => self.model(&unlimited, &bytes).1,
            Direction::Decode if dut.manners.has_gif_blocks => {
                // Most writers fill each sub-block, but any length is allowed.
                let mut random = Random::seed_from_u64(number as u64);
                let len =
                    || if number.is_multiple_of(2) { 255 } else { random.random::<u8>() >> random.random_range(0..8) };
                symbols(&gif_blocks::wrap(code_size, &bytes, len))
            }
            _ => symbols(&bytes),
        };
        let output = if self.writes_blocks() { gif_blocks::wrap(code_size, &output, || 255) } else { output };
        let out_length = if dut.has_codes_on("m_axis") { codes.len() } else { output.len() } as u64;
        let expected = match dut.direction {
            Direction::Encode if dut.manners.may_differ => vec![],
            _ if dut.has_codes_on("m_axis") => codes,
            _ => symbols(&output),
        };
        Ok(Exercise { name: packet.name.clone(), input, expected, too_many, out_length })
    }

    fn setting(&self, packet: usize, port: &str) -> Option<u64> {
        port_value(&self.job.packets[packet].settings, port)
    }

    fn verdict(
        &self,
        packet: usize,
        output: &[u32],
        ending: Ending,
    ) -> Result<std::result::Result<Vec<u8>, Objection>> {
        let packet = &self.job.packets[packet];
        if !self.writes_blocks() {
            return self.judge_stream(packet, output, ending);
        }
        let (framing, inside) =
            (self.against_the_framing(packet, output, ending).filter(|_| self.is_checking), gif_blocks::unwrap(output));
        let verdict = self.judge_stream(packet, &inside.stream, ending)?.map_err(|objection| Objection {
            at: inside.places.get(objection.at).copied().unwrap_or(output.len()),
            ..objection
        });
        let is_first = |framing: &Objection| verdict.as_ref().err().is_none_or(|other| framing.at <= other.at);
        Ok(framing.filter(is_first).map_or(verdict, Err))
    }

    fn is_whole(&self, output: &[u32]) -> bool {
        self.writes_blocks() && gif_blocks::end(output).is_some()
    }

    fn leeway(&self, packet: usize) -> Result<(Option<usize>, usize)> {
        let packet = &self.job.packets[packet];
        let fewest = self.dut.manners.may_keep_last_string.then(|| self.before_the_end(packet)).transpose()?;
        Ok((fewest, self.spare(packet).max(self.dut.granule("m_axis") - 1)))
    }

    fn opening_symbols(&self) -> usize {
        let opens_with_clear = self.job.packets.last().is_some_and(|packet| packet.settings.dialect.has_end);
        usize::from(opens_with_clear && self.dut.direction == Direction::Encode) + 2 * usize::from(self.writes_blocks())
    }
}
