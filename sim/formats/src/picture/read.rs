//! Pixels from a file, through the `png`, `image` and `tiff` crates.

use super::{Colour, Picture};
use crate::Kind;
use crate::stream::Malformed;
use crate::tiff::LOW_BIT_FIRST;
use crate::tiff::directory::{Reader, tag};
use image::ImageDecoder;
use image::codecs::pnm::{PnmDecoder, PnmSubtype};
use std::io::Cursor;

const GREY: Colour = Colour::Grey { is_zero_white: false };

fn unreadable<E: std::fmt::Display>(kind: &str) -> impl Fn(E) -> Malformed {
    move |cause| Malformed::new(format!("not a readable {kind}: {cause}"))
}

/// Samples of 16 bits, from the order of `read` to little-endian.
fn reorder(rows: &mut [u8], read: fn([u8; 2]) -> u16) {
    rows.as_chunks_mut().0.iter_mut().for_each(|sample| *sample = read(*sample).to_le_bytes());
}

impl Picture {
    /// Knows a file by its content.
    pub fn read(file: Vec<u8>) -> Result<Self, Malformed> {
        let mut picture = match &file[..] {
            [0x89, b'P', b'N', b'G', ..] => Self::from_png(&file),
            [b'P', b'1'..=b'7', ..] => Self::from_pnm(&file),
            _ if Kind::of(&file) == Some(Kind::Tiff) => Self::from_tiff(file),
            _ => Err(Malformed::new("--image takes a PNG, PNM or TIFF file, and this is none of them")),
        }?;
        let (row_bytes, most) = (picture.row_bytes(), 1 << picture.bits);
        if let Colour::Palette(colours) = &mut picture.colour {
            colours.truncate(most);
        }
        if picture.rows.len() != picture.height * row_bytes {
            return Err(Malformed::new("the picture's samples do not fill its size"));
        }
        Ok(picture)
    }

    fn blank(width: u32, height: u32, colour: Colour, has_alpha: bool, bits: usize) -> Result<Self, Malformed> {
        let picture = Self {
            width: width as usize,
            height: height as usize,
            colour,
            has_alpha,
            bits,
            rows: vec![],
            notes: vec![],
        };
        Self::check_size(width, height, picture.samples() as u64, bits as u64)?;
        Ok(picture)
    }

    fn from_png(file: &[u8]) -> Result<Self, Malformed> {
        use png::ColorType::{Grayscale, GrayscaleAlpha, Indexed, Rgb, Rgba};
        let mut decoder =
            png::Decoder::new_with_limits(Cursor::new(file), png::Limits { bytes: super::MAX_BYTES as usize });
        let header = decoder.read_header_info().map_err(unreadable("PNG"))?;
        Self::check_size(header.width, header.height, header.color_type.samples() as u64, header.bit_depth as u64)?;
        let mut reader = decoder.read_info().map_err(unreadable("PNG"))?;
        let info = reader.info();
        let palette = info.palette.as_deref().unwrap_or_default().as_chunks::<3>().0;
        let colour = match info.color_type {
            Grayscale | GrayscaleAlpha => GREY,
            Rgb | Rgba => Colour::Rgb,
            Indexed if palette.is_empty() => return Err(Malformed::new("not a readable PNG: its palette is missing")),
            Indexed => {
                Colour::Palette(palette.iter().map(|colour| colour.map(|level| 257 * u16::from(level))).collect())
            }
        };
        let has_alpha = matches!(info.color_type, GrayscaleAlpha | Rgba);
        let mut picture = Self::blank(info.width, info.height, colour, has_alpha, info.bit_depth as usize)?;
        picture
            .notes
            .extend(info.trns.as_ref().map(|_| "the PNG's transparent colours are written as opaque".to_owned()));
        picture.notes.extend(info.is_animated().then(|| "only the PNG's first frame is read".to_owned()));
        picture.rows = vec![0; reader.output_buffer_size().unwrap_or(0)];
        reader.next_frame(&mut picture.rows).map_err(unreadable("PNG"))?;
        if picture.bits == 16 {
            reorder(&mut picture.rows, u16::from_be_bytes);
        }
        Ok(picture)
    }

    /// The crate scales samples to 8 or 16 bits, and gives a bitmap a byte for each pixel.
    fn from_pnm(file: &[u8]) -> Result<Self, Malformed> {
        let decoder = PnmDecoder::new(file).map_err(unreadable("PNM"))?;
        let ((width, height), kind) = (decoder.dimensions(), decoder.color_type());
        let is_bitmap = matches!(decoder.subtype(), PnmSubtype::Bitmap(_));
        let bits = usize::from(kind.bits_per_pixel()) / usize::from(kind.channel_count());
        let mut picture =
            Self::blank(width, height, if kind.has_color() { Colour::Rgb } else { GREY }, kind.has_alpha(), bits)?;
        picture.rows = vec![0; decoder.total_bytes() as usize];
        decoder.read_image(&mut picture.rows).map_err(unreadable("PNM"))?;
        if is_bitmap {
            let byte = |pixels: &[u8]| {
                (0..).zip(pixels).map(|(place, &level)| u8::from(level == 0) << (7 - place)).sum::<u8>()
            };
            picture.rows = picture.rows.chunks(picture.width).flat_map(|row| row.chunks(8).map(byte)).collect();
            (picture.colour, picture.bits) = (Colour::Grey { is_zero_white: true }, 1);
        } else if bits == 16 {
            reorder(&mut picture.rows, u16::from_ne_bytes);
        }
        Ok(picture)
    }

    /// The crate knows neither palettes nor fill orders, and inverts what has white as zero. So it is
    /// given the file as plain grey, with its bits in the usual order.
    fn from_tiff(mut file: Vec<u8>) -> Result<Self, Malformed> {
        let (mut reader, first) = Reader::open(Cursor::new(&file))?;
        let directory = reader.directory(first)?;
        let mut value = |tag, default| reader.value(&directory, tag, default);
        let [width, height] = [value(tag::WIDTH, 0)? as u32, value(tag::HEIGHT, 0)? as u32];
        let (samples, bits) = (value(tag::SAMPLES_PER_PIXEL, 1)? as usize, value(tag::BITS_PER_SAMPLE, 1)? as usize);
        let (photometric, is_reversed) = (value(tag::PHOTOMETRIC, 1)?, value(tag::FILL_ORDER, 1)? == LOW_BIT_FIRST);
        let map = reader.values(&directory, tag::COLOUR_MAP)?;
        let entry = |index: usize| [0, 1, 2].map(|part| map[part * (map.len() / 3) + index] as u16);
        let colour = match (photometric, samples, bits) {
            (0 | 1, 1, 1 | 2 | 4) | (0 | 1, 1 | 2, 8 | 16) => Colour::Grey { is_zero_white: photometric == 0 },
            (2, 3 | 4, 8 | 16) => Colour::Rgb,
            (3, 1, 1 | 2 | 4 | 8 | 16) if map.len() >= 3 => Colour::Palette((0..map.len() / 3).map(entry).collect()),
            _ => {
                return Err(Malformed::new(format!(
                    "--image takes bilevel, palette, grey and RGB pictures; this has photometric {photometric}, and {samples} samples of {bits} bits"
                )));
            }
        };
        let mut picture = Self::blank(width, height, colour, samples % 2 == 0, bits)?;
        picture.notes.extend((directory.next != Some(0)).then(|| "only the TIFF's first page is read".to_owned()));
        let offsets = reader.either(&directory, [tag::STRIP_OFFSETS, tag::TILE_OFFSETS])?;
        let lengths = reader.either(&directory, [tag::STRIP_BYTE_COUNTS, tag::TILE_BYTE_COUNTS])?;
        let mut chunks: Vec<_> = offsets.into_iter().zip(lengths).filter(|_| is_reversed).collect();
        chunks.sort_unstable();
        let mut done = 0;
        for (offset, len) in chunks {
            let [start, end] = [offset, offset.saturating_add(len)].map(|at| at.clamp(done, file.len() as u64));
            file[start as usize..end as usize].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
            done = end;
        }
        if let Some(at) = directory.place_of(tag::PHOTOMETRIC).filter(|_| picture.colour != Colour::Rgb) {
            let one = if file[0] == b'M' { [0, 1] } else { [1, 0] };
            file[at as usize..][..2].copy_from_slice(&one);
        }
        picture.decode_tiff(&file).map_err(unreadable("TIFF"))?;
        Ok(picture)
    }

    fn decode_tiff(&mut self, file: &[u8]) -> tiff::TiffResult<()> {
        let mut decoder = tiff::decoder::Decoder::new(Cursor::new(file))?;
        let (layout, len) = (decoder.image_buffer_layout()?, self.height * self.row_bytes());
        if layout.sample_format != tiff::tags::SampleFormat::Uint || layout.complete_len != len {
            return Err(std::io::Error::other("its samples are not unsigned numbers of one size").into());
        }
        self.rows = vec![0; len];
        decoder.read_image_bytes(&mut self.rows)?;
        if layout.planes > 1 {
            let (size, plane) = (self.bits / 8, len / layout.planes);
            let samples = (0..plane).step_by(size).flat_map(|at| (at..len).step_by(plane));
            self.rows = samples.flat_map(|at| &self.rows[at..at + size]).copied().collect();
        }
        if self.bits == 16 {
            reorder(&mut self.rows, u16::from_ne_bytes);
        }
        Ok(())
    }
}
