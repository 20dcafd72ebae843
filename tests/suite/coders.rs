//! LZ78, Huffman and LLRUN.

use crate::backends::all_agree;
use crate::support::*;
use rand::Rng;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub const FORMS: [&str; 6] = [
    "--coder lz78 --table-bits 9",
    "--coder huffman",
    "--coder huffman --slot-size 500 --tables shared --lanes 2",
    "--coder huffman --slot-size 333 --tables per-slot --lanes 2",
    "--coder llrun",
    "--table-bits 9 --slot-size 701 --lanes 2 --engine hash",
];
const STALLS: &str = "--stall-in 0.3 --stall-out 0.5";

/// The codes and the payload bits, on which the encoder and the decoder must agree.
fn codes(input: &[u8], flags: &str) -> (String, u64) {
    let folder = Folder::with(input);
    let [encoded, decoded] = folder.round_trip(flags, "--codes codes");
    let read = folder.read_text("codes");
    folder.run(&format!("encode in --codes codes {flags}")).exits(0);
    assert_eq!((&read, &encoded["payload_bits"]), (&folder.read_text("codes"), &decoded["payload_bits"]));
    (read.trim().replace('\n', " "), count(&encoded, "payload_bits"))
}

fn rate(report: &serde_json::Value) -> f64 {
    report["cycles_per_byte"].as_f64().unwrap()
}

fn bitmap(len: usize, density: f64) -> Vec<u8> {
    let mut random = random(1);
    (0..len).map(|_| (0..8).fold(0, |octet, _| octet << 1 | u8::from(random.random_bool(density)))).collect()
}

/// The bits of an optimal prefix code: the sum of all merged weights.
fn optimum(input: &[u8]) -> u64 {
    let mut counts = [0_u64; 256];
    input.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let (mut heap, mut bits): (BinaryHeap<_>, _) =
        (counts.into_iter().filter(|&count| count > 0).map(Reverse).collect(), 0);
    while let (Some(Reverse(a)), Some(Reverse(b))) = (heap.pop(), heap.pop()) {
        bits += a + b;
        heap.push(Reverse(a + b));
    }
    bits
}

#[test]
fn lz78_examples() {
    for engine in ["tree", "wide", "hash"] {
        let flags = format!("--coder lz78 --engine {engine}");
        assert_eq!(codes(b"AABABCAABBAC", &flags), ("0,65 1,66 2,67 1,65 0,66 5,65 0,67".to_owned(), 7 * 8 + 14));
        assert_eq!(codes(b"ABRACADABRA", &flags).0, "0,65 0,66 0,82 1,67 1,68 1,66 3,65");
        assert_eq!(codes(b"ABAB", &flags).0, "0,65 0,66 1,66");
        assert_eq!(codes(b"ABA", &flags).0, "0,65 0,66 0,65");
    }
    let folder = Folder::with(vec![b'x'; 1_000_000]);
    let [report, _] = folder.round_trip("--coder lz78 --table-bits 20", "--table table");
    assert_eq!(format!("{:.3}", report["ratio"].as_f64().unwrap()), "0.003");
    assert!(folder.read_text("table").starts_with("code,prefix,symbol,left,right\n0,,,,\n1,0,120,,\n2,1,120,,\n"));
}

#[test]
fn llrun_examples() {
    assert_eq!(codes(&[0x40, 0x01, 0x10], "--coder llrun").0, "2 16 4");
    assert_eq!(codes(&[0x80; 4], "--coder llrun"), ("1 1 1 1".to_owned(), 4));
    assert_eq!(codes(&[0x80, 0x40, 0x20, 0x10, 8, 4, 2, 1], "--coder llrun"), ("1 10 3 12 5 14 7 16".to_owned(), 32));
    Folder::with([0x80; 4]).run("encode in --coder llrun").says("4 bits, ratio 0.125");
}

#[test]
fn llrun_round_trips_bitmaps_of_any_density() {
    for density in [0.0001, 0.001, 0.01, 0.1, 0.5] {
        let folder = Folder::with(bitmap(200_000, density));
        let [encoded, _] = folder.round_trip("--coder llrun", "");
        assert!(density != 0.01 || rate(&encoded) <= 2.5);
        folder.round_trip("--coder llrun", STALLS);
    }
}

#[test]
fn huffman_is_optimal_until_a_code_would_pass_24_bits() {
    let fibonacci = |symbols: u8| {
        let counts = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
        (0..symbols).zip(counts).flat_map(|(symbol, (count, _))| vec![symbol; count]).collect::<Vec<u8>>()
    };
    let bits = |input: &[u8]| count(&Folder::with(input).round_trip("--coder huffman", "")[0], "payload_bits");
    for input in [text(50_000, 1), noise(9000, 2), b"ab".to_vec(), fibonacci(25)] {
        assert_eq!(bits(&input), optimum(&input));
    }
    let deep = fibonacci(31);
    assert!((optimum(&deep) + 1..optimum(&deep) * 1001 / 1000).contains(&bits(&deep)));
}

#[test]
fn empty_input_and_one_repeated_byte_round_trip() {
    for flags in FORMS {
        for input in [vec![], vec![0], vec![0; 3000], vec![0xa5; 3000]] {
            Folder::with(input).round_trip(flags, "");
        }
    }
    let [report, _] =
        Folder::with(vec![7; 1 << 16]).round_trip("--coder huffman --slot-size 64K --tables per-slot", "");
    assert_eq!(count(&report, "bytes_out"), 44 + 16 + 8);
}

#[test]
fn the_built_in_stimulus_passes_on_eight_lanes() {
    Folder::new().run("check --coder huffman --lanes 8 --slot-size 100 --case chosen").exits(0);
}

#[test]
fn every_back_end_agrees() {
    for flags in FORMS {
        // rust-hdl's own simulator is by far the slowest, and the kernel's tests hold every coder against it.
        all_agree(&text(300, 1), flags, &["icarus", "rust-hdl"][..1 + usize::from(flags == FORMS[0])]);
    }
    // Their C++ is slow to compile, so LLRUN stands for Huffman, whose blocks it has, and one form on lanes for all.
    for flags in [FORMS[0], FORMS[4], FORMS[5]] {
        all_agree(&[text(9000, 2), noise(3000, 3), vec![0; 2000]].concat(), flags, &["verilator"]);
    }
}

#[test]
fn export_waves_and_injection_work_for_each() {
    for flags in FORMS {
        crate::export::lints_and_passes(flags);
        let folder = Folder::with(text(1500, 1));
        folder.run(&format!("encode in -o packed {flags} --vcd e.vcd")).exits(0);
        folder.run("decode packed --vcd d.vcd").exits(0);
        assert!(
            crate::waves::check_view(&folder, "e.gtkw", "e.vcd") > 25
                && crate::waves::check_view(&folder, "d.gtkw", "d.vcd") > 20
        );
        assert!(
            (0..40).any(|seed| folder.run(&format!("encode in {flags} --inject random --seed {seed}")).status == 1)
        );
    }
}

/// LLRUN's encoder has the blocks that Huffman's has, and is smaller.
#[test]
fn a_two_pass_encoder_is_synthesized() {
    let report = Folder::new().report("synth --family xc7 --coder llrun --direction encode");
    assert!(count(&report["encoder"], "luts") > 200 && report["decoder"].is_null());
}

#[test]
fn bad_streams_are_named_with_their_cause() {
    for (flags, at, byte, cause) in [
        ("--coder lz78", 44 + 2, 0xff, "index 3 at bit 17 is out of range"),
        ("--coder huffman", 44 + 5, 0x84, "impossible code table"),
        ("--coder llrun", 44 + 8, 0xff, "impossible code table"),
        ("--coder llrun", 44 + 3, 0x01, "index of octets"),
    ] {
        let folder = Folder::with(text(600, 1));
        folder.run(&format!("encode in -o packed {flags}")).exits(0);
        let mut bytes = folder.read("packed");
        bytes[at] = byte;
        folder.write("packed", bytes);
        folder.run("decode packed").exits(3).says(cause);
    }
}

#[test]
fn one_sweep_compares_all_four() {
    let folder = Folder::with(text(9000, 1));
    folder.run("sweep in --coder lzw,lz78,huffman,llrun --engine tree,hash --slot-size 1K,4K --lanes 1,2 --json rows --html page").exits(0);
    // LZW: 2 engines x 2 sizes x 2 lanes. LZ78: 2 engines. Huffman: 2 sizes x 2 lanes. LLRUN: 1.
    assert_eq!(folder.read_text("rows").lines().count(), 8 + 2 + 4 + 1);
    let page = folder.read_text("page");
    assert!(
        ["Ratio of each design", "Ratio against slot size", "cycles a byte against lanes"]
            .iter()
            .all(|title| page.contains(title))
    );
}

#[test]
#[ignore = "needs LZWSIM_DATA"]
fn the_corpus_round_trips_in_every_coder() {
    for file in canterbury() {
        let folder = Folder::with(&file);
        for flags in [
            "--coder lz78",
            "--coder llrun",
            "--coder huffman --slot-size 64K --tables per-slot",
            "--coder huffman --slot-size 64K",
        ] {
            folder.round_trip(flags, STALLS);
        }
        assert_eq!(count(&folder.round_trip("--coder huffman", STALLS)[0], "payload_bits"), optimum(&file));
    }
}

#[test]
#[ignore = "needs LZWSIM_DATA"]
fn the_corpus_meets_its_sizes_and_rates() {
    let folder = Folder::with(canterbury().concat());
    let [linear, shared, per_slot] =
        ["", "--slot-size 64K --tables shared", "--slot-size 64K --tables per-slot"].map(|form| {
            let [encoded, decoded] = folder.round_trip(&format!("--coder huffman {form}"), "");
            println!("huffman {form}: {} bytes, {} and {}", encoded["bytes_out"], rate(&encoded), rate(&decoded));
            assert!(rate(&encoded) <= 2.1 && rate(&decoded) <= 1.1);
            count(&encoded, "bytes_out")
        });
    assert!(shared * 1000 < linear * 1005 && per_slot < linear.min(shared));
    assert!(folder.round_trip("--coder lz78 --engine hash", "").iter().all(|report| rate(report) <= 1.1));
    let [book, _] = Folder::with(std::fs::read(public_data("books/quijote.txt")).unwrap())
        .round_trip("--coder lz78 --table-bits 20", "");
    assert!(book["ratio"].as_f64().unwrap() <= 0.46);
}
