//! The loop of look-ups in an LZW or LZ78 encoder.

use crate::table::StringTable;
use crate::timing::Cost;
use crate::{Layout, Log};

pub(super) struct LookUps {
    /// It lasts across packets, as the hardware's does.
    pub table: StringTable,
    /// The next look-up does not start in the clock that the last one ended.
    pub is_paused: bool,
}

impl LookUps {
    pub fn new(layout: Layout, code_bits: u32, log: &mut Log) -> Self {
        Self { table: layout.build(code_bits, log), is_paused: true }
    }

    #[inline(always)]
    pub fn find_or_add(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>, log: &mut Log) -> Option<u32> {
        log.clock.spend(Cost::Resume, std::mem::take(&mut self.is_paused).into());
        self.table.look_up(prefix, symbol, new_code, log)
    }
}
