//! Pictures: read from a PNG, a Netpbm file or a TIFF, cut into packets, and written whole around what a core made of those.
//!
//! The output shows the same picture, with the same sample values, or the picture is refused. docs/formats.md has each feature's fate.

mod gif;
mod read;
mod tiff;

use crate::stream::Malformed;
use crate::tiff::directory::Field;
use crate::tiff::unpack::has_byte_order;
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
    /// Such as CMYK: its name, and TIFF's number for it.
    Other(&'static str, u32),
}

impl Colour {
    const GREY: Self = Self::Grey { is_zero_white: false };
    const CMYK: Self = Self::Other("CMYK", 5);
}

/// TIFF's numbers for what a sample after those of the colour is, and for unsigned samples.
const UNSPECIFIED: u32 = 0;
const STRAIGHT_ALPHA: u32 = 2;
const UNSIGNED: u32 = 1;

/// A picture in memory.
#[derive(Debug, Clone)]
pub struct Picture {
    width: usize,
    height: usize,
    colour: Colour,
    /// Of a pixel. `extras` says what the last of them are, so far as the file did.
    samples: usize,
    extras: Vec<u32>,
    /// Of a sample: 1 to 64, and TIFF's number for its kind.
    bits: usize,
    sample_format: u32,
    /// Each starts on a byte. A sample that [has a byte order](has_byte_order) is little-endian, and others start with their high bit.
    rows: Vec<u8>,
    /// With one sample of up to 8 bits: how opaque each value is, from 0 to 255. Those past the end are opaque.
    opacities: Vec<u8>,
    /// TIFF's number for how the rows are to be turned.
    orientation: u32,
    /// What else bears on how it is shown, as a TIFF has it.
    fields: Vec<Field>,
    /// What of the file was left out.
    notes: Vec<String>,
}

/// A picture as packets for an encoder.
pub struct Packets {
    /// The form of LZW that they are to have.
    pub dialect: Dialect,
    /// Each one's name and bytes.
    pub packets: Vec<(String, Vec<u8>)>,
    /// What of the file was left out, in words for the user.
    pub notes: Vec<String>,
    wrap: Box<Wrap>,
}

type Wrap = dyn Fn(&[Vec<u8>]) -> Vec<u8>;

impl Packets {
    /// The whole file, given the stream of each packet.
    pub fn file(&self, streams: &[Vec<u8>]) -> Vec<u8> {
        (self.wrap)(streams)
    }
}

/// A refusal of a `feature`, with the command that makes a picture without it.
fn refusal(feature: impl std::fmt::Display, command: &str) -> Malformed {
    Malformed(format!("{feature}; convert it first, as with `{command}`"))
}

/// Sample `index` of a row.
fn sample(row: &[u8], index: usize, bits: usize) -> u64 {
    match bits {
        8 => row[index].into(),
        _ if has_byte_order(bits) => {
            row[index * bits / 8..][..bits / 8].iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte))
        }
        _ => (index * bits..).take(bits).fold(0, |sum, bit| sum << 1 | u64::from(row[bit / 8] >> (7 - bit % 8) & 1)),
    }
}

fn set_sample(row: &mut [u8], index: usize, bits: usize, value: u64) {
    if bits == 8 || has_byte_order(bits) {
        return row[index * bits / 8..][..bits / 8].copy_from_slice(&value.to_le_bytes()[..bits / 8]);
    }
    for (bit, place) in (index * bits..).zip((0..bits).rev()) {
        row[bit / 8] = row[bit / 8] & !(0x80 >> (bit % 8)) | ((value >> place) as u8 & 1) << (7 - bit % 8);
    }
}

impl Picture {
    /// Upright, unsigned, and all zeros. A size past the limit is refused before anything is set aside for it.
    fn blank([width, height]: [u64; 2], colour: Colour, samples: usize, bits: usize) -> Result<Self, Malformed> {
        match [width, height, samples as u64, bits.div_ceil(8) as u64].into_iter().fold(1, u64::saturating_mul) {
            0 => return Err(Malformed::new("the picture has no pixels")),
            1..=MAX_BYTES => {}
            _ => {
                let cause = format!("a picture of {width} by {height} pixels is past the limit of 256 MiB of samples");
                return Err(Malformed(cause));
            }
        }
        let (width, height, (extras, opacities, fields, notes)) = (width as usize, height as usize, Default::default());
        let rows = vec![0; height * (width * samples * bits).div_ceil(8)];
        let (sample_format, orientation) = (UNSIGNED, 1);
        Ok(Self {
            width,
            height,
            colour,
            samples,
            extras,
            bits,
            sample_format,
            rows,
            opacities,
            orientation,
            fields,
            notes,
        })
    }

    fn row_bytes(&self) -> usize {
        (self.width * self.samples * self.bits).div_ceil(8)
    }

    /// Each pixel, as its row and the index there of its first sample.
    fn pixels(&self) -> impl Iterator<Item = (&[u8], usize)> {
        self.rows.chunks(self.row_bytes()).flat_map(move |row| (0..self.width).map(move |x| (row, x * self.samples)))
    }

    fn opacity(&self, value: u64) -> u8 {
        self.opacities.get(value as usize).copied().unwrap_or(u8::MAX)
    }

    /// The same picture with a last sample of alpha. `pixel` gives all the new samples for the old.
    fn with_alpha(
        self,
        colour: Colour,
        bits: usize,
        pixel: impl Fn(&Self, &[u64]) -> [u64; 4],
    ) -> Result<Self, Malformed> {
        let samples = if colour == Colour::Rgb { 4 } else { 2 };
        let mut rows = Self::blank([self.width, self.height].map(|it| it as u64), Colour::Rgb, samples, bits)?.rows;
        for (number, (row, first)) in self.pixels().enumerate() {
            let old = [0, 1, 2].map(|part| sample(row, first + part % self.samples, self.bits));
            for (part, &value) in pixel(&self, &old[..self.samples])[..samples].iter().enumerate() {
                set_sample(&mut rows, number * samples + part, bits, value);
            }
        }
        Ok(Self { colour, samples, extras: vec![STRAIGHT_ALPHA], bits, rows, opacities: vec![], ..self })
    }

    /// Notes what does not change the picture, and is not written.
    fn note_dropped(&mut self, what: &str, mut names: Vec<String>) {
        names.sort();
        names.dedup();
        let more = names.drain(names.len().min(20)..).count();
        names.extend((more > 0).then(|| format!("and {more} more")));
        let note = format!("dropped {what}, which do not change the picture: {}", names.join(", "));
        self.notes.extend((!names.is_empty()).then_some(note));
    }
}
