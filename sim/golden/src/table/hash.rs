//! Two tables of four-way buckets. A key goes to the emptier of its two; if both are full, to the next pair.

use super::StringTable;
use super::buckets::Buckets;
use crate::timing::Cost;
use crate::{Event, Log};

pub(super) struct Hash {
    /// A key is prefix * 256 + symbol.
    buckets: Buckets<1>,
    /// The hardware empties its table by counting this up, and sweeps it when the count wraps.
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

impl Hash {
    pub fn new(code_bits: u32, is_line_rate: bool) -> Self {
        let epochs = 1 << code_bits;
        // The first clear then wraps the epoch, and sweeps as the hardware does at power-on.
        Self { buckets: Buckets::new(epochs / 4), epoch: epochs - 1, epochs, is_line_rate }
    }
}

impl StringTable for Hash {
    fn clear(&mut self, log: &mut Log) {
        self.buckets.clear();
        self.epoch = (self.epoch + 1) % self.epochs;
        let swept = if self.epoch == 0 { self.epochs / 4 } else { 0 };
        log.clock.spend(Cost::Sweep, swept.into());
        for side in 0..2 {
            (0..swept).for_each(|row| log.note(Event::WriteCount(side), [row, 0]));
        }
    }

    #[inline(always)]
    fn find_or_add(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>, log: &mut Log) -> Option<u32> {
        let (key, row_mask) = (prefix << 8 | u32::from(symbol), self.epochs / 4 - 1);
        let mut rows = first_rows(prefix, symbol);
        loop {
            rows = rows.map(|row| row & row_mask);
            log.note(Event::Visit, [rows[0]]);
            log.note(Event::VisitSecond, [rows[1]]);
            let code = self.buckets.find(rows, [key]);
            if code != 0 {
                return Some(code);
            }
            let (side, way) = self.buckets.emptier(rows);
            if way < 4 {
                let (code, row) = (new_code?, rows[side]);
                self.buckets.store(side, row, way, [key], code);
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
