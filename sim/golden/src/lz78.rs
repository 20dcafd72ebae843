//! LZ78 (Ziv and Lempel 1978). A code is an index with a byte below it, packed high bit first.

use crate::bits::{BitReader, BitWriter};
use crate::table::StringTable;
use crate::{Event, Invalid, Layout, Log, Model, Settings};

/// The bits of a code when `next_index` is the next to be assigned.
fn width(next_index: u32) -> u32 {
    8 + (u32::BITS - (next_index - 1).leading_zeros())
}

/// The encoder. Its table lasts across packets, as the hardware's does.
pub struct Encoder {
    table: Box<dyn StringTable>,
    table_size: u32,
    writer: BitWriter,
    next_index: u32,
    /// The index of the match so far, and the code that names that same string.
    matched: Option<(u32, u32)>,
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
        }
    }

    fn emit(&mut self, code: u32, log: &mut Log) {
        log.note_code(code, width(self.next_index), self.writer.position());
        self.writer.write(code, width(self.next_index));
    }
}

impl Model for Encoder {
    fn open(&mut self, settings: &Settings, _log: &mut Log) {
        (self.table_size, self.writer, self.next_index) = (settings.dialect.table_size, BitWriter::new(true), 1);
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        for &byte in bytes {
            let prefix = self.matched.map_or(0, |(index, _)| index);
            let code = prefix << 8 | u32::from(byte);
            let found = self.table.look_up(prefix, byte, Some(self.next_index), log);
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
                self.next_index = 1;
            }
        }
        self.writer.drain(&mut log.output);
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        if let Some((_, code)) = self.matched.take() {
            self.emit(code, log);
        }
        self.writer.finish(&mut log.output);
        self.table.clear(log);
        Ok(())
    }
}

/// The decoder.
#[derive(Default)]
pub struct Decoder {
    table_size: u32,
    reader: BitReader,
    /// The code that made each entry from index 1 on.
    entries: Vec<u32>,
    written: u64,
    failure: Option<Invalid>,
}

impl Model for Decoder {
    fn open(&mut self, settings: &Settings, _log: &mut Log) {
        *self = Self { table_size: settings.dialect.table_size, reader: BitReader::new(true), ..Self::default() };
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        if self.failure.is_none() {
            self.reader.extend(bytes);
        }
        while self.failure.is_none() {
            let (next_free, bit) = (self.entries.len() as u32 + 1, self.reader.position());
            let Some(code) = self.reader.read(width(next_free)) else { return };
            log.note_code(code, width(next_free), 8 * self.written);
            if code >> 8 >= next_free {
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
            self.written += (log.output.len() - start) as u64;
            self.entries.push(code);
            if next_free + 1 == self.table_size {
                self.entries.clear();
            }
        }
    }

    fn finish(&mut self, _log: &mut Log) -> Result<(), Invalid> {
        self.failure.take().map_or(Ok(()), Err)
    }
}
