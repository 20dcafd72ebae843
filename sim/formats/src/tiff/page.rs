//! How one directory's image is cut into strips or tiles, which are both called *chunks* here.

use super::directory::{Directory, Reader, tag};
use crate::stream::Malformed;
use std::io::{Read, Seek};

const SEPARATE_PLANES: u64 = 2;
const YCBCR: u64 = 6;

pub(crate) struct Page {
    pub is_tiled: bool,
    /// The pixels of the image, and of a whole chunk: across, down and deep.
    pub size: [u64; 3],
    pub chunk: [u64; 3],
    /// The bits of each sample of a pixel.
    pub samples: Vec<u64>,
    pub is_planar: bool,
    /// The pixels across and down that share one pair of chroma samples.
    pub subsampling: [u64; 2],
}

impl Page {
    pub fn read<R: Read + Seek>(reader: &mut Reader<R>, directory: &Directory) -> Result<Self, Malformed> {
        let (bits, subsampling) =
            (reader.values(directory, tag::BITS_PER_SAMPLE)?, reader.values(directory, tag::SUBSAMPLING));
        // Whether a picture can be shown is no matter here, so a photometric that is no number is none.
        let is_ycbcr = reader.value(directory, tag::PHOTOMETRIC, 0) == Ok(YCBCR);
        let mut value = |tag, default| reader.value(directory, tag, default);
        let size = [value(tag::WIDTH, 0)?, value(tag::HEIGHT, 0)?, value(tag::IMAGE_DEPTH, 1)?.max(1)];
        let tile = [value(tag::TILE_WIDTH, 0)?, value(tag::TILE_HEIGHT, 0)?, value(tag::TILE_DEPTH, 1)?.max(1)];
        let is_tiled = tile[..2] != [0, 0];
        let count = value(tag::SAMPLES_PER_PIXEL, 1)?.min(u16::MAX.into()) as usize;
        let bits_of = |sample: usize| bits.get(sample).or(bits.first()).map_or(1, |&bits| bits.min(u16::MAX.into()));
        let page = Self {
            is_tiled,
            size,
            chunk: if is_tiled { tile } else { [size[0], value(tag::ROWS_PER_STRIP, size[1])?.min(size[1]), 1] },
            samples: (0..count).map(bits_of).collect(),
            is_planar: value(tag::PLANAR_CONFIGURATION, 1)? == SEPARATE_PLANES,
            subsampling: match subsampling.as_deref() {
                _ if !is_ycbcr || count != 3 => [1, 1],
                Ok(&[across @ 1..=4, down @ 1..=4]) => [across, down],
                _ => [2, 2],
            },
        };
        if page.size.contains(&0) || page.chunk.contains(&0) || page.samples.is_empty() || page.samples.contains(&0) {
            return Err(Malformed::new("it lacks its size, or that of its strips, tiles or samples"));
        }
        Ok(page)
    }

    /// The offset and the length of each chunk that it needs. `note` is told what was repaired.
    pub fn chunks<R: Read + Seek>(
        &mut self,
        reader: &mut Reader<R>,
        directory: &Directory,
        note: &mut dyn FnMut(String),
    ) -> Result<Vec<(u64, u64)>, Malformed> {
        let kind = if self.is_tiled { "tiles" } else { "strips" };
        let mut offsets = reader.either(directory, [tag::STRIP_OFFSETS, tag::TILE_OFFSETS])?;
        let mut lengths = reader.either(directory, [tag::STRIP_BYTE_COUNTS, tag::TILE_BYTE_COUNTS])?;
        let needed = |page: &Self| page.chunks_in_plane().saturating_mul(page.planes());
        if self.size[2] > 1 && !self.is_tiled && (offsets.len() as u64) < needed(self) {
            note(format!("a depth of {} is declared, and only the first layer is read", self.size[2]));
            self.size[2] = 1;
        }
        let (needed, listed) = (needed(self), offsets.len() as u64);
        if listed < needed || (1..needed).contains(&(lengths.len() as u64)) {
            let listed = if listed < needed { listed } else { lengths.len() as u64 };
            return Err(Malformed::new(format!("it lists {listed} {kind}, and its size needs {needed}")));
        } else if listed > needed {
            note(format!("passed over {} {kind} that lie beyond the image", listed - needed));
            offsets.truncate(needed as usize);
        }
        if lengths.is_empty() || (needed == 1 && lengths[0] == 0 && offsets[0] != 0) {
            note(format!("the byte counts are missing, so {kind} are read up to what follows them"));
            let mut ends = [&offsets[..], &[u64::MAX]].concat();
            ends.sort_unstable();
            let len =
                |&offset: &u64| ends.get(ends.partition_point(|&end| end <= offset)).map_or(0, |end| end - offset);
            lengths = offsets.iter().map(|offset| if *offset == 0 { 0 } else { len(offset) }).collect();
        }
        Ok(offsets.into_iter().zip(lengths).collect())
    }

    pub fn chunks_in_plane(&self) -> u64 {
        (0..3).map(|axis| self.size[axis].div_ceil(self.chunk[axis])).fold(1, u64::saturating_mul)
    }

    pub fn planes(&self) -> u64 {
        if self.is_planar { self.samples.len() as u64 } else { 1 }
    }

    /// The bytes that a chunk decodes to, if they are under 4 GiB. Tiles are whole; the last strip of a plane is cut.
    pub fn bytes_of(&self, index: u64) -> Option<u32> {
        let [width, mut rows, depth] = self.chunk;
        if !self.is_tiled {
            rows = rows.min(self.size[1] - index % self.size[1].div_ceil(rows) * rows);
        }
        let [across, down] = self.subsampling;
        // Pixels are stored in blocks of so many across and down, each of so many bits.
        let (block, bits) = match index / self.chunks_in_plane() {
            0 if self.is_planar => ([1, 1], self.samples[0]),
            plane if self.is_planar => (self.subsampling, self.samples[plane as usize]),
            _ => (self.subsampling, (across * down - 1) * self.samples[0] + self.samples.iter().sum::<u64>()),
        };
        let row_bytes = width.div_ceil(block[0]).checked_mul(bits)?.div_ceil(8);
        row_bytes.checked_mul(rows.div_ceil(block[1]))?.checked_mul(depth)?.try_into().ok()
    }
}
