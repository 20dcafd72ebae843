//! The Huffman decoder.

use crate::bits::BitReader;
use crate::prefix_code::{Code, Decoded, LONGEST};
use crate::timing::Cost;
use crate::timing::prefix_code::{BLANKING, PER_LENGTH, Reading};
use crate::{Event, Invalid, Log, Model, Settings};

/// A run of one byte is given out this much at a time, since a few bytes can ask for gigabytes.
const RUN_PIECE: u32 = 1 << 14;

#[derive(Debug, Default)]
enum Field {
    #[default]
    Length,
    Form,
    LoneSymbol,
    /// With the lengths so far.
    Table(Vec<u32>),
    Codes,
    Failed(Invalid),
}

#[derive(Debug)]
enum Table {
    /// One symbol, which takes no bits.
    Lone(u8),
    Code(Code),
}

/// Decodes packets one after another. A packet without a table uses the last one read.
#[derive(Default)]
pub struct Decoder {
    field: Field,
    reader: BitReader,
    reading: Reading,
    table: Option<Table>,
    limit: Option<u32>,
    length: u32,
    written: u32,
}

impl Decoder {
    /// Reads one field of the header; `None` if more input is needed.
    fn read_header(&mut self, log: &mut Log) -> Option<()> {
        let bit = self.reader.position();
        self.field = match &mut self.field {
            Field::Length => {
                self.length = self.reader.read(32)?;
                self.reading.field(32, 32, 1, &mut log.clock);
                match self.limit {
                    Some(expected) if expected != self.length => {
                        Field::Failed(Invalid::WrongLength { found: self.length, expected })
                    }
                    _ => Field::Form,
                }
            }
            Field::Form => {
                let is_lone = self.reader.read(1)? == 1;
                self.reading.field(1, 1, if is_lone { 1 } else { BLANKING }, &mut log.clock);
                if is_lone { Field::LoneSymbol } else { Field::Table(vec![]) }
            }
            Field::LoneSymbol => {
                self.table = Some(Table::Lone(self.reader.read(8)? as u8));
                self.reading.field(8, 8, 1, &mut log.clock);
                Field::Codes
            }
            Field::Table(lengths) => {
                let width = if self.reader.peek(1) == (1, 1) { 6 } else { 1 };
                let length = self.reader.read(width)? % 32;
                self.reading.field(6, width, PER_LENGTH, &mut log.clock);
                if length > LONGEST {
                    Field::Failed(Invalid::ImpossibleTable { bit })
                } else {
                    log.note(Event::WriteLength, [lengths.len() as u32, length]);
                    lengths.push(length);
                    if lengths.len() < 256 {
                        return Some(());
                    }
                    self.table = Code::canonical(lengths).inspect(|code| code.note_ranks(log)).map(Table::Code);
                    Reading::load(if self.table.is_some() { 256 } else { 0 }, &mut log.clock);
                    log.note_written();
                    if self.table.is_some() { Field::Codes } else { Field::Failed(Invalid::ImpossibleTable { bit }) }
                }
            }
            Field::Codes | Field::Failed(_) => return None,
        };
        Some(())
    }

    fn is_decoding(&self) -> bool {
        matches!(self.field, Field::Codes) && self.written < self.length
    }
}

impl Model for Decoder {
    fn open(&mut self, settings: &Settings, log: &mut Log) {
        log.clock.spend(Cost::Open, 1);
        let table = self.table.take().filter(|_| settings.has_no_table);
        let field = match (settings.has_no_table, &table) {
            (false, _) => Field::Length,
            (true, Some(_)) => Field::Codes,
            (true, None) => Field::Failed(Invalid::ImpossibleTable { bit: 0 }),
        };
        *self = Self {
            field,
            reader: BitReader::new(true),
            reading: Reading::default(),
            table,
            limit: settings.limit,
            length: settings.limit.unwrap_or(0),
            written: 0,
        };
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.reader.extend(bytes);
        self.reading.bytes += bytes.len() as u64;
        while self.read_header(log).is_some() {}
        while let (true, Some(Table::Code(table))) = (self.is_decoding(), &self.table) {
            match table.read(&mut self.reader) {
                Decoded::Symbol { symbol, code, length } => {
                    log.note_code(code, length, 8 * u64::from(self.written));
                    self.reading.field(LONGEST, length, 1, &mut log.clock);
                    log.output.push(symbol);
                    self.written += 1;
                }
                Decoded::NoCode => self.field = Field::Failed(Invalid::NoSuchCode { bit: self.reader.position() }),
                Decoded::Incomplete => return,
            }
        }
        if matches!(self.field, Field::Codes | Field::Failed(_)) {
            self.reader.discard();
        }
    }

    fn resume(&mut self, log: &mut Log) -> bool {
        let (true, Some(Table::Lone(symbol))) = (self.is_decoding(), &self.table) else { return false };
        let count = RUN_PIECE.min(self.length - self.written);
        log.output.extend(std::iter::repeat_n(symbol, count as usize));
        log.clock.spend(Cost::Byte, count.into());
        self.written += count;
        true
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let bit = self.reader.position();
        let result = match (&self.field, &self.table) {
            (Field::Failed(invalid), _) => Err(invalid.clone()),
            (Field::Codes, Some(Table::Code(_))) if self.is_decoding() => {
                Err(Invalid::TooFewBytes { found: self.written.into(), expected: self.length.into(), bit })
            }
            (Field::Codes, _) => Ok(()),
            _ => Err(Invalid::HeaderCutShort { bit }),
        };
        self.reading.end(result.is_err(), &mut log.clock);
        log.end_packet();
        result
    }
}
