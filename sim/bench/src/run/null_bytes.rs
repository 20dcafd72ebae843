//! Spreads a packet's bytes over beats with null bytes among them, as AXI4-Stream allows anywhere.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The chances of a null byte in a spell. Dense spells let the core run into its other limits.
const CHANCES: [f64; 6] = [0.0, 0.0, 0.0, 0.03, 0.3, 0.8];

pub(crate) struct Thinner {
    random: Xoshiro256PlusPlus,
    beat_bytes: usize,
}

impl Thinner {
    pub fn new(seed: u64, beat_bytes: usize) -> Self {
        Self { random: Xoshiro256PlusPlus::seed_from_u64(!seed), beat_bytes }
    }

    /// Appends whole beats that hold `bytes`, and the `tkeep` of each. A null byte's data is random.
    pub fn spread(&mut self, mut bytes: &[u8], ends_packet: bool, beats: &mut Vec<u8>, keeps: &mut Vec<u64>) {
        let (mut chance, mut spell) = (0.0, 0);
        let mut null_beats = if ends_packet { self.random.random_range(0..8_u32).saturating_sub(5) } else { 0 };
        null_beats += u32::from(bytes.is_empty());
        while !bytes.is_empty() || null_beats > 0 {
            if spell == 0 {
                chance = CHANCES[self.random.random_range(0..CHANCES.len())];
                spell = 1 << self.random.random_range(0..8);
            }
            (spell, null_beats) = (spell - 1, null_beats - u32::from(bytes.is_empty()));
            let mut keep = 0;
            for lane in 0..self.beat_bytes {
                let is_kept = chance == 0.0 || !self.random.random_bool(chance);
                let byte = if is_kept { bytes.split_off_first().copied() } else { None };
                keep |= u64::from(byte.is_some()) << lane;
                beats.push(byte.unwrap_or_else(|| self.random.random()));
            }
            keeps.push(keep);
        }
    }
}
