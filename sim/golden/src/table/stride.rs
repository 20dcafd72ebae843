//! One pair of hash tables for each length of string after an anchor, up to the stride.

use super::buckets::Buckets;
use super::epochs::Epochs;
use super::hash::{Shares, first_rows, joined, shares};
use crate::timing::Cost;
use crate::{Event, Log};

struct Pair {
    /// A key is the anchor and the bytes.
    buckets: Buckets<2>,
    ways: u32,
    /// Those of the key's last byte.
    shares: Shares,
}

pub(super) struct Stride {
    pairs: Vec<Pair>,
    is_line_rate: bool,
    pub epochs: Epochs,
    /// The code before the present step, and the bytes that have matched in it: the first lowest, and how many.
    anchor: u32,
    bytes: u32,
    pub len: usize,
    /// Where the search for those began.
    rows: [u32; 2],
}

/// Where the search for an anchor and some bytes begins on each side, before it is cut to the table's size.
pub(super) fn rows_of(anchor: u32, bytes: u32) -> [u32; 2] {
    let ([first, second], t) = (first_rows(anchor, bytes as u8), bytes >> 8);
    [
        first ^ t << 11 ^ t << 6 ^ t >> 1 ^ t >> 4 ^ t >> 11 ^ t >> 17,
        second ^ t << 9 ^ t << 5 ^ t >> 2 ^ t >> 7 ^ t >> 10 ^ t >> 16,
    ]
}

impl Stride {
    pub fn new(code_bits: u32, stride: u32, is_line_rate: bool) -> Self {
        let epochs = Epochs::new(code_bits);
        let has_four_ways = |len| len == 1 || code_bits > 16 || (stride == 2 && is_line_rate);
        let pair = |len| Pair {
            buckets: Buckets::new(epochs.rows()),
            ways: if has_four_ways(len) { 4 } else { 2 },
            shares: shares(|byte| rows_of(0, u32::from(byte) << (8 * (len - 1)))),
        };
        Self {
            pairs: (1..=stride).map(pair).collect(),
            is_line_rate,
            epochs,
            anchor: 0,
            bytes: 0,
            len: 0,
            rows: [0; 2],
        }
    }

    pub fn clear(&mut self, log: &mut Log) {
        self.len = 0;
        self.epochs.advance(log);
        self.pairs.iter_mut().for_each(|pair| pair.buckets.clear());
    }

    /// A step takes one clock, whatever its bytes, and one more for each further pair of buckets.
    #[inline(always)]
    pub fn look_up(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>, log: &mut Log) -> Option<u32> {
        if self.len == 0 {
            (self.anchor, self.bytes, self.rows) = (prefix, 0, rows_of(prefix, 0));
            log.clock.spend(Cost::Read, 1);
        }
        self.bytes |= u32::from(symbol) << (8 * self.len);
        let (key, row_mask) = ([self.anchor, self.bytes], self.epochs.rows() - 1);
        let Pair { buckets, ways, shares } = &mut self.pairs[self.len];
        self.rows = joined(self.rows, shares[usize::from(symbol)]);
        for probe in 0.. {
            let rows = self.rows.map(|row| row.wrapping_add(probe) & row_mask);
            let (code, mut stores) = (buckets.find(rows, key), [0; 2]);
            let found = (code != 0).then_some(code);
            if found.is_none() {
                let (side, way) = buckets.emptier(rows);
                if way == *ways && !self.is_line_rate {
                    log.clock.spend(Cost::Read, 1);
                    continue;
                }
                if let Some(code) = new_code.filter(|_| way < *ways) {
                    buckets.store(side, rows[side], way, key, code);
                    stores[side] = 1;
                }
            }
            log.note(Event::Answer(self.len as u8), [rows[0], rows[1], code, stores[0], stores[1]]);
            log.count_search(probe as usize + 1);
            self.len = if found.is_none() || self.len + 1 == self.pairs.len() { 0 } else { self.len + 1 };
            return found;
        }
        None
    }
}
