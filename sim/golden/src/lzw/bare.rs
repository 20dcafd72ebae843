//! The two coders with no hardware in mind: bytes in, and bytes and codes out.

use super::{Dialect, decoder, encoder};
use crate::Invalid;
use crate::observer::{Dictionary, Observer};
use rustc_hash::FxHashMap;

/// A code of a stream. CLEAR and the end code are among them, and padding is not.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Code {
    /// Its number.
    pub value: u32,
    /// Its bits.
    pub width: u32,
    /// The bits of the stream that come before it.
    pub bit: u64,
    /// The plain bytes that the codes before it stand for.
    pub offset: u64,
}

/// What a coder has made, until its caller takes it.
#[derive(Debug, Default)]
pub struct Made {
    /// The stream, or the plain bytes.
    pub bytes: Vec<u8>,
    /// The codes are noted only while this is `Some`.
    pub codes: Option<Vec<Code>>,
}

struct Table<'a> {
    entries: &'a mut FxHashMap<u32, u32>,
    codes: &'a mut Option<Vec<Code>>,
    /// The plain bytes that have been matched, and those of them that have their code.
    counts: &'a mut [u64; 2],
}

impl Dictionary for Table<'_> {
    #[inline]
    fn find_or_add(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>) -> Option<u32> {
        let key = prefix << 8 | u32::from(symbol);
        let found = self.entries.get(&key).copied();
        self.entries.extend(new_code.filter(|_| found.is_none()).map(|code| (key, code)));
        found
    }

    fn clear(&mut self) {
        self.entries.clear();
    }
}

impl Observer<encoder::Step> for Table<'_> {
    #[inline]
    fn saw(&mut self, step: encoder::Step) {
        let [matched, coded] = self.counts;
        match (step, &mut self.codes) {
            (encoder::Step::LookedUp { .. } | encoder::Step::Ended { prefix: Some(_), .. }, _) => *matched += 1,
            (encoder::Step::Code { code, width, bit }, Some(codes)) => {
                codes.push(Code { value: code, width, bit, offset: std::mem::replace(coded, *matched) });
            }
            _ => {}
        }
    }
}

/// Encodes one stream, piece by piece.
pub struct Encoder {
    coder: encoder::Encoder,
    entries: FxHashMap<u32, u32>,
    counts: [u64; 2],
}

impl Encoder {
    /// Writes any opening CLEAR. Without `tests_ratio` it is a core that was built with no ratio monitor.
    pub fn new(dialect: Dialect, tests_ratio: bool, made: &mut Made) -> Self {
        let coder = encoder::Encoder::new(dialect, tests_ratio);
        let mut this = Self { coder, entries: FxHashMap::default(), counts: [0; 2] };
        this.work(made, |coder, table| coder.open(table));
        this
    }

    fn work(&mut self, made: &mut Made, work: impl FnOnce(&mut encoder::Encoder, &mut Table)) {
        let Self { coder, entries, counts } = self;
        work(coder, &mut Table { entries, codes: &mut made.codes, counts });
        coder.drain(&mut made.bytes);
    }

    /// Takes the next plain bytes.
    pub fn feed(&mut self, plain: &[u8], made: &mut Made) {
        self.work(made, |coder, table| coder.feed(plain, table));
    }

    /// Writes the last codes, and fills the last byte.
    pub fn finish(mut self, made: &mut Made) {
        self.work(made, |coder, table| coder.finish(table));
    }
}

struct Listener<'a> {
    codes: &'a mut Vec<Code>,
    /// The bit after the last code.
    end: u64,
}

impl Observer<decoder::Step> for Listener<'_> {
    fn saw(&mut self, step: decoder::Step) {
        match step {
            decoder::Step::Read { end } => self.end = end,
            decoder::Step::Code { code, width, written } => {
                self.codes.push(Code { value: code, width, bit: self.end - u64::from(width), offset: written });
            }
            _ => {}
        }
    }
}

/// Decodes one stream, piece by piece, and as leniently as the cores.
pub struct Decoder(decoder::Decoder);

impl Decoder {
    /// With a `limit`, the stream is to give just so many bytes.
    pub fn new(dialect: Dialect, limit: Option<u64>) -> Self {
        Self(decoder::Decoder::new(dialect, limit))
    }

    /// Takes the next bytes of the stream. Each may give thousands.
    pub fn feed(&mut self, stream: &[u8], made: &mut Made) {
        match &mut made.codes {
            Some(codes) => self.0.feed(stream, &mut made.bytes, &mut Listener { codes, end: 0 }),
            None => self.0.feed(stream, &mut made.bytes, &mut ()),
        }
    }

    /// Whether it has met the end code, its limit or a bad code.
    pub fn is_over(&self) -> bool {
        self.0.is_over()
    }

    /// Why the stream is not valid, if it ends here.
    pub fn finish(&self) -> Result<(), Invalid> {
        self.0.finish()
    }
}

impl Code {
    /// In a stream's report: this was due as code `number`. `written` is the stream that a core wrote in its place, so far as it is known.
    pub fn as_due(&self, number: usize, written: &[u8], msb_first: bool) -> String {
        let Self { value, width, bit, .. } = *self;
        let sent = (0..width).try_fold(0, |code, index| {
            let place = bit + u64::from(index);
            let byte = u32::from(*written.get(place as usize / 8)?);
            Some(if msb_first {
                code << 1 | byte >> (7 - place % 8) & 1
            } else {
                code | (byte >> (place % 8) & 1) << index
            })
        });
        let sent = sent.map(|sent| format!("; the core sent {sent}")).unwrap_or_default();
        format!("number {number} (from 0) should be {value}, in {width} bits from bit {bit}{sent}")
    }

    /// The same for a decoder, which was reading this as code `number`.
    pub fn as_read(&self, number: usize) -> String {
        format!("number {number} (from 0) is {}, whose string starts at output byte {}", self.value, self.offset)
    }
}
