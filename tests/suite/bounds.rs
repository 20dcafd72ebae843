//! The Huffman, LLRUN and lane cores take no longer than their stated bounds, and at most 2% less.

use crate::support::*;

/// Encodes and decodes each input.
fn assert_close(format: &str, bench: &str, inputs: impl IntoIterator<Item = Vec<u8>>) {
    for input in inputs {
        for (report, core) in Folder::with(&input).round_trip(format, bench).iter().zip(["encoder", "decoder"]) {
            let (cycles, allowed) = (count(report, "cycles"), count(report, "datasheet_cycles"));
            assert!(
                cycles <= allowed && 100 * allowed <= 102 * cycles,
                "{format} {bench}: the {core} takes {cycles} cycles for {} bytes, and is allowed {allowed}",
                input.len()
            );
        }
    }
}

/// Text, noise, zeros and a sparse bitmap.
fn kinds(len: usize) -> [Vec<u8>; 4] {
    let sparse = noise(len, 3).into_iter().map(|byte| if byte < 8 { 1 << byte } else { 0 }).collect();
    [text(len, 1), noise(len, 2), vec![0; len], sparse]
}

/// Slots of those kinds in no order, so that lanes wait for each other. The last is short.
fn uneven(slot: usize, slots: usize) -> Vec<u8> {
    let kinds = kinds(slot);
    noise(slots, 4).into_iter().flat_map(|kind| kinds[usize::from(kind % 4)].clone()).chain([1]).collect()
}

#[test]
fn plain_cores() {
    for format in ["--coder huffman", "--coder llrun"] {
        assert_close(format, "", [0, 1, 2, 9, 100, 20_000].into_iter().flat_map(kinds));
        assert_close(&format!("{format} --fifo-depth 4"), "", kinds(33));
    }
}

#[test]
fn halved_counts() {
    let counts = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b))).map(|(count, _)| count);
    assert_close("--coder huffman", "", [(0..27).zip(counts).flat_map(|(byte, count)| vec![byte; count]).collect()]);
}

#[test]
fn short_packets_on_lanes() {
    let bench = |lanes: u32| format!("--lanes {lanes}");
    for (slot, lanes, fifo) in [(1, 8, 0), (5, 1, 0), (16, 4, 4)] {
        let format = format!("--table-bits 9 --slot-size {slot} --fifo-depth {fifo}");
        assert_close(&format, &bench(lanes), [vec![], vec![1], text(8, 1), uneven(slot, 20)]);
    }
    for tables in ["shared", "per-slot"] {
        let format = format!("--coder huffman --slot-size 8 --tables {tables}");
        assert_close(&format, &bench(1), [vec![], vec![1], text(9, 1)]);
    }
}

#[test]
fn long_packets_on_lanes() {
    for (format, slot, lanes) in [
        ("--table-bits 9", 1024, 2),
        ("--table-bits 9 --engine hash", 203, 4),
        ("--coder huffman --tables shared --fifo-depth 4", 203, 2),
        ("--coder huffman --tables per-slot --fifo-depth 4", 1024, 2),
    ] {
        assert_close(&format!("{format} --slot-size {slot}"), &format!("--lanes {lanes}"), [uneven(slot, 60)]);
    }
}
