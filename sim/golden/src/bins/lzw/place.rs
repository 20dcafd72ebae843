//! The kinds of code, and the places in a table at which something changes.

use crate::lzw::{ClearRule, Dialect, Numbering};
use std::collections::BTreeSet;
use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Literal,
    Older,
    /// The last entry that is whole.
    Newest,
    /// The entry that this very code completes.
    Defining,
}

impl Kind {
    pub const ALL: [Self; 4] = [Self::Defining, Self::Newest, Self::Older, Self::Literal];

    /// The codes that must come before it in a table.
    pub fn least_before(self) -> u32 {
        match self {
            Self::Literal => 0,
            Self::Defining => 1,
            Self::Newest => 2,
            Self::Older => 3,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Literal => "a literal",
            Self::Older => "an older entry",
            Self::Newest => "the newest entry",
            Self::Defining => "the entry being defined",
        }
    }

    pub fn at(self, place: Place) -> String {
        format!("{} {place}", self.name())
    }

    /// An earlier table made that entry of the same code and byte. What a clear has left of it is then found.
    pub fn again_at(self, entry: u32) -> String {
        format!("{} at entry {entry}, as in the table before", self.name())
    }

    pub fn last_at(self, place: Place) -> String {
        format!("an end after {} {place}", self.name())
    }
}

/// A code's place is the entry that it begins. On a full table, that is the table's size.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub entry: u32,
    /// It is one of the first two after a clear that was not the stream's opening.
    pub follows_clear: bool,
}

impl Place {
    pub fn end(self) -> String {
        format!("an end {self}")
    }

    pub fn clear(self) -> String {
        format!("CLEAR {self}")
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "at entry {}{}", self.entry, if self.follows_clear { " after a clear" } else { "" })
    }
}

pub(super) const END_AFTER_CLEAR: &str = "an end just after CLEAR";

/// Whether the encoder empties its table at a fixed place.
pub(super) fn clears_when_full(dialect: &Dialect) -> bool {
    matches!(dialect.clear_rule, ClearRule::WhenFull | ClearRule::Libtiff)
}

/// The last place of a data code.
pub(super) fn last_entry(dialect: &Dialect, is_decoder: bool) -> u32 {
    let is_whole_table = dialect.table_size == 1 << dialect.max_width || dialect.groups;
    match dialect.clear_rule {
        ClearRule::Never | ClearRule::Compress => dialect.table_size,
        // The latest CLEAR follows the code that completes the last entry.
        _ if is_decoder && dialect.has_clear && is_whole_table => dialect.table_size,
        ClearRule::Libtiff if !is_decoder => dialect.table_size - 3,
        _ => dialect.table_size - 1,
    }
}

/// Whether more than one code may come on a full table.
pub(super) fn stays_full(dialect: &Dialect, is_decoder: bool) -> bool {
    !clears_when_full(dialect) || (is_decoder && last_entry(dialect, true) == dialect.table_size && !dialect.msb_first)
}

/// What an entry is made of: a code, above the byte that follows it.
pub(super) type Key = u32;

pub(super) fn key(code: u32, byte: u8) -> Key {
    code << 8 | u32::from(byte)
}

/// Whether the rest of the last byte may hold anything. Otherwise it can be long enough for a code.
pub(super) fn has_free_bits(dialect: &Dialect) -> bool {
    dialect.has_end || dialect.first_width >= 8
}

/// The first two entries, both sides of each width step, the last three, and a full table.
pub(super) fn entries(dialect: &Dialect) -> BTreeSet<u32> {
    let (first, last) = (dialect.first_free(), last_entry(dialect, false).min(dialect.table_size - 1));
    let steps = (dialect.first_width..dialect.max_width).map(|width| (1 << width) - u32::from(dialect.early_change));
    let all =
        steps.chain([first]).flat_map(|entry| [entry, entry + 1]).chain(last.saturating_sub(2)..=dialect.table_size);
    all.filter(|entry| (first..=dialect.table_size).contains(entry)).collect()
}

/// The bits of so many data codes from an empty table on, and then of these other codes.
pub(super) fn bits(dialect: Dialect, data_codes: u32, others: &[u32]) -> u64 {
    let (mut numbering, mut bits) = (Numbering::new(dialect), 0);
    for code in (0..data_codes).map(|_| 0).chain(others.iter().copied()) {
        bits += u64::from(numbering.padding + numbering.width);
        numbering.pass(code);
    }
    bits + if others.last().is_some_and(|&code| numbering.is_clear(code)) { numbering.padding.into() } else { 0 }
}
