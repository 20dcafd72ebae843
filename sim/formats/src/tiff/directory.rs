//! The directories of a TIFF or a BigTIFF, as lists of numbers by tag.

use crate::stream::Malformed;
use std::io::{Read, Seek, SeekFrom};

/// The tags that are read or written here.
pub(crate) mod tag {
    pub const WIDTH: u16 = 256;
    pub const HEIGHT: u16 = 257;
    pub const BITS_PER_SAMPLE: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const FILL_ORDER: u16 = 266;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const ORIENTATION: u16 = 274;
    pub const SAMPLES_PER_PIXEL: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_BYTE_COUNTS: u16 = 279;
    pub const X_RESOLUTION: u16 = 282;
    pub const Y_RESOLUTION: u16 = 283;
    pub const PLANAR_CONFIGURATION: u16 = 284;
    pub const RESOLUTION_UNIT: u16 = 296;
    pub const TRANSFER_FUNCTION: u16 = 301;
    pub const PREDICTOR: u16 = 317;
    pub const WHITE_POINT: u16 = 318;
    pub const PRIMARIES: u16 = 319;
    pub const COLOUR_MAP: u16 = 320;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_HEIGHT: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_BYTE_COUNTS: u16 = 325;
    pub const SUB_DIRECTORIES: u16 = 330;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const SUBSAMPLING: u16 = 530;
    pub const IMAGE_DEPTH: u16 = 32997;
    pub const TILE_DEPTH: u16 = 32998;
    pub const ICC_PROFILE: u16 = 34675;
}

/// The most bytes of directories and values that are read from one file. Directories may overlap,
/// so the file's own size is no bound.
const ALLOWANCE: u64 = 128 << 20;
/// The most values of one tag that are read. No file may have more streams.
const MAX_VALUES: u64 = (1 << 20) + 1;

/// A tag with its values, of any of TIFF 6.0's types, in little-endian order.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Field {
    pub tag: u16,
    pub kind: u16,
    pub bytes: Vec<u8>,
}

impl Field {
    pub const SHORT: u16 = 3;
    pub const LONG: u16 = 4;
    pub const RATIONAL: u16 = 5;
    pub const UNDEFINED: u16 = 7;

    /// The bytes of a number of this type, and the numbers in a value.
    fn shape(kind: u16) -> Option<(usize, usize)> {
        Some(match kind {
            1 | 2 | 6 | 7 => (1, 1),
            3 | 8 => (2, 1),
            4 | 9 | 11 => (4, 1),
            5 | 10 => (4, 2),
            12 => (8, 1),
            _ => return None,
        })
    }

    /// A fraction is two numbers.
    pub fn new(tag: u16, kind: u16, numbers: impl IntoIterator<Item = u32>) -> Self {
        let size = Self::shape(kind).map_or(4, |(size, _)| size);
        Self { tag, kind, bytes: numbers.into_iter().flat_map(|it| it.to_le_bytes().into_iter().take(size)).collect() }
    }

    pub fn count(&self) -> usize {
        Self::shape(self.kind).map_or(0, |(size, parts)| self.bytes.len() / (size * parts))
    }

    /// Its first value, if that is a fraction.
    pub fn fraction(&self) -> Option<f64> {
        let ([above, below, ..], Self::RATIONAL) = (self.bytes.as_chunks().0, self.kind) else { return None };
        Some(f64::from(u32::from_le_bytes(*above)) / f64::from(u32::from_le_bytes(*below)))
    }
}

#[derive(Clone, Copy)]
struct Entry {
    tag: u16,
    kind: u16,
    count: u64,
    /// The place of the field that holds the values, or their offset.
    field: u64,
}

pub(crate) struct Directory {
    entries: Vec<Entry>,
    /// The offset of the next; 0 after the last, and `None` if the file ends before saying.
    pub next: Option<u64>,
}

impl Directory {
    pub fn has(&self, tag: u16) -> bool {
        self.entries.iter().any(|entry| entry.tag == tag)
    }

    pub fn tags(&self) -> impl Iterator<Item = u16> {
        self.entries.iter().map(|entry| entry.tag)
    }
}

pub(crate) struct Reader<R> {
    file: R,
    pub len: u64,
    pub is_big_endian: bool,
    /// The bytes of an offset: 4, or 8 in a BigTIFF.
    word: u64,
    allowance: u64,
}

impl<R: Read + Seek> Reader<R> {
    /// With the offset of the first directory.
    pub fn open(mut file: R) -> Result<(Self, u64), Malformed> {
        let len = file.seek(SeekFrom::End(0)).map_err(|cause| Malformed::new(cause.to_string()))?;
        let mut reader = Self { file, len, is_big_endian: false, word: 4, allowance: ALLOWANCE };
        let start = reader.bytes(0, 8)?;
        reader.is_big_endian = start[0] == b'M';
        reader.word = if reader.number(&start[2..4]) == 43 { 8 } else { 4 };
        let first = reader.bytes(reader.word, reader.word)?;
        let first = reader.number(&first);
        Ok((reader, first))
    }

    pub fn bytes(&mut self, offset: u64, len: u64) -> Result<Vec<u8>, Malformed> {
        if offset.checked_add(len).is_none_or(|end| end > self.len) {
            return Err(Malformed::new("truncated: a TIFF directory lies past the end of the file"));
        }
        self.allowance = self.allowance.saturating_sub(len);
        if self.is_spent() {
            return Err(Malformed::new("the TIFF's directories come to more than 128 MiB"));
        }
        let mut bytes = vec![0; len as usize];
        (self.file.seek(SeekFrom::Start(offset)).and_then(|_| self.file.read_exact(&mut bytes)))
            .map_err(|cause| Malformed::new(cause.to_string()))?;
        Ok(bytes)
    }

    /// Whether it has read all that it may.
    pub fn is_spent(&self) -> bool {
        self.allowance == 0
    }

    fn number(&self, bytes: &[u8]) -> u64 {
        let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rfold(0, push) }
    }

    pub fn directory(&mut self, offset: u64) -> Result<Directory, Malformed> {
        let (word, head, size) = if self.word == 8 { (8, 8, 20) } else { (4, 2, 12) };
        let count = self.bytes(offset, head)?;
        let (count, start) = (self.number(&count).min(u16::MAX.into()), offset + head);
        let table = self.bytes(start, count * size)?;
        let entry = |(index, bytes): (u64, &[u8])| Entry {
            tag: self.number(&bytes[..2]) as u16,
            kind: self.number(&bytes[2..4]) as u16,
            count: self.number(&bytes[4..4 + word as usize]),
            field: start + index * size + 4 + word,
        };
        let entries = (0..).zip(table.chunks(size as usize)).map(entry).collect();
        Ok(Directory { entries, next: self.bytes(start + count * size, word).ok().map(|next| self.number(&next)) })
    }

    /// The bytes of an entry's first `most` values, each of that `size`.
    fn contents(&mut self, entry: &Entry, size: u64, most: u64) -> Result<Vec<u8>, Malformed> {
        let mut offset = entry.field;
        if entry.count.saturating_mul(size) > self.word {
            let field = self.bytes(offset, self.word)?;
            offset = self.number(&field);
        }
        self.bytes(offset, entry.count.min(most) * size)
    }

    /// A tag as it is, to be written again. `None` if it is absent, empty, or of a type that only a BigTIFF has.
    pub fn field(&mut self, directory: &Directory, tag: u16) -> Result<Option<Field>, Malformed> {
        let entry = directory.entries.iter().find(|entry| entry.tag == tag && entry.count > 0);
        let Some((entry, (size, parts))) = entry.and_then(|entry| Some((entry, Field::shape(entry.kind)?))) else {
            return Ok(None);
        };
        let mut bytes = self.contents(entry, (size * parts) as u64, ALLOWANCE)?;
        bytes.chunks_mut(size).filter(|_| self.is_big_endian).for_each(<[u8]>::reverse);
        Ok(Some(Field { tag, kind: entry.kind, bytes }))
    }

    /// The values of a tag, of any integer type; none if it is absent. Of two entries the first counts.
    pub fn values(&mut self, directory: &Directory, tag: u16) -> Result<Vec<u64>, Malformed> {
        let Some(entry) = directory.entries.iter().find(|entry| entry.tag == tag) else { return Ok(vec![]) };
        let (size, is_signed): (u64, _) = match entry.kind {
            1 | 6 => (1, entry.kind == 6),
            3 | 8 => (2, entry.kind == 8),
            4 | 9 | 13 => (4, entry.kind == 9),
            16..=18 => (8, entry.kind == 17),
            kind => return Err(Malformed::new(format!("tag {tag} has type {kind}, which is no integer"))),
        };
        let bytes = self.contents(entry, size, MAX_VALUES)?;
        let values: Vec<u64> = bytes.chunks(size as usize).map(|value| self.number(value)).collect();
        if is_signed && values.iter().any(|value| value >> (8 * size - 1) == 1) {
            return Err(Malformed::new(format!("tag {tag} has a negative value")));
        }
        Ok(values)
    }

    /// The first of those, or `default`. It is cut to 32 bits, so that products of a few cannot overflow unseen.
    pub fn value(&mut self, directory: &Directory, tag: u16, default: u64) -> Result<u64, Malformed> {
        Ok(self.values(directory, tag)?.first().map_or(default, |&value| value.min(u32::MAX.into())))
    }

    /// Strips and tiles may be listed under either's tags. If both are there the later counts, as in libtiff.
    pub fn either(&mut self, directory: &Directory, tags: [u16; 2]) -> Result<Vec<u64>, Malformed> {
        let later = directory.entries.iter().rfind(|entry| tags.contains(&entry.tag));
        self.values(directory, later.map_or(tags[0], |entry| entry.tag))
    }
}
