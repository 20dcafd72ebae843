//! LLRUN for sparse bit strings (Fraenkel and Klein 1985), in the octet form of Rincón, Bracho and
//! Acurero. docs/llrun.md has the stream.

use crate::Invalid;
use crate::bits::{BitReader, BitWriter};
use crate::observer::Observer;
use crate::prefix_code::{Code, Decoded};

pub(crate) const CLASSES: usize = 5;
/// As the value before the first, it keeps the first octet from being raised.
pub(crate) const HIGHEST: u32 = 16;

/// The bits that follow a class. The value 16 is alone in its class, and needs none.
pub(crate) fn low_width(class: u32) -> u32 {
    class % 4
}

/// The values of an octet that follows the value `previous`.
pub(crate) fn values(octet: u8, previous: u32) -> impl Iterator<Item = u32> {
    let raise = if octet.leading_zeros() + 1 > previous { 8 } else { 0 };
    (1..=8).filter(move |position| octet << (position - 1) >= 0x80).map(move |position| position + raise)
}

#[derive(Clone, Copy)]
pub(crate) enum Encoding {
    Octet(u8),
    Value(u32),
    /// In the first pass, that value's class has now come so often.
    Counted {
        class: u32,
        count: u32,
    },
    /// In the second, it is written in `width` bits from this bit of the stream on.
    Code {
        value: u32,
        width: u32,
        bit: u64,
    },
    /// So many zeros of the index are written.
    Zeros(u32),
}

/// Encodes one stream. It counts the classes until it is given their lengths, and then takes the same octets again.
pub(crate) struct Encoder {
    pub counts: [u32; CLASSES],
    pub octets: u32,
    /// `None` during the first pass.
    code: Option<Code>,
    pub writer: BitWriter,
    previous: u32,
    /// Octets of zeros that the index has yet to show.
    zeros: u32,
}

impl Default for Encoder {
    fn default() -> Self {
        Self { counts: [0; CLASSES], octets: 0, code: None, writer: BitWriter::new(true), previous: HIGHEST, zeros: 0 }
    }
}

impl Encoder {
    pub fn has_code(&self) -> bool {
        self.code.is_some()
    }

    /// Ends the first pass, and writes the header.
    pub fn load(&mut self, lengths: &[u32]) {
        self.writer.write(self.octets, 32);
        self.writer.write(self.counts.iter().sum(), 32);
        lengths.iter().for_each(|&length| self.writer.write(length, 3));
        (self.code, self.previous) = (Code::canonical(lengths), HIGHEST);
    }

    pub fn encode(&mut self, octet: u8, observer: &mut impl Observer<Encoding>) {
        observer.saw(Encoding::Octet(octet));
        for (index, value) in values(octet, self.previous).enumerate() {
            let class = value.ilog2();
            self.previous = value;
            observer.saw(Encoding::Value(value));
            let Some(code) = &self.code else {
                let count = &mut self.counts[class as usize];
                *count = count.wrapping_add(1);
                observer.saw(Encoding::Counted { class, count: *count });
                continue;
            };
            let (class_code, length) = code.codes[class as usize];
            let (bits, width) = (class_code << low_width(class) | (value - (1 << class)), length + low_width(class));
            observer.saw(Encoding::Code { value, width, bit: self.writer.position() });
            self.writer.write(bits, width);
            if index == 0 {
                self.write_zeros(observer);
                self.writer.write(1, 1);
            }
        }
        match self.code {
            None => self.octets += 1,
            Some(_) => self.zeros += u32::from(octet == 0),
        }
    }

    /// Ends the second pass.
    pub fn finish(&mut self, observer: &mut impl Observer<Encoding>) {
        self.write_zeros(observer);
        self.writer.pad();
    }

    fn write_zeros(&mut self, observer: &mut impl Observer<Encoding>) {
        observer.saw(Encoding::Zeros(self.zeros));
        (0..std::mem::take(&mut self.zeros)).for_each(|_| self.writer.write(0, 1));
    }
}

/// What has been read.
pub(crate) enum Decoding<'a> {
    /// The count of octets, and then that of values.
    Octets,
    Values,
    Length {
        class: u32,
        length: u32,
    },
    /// The last such length. They may make no code.
    Table(Option<&'a Code>),
    Class {
        code: u32,
        length: u32,
    },
    /// The `low_bits` that complete a value of `width` bits, after the index has shown so many octets.
    Value {
        value: u32,
        width: u32,
        low_bits: u32,
        indexed: u32,
    },
    /// No value is left.
    LastValue,
    IndexBit,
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

/// Decodes one stream.
#[derive(Default)]
pub(crate) struct Decoder {
    field: Field,
    reader: BitReader,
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
    pub fn new() -> Self {
        Self { reader: BitReader::new(true), previous: HIGHEST, ..Self::default() }
    }

    pub fn feed(&mut self, bytes: &[u8], output: &mut Vec<u8>, observer: &mut impl for<'a> Observer<Decoding<'a>>) {
        self.reader.extend(bytes);
        while let Some(field) = self.read(output, observer) {
            self.field = field;
        }
    }

    pub fn finish(&self) -> Result<(), Invalid> {
        let bit = self.reader.position();
        match &self.field {
            Field::Done(result) => result.clone(),
            Field::Octets | Field::Values | Field::Table => Err(Invalid::HeaderCutShort { bit }),
            _ => Err(Invalid::TooFewBytes { found: self.indexed.into(), expected: self.length.into(), bit }),
        }
    }

    fn release_octet(&mut self, output: &mut Vec<u8>) {
        output.extend(Some(std::mem::take(&mut self.octet)).filter(|&octet| octet != 0));
    }

    /// Puts a value into its octet.
    fn place(&mut self, value: u32, output: &mut Vec<u8>) -> Field {
        let opens_octet = value <= self.previous || (self.previous <= 8 && value > 8);
        if opens_octet {
            self.release_octet(output);
        }
        (self.previous, self.octet) = (value, self.octet | 0x80 >> ((value - 1) % 8));
        if opens_octet { Field::Index } else { Field::Class }
    }

    /// The field after this one; `None` if more input is needed, or none is.
    fn read(&mut self, output: &mut Vec<u8>, observer: &mut impl for<'a> Observer<Decoding<'a>>) -> Option<Field> {
        let bit = self.reader.position();
        let failed = |invalid| Field::Done(Err(invalid));
        Some(match self.field {
            Field::Octets => {
                self.length = self.reader.read(32)?;
                observer.saw(Decoding::Octets);
                Field::Values
            }
            Field::Values => {
                self.values = self.reader.read(32)?;
                observer.saw(Decoding::Values);
                Field::Table
            }
            Field::Table if self.lengths.len() < CLASSES => {
                let length = self.reader.read(3)?;
                observer.saw(Decoding::Length { class: self.lengths.len() as u32, length });
                self.lengths.push(length);
                Field::Table
            }
            Field::Table => {
                let code = Code::canonical(&self.lengths);
                observer.saw(Decoding::Table(code.as_ref()));
                let Some(code) = code else { return Some(failed(Invalid::ImpossibleTable { bit })) };
                self.code = code;
                Field::Class
            }
            Field::Class if self.values == 0 => {
                observer.saw(Decoding::LastValue);
                self.release_octet(output);
                Field::Index
            }
            Field::Class => match self.code.read(&mut self.reader) {
                Decoded::Symbol { symbol, code, length } => {
                    observer.saw(Decoding::Class { code, length });
                    self.values -= 1;
                    Field::LowBits { class: symbol.into() }
                }
                Decoded::NoCode => failed(Invalid::NoSuchCode { bit }),
                Decoded::Incomplete => return None,
            },
            Field::LowBits { class } => {
                let low_bits = low_width(class);
                let (value, width) =
                    (1 << class | self.reader.read(low_bits)?, self.lengths[class as usize] + low_bits);
                observer.saw(Decoding::Value { value, width, low_bits, indexed: self.indexed });
                self.place(value, output)
            }
            Field::Index if self.indexed == self.length && self.octet == 0 => Field::Done(Ok(())),
            Field::Index if self.indexed == self.length => failed(Invalid::IndexDisagrees { bit }),
            Field::Index => {
                let is_zeros = self.reader.read(1)? == 0;
                observer.saw(Decoding::IndexBit);
                self.indexed += 1;
                output.extend(is_zeros.then_some(0));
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
