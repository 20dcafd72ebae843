//! Keys that differ in one bit. A *key* is a code and the byte after it, and an entry is made of one.
//!
//! A search that overlooks one bit of a key goes wrong only when it meets the key's twin. Where that happens depends on the
//! core, but a core that does not wipe its table at a clear looks first where the table before had the key.

use super::place::Key;
use super::writer::Writer;
use crate::bins::{Dice, Goal};
use crate::lzw::Dialect;
use std::collections::HashMap;

/// The codes that a table keeps free for the twins: six for each bit of the widest key, and a few more.
const ROOM: u32 = 176;

fn bin(bit: u32) -> String {
    format!("a key of the table before, whose entry now differs in bit {bit} alone")
}

/// For an encoder that clears after the place `last`. Only whole bytes leave enough keys unused.
pub(super) fn goals(dialect: Dialect, last: u32) -> Vec<Goal> {
    let latest = last.saturating_sub(ROOM);
    if dialect.literal_bits != 8 || latest < dialect.first_free() + 32 {
        return vec![];
    }
    let top = (latest - 16).ilog2();
    let (bits, start) = (0..=8 + top, latest.min((1 << top) + 256));
    let write = move |dice: Dice| {
        let mut writer = Writer::new(dialect);
        writer.fill(start - writer.entry(), dice);
        let opening = writer.table();
        let find = |bit: u32| {
            let is_free = |&key: &Key| writer.lacks(key) && writer.lacks(key ^ 1 << bit);
            (0..1000).map(|_| dice(1 << 16)).find(is_free).map(|key| [key, key ^ 1 << bit])
        };
        let pairs = Vec::from_iter((0..=8 + top).filter_map(find));
        pairs.iter().for_each(|&[key, _]| writer.push_key(key, dice));
        writer.fill(last + 1 - writer.entry(), dice);
        writer.start_again(&opening);
        for side in [1, 0] {
            pairs.iter().for_each(|pair| writer.push_key(pair[side], dice));
        }
        writer.finish(false)
    };
    bits.map(|bit| Goal::new(bin(bit), write)).collect()
}

/// Notes the bins that the entries of a stream reach.
#[derive(Default)]
pub(super) struct Twins {
    /// The keys whose entries this table has given to a twin, and the bit of each.
    replaced: HashMap<Key, Key>,
    reached: Key,
}

impl Twins {
    /// An entry is made of `key`, and an earlier table made it of `old`.
    pub fn note(&mut self, key: Key, old: Option<Key>) {
        self.reached |= self.replaced.get(&key).unwrap_or(&0);
        self.replaced.extend(old.map(|old| (old, old ^ key)).filter(|(_, bits)| bits.is_power_of_two()));
    }

    pub fn clear(&mut self) {
        self.replaced.clear();
    }

    pub fn bins(&self) -> impl Iterator<Item = String> {
        (0..Key::BITS).filter(|bit| self.reached >> bit & 1 == 1).map(bin)
    }
}
