//! The datasheet's costs and its largest outputs, for LZW and LZ78.

use crate::containers::gif;
use crate::support::*;

#[test]
fn the_cores_take_exactly_the_clocks_of_the_datasheet() {
    let folder = Folder::with([text(30_000, 1), vec![0; 9000], noise(20_000, 2)].concat());
    let formats = ["", "--format z --table-bits 10", "--coder lz78 --table-bits 9", "--table-bits 17 --fixed-width"];
    for (format, engine) in
        formats.into_iter().flat_map(|format| ["tree", "wide", "hash"].map(|engine| (format, engine)))
    {
        for report in folder.round_trip(&format!("{format} --engine {engine}"), "") {
            assert_eq!(count(&report, "cycles"), count(&report, "datasheet_cycles"), "{format} {engine}");
        }
    }
}

#[test]
fn a_packet_of_one_byte_costs_at_most_twenty_cycles_back_to_back() {
    const PACKETS: usize = 50;
    let folder = Folder::with("a");
    let frame = folder.run("encode in -o - --format gif").exits(0).stdout;
    folder.write("frames.gif", gif(8, &[(1, 1, &frame[..]); PACKETS]));
    for engine in ["tree", "wide", "hash"] {
        let case = &folder.report(&format!("check frames.gif --engine {engine}"))["cases"][0];
        for core in ["encoder", "decoder"] {
            assert!(case[format!("{core}_cycles_per_byte")].as_f64().unwrap() <= 20.0, "{engine}: {case}");
        }
    }
}

#[test]
fn no_output_passes_the_datasheets_largest() {
    type Bits = fn(u64) -> u64;
    let rows: [(&str, u64, Bits); 8] = [
        ("", 44, |n| 12 * n),
        ("--format z --table-bits 12", 3, |n| 12 * (n + 15 * (n / 10_000 + 1))),
        ("--format gif", 0, |n| 12 * (n + n / 3838 + 2)),
        ("--format tiff", 0, |n| 12 * (n + n / 3836 + n / 10_000 + 3)),
        ("--coder lz78", 44, |n| 20 * n),
        ("--coder huffman", 44, |n| 8 * 197 + 9 * n),
        ("--coder llrun", 44, |n| 8 * 10 + 49 * n),
        ("--slot-size 100 --lanes 2", 44, |n| 12 * n + 8 * 23 * n.div_ceil(100)),
    ];
    // No pair of neighbours comes twice, so each byte makes a code.
    let no_repeats = (0..30_000_usize).map(|i| (i % 256 * (2 * (i / 256) + 1)) as u8).collect();
    for input in [vec![], vec![0xff], vec![0xff; 500], (0..=255).collect(), noise(30_000, 1), no_repeats] {
        let folder = Folder::with(&input);
        for (flags, header, bits) in rows {
            let written = count(&folder.report(&format!("encode in {flags}")), "bytes_out") - header;
            assert!(written <= bits(input.len() as u64).div_ceil(8), "{flags}: {written} from {} bytes", input.len());
        }
    }
}

#[test]
fn missed_coverage_fails_only_on_request() {
    let folder = Folder::with(EXAMPLE);
    folder.run("check in").exits(0);
    folder.run("check in --require-coverage --junit j.xml").exits(1).says("lzw encoder: a table reset");
    assert!(folder.read_text("j.xml").contains("<failure"));
}
