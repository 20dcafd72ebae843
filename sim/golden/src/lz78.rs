//! LZ78 (Ziv and Lempel 1978). A code is an index with a byte below it, packed high bit first.

use crate::Invalid;
use crate::bits::{BitReader, BitWriter};
use crate::observer::{Dictionary, Observer};

/// The bits of a code when `next_index` is the next to be assigned.
pub(crate) fn width(next_index: u32) -> u32 {
    8 + (u32::BITS - (next_index - 1).leading_zeros())
}

#[derive(Clone, Copy)]
pub(crate) enum Encoding {
    LookedUp {
        prefix: u32,
        byte: u8,
        next_index: u32,
        is_found: bool,
    },
    /// A code is written from this bit of the stream on.
    Code {
        code: u32,
        width: u32,
        bit: u64,
    },
    /// The table was full, and has been emptied.
    Restarted,
}

/// Encodes one stream, with a table that is empty at first.
pub(crate) struct Encoder {
    table_size: u32,
    pub writer: BitWriter,
    next_index: u32,
    /// The index of the match so far, and the code that names that same string.
    matched: Option<(u32, u32)>,
}

impl Encoder {
    pub fn new(table_size: u32) -> Self {
        Self { table_size, writer: BitWriter::new(true), next_index: 1, matched: None }
    }

    fn emit(&mut self, code: u32, observer: &mut impl Observer<Encoding>) {
        observer.saw(Encoding::Code { code, width: width(self.next_index), bit: self.writer.position() });
        self.writer.write(code, width(self.next_index));
    }

    pub fn feed(&mut self, bytes: &[u8], around: &mut (impl Dictionary + Observer<Encoding>)) {
        for &byte in bytes {
            let (prefix, next_index) = (self.matched.map_or(0, |(index, _)| index), self.next_index);
            let (code, found) = (prefix << 8 | u32::from(byte), around.find_or_add(prefix, byte, Some(next_index)));
            around.saw(Encoding::LookedUp { prefix, byte, next_index, is_found: found.is_some() });
            self.matched = found.map(|index| (index, code));
            if found.is_none() {
                self.emit(code, around);
                self.next_index += 1;
            }
            if self.next_index == self.table_size {
                around.clear();
                self.next_index = 1;
                around.saw(Encoding::Restarted);
            }
        }
    }

    pub fn finish(&mut self, observer: &mut impl Observer<Encoding>) {
        if let Some((_, code)) = self.matched.take() {
            self.emit(code, observer);
        }
        self.writer.pad();
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Decoding {
    /// A code has been read up to the bit `end`, after so many bytes have been written.
    Code { code: u32, width: u32, end: u64, written: u64 },
    /// Its index is not defined.
    Refused,
    /// The string of this index is a beginning of the one being spelled.
    Visited(u32),
    /// The code's string has been written, and has become the entry `index`.
    String { code: u32, len: u64, index: u32 },
}

/// Decodes one stream.
pub(crate) struct Decoder {
    table_size: u32,
    reader: BitReader,
    /// The code that made each entry from index 1 on.
    entries: Vec<u32>,
    written: u64,
    pub failure: Option<Invalid>,
}

impl Decoder {
    pub fn new(table_size: u32) -> Self {
        Self { table_size, reader: BitReader::new(true), entries: vec![], written: 0, failure: None }
    }

    pub fn feed(&mut self, bytes: &[u8], output: &mut Vec<u8>, observer: &mut impl Observer<Decoding>) {
        if self.failure.is_none() {
            self.reader.extend(bytes);
        }
        while self.failure.is_none() {
            let (next_free, bit) = (self.entries.len() as u32 + 1, self.reader.position());
            let width = width(next_free);
            let Some(code) = self.reader.read(width) else { return };
            observer.saw(Decoding::Code { code, width, end: self.reader.position(), written: self.written });
            if code >> 8 >= next_free {
                self.failure = Some(Invalid::IndexOutOfRange { index: code >> 8, bit, next_free });
                return observer.saw(Decoding::Refused);
            }
            let (start, mut node) = (output.len(), code);
            output.push(node as u8);
            while node >> 8 != 0 {
                observer.saw(Decoding::Visited(node >> 8));
                node = self.entries[(node >> 8) as usize - 1];
                output.push(node as u8);
            }
            output[start..].reverse();
            let len = (output.len() - start) as u64;
            self.written += len;
            self.entries.push(code);
            observer.saw(Decoding::String { code, len, index: next_free });
            if next_free + 1 == self.table_size {
                self.entries.clear();
            }
        }
    }
}
