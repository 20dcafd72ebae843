//! A picture as the strips of a little-endian TIFF.

use super::{Colour, Packets, Picture, UNSIGNED, refusal, sample, set_sample};
use crate::stream::Malformed;
use crate::tiff::LZW;
use crate::tiff::directory::{Field, tag};
use lzwsim_golden::lzw::Dialect;

/// libtiff's size for a strip.
const USUAL_STRIP: usize = 8192;

impl Picture {
    /// A TIFF has no transparent values, so each pixel gets its own alpha.
    fn without_opacities(self) -> Result<Self, Malformed> {
        match self.colour.clone() {
            _ if self.opacities.is_empty() => Ok(self),
            Colour::Palette(colours) => self.with_alpha(Colour::Rgb, 8, |picture, index| {
                let [red, green, blue] =
                    colours.get(index[0] as usize).map_or([0; 3], |it| it.map(|level| (level >> 8).into()));
                [red, green, blue, picture.opacity(index[0]).into()]
            }),
            grey if self.bits == 8 => {
                self.with_alpha(grey, 8, |picture, level| [level[0], picture.opacity(level[0]).into(), 0, 0])
            }
            _ => Err(refusal(
                "a transparent grey (tRNS) of fewer than 8 bits is kept only by `--format gif`",
                "magick in.png PNG32:out.png",
            )),
        }
    }

    /// With `predicts`, each sample is first replaced by its difference from the pixel on its left.
    pub fn into_strips(self, rows_per_strip: Option<u32>, predicts: bool) -> Result<Packets, Malformed> {
        self.without_opacities()?.strips(rows_per_strip, predicts)
    }

    fn strips(mut self, rows_per_strip: Option<u32>, predicts: bool) -> Result<Packets, Malformed> {
        let row_bytes = self.row_bytes();
        let rows = rows_per_strip.map_or(USUAL_STRIP / row_bytes, |rows| rows as usize).clamp(1, self.height);
        if predicts && !matches!(self.bits, 8 | 16 | 32 | 64) {
            return Err(Malformed::new(format!(
                "--predictor 2 needs samples of 8 or 16 bits, or of 32 or 64, and these have {}",
                self.bits
            )));
        } else if self.height.div_ceil(rows) > 1 << 20 {
            return Err(Malformed::new("that makes more than 2^20 strips; give more --rows-per-strip"));
        }
        let mut bytes = std::mem::take(&mut self.rows);
        let (bits, samples) = (self.bits, self.samples);
        for row in bytes.chunks_mut(row_bytes).filter(|_| predicts) {
            for index in (samples..self.width * samples).rev() {
                let difference = sample(row, index, bits).wrapping_sub(sample(row, index - samples, bits));
                set_sample(row, index, bits, difference);
            }
        }
        let strip = |(index, strip): (usize, &[u8])| (format!("strip {index}"), strip.to_vec());
        let packets = bytes.chunks(rows * row_bytes).enumerate().map(strip).collect();
        let fields = self.fields(rows, predicts);
        Ok(Packets {
            dialect: Dialect::tiff(),
            packets,
            notes: self.notes,
            wrap: Box::new(move |strips| file(fields.clone(), strips)),
        })
    }

    fn fields(&self, rows_per_strip: usize, predicts: bool) -> Vec<Field> {
        let (short, long) = (
            |tag, value| Field::new(tag, Field::SHORT, [value]),
            |tag, value| Field::new(tag, Field::LONG, [value as u32]),
        );
        let of_each = |tag, value| Field::new(tag, Field::SHORT, vec![value; self.samples]);
        let photometric = match self.colour {
            Colour::Grey { is_zero_white } => u32::from(!is_zero_white),
            Colour::Rgb => 2,
            Colour::Palette(_) => 3,
            Colour::Other(_, number) => number,
        };
        let mut fields = vec![
            long(tag::WIDTH, self.width),
            long(tag::HEIGHT, self.height),
            of_each(tag::BITS_PER_SAMPLE, self.bits as u32),
            short(tag::COMPRESSION, LZW as u32),
            short(tag::PHOTOMETRIC, photometric),
            short(tag::SAMPLES_PER_PIXEL, self.samples as u32),
            long(tag::ROWS_PER_STRIP, rows_per_strip),
            short(tag::PLANAR_CONFIGURATION, 1),
        ];
        fields.extend(self.fields.iter().cloned());
        if fields.iter().all(|field| ![tag::X_RESOLUTION, tag::Y_RESOLUTION].contains(&field.tag)) {
            // Square pixels, of no stated size.
            fields.retain(|field| field.tag != tag::RESOLUTION_UNIT);
            fields.extend([tag::X_RESOLUTION, tag::Y_RESOLUTION].map(|tag| Field::new(tag, Field::RATIONAL, [1, 1])));
            fields.push(short(tag::RESOLUTION_UNIT, 1));
        }
        fields.extend(predicts.then(|| short(tag::PREDICTOR, 2)));
        fields.extend((self.orientation != 1).then(|| short(tag::ORIENTATION, self.orientation)));
        fields.extend((self.sample_format != UNSIGNED).then(|| of_each(tag::SAMPLE_FORMAT, self.sample_format)));
        fields.extend(
            (!self.extras.is_empty()).then(|| Field::new(tag::EXTRA_SAMPLES, Field::SHORT, self.extras.clone())),
        );
        if let Colour::Palette(colours) = &self.colour {
            let level =
                |at: usize| colours.get(at % (1 << self.bits)).map_or(0, |colour| colour[at >> self.bits].into());
            fields.push(Field::new(tag::COLOUR_MAP, Field::SHORT, (0..3 << self.bits).map(level)));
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
    fields.push(Field::new(tag::STRIP_OFFSETS, Field::LONG, offsets));
    fields.push(Field::new(tag::STRIP_BYTE_COUNTS, Field::LONG, strips.iter().map(|strip| strip.len() as u32)));
    let align = |file: &mut Vec<u8>| {
        file.resize(file.len().next_multiple_of(2), 0);
        file.len() as u32
    };
    fields.sort();
    let mut directory = (fields.len() as u16).to_le_bytes().to_vec();
    for field in fields {
        let (count, Field { tag, kind, mut bytes }) = (field.count(), field);
        if bytes.len() > 4 {
            let offset = align(&mut file);
            file.append(&mut bytes);
            bytes.extend(offset.to_le_bytes());
        }
        bytes.resize(4, 0);
        directory.extend([&tag.to_le_bytes()[..], &kind.to_le_bytes(), &(count as u32).to_le_bytes(), &bytes].concat());
    }
    let offset = align(&mut file);
    file[4..8].copy_from_slice(&offset.to_le_bytes());
    file.extend(directory.into_iter().chain([0; 4]));
    file
}
