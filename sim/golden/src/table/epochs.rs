//! A hash table is emptied by counting its epoch up. Its rows are blanked before that count comes round.

use crate::Log;
use crate::timing::Cost;
use std::ops::Range;

pub(super) struct Epochs {
    pub current: u32,
    pub count: u32,
    /// On a link, the row that the next table reset blanks. Otherwise all are swept when the count wraps.
    pub next_row: Option<u32>,
}

impl Epochs {
    /// The first clear then wraps the count, and sweeps as the hardware does at power-on.
    pub fn new(code_bits: u32) -> Self {
        Self { current: (1 << code_bits) - 1, count: 1 << code_bits, next_row: None }
    }

    pub fn rows(&self) -> u32 {
        self.count / 4
    }

    /// Begins the next epoch, and returns the rows that are blanked for it.
    pub fn advance(&mut self, log: &mut Log) -> Range<u32> {
        self.current = (self.current + 1) % self.count;
        let swept = self.next_row.map_or(0..if self.current == 0 { self.rows() } else { 0 }, |row| row..row + 1);
        self.next_row = self.next_row.map(|row| (row + 1) % self.rows());
        log.clock.spend(Cost::Sweep, swept.len() as u64);
        swept
    }
}
