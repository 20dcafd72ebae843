//! Random settings on random data. Each case is named by its seed.

use crate::support::*;
use lzwsim::Bench;
use rand::Rng;
use rand::seq::IndexedRandom;

/// The flags that decide the file, and how many bits a byte may have.
fn format(random: &mut impl Rng) -> (String, u32) {
    let size = [random.random_range(512..600), random.random_range(512..5000), 1 << random.random_range(9..=16)];
    let (size, slot) = (size[random.random_range(0..3)], random.random_range(1..3000));
    let policy = ["", "--when-full freeze", "--fixed-width"][random.random_range(0..3)];
    let (bits, small) = (random.random_range(1..=8), size.min(4096));
    let flags = match random.random_range(0..11) {
        0 | 1 => format!("--table-size {size} {policy}"),
        2 => format!("--format z --table-bits {}", random.random_range(9..=16)),
        3 => return (format!("--format gif --literal-bits {bits} --table-size {small}"), bits),
        4 => format!("--format tiff --table-size {small}"),
        5 => format!("--format pdf --early-change {}", bits % 2),
        6 => format!("--table-size {small} {policy} --slot-size {slot}"),
        7 => format!("--coder lz78 --table-size {size}"),
        8 => "--coder huffman".to_owned(),
        9 => format!("--coder huffman --slot-size {slot} --tables {}", ["shared", "per-slot"][bits as usize % 2]),
        _ => "--coder llrun".to_owned(),
    };
    (flags, 8)
}

/// Flags that no file may depend on.
fn bench(format: &str, random: &mut impl Rng) -> Bench {
    let [stall_in, stall_out] = [0; 2].map(|_| *[0.0, 0.1, 0.5, 0.9].choose(random).unwrap());
    let (engine, fifo) = (["tree", "wide", "hash"].choose(random).unwrap(), [0, 0, 1, 7].choose(random).unwrap());
    let lanes = if format.contains("slot") { 1 << random.random_range(0..3) } else { 1 };
    let flags = format!(
        "{format} --engine {engine} --fifo-depth {fifo} --lanes {lanes} --stall-in {stall_in} --stall-out {stall_out} --seed {}",
        random.random::<u32>()
    );
    Bench::new(flags.split_whitespace()).unwrap()
}

/// Stretches of text, noise, runs, short cycles and sparse bits.
fn data(random: &mut impl Rng) -> Vec<u8> {
    let stretch = |_| {
        let (most, seed) = (1 << random.random_range(0..15), random.random());
        let len = random.random_range(0..most);
        match random.random_range(0..5) {
            0 => text(len, seed),
            1 => noise(len, seed),
            2 => vec![seed as u8; len],
            3 => noise(2 + seed as usize % 5, seed).into_iter().cycle().take(len).collect(),
            _ => noise(len, seed).into_iter().map(|byte| if byte < 8 { 1 << byte } else { 0 }).collect(),
        }
    };
    (0..4).flat_map(stretch).collect()
}

#[test]
fn any_hardware_writes_the_same_file_and_reads_it_back() {
    for seed in 0..cases("LZWSIM_CASES", 80) {
        let random = &mut random(seed);
        let (format, bits) = format(random);
        let plain: Vec<u8> = data(random).into_iter().map(|byte| byte & (0xff >> (8 - bits))).collect();
        let fail = |failure| -> lzwsim::Run { panic!("seed {seed}, {format}: {failure}") };
        let [one, other] = [bench(&format, random), bench(&format, random)];
        let packed = one.encode(&plain).unwrap_or_else(fail).output;
        assert!(other.encode(&plain).unwrap_or_else(fail).output == packed, "seed {seed}: the files differ");
        assert!(other.decode(&packed).unwrap_or_else(fail).output == plain, "seed {seed}: the bytes differ");
    }
}
