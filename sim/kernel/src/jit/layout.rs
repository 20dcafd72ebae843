//! Where each register and memory lives in the one buffer that compiled code works on.

use crate::{Error, Netlist};

#[derive(Debug, Clone, Copy)]
pub(super) struct Region {
    pub offset: usize,
    /// 1, 2, 4 or 8: narrow words keep a table in the first-level cache.
    pub word_bytes: usize,
    pub row_bytes: usize,
    pub rows: usize,
}

impl Region {
    pub fn bytes(&self) -> std::ops::Range<usize> {
        self.offset..self.offset + self.rows * self.row_bytes
    }
}

/// Registers come first, eight bytes each, then the memories.
#[derive(Debug)]
pub(super) struct Layout {
    pub memories: Vec<Region>,
    size: usize,
}

impl Layout {
    /// The length of the buffer.
    pub fn words(&self) -> usize {
        self.size.div_ceil(8)
    }

    pub fn of(netlist: &Netlist) -> Result<Self, Error> {
        const CACHE_LINE: usize = 64;
        let mut size = 8 * netlist.registers.len();
        let mut memories = vec![];
        for memory in &netlist.memories {
            let word_bytes = (memory.width as usize).div_ceil(8).next_power_of_two();
            let region = Region {
                // The spare line keeps equal addresses of equal memories out of one cache set.
                offset: size.next_multiple_of(CACHE_LINE) + CACHE_LINE,
                word_bytes,
                row_bytes: word_bytes * memory.words_per_row,
                rows: 1 << memory.address_bits,
            };
            size = region.bytes().end;
            memories.push(region);
        }
        if i32::try_from(size).is_err() {
            return Err(Error::unsupported("the design", "more than 2 GiB of memory"));
        }
        Ok(Self { memories, size })
    }
}
