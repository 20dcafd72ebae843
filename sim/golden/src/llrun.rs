//! LLRUN for sparse bit strings (Fraenkel and Klein 1985), in the octet form of Rincón, Bracho and
//! Acurero. docs/llrun.md has the stream.

use crate::bits::{BitReader, BitWriter};
use crate::prefix_code::{Code, Decoded, lengths, tally};
use crate::timing::Cost;
use crate::timing::prefix_code::{BLANKING, PER_LENGTH, Reading};
use crate::{Event, Invalid, Log, Model, Settings};

const CLASSES: usize = 5;
/// As the value before the first, it keeps the first octet from being raised.
const HIGHEST: u32 = 16;

/// The bits that follow a class. The value 16 is alone in its class, and needs none.
fn low_width(class: u32) -> u32 {
    class % 4
}

/// The encoder. It takes each packet twice: first to count its classes, then to encode it.
#[derive(Default)]
pub struct Encoder {
    counts: [u32; CLASSES],
    octets: u32,
    /// `None` during the first pass.
    code: Option<Code>,
    writer: BitWriter,
    previous: u32,
    /// Octets of zeros that the index has yet to show.
    zeros: u32,
}

impl Encoder {
    /// It takes a clock for each 32 zeros, and one for the rest.
    fn write_zeros(&mut self, log: &mut Log) {
        log.clock.spend(Cost::Bound, u64::from(self.zeros / 32 + 1));
        (0..std::mem::take(&mut self.zeros)).for_each(|_| self.writer.write(0, 1));
    }

    fn encode(&mut self, octet: u8, log: &mut Log) {
        log.clock.spend(Cost::Bound, octet.count_ones().max(1).into());
        let raise = if octet.leading_zeros() + 1 > self.previous { 8 } else { 0 };
        for (index, position) in (1..=8).filter(|position| octet << (position - 1) >= 0x80).enumerate() {
            let value: u32 = position + raise;
            let class = value.ilog2();
            self.previous = value;
            log.note(Event::Value, [value]);
            let Some(code) = &self.code else {
                tally(&mut self.counts, class as u8, log);
                continue;
            };
            let (class_code, length) = code.codes[class as usize];
            let (bits, width) = (class_code << low_width(class) | (value - (1 << class)), length + low_width(class));
            log.note_code(value, width, self.writer.position());
            self.writer.write(bits, width);
            if index == 0 {
                self.write_zeros(log);
                self.writer.write(1, 1);
            }
        }
        match self.code {
            None => self.octets += 1,
            Some(_) => self.zeros += u32::from(octet == 0),
        }
    }
}

impl Model for Encoder {
    fn passes(&self) -> usize {
        2
    }

    fn open(&mut self, _settings: &Settings, _log: &mut Log) {
        self.previous = HIGHEST;
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        bytes.iter().for_each(|&octet| self.encode(octet, log));
        self.writer.drain(&mut log.output);
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        // Even an empty packet has a beat.
        log.clock.spend(Cost::Open, 1 + u64::from(self.octets == 0));
        if self.code.is_some() {
            self.write_zeros(log);
            self.writer.finish(&mut log.output);
            log.clock.spend(Cost::End, 1);
            log.end_packet();
            *self = Self::default();
            return Ok(());
        }
        let lengths = lengths(&self.counts, log);
        self.writer = BitWriter::new(true);
        self.writer.write(self.octets, 32);
        self.writer.write(self.counts.iter().sum(), 32);
        for (class, &length) in (0..).zip(&lengths) {
            log.note(Event::WriteLength, [class, length]);
            self.writer.write(length, 3);
        }
        self.writer.drain(&mut log.output);
        self.code = Code::canonical(&lengths);
        Ok(())
    }
}

#[derive(Debug, Default, Clone)]
enum Field {
    #[default]
    Octets,
    Values,
    Table,
    Class,
    LowBits {
        class: u32,
    },
    /// The index up to the octet that is held; or, with none held, to the end.
    Index,
    Done(Result<(), Invalid>),
}

/// The decoder.
#[derive(Default)]
pub struct Decoder {
    field: Field,
    reader: BitReader,
    reading: Reading,
    length: u32,
    /// Octets that the index has shown, and values that are still to come.
    indexed: u32,
    values: u32,
    lengths: Vec<u32>,
    code: Code,
    previous: u32,
    octet: u8,
}

impl Decoder {
    fn release_octet(&mut self, log: &mut Log) {
        log.output.extend(Some(std::mem::take(&mut self.octet)).filter(|&octet| octet != 0));
    }

    /// Reads a field that takes so many clocks.
    fn take(&mut self, width: u32, clocks: u64, log: &mut Log) -> Option<u32> {
        self.reader.read(width).inspect(|_| self.reading.field(width, width, clocks, &mut log.clock))
    }

    /// The field after the table; `None` if its lengths make no code.
    fn load_table(&mut self, log: &mut Log) -> Option<Field> {
        let code = Code::canonical(&self.lengths);
        Reading::load(if code.is_some() { CLASSES } else { 0 }, &mut log.clock);
        self.code = code?;
        self.code.note_ranks(log);
        Some(Field::Class)
    }

    /// Reads a value's low bits, and puts it into its octet.
    fn read_value(&mut self, class: u32, log: &mut Log) -> Option<Field> {
        let value = 1 << class | self.take(low_width(class), 2, log)?;
        log.note_code(value, self.lengths[class as usize] + low_width(class), 8 * u64::from(self.indexed));
        let opens_octet = value <= self.previous || (self.previous <= 8 && value > 8);
        if opens_octet {
            self.release_octet(log);
        }
        (self.previous, self.octet) = (value, self.octet | 0x80 >> ((value - 1) % 8));
        Some(if opens_octet { Field::Index } else { Field::Class })
    }

    /// The field after this one; `None` if more input is needed, or none is.
    fn read(&mut self, log: &mut Log) -> Option<Field> {
        let bit = self.reader.position();
        let failed = |invalid| Field::Done(Err(invalid));
        Some(match self.field {
            Field::Octets => {
                self.length = self.take(32, 1, log)?;
                Field::Values
            }
            Field::Values => {
                self.values = self.take(32, 1, log)?;
                log.clock.wait_until(Cost::Bound, BLANKING);
                Field::Table
            }
            Field::Table if self.lengths.len() < CLASSES => {
                let length = self.take(3, PER_LENGTH, log)?;
                log.note(Event::WriteLength, [self.lengths.len() as u32, length]);
                self.lengths.push(length);
                Field::Table
            }
            Field::Table => self.load_table(log).unwrap_or(failed(Invalid::ImpossibleTable { bit })),
            Field::Class if self.values == 0 => {
                log.clock.spend(Cost::End, 2);
                self.release_octet(log);
                Field::Index
            }
            Field::Class => match self.code.read(&mut self.reader) {
                Decoded::Symbol { symbol, code, length } => {
                    // The payload is counted with the low bits, as in the encoder.
                    log.note(Event::Class, [code, length]);
                    self.reading.field(4, length, 2, &mut log.clock);
                    self.values -= 1;
                    Field::LowBits { class: symbol.into() }
                }
                Decoded::NoCode => failed(Invalid::NoSuchCode { bit }),
                Decoded::Incomplete => return None,
            },
            Field::LowBits { class } => self.read_value(class, log)?,
            Field::Index if self.indexed == self.length && self.octet == 0 => Field::Done(Ok(())),
            Field::Index if self.indexed == self.length => failed(Invalid::IndexDisagrees { bit }),
            Field::Index => {
                let is_zeros = self.take(1, 1, log)? == 0;
                self.indexed += 1;
                log.output.extend(is_zeros.then_some(0));
                match (is_zeros, self.octet) {
                    (true, _) => Field::Index,
                    (false, 0) => failed(Invalid::IndexDisagrees { bit }),
                    (false, _) => Field::Class,
                }
            }
            Field::Done(_) => {
                self.reader.discard();
                return None;
            }
        })
    }
}

impl Model for Decoder {
    fn open(&mut self, _settings: &Settings, _log: &mut Log) {
        *self = Self { reader: BitReader::new(true), previous: HIGHEST, ..Self::default() };
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.reader.extend(bytes);
        self.reading.bytes += bytes.len() as u64;
        while let Some(field) = self.read(log) {
            self.field = field;
        }
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let bit = self.reader.position();
        self.reading.end(!matches!(self.field, Field::Done(Ok(()))), &mut log.clock);
        log.end_packet();
        match &self.field {
            Field::Done(result) => result.clone(),
            Field::Octets | Field::Values | Field::Table => Err(Invalid::HeaderCutShort { bit }),
            _ => Err(Invalid::TooFewBytes { found: self.indexed.into(), expected: self.length.into(), bit }),
        }
    }
}
