//! Judges a stream by its format's rules, and forgives nothing that the lenient decoder does.
//!
//! An encoder may clear whenever it likes, and need not take the longest match.

use super::Dialect;
use super::numbering::Numbering;
use crate::bits::BitReader;

/// What an encoder wrote.
#[derive(Debug, Clone, Copy)]
pub enum Stream<'a> {
    /// Packed codes, and how many bytes of fill may follow them.
    Bytes(&'a [u8], usize),
    /// One code after another, so that their widths do not matter.
    Codes(&'a [u32]),
}

/// A broken rule.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Breach {
    /// The rule, and how it was broken.
    pub rule: String,
    /// The byte or the code of the stream at which that shows.
    pub at: usize,
    /// The code that breaks it, with its number and its place, in words.
    pub code: Option<String>,
    /// Whether more of the stream could have mended it.
    pub is_cut_short: bool,
}

struct Reader<'a> {
    stream: Stream<'a>,
    bits: BitReader,
    numbering: Numbering,
    /// Codes read so far, and the last of them with its width.
    count: usize,
    last: Option<(u32, u32)>,
}

impl Reader<'_> {
    fn next(&mut self) -> Option<u32> {
        let width = self.numbering.width;
        self.last = None;
        let code = match self.stream {
            Stream::Codes(codes) => *codes.get(self.count)?,
            Stream::Bytes(..) => {
                (0..self.numbering.padding).try_for_each(|_| self.bits.read(1).map(drop))?;
                self.bits.read(width)?
            }
        };
        (self.count, self.last) = (self.count + 1, Some((code, width)));
        Some(code)
    }

    fn breach(&self, rule: impl Into<String>) -> Breach {
        let (end, number) = (self.bits.position(), self.count.saturating_sub(1));
        let (at, code) = match (self.stream, self.last) {
            (Stream::Codes(codes), None) => (codes.len(), None),
            (Stream::Bytes(bytes, _), None) => (bytes.len(), None),
            (Stream::Codes(_), Some((code, _))) => (number, Some(format!("number {number} (from 0) is {code}"))),
            (Stream::Bytes(..), Some((code, width))) => {
                let place = format!("in {width} bits from bit {}", end - u64::from(width));
                ((end as usize - 1) / 8, Some(format!("number {number} (from 0) is {code}, {place}")))
            }
        };
        Breach { rule: rule.into(), at, code, is_cut_short: self.last.is_none() }
    }

    /// The end code, after any CLEARs.
    fn read_end(&mut self, dialect: &Dialect) -> Result<(), Breach> {
        let end = dialect.clear_code() + 1;
        loop {
            let narrow = self.numbering.width - 1;
            let is_narrow = matches!(self.stream, Stream::Bytes(..)) && self.bits.peek(narrow) == (end, narrow);
            match self.next() {
                Some(code) if code == end => return Ok(()),
                Some(code) if self.numbering.is_clear(code) => drop(self.numbering.pass(code)),
                _ if is_narrow => {
                    let rule = "the last data code counts as if it made an entry";
                    return Err(
                        self.breach(format!("the end code is too narrow: it needs {} bits, since {rule}", narrow + 1))
                    );
                }
                _ => return Err(self.breach("the end code is missing: it must follow the last data code")),
            }
        }
    }

    fn read_fill(&mut self) -> Result<(), Breach> {
        let (at, len) = match self.stream {
            Stream::Codes(codes) => (self.count, codes.len()),
            Stream::Bytes(bytes, fill) => (self.bits.position().div_ceil(8) as usize + fill, bytes.len()),
        };
        let rule = "something follows the stream's last code, besides the bits that fill its byte".to_owned();
        if at < len { Err(Breach { rule, at, code: None, is_cut_short: false }) } else { Ok(()) }
    }
}

/// Whether `stream` keeps the rules of `dialect`, and decodes to `plain`.
pub fn judge(mut dialect: Dialect, stream: Stream, plain: &[u8]) -> Result<(), Breach> {
    // In GIF, TIFF and PDF a smaller table is only the encoder's own choice.
    dialect.table_size = if dialect.has_end { 1 << dialect.max_width } else { dialect.table_size };
    let mut bits = BitReader::new(dialect.msb_first);
    bits.extend(if let Stream::Bytes(bytes, _) = stream { bytes } else { &[] });
    let mut reader = Reader { stream, bits, numbering: Numbering::new(dialect), count: 0, last: None };
    // Each entry is a piece of the input: (start, length). The newest ends with the next string's first byte.
    let (mut entries, mut done, mut has_overflowed) = (Vec::<(usize, usize)>::new(), 0, false);
    while done < plain.len() || (dialect.has_end && reader.count == 0) {
        let code = reader.next().ok_or_else(|| {
            reader.breach(format!("the stream ends after {done} of the input's {} bytes", plain.len()))
        })?;
        let is_clear = reader.numbering.is_clear(code);
        if reader.count == 1 && is_clear != dialect.has_end {
            return Err(reader.breach(if is_clear {
                "a .Z stream must open with a literal"
            } else {
                "the stream must open with CLEAR"
            }));
        } else if dialect.has_end && code == dialect.clear_code() + 1 {
            return Err(reader.breach(format!("the end code comes after {done} of the input's {} bytes", plain.len())));
        } else if has_overflowed && !is_clear {
            return Err(
                reader.breach("the table is full, and this format needs CLEAR then; only GIF and .Z may defer it")
            );
        }
        if !is_clear {
            let literal = [code as u8];
            let string = match code.checked_sub(dialect.first_free()).map(|index| entries.get(index as usize)) {
                None if code < 256 => &literal[..],
                Some(Some(&(start, len))) => &plain[start..start + len],
                _ => {
                    return Err(reader
                        .breach(format!("a code is not defined yet; the next free one is {}", reader.numbering.next)));
                }
            };
            if !plain[done..].starts_with(string) {
                return Err(reader.breach(format!("a code stands for other bytes than the input has at offset {done}")));
            }
            entries.extend((!reader.numbering.is_full()).then_some((done, string.len() + 1)));
            done += string.len();
        }
        has_overflowed = !is_clear && reader.numbering.is_full() && dialect.has_end && dialect.msb_first;
        if reader.numbering.pass(code) {
            entries.clear();
        }
    }
    if dialect.has_end {
        reader.read_end(&dialect)?;
    }
    reader.read_fill()
}
