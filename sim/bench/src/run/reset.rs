//! When a core is reset: at power-on, and in a rough run at any moment after that.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(super) const POWER_ON_CYCLES: u64 = 2;

/// The most resets in a run, and the cycles that each may last.
const MOST: usize = 12;
const LENGTHS: [u64; 6] = [1, 1, 1, 2, 3, 20];

/// A reset that cuts a packet short. What the packet had given is dropped, and it is sent again.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reset {
    pub packet: usize,
    /// Cycles from the moment that the packet is next to leave. If it leaves sooner, the reset follows at once.
    pub delay: u64,
    pub cycles: u64,
}

/// For packets of these lengths, in order. The first that is drawn meets the longest packet; some follow the last within a few cycles.
pub(crate) fn plan(lens: &[u64], seed: u64) -> Vec<Reset> {
    let len = |packet: usize| lens[packet];
    let Some(longest) = (0..lens.len()).max_by_key(|&packet| len(packet)) else { return vec![] };
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed ^ len(longest));
    let mut resets = vec![];
    for index in 0..MOST.min(2 * lens.len()) {
        let packet = if index == 0 { longest } else { random.random_range(0..lens.len()) };
        // Any order of magnitude is as likely as any other.
        let most = if index == 0 { len(packet) + 1 } else { (4 * len(packet) + 2048) >> random.random_range(0..11) };
        let delay = random.random_range(0..most.min(1 << 14));
        resets.push(Reset { packet, delay, cycles: LENGTHS[random.random_range(0..LENGTHS.len())] });
    }
    resets.sort_by_key(|reset| reset.packet);
    resets
}
