//! What the Huffman cores must do, alone and on lanes.

use super::Watch;
use super::prefix_code::{build, load};
use crate::huffman::decoder::{self, Decoder};
use crate::huffman::encoder::{self, Encoder, SYMBOLS};
use crate::lanes::Lanes;
use crate::observer::Observer;
use crate::prefix_code::{Code, LONGEST};
use crate::timing::Cost;
use crate::timing::prefix_code::{BLANKING, FLUSH, PER_LENGTH, Reading};
use crate::{Event, Invalid, Log, Model, Settings};

impl Observer<encoder::Step> for Log {
    #[inline(always)]
    fn saw(&mut self, step: encoder::Step) {
        match step {
            encoder::Step::Counted { byte, count } => self.note(Event::WriteCount(0), [byte.into(), count]),
            encoder::Step::Code { code, length, bit } => self.note_code(code, length, bit),
        }
    }
}

fn code_for(counts: &[u32], log: &mut Log) -> Code {
    Code::canonical(&build(counts, log)).expect("Huffman's algorithm gives a prefix code")
}

/// The linear encoder. It takes each packet twice: first to count it, then to encode it.
#[derive(Default)]
pub struct HuffmanEncoder(Encoder);

impl HuffmanEncoder {
    fn has_code(&self) -> bool {
        !self.0.codes.is_empty()
    }

    fn load(&mut self, code: &Code, log: &mut Log) {
        self.0.load(code);
        for (symbol, (code, length)) in (0..).zip(&self.0.codes) {
            log.note(Event::WriteCode, [symbol, code << 5 | length]);
        }
    }

    fn end_packet(&mut self, log: &mut Log) {
        self.0.writer.finish(&mut log.output);
        log.clock.spend(Cost::End, FLUSH);
        log.end_packet();
    }
}

impl Model for HuffmanEncoder {
    fn passes(&self) -> usize {
        2
    }

    fn open(&mut self, _settings: &Settings, _log: &mut Log) {}

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        log.clock.spend(Cost::Byte, bytes.len() as u64);
        self.0.feed(bytes, log);
        self.0.writer.drain(&mut log.output);
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        if self.has_code() {
            self.end_packet(log);
            *self = Self::default();
        } else {
            // Even an empty packet has a beat.
            log.clock.wait_until(Cost::Open, log.clock.now().max(1) + 1);
            let code = code_for(&self.0.counts, log);
            self.0.write_header(self.0.counts.iter().sum(), &code);
            self.0.writer.drain(&mut log.output);
            self.load(&code, log);
        }
        Ok(())
    }
}

/// The linear encoder behind a buffer that makes the second pass: a lane with a table for each slot.
#[derive(Default)]
pub(crate) struct SingleTake {
    encoder: HuffmanEncoder,
    copy: Vec<u8>,
}

impl Model for SingleTake {
    fn open(&mut self, _settings: &Settings, _log: &mut Log) {
        self.copy.clear();
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.copy.extend(bytes);
        self.encoder.feed(bytes, log);
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        self.encoder.finish(log)?;
        for word in self.copy.chunks(8) {
            log.note_written();
            self.encoder.feed(word, log);
        }
        self.encoder.finish(log)
    }
}

/// Lanes that count apart, and then all encode with one code.
pub(crate) struct SharingLanes(Vec<HuffmanEncoder>);

impl SharingLanes {
    pub fn new(lanes: usize) -> Self {
        Self((0..lanes).map(|_| HuffmanEncoder::default()).collect())
    }
}

impl Lanes for SharingLanes {
    fn passes(&self) -> usize {
        2
    }

    fn open(&mut self, _lane: usize, _settings: &Settings, _log: &mut Log) {}

    fn feed(&mut self, lane: usize, bytes: &[u8], log: &mut Log) {
        self.0[lane].feed(bytes, log);
    }

    fn finish(&mut self, lane: usize, log: &mut Log) -> Result<(), Invalid> {
        if self.0[lane].has_code() {
            self.0[lane].end_packet(log);
        }
        Ok(())
    }

    fn end_pass(&mut self, log: &mut Log) {
        if self.0[0].has_code() {
            *self = Self::new(self.0.len());
            return;
        }
        let sums: Vec<u32> = (0..SYMBOLS).map(|symbol| self.0.iter().map(|lane| lane.0.counts[symbol]).sum()).collect();
        let code = code_for(&sums, log);
        self.0.iter_mut().zip(&mut log.lanes).for_each(|(lane, log)| lane.load(&code, log));
        let HuffmanEncoder(first) = &mut self.0[0];
        first.write_header(0, &code);
        first.writer.finish(&mut log.lanes[0].output);
    }
}

/// Decodes packets one after another. A packet without a table uses the last one read.
#[derive(Default)]
pub struct HuffmanDecoder {
    decoder: Decoder,
    reading: Reading,
}

impl Model for HuffmanDecoder {
    fn open(&mut self, settings: &Settings, log: &mut Log) {
        log.clock.spend(Cost::Open, 1);
        self.decoder.open(settings);
        self.reading = Reading::default();
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.reading.bytes += bytes.len() as u64;
        let mut output = vec![];
        self.decoder.feed(bytes, &mut output, &mut Watch { state: &mut self.reading, log });
        log.output.append(&mut output);
    }

    fn resume(&mut self, log: &mut Log) -> bool {
        let count = self.decoder.write_run(&mut log.output);
        log.clock.spend(Cost::Byte, count.into());
        count > 0
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let result = self.decoder.finish();
        self.reading.end(result.is_err(), &mut log.clock);
        log.end_packet();
        result
    }
}

impl Observer<decoder::Step<'_>> for Watch<'_, Reading> {
    #[inline(always)]
    fn saw(&mut self, step: decoder::Step) {
        use decoder::Step;
        let Self { state: reading, log } = self;
        match step {
            Step::Number { width } => reading.field(width, width, 1, &mut log.clock),
            Step::Form { is_lone } => reading.field(1, 1, if is_lone { 1 } else { BLANKING }, &mut log.clock),
            Step::Length { symbol, length, width } => {
                reading.field(6, width, PER_LENGTH, &mut log.clock);
                if length <= LONGEST {
                    log.note(Event::WriteLength, [symbol, length]);
                }
            }
            Step::Table(code) => {
                load(code, log);
                log.note_written();
            }
            Step::Code { code, length, written } => {
                log.note_code(code, length, 8 * u64::from(written));
                reading.field(LONGEST, length, 1, &mut log.clock);
            }
        }
    }
}
