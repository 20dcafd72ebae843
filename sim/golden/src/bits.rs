//! Bit streams in either order.

use bitvec::prelude::*;

/// Collects codes, and gives out the bytes that they complete.
#[derive(Debug)]
pub(crate) enum BitWriter {
    LsbFirst(BitVec<u8, Lsb0>),
    MsbFirst(BitVec<u8, Msb0>),
}

impl BitWriter {
    pub fn new(msb_first: bool) -> Self {
        if msb_first { Self::MsbFirst(BitVec::new()) } else { Self::LsbFirst(BitVec::new()) }
    }

    pub fn write(&mut self, value: u32, width: u32) {
        match self {
            _ if width == 0 => {}
            Self::LsbFirst(bits) => grow(bits, width).store_le(value),
            Self::MsbFirst(bits) => grow(bits, width).store_be(value),
        }
    }

    /// Moves the whole bytes to `output`.
    pub fn drain(&mut self, output: &mut Vec<u8>) {
        match self {
            Self::LsbFirst(bits) => drain(bits, output),
            Self::MsbFirst(bits) => drain(bits, output),
        }
    }

    /// Fills the last byte with zeros, and moves everything to `output`.
    pub fn finish(&mut self, output: &mut Vec<u8>) {
        let held = match self {
            Self::LsbFirst(bits) => bits.len(),
            Self::MsbFirst(bits) => bits.len(),
        };
        self.write(0, (held.next_multiple_of(8) - held) as u32);
        self.drain(output);
    }
}

fn grow<O: BitOrder>(bits: &mut BitVec<u8, O>, width: u32) -> &mut BitSlice<u8, O> {
    let start = bits.len();
    bits.resize(start + width as usize, false);
    &mut bits[start..]
}

fn drain<O: BitOrder>(bits: &mut BitVec<u8, O>, output: &mut Vec<u8>) {
    let whole = bits.len() / 8;
    output.extend_from_slice(&bits.as_raw_slice()[..whole]);
    bits.drain(..8 * whole);
}

/// Reads codes from bytes that arrive in pieces.
#[derive(Debug, Default)]
pub(crate) struct BitReader {
    msb_first: bool,
    bytes: Vec<u8>,
    /// Bits of `bytes` already read.
    cursor: usize,
    /// Bits dropped from the front of `bytes`.
    dropped: u64,
}

impl BitReader {
    pub fn new(msb_first: bool) -> Self {
        Self { msb_first, ..Self::default() }
    }

    pub fn extend(&mut self, bytes: &[u8]) {
        let used = self.cursor / 8;
        self.bytes.drain(..used);
        self.cursor -= 8 * used;
        self.dropped += 8 * used as u64;
        self.bytes.extend_from_slice(bytes);
    }

    /// Bits read since the start of the stream.
    pub fn position(&self) -> u64 {
        self.dropped + self.cursor as u64
    }

    /// The next `width` bits, or `None`, with nothing consumed, if they have not all arrived.
    pub fn read(&mut self, width: u32) -> Option<u32> {
        let range = self.cursor..self.cursor + width as usize;
        let value = match (width, self.msb_first) {
            (0, _) => 0,
            (_, true) => self.bytes.view_bits::<Msb0>().get(range.clone())?.load_be(),
            (_, false) => self.bytes.view_bits::<Lsb0>().get(range.clone())?.load_le(),
        };
        self.cursor = range.end;
        Some(value)
    }
}
