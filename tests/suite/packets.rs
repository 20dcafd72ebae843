//! `--packet-size`, and the report in a terminal.

use crate::support::*;

#[test]
fn packets_give_the_bytes_and_cycles_of_their_pieces_run_alone() {
    let input = [text(3000, 1), vec![0; 1000], noise(1500, 2)].concat();
    let folder = Folder::with(&input);
    for flags in ["--format gif", "--format tiff --engine hash --stride 4"] {
        let alone = |piece: &[u8]| {
            folder.write("piece", piece);
            let report = folder.report(&format!("encode piece {flags}"));
            (count(&report, "cycles"), count(&report, "bytes_out"), piece.len() as u64)
        };
        let mut pieces: Vec<_> = input.chunks(1000).map(alone).collect();
        pieces.sort();
        let report = folder.report(&format!("encode in --packet-size 1000 {flags}"));
        let packets = &report["packets"];
        assert_eq!(count(&report, "bytes_out"), pieces.iter().map(|piece| piece.1).sum::<u64>());
        assert_eq!(count(packets, "count"), 6);
        let grown = pieces.iter().filter(|(_, compressed, plain)| compressed > plain).count();
        assert!(grown == 2 && packets["grown"] == grown as f64 / 6.0, "{packets}");
        let latencies = ["median_latency", "p99_latency", "worst_latency"].map(|field| count(packets, field));
        assert_eq!(latencies, [pieces[2].0, pieces[5].0, pieces[5].0], "{flags}");
    }
}

#[test]
fn the_99th_percentile_passes_over_one_slow_packet_in_200() {
    let folder = Folder::with([vec![0; 199 * 200], text(200, 1)].concat());
    let packets = &folder.report("encode in --packet-size 200")["packets"];
    assert!(packets["median_latency"] == packets["p99_latency"]);
    assert!(count(packets, "worst_latency") > count(packets, "p99_latency"));
}

#[test]
fn every_coder_takes_packets_in_check_and_sweep() {
    let folder = Folder::with(text(2500, 1));
    for core in CORES {
        let cycles = |flags: &str| count(&folder.report(&format!("check in {core} {flags}"))["cases"][0], "cycles");
        assert_ne!(cycles("--packet-size 1K"), cycles(""), "{core}");
    }
    folder.run("sweep in --engine tree,hash --packet-size 64,1K --html page --csv csv").exits(0);
    for words in
        ["Ratio against packet size", "Packets that grew", "Median latency", "99th percentile latency", "Worst latency"]
    {
        assert!(folder.read_text("page").contains(words), "{words}");
    }
    assert!(folder.read_text("csv").contains("packets_p99_latency"));
    folder.run("encode in --packet-size 0").exits(2).says("at least one byte");
    folder.write("empty", "");
    folder.run("encode empty --packet-size 64").exits(0);
}

#[test]
fn reports_fit_80_columns_and_say_that_the_clock_is_assumed() {
    let folder = Folder::with(text(60_000, 1));
    folder.run("encode in -o packed").exits(0).says("assumed");
    for command in [
        "encode in",
        "decode packed --stride 8 --stall-out 0.5",
        "encode in --engine hash --stride 4 --line-rate --packet-size 100",
        "encode in --coder huffman --slot-size 1K --lanes 8",
        "check in --table-bits 9 --faults 8",
        "sweep in --coder lzw,lz78 --engine tree,hash --stride 1,8 --table-bits 9,10 --stall-in 0,0.5",
    ] {
        let text = folder.run(command).exits(0).text;
        assert!(text.lines().all(|line| line.chars().count() <= 80), "{text}");
    }
}
