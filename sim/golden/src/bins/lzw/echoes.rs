//! A table whose first key is one of the last keys of the table before.
//!
//! A core keeps its latest writes in registers, to bypass a RAM. One that a clear has missed shows only then.

use super::place::{Key, key};
use super::writer::Writer;
use crate::bins::{Dice, Goal};
use crate::lzw::Dialect;

/// The writes that a core may keep.
const DEPTH: usize = 4;
/// A larger table leaves too few pairs of literals unused.
const LARGEST_TABLE: u32 = 1 << 14;

fn bin(back: usize) -> String {
    format!("a first key that the table before had {back} places before its last")
}

/// For an encoder that clears after the place `last`.
pub(super) fn goals(dialect: Dialect, last: u32) -> Vec<Goal> {
    let write = move |back: u32, dice: Dice| {
        let mut writer = Writer::new(dialect);
        writer.fill(last - back - 1 - writer.entry(), dice);
        // The byte of the very last key is the next table's first.
        let first = dice(256);
        let second = if back == 0 { first } else { dice(256) };
        writer.push_stem(key(first, second as u8), dice);
        if back > 0 {
            writer.push(second);
            writer.fill(back - 1, dice);
        }
        writer.start_again(&[first, second]);
        writer.fill(DEPTH as u32, dice);
        writer.finish(false)
    };
    let has_room = dialect.literal_bits == 8 && (dialect.first_free() + 32..=LARGEST_TABLE).contains(&last);
    let goal = |back| Goal::new(bin(back), move |dice| write(back as u32, dice));
    (0..DEPTH).filter(|_| has_room).map(goal).collect()
}

/// The latest keys of a stream, the newest first.
#[derive(Default)]
pub(super) struct Echoes([Option<Key>; DEPTH]);

impl Echoes {
    /// The bins that this key reaches if it is the first after a clear.
    pub fn bins(&self, key: Key) -> impl Iterator<Item = String> {
        (0..DEPTH).filter(move |&back| self.0[back] == Some(key)).map(bin)
    }

    pub fn note(&mut self, key: Key) {
        self.0.rotate_right(1);
        self.0[0] = Some(key);
    }
}
