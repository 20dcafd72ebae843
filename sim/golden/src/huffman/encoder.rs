//! The Huffman encoder.

use crate::bits::BitWriter;
use crate::observer::Observer;
use crate::prefix_code::Code;

pub(crate) const SYMBOLS: usize = 256;

#[derive(Clone, Copy)]
pub(crate) enum Step {
    /// In the first pass, a byte has now come so often.
    Counted { byte: u8, count: u32 },
    /// In the second, a code is written from this bit of the stream on.
    Code { code: u32, length: u32, bit: u64 },
}

/// Counts bytes until it is given a code, and then encodes them.
pub(crate) struct Encoder {
    pub counts: Vec<u32>,
    /// (code, length) of each byte; empty during the first pass.
    pub codes: Vec<(u32, u32)>,
    pub writer: BitWriter,
}

impl Default for Encoder {
    fn default() -> Self {
        Self { counts: vec![0; SYMBOLS], codes: vec![], writer: BitWriter::new(true) }
    }
}

impl Encoder {
    pub fn feed(&mut self, bytes: &[u8], observer: &mut impl Observer<Step>) {
        for &byte in bytes {
            if let Some(&(code, length)) = self.codes.get(usize::from(byte)) {
                observer.saw(Step::Code { code, length, bit: self.writer.position() });
                self.writer.write(code, length);
            } else {
                let count = &mut self.counts[usize::from(byte)];
                *count = count.wrapping_add(1);
                observer.saw(Step::Counted { byte, count: *count });
            }
        }
    }

    pub fn load(&mut self, code: &Code) {
        // A lone symbol takes no bits.
        self.codes = if code.lone().is_some() { vec![(0, 0); SYMBOLS] } else { code.codes.clone() };
    }

    pub fn write_header(&mut self, length: u32, code: &Code) {
        self.writer.write(length, 32);
        self.writer.write(code.lone().is_some().into(), 1);
        match code.lone() {
            Some(symbol) => self.writer.write(symbol.into(), 8),
            None => code.codes.iter().for_each(|&(_, length)| {
                if length == 0 { self.writer.write(0, 1) } else { self.writer.write(32 | length, 6) }
            }),
        }
    }
}
