//! The LZW decoder. It is lenient: it starts as if cleared, freezes a full table, and accepts
//! running out of input in place of an end code.

use super::{ClearRule, Dialect};
use crate::bits::BitReader;
use crate::timing::{Cost, Milestone, Pieces, Reversal, Supply};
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
    code_bits: u32,
    supply: Supply,
    reversal: Reversal,
    /// The timing of a decoder with a stride, in place of `reversal`.
    pieces: Option<Pieces>,
    /// Room to spell the longest string, from its end.
    spelling: Vec<u8>,
    /// The entry that the last string began, even if the table has been emptied since.
    begun: Option<u32>,
    bytes_in: u64,
    /// The first clock in which the next code can be fetched. The log's clock is that of the table's walk.
    fetch: u64,
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new(20)
    }
}

impl Decoder {
    /// A decoder with room for 2^`code_bits` entries, which matters only to its timing.
    pub fn new(code_bits: u32) -> Self {
        Self::opened(code_bits, Dialect::native(4096, false, false), None)
    }

    /// The same, for one that gives up to `stride` bytes a clock: 1, 2, 4 or 8.
    pub fn with_stride(code_bits: u32, stride: u32) -> Self {
        Self { pieces: (stride > 1).then(|| Pieces::new(stride.into(), code_bits)), ..Self::new(code_bits) }
    }

    fn opened(code_bits: u32, dialect: Dialect, limit: Option<u64>) -> Self {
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
            code_bits,
            supply: Supply::default(),
            reversal: Reversal::default(),
            pieces: None,
            spelling: vec![],
            begun: None,
            bytes_in: 0,
            fetch: 2,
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
                self.fetch += 1;
            }
            let code = self.reader.read(self.width)?;
            self.codes_at_width = self.codes_at_width.wrapping_add(1);
            self.fetch = self.fetch.max(self.supply.ready(self.reader.position()));
            self.supply.take(self.reader.position(), self.fetch);
            self.fetch += 1;
            if self.pending_width.is_none() {
                return Some(code);
            }
        }
    }

    fn clear(&mut self) {
        self.entries.clear();
        self.last_is_unfinished = false;
        self.change_width(self.dialect.first_width);
    }

    /// The next code is not fetched in the clock in which this one is taken.
    fn change_width(&mut self, width: u32) {
        (self.pending_width, self.fetch) = (Some(width), self.fetch + 1);
    }

    /// Takes the fetched code, once the table is free and there is room for `len` bytes.
    #[inline(always)]
    fn take(&mut self, len: u64, log: &mut Log) {
        if let Some(pieces) = &mut self.pieces {
            self.fetch = pieces.admit(self.fetch, &mut log.clock);
            return;
        }
        log.clock.wait_until(Cost::Pause, self.fetch);
        log.clock.wait_until(Cost::Wait, self.reversal.has_room(len));
        self.fetch = log.clock.now();
    }

    /// Obeys one code, and returns the outcome if it ends the stream.
    fn decode(&mut self, code: u32, log: &mut Log) -> Option<Result<(), Invalid>> {
        log.note_code(code, self.width, 8 * self.written);
        let dialect = self.dialect;
        let (entry, bit) = (self.next_code(), self.reader.position() - u64::from(self.width));
        if code >= entry || (dialect.clear_code()..dialect.first_free()).contains(&code) {
            self.take(1, log);
        }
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

        self.expand(code, log);
        self.last_is_unfinished = entry < dialect.table_size;
        if self.last_is_unfinished {
            self.entries.push((code, 0));
        }
        self.begun = self.last_is_unfinished.then_some(entry);
        if self.last_is_unfinished && self.pieces.is_none() {
            log.note(Event::WritePrefix, [entry, code]);
        }
        if !dialect.has_clear && dialect.clear_rule == ClearRule::WhenFull && self.next_code() == dialect.table_size {
            self.clear();
        } else if dialect.widens_after(entry, self.width) {
            self.change_width(self.width + 1);
        }

        let surplus = self.written.checked_sub(self.limit?)?;
        if self.pending_width.is_some() && self.pieces.is_none() {
            // The limit is noticed after the width step and its padding.
            let padding = if dialect.groups { self.codes_at_width.wrapping_neg() % 8 } else { 0 };
            log.clock.wait_until(Cost::WidthStep, self.fetch + 1 + u64::from(padding * self.width.div_ceil(16)));
        }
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
        if self.spelling.len() <= self.entries.len() {
            self.spelling.resize(2 * self.entries.len() + 1, 0);
        }
        let (mut node, mut start) = (code, self.spelling.len() - 1);
        loop {
            if self.pieces.is_none() {
                log.note(Event::Visit, [node]);
            }
            let Some(&(prefix, symbol)) = self.entries.get(node.wrapping_sub(first_free) as usize) else { break };
            self.spelling[start] = symbol;
            (node, start) = (prefix, start - 1);
        }
        (self.first_byte, self.spelling[start]) = (node as u8, node as u8);
        log.output.extend_from_slice(&self.spelling[start..]);
        let len = self.spelling.len() - start;
        self.written += len as u64;
        self.take(len as u64, log);
        self.note_string(code, len, log);
        if let (true, Some(last)) = (self.last_is_unfinished, self.entries.last_mut()) {
            last.1 = self.first_byte;
        }
    }

    /// Notes the other steps of that expansion, and its time.
    fn note_string(&mut self, code: u32, len: usize, log: &mut Log) {
        let (first_free, entry) = (self.dialect.first_free(), self.next_code());
        if let Some(pieces) = &mut self.pieces {
            log.due(Milestone::Expansion);
            log.note(Event::Measure, [entry % (1 << self.code_bits), len as u32 - 1, self.first_byte.into()]);
            // Each piece ends where the one after it begins, at a multiple of the stride.
            let (mut node, mut end) = (code, len);
            loop {
                log.note(Event::Piece, [node, end as u32 - 1]);
                let start @ 1.. = (end - 1) & !(pieces.stride as usize - 1) else { break };
                node = (start..end).fold(node, |node, _| self.entries[(node - first_free) as usize].0);
                end = start;
            }
            pieces.expand(len as u64, self.written.min(self.limit.unwrap_or(u64::MAX)), &mut log.clock);
        } else {
            log.note(Event::Expand, [entry]);
            log.clock.spend(Cost::Byte, len as u64);
            log.due(Milestone::Expansion);
            log.note(Event::Due(Milestone::Delivery), [self.reversal.add(len as u64, log.clock.now())]);
        }
        if let Some(begun) = self.begun.filter(|_| self.last_is_unfinished || self.pieces.is_some()) {
            log.note(Event::WriteSymbol, [begun, self.first_byte.into()]);
        }
    }

    /// The clock by which the parser has stopped, and that from which no byte is left.
    fn stop(&self, now: u64) -> (u64, u64) {
        let ended = self.supply.ended(self.bytes_in).max(self.fetch);
        let Some(pieces) = &self.pieces else {
            return (if self.outcome.is_some() { now.max(2) } else { ended.max(now) } + 1, self.reversal.empty());
        };
        let stop = if self.written > 0 && self.limit.is_some_and(|limit| self.written >= limit) {
            // The parser runs ahead, and notices the limit only after any width step and its padding.
            pieces.started
                + if self.dialect.groups { 3 + 7 * u64::from(self.dialect.max_width.div_ceil(16)) } else { 3 }
        } else if self.outcome.is_some() {
            self.fetch + 1
        } else {
            ended.max(self.fetch + 1) + 1
        };
        (stop, pieces.empty(stop))
    }
}

impl Model for Decoder {
    fn open(&mut self, settings: &Settings, _log: &mut Log) {
        let reversal = std::mem::take(&mut self.reversal);
        let pieces = self.pieces.as_ref().map(|pieces| Pieces::new(pieces.stride, self.code_bits));
        *self =
            Self { reversal, pieces, ..Self::opened(self.code_bits, settings.dialect, settings.limit.map(u64::from)) };
        self.reversal.open(self.code_bits);
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.bytes_in += bytes.len() as u64;
        if self.outcome.is_none() {
            self.reader.extend(bytes);
        }
        while self.outcome.is_none()
            && let Some(code) = self.read()
        {
            if let Some(outcome) = self.decode(code, log) {
                self.outcome = Some(outcome);
            }
        }
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let (stop, empty) = self.stop(log.clock.now());
        log.clock.wait_until(Cost::End, self.supply.end(self.bytes_in, stop, empty));
        log.end_packet();
        self.outcome.clone().unwrap_or(Ok(()))?;
        match self.limit {
            Some(expected) if self.written < expected => {
                Err(Invalid::TooFewBytes { found: self.written, expected, bit: self.reader.position() })
            }
            _ => Ok(()),
        }
    }
}
