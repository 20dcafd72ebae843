//! The LZW decoder. It is lenient: it starts as if cleared, freezes a full table, and accepts
//! running out of input in place of an end code.

use super::{ClearRule, Dialect};
use crate::Invalid;
use crate::bits::BitReader;
use crate::observer::Observer;

#[derive(Clone, Copy)]
pub(crate) enum Step {
    /// A code, or padding, has been read up to this bit.
    Read {
        end: u64,
    },
    /// A code is obeyed, after so many bytes have been written.
    Code {
        code: u32,
        width: u32,
        written: u64,
    },
    /// It stands for no string: it is CLEAR, the end, or wrong.
    NoString,
    /// The string of this code is a beginning of the one being spelled. The longest comes first.
    Visited(u32),
    /// The string of `code` has been written. If the table has room, it and the next byte will be `entry`.
    String {
        code: u32,
        len: usize,
        first: u8,
        entry: u32,
        has_room: bool,
    },
    Cleared,
    /// The width is to change, and after any padding it has.
    WidthDue,
    WidthChanged,
    /// The output has reached its limit, before this padding of so many codes of that width.
    Limit {
        padding: Option<(u32, u32)>,
    },
}

/// Decodes one stream.
pub(crate) struct Decoder {
    dialect: Dialect,
    limit: Option<u64>,
    reader: BitReader,
    /// (prefix, symbol) of each entry from the first free code on.
    entries: Vec<(u32, u8)>,
    /// The last code and the first byte of its string, if the next string's first byte is to make an entry of it.
    previous: Option<(u32, u8)>,
    /// The entries are dropped only once another code comes, since a frame's last code makes no entry and so fills no table.
    is_cleared: bool,
    width: u32,
    /// That of the last code.
    last_width: u32,
    codes_at_width: u32,
    /// The width to change to once the group of eight is complete.
    pending_width: Option<u32>,
    written: u64,
    /// Set once the stream is over, well or badly.
    outcome: Option<Result<(), Invalid>>,
    /// Room to spell the longest string, from its end.
    spelling: Vec<u8>,
}

impl Decoder {
    /// With a `limit`, the stream is to give just so many bytes.
    pub fn new(dialect: Dialect, limit: Option<u64>) -> Self {
        Self {
            dialect,
            limit,
            reader: BitReader::new(dialect.msb_first),
            entries: vec![],
            previous: None,
            is_cleared: false,
            width: dialect.first_width,
            last_width: dialect.first_width,
            codes_at_width: 0,
            pending_width: None,
            written: 0,
            outcome: (limit == Some(0)).then_some(Ok(())),
            spelling: vec![],
        }
    }

    /// Begins another stream, which goes on with the table as it was when the last code had been written.
    pub fn resume(&mut self) {
        let (entries, spelling, width) =
            (std::mem::take(&mut self.entries), std::mem::take(&mut self.spelling), self.last_width);
        *self = Self { entries, spelling, width, last_width: width, ..Self::new(self.dialect, None) };
    }

    pub fn feed(&mut self, bytes: &[u8], output: &mut Vec<u8>, observer: &mut impl Observer<Step>) {
        if self.outcome.is_none() {
            self.reader.extend(bytes);
        }
        while self.outcome.is_none()
            && let Some(code) = self.read(observer)
        {
            if let Some(outcome) = self.decode(code, output, observer) {
                self.outcome = Some(outcome);
            }
        }
    }

    /// Whether it wants no more input.
    pub fn is_over(&self) -> bool {
        self.outcome.is_some()
    }

    pub fn finish(&self) -> Result<(), Invalid> {
        self.outcome.clone().unwrap_or(Ok(()))?;
        match self.limit {
            Some(expected) if self.written < expected => {
                Err(Invalid::TooFewBytes { found: self.written, expected, bit: self.reader.position() })
            }
            _ => Ok(()),
        }
    }

    fn next_code(&self) -> u32 {
        self.dialect.first_free() + self.entries.len() as u32
    }

    /// The next code, after any padding.
    #[inline(always)]
    fn read(&mut self, observer: &mut impl Observer<Step>) -> Option<u32> {
        loop {
            if let Some(width) = self.pending_width
                && (!self.dialect.groups || self.codes_at_width.is_multiple_of(8))
            {
                (self.width, self.codes_at_width, self.pending_width) = (width, 0, None);
                observer.saw(Step::WidthChanged);
            }
            let code = self.reader.read(self.width)?;
            self.codes_at_width = self.codes_at_width.wrapping_add(1);
            observer.saw(Step::Read { end: self.reader.position() });
            if self.pending_width.is_none() {
                return Some(code);
            }
        }
    }

    /// Obeys one code, and returns the outcome if it ends the stream.
    #[inline(always)]
    fn decode(
        &mut self,
        code: u32,
        output: &mut Vec<u8>,
        observer: &mut impl Observer<Step>,
    ) -> Option<Result<(), Invalid>> {
        observer.saw(Step::Code { code, width: self.width, written: self.written });
        self.last_width = self.width;
        if std::mem::take(&mut self.is_cleared) {
            self.entries.clear();
        }
        let dialect = self.dialect;
        let is_defined = code < self.next_code() + u32::from(self.previous.is_some());
        if !is_defined || (dialect.clear_code()..dialect.first_free()).contains(&code) {
            observer.saw(Step::NoString);
            return self.obey(code, observer);
        }

        // A code may name the very entry that it completes. Its string then starts as the one before did.
        let completed = self.previous.take_if(|_| code == dialect.first_free() + self.entries.len() as u32);
        self.entries.extend(completed);
        let (len, first) = self.write(code, output, observer);
        self.entries.extend(self.previous.map(|(prefix, _)| (prefix, first)));

        let entry = self.next_code();
        let has_room = entry < dialect.table_size;
        self.previous = has_room.then_some((code, first));
        observer.saw(Step::String { code, len, first, entry, has_room });
        if !dialect.has_clear && dialect.clear_rule == ClearRule::WhenFull && entry + 1 == dialect.table_size {
            self.clear(observer);
        } else if dialect.widens_after(entry, self.width) {
            self.change_width(self.width + 1, observer);
        }

        let surplus = self.written.checked_sub(self.limit?)?;
        output.truncate(output.len() - surplus as usize);
        let padding = if dialect.groups { self.codes_at_width.wrapping_neg() % 8 } else { 0 };
        observer.saw(Step::Limit { padding: self.pending_width.map(|_| (padding, self.width)) });
        Some(Ok(()))
    }

    /// The same, for a code that stands for no string.
    fn obey(&mut self, code: u32, observer: &mut impl Observer<Step>) -> Option<Result<(), Invalid>> {
        let (dialect, bit) = (self.dialect, self.reader.position() - u64::from(self.width));
        let is_clear = dialect.has_clear && code == dialect.clear_code();
        if dialect.has_end && code == dialect.clear_code() + 1 {
            Some(Ok(()))
        } else if is_clear && !(dialect.groups && self.written == 0) {
            self.clear(observer);
            None
        } else if self.entries.is_empty() && self.previous.is_none() {
            Some(Err(Invalid::NoLiteralFirst { code, bit }))
        } else {
            Some(Err(Invalid::UndefinedCode { code, bit, next_free: self.next_code() }))
        }
    }

    /// Writes the string of `code`. Returns its length and its first byte.
    #[inline(always)]
    fn write(&mut self, code: u32, output: &mut Vec<u8>, observer: &mut impl Observer<Step>) -> (usize, u8) {
        let first_free = self.dialect.first_free();
        if self.spelling.len() <= self.entries.len() {
            self.spelling.resize(2 * self.entries.len() + 1, 0);
        }
        let (mut node, mut start) = (code, self.spelling.len() - 1);
        loop {
            observer.saw(Step::Visited(node));
            let Some(&(prefix, symbol)) = self.entries.get(node.wrapping_sub(first_free) as usize) else { break };
            self.spelling[start] = symbol;
            (node, start) = (prefix, start - 1);
        }
        self.spelling[start] = node as u8;
        output.extend_from_slice(&self.spelling[start..]);
        let len = self.spelling.len() - start;
        self.written += len as u64;
        (len, node as u8)
    }

    fn clear(&mut self, observer: &mut impl Observer<Step>) {
        (self.is_cleared, self.previous) = (true, None);
        observer.saw(Step::Cleared);
        self.change_width(self.dialect.first_width, observer);
    }

    fn change_width(&mut self, width: u32, observer: &mut impl Observer<Step>) {
        self.pending_width = Some(width);
        observer.saw(Step::WidthDue);
    }
}
