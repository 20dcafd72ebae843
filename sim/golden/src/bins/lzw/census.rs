//! Reads the codes of a stream, and notes the bins that they reach.

use super::echoes::Echoes;
use super::place::{END_AFTER_CLEAR, Key, Kind, Place, entries, key};
use super::twins::Twins;
use super::{CLEAR_BITS, CLEARS, CODES, CODES_WHEN_FULL, FULL_BITS, free_bits, last_bit_after};
use crate::bins::strings::{Shape, Strings};
use crate::bins::{COUNT_BITS, Census, Reached, last_bit, last_bit_at, passed, past};
use crate::bits::BitReader;
use crate::lzw::{Dialect, Numbering};

pub(super) struct Reader {
    dialect: Dialect,
    /// For each place, a bit for each kind that has been seen there; above those the same after a clear, and then with its key again.
    seen: Vec<u16>,
    /// For each place, the last key that its entry was made of.
    keys: Vec<Option<Key>>,
    twins: Twins,
    echoes: Echoes,
    bits: BitReader,
    numbering: Numbering,
    table: Vec<Shape>,
    /// The string that the unfinished entry extends.
    stem: Option<Shape>,
    /// The last data code.
    last: Option<(Kind, Place, u32)>,
    /// The width of that code.
    last_width: u32,
    is_just_cleared: bool,
    /// The end of the last code.
    position: u64,
    /// The bits that are set in the padding since then.
    ones: u32,
    is_over: bool,
    codes: u64,
    /// Since the table became full.
    codes_when_full: u64,
    clears: u64,
    strings: Strings,
    reached: Reached,
}

impl Reader {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            seen: vec![],
            keys: vec![],
            twins: Twins::default(),
            echoes: Echoes::default(),
            bits: BitReader::new(dialect.msb_first),
            numbering: Numbering::new(dialect),
            table: vec![],
            stem: None,
            last: None,
            last_width: 0,
            is_just_cleared: false,
            position: 0,
            ones: 0,
            is_over: false,
            codes: 0,
            codes_when_full: 0,
            clears: 0,
            strings: Strings::default(),
            reached: Reached::default(),
        }
    }

    fn place(&self) -> Place {
        let entry = self.numbering.next;
        Place { entry, follows_clear: self.clears > 0 && entry < self.dialect.first_free() + 2 }
    }

    /// `None` if the code is not defined.
    fn data(&mut self, code: u32) -> Option<()> {
        let (kind, string) = match code.checked_sub(self.dialect.first_free()).map(|index| index as usize) {
            None => (Kind::Literal, Shape::of(code as u8)),
            Some(index) if index == self.table.len() => (Kind::Defining, self.stem.map(|stem| stem.and(stem.first))?),
            Some(index) if index + 1 == self.table.len() => (Kind::Newest, self.table[index]),
            Some(index) => (Kind::Older, *self.table.get(index)?),
        };
        self.table.extend(self.stem.map(|stem| stem.and(string.first)));
        self.stem = (!self.numbering.is_full()).then_some(string);
        self.codes_when_full = if self.numbering.is_full() { self.codes_when_full + 1 } else { 0 };
        if self.codes_when_full == (1 << FULL_BITS) + 1 {
            self.reached.bins.insert(past(FULL_BITS, CODES_WHEN_FULL));
        }
        self.strings.note(string);
        if kind == Kind::Older {
            self.strings.note_recalled(string);
        }
        if let Some((kind, Place { entry, follows_clear }, prefix)) = self.last {
            let key = key(prefix, string.first);
            let old = self.keys[entry as usize].replace(key);
            self.seen[entry as usize] |= u16::from(old == Some(key)) << (kind as u8 + 8);
            if entry + 1 == self.numbering.next {
                self.twins.note(key, old);
            }
            if follows_clear && entry == self.dialect.first_free() {
                self.reached.bins.extend(self.echoes.bins(key));
            }
            self.echoes.note(key);
        }
        let place = self.place();
        self.seen.resize(self.seen.len().max(place.entry as usize + 1), 0);
        self.keys.resize(self.seen.len(), None);
        self.seen[place.entry as usize] |= 1 << (kind as u8 + 4 * u8::from(place.follows_clear));
        (self.last, self.codes) = (Some((kind, place, code)), self.codes + 1);
        self.last_width = self.numbering.width;
        Some(())
    }

    fn take(&mut self, code: u32) {
        let is_opening = std::mem::replace(&mut self.position, self.bits.position()) == 0;
        if self.ones > 0 {
            self.reached.bins.insert(free_bits::padding(std::mem::take(&mut self.ones)));
        }
        if self.dialect.has_end && code == self.dialect.clear_code() + 1 {
            self.is_over = true;
            return;
        }
        self.is_just_cleared = self.numbering.is_clear(code) && !is_opening;
        if self.is_just_cleared {
            self.reached.bins.insert(self.place().clear());
        } else if !self.numbering.is_clear(code) {
            self.is_over = self.data(code).is_none();
        }
        if self.numbering.pass(code) {
            self.table.clear();
            self.twins.clear();
            (self.stem, self.clears) = (None, self.clears + u64::from(!is_opening));
        }
    }
}

impl Census for Reader {
    fn stream(&mut self, bytes: &[u8]) {
        self.bits.extend(if self.is_over { &[] } else { bytes });
        while !self.is_over {
            while self.numbering.padding > 0 {
                let Some(bit) = self.bits.read(1) else { return };
                (self.numbering.padding, self.ones) = (self.numbering.padding - 1, self.ones + bit);
            }
            let Some(code) = self.bits.read(self.numbering.width) else { return };
            self.take(code);
        }
    }

    fn finish(mut self: Box<Self>) -> Reached {
        let bins = &mut self.reached.bins;
        for entry in entries(&self.dialect) {
            let seen = self.seen.get(entry as usize).copied().unwrap_or(0);
            let kinds = |lowest: u8| Kind::ALL.into_iter().filter(move |&kind| seen >> (kind as u8 + lowest) & 1 == 1);
            for follows_clear in [false, true] {
                bins.extend(kinds(4 * u8::from(follows_clear)).map(|kind| kind.at(Place { entry, follows_clear })));
            }
            bins.extend(kinds(8).map(|kind| kind.again_at(entry)));
        }
        if let Some((kind, place, _)) = self.last {
            bins.extend([
                place.end(),
                kind.last_at(place),
                last_bit(self.position),
                last_bit_after(self.last_width, self.position),
            ]);
            bins.extend(last_bit_at(&place.to_string(), self.position));
        }
        let spare = self.ones + self.bits.peek(self.position.wrapping_neg() as u32 % 8).0.count_ones();
        bins.extend((spare > 0).then(|| free_bits::last_byte(spare)));
        bins.extend(self.twins.bins());
        bins.extend(self.is_just_cleared.then(|| END_AFTER_CLEAR.to_owned()));
        bins.extend([passed(self.codes, &COUNT_BITS, CODES), passed(self.clears, &[CLEAR_BITS], CLEARS)].concat());
        self.strings.add_to(&mut self.reached);
        self.reached
    }
}
