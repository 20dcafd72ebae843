//! A picture as the strips of a little-endian TIFF.

use super::{Colour, Packets, Picture};
use crate::stream::Malformed;
use crate::tiff::LZW;
use crate::tiff::directory::tag;
use lzwsim_golden::lzw::Dialect;

const SHORT: u16 = 3;
const LONG: u16 = 4;
const RATIONAL: u16 = 5;
/// libtiff's size for a strip.
const USUAL_STRIP: usize = 8192;

/// (tag, type, values)
type Field = (u16, u16, Vec<u32>);

impl Picture {
    /// With `predicts`, each sample is first replaced by its difference from the pixel on its left.
    pub fn into_strips(mut self, rows_per_strip: Option<u32>, predicts: bool) -> Result<Packets, Malformed> {
        let row_bytes = self.row_bytes();
        let rows = rows_per_strip.map_or(USUAL_STRIP / row_bytes, |rows| rows as usize).clamp(1, self.height);
        if predicts && self.bits < 8 {
            return Err(Malformed::new(format!(
                "--predictor 2 needs samples of 8 or 16 bits, and these have {}",
                self.bits
            )));
        } else if self.height.div_ceil(rows) > 1 << 20 {
            return Err(Malformed::new("that makes more than 2^20 strips; give more --rows-per-strip"));
        }
        let mut bytes = std::mem::take(&mut self.rows);
        let (size, samples) = (self.bits / 8, self.samples());
        for row in bytes.chunks_mut(row_bytes).filter(|_| predicts) {
            for index in (samples..self.width * samples).rev() {
                let difference = self.sample(row, index).wrapping_sub(self.sample(row, index - samples));
                row[index * size..][..size].copy_from_slice(&difference.to_le_bytes()[..size]);
            }
        }
        let strip = |(index, strip): (usize, &[u8])| (format!("strip {index}"), strip.to_vec());
        let packets = bytes.chunks(rows * row_bytes).enumerate().map(strip).collect();
        let fields = self.fields(rows, predicts);
        Ok(Packets { dialect: Dialect::tiff(), packets, wrap: Box::new(move |strips| file(fields.clone(), strips)) })
    }

    fn fields(&self, rows_per_strip: usize, predicts: bool) -> Vec<Field> {
        const UNASSOCIATED_ALPHA: usize = 2;
        let one = |tag, kind, value: usize| (tag, kind, vec![value as u32]);
        let photometric = match self.colour {
            Colour::Grey { is_zero_white } => usize::from(!is_zero_white),
            Colour::Rgb => 2,
            Colour::Palette(_) => 3,
        };
        let mut fields = vec![
            one(tag::WIDTH, LONG, self.width),
            one(tag::HEIGHT, LONG, self.height),
            (tag::BITS_PER_SAMPLE, SHORT, vec![self.bits as u32; self.samples()]),
            one(tag::COMPRESSION, SHORT, LZW as usize),
            one(tag::PHOTOMETRIC, SHORT, photometric),
            one(tag::SAMPLES_PER_PIXEL, SHORT, self.samples()),
            one(tag::ROWS_PER_STRIP, LONG, rows_per_strip),
            // Square pixels, of no stated size.
            (tag::X_RESOLUTION, RATIONAL, vec![1, 1]),
            (tag::Y_RESOLUTION, RATIONAL, vec![1, 1]),
            one(tag::RESOLUTION_UNIT, SHORT, 1),
            one(tag::PLANAR_CONFIGURATION, SHORT, 1),
        ];
        fields.extend(predicts.then(|| one(tag::PREDICTOR, SHORT, 2)));
        fields.extend(self.has_alpha.then(|| one(tag::EXTRA_SAMPLES, SHORT, UNASSOCIATED_ALPHA)));
        if let Colour::Palette(colours) = &self.colour {
            let level =
                |at: usize| colours.get(at % (1 << self.bits)).map_or(0, |colour| colour[at >> self.bits].into());
            fields.push((tag::COLOUR_MAP, SHORT, (0..3 << self.bits).map(level).collect()));
        }
        fields
    }
}

/// The header, the strips, the values that do not fit their entries, and the directory.
fn file(mut fields: Vec<Field>, strips: &[Vec<u8>]) -> Vec<u8> {
    let (mut file, mut offsets) = (b"II*\0\0\0\0\0".to_vec(), vec![]);
    for strip in strips {
        offsets.push(file.len() as u32);
        file.extend(strip);
    }
    file.resize(file.len().next_multiple_of(2), 0);
    fields.push((tag::STRIP_OFFSETS, LONG, offsets));
    fields.push((tag::STRIP_BYTE_COUNTS, LONG, strips.iter().map(|strip| strip.len() as u32).collect()));
    fields.sort();
    let mut directory = (fields.len() as u16).to_le_bytes().to_vec();
    for (tag, kind, values) in fields {
        let (size, count) = (if kind == SHORT { 2 } else { 4 }, values.len() / if kind == RATIONAL { 2 } else { 1 });
        let mut bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(size)).collect();
        if bytes.len() > 4 {
            let offset = file.len() as u32;
            file.append(&mut bytes);
            bytes.extend(offset.to_le_bytes());
        }
        bytes.resize(4, 0);
        directory.extend([&tag.to_le_bytes()[..], &kind.to_le_bytes(), &(count as u32).to_le_bytes(), &bytes].concat());
    }
    let offset = file.len() as u32;
    file[4..8].copy_from_slice(&offset.to_le_bytes());
    file.extend(directory.into_iter().chain([0; 4]));
    file
}
