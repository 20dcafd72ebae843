//! The LZW encoder.

use super::ratio::{Ratio, Test};
use super::{ClearRule, Dialect};
use crate::bits::BitWriter;
use crate::observer::{Dictionary, Observer};

#[derive(Clone, Copy)]
pub(crate) enum Step {
    /// `prefix` and `symbol` have been looked up, while `next_code` was the next free code.
    LookedUp {
        prefix: u32,
        symbol: u8,
        found: Option<u32>,
        next_code: u32,
        width: u32,
    },
    /// A code is written from this bit of the stream on.
    Code {
        code: u32,
        width: u32,
        bit: u64,
    },
    /// That code was CLEAR.
    Clear,
    /// A code of zeros fills a group of eight.
    Padding,
    Widened,
    /// Entries are numbered from the start again.
    Restarted,
    /// A miss has been dealt with, and one after so many more bytes would lead to a ratio test.
    TestIn {
        bytes: u64,
    },
    Tested(Test),
    /// The input has ended, in the string of `prefix` if there was any.
    Ended {
        prefix: Option<u32>,
        next_code: u32,
        width: u32,
    },
}

/// An encoder's table, and its observer.
pub(crate) trait Around: Dictionary + Observer<Step> {}

impl<T: Dictionary + Observer<Step>> Around for T {}

/// Encodes one stream.
pub(crate) struct Encoder {
    dialect: Dialect,
    writer: BitWriter,
    ratio: Ratio,
    /// If not, its streams are valid, but it never clears for a falling ratio.
    tests_ratio: bool,
    /// `compress` makes its ratio test only once it sees that another byte follows.
    test_is_pending: bool,
    /// The code of the string matched so far.
    prefix: Option<u32>,
    next_code: u32,
    width: u32,
    /// Codes written since the width last changed.
    codes_at_width: u32,
    /// The table is that of the stream before.
    keeps_table: bool,
    /// Another stream is to be joined to this one.
    pub ends_with_clear: bool,
}

impl Encoder {
    pub fn new(dialect: Dialect, tests_ratio: bool) -> Self {
        Self {
            dialect,
            writer: BitWriter::new(dialect.msb_first),
            ratio: Ratio::new(dialect.clear_rule),
            tests_ratio,
            test_is_pending: false,
            prefix: None,
            next_code: dialect.first_free(),
            width: dialect.first_width,
            codes_at_width: 0,
            keeps_table: false,
            ends_with_clear: false,
        }
    }

    /// Begins another stream, which goes on with the table and the width of the one that has finished.
    pub fn resume(&mut self) {
        (self.writer, self.keeps_table) = (BitWriter::new(self.dialect.msb_first), true);
    }

    pub fn next_code(&self) -> u32 {
        self.next_code
    }

    pub fn open(&mut self, around: &mut impl Around) {
        if self.dialect.has_end {
            self.emit(self.dialect.clear_code(), around);
            around.saw(Step::Clear);
        }
    }

    /// Bits of a byte above the dialect's `literal_bits` are ignored.
    pub fn feed(&mut self, bytes: &[u8], around: &mut impl Around) {
        let literal_mask = (self.dialect.clear_code() - 1) as u8;
        for &byte in bytes {
            self.encode(byte & literal_mask, around);
        }
    }

    /// Moves the whole bytes that have been written.
    pub fn drain(&mut self, output: &mut Vec<u8>) {
        self.writer.drain(output);
    }

    #[inline(always)]
    fn encode(&mut self, symbol: u8, around: &mut impl Around) {
        if std::mem::take(&mut self.test_is_pending) && self.ratio_is_worse(around) {
            self.clear(around);
        }
        self.ratio.bytes_in += 1;
        let Some(prefix) = self.prefix.replace(symbol.into()) else {
            if !self.keeps_table {
                around.clear();
            }
            return;
        };
        let entry = self.next_code;
        let new_code = (entry < self.dialect.table_size).then_some(entry);
        let found = around.find_or_add(prefix, symbol, new_code);
        around.saw(Step::LookedUp { prefix, symbol, found, next_code: entry, width: self.width });
        if found.is_some() {
            self.prefix = found;
            return;
        }

        self.emit(prefix, around);
        self.next_code += u32::from(new_code.is_some());
        let widens = self.dialect.widens_after(entry, self.width);
        if widens {
            self.widen(around);
        }
        let (rule, is_full) = (self.dialect.clear_rule, self.next_code == self.dialect.table_size);
        let may_test = self.tests_ratio && (rule == ClearRule::Libtiff || (rule == ClearRule::Compress && is_full));
        if may_test {
            around.saw(Step::TestIn { bytes: self.ratio.bytes_to_test() });
        }
        let is_due = may_test && self.ratio.bytes_to_test() == 0;
        match rule {
            ClearRule::WhenFull if is_full => self.clear(around),
            ClearRule::Compress => self.test_is_pending = is_due,
            ClearRule::Libtiff => {
                if self.is_libtiffs_last_entry(entry) || (!widens && is_due && self.ratio_is_worse(around)) {
                    self.clear(around);
                }
            }
            ClearRule::WhenFull | ClearRule::Never => {}
        }
    }

    /// Writes the last codes, and fills the last byte.
    pub fn finish(&mut self, around: &mut impl Around) {
        around.saw(Step::Ended { prefix: self.prefix, next_code: self.next_code, width: self.width });
        if let Some(prefix) = self.prefix.take() {
            self.emit(prefix, around);
            // The last code makes no entry, but a control code after it is written as if it had.
            let entry = self.next_code;
            if (self.dialect.has_end || self.ends_with_clear) && self.dialect.widens_after(entry, self.width) {
                self.widen(around);
            }
            if self.ends_with_clear || self.is_libtiffs_last_entry(entry) {
                self.restart(around);
            }
        }
        if self.dialect.has_end {
            self.emit(self.dialect.clear_code() + 1, around);
        }
        self.writer.pad();
    }

    #[inline(always)]
    fn emit(&mut self, code: u32, around: &mut impl Around) {
        around.saw(Step::Code { code, width: self.width, bit: self.writer.position() });
        self.write(code);
    }

    #[inline(always)]
    fn write(&mut self, code: u32) {
        self.writer.write(code, self.width);
        self.ratio.bits_out += u64::from(self.width);
        self.codes_at_width = self.codes_at_width.wrapping_add(1);
    }

    fn widen(&mut self, around: &mut impl Around) {
        self.set_width(self.width + 1, around);
        around.saw(Step::Widened);
    }

    fn set_width(&mut self, width: u32, around: &mut impl Around) {
        while self.dialect.groups && !self.codes_at_width.is_multiple_of(8) {
            self.write(0);
            around.saw(Step::Padding);
        }
        (self.width, self.codes_at_width) = (width, 0);
    }

    fn ratio_is_worse(&mut self, around: &mut impl Around) -> bool {
        let test = self.ratio.test();
        around.saw(Step::Tested(test));
        test.is_worse
    }

    /// Writes CLEAR if the dialect has one, and numbers entries from the start again.
    fn restart(&mut self, around: &mut impl Around) {
        if self.dialect.has_clear {
            self.ratio.clear();
            self.emit(self.dialect.clear_code(), around);
            around.saw(Step::Clear);
        }
        self.set_width(self.dialect.first_width, around);
        self.next_code = self.dialect.first_free();
        around.saw(Step::Restarted);
    }

    fn clear(&mut self, around: &mut impl Around) {
        self.restart(around);
        around.clear();
    }

    fn is_libtiffs_last_entry(&self, entry: u32) -> bool {
        self.dialect.clear_rule == ClearRule::Libtiff && entry == self.dialect.table_size - 3
    }
}
