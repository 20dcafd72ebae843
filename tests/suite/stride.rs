//! More than a byte a clock, and the line rate: the same streams, sooner.

use crate::backends::{DIALECTS, all_agree};
use crate::support::*;
use lzwsim_golden::{Layout, Restart};

fn mixed() -> Vec<u8> {
    [text(70_000, 1), noise(25_000, 2), vec![0; 30_000], text(20_000, 3)].concat()
}

fn rate(report: &serde_json::Value) -> f64 {
    report["cycles_per_byte"].as_f64().unwrap()
}

pub fn worst_case(stride: u32) -> Vec<u8> {
    Layout::Strided { stride, is_line_rate: false }.worst_case(Restart::Symbol, 12)
}

/// The plain cores are held against ncompress, libtiff and giflib elsewhere.
#[test]
fn every_stride_gives_the_plain_cores_bytes_codes_and_table() {
    let folder = Folder::with(mixed());
    for format in DIALECTS.into_iter().chain(["--table-bits 16", "--table-bits 20"]) {
        let run = |stride: u32| {
            ["encode in -o packed", "decode packed -o out"].map(|command| {
                let flags = format!("{format} --engine hash --stride {stride} --stall-in 0.3 --stall-out 0.5");
                folder.run(&format!("{command} {flags} --table table --codes codes")).exits(0);
                ["table", "codes", command.rsplit(' ').next().unwrap()].map(|name| folder.read(name))
            })
        };
        let plain = run(1);
        assert!([2, 4, 8].into_iter().all(|stride| run(stride) == plain), "{format}");
    }
}

#[test]
fn they_run_on_every_back_end_and_export_cleanly() {
    all_agree(&text(300, 1), "--engine hash --stride 8 --format tiff --table-bits 9", &["rust-hdl", "icarus"]);
    all_agree(b"", "--engine hash --stride 2", &["icarus"]);
    all_agree(&mixed(), "--engine hash --stride 8 --format z --table-bits 12", &["verilator"]);
    crate::export::lints_and_passes("--engine hash --stride 8 --table-bits 9");
    crate::export::lints_and_passes("--engine hash --stride 2 --line-rate --format gif --fixed-dialect --user-bits 3");
    let folder = Folder::with(EXAMPLE);
    for command in ["encode in -o packed", "decode packed"] {
        folder.run(&format!("{command} --engine hash --stride 4 --vcd w.vcd")).exits(0);
        assert!(crate::waves::check_view(&folder, "w.gtkw", "w.vcd") > 25);
    }
}

#[test]
fn random_bytes_take_at_most_a_clock_and_a_long_run_a_clock_a_stride() {
    for stride in [2, 4, 8] {
        let bench = format!("--engine hash --stride {stride}");
        assert!(Folder::with(noise(300_000, 1)).round_trip("", &bench).iter().all(|report| rate(report) <= 1.02));
        for report in Folder::with(vec![0; 1 << 20]).round_trip("", &bench) {
            assert!(rate(&report) * count(&report, "stride") as f64 <= 1.01, "{report}");
        }
    }
}

/// With 1-bit symbols the strings grow to nearly half the ring, and so must wait for room in it.
#[test]
fn the_longest_strings_pass_whole_and_cut_by_a_limit() {
    let folder = Folder::with(vec![0; 400_000]);
    let flags = "--format gif --literal-bits 1 --table-bits 9";
    folder.run(&format!("check in --stride 8 {flags}")).exits(0);
    let stream =
        Folder::with(vec![0; 4093 * 2047]).run("encode in -o - --format gif --literal-bits 1 --engine hash --stride 4");
    folder.write("cut.gif", crate::containers::gif(1, &[(4092, 2047, &stream.exits(0).stdout)]));
    assert!(folder.run("decode cut.gif -o - --stride 8").exits(0).stdout == vec![0; 4092 * 2047]);
}

#[test]
fn at_line_rate_the_worst_case_loses_no_clock_and_others_still_read_it() {
    for stride in [1, 2, 4] {
        let (folder, flags) = (Folder::with(worst_case(stride).repeat(4)), format!("--engine hash --stride {stride}"));
        let exact = folder.report(&format!("encode in {flags}"));
        assert!(rate(&exact) > 5.0 && count(&exact, "dropped_entries") == 0, "{exact}");
        for (format, reader) in
            [("z --table-bits 12", "gzip -d < packed"), ("tiff", "$LZWSIM decode packed --format tiff -o -")]
        {
            let report = folder.report(&format!("encode in -o packed {flags} --line-rate --format {format}"));
            assert!(count(&report, "cycles") as f64 <= 1.02 * count(&report, "bytes_in") as f64 + 20.0, "{report}");
            folder.shell(&format!("{reader} | cmp - in")).exits(0);
        }
        folder.run(&format!("encode in {flags} --line-rate")).exits(0).says("entries took a code and were not stored");
    }
}

#[test]
fn at_line_rate_the_stream_is_the_exact_one_until_an_entry_is_dropped() {
    let folder = Folder::with(text(3000, 1));
    let report = folder.report("encode in -o packed --engine hash --stride 4 --line-rate");
    assert_eq!(count(&report, "dropped_entries"), 0);
    assert!(folder.run("encode in -o -").stdout == folder.read("packed"));
}

#[test]
fn each_command_refuses_a_stride_that_no_core_gets_and_says_what_each_got() {
    let folder = Folder::with(EXAMPLE);
    for (command, words) in [
        ("encode in --stride 2", "--stride needs `--engine hash`"),
        ("encode in --stride 3 --engine hash", "1, 2, 4 or 8"),
        ("encode in --stride 2 --engine hash --slot-size 64 --table-bits 17", "a table of up to 16 bits"),
        ("verilog -o . --stride 2 --coder huffman", "--stride needs LZW"),
        ("check in --line-rate", "--line-rate needs `--engine hash`"),
    ] {
        folder.run(command).exits(2).says(words);
    }
    folder.run("check in --stride 4").exits(0).says("the encoder has stride 1, and the decoder stride 4");
    folder
        .run("verilog -o . --stride 8 --engine hash")
        .exits(0)
        .says("the encoder has stride 4, and the decoder stride 8");
    assert!(folder.read_text("lzw_encoder.v").contains("[31:0] s_axis_tdata"));
    assert!(folder.read_text("lzw_decoder.v").contains("[63:0] m_axis_tdata"));
    let datasheet = folder.read_text("lzw.md");
    assert!(datasheet.contains("| a step of a stride encoder") && !datasheet.contains("| a look-up of a one-byte"));
    folder.run("sweep in --engine tree,hash --stride 1,8 --line-rate=false,true --csv points.csv").exits(0);
    let table = folder.read_text("points.csv");
    assert!(
        table.lines().count() == 1 + 6 && table.contains(",8,true,,,,,4,") && table.contains(",8,false,,,,,1,"),
        "{table}"
    );
}

#[test]
#[ignore = "needs LZWSIM_DATA"]
fn the_corpus_is_within_each_strides_budget() {
    let folder = Folder::with(canterbury().concat());
    for (stride, budgets) in [(1, [1.02, 1.02]), (2, [0.58, 0.58]), (4, [0.365, 0.365]), (8, [0.365, 0.29])] {
        let flags = format!("--engine hash --stride {stride}");
        let reports = folder.round_trip("", &flags);
        assert!(reports.iter().zip(budgets).all(|(report, budget)| rate(report) <= budget), "{reports:?}");
        let at_line_rate = count(&folder.report(&format!("encode in {flags} --line-rate")), "bytes_out");
        assert!(1000 * at_line_rate <= 1001 * count(&reports[0], "bytes_out"), "{stride}: {at_line_rate}");
    }
}

#[test]
#[ignore = "needs LZWSIM_DATA"]
fn line_rate_costs_the_files_of_the_corpus_at_most_a_thousandth() {
    let folder = Folder::new();
    canterbury().iter().enumerate().for_each(|(index, bytes)| folder.write(&format!("corpus/{index}"), bytes));
    for (stride, format) in
        [1, 2, 4].into_iter().flat_map(|stride| ["native", "z", "tiff"].map(|format| (stride, format)))
    {
        let size = |flag: &str, index: usize| {
            let flags = format!("--engine hash --stride {stride} --format {format} --table-bits 12 --no-check {flag}");
            count(&folder.report(&format!("encode corpus/{index} {flags}")), "bytes_out")
        };
        let [exact, dropping] = ["", "--line-rate"].map(|flag| (0..8).map(|index| size(flag, index)).sum::<u64>());
        assert!(1000 * dropping <= 1001 * exact, "stride {stride}, {format}: {dropping} against {exact}");
    }
}
