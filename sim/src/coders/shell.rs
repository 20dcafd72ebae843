//! What the shell of every decoder shows the bench.

use lzwsim_bench::probes::Corner;

/// A decoder ends a packet with each of these causes on `error`.
pub(super) fn errors(causes: &[(&str, u64)]) -> Vec<Corner> {
    causes.iter().map(|&(name, cause)| Corner::value(name, "shell.outlet.closed", "error", cause)).collect()
}

pub(super) const UNDEFINED_CODE: (&str, u64) = ("an undefined code", 1);
pub(super) const TOO_FEW_BYTES: (&str, u64) = ("too few bytes", 2);
pub(super) const BAD_HEADER: (&str, u64) = ("a bad header", 3);
