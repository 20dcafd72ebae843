//! Writes a stream code by code, and the plain bytes that it stands for.
//!
//! Each code that it allows is the longest match at its place, so an encoder makes those very codes of the plain bytes.

use super::place::{Key, Kind, has_free_bits};
use crate::bins::strings::Followers;
use crate::bins::{Dice, Sample};
use crate::lzw::{Dialect, Numbering, pack_and_fill};

pub(super) struct Writer {
    dialect: Dialect,
    alphabet: u32,
    numbering: Numbering,
    codes: Vec<u32>,
    plain: Vec<u8>,
    /// Each entry is a piece of the plain bytes: (start, length). The last may lack its last byte.
    entries: Vec<(usize, usize)>,
    /// Those of each literal, and then of each entry.
    followers: Vec<Followers>,
    /// The code that the unfinished entry extends.
    stem: Option<u32>,
    /// The bytes that would have made the last string longer, and so cannot start the next.
    barred: Followers,
}

impl Writer {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            alphabet: 1 << dialect.literal_bits.min(8),
            numbering: Numbering::new(dialect),
            codes: Vec::from_iter(dialect.has_end.then_some(dialect.clear_code())),
            plain: vec![],
            entries: vec![],
            followers: vec![Followers::default(); 1 << dialect.literal_bits.min(8)],
            stem: None,
            barred: Followers::default(),
        }
    }

    /// The place of the next code.
    pub fn entry(&self) -> u32 {
        self.numbering.next
    }

    fn slot(&self, code: u32) -> usize {
        code.checked_sub(self.dialect.first_free()).map_or(code, |index| self.alphabet + index) as usize
    }

    fn piece(&self, code: u32) -> Option<(usize, usize)> {
        code.checked_sub(self.dialect.first_free()).map(|index| self.entries[index as usize])
    }

    fn first(&self, code: u32) -> u8 {
        self.piece(code).map_or(code as u8, |(start, _)| self.plain[start])
    }

    /// Whether it is the longest match here. Unless `is_last`, some byte must be able to end it too.
    fn allows(&self, code: u32, is_last: bool) -> bool {
        let followers = self.followers[self.slot(code)].len() + u32::from(self.stem == Some(code));
        !self.barred.has(self.first(code)) && (is_last || followers < self.alphabet)
    }

    pub fn can_go_on(&self) -> bool {
        self.barred.len() < self.alphabet
    }

    fn empty_table(&mut self) {
        self.entries.clear();
        self.followers.clear();
        self.followers.resize(self.alphabet as usize, Followers::default());
        self.stem = None;
    }

    pub fn push(&mut self, code: u32) {
        let (first, at) = (self.first(code), self.plain.len());
        if let Some(stem) = self.stem.take() {
            let slot = self.slot(stem);
            self.followers[slot].add(first);
        }
        match self.piece(code) {
            None => self.plain.push(first),
            Some((start, len)) => {
                // The last byte of the entry being defined is the first of its own string.
                self.plain.extend_from_within(start..start + len - 1);
                self.plain.push(self.plain[start + len - 1]);
            }
        }
        if !self.numbering.is_full() {
            self.entries.push((at, self.plain.len() - at + 1));
            self.followers.push(Followers::default());
            self.stem = Some(code);
        }
        self.barred = self.followers[self.slot(code)];
        self.codes.push(code);
        if self.numbering.pass(code) {
            self.empty_table();
        }
    }

    /// With no CLEAR in the dialect, the table has just emptied itself.
    pub fn clear(&mut self) {
        if self.dialect.has_clear {
            self.codes.push(self.dialect.clear_code());
            self.numbering.pass(self.dialect.clear_code());
            self.empty_table();
        }
    }

    /// The codes of the first table so far.
    pub fn table(&self) -> Vec<u32> {
        self.codes[usize::from(self.dialect.has_end)..].to_vec()
    }

    /// Clears a full table, and begins the next with these codes.
    pub fn start_again(&mut self, codes: &[u32]) {
        self.clear();
        codes.iter().for_each(|&code| self.push(code));
    }

    /// Whether the key's code is defined, and no entry is made of the key.
    pub fn lacks(&self, key: Key) -> bool {
        let code = key >> 8;
        let is_defined = code < self.alphabet || (self.dialect.first_free()..self.entry() - 1).contains(&code);
        is_defined && !self.followers[self.slot(code)].has(key as u8)
    }

    /// Adds two codes, of which the second is the key's.
    pub fn push_stem(&mut self, key: Key, dice: Dice) {
        let first = self.first(key >> 8);
        let before = self.any(|code| !self.followers[self.slot(code)].has(first), dice);
        [before, key >> 8].into_iter().for_each(|code| self.push(code));
    }

    /// The same and the key's byte, which makes an entry of the key.
    pub fn push_key(&mut self, key: Key, dice: Dice) {
        self.push_stem(key, dice);
        self.push(key & 0xff);
    }

    /// A code that is allowed and wanted, and a literal if that is easy to find.
    fn any(&self, is_wanted: impl Fn(u32) -> bool, dice: Dice) -> u32 {
        let mut tries = 0;
        loop {
            tries += 1;
            let index = dice(self.alphabet + if tries > 4 { self.entries.len() as u32 } else { 0 });
            let code = index.checked_sub(self.alphabet).map_or(index, |index| self.dialect.first_free() + index);
            if self.allows(code, false) && is_wanted(code) {
                return code;
            }
        }
    }

    /// Adds so many codes of few bytes.
    pub fn fill(&mut self, codes: u32, dice: Dice) {
        (0..codes).for_each(|_| self.push(self.any(|_| true, dice)));
    }

    /// Adds so many codes, of which about half are entries: the latest ones, or on a full table any.
    pub fn mix(&mut self, codes: u32, dice: Dice) {
        for _ in 0..codes {
            let kinds = if self.numbering.is_full() { [Kind::Older; 2] } else { [Kind::Newest, Kind::Defining] };
            self.push_kind(kinds.get(dice(4) as usize).copied().unwrap_or(Kind::Literal), false, dice);
        }
    }

    /// Adds a code of this kind if one is allowed, or else any.
    pub fn push_kind(&mut self, kind: Kind, is_last: bool, dice: Dice) {
        let (first, whole) = (self.dialect.first_free(), self.entries.len() as u32 - u32::from(self.stem.is_some()));
        let mut candidate = || match kind {
            Kind::Literal => Some(dice(self.alphabet)),
            Kind::Older => (whole > 1).then(|| first + dice(whole - 1)),
            Kind::Newest => (whole > 0).then(|| first + whole - 1),
            Kind::Defining => self.stem.map(|_| first + whole),
        };
        let code = (0..8).filter_map(|_| candidate()).find(|&code| self.allows(code, is_last));
        self.push(code.unwrap_or_else(|| self.any(|_| true, dice)));
    }

    /// On an empty table, adds a string of each length up to `len`, each one byte longer than the last.
    /// That byte is the string's first again, which costs no code, unless `differs` says otherwise for the length.
    pub fn grow(&mut self, len: u32, differs: impl Fn(u32, Dice) -> bool, dice: Dice) {
        let mut string = self.any(|_| true, dice);
        let first = self.first(string);
        for longer in 2..=len {
            let entry = self.entry();
            self.push(string);
            if differs(longer, dice) {
                let leads_back = |code| self.first(code) != first && !self.followers[self.slot(code)].has(first);
                self.push(self.any(leads_back, dice));
            }
            string = entry;
        }
        self.push(string);
    }

    /// `is_unusual` says that the encoder would not write these codes. The stream's free bits are then ones.
    pub fn finish(mut self, is_unusual: bool) -> Sample {
        self.codes.extend(self.dialect.has_end.then_some(self.dialect.clear_code() + 1));
        let stream = is_unusual.then(|| pack_and_fill(self.dialect, &self.codes, has_free_bits(&self.dialect)));
        Sample { stream, plain: self.plain }
    }
}
