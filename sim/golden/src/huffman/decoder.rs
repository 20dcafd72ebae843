//! The Huffman decoder.

use crate::bits::BitReader;
use crate::observer::Observer;
use crate::prefix_code::{Code, Decoded, LONGEST};
use crate::{Invalid, Settings};

/// A run of one byte is given out this much at a time, since a few bytes can ask for gigabytes.
const RUN_PIECE: u32 = 1 << 14;

/// What has been read.
pub(crate) enum Step<'a> {
    /// The packet's length, or its lone symbol.
    Number {
        width: u32,
    },
    Form {
        is_lone: bool,
    },
    /// The length of a symbol's code, in a field of `width` bits.
    Length {
        symbol: u32,
        length: u32,
        width: u32,
    },
    /// The last such length. They may make no code.
    Table(Option<&'a Code>),
    /// A code, after so many bytes have been written.
    Code {
        code: u32,
        length: u32,
        written: u32,
    },
}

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
pub(crate) struct Decoder {
    field: Field,
    reader: BitReader,
    table: Option<Table>,
    limit: Option<u32>,
    length: u32,
    written: u32,
}

impl Decoder {
    /// Reads one field of the header; `None` if more input is needed.
    fn read_header(&mut self, observer: &mut impl for<'a> Observer<Step<'a>>) -> Option<()> {
        let bit = self.reader.position();
        self.field = match &mut self.field {
            Field::Length => {
                self.length = self.reader.read(32)?;
                observer.saw(Step::Number { width: 32 });
                match self.limit {
                    Some(expected) if expected != self.length => {
                        Field::Failed(Invalid::WrongLength { found: self.length, expected })
                    }
                    _ => Field::Form,
                }
            }
            Field::Form => {
                let is_lone = self.reader.read(1)? == 1;
                observer.saw(Step::Form { is_lone });
                if is_lone { Field::LoneSymbol } else { Field::Table(vec![]) }
            }
            Field::LoneSymbol => {
                self.table = Some(Table::Lone(self.reader.read(8)? as u8));
                observer.saw(Step::Number { width: 8 });
                Field::Codes
            }
            Field::Table(lengths) => {
                let width = if self.reader.peek(1) == (1, 1) { 6 } else { 1 };
                let length = self.reader.read(width)? % 32;
                observer.saw(Step::Length { symbol: lengths.len() as u32, length, width });
                if length > LONGEST {
                    Field::Failed(Invalid::ImpossibleTable { bit })
                } else {
                    lengths.push(length);
                    if lengths.len() < 256 {
                        return Some(());
                    }
                    let code = Code::canonical(lengths);
                    observer.saw(Step::Table(code.as_ref()));
                    self.table = code.map(Table::Code);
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

    pub fn open(&mut self, settings: &Settings) {
        let table = self.table.take().filter(|_| settings.has_no_table);
        let field = match (settings.has_no_table, &table) {
            (false, _) => Field::Length,
            (true, Some(_)) => Field::Codes,
            (true, None) => Field::Failed(Invalid::ImpossibleTable { bit: 0 }),
        };
        *self = Self {
            field,
            reader: BitReader::new(true),
            table,
            limit: settings.limit,
            length: settings.limit.unwrap_or(0),
            written: 0,
        };
    }

    pub fn feed(&mut self, bytes: &[u8], output: &mut Vec<u8>, observer: &mut impl for<'a> Observer<Step<'a>>) {
        self.reader.extend(bytes);
        while self.read_header(observer).is_some() {}
        while let (true, Some(Table::Code(table))) = (self.is_decoding(), &self.table) {
            match table.read(&mut self.reader) {
                Decoded::Symbol { symbol, code, length } => {
                    observer.saw(Step::Code { code, length, written: self.written });
                    output.push(symbol);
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

    /// Writes more of a packet that has a lone symbol. Returns how many bytes that was.
    pub fn write_run(&mut self, output: &mut Vec<u8>) -> u32 {
        let (true, Some(Table::Lone(symbol))) = (self.is_decoding(), &self.table) else { return 0 };
        let count = RUN_PIECE.min(self.length - self.written);
        output.extend(std::iter::repeat_n(symbol, count as usize));
        self.written += count;
        count
    }

    pub fn finish(&self) -> Result<(), Invalid> {
        let bit = self.reader.position();
        match (&self.field, &self.table) {
            (Field::Failed(invalid), _) => Err(invalid.clone()),
            (Field::Codes, Some(Table::Code(_))) if self.is_decoding() => {
                Err(Invalid::TooFewBytes { found: self.written.into(), expected: self.length.into(), bit })
            }
            (Field::Codes, _) => Ok(()),
            _ => Err(Invalid::HeaderCutShort { bit }),
        }
    }
}
