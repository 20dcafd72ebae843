//! TIFF and BigTIFF: one stream for each strip or tile. The `tiff` crate reads the directories.

use crate::stream::{Malformed, Payload, Stream, add_stream};
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::Dialect;
use std::collections::HashSet;
use std::io::{self, Read, Seek};
use tiff::decoder::{Decoder, IfdDecoder};
use tiff::tags::Tag;
use tiff::{TiffError, TiffFormatError};

const LZW: u64 = 5;
const SEPARATE_PLANES: u64 = 2;
const LOW_BIT_FIRST: u64 = 2;
const YCBCR: u64 = 6;

/// The dialect of a strip that starts with these bytes. No tag marks the old style; it is known by
/// its opening CLEAR, packed low bit first.
pub fn dialect(start: &[u8]) -> Dialect {
    match start {
        [0, odd, ..] if odd % 2 == 1 => Dialect::gif(8),
        _ => Dialect::tiff(),
    }
}

impl From<TiffError> for Malformed {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                Self::new("truncated: a TIFF directory lies past the end of the file")
            }
            TiffError::FormatError(TiffFormatError::CycleInOffsets) => Self::new("the TIFF's directories loop"),
            other => Self::new(format!("not a readable TIFF: {other}")),
        }
    }
}

/// The LZW strips and tiles of all pages, in directory order.
pub fn streams(file: impl Read + Seek) -> Result<Vec<Stream>, Malformed> {
    let mut decoder = Decoder::new(file)?;
    let (mut streams, mut seen) = (vec![], HashSet::new());
    let mut next = decoder.ifd_pointer();
    while let Some(pointer) = next {
        let number = seen.len();
        if !seen.insert(pointer.0) {
            return Err(Malformed::new(format!("the TIFF's directories loop: page {number} is an earlier page again")));
        }
        let directory = decoder.read_directory(pointer)?;
        next = directory.next();
        let Some(page) = Page::read(&mut decoder.read_directory_tags(&directory))? else { continue };
        let prefix = if number > 0 || next.is_some() { format!("page {number}, ") } else { String::new() };
        for (index, (&offset, &len)) in page.offsets.iter().zip(&page.lengths).enumerate() {
            let name = format!("{prefix}{} {index}", if page.is_tiled { "tile" } else { "strip" });
            let size =
                page.size(index as u64).ok_or_else(|| Malformed::new(format!("{name}: its size is 4 GiB or more")))?;
            // A sparse file leaves out what was never written.
            if (offset, len) == (0, 0) {
                continue;
            }
            let mut start = [0; 2];
            // A strip past the end of the file is reported as having too few bytes.
            let is_there =
                decoder.goto_offset_u64(offset).and_then(|()| decoder.inner().read_exact(&mut start)).is_ok();
            let start = start.map(|byte| if page.bits_reversed { byte.reverse_bits() } else { byte });
            let settings = Settings::from(dialect(if is_there { &start } else { &[] })).limited_to(size);
            let payload = Payload::InFile { offset, len, bits_reversed: page.bits_reversed };
            add_stream(&mut streams, Stream { name, settings, payload })?;
        }
    }
    if streams.is_empty() {
        Err(Malformed::new("the TIFF has no LZW in it: no page has Compression 5"))
    } else {
        Ok(streams)
    }
}

/// How one page is cut into strips or tiles.
struct Page {
    is_tiled: bool,
    bits_reversed: bool,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
    height: u64,
    /// The pixels of a whole strip or tile, across and down.
    chunk: [u64; 2],
    /// Pixels are stored in blocks of this many across and down, each of `block_bits`.
    block: [u64; 2],
    block_bits: u64,
}

impl Page {
    /// `None` for a page that is not LZW.
    fn read(tags: &mut IfdDecoder) -> Result<Option<Self>, Malformed> {
        let mut list = |tag| tags.find_tag_unsigned_vec::<u64>(tag).map(Option::unwrap_or_default);
        let (strips, tiles) = (list(Tag::StripOffsets)?, list(Tag::TileOffsets)?);
        let lengths = list(if tiles.is_empty() { Tag::StripByteCounts } else { Tag::TileByteCounts })?;
        let subsampling = list(Tag::ChromaSubsampling)?;
        let mut number = |tag, default: u64| {
            list(tag).map(|values| values.first().map_or(default, |&value| value.min(u32::MAX.into())))
        };
        if number(Tag::Compression, 1)? != LZW {
            return Ok(None);
        }
        let (width, height) = (number(Tag::ImageWidth, 0)?, number(Tag::ImageLength, 0)?);
        let tile = [number(Tag::TileWidth, 0)?, number(Tag::TileLength, 0)?];
        let is_tiled = tile != [0, 0];
        let is_separate = number(Tag::PlanarConfiguration, 1)? == SEPARATE_PLANES;
        let samples = if is_separate { 1 } else { number(Tag::SamplesPerPixel, 1)? };
        let (block, block_samples) = match subsampling[..] {
            _ if number(Tag::PhotometricInterpretation, 0)? != YCBCR || samples != 3 => ([1, 1], samples),
            [across @ 1..=4, down @ 1..=4] => ([across, down], across * down + 2),
            _ => ([2, 2], 6),
        };
        let page = Self {
            is_tiled,
            bits_reversed: number(Tag::FillOrder, 1)? == LOW_BIT_FIRST,
            offsets: if tiles.is_empty() { strips } else { tiles },
            lengths,
            height,
            chunk: if is_tiled { tile } else { [width, number(Tag::RowsPerStrip, height)?.min(height)] },
            block,
            block_bits: block_samples * number(Tag::BitsPerSample, 1)?,
        };
        if page.chunk.contains(&0) || page.offsets.is_empty() || page.offsets.len() != page.lengths.len() {
            return Err(Malformed::new(
                "a TIFF page lacks its size, or the offsets and lengths of its strips or tiles",
            ));
        }
        Ok(Some(page))
    }

    /// The bytes that a strip or tile decodes to. Tiles are whole; the last strip of a plane is cut.
    fn size(&self, index: u64) -> Option<u32> {
        let [width, mut rows] = self.chunk;
        if !self.is_tiled {
            rows = rows.min(self.height - index % self.height.div_ceil(rows) * rows);
        }
        let row_bytes = width.div_ceil(self.block[0]).checked_mul(self.block_bits)?.div_ceil(8);
        row_bytes.checked_mul(rows.div_ceil(self.block[1]))?.try_into().ok()
    }
}
