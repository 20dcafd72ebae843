//! Random idle and busy cycles. They depend on the seed and the cycle alone, never on the back end.

use crate::backend::{MAX_BATCH, SINK_BUSY, SINK_WAITS, SOURCE_IDLE};
use rand::{Rng, RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The chances, from 0 to below 1, that the source is idle and that the sink is busy in a cycle.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Stalls {
    pub input: f64,
    pub output: f64,
    /// Whether spells of these chances take turns with spells of `EXTREMES`, and the sink at
    /// times waits for `tvalid` before it raises `tready`.
    pub varies: bool,
}

/// A sink so slow that every buffer fills, and a source so slow that every buffer empties.
const EXTREMES: [[f64; 2]; 2] = [[0.0, 0.97], [0.9, 0.0]];

impl Stalls {
    pub fn any(self) -> bool {
        self.input > 0.0 || self.output > 0.0
    }

    /// A length that a run of stalls passes about once in 10^27 tries.
    pub(crate) fn longest_run(self) -> u64 {
        let extreme = if self.varies { EXTREMES[0][1] } else { 0.0 };
        if self.any() { (64.0 / (1.0 - self.input.max(self.output).max(extreme))) as u64 } else { 0 }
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
        }
    }

    fn begin_spell(&mut self) {
        let mut chances = [self.stalls.input, self.stalls.output];
        self.spell = usize::MAX;
        if self.stalls.varies {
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

    /// The stall byte of each cycle in turn. With no stalls there are none.
    pub fn one_by_one(mut self) -> impl Iterator<Item = u8> {
        let batch = move || {
            self.next_batch();
            Some(std::mem::take(&mut self.ahead)).filter(|batch| !batch.is_empty())
        };
        std::iter::from_fn(batch).flatten()
    }

    pub fn advance(&mut self, cycles: u64) {
        self.ahead.drain(..self.ahead.len().min(cycles as usize));
    }
}
