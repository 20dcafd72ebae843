//! What the coders with a canonical prefix code share on the bench.

use super::{shell, timing};
use lzwsim_bench::probes::{Channel, Probes, ViewGroup, Waiver};
use lzwsim_golden::Event;

/// Sorting 256 counts of 32 bits, and merging them again for each halving.
pub(super) const BUILD_BOUND: u64 = 40_000;

/// Fields of (value, width), high bit first, filled with zeros to a whole byte.
pub(super) fn pack(fields: impl IntoIterator<Item = (u32, u32)>) -> Vec<u8> {
    let bits = fields.into_iter().flat_map(|(value, width)| (0..width).rev().map(move |bit| (value >> bit & 1) as u8));
    let byte = |bits: &[u8]| (0..8).rev().zip(bits).map(|(place, bit)| bit << place).sum();
    Vec::from_iter(bits).chunks(8).map(byte).collect()
}

/// The (code, length) for each length but 0, shortest first.
pub(super) fn canonical_codes(lengths: &[u32]) -> Vec<(u32, u32)> {
    let mut lengths = Vec::from_iter(lengths.iter().copied().filter(|&length| length > 0));
    lengths.sort_unstable();
    let mut used = 0_u64;
    let next_code = |length: u32| {
        let code = used >> (32 - length);
        used += 1_u64 << (32 - length);
        (code as u32, length)
    };
    lengths.into_iter().map(next_code).collect()
}

pub(super) fn histogram_channel() -> Channel {
    Channel::new(
        Event::WriteCount(0),
        "count",
        "histogram",
        "adding",
        &[("symbol", "at"), ("count", "counts.write_data")],
    )
}

pub(super) fn builder_probes() -> Probes {
    let view = [
        ".state",
        ".merger.weights.write_data",
        "model.merge.data",
        ".assigned_valid",
        ".assigned_symbol",
        ".assigned_length",
        ".assigned_code'h",
    ];
    Probes {
        channels: vec![Channel::writes(Event::Merge, "merge", "builder.merger.weights")],
        view: vec![ViewGroup::new("Building the code", "builder", &view)],
        waivers: vec![
            Waiver {
                block: "assigner",
                covers: |from, to| to == "Clear" && from != "Idle",
                reason: "a new table begins after the last is done",
            },
            Waiver {
                block: "assigner",
                covers: |from, to| (from, to) == ("Check", "Idle"),
                reason: "the builder's lengths always make a prefix code",
            },
        ],
        ..Probes::default()
    }
}

/// What a decoder's codebook does with a table.
pub(super) fn codebook_probes() -> Probes {
    Probes {
        channels: vec![
            Channel::writes(Event::WriteLength, "write_length", "codebook.assigner.lengths"),
            Channel::writes(Event::WriteSymbol, "write_symbol", "codebook.symbols"),
        ],
        activity: Some("activity".to_owned()),
        reads: vec!["codebook.symbols.read_enable".to_owned()],
        writes: vec!["codebook.symbols.write_enable".to_owned()],
        corners: shell::errors(&[shell::UNDEFINED_CODE, shell::TOO_FEW_BYTES, shell::BAD_HEADER]),
        waivers: vec![Waiver {
            block: "assigner",
            covers: |from, to| to == "Clear" && !matches!(from, "Idle" | "Take"),
            reason: "a new table begins after the last is done, or after a header that was cut short",
        }],
        timing: timing::of_packets(),
        progress_bound: BUILD_BOUND,
        ..Probes::default()
    }
}
