//! Where each register and memory lives in the one buffer that compiled code works on.

use crate::graph::Op;
use crate::netlist::Memory;
use crate::{Error, Netlist};

#[derive(Debug, Clone, Copy)]
pub(super) struct Region {
    pub offset: usize,
    /// Bits in a word.
    pub width: u32,
    /// 1, 2, 4 or 8: narrow words keep a table in the first-level cache. In a trimmed memory they may hold less than `width`.
    pub word_bytes: usize,
    pub row_bytes: usize,
    /// From one row to the next: more than a row, if rows of other memories lie between.
    pub step: usize,
    /// A spare row follows these. It takes the writes that are not enabled, and nothing reads it.
    pub rows: usize,
    pub is_log: bool,
}

impl Region {
    pub fn address_bits(&self) -> u32 {
        self.rows.ilog2()
    }

    pub fn bytes(&self) -> std::ops::Range<usize> {
        assert!(self.step == self.row_bytes, "the memory is interleaved with others");
        self.offset..self.offset + self.rows * self.row_bytes
    }
}

/// Registers come first, eight bytes each, then the memories. Those that are read at one address are
/// interleaved, so that the read touches one cache line.
#[derive(Debug, Clone)]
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

    /// Lays out a netlist that has passed the checks of `check.rs`.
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
        let ones = netlist.graph.possible_ones();
        let region = |memory: &Memory| {
            let written = memory.write.iter().flat_map(|write| &write.row);
            let written = written.fold(1, |bits, word| bits | ones.get(word.index()).unwrap_or(&u64::MAX));
            let bits = if memory.may_trim { memory.width.min(written.ilog2() + 1) } else { memory.width };
            let word_bytes = (bits as usize).div_ceil(8).next_power_of_two();
            let row_bytes = word_bytes.saturating_mul(memory.words_per_row);
            Region {
                offset: 0,
                width: memory.width,
                word_bytes,
                row_bytes,
                step: row_bytes,
                rows: 1 << memory.address_bits,
                is_log: memory.is_log,
            }
        };
        let mut memories: Vec<Region> = netlist.memories.iter().map(region).collect();
        for mut group in read_together(netlist) {
            // The widest go first, which keeps every word aligned.
            group.sort_by_key(|&id| std::cmp::Reverse(memories[id].word_bytes));
            let (first, row_bytes) =
                (memories[group[0]], group.iter().map(|&id| memories[id].row_bytes).sum::<usize>());
            let step = limited(row_bytes)?.next_multiple_of(first.word_bytes);
            // The spare line keeps equal addresses of equal memories out of one cache set.
            let mut offset = size.next_multiple_of(CACHE_LINE) + CACHE_LINE;
            size = limited((first.rows + 1).saturating_mul(step).saturating_add(offset))?;
            for id in group {
                (memories[id].offset, memories[id].step) = (offset, step);
                offset += memories[id].row_bytes;
            }
        }
        Ok(Self { registers, memories, size })
    }
}

/// The memories, in groups that have the same number of rows and are read at the same address.
fn read_together(netlist: &Netlist) -> Vec<Vec<usize>> {
    let mut addresses = vec![None; netlist.memories.len()];
    for net in netlist.graph.nets() {
        if let Op::Read { memory, address } = netlist.graph.op(net)
            && let Some(known) = addresses.get_mut(memory)
        {
            *known = Some(address);
        }
    }
    let mut groups: Vec<(_, Vec<usize>)> = vec![];
    for (id, (memory, address)) in netlist.memories.iter().zip(addresses).enumerate() {
        let key = address
            .filter(|_| memory.may_interleave && memory.words_per_row == 1)
            .map(|address| (address, memory.address_bits));
        match groups.iter_mut().find(|(other, _)| key.is_some() && *other == key) {
            Some((_, group)) => group.push(id),
            None => groups.push((key, vec![id])),
        }
    }
    groups.into_iter().map(|(_, group)| group).collect()
}
