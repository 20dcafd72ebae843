//! For coverage: the corner cases that more than one coder has, and the transitions that no input reaches.

use super::{Coder, CoreSpec, Corner, Direction};

/// A code of each of these widths that `block`, which has a `numbering`, passes on `strobe`.
pub(super) fn width_steps(block: &str, strobe: &str, widths: std::ops::RangeInclusive<u32>) -> Vec<Corner> {
    let (when, width) = (format!("{block}.{strobe}"), format!("{block}.numbering.width"));
    widths.map(|bits| Corner::value(&format!("a code of {bits} bits"), &when, &width, bits.into())).collect()
}

/// `resets` is the strobe of a table reset.
pub(super) fn table_resets(resets: &str) -> Vec<Corner> {
    let is_stalled = |[valid, ready]: [u64; 2]| (valid, ready) == (1, 0);
    vec![
        Corner::strobe("a table reset", resets),
        Corner::new("a table reset under a stall", resets, ["m_axis_tvalid", "m_axis_tready"], is_stalled),
    ]
}

/// A decoder ends a packet with each of these causes on `error`.
pub(super) fn errors(causes: &[(&str, u64)]) -> Vec<Corner> {
    causes.iter().map(|&(name, cause)| Corner::value(name, "shell.outlet.closed", "error", cause)).collect()
}

pub(super) const UNDEFINED_CODE: (&str, u64) = ("an undefined code", 1);
pub(super) const TOO_FEW_BYTES: (&str, u64) = ("too few bytes", 2);
pub(super) const BAD_HEADER: (&str, u64) = ("a bad header", 3);

impl CoreSpec {
    /// `last_entry` is a signal. The string of `first_entry` has two bytes, and each later one at most one more.
    pub(super) fn reversal_corners(&self, last_entry: &str, first_entry: u64) -> Vec<Corner> {
        let ring = 2 << self.code_bits;
        let fields = ["reverser.draining", "reverser.floor", "reverser.ceiling", last_entry];
        let is_longest = move |[draining, floor, ceiling, last]: [u64; 4]| {
            draining == 1 && (ring + ceiling - floor) % ring + first_entry == last + 1
        };
        vec![
            Corner::new("the longest string", "reverser.ends.pop", fields, is_longest),
            Corner::value("a full reversal buffer", "reverser.draining", "reverser.has_room", 0),
        ]
    }
}

/// Whether a transition that the logic of one clock allows is ruled out by what came before it.
/// `machine` is the last part of a block's path.
pub(crate) fn is_impossible(core: &CoreSpec, machine: &str, from: &str, to: &str) -> bool {
    let encodes = core.direction == Direction::Encode;
    match (core.coder, machine, from, to) {
        // A look-up is under way only in `Search`.
        (Coder::Lzw, "sequencer", _, "Settle") => !matches!(from, "Search" | "Final"),
        (Coder::Lz78, "sequencer", _, "Restart") => from != "Search",
        // The sequencer waits for the verdict, so no packet opens before it.
        (_, "ratio", "Dividing", "Idle") => true,
        // A new table begins after the last is done, or after a header that was cut short.
        (_, "canon", _, "Wipe") => from != "Idle" && (encodes || from != "Take"),
        // The builder's lengths always make a prefix code.
        (_, "canon", "Judge", "Idle") => encodes,
        // Five classes never need a code that is too long.
        (Coder::Llrun, "builder", "SetDepth", "Sort") => true,
        // No value follows the tail of zeros.
        (Coder::Llrun, "parser", "Tail", "Class") | (Coder::Llrun, "writer", "Tail", "Encode") => true,
        _ => false,
    }
}
