//! LZ78 (Ziv and Lempel 1978). A code is an index with a byte below it, packed high bit first.

use crate::bits::{BitReader, BitWriter};
use crate::table::StringTable;
use crate::timing::{Cost, Milestone, Reversal, Supply};
use crate::{Event, Invalid, Layout, Log, Model, Settings};

/// The bits of a code when `next_index` is the next to be assigned.
fn width(next_index: u32) -> u32 {
    8 + (u32::BITS - (next_index - 1).leading_zeros())
}

/// The encoder. Its table lasts across packets, as the hardware's does.
pub struct Encoder {
    table: StringTable,
    table_size: u32,
    writer: BitWriter,
    next_index: u32,
    /// The index of the match so far, and the code that names that same string.
    matched: Option<(u32, u32)>,
    /// The next look-up does not start in the clock that the last one ended.
    is_paused: bool,
}

impl Encoder {
    /// An encoder just after reset, with room for 2^`code_bits` entries.
    pub fn new(layout: Layout, code_bits: u32, log: &mut Log) -> Self {
        Self {
            table: layout.build(code_bits, log),
            table_size: 0,
            writer: BitWriter::new(true),
            next_index: 1,
            matched: None,
            is_paused: true,
        }
    }

    fn emit(&mut self, code: u32, log: &mut Log) {
        log.note_code(code, width(self.next_index), self.writer.position());
        self.writer.write(code, width(self.next_index));
    }
}

impl Model for Encoder {
    fn open(&mut self, settings: &Settings, log: &mut Log) {
        self.table.clear(log);
        self.is_paused = true;
        (self.table_size, self.writer, self.next_index) = (settings.dialect.table_size, BitWriter::new(true), 1);
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        for &byte in bytes {
            let prefix = self.matched.map_or(0, |(index, _)| index);
            let code = prefix << 8 | u32::from(byte);
            log.clock.spend(Cost::Resume, std::mem::take(&mut self.is_paused).into());
            let found = self.table.look_up(prefix, byte, Some(self.next_index), log);
            log.due(Milestone::LookUp);
            log.note(
                Event::Retire,
                [prefix, byte.into(), self.next_index, width(self.next_index), found.is_some().into()],
            );
            self.matched = found.map(|index| (index, code));
            if found.is_none() {
                self.emit(code, log);
                self.next_index += 1;
            }
            if self.next_index == self.table_size {
                self.table.clear(log);
                log.clock.spend(Cost::TableReset, 1);
                (self.next_index, self.is_paused) = (1, true);
            }
        }
        self.writer.drain(&mut log.output);
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        if let Some((_, code)) = self.matched.take() {
            self.emit(code, log);
        }
        self.writer.finish(&mut log.output);
        log.clock.spend(Cost::End, 5);
        log.end_packet();
        Ok(())
    }
}

/// The decoder.
pub struct Decoder {
    code_bits: u32,
    supply: Supply,
    reversal: Reversal,
    bytes_in: u64,
    table_size: u32,
    reader: BitReader,
    /// The code that made each entry from index 1 on.
    entries: Vec<u32>,
    written: u64,
    failure: Option<Invalid>,
}

impl Decoder {
    /// A decoder with room for 2^`code_bits` entries, which matters only to its timing.
    pub fn new(code_bits: u32) -> Self {
        Self {
            code_bits,
            supply: Supply::default(),
            reversal: Reversal::default(),
            bytes_in: 0,
            table_size: 0,
            reader: BitReader::new(true),
            entries: vec![],
            written: 0,
            failure: None,
        }
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new(20)
    }
}

impl Model for Decoder {
    fn open(&mut self, settings: &Settings, _log: &mut Log) {
        *self = Self { table_size: settings.dialect.table_size, ..Self::new(self.code_bits) };
        self.reversal.open(self.code_bits);
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.bytes_in += bytes.len() as u64;
        if self.failure.is_none() {
            self.reader.extend(bytes);
        }
        while self.failure.is_none() {
            let (next_free, bit) = (self.entries.len() as u32 + 1, self.reader.position());
            let Some(code) = self.reader.read(width(next_free)) else { return };
            log.note_code(code, width(next_free), 8 * self.written);
            // A code is fetched in the clock in which the string before it is whole.
            log.clock.wait_until(Cost::Wait, self.supply.ready(self.reader.position()));
            self.supply.take(self.reader.position(), log.clock.now());
            if code >> 8 >= next_free {
                log.clock.wait_until(Cost::Wait, self.reversal.has_room(1));
                self.failure = Some(Invalid::IndexOutOfRange { index: code >> 8, bit, next_free });
                return;
            }
            log.note(Event::WritePrefix, [next_free, code]);
            let (start, mut node) = (log.output.len(), code);
            log.output.push(node as u8);
            while node >> 8 != 0 {
                log.note(Event::Visit, [node >> 8]);
                node = self.entries[(node >> 8) as usize - 1];
                log.output.push(node as u8);
            }
            log.output[start..].reverse();
            let len = (log.output.len() - start) as u64;
            self.written += len;
            log.clock.wait_until(Cost::Wait, self.reversal.has_room(len).saturating_sub(1));
            log.clock.spend(Cost::Byte, len);
            log.due(Milestone::Expansion);
            log.note(Event::Due(Milestone::Delivery), [self.reversal.add(len, log.clock.now())]);
            self.entries.push(code);
            if next_free + 1 == self.table_size {
                self.entries.clear();
            }
        }
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let stop = match self.failure {
            Some(_) => log.clock.now() + 2,
            None => self.supply.ended(self.bytes_in).max(log.clock.now() + 1) + 1,
        };
        log.clock.wait_until(Cost::End, self.supply.end(self.bytes_in, stop, self.reversal.empty()));
        log.end_packet();
        self.failure.take().map_or(Ok(()), Err)
    }
}
