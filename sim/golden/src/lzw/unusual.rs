//! Valid streams that our encoder would never write, for a decoder to be tried on.

use super::numbering::Numbering;
use super::{ClearRule, Dialect};
use std::collections::HashMap;

/// How such a stream differs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Habit {
    /// CLEAR at any moment.
    EarlyClears,
    /// CLEAR at the last moment that the format allows.
    LateClears,
    /// Two or three of them in a row.
    RepeatedClears,
    /// Many codes on a full table before it.
    DeferredClears,
    /// Matches that are not the longest.
    ShortMatches,
    /// No CLEAR before the first data code.
    NoOpeningClear,
}

impl Habit {
    /// Those that a dialect allows, each with its name.
    pub fn all(dialect: &Dialect) -> Vec<(Self, &'static str)> {
        // A decoder that is not told of a smaller table would go on adding entries.
        let may_defer = dialect.groups || (!dialect.msb_first && dialect.table_size == 1 << dialect.max_width);
        let habits = [
            (Self::EarlyClears, "early clears", dialect.has_clear),
            (Self::LateClears, "late clears", dialect.has_clear),
            (Self::RepeatedClears, "repeated clears", dialect.has_clear),
            (Self::DeferredClears, "deferred clears", dialect.has_clear && may_defer),
            (Self::ShortMatches, "matches that are not the longest", true),
        ];
        habits.into_iter().filter(|(.., is_allowed)| *is_allowed).map(|(habit, name, _)| (habit, name)).collect()
    }

    /// Those that it advises against, but that writers have had. GIF's encoders only "should" open with CLEAR.
    pub fn frowned_on(dialect: &Dialect) -> Option<(Self, &'static str)> {
        (dialect.has_end && !dialect.msb_first).then_some((Self::NoOpeningClear, "no opening CLEAR"))
    }
}

/// The codes of `plain`. `dice(n)` gives a number below n.
pub fn codes(dialect: Dialect, habit: Habit, plain: &[u8], dice: &mut dyn FnMut(u32) -> u32) -> Vec<u32> {
    let (mut numbering, mut table, clear) = (Numbering::new(dialect), HashMap::new(), dialect.clear_code());
    let mut codes = Vec::from_iter((dialect.has_end && habit != Habit::NoOpeningClear).then_some(clear));
    codes.extend((dialect.has_end && habit == Habit::RepeatedClears).then_some(clear));
    let (mut rest, mut codes_when_full) = (plain, 0);
    while let Some(&first) = rest.split_off_first() {
        let mut code = u32::from(first);
        while let Some(&longer) = rest
            .first()
            .and_then(|&byte| table.get(&(code, byte)))
            .filter(|_| habit != Habit::ShortMatches || dice(6) > 0)
        {
            (code, rest) = (longer, &rest[1..]);
        }
        codes.push(code);
        let was_full = numbering.is_full();
        codes_when_full = if was_full { codes_when_full + 1 } else { 0 };
        if let Some(&byte) = rest.first().filter(|_| !was_full) {
            table.entry((code, byte)).or_insert(numbering.next);
        }
        let mut is_empty = numbering.pass(code);
        // The latest CLEAR follows the code that completes the last entry.
        let is_whole_table = dialect.table_size == 1 << dialect.max_width || dialect.groups;
        let clears = match habit {
            _ if !dialect.has_clear || (rest.is_empty() && !dialect.has_end) => 0,
            Habit::EarlyClears if dice(700) == 0 || dice(40 + codes.len() as u32) < 3 => 1,
            Habit::RepeatedClears if dice(500) == 0 || dice(40 + codes.len() as u32) < 2 => 2 + dice(2),
            Habit::DeferredClears => u32::from(codes_when_full > 200 && dice(1500) == 0),
            Habit::LateClears if is_whole_table => was_full.into(),
            _ => u32::from(numbering.is_full() && dialect.clear_rule != ClearRule::Never),
        };
        for _ in 0..clears {
            codes.push(clear);
            is_empty = numbering.pass(clear);
        }
        if is_empty {
            table.clear();
        }
    }
    codes.extend(dialect.has_end.then_some(clear + 1));
    codes
}
