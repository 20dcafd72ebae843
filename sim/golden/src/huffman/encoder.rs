//! The Huffman encoder, alone and on lanes.

use crate::bits::BitWriter;
use crate::lanes::Lanes;
use crate::prefix_code::{Code, lengths, tally};
use crate::timing::Cost;
use crate::timing::prefix_code::FLUSH;
use crate::{Event, Invalid, Log, Model, Settings};

const SYMBOLS: usize = 256;

/// One lane's table and output.
#[derive(Default)]
struct Lane {
    counts: Vec<u32>,
    /// (code, length) of each byte; empty during the first pass.
    codes: Vec<(u32, u32)>,
    writer: BitWriter,
}

impl Lane {
    fn new() -> Self {
        Self { counts: vec![0; SYMBOLS], codes: vec![], writer: BitWriter::new(true) }
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        log.clock.spend(Cost::Byte, bytes.len() as u64);
        for &byte in bytes {
            match self.codes.get(usize::from(byte)) {
                None => tally(&mut self.counts, byte, log),
                Some(&(code, length)) => {
                    log.note_code(code, length, self.writer.position());
                    self.writer.write(code, length);
                }
            }
        }
        self.writer.drain(&mut log.output);
    }

    fn end_packet(&mut self, log: &mut Log) {
        self.writer.finish(&mut log.output);
        log.clock.spend(Cost::End, FLUSH);
        log.end_packet();
    }

    fn load(&mut self, code: &Code, log: &mut Log) {
        // A lone symbol takes no bits.
        self.codes = if code.lone().is_some() { vec![(0, 0); SYMBOLS] } else { code.codes.clone() };
        (0..)
            .zip(&self.codes)
            .for_each(|(symbol, (code, length))| log.note(Event::WriteCode, [symbol, code << 5 | length]));
    }

    fn write_header(&mut self, length: u32, code: &Code, log: &mut Log) {
        self.writer.write(length, 32);
        self.writer.write(code.lone().is_some().into(), 1);
        match code.lone() {
            Some(symbol) => self.writer.write(symbol.into(), 8),
            None => code.codes.iter().for_each(|&(_, length)| {
                if length == 0 { self.writer.write(0, 1) } else { self.writer.write(32 | length, 6) }
            }),
        }
        self.writer.drain(&mut log.output);
    }
}

fn build(counts: &[u32], log: &mut Log) -> Code {
    Code::canonical(&lengths(counts, log)).expect("Huffman's algorithm gives a prefix code")
}

/// The linear encoder. It takes each packet twice: first to count it, then to encode it.
pub struct Encoder(Lane);

impl Default for Encoder {
    fn default() -> Self {
        Self(Lane::new())
    }
}

impl Model for Encoder {
    fn passes(&self) -> usize {
        2
    }

    fn open(&mut self, _settings: &Settings, _log: &mut Log) {}

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.0.feed(bytes, log);
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let lane = &mut self.0;
        if lane.codes.is_empty() {
            // Even an empty packet has a beat.
            log.clock.wait_until(Cost::Open, log.clock.now().max(1) + 1);
            let code = build(&lane.counts, log);
            lane.write_header(lane.counts.iter().sum(), &code, log);
            lane.load(&code, log);
        } else {
            lane.end_packet(log);
            *lane = Lane::new();
        }
        Ok(())
    }
}

/// The linear encoder behind a buffer that makes the second pass: a lane with a table for each slot.
#[derive(Default)]
pub(crate) struct SingleTake {
    encoder: Encoder,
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
pub(crate) struct SharingLanes(Vec<Lane>);

impl SharingLanes {
    pub fn new(lanes: usize) -> Self {
        Self((0..lanes).map(|_| Lane::new()).collect())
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
        if !self.0[lane].codes.is_empty() {
            self.0[lane].end_packet(log);
        }
        Ok(())
    }

    fn end_pass(&mut self, log: &mut Log) {
        if !self.0[0].codes.is_empty() {
            *self = Self::new(self.0.len());
            return;
        }
        let sums: Vec<u32> = (0..SYMBOLS).map(|symbol| self.0.iter().map(|lane| lane.counts[symbol]).sum()).collect();
        let code = build(&sums, log);
        self.0.iter_mut().zip(&mut log.lanes).for_each(|(lane, log)| lane.load(&code, log));
        self.0[0].write_header(0, &code, &mut log.lanes[0]);
        self.0[0].writer.finish(&mut log.lanes[0].output);
    }
}
