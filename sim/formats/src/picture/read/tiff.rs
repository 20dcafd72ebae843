//! The first page of a TIFF, in any layout that libtiff writes.

use crate::picture::{Colour, MAX_BYTES, Picture, UNSIGNED, refusal, sample, set_sample};
use crate::stream::Malformed;
use crate::tiff::LOW_BIT_FIRST;
use crate::tiff::directory::{Directory, Reader, tag};
use crate::tiff::page::Page;
use crate::tiff::unpack::{Compression, Packing};
use std::io::Cursor;

/// The tags that bear on what is shown, and are copied as they are: the range of the samples (280, 281, 340, 341), the
/// resolution (282, 283, 296), grey and transfer curves (290, 291, 301, 342), chromaticities (318, 319), inks (332 to 336), Indexed (346),
/// Decode (433), YCbCr (529 to 532), XMP (700), which may have an orientation, the colour profile (34675) and GDAL's no-data value (42113).
const COPIED: [u16; 26] = [
    280, 281, 282, 283, 290, 291, 296, 301, 318, 319, 332, 333, 334, 336, 340, 341, 342, 346, 433, 529, 530, 531, 532,
    700, 34675, 42113,
];
/// The tags that say how the samples are stored and what they are, which the output says for itself.
const READ: [u16; 25] = [
    254, 256, 257, 258, 259, 262, 266, 273, 274, 277, 278, 279, 284, 292, 293, 317, 320, 322, 323, 324, 325, 338, 339,
    32997, 32998,
];

struct Source<'a> {
    file: &'a [u8],
    reader: Reader<Cursor<&'a [u8]>>,
    directory: Directory,
}

impl Source<'_> {
    fn value(&mut self, tag: u16, default: u64) -> Result<u64, Malformed> {
        self.reader.value(&self.directory, tag, default)
    }

    fn values(&mut self, tag: u16) -> Result<Vec<u64>, Malformed> {
        self.reader.values(&self.directory, tag)
    }

    fn palette(&mut self, bits: usize, notes: &mut Vec<String>) -> Result<Colour, Malformed> {
        let map = self.values(tag::COLOUR_MAP)?;
        if bits > 16 || map.len() < 3 {
            return Err(refusal("the TIFF has a palette, and no colour map for it", "tiffset -s 262 1"));
        }
        // libtiff reads such a map so, too.
        let is_narrow = map.iter().all(|&level| level < 256) && map.iter().any(|&level| level > 0);
        notes.extend(is_narrow.then(|| "the colour map has levels of 8 bits, and was widened to 16".to_owned()));
        let level = |at: usize| map[at] as u16 * if is_narrow { 257 } else { 1 };
        let len = map.len() / 3;
        Ok(Colour::Palette(
            (0..len.min(1 << bits)).map(|index| [0, 1, 2].map(|part| level(part * len + index))).collect(),
        ))
    }

    fn colour(&mut self, page: &Page, notes: &mut Vec<String>) -> Result<Colour, Malformed> {
        let samples = page.samples.len();
        if !self.directory.has(tag::PHOTOMETRIC) {
            notes.push("the photometric is missing, and is taken from the number of samples".to_owned());
        }
        Ok(match (self.value(tag::PHOTOMETRIC, if samples < 3 { 1 } else { 2 })?, samples) {
            (photometric @ (0 | 1), _) => Colour::Grey { is_zero_white: photometric == 0 },
            (2, 3..) => Colour::Rgb,
            (3, _) => self.palette(page.samples[0] as usize, notes)?,
            (4, _) => Colour::Other("a transparency mask", 4),
            (5, _) => Colour::CMYK,
            (6, _) if page.subsampling != [1, 1] => return Err(refusal("subsampled YCbCr is not read", "tiff2rgba")),
            (6, _) => Colour::Other("YCbCr", 6),
            (lab @ 8..=10, _) => Colour::Other("CIE L*a*b*", lab as u32),
            (other, _) => {
                return Err(refusal(
                    format!("photometric {other} with {samples} samples is not read"),
                    "magick in.tif out.png",
                ));
            }
        })
    }

    /// All but the samples.
    fn describe(&mut self, page: &Page) -> Result<Picture, Malformed> {
        let (mut notes, formats, bits) = (vec![], self.values(tag::SAMPLE_FORMAT)?, page.samples[0]);
        let sample_format = formats.first().map_or(UNSIGNED, |&format| format as u32);
        let obstacles = [
            (page.samples.iter().any(|&other| other != bits), "samples of different sizes are not read"),
            (formats.iter().any(|&other| other != formats[0]), "samples of different formats are not read"),
            (bits > 64, "samples of more than 64 bits are not read"),
            (sample_format > 4, "complex samples are not read"),
            (page.size[2] > 1 || page.chunk[2] > 1, "a picture with a depth (ImageDepth) is not read"),
        ];
        if let Some((_, feature)) = obstacles.into_iter().find(|(is_there, _)| *is_there) {
            return Err(refusal(feature, "gdal_translate -ot Float32"));
        }
        let colour = self.colour(page, &mut notes)?;
        let mut picture = Picture::blank([page.size[0], page.size[1]], colour, page.samples.len(), bits as usize)?;
        (picture.notes, picture.sample_format) = (notes, sample_format.max(UNSIGNED));
        // Corel Draw wrote 999 for straight alpha.
        let extras = self.values(tag::EXTRA_SAMPLES)?.into_iter().map(|kind| kind.min(2) as u32);
        picture.extras = extras.take(picture.samples - if picture.colour == Colour::Rgb { 3 } else { 1 }).collect();
        picture.orientation =
            self.value(tag::ORIENTATION, 1).ok().filter(|it| (1..=8).contains(it)).unwrap_or(1) as u32;
        for tag in COPIED {
            match self.reader.field(&self.directory, tag) {
                Ok(field) => picture.fields.extend(field),
                Err(cause) => return Err(Malformed(format!("tag {tag}: {cause}"))),
            }
        }
        let is_dropped = |tag: &u16| !READ.contains(tag) && picture.fields.iter().all(|field| field.tag != *tag);
        let dropped = self.directory.tags().filter(is_dropped).map(|tag| tag.to_string()).collect();
        picture.note_dropped("these tags", dropped);
        picture.notes.extend((self.directory.next != Some(0)).then(|| "only the TIFF's first page is read".to_owned()));
        Ok(picture)
    }

    fn packing(&mut self, page: &Page, compression: Compression) -> Result<Packing, Malformed> {
        // libtiff's other compressions know no predictor.
        let has_predictor = matches!(compression, Compression::Lzw | Compression::Deflate);
        let (predictor, bits) =
            (if has_predictor { self.value(tag::PREDICTOR, 1)? } else { 1 }, page.samples[0] as usize);
        if !matches!((predictor, bits), (1, _) | (2, 8 | 16 | 32 | 64) | (3, 16 | 24 | 32 | 64)) {
            return Err(refusal(
                format!("predictor {predictor} on samples of {bits} bits is not read"),
                "tiffcp -c none",
            ));
        }
        let (width, samples) = (page.chunk[0] as usize, if page.is_planar { 1 } else { page.samples.len() });
        Ok(Packing { compression, predictor, is_big_endian: self.reader.is_big_endian, width, samples, bits })
    }

    fn fill(&mut self, page: &mut Page, packing: Packing, picture: &mut Picture) -> Result<(), Malformed> {
        let chunks = page.chunks(&mut self.reader, &self.directory, &mut |note| picture.notes.push(note))?;
        let largest = page.bytes_of(0).map_or(u64::MAX, u64::from);
        if largest > MAX_BYTES || largest * chunks.len() as u64 > 4 * MAX_BYTES {
            return Err(refusal("the tiles reach too far beyond the picture", "tiffcp -s"));
        }
        let (is_reversed, kind) =
            (self.value(tag::FILL_ORDER, 1)? == LOW_BIT_FIRST, if page.is_tiled { "tile" } else { "strip" });
        for (index, &(offset, len)) in (0..).zip(&chunks) {
            if (offset, len) == (0, 0) {
                return Err(refusal(format!("{kind} {index} is sparse, and has no samples"), "gdal_translate"));
            }
            // libtiff does not trust the count of a lone plain strip.
            let len = if chunks.len() == 1 && packing.compression == Compression::None { largest } else { len };
            let stored = self.file.get(offset as usize..).unwrap_or_default();
            let stored = &stored[..stored.len().min(len as usize)];
            let reversed = is_reversed.then(|| Vec::from_iter(stored.iter().map(|byte| byte.reverse_bits())));
            let bytes =
                packing.unpack(reversed.as_deref().unwrap_or(stored), page.bytes_of(index).unwrap_or(0) as usize);
            let bytes = bytes.map_err(|cause| Malformed(format!("not a readable TIFF: {kind} {index}: {cause}")))?;
            let (place, across) = (index % page.chunks_in_plane(), page.size[0].div_ceil(page.chunk[0]));
            let corner =
                [place % across * page.chunk[0], place / across * page.chunk[1], index / page.chunks_in_plane()];
            place_chunk(picture, packing, &bytes, corner.map(|it| it as usize));
        }
        Ok(())
    }
}

/// Copies what of a chunk lies in the picture. It starts at pixel (`x`, `y`), and at that `part` of each pixel.
fn place_chunk(picture: &mut Picture, packing: Packing, bytes: &[u8], [x, y, part]: [usize; 3]) {
    let (row_bytes, bits, samples) = (picture.row_bytes(), picture.bits, picture.samples);
    let (count, first) = (packing.width.min(picture.width - x) * packing.samples, x * samples + part);
    for (from, to) in bytes.chunks(packing.row_bytes()).zip(picture.rows[y * row_bytes..].chunks_mut(row_bytes)) {
        if packing.samples == samples && (first * bits).is_multiple_of(8) {
            let len = (count * bits).div_ceil(8);
            to[first * bits / 8..][..len].copy_from_slice(&from[..len]);
        } else {
            let step = samples / packing.samples;
            (0..count).for_each(|index| set_sample(to, first + index * step, bits, sample(from, index, bits)));
        }
    }
}

pub(super) fn read(file: &[u8]) -> Result<Picture, Malformed> {
    let (mut reader, first) = Reader::open(Cursor::new(file))?;
    let mut source = Source { file, directory: reader.directory(first)?, reader };
    let compression = Compression::of(source.value(tag::COMPRESSION, 1)?)
        .map_err(|name| refusal(format!("the TIFF's compression is {name}, which is not read"), "tiffcp -c lzw"))?;
    let mut page = Page::read(&mut source.reader, &source.directory)?;
    let (mut picture, packing) = (source.describe(&page)?, source.packing(&page, compression)?);
    source.fill(&mut page, packing, &mut picture).map(|()| picture)
}
