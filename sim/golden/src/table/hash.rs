//! Two tables of four-way buckets. A key goes to the emptier of its two; if both are full, to the next pair.

use super::Search;
use super::buckets::Buckets;
use super::epochs::Epochs;
use crate::{Event, Log};

pub(super) struct Hash {
    /// A key is prefix * 256 + symbol.
    buckets: Buckets<1>,
    shares: Shares,
    pub epochs: Epochs,
    /// The first pair ends every search.
    is_line_rate: bool,
}

/// Where the search for a string begins in each table, before it is cut to the table's size.
pub(super) fn first_rows(prefix: u32, symbol: u8) -> [u32; 2] {
    let s = u32::from(symbol);
    [prefix ^ s >> 2 ^ s << 2 ^ s << 7 ^ s << 10, prefix >> 2 ^ s ^ s << 3 ^ s << 6 ^ s << 11]
}

/// What each value of one byte adds to the rows. They are only shifts and XORs, so the rows of a
/// string are the XOR of what its parts give alone.
pub(super) type Shares = Box<[[u32; 2]; 256]>;

pub(super) fn shares(rows_of: impl Fn(u8) -> [u32; 2]) -> Shares {
    Box::new(std::array::from_fn(|byte| rows_of(byte as u8)))
}

pub(super) fn joined(rows: [u32; 2], share: [u32; 2]) -> [u32; 2] {
    [rows[0] ^ share[0], rows[1] ^ share[1]]
}

impl Hash {
    pub fn new(code_bits: u32, is_line_rate: bool) -> Self {
        let (epochs, shares) = (Epochs::new(code_bits), shares(|symbol| first_rows(0, symbol)));
        Self { buckets: Buckets::new(epochs.rows()), shares, epochs, is_line_rate }
    }

    pub fn clear(&mut self, log: &mut Log) {
        self.buckets.clear();
        for row in self.epochs.advance(log) {
            (0..2).for_each(|side| log.note(Event::WriteCount(side), [row, 0]));
        }
    }

    #[inline(always)]
    pub fn find_or_add(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>, log: &mut Log) -> Search {
        let (key, row_mask) = (prefix << 8 | u32::from(symbol), self.epochs.rows() - 1);
        let (mut rows, mut reads) = (joined(first_rows(prefix, 0), self.shares[usize::from(symbol)]), 0);
        loop {
            reads += 1;
            rows = rows.map(|row| row & row_mask);
            log.note(Event::Visit, [rows[0]]);
            log.note(Event::VisitSecond, [rows[1]]);
            let code = self.buckets.find(rows, [key]);
            if code != 0 {
                return (Some(code), reads);
            }
            let (side, way) = self.buckets.emptier(rows);
            if way < 4 {
                let (Some(code), row) = (new_code, rows[side]) else { return (None, reads) };
                self.buckets.store(side, row, way, [key], code);
                log.note(
                    Event::WriteSlot(4 * side as u8 + way as u8),
                    [row.into(), u64::from(code) << (8 + self.epochs.count.ilog2()) | u64::from(key)],
                );
                log.note(Event::WriteCount(side as u8), [row, self.epochs.current << 3 | (way + 1)]);
                return (None, reads);
            } else if self.is_line_rate {
                return (None, reads);
            }
            rows = rows.map(|row| row + 1);
        }
    }
}
