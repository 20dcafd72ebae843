//! Time and peak memory of whole commands on 10 MB and on 100 MB. It needs GNU `time`.
//!
//! ```text
//! cargo bench --bench scaling -- [FILE...]
//! ```

mod support;

use support::{LZWSIM, inputs, run};

const ROUNDS: usize = 2;
const SIZES: [usize; 2] = [10_000_000, 100_000_000];
const CODERS: [(&str, &str); 6] = [
    ("LZW, 16 bits", "--table-bits 16"),
    ("LZW, `hash`, 4 lanes", "--engine hash --slot-size 64K --lanes 4"),
    ("LZ78, 16 bits", "--coder lz78 --table-bits 16"),
    ("Huffman", "--coder huffman"),
    ("Huffman, table per slot", "--coder huffman --slot-size 64K --tables per-slot"),
    ("LLRUN", "--coder llrun"),
];

fn main() {
    let (folder, bytes) = (
        tempfile::tempdir().expect("a temporary folder"),
        Vec::from_iter(inputs().into_iter().flat_map(|(_, bytes)| bytes)),
    );
    let folder = folder.path();
    // The larger input is the smaller one ten times, so both are the same mix.
    let small: Vec<u8> = bytes.iter().copied().cycle().take(SIZES[0]).collect();
    // One bit in 64 is kept for LLRUN, which is for sparse input.
    let sparse: Vec<u8> = small.iter().zip((0..8).cycle()).map(|(byte, place)| byte & u8::from(place == 0)).collect();
    println!("| | seconds, 10 MB | 100 MB | ratio | peak MB, 10 MB | 100 MB |\n|---|---|---|---|---|---|");
    for (title, flags) in CODERS {
        for size in SIZES {
            let input = if title == "LLRUN" { &sparse } else { &small };
            std::fs::write(folder.join(format!("{size}.in")), input.repeat(size / SIZES[0])).expect("room for a file");
        }
        for (command, from, to) in [("encode", "in", "lzs"), ("decode", "lzs", "out")] {
            let once = |size: usize| {
                run(
                    folder,
                    "time",
                    &format!("-f %U,%S,%M -o used {LZWSIM} {command} {size}.{from} -o {size}.{to} {flags}"),
                );
                let used = std::fs::read_to_string(folder.join("used")).expect("a report");
                let used: Vec<f64> = used.trim().split(',').map(|number| number.parse().expect("a number")).collect();
                [used[0] + used[1], used[2] * 1024.0 / 1e6]
            };
            // The small input runs ten times for each run of the large one, so that a busy machine slows both alike.
            let mut totals = [[0.0_f64; 2]; 2];
            for _ in 0..ROUNDS {
                for (total, size) in totals.iter_mut().zip(SIZES) {
                    let runs = SIZES[1] / size;
                    for [seconds, peak] in (0..runs).map(|_| once(size)) {
                        *total = [total[0] + seconds / (runs * ROUNDS) as f64, total[1].max(peak)];
                    }
                }
            }
            let [[short, small_peak], [long, large_peak]] = totals;
            println!(
                "| {title}, {command} | {short:.2} | {long:.2} | {:.1} | {small_peak:.1} | {large_peak:.1} |",
                long / short
            );
        }
    }
}
