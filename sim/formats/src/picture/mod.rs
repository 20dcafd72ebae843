//! Pictures: read from a PNG, a PNM or a TIFF, cut into packets, and written whole around what a core made of those.

mod gif;
mod read;
mod tiff;

use crate::stream::Malformed;
use lzwsim_golden::lzw::Dialect;

/// The most bytes that a picture's file may have, and its pixels too, at a byte or more for each sample.
pub const MAX_BYTES: u64 = 256 << 20;

#[derive(Debug, Clone, PartialEq, Eq)]
enum Colour {
    Grey {
        is_zero_white: bool,
    },
    Rgb,
    /// Red, green and blue, of 16 bits each.
    Palette(Vec<[u16; 3]>),
}

/// A picture in memory.
#[derive(Debug, Clone)]
pub struct Picture {
    width: usize,
    height: usize,
    colour: Colour,
    /// A last sample says how opaque a pixel is.
    has_alpha: bool,
    /// Of a sample: 1, 2, 4, 8 or 16.
    bits: usize,
    /// Each starts on a byte. Small samples fill a byte from its high bit, and those of 16 bits are little-endian.
    rows: Vec<u8>,
    /// What of the file was left out, in words for the user.
    pub notes: Vec<String>,
}

/// A picture as packets for an encoder.
pub struct Packets {
    /// The form of LZW that they are to have.
    pub dialect: Dialect,
    /// Each one's name and bytes.
    pub packets: Vec<(String, Vec<u8>)>,
    wrap: Box<Wrap>,
}

type Wrap = dyn Fn(&[Vec<u8>]) -> Vec<u8>;

impl Packets {
    /// The whole file, given the stream of each packet.
    pub fn file(&self, streams: &[Vec<u8>]) -> Vec<u8> {
        (self.wrap)(streams)
    }
}

impl Picture {
    /// Refuses a size before anything is set aside for it.
    fn check_size(width: u32, height: u32, samples: u64, bits: u64) -> Result<(), Malformed> {
        match u128::from(width) * u128::from(height) * u128::from(samples) * u128::from(bits.div_ceil(8)) {
            0 => Err(Malformed::new("the picture has no pixels")),
            bytes if bytes > MAX_BYTES.into() => Err(Malformed::new(format!(
                "a picture of {width} by {height} pixels is past the limit of 256 MiB of samples"
            ))),
            _ => Ok(()),
        }
    }

    fn samples(&self) -> usize {
        (if self.colour == Colour::Rgb { 3 } else { 1 }) + usize::from(self.has_alpha)
    }

    fn row_bytes(&self) -> usize {
        (self.width * self.samples() * self.bits).div_ceil(8)
    }

    /// Sample `index` of a row.
    fn sample(&self, row: &[u8], index: usize) -> u16 {
        match self.bits {
            16 => u16::from_le_bytes([row[2 * index], row[2 * index + 1]]),
            bits => u16::from(row[index * bits / 8]) >> (8 - bits - index * bits % 8) & ((1 << bits) - 1),
        }
    }
}
