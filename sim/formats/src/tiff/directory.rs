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
    pub const SAMPLES_PER_PIXEL: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_BYTE_COUNTS: u16 = 279;
    pub const X_RESOLUTION: u16 = 282;
    pub const Y_RESOLUTION: u16 = 283;
    pub const PLANAR_CONFIGURATION: u16 = 284;
    pub const RESOLUTION_UNIT: u16 = 296;
    pub const PREDICTOR: u16 = 317;
    pub const COLOUR_MAP: u16 = 320;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_HEIGHT: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_BYTE_COUNTS: u16 = 325;
    pub const SUB_DIRECTORIES: u16 = 330;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SUBSAMPLING: u16 = 530;
    pub const IMAGE_DEPTH: u16 = 32997;
    pub const TILE_DEPTH: u16 = 32998;
}

/// The most bytes of directories and values that are read from one file. Directories may overlap,
/// so the file's own size is no bound.
const ALLOWANCE: u64 = 128 << 20;
/// The most values of one tag that are read. No file may have more streams.
const MAX_VALUES: u64 = (1 << 20) + 1;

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

    /// The place of a tag's first value, if all its values fit in its entry.
    pub fn place_of(&self, tag: u16) -> Option<u64> {
        self.entries.iter().find(|entry| entry.tag == tag).map(|entry| entry.field)
    }
}

pub(crate) struct Reader<R> {
    file: R,
    pub len: u64,
    is_big_endian: bool,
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
        let mut offset = entry.field;
        if entry.count.saturating_mul(size) > self.word {
            let field = self.bytes(offset, self.word)?;
            offset = self.number(&field);
        }
        let bytes = self.bytes(offset, entry.count.min(MAX_VALUES) * size)?;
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
