//! Resets a core, perhaps after a false start that leaves it in mid-packet with its memories used.

use super::driver::Driver;
use super::sink::Beat;
use super::work::Work;
use crate::backend::{Backend, Batch, MAX_BATCH, OUTPUT_TAP};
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
pub(super) fn after_false_start<'a>(driver: &mut Driver<'a>, work: &'a Work, seed: u64, patience: u64) -> Result<bool> {
    let longest = work.packets.iter().enumerate().max_by_key(|(_, packet)| packet.data.len());
    let Some((number, packet)) = longest else { return Ok(false) };
    driver.load(work.inputs(number..number + 1))?;
    let Driver { source, backend, .. } = driver;
    let most = (packet.data.len() * work.passes as u64).clamp(1, 8 * MAX_BATCH);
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
