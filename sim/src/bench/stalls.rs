//! Random idle and busy cycles. They depend on the seed and the cycle alone, never on the back end.

use crate::backend::{MAX_BATCH, SINK_BUSY, SOURCE_IDLE};
use rand::{RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The chances, from 0 to below 1, that the source is idle and that the sink is busy in a cycle.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Stalls {
    pub input: f64,
    pub output: f64,
}

impl Stalls {
    pub fn any(self) -> bool {
        self.input > 0.0 || self.output > 0.0
    }

    /// A length that a run of stalls passes about once in 10^27 tries.
    pub(super) fn longest_run(self) -> u64 {
        if self.any() { (64.0 / (1.0 - self.input.max(self.output))) as u64 } else { 0 }
    }
}

pub(super) struct StallPattern {
    stalls: Stalls,
    random: Xoshiro256PlusPlus,
    /// From the present cycle on.
    ahead: Vec<u8>,
}

impl StallPattern {
    pub fn new(stalls: Stalls, seed: u64) -> Self {
        Self { stalls, random: Xoshiro256PlusPlus::seed_from_u64(seed), ahead: vec![] }
    }

    pub fn next_batch(&mut self) -> &[u8] {
        if self.stalls.any() {
            let [input, output] =
                [self.stalls.input, self.stalls.output].map(|chance| (chance * 2_f64.powi(32)) as u32);
            self.ahead.resize_with(MAX_BATCH as usize, || {
                let dice = self.random.next_u64();
                (u8::from((dice as u32) < input) * SOURCE_IDLE) | (u8::from(((dice >> 32) as u32) < output) * SINK_BUSY)
            });
        }
        &self.ahead
    }

    pub fn advance(&mut self, cycles: u64) {
        self.ahead.drain(..self.ahead.len().min(cycles as usize));
    }
}
