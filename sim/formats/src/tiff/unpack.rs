//! From the stored bytes of one strip or tile to its samples: the compressions and the predictors.

use super::LZW;
use crate::stream::Malformed;
use fax::decoder::{DecodeStatus, Group4Decoder};
use lzwsim_golden::lzw::Dialect;
use lzwsim_golden::lzw::bare::{Decoder, Made};
use std::convert::Infallible;
use std::io::Read;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Compression {
    None,
    Lzw,
    Deflate,
    PackBits,
    Group4,
}

/// How the chunks of a page are stored.
#[derive(Clone, Copy)]
pub(crate) struct Packing {
    pub compression: Compression,
    pub predictor: u64,
    pub is_big_endian: bool,
    /// Of a chunk: its pixels across, the samples that it has of each, and their bits.
    pub width: usize,
    pub samples: usize,
    pub bits: usize,
}

impl Compression {
    /// Or the name of one that is not read.
    pub fn of(number: u64) -> Result<Self, String> {
        Err(match number {
            1 => return Ok(Self::None),
            4 => return Ok(Self::Group4),
            LZW => return Ok(Self::Lzw),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            2 | 32771 => "CCITT run-length (fax)".to_owned(),
            3 => "CCITT Group 3 (fax)".to_owned(),
            6 | 7 => "JPEG".to_owned(),
            34661 => "JBIG".to_owned(),
            34676 | 34677 => "SGILog".to_owned(),
            34887 => "LERC".to_owned(),
            34925 => "LZMA".to_owned(),
            50000 => "Zstandard".to_owned(),
            50001 => "WebP".to_owned(),
            number => format!("type {number}"),
        })
    }
}

fn pack_bits(mut stored: &[u8], len: usize) -> Vec<u8> {
    let mut bytes = vec![];
    while let Some(&head) = stored.split_off_first().filter(|_| bytes.len() < len) {
        match head {
            ..128 => bytes.extend(stored.split_off(..stored.len().min(usize::from(head) + 1)).unwrap_or_default()),
            128 => {}
            _ => {
                bytes.extend(stored.split_off_first().into_iter().flat_map(|&byte| vec![byte; 257 - usize::from(head)]))
            }
        }
    }
    bytes
}

impl Packing {
    pub fn row_bytes(self) -> usize {
        (self.width * self.samples * self.bits).div_ceil(8)
    }

    /// Black is 1, whatever the photometric says. It ends at the first line that cannot be read.
    fn group4(self, stored: &[u8], len: usize) -> Result<Vec<u8>, Malformed> {
        let (Ok(width), 1) = (u16::try_from(self.width), self.samples * self.bits) else {
            return Err(Malformed::new("Group 4 needs one bit a pixel, and at most 65,535 pixels across"));
        };
        let Ok(mut decoder) = Group4Decoder::new(stored.iter().copied().map(Ok::<_, Infallible>), width);
        let mut bytes = vec![];
        while bytes.len() < len && matches!(decoder.advance(), Ok(DecodeStatus::Incomplete)) {
            let start = bytes.len();
            bytes.resize(start + self.row_bytes(), 0);
            for (x, colour) in fax::decoder::pels(decoder.transition(), width).enumerate() {
                bytes[start + x / 8] |= u8::from(colour == fax::Color::Black) << (7 - x % 8);
            }
        }
        Ok(bytes)
    }

    /// The `len` bytes of a chunk. Samples of whole bytes are then little-endian.
    pub fn unpack(self, stored: &[u8], len: usize) -> Result<Vec<u8>, Malformed> {
        let mut bytes = match self.compression {
            Compression::None => stored[..len.min(stored.len())].to_vec(),
            Compression::PackBits => pack_bits(stored, len),
            Compression::Group4 => self.group4(stored, len)?,
            Compression::Deflate => {
                let (mut bytes, mut reader) = (vec![], flate2::read::ZlibDecoder::new(stored).take(len as u64));
                reader.read_to_end(&mut bytes).map_err(|cause| Malformed(cause.to_string()))?;
                bytes
            }
            Compression::Lzw => {
                let (mut decoder, mut made) =
                    (Decoder::new(Dialect::of_strip(stored), Some(len as u64)), Made::default());
                decoder.feed(stored, &mut made);
                decoder.finish().map_err(|cause| Malformed(cause.to_string()))?;
                made.bytes
            }
        };
        if bytes.len() < len {
            return Err(Malformed(format!("it is cut short or damaged, after {} of {len} bytes", bytes.len())));
        }
        bytes.truncate(len);
        bytes.chunks_mut(self.row_bytes()).for_each(|row| self.restore(row));
        Ok(bytes)
    }

    fn restore(self, row: &mut [u8]) {
        let size = self.bits / 8;
        if self.predictor == 3 {
            // The differences are of bytes, and a row has all its highest bytes first.
            (self.samples..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - self.samples]));
            let (planes, count) = (row.to_vec(), row.len() / size);
            row.iter_mut()
                .enumerate()
                .for_each(|(at, byte)| *byte = planes[(size - 1 - at % size) * count + at / size]);
            return;
        }
        if self.is_big_endian && has_byte_order(self.bits) {
            row.chunks_mut(size).for_each(<[u8]>::reverse);
        }
        let (pixel, mut carry) = (self.samples * size, 0);
        for at in (pixel..row.len()).take_while(|_| self.predictor == 2) {
            let sum = u16::from(row[at]) + u16::from(row[at - pixel]) + if at % size == 0 { 0 } else { carry };
            (row[at], carry) = (sum as u8, sum >> 8);
        }
    }
}

/// Samples of any other size are a string of bits, the highest first, in a file of either order.
pub(crate) fn has_byte_order(bits: usize) -> bool {
    matches!(bits, 16 | 24 | 32 | 64)
}
