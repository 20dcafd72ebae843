//! Resets a core, perhaps after a false start that leaves it in mid-packet with its memories used.

use super::sink::Beat;
use super::source::{Inputs, Source};
use crate::backend::{Backend, Batch, MAX_BATCH, OUTPUT_TAP};
use crate::circuit::Circuit;
use crate::error::Result;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Enough for any core, someone else's too.
const POWER_ON_RESET_CYCLES: u64 = 2;

pub(super) fn power_on(backend: &mut dyn Backend) -> Result<()> {
    backend.run(&Batch { cycles: POWER_ON_RESET_CYCLES, reset: true, ..Batch::default() }).map(drop)
}

/// Runs the longest packet, unchecked, for a random number of cycles, and then resets for one.
/// Returns whether that caught the core in mid-packet.
pub(super) fn after_false_start(
    backend: &mut dyn Backend,
    circuit: &Circuit,
    inputs: Inputs,
    seed: u64,
    patience: u64,
) -> Result<bool> {
    let Some(packet) = inputs.packets.iter().max_by_key(|packet| packet.data.len()) else { return Ok(false) };
    let mut source = Source::new(Inputs { packets: std::slice::from_ref(packet), ..inputs }, circuit.input_bytes());
    source.configure(backend, circuit)?;
    let most = (packet.data.len() * inputs.passes as u64).clamp(1, 8 * MAX_BATCH);
    let mut left = Xoshiro256PlusPlus::seed_from_u64(seed ^ most).random_range(1..=most);
    let (mut waited, mut has_begun, mut has_ended) = (0, false, false);
    while left > 0 && waited <= patience && !has_ended {
        let cycles = if has_begun { left.min(MAX_BATCH) } else { 1 };
        let (input, last_keep) = source.offer(cycles)?;
        let ran =
            backend.run(&Batch { cycles, input, last_keep, stalls: &[0; MAX_BATCH as usize], ..Batch::default() })?;
        source.accept(ran.beats);
        has_begun |= ran.beats > 0;
        has_ended = backend.rows(OUTPUT_TAP).as_chunks().0.last().is_some_and(|row| Beat::of(row).0.last == 1);
        if has_begun { left -= ran.cycles } else { waited += ran.cycles }
    }
    backend.run(&Batch { cycles: 1, reset: true, ..Batch::default() })?;
    Ok(has_begun && !has_ended)
}
