//! The LZW decoder. It is lenient: it starts as if cleared, freezes a full table, and accepts
//! running out of input in place of an end code.

use super::{ClearRule, Dialect};
use crate::bits::BitReader;
use crate::{Event, Invalid, Log, Model, Settings};

/// Decodes packets one after another.
pub struct Decoder {
    dialect: Dialect,
    limit: Option<u64>,
    reader: BitReader,
    /// (prefix, symbol) of each entry from the first free code on. The last may still lack its symbol.
    entries: Vec<(u32, u8)>,
    last_is_unfinished: bool,
    /// The first byte of the previous string.
    first_byte: u8,
    width: u32,
    codes_at_width: u32,
    /// The width to change to once the group of eight is complete.
    pending_width: Option<u32>,
    written: u64,
    /// Set once the stream is over, well or badly.
    outcome: Option<Result<(), Invalid>>,
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new(Dialect::native(4096, false, false), None)
    }
}

impl Decoder {
    fn new(dialect: Dialect, limit: Option<u64>) -> Self {
        Self {
            dialect,
            limit,
            reader: BitReader::new(dialect.msb_first),
            entries: vec![],
            last_is_unfinished: false,
            first_byte: 0,
            width: dialect.first_width,
            codes_at_width: 0,
            pending_width: None,
            written: 0,
            outcome: (limit == Some(0)).then_some(Ok(())),
        }
    }

    fn next_code(&self) -> u32 {
        self.dialect.first_free() + self.entries.len() as u32
    }

    /// The next code, after any padding.
    fn read(&mut self) -> Option<u32> {
        loop {
            if let Some(width) = self.pending_width
                && (!self.dialect.groups || self.codes_at_width.is_multiple_of(8))
            {
                (self.width, self.codes_at_width, self.pending_width) = (width, 0, None);
            }
            let code = self.reader.read(self.width)?;
            self.codes_at_width = self.codes_at_width.wrapping_add(1);
            if self.pending_width.is_none() {
                return Some(code);
            }
        }
    }

    fn clear(&mut self) {
        self.entries.clear();
        self.last_is_unfinished = false;
        self.pending_width = Some(self.dialect.first_width);
    }

    /// Obeys one code, and returns the outcome if it ends the stream.
    fn decode(&mut self, code: u32, log: &mut Log) -> Option<Result<(), Invalid>> {
        log.note_code(code, self.width, 8 * self.written);
        let dialect = self.dialect;
        let (entry, bit) = (self.next_code(), self.reader.position() - u64::from(self.width));
        if dialect.has_end && code == dialect.clear_code() + 1 {
            return Some(Ok(()));
        } else if dialect.has_clear && code == dialect.clear_code() {
            if dialect.groups && self.written == 0 {
                return Some(Err(Invalid::NoLiteralFirst { code, bit }));
            }
            self.clear();
            return None;
        } else if code >= entry {
            return Some(Err(match self.entries.is_empty() {
                true => Invalid::NoLiteralFirst { code, bit },
                false => Invalid::UndefinedCode { code, bit, next_free: entry - u32::from(self.last_is_unfinished) },
            }));
        }

        log.note(Event::Expand, [entry]);
        self.expand(code, log);
        self.last_is_unfinished = entry < dialect.table_size;
        if self.last_is_unfinished {
            self.entries.push((code, 0));
            log.note(Event::WritePrefix, [entry, code]);
        }
        if !dialect.has_clear && dialect.clear_rule == ClearRule::WhenFull && self.next_code() == dialect.table_size {
            self.clear();
        } else if dialect.widens_after(entry, self.width) {
            self.pending_width = Some(self.width + 1);
        }

        let surplus = self.written.checked_sub(self.limit?)?;
        log.output.truncate(log.output.len() - surplus as usize);
        Some(Ok(()))
    }

    /// Writes the string of `code`, whose first byte also completes the unfinished entry.
    fn expand(&mut self, code: u32, log: &mut Log) {
        let first_free = self.dialect.first_free();
        if let (true, Some(last)) = (self.last_is_unfinished, self.entries.last_mut()) {
            // If `code` is that very entry, its string starts as the previous one did.
            last.1 = self.first_byte;
        }
        let start = log.output.len();
        let mut node = code;
        while node >= first_free {
            log.note(Event::Visit, [node]);
            let (prefix, symbol) = self.entries[(node - first_free) as usize];
            log.output.push(symbol);
            node = prefix;
        }
        log.note(Event::Visit, [node]);
        self.first_byte = node as u8;
        log.output.push(self.first_byte);
        log.output[start..].reverse();
        self.written += (log.output.len() - start) as u64;

        let newest = self.next_code() - 1;
        if let (true, Some(last)) = (self.last_is_unfinished, self.entries.last_mut()) {
            last.1 = self.first_byte;
            log.note(Event::WriteSymbol, [newest, self.first_byte.into()]);
        }
    }
}

impl Model for Decoder {
    fn open(&mut self, settings: &Settings, _log: &mut Log) {
        *self = Self::new(settings.dialect, settings.limit.map(u64::from));
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        if self.outcome.is_none() {
            self.reader.extend(bytes);
        }
        while self.outcome.is_none()
            && let Some(code) = self.read()
        {
            self.outcome = self.decode(code, log);
        }
    }

    fn finish(&mut self, _log: &mut Log) -> Result<(), Invalid> {
        self.outcome.clone().unwrap_or(Ok(()))?;
        match self.limit {
            Some(expected) if self.written < expected => {
                Err(Invalid::TooFewBytes { found: self.written, expected, bit: self.reader.position() })
            }
            _ => Ok(()),
        }
    }
}
