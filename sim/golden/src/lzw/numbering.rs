//! The width of each code in a stream, which follows from the codes before it.

use super::{ClearRule, Dialect};
use crate::bits::BitWriter;

#[derive(Clone, Copy)]
pub(crate) struct Numbering {
    dialect: Dialect,
    /// The entry that the next data code begins.
    pub next: u32,
    /// The width of the next code.
    pub width: u32,
    codes_at_width: u32,
    /// The bits of padding that come before that code.
    pub padding: u32,
}

impl Numbering {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, next: dialect.first_free(), width: dialect.first_width, codes_at_width: 0, padding: 0 }
    }

    pub fn is_clear(&self, code: u32) -> bool {
        self.dialect.has_clear && code == self.dialect.clear_code()
    }

    pub fn is_full(&self) -> bool {
        self.next == self.dialect.table_size
    }

    /// Goes past a code. Returns whether the table is then empty.
    pub fn pass(&mut self, code: u32) -> bool {
        let (dialect, entry) = (self.dialect, self.next);
        self.next += u32::from(!self.is_full());
        self.codes_at_width += 1;
        let clears =
            self.is_clear(code) || (self.is_full() && !dialect.has_clear && dialect.clear_rule == ClearRule::WhenFull);
        self.padding = 0;
        if clears || dialect.widens_after(entry, self.width) {
            self.padding = if dialect.groups { self.codes_at_width.wrapping_neg() % 8 * self.width } else { 0 };
            self.codes_at_width = 0;
            (self.width, self.next) =
                if clears { (dialect.first_width, dialect.first_free()) } else { (self.width + 1, self.next) };
        }
        clears
    }
}

/// The bytes of a stream with these codes.
pub fn pack(dialect: Dialect, codes: &[u32]) -> Vec<u8> {
    pack_and_fill(dialect, codes, false)
}

/// The same, with `filler` in each bit of padding and in the rest of the last byte.
pub(crate) fn pack_and_fill(dialect: Dialect, codes: &[u32], filler: bool) -> Vec<u8> {
    let (mut numbering, mut writer, mut bytes) = (Numbering::new(dialect), BitWriter::new(dialect.msb_first), vec![]);
    for &code in codes {
        (0..numbering.padding).for_each(|_| writer.write(filler.into(), 1));
        writer.write(code % (1 << numbering.width), numbering.width);
        numbering.pass(code);
    }
    (0..writer.position().wrapping_neg() % 8).for_each(|_| writer.write(filler.into(), 1));
    writer.finish(&mut bytes);
    bytes
}
