//! Two tables of four-way buckets. A key goes to the emptier of its two; if both are full, to the next pair.

use super::StringTable;
use crate::timing::Cost;
use crate::{Event, Log};

#[derive(Clone, Copy, Default)]
struct Bucket {
    /// The count holds only in this epoch; in any other the bucket is empty.
    epoch: u32,
    count: u32,
    /// (prefix * 256 + symbol, code)
    slots: [(u32, u32); 4],
}

pub(super) struct Hash {
    tables: [Vec<Bucket>; 2],
    epoch: u32,
    epochs: u32,
    /// The first pair ends every search.
    is_line_rate: bool,
}

/// Where the search for a string begins in each table, before it is cut to the table's size.
pub(super) fn first_rows(prefix: u32, symbol: u8) -> [u32; 2] {
    let s = u32::from(symbol);
    [prefix ^ s >> 2 ^ s << 2 ^ s << 7 ^ s << 10, prefix >> 2 ^ s ^ s << 3 ^ s << 6 ^ s << 11]
}

/// The code under `key` in the first `count` slots, or 0, which no entry has. It looks at every slot,
/// because a branch on each would be mispredicted.
pub(super) fn code_in<Key: PartialEq + Copy>(slots: &[(Key, u32)], count: u32, key: Key) -> u32 {
    let hit = |(way, &(other, code)): (u32, &(Key, u32))| code * u32::from((way < count) & (other == key));
    (0..).zip(slots).map(hit).fold(0, |found, code| found | code)
}

impl Hash {
    pub fn new(code_bits: u32, is_line_rate: bool) -> Self {
        let (epochs, table) = (1 << code_bits, vec![Bucket::default(); 1 << (code_bits - 2)]);
        // The first clear then wraps the epoch, and sweeps as the hardware does at power-on.
        Self { tables: [table.clone(), table], epoch: epochs - 1, epochs, is_line_rate }
    }
}

impl StringTable for Hash {
    fn clear(&mut self, log: &mut Log) {
        self.epoch = (self.epoch + 1) % self.epochs;
        log.clock.spend(Cost::Sweep, if self.epoch == 0 { self.tables[0].len() as u64 } else { 0 });
        for (side, table) in (0..).zip(&mut self.tables).filter(|_| self.epoch == 0) {
            for (row, bucket) in (0_u32..).zip(table) {
                (bucket.epoch, bucket.count) = (0, 0);
                log.note(Event::WriteCount(side), [row, 0]);
            }
        }
    }

    fn find_or_add(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>, log: &mut Log) -> Option<u32> {
        let (key, row_mask) = (prefix << 8 | u32::from(symbol), self.tables[0].len() as u32 - 1);
        let mut rows = first_rows(prefix, symbol);
        loop {
            rows = rows.map(|row| row & row_mask);
            log.note(Event::Visit, [rows[0]]);
            log.note(Event::VisitSecond, [rows[1]]);
            let buckets = [0, 1].map(|side| &self.tables[side][rows[side] as usize]);
            let counts = buckets.map(|bucket| bucket.count * u32::from(bucket.epoch == self.epoch));
            let code = code_in(&buckets[0].slots, counts[0], key) | code_in(&buckets[1].slots, counts[1], key);
            if code != 0 {
                return Some(code);
            }
            let side = usize::from(counts[1] < counts[0]);
            let (row, way) = (rows[side], counts[side]);
            if way < 4 {
                let code = new_code?;
                let bucket = &mut self.tables[side][row as usize];
                (bucket.epoch, bucket.count, bucket.slots[way as usize]) = (self.epoch, way + 1, (key, code));
                log.note(
                    Event::WriteSlot(4 * side as u8 + way as u8),
                    [row.into(), u64::from(code) << (8 + self.epochs.ilog2()) | u64::from(key)],
                );
                log.note(Event::WriteCount(side as u8), [row, self.epoch << 3 | (way + 1)]);
                return None;
            } else if self.is_line_rate {
                return None;
            }
            rows = rows.map(|row| row + 1);
        }
    }
}
