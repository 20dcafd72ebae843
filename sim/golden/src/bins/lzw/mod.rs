//! The bins of LZW: each kind of code at each place, the end of a packet there, and the limits.

mod census;
mod echoes;
mod free_bits;
mod place;
mod twins;
mod writer;

use super::strings::Texture;
use super::{
    Aim, BEAT, Bins, COUNT_BITS, Census, Dice, Goal, SHORT_STREAM, Sample, last_bit, last_bit_at, of_stream, past,
};
use crate::lzw::{ClearRule, Dialect, Numbering};
use place::{END_AFTER_CLEAR, Kind, Place, bits, clears_when_full, entries, last_entry, stays_full};
use writer::Writer;

const CODES: &str = "codes";
const CODES_WHEN_FULL: &str = "codes on a full table";
const FULL_BITS: u32 = 16;
const CLEARS: &str = "clears";
const CLEAR_BITS: u32 = 8;
/// The most codes that a packet spends on moving its last bit.
const MOST_DETOUR: u32 = 1 << 15;

/// The bin of a stream with so many bits, whose last data code has this width.
fn last_bit_after(width: u32, bits: u64) -> String {
    format!("{}, after a code of {width} bits", last_bit(bits))
}

/// For one dialect.
pub struct Lzw(pub Dialect);

/// What an encoder writes, or all that a decoder must read.
#[derive(Clone, Copy)]
struct Side {
    dialect: Dialect,
    is_decoder: bool,
}

/// A way to a place. The codes before it decide in which bit the code there ends.
#[derive(Clone, Copy)]
struct Route {
    /// First come so many tables, of so many codes each.
    tables: u32,
    codes: u32,
    /// On a full table, so many more codes come before the place.
    more: u32,
}

impl Route {
    const DIRECT: Self = Self { tables: 0, codes: 0, more: 0 };
}

/// What follows the data code at a place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Then {
    End,
    More,
    Clear,
    ClearTwice,
    ClearAndEnd,
}

impl Side {
    fn last(self) -> u32 {
        last_entry(&self.dialect, self.is_decoder)
    }

    /// The data codes up to a place, with the one there.
    fn codes_to(self, entry: u32) -> u32 {
        entry + 1 - self.dialect.first_free()
    }

    fn can_clear(self) -> bool {
        if self.is_decoder { self.dialect.has_clear } else { clears_when_full(&self.dialect) }
    }

    /// The shortest way first. An encoder can only fill whole tables, and a decoder can be sent CLEAR at any time.
    fn routes(self, place: Place) -> Vec<Route> {
        let whole = self.codes_to(self.last());
        let mut routes = Vec::from_iter((!place.follows_clear).then_some(Route::DIRECT));
        if place.entry == self.dialect.table_size && stays_full(&self.dialect, self.is_decoder) {
            routes.extend((1..32).map(|more| Route { more, ..Route::DIRECT }));
        }
        // After a table, the first places go by other names.
        let keeps_name = place.follows_clear || self.codes_to(place.entry) > 2;
        if self.can_clear() && keeps_name && self.is_decoder {
            routes.extend((1..=whole.min(32)).map(|codes| Route { tables: 1, codes, more: 0 }));
        } else if self.can_clear() && keeps_name {
            let most = (MOST_DETOUR / whole).clamp(place.follows_clear.into(), 31);
            routes.extend((1..=most).map(|tables| Route { tables, codes: whole, more: 0 }));
        }
        routes
    }

    /// Falling.
    fn places(self) -> Vec<Place> {
        let first = self.dialect.first_free();
        let cleared = [first + 1, first].into_iter().filter(|_| self.can_clear());
        let usual = entries(&self.dialect).into_iter().rev().map(|entry| Place { entry, follows_clear: false });
        let all = cleared.map(|entry| Place { entry, follows_clear: true }).chain(usual);
        all.filter(|place| place.entry <= self.last()).collect()
    }

    /// The bits of a stream that ends at a place.
    fn bits(self, route: Route, entry: u32) -> u64 {
        let (dialect, clear) = (self.dialect, self.dialect.clear_code());
        let opening = if dialect.has_end { dialect.first_width } else { 0 };
        let table = bits(dialect, route.codes, dialect.has_clear.then_some(clear).as_slice());
        let closes_table = !self.is_decoder && dialect.clear_rule == ClearRule::Libtiff && entry == self.last();
        let closing =
            Vec::from_iter(closes_table.then_some(clear).into_iter().chain(dialect.has_end.then_some(clear + 1)));
        u64::from(opening)
            + u64::from(route.tables) * table
            + bits(dialect, self.codes_to(entry) + route.more, &closing)
    }

    /// Each earlier place gets a code of that kind too, or with none given, of any.
    fn write(self, route: Route, entry: u32, kind: Option<Kind>, then: Then, dice: Dice) -> Sample {
        let (mut writer, marked) = (Writer::new(self.dialect), entries(&self.dialect));
        for _ in 0..route.tables {
            writer.fill(route.codes, dice);
            writer.clear();
        }
        let kind = kind.unwrap_or_else(|| Kind::ALL[dice(4) as usize]);
        for &earlier in marked.range(..entry) {
            writer.fill(earlier - writer.entry(), dice);
            writer.push_kind(kind, false, dice);
        }
        writer.fill(entry - writer.entry() + route.more, dice);
        writer.push_kind(kind, true, dice);
        let is_full = entry == self.last() && !stays_full(&self.dialect, self.is_decoder);
        let clears = match then {
            Then::End => 0,
            Then::More => u32::from(is_full),
            Then::Clear | Then::ClearAndEnd => 1,
            Then::ClearTwice => 2,
        };
        (0..clears).for_each(|_| writer.clear());
        if !matches!(then, Then::End | Then::ClearAndEnd) && writer.can_go_on() {
            // What was done at the place shows in the codes that use its entry.
            let room = if stays_full(&self.dialect, self.is_decoder) { 4 } else { self.last() + 1 - writer.entry() };
            for kind in [Kind::Literal, Kind::Newest, Kind::Defining, Kind::Older].into_iter().take(room as usize) {
                writer.push_kind(kind, false, dice);
            }
        }
        writer.finish(self.is_decoder)
    }

    fn goal(self, bin: String, route: Route, entry: u32, kind: Option<Kind>, then: Then) -> Goal {
        Goal::new(bin, move |dice| self.write(route, entry, kind, then, dice))
    }

    fn kinds(self, place: Place) -> impl Iterator<Item = Kind> {
        Kind::ALL.into_iter().filter(move |kind| kind.least_before() < self.codes_to(place.entry))
    }

    /// Each place makes the entry that it made in the table before, and where it can, of the entry just before it.
    fn repeats(self) -> Vec<Goal> {
        let marked = Vec::from_iter(entries(&self.dialect).range(..=self.last()).copied());
        let goal = |&entry: &u32| {
            let (kind, marked) = (self.kinds(Place { entry, follows_clear: false }).next()?, marked.clone());
            Some(Goal::new(kind.again_at(entry), move |dice| {
                let mut writer = Writer::new(self.dialect);
                for &entry in &marked {
                    writer.fill(entry - writer.entry(), dice);
                    writer.push_kind(Kind::Defining, false, dice);
                }
                // The first code comes once more, to end the last one's entry.
                let table = writer.table();
                writer.start_again(&table);
                writer.start_again(&table[..1]);
                writer.finish(false)
            }))
        };
        marked.iter().rev().filter_map(goal).collect()
    }

    fn codes(self) -> Vec<Goal> {
        let mut goals = vec![];
        if self.can_clear() && !self.is_decoder {
            goals.extend(self.repeats().into_iter().chain(twins::goals(self.dialect, self.last())));
            goals.extend(echoes::goals(self.dialect, self.last()));
        }
        let first = self.dialect.first_free();
        for place in self.places() {
            let (route, entry) = (self.routes(place)[0], place.entry);
            goals.extend(self.kinds(place).map(|kind| self.goal(kind.at(place), route, entry, Some(kind), Then::More)));
            goals.push(self.goal(place.end(), route, entry, None, Then::End));
            // CLEAR takes the place that the next data code would have had.
            if self.dialect.has_clear && self.can_clear() && (self.is_decoder || entry == self.last()) {
                let next = (entry + 1).min(self.dialect.table_size);
                let at = Place { entry: next, follows_clear: place.follows_clear && next < first + 2 };
                goals.push(self.goal(at.clear(), route, entry, None, Then::Clear));
            }
        }
        if self.is_decoder && self.dialect.has_clear {
            for entry in entries(&self.dialect).into_iter().filter(|&entry| entry > first) {
                goals.push(self.goal(
                    Place { entry, follows_clear: false }.clear(),
                    Route::DIRECT,
                    entry - 1,
                    None,
                    Then::Clear,
                ));
            }
            let again = Place { entry: first, follows_clear: true };
            goals.push(self.goal(again.clear(), Route::DIRECT, first, None, Then::ClearTwice));
            let ends = self.goal(END_AFTER_CLEAR.to_owned(), Route::DIRECT, first, None, Then::ClearAndEnd);
            goals.extend(self.dialect.has_end.then_some(ends));
        }
        if self.is_decoder {
            goals.extend(free_bits::goals(self));
        }
        goals
    }

    fn ends(self) -> Vec<Goal> {
        let mut goals = vec![];
        for place in self.places() {
            let (routes, entry) = (self.routes(place), place.entry);
            for &route in &routes {
                let bins = last_bit_at(&place.to_string(), self.bits(route, entry));
                goals.extend(bins.map(|bin| self.goal(bin, route, entry, None, Then::End)));
            }
            let last = |kind: Kind| self.goal(kind.last_at(place), routes[0], entry, Some(kind), Then::End);
            goals.extend(self.kinds(place).map(last));
        }
        // A .Z starts each width on a whole byte, so the places at its steps always end in the same bits.
        let (mut numbering, mut at_width) = (Numbering::new(self.dialect), 0);
        for entry in self.dialect.first_free()..=self.last().min(1 << 16) {
            let width = numbering.width;
            if at_width < 8 * BEAT {
                let bin = last_bit_after(width, self.bits(Route::DIRECT, entry));
                goals.push(self.goal(bin, Route::DIRECT, entry, None, Then::End));
            }
            numbering.pass(0);
            at_width = if numbering.width == width { at_width + 1 } else { 0 };
        }
        for entry in self.dialect.first_free()..=self.last() {
            let bits = self.bits(Route::DIRECT, entry);
            if bits > 8 * SHORT_STREAM {
                break;
            }
            goals.extend(
                [last_bit(bits), of_stream(bits.div_ceil(8))]
                    .map(|bin| self.goal(bin, Route::DIRECT, entry, None, Then::End)),
            );
        }
        goals
    }

    /// The nth code of a table has at most n bytes, and each byte that is not the string's first costs one more code.
    fn strings(self) -> Vec<Goal> {
        let codes = self.codes_to(self.last());
        let chain = move |differs: fn(u32, Dice) -> bool| {
            move |len: u32, dice: Dice| {
                let mut writer = Writer::new(self.dialect);
                writer.grow(len, differs, dice);
                writer.finish(self.is_decoder)
            }
        };
        let mut goals = Texture::Run.goals(codes, chain(|_, _| false));
        if self.is_decoder {
            goals.extend(Texture::Unequal.goals(codes - 1, chain(|len, _| len == 2)));
            let recall = move |len: u32, dice: Dice| {
                let mut writer = Writer::new(self.dialect);
                writer.grow(len, |_, _| false, dice);
                writer.fill(4, dice);
                let lens = super::powers(len).filter(|shorter| (16..len).contains(shorter)).chain([len]);
                lens.for_each(|len| writer.push(self.dialect.first_free() + len - 2));
                writer.finish(true)
            };
            goals.extend(Texture::Recalled.goals(if codes < 100 { 0 } else { codes * 11 / 20 }, recall));
        } else {
            goals.extend(Texture::Varied.goals(codes * 11 / 20, chain(|len, dice| len % 4 == 2 || dice(3) == 0)));
        }
        goals
    }

    fn counts(self) -> Vec<Goal> {
        let whole = self.codes_to(self.last());
        let tables = move |tables: u32, codes: u32, dice: Dice| {
            let mut writer = Writer::new(self.dialect);
            for _ in 0..tables {
                writer.fill(codes, dice);
                writer.clear();
            }
            writer.fill(1, dice);
            writer.finish(self.is_decoder)
        };
        let many_codes = |power: u32| {
            Goal::new(past(power, CODES), move |dice| match clears_when_full(&self.dialect) {
                true => tables((1 << power) / whole + 2, whole, dice),
                // The encoder may clear when it likes, and then finds longer strings than these.
                false => tables(1, (17 + 15 * u32::from(whole > 1 << 12)) << (power - 4), dice).plain.into(),
            })
        };
        let mut goals = Vec::from_iter(COUNT_BITS.into_iter().filter(|_| !self.is_decoder).map(many_codes));
        let codes = if self.is_decoder { 3 } else { whole };
        let many_clears = Goal::new(past(CLEAR_BITS, CLEARS), move |dice| tables((1 << CLEAR_BITS) + 8, codes, dice));
        goals.extend((self.can_clear() && codes <= 1 << 12).then_some(many_clears));
        // A count of entries that fails to stop at the table's end comes round in that time.
        let long_full = Goal::new(past(FULL_BITS, CODES_WHEN_FULL), move |dice| {
            let mut writer = Writer::new(self.dialect);
            writer.mix(whole + (17 << (FULL_BITS - 4)), dice);
            writer.finish(self.is_decoder)
        });
        let keeps_table = self.dialect.clear_rule == ClearRule::Never || self.is_decoder;
        goals.extend(
            (keeps_table && stays_full(&self.dialect, self.is_decoder) && whole <= 1 << 16).then_some(long_full),
        );
        goals
    }
}

impl Bins for Lzw {
    fn census(&self) -> Box<dyn Census> {
        Box::new(census::Reader::new(self.0))
    }

    fn goals(&self, aim: Aim, is_decoder: bool) -> Vec<Goal> {
        let of = |is_decoder| {
            let side = Side { dialect: self.0, is_decoder };
            match aim {
                Aim::Codes => side.codes(),
                Aim::Ends => side.ends(),
                Aim::Sizes => vec![],
                Aim::Strings => side.strings(),
                Aim::Counts => side.counts(),
            }
        };
        [false, true].into_iter().take(1 + usize::from(is_decoder)).flat_map(of).collect()
    }

    fn table(&self, entries: u32, dice: Dice) -> Vec<u8> {
        let mut writer = Writer::new(self.0);
        writer.mix(entries, dice);
        writer.finish(false).plain
    }
}
