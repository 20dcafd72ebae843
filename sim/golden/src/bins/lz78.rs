//! The bins of LZ78: each kind of index at each place, the end of a packet there, and the limits.

use super::strings::{Followers, Shape, Strings, Texture};
use super::{Aim, Bins, COUNT_BITS, Census, Dice, Goal, Reached, last_bit, last_bit_at, passed, past};
use crate::bits::BitReader;
use crate::lz78::width;
use std::collections::BTreeSet;

/// A code's index. Its place in this list is the number of codes that must come before it in a table.
const KINDS: [&str; 3] = ["no index", "the newest index", "an older index"];
const CLEAR_BITS: u32 = 8;

/// For a table of this size.
#[derive(Clone, Copy)]
pub struct Lz78(pub u32);

/// A code's place is the entry that it makes.
fn place(entry: u32, follows_clear: bool) -> String {
    format!("at entry {entry}{}", if follows_clear && entry <= 2 { " after a clear" } else { "" })
}

/// Input that ends inside a match repeats the code that made the matched entry.
fn inside(code: &str) -> String {
    format!("an end inside the string made by {code}")
}

struct Reader {
    size: u32,
    entries: BTreeSet<u32>,
    bits: BitReader,
    table: Vec<Shape>,
    /// The last code's kind and entry, and whether a clear came before it.
    last: Option<(usize, u32, bool)>,
    /// The code before it, if that made an entry, and whether the last is the same again.
    earlier: Option<(u32, (usize, u32, bool))>,
    is_repeat: bool,
    last_code: u32,
    is_over: bool,
    codes: u64,
    strings: Strings,
    seen: BTreeSet<(usize, u32, bool)>,
}

impl Census for Reader {
    fn stream(&mut self, bytes: &[u8]) {
        self.bits.extend(if self.is_over { &[] } else { bytes });
        while let Some(code) = self.bits.read(width(self.table.len() as u32 + 1)).filter(|_| !self.is_over) {
            let (index, entry) = (code >> 8, self.table.len() as u32 + 1);
            self.is_over = index >= entry;
            let stem = self.table.get((index as usize).wrapping_sub(1));
            let string = stem.map_or(Shape::of(code as u8), |stem| stem.and(code as u8));
            self.strings.note(string);
            self.table.push(string);
            let kind = if index == 0 { 0 } else { 1 + usize::from(index + 1 < entry) };
            self.earlier = self.last.filter(|_| entry > 1).map(|last| (self.last_code, last));
            (self.is_repeat, self.last_code) = (self.earlier.is_some_and(|(earlier, _)| earlier == code), code);
            self.last = Some((kind, entry, self.codes + 1 >= self.size.into()));
            self.seen.extend(self.last.filter(|_| self.entries.contains(&entry)));
            self.codes += 1;
            if entry + 1 == self.size {
                self.table.clear();
            }
        }
    }

    fn finish(self: Box<Self>) -> Reached {
        let mut reached = Reached::default();
        let named = |&(kind, entry, follows_clear): &(usize, u32, bool)| {
            format!("{} {}", KINDS[kind], place(entry, follows_clear))
        };
        reached.bins.extend(self.seen.iter().map(named));
        if let Some(last @ (_, entry, follows_clear)) = self.last {
            let (place, bits) = (place(entry, follows_clear), self.bits.position());
            reached.bins.extend([format!("an end {place}"), format!("an end after {}", named(&last)), last_bit(bits)]);
            reached.bins.extend(last_bit_at(&place, bits));
        }
        reached.bins.extend(self.earlier.filter(|_| self.is_repeat).map(|(_, made)| inside(&named(&made))));
        let clears = self.codes / u64::from(self.size - 1);
        reached
            .bins
            .extend([passed(self.codes, &COUNT_BITS, "codes"), passed(clears, &[CLEAR_BITS], "clears")].concat());
        self.strings.add_to(&mut reached);
        reached
    }
}

impl Lz78 {
    /// The first two, both sides of each width step, and the last three.
    fn entries(self) -> BTreeSet<u32> {
        let steps = (0..20).flat_map(|bits| [1 << bits, (1 << bits) + 1]);
        steps.chain(self.0.saturating_sub(3)..self.0).filter(|entry| (1..self.0).contains(entry)).collect()
    }

    /// Plain bytes that make so many codes, with this kind at each place. The last string may come twice.
    fn write(self, codes: u32, kind: usize, repeats: bool, dice: Dice) -> Vec<u8> {
        // Each entry is a piece of the plain bytes.
        let (mut plain, mut table, marked) = (vec![], vec![(0..0, Followers::default())], self.entries());
        for _ in 0..codes {
            let entry = table.len() as u32;
            let mut index = match kind {
                _ if !marked.contains(&entry) || entry <= kind as u32 => dice(entry.min(1 + entry / 64)),
                0 => 0,
                1 => entry - 1,
                _ => 1 + dice(entry - 2),
            } as usize;
            // The root keeps some bytes for the places, and any other string one.
            while table[index].1.len() >= if index == 0 && !marked.contains(&entry) { 200 } else { 255 } {
                index = dice(entry) as usize;
            }
            let byte = std::iter::repeat_with(|| dice(256) as u8).find(|&byte| !table[index].1.has(byte));
            let start = plain.len();
            plain.extend_from_within(table[index].0.clone());
            plain.extend(byte);
            table[index].1.add(plain[plain.len() - 1]);
            table.push((start..plain.len(), Followers::default()));
            if entry + 1 == self.0 {
                table = vec![(0..0, Followers::default())];
            }
        }
        plain.extend_from_within(table[if repeats { table.len() - 1 } else { 0 }].0.clone());
        plain
    }

    fn goal(self, bin: String, codes: u32, kind: Option<usize>) -> Goal {
        Goal::new(bin, move |dice| self.write(codes, kind.unwrap_or_else(|| dice(3) as usize), false, dice))
    }
}

impl Bins for Lz78 {
    fn census(&self) -> Box<dyn Census> {
        Box::new(Reader {
            size: self.0,
            entries: self.entries(),
            bits: BitReader::new(true),
            table: vec![],
            last: None,
            earlier: None,
            is_repeat: false,
            last_code: 0,
            is_over: false,
            codes: 0,
            strings: Strings::default(),
            seen: BTreeSet::new(),
        })
    }

    fn goals(&self, aim: Aim, _is_decoder: bool) -> Vec<Goal> {
        let (whole, mut goals) = (self.0 - 1, vec![]);
        let bits = |codes: u32| (1..=codes).map(|entry| u64::from(width(entry))).sum::<u64>();
        let table_bits = bits(whole);
        for (entry, before) in
            [(2, whole), (1, whole)].into_iter().chain(self.entries().into_iter().rev().map(|entry| (entry, 0)))
        {
            let (place, codes, kinds) = (place(entry, before > 0), before + entry, (0..3).take(entry as usize));
            if aim == Aim::Codes {
                goals.extend(kinds.map(|kind| self.goal(format!("{} {place}", KINDS[kind]), codes + 3, Some(kind))));
                goals.push(self.goal(format!("an end {place}"), codes, None));
            } else if aim == Aim::Ends {
                let most = if entry > 2 { ((1 << 15) / whole).min(31) } else { 0 };
                for tables in 0..=most {
                    let bins = last_bit_at(&place, u64::from(tables + before / whole) * table_bits + bits(entry));
                    goals.extend(bins.map(|bin| self.goal(bin, tables * whole + codes, None)));
                }
                let last = |kind: usize| self.goal(format!("an end after {} {place}", KINDS[kind]), codes, Some(kind));
                goals.extend(kinds.clone().map(last));
                let this = *self;
                let repeated = |kind: usize| {
                    Goal::new(inside(&format!("{} {place}", KINDS[kind])), move |dice| {
                        this.write(codes, kind, true, dice)
                    })
                };
                goals.extend(kinds.filter(|_| entry < whole).map(repeated));
            }
        }
        let chain = |alphabet: u32| {
            move |len: u32, dice: Dice| {
                let string = super::noise(len.into(), alphabet, dice);
                Vec::from_iter((1..=string.len()).flat_map(|len| &string[..len]).copied()).into()
            }
        };
        match aim {
            Aim::Ends => goals.extend((1..=whole.min(128)).map(|codes| self.goal(last_bit(bits(codes)), codes, None))),
            Aim::Strings => {
                goals.extend(
                    Texture::Run.goals(whole, chain(1)).into_iter().chain(Texture::Varied.goals(whole, chain(256))),
                );
            }
            Aim::Counts => {
                goals.extend(COUNT_BITS.map(|power| self.goal(past(power, "codes"), 33 << (power - 5), None)));
                let clears = (whole <= 1 << 12).then(|| self.goal(past(CLEAR_BITS, "clears"), 260 * whole, None));
                goals.extend(clears);
            }
            Aim::Codes | Aim::Sizes => {}
        }
        goals
    }
}
