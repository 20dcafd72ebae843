//! What the LLRUN cores must do.

use super::Watch;
use super::prefix_code::{build, load};
use crate::llrun::{Decoder, Decoding, Encoder, Encoding};
use crate::observer::Observer;
use crate::timing::Cost;
use crate::timing::prefix_code::{BLANKING, PER_LENGTH, Reading};
use crate::{Event, Invalid, Log, Model, Settings};

/// It takes each packet twice: first to count its classes, then to encode it.
#[derive(Default)]
pub struct LlrunEncoder(Encoder);

impl Model for LlrunEncoder {
    fn passes(&self) -> usize {
        2
    }

    fn open(&mut self, _settings: &Settings, _log: &mut Log) {}

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        bytes.iter().for_each(|&octet| self.0.encode(octet, log));
        self.0.writer.drain(&mut log.output);
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        // Even an empty packet has a beat.
        log.clock.spend(Cost::Open, 1 + u64::from(self.0.octets == 0));
        if self.0.has_code() {
            self.0.finish(log);
            std::mem::take(&mut self.0).writer.drain(&mut log.output);
            log.clock.spend(Cost::End, 1);
            log.end_packet();
        } else {
            let lengths = build(&self.0.counts, log);
            (0..).zip(&lengths).for_each(|(class, &length)| log.note(Event::WriteLength, [class, length]));
            self.0.load(&lengths);
            self.0.writer.drain(&mut log.output);
        }
        Ok(())
    }
}

impl Observer<Encoding> for Log {
    #[inline(always)]
    fn saw(&mut self, step: Encoding) {
        match step {
            Encoding::Octet(octet) => self.clock.spend(Cost::Bound, octet.count_ones().max(1).into()),
            Encoding::Value(value) => self.note(Event::Value, [value]),
            Encoding::Counted { class, count } => self.note(Event::WriteCount(0), [class, count]),
            Encoding::Code { value, width, bit } => self.note_code(value, width, bit),
            // It takes a clock for each 32 zeros, and one for the rest.
            Encoding::Zeros(zeros) => self.clock.spend(Cost::Bound, u64::from(zeros / 32 + 1)),
        }
    }
}

/// Decodes packets one after another.
#[derive(Default)]
pub struct LlrunDecoder {
    decoder: Decoder,
    reading: Reading,
}

impl Model for LlrunDecoder {
    fn open(&mut self, _settings: &Settings, _log: &mut Log) {
        *self = Self { decoder: Decoder::new(), reading: Reading::default() };
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.reading.bytes += bytes.len() as u64;
        let mut output = std::mem::take(&mut log.output);
        self.decoder.feed(bytes, &mut output, &mut Watch { state: &mut self.reading, log });
        log.output = output;
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let result = self.decoder.finish();
        self.reading.end(result.is_err(), &mut log.clock);
        log.end_packet();
        result
    }
}

impl Observer<Decoding<'_>> for Watch<'_, Reading> {
    #[inline(always)]
    fn saw(&mut self, step: Decoding) {
        let Self { state: reading, log } = self;
        match step {
            Decoding::Octets => reading.field(32, 32, 1, &mut log.clock),
            Decoding::Values => {
                reading.field(32, 32, 1, &mut log.clock);
                log.clock.wait_until(Cost::Bound, BLANKING);
            }
            Decoding::Length { class, length } => {
                reading.field(3, 3, PER_LENGTH, &mut log.clock);
                log.note(Event::WriteLength, [class, length]);
            }
            Decoding::Table(code) => load(code, log),
            Decoding::Class { code, length } => {
                log.note(Event::Class, [code, length]);
                reading.field(4, length, 2, &mut log.clock);
            }
            // The payload is counted with the low bits, as in the encoder.
            Decoding::Value { value, width, low_bits, indexed } => {
                reading.field(low_bits, low_bits, 2, &mut log.clock);
                log.note_code(value, width, 8 * u64::from(indexed));
            }
            Decoding::LastValue => log.clock.spend(Cost::End, 2),
            Decoding::IndexBit => reading.field(1, 1, 1, &mut log.clock),
        }
    }
}
