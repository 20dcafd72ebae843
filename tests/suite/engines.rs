//! The three search engines: the same bytes, at their own speeds.

use crate::backends::{DIALECTS, all_agree};
use crate::support::*;
use lzwsim_golden::{Layout, Restart};

fn cycles_per_byte(input: &[u8], flags: &str) -> f64 {
    Folder::with(input).report(&format!("encode in {flags}"))["cycles_per_byte"].as_f64().unwrap()
}

#[test]
fn all_give_the_same_bytes_and_table_in_every_dialect() {
    let folder = Folder::with([text(70_000, 1), noise(20_000, 2), vec![0; 9000], text(900, 3)].concat());
    for format in DIALECTS.into_iter().chain(["--table-bits 16", "--table-bits 20"]) {
        let run = |engine: &str| {
            folder
                .run(&format!(
                    "encode in -o out --table table {format} --engine {engine} --stall-in 0.1 --stall-out 0.8"
                ))
                .exits(0);
            let entries: Vec<String> =
                folder.read_text("table").lines().map(|line| line.split(',').take(3).collect()).collect();
            (folder.read("out"), entries)
        };
        let tree = run("tree");
        assert!(run("wide") == tree && run("hash") == tree, "{format}");
    }
}

#[test]
fn each_runs_on_every_back_end() {
    for engine in ["wide", "hash"] {
        all_agree(&text(400, 1), &format!("--engine {engine}"), &["icarus"]);
        all_agree(EXAMPLE, &format!("--engine {engine} --table-bits 9"), &["rust-hdl"]);
        for format in [DIALECTS[2], DIALECTS[5]] {
            all_agree(
                &[text(60_000, 2), noise(30_000, 3)].concat(),
                &format!("{format} --engine {engine}"),
                &["verilator"],
            );
        }
        crate::export::lints_and_passes(&format!("--engine {engine} --table-bits 9 --fifo-depth 5"));
        let folder = Folder::with(EXAMPLE);
        folder.run(&format!("encode in --engine {engine} --vcd w.vcd")).exits(0);
        assert!(crate::waves::check_view(&folder, "w.gtkw", "w.vcd") > 30);
    }
}

#[test]
fn hash_keeps_its_rate_on_noise_and_on_zeros() {
    for bits in [12, 16] {
        for input in [noise(1 << 20, 1), vec![0; 1 << 20]] {
            assert!(cycles_per_byte(&input, &format!("--engine hash --table-bits {bits}")) <= 1.05);
        }
    }
}

/// The frames of a GIF are packets back to back, which `check` encodes again.
#[test]
fn hash_keeps_its_rate_on_packets_of_256_bytes() {
    let frame = |pixels: Vec<u8>| Folder::with(pixels).run("encode in -o - --format gif").exits(0).stdout;
    let frames = [frame(text(256, 1)), frame(noise(256, 2))];
    // More packets than there are epochs, so the sweep of the tags counts too.
    let frames: Vec<_> = frames.iter().cycle().take(5000).map(|stream| (16, 16, &stream[..])).collect();
    let report = Folder::with(crate::containers::gif(8, &frames)).report("check in --engine hash");
    let rate = report["cases"][0]["encoder_cycles_per_byte"].as_f64().unwrap();
    println!("{rate} cycles a byte");
    assert!(rate <= 1.1);
}

#[test]
fn each_worst_case_is_slow_and_still_exact() {
    for (engine, layout, at_least) in
        [("tree", Layout::Tree, 50.0), ("wide", Layout::Wide, 2.5), ("hash", Layout::Hash, 20.0)]
    {
        let folder = Folder::with(layout.worst_case(Restart::Symbol, 12).repeat(3));
        let [report, _] = folder.round_trip(&format!("--engine {engine}"), "");
        assert!(report["cycles_per_byte"].as_f64().unwrap() > at_least, "{engine}: {}", report["cycles_per_byte"]);
        assert!(folder.run("encode in -o -").stdout == folder.read("packed"));
    }
}

#[test]
fn a_deeper_fifo_rides_out_a_busy_sink() {
    let bursts = (0..40).flat_map(|seed| [noise(200, seed), vec![0; 2000]].concat()).collect::<Vec<_>>();
    let rates = [0, 1, 16, 256]
        .map(|depth| cycles_per_byte(&bursts, &format!("--engine hash --stall-out 0.9 --fifo-depth {depth}")));
    assert!(rates.is_sorted_by(|a, b| a > b) && rates[3] < 1.02, "{rates:?}");
}

#[test]
fn hash_delivers_sixty_megabytes_a_second_on_ecp5() {
    let report = Folder::with(text(100_000, 1)).report("synth in --engine hash --direction encode");
    assert!(report["encoder"]["mb_per_second"].as_f64().unwrap() >= 60.0, "{report}");
    assert_eq!(count(&report["encoder"], "block_rams"), 18);
}

#[test]
#[ignore = "needs LZWSIM_DATA"]
fn the_corpus_is_within_each_engines_budget() {
    let files = canterbury();
    let bytes: usize = files.iter().map(Vec::len).sum();
    for (engine, budget) in [("wide", 1.4), ("hash", 1.02)] {
        for bits in [12, 16] {
            let cycles: f64 = files
                .iter()
                .map(|file| {
                    cycles_per_byte(file, &format!("--engine {engine} --table-bits {bits}")) * file.len() as f64
                })
                .sum();
            assert!(cycles / bytes as f64 <= budget, "{engine} at {bits} bits: {}", cycles / bytes as f64);
        }
    }
}

#[test]
fn a_flag_that_changes_nothing_draws_a_note() {
    let folder = Folder::with(EXAMPLE);
    let idle = [
        ("encode in --coder huffman --engine hash", "--engine has no effect on this encoder"),
        ("encode in --coder lz78 --no-adaptive-clear -o packed", "--no-adaptive-clear has no effect"),
        ("decode packed --fifo-depth 4", "--fifo-depth has no effect on this decoder"),
        ("decode packed --lanes 2", "--lanes has no effect"),
        ("verilog -o v --coder llrun --engine wide", "--engine has no effect on these cores"),
        ("check in --slot-size 8 --no-adaptive-clear", "--no-adaptive-clear has no effect"),
    ];
    idle.into_iter().for_each(|(command, note)| drop(folder.run(command).exits(0).says(note)));
    assert!(!folder.run("check in --engine hash --fifo-depth 4 --stride 8").exits(0).text.contains("no effect"));
}
