//! When a core is reset: at power-on, and in a rough run at any moment after that.

use crate::circuit::Circuit;
use lzwsim_kernel::{Role, SignalId};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(super) const POWER_ON_CYCLES: u64 = 2;

/// The resets in a run: the first number, or one for every four packets up to the second. Then the cycles that each may last.
const COUNTS: [usize; 2] = [12, 400];
const LENGTHS: [u64; 6] = [1, 1, 1, 2, 3, 20];

/// A value for each register. A single bit is set, since the calm run has it clear.
pub(super) fn garbage(circuit: &Circuit, seed: u64) -> Vec<(SignalId, u64)> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let registers = circuit.wires.iter().enumerate().filter(|(_, wire)| wire.role == Role::Register);
    registers.map(|(id, wire)| (id, (random.random::<u64>() >> (64 - wire.width)).max(1))).collect()
}

/// A reset that cuts a packet short. What the packet had given is dropped, and it is sent again.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reset {
    pub packet: usize,
    /// Cycles from the moment that the packet is next to leave. If it leaves sooner, the reset follows at once.
    pub delay: u64,
    pub cycles: u64,
}

/// For packets of these lengths, in order. The first that is drawn meets the longest packet; some follow the last within a few cycles.
pub(super) fn plan(lens: &[u64], seed: u64) -> Vec<Reset> {
    let len = |packet: usize| lens[packet];
    let Some(longest) = (0..lens.len()).max_by_key(|&packet| len(packet)) else { return vec![] };
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed ^ len(longest));
    let mut resets = vec![];
    for index in 0..(lens.len() / 4).clamp(COUNTS[0], COUNTS[1]).min(2 * lens.len()) {
        let packet = if index == 0 { longest } else { random.random_range(0..lens.len()) };
        // Any order of magnitude is as likely as any other.
        let most = if index == 0 { len(packet) + 1 } else { (4 * len(packet) + 2048) >> random.random_range(0..11) };
        let delay = random.random_range(0..most.min(1 << 14));
        resets.push(Reset { packet, delay, cycles: LENGTHS[random.random_range(0..LENGTHS.len())] });
    }
    resets.sort_by_key(|reset| reset.packet);
    resets
}
