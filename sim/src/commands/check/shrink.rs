//! Looks for a short input that still fails.

use crate::coders::payloads::{as_literals, no_repeats};
use lzwsim_golden::Settings;
use std::time::Instant;

/// The search stops at its deadline, or after so many tries at cutting pieces out, with the best so far.
const MOST_CUTS: usize = 200;

/// `None` if `input` does not fail when it is sent alone.
pub(super) fn shrink(
    input: &[u8],
    settings: &Settings,
    deadline: Instant,
    fails: impl Fn(&[u8]) -> bool,
) -> Option<Vec<u8>> {
    if as_literals(input.to_vec(), settings) != input || !fails(input) {
        return None;
    }
    let fails = |bytes: &[u8]| Instant::now() < deadline && fails(bytes);
    let shortest_start = |mut bytes: Vec<u8>| {
        // Short inputs are quick to try, so the search comes from below.
        let mut passes = 0;
        while passes + 1 < bytes.len() {
            let middle = passes.midpoint(bytes.len()).min(4 * passes + 16);
            if fails(&bytes[..middle]) { bytes.truncate(middle) } else { passes = middle }
        }
        bytes
    };
    let mut best = shortest_start(input.to_vec());

    // Many faults wait for a number of codes, which bytes that never repeat reach soonest.
    let dense = as_literals(no_repeats(best.len().saturating_sub(1)), settings);
    if fails(&dense) {
        best = shortest_start(dense);
    }

    // Others wait for a pattern, and much of the rest can go.
    let (mut piece, mut at) = (best.len() / 2, 0);
    for _ in 0..MOST_CUTS {
        if at + piece > best.len() {
            (piece, at) = (piece / 2, 0);
        }
        if piece == 0 {
            break;
        }
        let cut = [&best[..at], &best[at + piece..]].concat();
        if fails(&cut) { (piece, best) = (piece.min(cut.len()), cut) } else { at += piece }
    }
    Some(best)
}
