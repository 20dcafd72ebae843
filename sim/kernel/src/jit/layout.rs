//! Where each register and memory lives in the one buffer that compiled code works on.

use crate::{Error, Netlist};

#[derive(Debug, Clone, Copy)]
pub(super) struct Region {
    pub offset: usize,
    /// Bits in a word.
    pub width: u32,
    /// 1, 2, 4 or 8: narrow words keep a table in the first-level cache.
    pub word_bytes: usize,
    pub row_bytes: usize,
    pub rows: usize,
}

impl Region {
    pub fn address_bits(&self) -> u32 {
        self.rows.ilog2()
    }

    pub fn bytes(&self) -> std::ops::Range<usize> {
        self.offset..self.offset + self.rows * self.row_bytes
    }
}

/// Registers come first, eight bytes each, then the memories.
#[derive(Debug)]
pub(super) struct Layout {
    /// The width of each register.
    pub registers: Vec<u32>,
    pub memories: Vec<Region>,
    size: usize,
}

impl Layout {
    /// The length of the buffer.
    pub fn words(&self) -> usize {
        self.size.div_ceil(8)
    }

    /// Lays out a netlist that has passed [`super::check::netlist`].
    pub fn of(netlist: &Netlist) -> Result<Self, Error> {
        const CACHE_LINE: usize = 64;
        // The generated code holds offsets as `i32`.
        let limited = |size: usize| match i32::try_from(size) {
            Ok(_) => Ok(size),
            Err(_) => Err(Error::unsupported("the design", "more than 2 GiB of memory")),
        };
        let registers: Vec<u32> =
            netlist.registers.iter().map(|register| netlist.graph.width(register.value)).collect();
        let mut size = limited(registers.len().saturating_mul(8))?;
        let mut memories = vec![];
        for memory in &netlist.memories {
            let word_bytes = (memory.width as usize).div_ceil(8).next_power_of_two();
            let region = Region {
                // The spare line keeps equal addresses of equal memories out of one cache set.
                offset: size.next_multiple_of(CACHE_LINE) + CACHE_LINE,
                width: memory.width,
                word_bytes,
                row_bytes: word_bytes.saturating_mul(memory.words_per_row),
                rows: 1 << memory.address_bits,
            };
            size = limited(region.rows.saturating_mul(region.row_bytes).saturating_add(region.offset))?;
            memories.push(region);
        }
        Ok(Self { registers, memories, size })
    }
}
