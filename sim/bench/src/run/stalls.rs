//! Random idle and busy cycles. They depend on the seed and the cycle alone, never on the back end.

use crate::backend::{MAX_BATCH, SINK_BUSY, SINK_WAITS, SOURCE_IDLE};
use rand::{Rng, RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The chances that the source is idle and that the sink is busy in a cycle. With a chance of 1, a side
/// crawls: it is free for one cycle after each of the `LULLS`.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Stalls {
    pub input: f64,
    pub output: f64,
    /// Whether spells of these chances take turns with spells of `EXTREMES` and with full stops, and the sink at
    /// times waits for `tvalid` before it raises `tready`.
    pub varies: bool,
}

/// A sink so slow that every buffer fills, and a source so slow that every buffer empties.
const EXTREMES: [[f64; 2]; 2] = [[0.0, 0.97], [0.9, 0.0]];
/// The longest spell in which one side does nothing at all.
const FULL_STOP: usize = 1200;
/// The cycles for which a side that crawls does nothing, by turns.
const LULLS: [usize; 6] = [1100, 1101, 1102, 1103, 1104, 4200];

impl Stalls {
    pub fn any(self) -> bool {
        self.input > 0.0 || self.output > 0.0
    }

    /// A length that a run of stalls passes about once in 10^27 tries.
    pub(crate) fn longest_run(self) -> u64 {
        let (extreme, stop) = if self.varies { (EXTREMES[0][1], FULL_STOP as u64) } else { (0.0, 0) };
        match self.input.max(self.output) {
            0.0 => 0,
            1.0 => LULLS.into_iter().sum::<usize>() as u64,
            chance => (64.0 / (1.0 - chance.max(extreme))) as u64 + stop,
        }
    }

    /// For messages.
    pub(crate) fn in_words(self) -> String {
        let side = |(who, chance): (&str, f64)| match chance {
            0.0 => None,
            1.0 => Some(format!("{who} for over 1,000 cycles at a time")),
            _ => Some(format!("{who} in {:.0}% of cycles", 100.0 * chance)),
        };
        let sides = [("the source idle", self.input), ("the sink busy", self.output)].into_iter().filter_map(side);
        if self.varies { "both sides, in spells".to_owned() } else { Vec::from_iter(sides).join(", ") }
    }
}

pub(crate) struct StallPattern {
    stalls: Stalls,
    random: Xoshiro256PlusPlus,
    /// From the present cycle on.
    ahead: Vec<u8>,
    /// The chances that follow `ahead`, in units of 2^-32, and the cycles for which they last.
    chances: [u32; 2],
    spell: usize,
    /// `SINK_WAITS` in some spells.
    habit: u8,
    /// The spells that have begun.
    spells: usize,
}

impl StallPattern {
    pub fn new(stalls: Stalls, seed: u64) -> Self {
        Self {
            stalls,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            ahead: vec![],
            chances: [0; 2],
            spell: 0,
            habit: 0,
            spells: 0,
        }
    }

    fn begin_spell(&mut self) {
        let mut chances = [self.stalls.input, self.stalls.output];
        (self.spell, self.spells) = (usize::MAX, self.spells + 1);
        if chances.contains(&1.0) {
            self.spell = if self.spells % 2 == 1 { LULLS[self.spells / 2 % LULLS.len()] } else { 1 };
            chances = chances.map(|chance| if self.spell == 1 { 0.0 } else { chance });
        } else if self.stalls.varies && self.spells.is_multiple_of(4) {
            chances = if self.random.random() { [1.0, 0.0] } else { [0.0, 1.0] };
            self.spell = FULL_STOP >> self.random.random_range(0..4);
        } else if self.stalls.varies {
            chances = EXTREMES.get(self.random.random_range(0..4)).copied().unwrap_or(chances);
            self.spell = 1 << self.random.random_range(6..=14);
            self.habit = u8::from(self.random.random_ratio(1, 4)) * SINK_WAITS;
        }
        self.chances = chances.map(|chance| (chance * 2_f64.powi(32)) as u32);
    }

    pub fn next_batch(&mut self) -> &[u8] {
        while self.stalls.any() && self.ahead.len() < MAX_BATCH as usize {
            if self.spell == 0 {
                self.begin_spell();
            }
            let (cycles, [input, output]) = (self.spell.min(MAX_BATCH as usize - self.ahead.len()), self.chances);
            self.spell -= cycles;
            self.ahead.extend((0..cycles).map(|_| {
                let dice = self.random.next_u64();
                let junk = dice as u8 & !(SOURCE_IDLE | SINK_BUSY | SINK_WAITS);
                junk | self.habit
                    | (u8::from((dice as u32) < input) * SOURCE_IDLE)
                    | (u8::from(((dice >> 32) as u32) < output) * SINK_BUSY)
            }));
        }
        &self.ahead
    }

    pub fn advance(&mut self, cycles: u64) {
        self.ahead.drain(..self.ahead.len().min(cycles as usize));
    }
}
