//! What the LZ78 cores must do.

use super::Watch;
use super::look_ups::LookUps;
use crate::lz78::{Decoder, Decoding, Encoder, Encoding, width};
use crate::observer::{Dictionary, Observer};
use crate::timing::{Cost, LZ78_END, Milestone, Reversal, Supply};
use crate::{Event, Invalid, Layout, Log, Model, Settings};

/// Encodes packets one after another.
pub struct Lz78Encoder {
    encoder: Encoder,
    look_ups: LookUps,
}

impl Lz78Encoder {
    /// An encoder just after reset, with room for 2^`code_bits` entries.
    pub fn new(layout: Layout, code_bits: u32, log: &mut Log) -> Self {
        Self { encoder: Encoder::new(0), look_ups: LookUps::new(layout, code_bits, log) }
    }
}

impl Model for Lz78Encoder {
    fn open(&mut self, settings: &Settings, log: &mut Log) {
        self.look_ups.table.clear(log);
        (self.encoder, self.look_ups.is_paused) = (Encoder::new(settings.dialect.table_size), true);
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.encoder.feed(bytes, &mut Watch { state: &mut self.look_ups, log });
        self.encoder.writer.drain(&mut log.output);
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        self.encoder.finish(&mut Watch { state: &mut self.look_ups, log });
        self.encoder.writer.drain(&mut log.output);
        log.clock.spend(Cost::End, LZ78_END);
        log.end_packet();
        Ok(())
    }
}

impl Dictionary for Watch<'_, LookUps> {
    #[inline(always)]
    fn find_or_add(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>) -> Option<u32> {
        self.state.find_or_add(prefix, symbol, new_code, self.log)
    }

    fn clear(&mut self) {
        self.state.table.clear(self.log);
    }
}

impl Observer<Encoding> for Watch<'_, LookUps> {
    #[inline(always)]
    fn saw(&mut self, step: Encoding) {
        match step {
            Encoding::LookedUp { prefix, byte, next_index, is_found } => {
                self.log.due(Milestone::LookUp);
                self.log.note(Event::Retire, [prefix, byte.into(), next_index, width(next_index), is_found.into()]);
            }
            Encoding::Code { code, width, bit } => self.log.note_code(code, width, bit),
            Encoding::Restarted => {
                self.log.clock.spend(Cost::TableReset, 1);
                self.state.is_paused = true;
            }
        }
    }
}

/// Decodes packets one after another.
pub struct Lz78Decoder {
    decoder: Decoder,
    code_bits: u32,
    buffers: Buffers,
    bytes_in: u64,
}

#[derive(Default)]
struct Buffers {
    supply: Supply,
    reversal: Reversal,
}

impl Lz78Decoder {
    /// A decoder with room for 2^`code_bits` entries, which matters only to its timing.
    pub fn new(code_bits: u32) -> Self {
        Self { decoder: Decoder::new(0), code_bits, buffers: Buffers::default(), bytes_in: 0 }
    }
}

impl Model for Lz78Decoder {
    fn open(&mut self, settings: &Settings, _log: &mut Log) {
        *self = Self { decoder: Decoder::new(settings.dialect.table_size), ..Self::new(self.code_bits) };
        self.buffers.reversal.open(self.code_bits);
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.bytes_in += bytes.len() as u64;
        let mut output = std::mem::take(&mut log.output);
        self.decoder.feed(bytes, &mut output, &mut Watch { state: &mut self.buffers, log });
        log.output = output;
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let Buffers { supply, reversal } = &self.buffers;
        let stop = match self.decoder.failure {
            Some(_) => log.clock.now() + 2,
            None => supply.ended(self.bytes_in).max(log.clock.now() + 1) + 1,
        };
        log.clock.wait_until(Cost::End, supply.end(self.bytes_in, stop, reversal.empty()));
        log.end_packet();
        self.decoder.failure.take().map_or(Ok(()), Err)
    }
}

impl Observer<Decoding> for Watch<'_, Buffers> {
    #[inline(always)]
    fn saw(&mut self, step: Decoding) {
        let Self { state: Buffers { supply, reversal }, log } = self;
        match step {
            Decoding::Code { code, width, end, written } => {
                log.note_code(code, width, 8 * written);
                // A code is fetched in the clock in which the string before it is whole.
                log.clock.wait_until(Cost::Wait, supply.ready(end));
                supply.take(end, log.clock.now());
            }
            Decoding::Refused => log.clock.wait_until(Cost::Wait, reversal.has_room(1)),
            Decoding::Visited(index) => log.note(Event::Visit, [index]),
            Decoding::String { code, len, index } => {
                log.note(Event::WritePrefix, [index, code]);
                log.clock.wait_until(Cost::Wait, reversal.has_room(len).saturating_sub(1));
                log.clock.spend(Cost::Byte, len);
                log.due(Milestone::Expansion);
                log.note(Event::Due(Milestone::Delivery), [reversal.add(len, log.clock.now())]);
            }
        }
    }
}
