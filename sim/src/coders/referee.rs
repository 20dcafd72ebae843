//! Judges the output of someone else's core: against the model's very bytes, or by the format's rules.

use super::{Job, Packet, culprit, port_value};
use lzwsim_bench::backend::{Bound, Dut};
use lzwsim_bench::foreign::{self, Ending, Exercise, Objection};
use lzwsim_bench::run::{Options, Outcome, Outputs};
use lzwsim_bench::{Core, Direction, Error, Result};
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::pack;
use lzwsim_golden::lzw::strict::{self, Breach, Stream};
use std::cell::Cell;

/// Runs a job, whoever's core it has.
pub(crate) fn run(job: &Job, options: &Options, outputs: Outputs) -> Result<Outcome> {
    let Some(dut) = job.dut.as_deref().filter(|_| job.is_foreign()) else {
        return lzwsim_bench::run::run_shared(job, options, outputs);
    };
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
    let referee = Referee { job, dut, is_checking: options.check, model_bytes: Cell::new(0) };
    let outcome = foreign::run(dut, &referee, options, outputs.bytes)?;
    let is_encoder = dut.direction == Direction::Encode;
    let packed: u64 =
        outcome.packets.iter().map(|packet| if is_encoder { packet.bytes_out } else { packet.bytes_in }).sum();
    Ok(Outcome { payload_bits: 8 * packed, model_bytes: is_encoder.then_some(referee.model_bytes.get()), ..outcome })
}

struct Referee<'a> {
    job: &'a Job,
    dut: &'a Dut,
    is_checking: bool,
    /// What the model wrote for the packets that have been judged whole.
    model_bytes: Cell<u64>,
}

fn symbols(bytes: &[u8]) -> Vec<u32> {
    bytes.iter().map(|&byte| byte.into()).collect()
}

impl Referee<'_> {
    /// The model's output, and the codes that it wrote or read. A bad stream gives what comes before the fault.
    fn model(&self, settings: &Settings, input: &[u8]) -> (Vec<u8>, Vec<u32>) {
        let (mut model, mut log) = self.job.core.golden();
        log.places = self.dut.manners.has_code_bus.then(Vec::new);
        for _ in 0..model.passes() {
            model.open(settings, &mut log);
            for piece in input.chunks(4096) {
                model.feed(piece, &mut log);
                while model.resume(&mut log) {}
                log.forget_events();
            }
            let _ = model.finish(&mut log);
        }
        (log.output, log.places.into_iter().flatten().map(|place| place.code).collect())
    }

    /// How many symbols may follow the right ones: the fill of a beat with no `tkeep`, or whatever a
    /// decoder makes of a stream's surplus, if it cannot be told where to stop.
    fn spare(&self, packet: &Packet) -> usize {
        let is_padded = self.dut.granule("s_axis") > 1 && !packet.settings.dialect.has_end;
        let overruns =
            (packet.settings.limit.is_some() && !self.dut.has_port("cfg_limit")) || is_padded || packet.is_damaged;
        match self.dut.direction {
            Direction::Decode if overruns => {
                (8 * packet.data.len() as usize + 512) * packet.settings.dialect.table_size as usize
            }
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
}

impl foreign::Referee for Referee<'_> {
    fn lens(&self) -> Vec<u64> {
        self.job.packets.iter().map(|packet| packet.data.len()).collect()
    }

    fn passes(&self) -> usize {
        self.job.core.passes()
    }

    fn exercise(&self, packet: usize) -> Result<Exercise> {
        let (packet, dut) = (&self.job.packets[packet], self.dut);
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
        let too_many = 2 * output.len() + 8 * bytes.len() + self.spare(packet) + 1024;
        let mut unlimited = packet.settings;
        unlimited.limit = None;
        let input = if dut.has_codes_on("s_axis") { self.model(&unlimited, &bytes).1 } else { symbols(&bytes) };
        let expected = match dut.direction {
            Direction::Encode if dut.manners.may_differ => vec![],
            _ if dut.has_codes_on("m_axis") => codes,
            _ => symbols(&output),
        };
        Ok(Exercise { name: packet.name.clone(), input, expected, too_many })
    }

    fn setting(&self, packet: usize, port: &str) -> Option<u64> {
        port_value(&self.job.packets[packet].settings, port)
    }

    fn judge(&self, packet: usize, output: &[u32], ending: Ending) -> Result<std::result::Result<Vec<u8>, Objection>> {
        let (packet, has_codes) = (&self.job.packets[packet], self.dut.has_codes_on("m_axis"));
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

    fn opening_symbols(&self) -> usize {
        let opens_with_clear = self.job.packets.last().is_some_and(|packet| packet.settings.dialect.has_end);
        usize::from(opens_with_clear && self.dut.direction == Direction::Encode)
    }
}
