//! The LZW encoder.

use super::ratio::Ratio;
use super::{ClearRule, Dialect};
use crate::bits::BitWriter;
use crate::table::StringTable;
use crate::timing::{Cost, Milestone};
use crate::{Event, Invalid, Layout, Log, Model, Settings};

/// Encodes packets one after another. Its table lasts across them, as the hardware's does.
pub struct Encoder {
    table: StringTable,
    dialect: Dialect,
    writer: BitWriter,
    ratio: Ratio,
    /// The code of the string matched so far.
    prefix: Option<u32>,
    next_code: u32,
    width: u32,
    /// Codes written since the width last changed.
    codes_at_width: u32,
    /// `compress` makes its ratio test only once it sees that another byte follows.
    test_is_pending: bool,
    has_ratio_monitor: bool,
    /// The next look-up does not start in the clock that the last one ended.
    is_paused: bool,
    /// The most bytes in a step, the bytes so far in the present one, and the code before them.
    stride: u32,
    in_step: u32,
    anchor: u32,
}

impl Encoder {
    /// An encoder just after reset, with room for 2^`code_bits` entries. Without the ratio monitor
    /// its streams are valid, but it never clears for a falling ratio.
    pub fn new(layout: Layout, code_bits: u32, has_ratio_monitor: bool, log: &mut Log) -> Self {
        let dialect = Dialect::native(1 << code_bits, false, false);
        Self {
            table: layout.build(code_bits, log),
            dialect,
            writer: BitWriter::new(false),
            ratio: Ratio::new(dialect.clear_rule),
            prefix: None,
            next_code: 0,
            width: 0,
            codes_at_width: 0,
            test_is_pending: false,
            has_ratio_monitor,
            is_paused: true,
            stride: layout.stride(),
            in_step: 0,
            anchor: 0,
        }
    }

    #[inline(always)]
    fn write(&mut self, code: u32) {
        self.writer.write(code, self.width);
        self.ratio.bits_out += u64::from(self.width);
        self.codes_at_width = self.codes_at_width.wrapping_add(1);
    }

    #[inline(always)]
    fn emit(&mut self, code: u32, log: &mut Log) {
        log.note_code(code, self.width, self.writer.position());
        self.write(code);
    }

    fn pause(&mut self, log: &mut Log) {
        log.clock.spend(Cost::Pause, (!std::mem::replace(&mut self.is_paused, true)).into());
    }

    fn widen(&mut self, log: &mut Log) {
        log.clock.spend(Cost::WidthStep, 1);
        self.set_width(self.width + 1, log);
    }

    fn test_ratio(&mut self, log: &mut Log) -> bool {
        self.pause(log);
        log.clock.spend(Cost::RatioTest, 1);
        self.ratio.is_worse(log)
    }

    fn set_width(&mut self, width: u32, log: &mut Log) {
        while self.dialect.groups && !self.codes_at_width.is_multiple_of(8) {
            self.write(0);
            log.clock.spend(Cost::ExtraCode, 1);
        }
        (self.width, self.codes_at_width) = (width, 0);
    }

    /// Writes CLEAR if the dialect has one, and numbers entries from the start again.
    fn restart(&mut self, log: &mut Log) {
        if self.dialect.has_clear {
            self.ratio.clear();
            self.emit(self.dialect.clear_code(), log);
            log.clock.spend(Cost::ExtraCode, 1);
        }
        self.set_width(self.dialect.first_width, log);
        log.clock.spend(Cost::TableReset, 1);
        self.next_code = self.dialect.first_free();
    }

    fn clear(&mut self, log: &mut Log) {
        self.pause(log);
        self.restart(log);
        self.table.clear(log);
    }

    fn is_libtiffs_last_entry(&self, entry: u32) -> bool {
        self.dialect.clear_rule == ClearRule::Libtiff && entry == self.dialect.table_size - 3
    }

    /// Notes that a step is over, and the code from which the next goes on.
    fn end_step(&mut self, next_anchor: u32, log: &mut Log) {
        log.due(Milestone::LookUp);
        if self.stride > 1 {
            log.note(Event::Step, [self.anchor, self.next_code, self.width, next_anchor]);
        }
        self.in_step = 0;
    }

    fn encode(&mut self, symbol: u8, log: &mut Log) {
        if std::mem::take(&mut self.test_is_pending) && self.test_ratio(log) {
            self.clear(log);
        }
        self.ratio.bytes_in += 1;
        let Some(prefix) = self.prefix.replace(symbol.into()) else { return self.table.clear(log) };
        let entry = self.next_code;
        let new_code = (entry < self.dialect.table_size).then_some(entry);
        log.clock.spend(Cost::Resume, std::mem::take(&mut self.is_paused).into());
        let found = self.table.look_up(prefix, symbol, new_code, log);
        if self.stride == 1 {
            log.note(Event::Retire, [prefix, symbol.into(), entry, self.width, found.is_some().into()]);
        } else if self.in_step == 0 {
            self.anchor = prefix;
        }
        self.in_step += 1;
        let unused = self.stride - self.in_step;
        if found.is_none() || unused == 0 {
            self.end_step(found.unwrap_or(symbol.into()), log);
        }
        if found.is_some() {
            self.prefix = found;
            return;
        }

        self.emit(prefix, log);
        self.next_code += u32::from(new_code.is_some());
        let widens = self.dialect.widens_after(entry, self.width);
        if widens {
            self.pause(log);
            self.widen(log);
        }
        let is_full = self.next_code == self.dialect.table_size;
        let is_due = self.has_ratio_monitor && self.ratio.is_due(0);
        // A step pauses if all its bytes would have made a test due.
        let may_test = self.dialect.watches_ratio() && (is_full || self.dialect.clear_rule == ClearRule::Libtiff);
        if may_test && self.has_ratio_monitor && self.ratio.is_due(unused) {
            self.pause(log);
        }
        match self.dialect.clear_rule {
            ClearRule::WhenFull if is_full => self.clear(log),
            ClearRule::Compress if is_full && is_due => self.test_is_pending = true,
            ClearRule::Libtiff => {
                if self.is_libtiffs_last_entry(entry) || (!widens && is_due && self.test_ratio(log)) {
                    self.clear(log);
                }
            }
            ClearRule::WhenFull | ClearRule::Never | ClearRule::Compress => {}
        }
    }
}

impl Model for Encoder {
    fn open(&mut self, &Settings { dialect, .. }: &Settings, log: &mut Log) {
        self.dialect = dialect;
        self.writer = BitWriter::new(dialect.msb_first);
        self.ratio = Ratio::new(dialect.clear_rule);
        (self.prefix, self.test_is_pending, self.codes_at_width) = (None, false, 0);
        (self.next_code, self.width) = (dialect.first_free(), dialect.first_width);
        self.is_paused = true;
        log.clock.spend(Cost::Open, if self.stride > 1 && !dialect.has_end { 3 } else { 2 });
        if dialect.has_end {
            self.emit(dialect.clear_code(), log);
            log.clock.spend(Cost::ExtraCode, 1);
        }
    }

    /// Bits of a byte above the dialect's `literal_bits` are ignored.
    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        let literal_mask = (self.dialect.clear_code() - 1) as u8;
        for &byte in bytes {
            self.encode(byte & literal_mask, log);
        }
        self.writer.drain(&mut log.output);
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        if let Some(prefix) = self.prefix {
            if self.in_step > 0 {
                self.end_step(prefix, log);
            }
            self.emit(prefix, log);
            // The last code makes no entry, but the end code is written as if it had.
            let entry = self.next_code;
            if self.dialect.has_end && self.dialect.widens_after(entry, self.width) {
                self.widen(log);
            }
            if self.is_libtiffs_last_entry(entry) {
                self.restart(log);
            }
        }
        if self.dialect.has_end {
            self.emit(self.dialect.clear_code() + 1, log);
        }
        self.writer.finish(&mut log.output);
        log.clock.spend(Cost::End, if self.prefix.is_some() { 7 } else { 3 });
        log.end_packet();
        Ok(())
    }
}
