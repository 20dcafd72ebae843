//! The native dialect and its file.

use crate::support::*;

const STALLS: &str = "--stall-in 0.4 --stall-out 0.6 --seed 9";

#[test]
fn the_worked_example_gives_its_codes_and_links() {
    let rows = [
        "97,,97,262,256",
        "98,,98,257,",
        "99,,99,259,",
        "256,97,98,,258",
        "257,98,97,,260",
        "258,256,99,,",
        "259,99,98,,",
        "260,257,98,261,",
        "261,260,97,,",
        "262,97,97,263,",
        "263,262,97,264,",
        "264,263,97,265,",
        "265,264,97,,",
    ];
    let codes: String = EXAMPLE_CODES.map(|code| format!("{code}\n")).concat();
    for backend in ["compiled", "rust-hdl"] {
        let folder = Folder::with(EXAMPLE);
        folder.report(&format!("encode in -o packed --codes codes --table table --backend {backend}"));
        assert_eq!(folder.read_text("codes"), codes);
        let table = folder.read_text("table");
        let is_bare_root = |line: &&str| line.ends_with(",,") && line.split(',').nth(1) == Some("");
        assert_eq!(table.lines().skip(1).filter(|line| !is_bare_root(line)).collect::<Vec<_>>(), rows);
        assert!(table.starts_with("code,prefix,symbol,left,right\n0,,0,,\n"));

        folder.report(&format!("decode packed --codes codes --table table --backend {backend}"));
        assert_eq!(folder.read_text("codes"), codes);
        assert!(folder.read_text("table").ends_with("264,263,97,,\n265,264,97,,\n"));
    }
}

#[test]
fn empty_and_one_byte_files_round_trip() {
    for input in [&b""[..], b"x"] {
        let [encoded, _] = Folder::with(input).round_trip("", "");
        assert_eq!(count(&encoded, "payload_bits"), 9 * input.len() as u64);
    }
}

#[test]
fn every_size_and_policy_round_trips_with_the_same_bytes_under_stalls() {
    let folder = Folder::with([text(30_000, 1), noise(3000, 2), vec![0; 5000]].concat());
    for size in [512, 513, 1000, 1024, 4096, 70_000, 1 << 20] {
        for policy in ["", "--when-full freeze", "--fixed-width"] {
            let format = format!("--table-size {size} {policy}");
            let [calm, _] = folder.round_trip(&format, "");
            let packed = folder.read("packed");
            let [stalled, _] = folder.round_trip(&format, STALLS);
            assert!(folder.read("packed") == packed, "{format}");
            assert!(count(&stalled, "cycles") > count(&calm, "cycles"));
        }
    }
}

/// The rule for widths, stated apart from both the model and the RTL.
#[test]
fn code_widths_follow_their_count_since_a_reset() {
    let folder = Folder::with(noise(5000, 3));
    for (flags, period, widest, fixed) in [
        ("--table-size 1100", 1100 - 256, 11, false),
        ("--table-bits 10 --when-full freeze", u64::MAX, 10, false),
        ("--fixed-width", 4096 - 256, 12, true),
    ] {
        let report = folder.report(&format!("encode in --codes codes {flags}"));
        let codes = folder.read_text("codes").lines().count() as u64;
        let width = |j: u64| if fixed { widest } else { u64::from((255 + j % period).ilog2() + 1).clamp(9, widest) };
        assert_eq!(count(&report, "payload_bits"), (0..codes).map(width).sum::<u64>(), "{flags}");
    }
}

#[test]
fn the_report_adds_up() {
    let folder = Folder::with(text(20_000, 4));
    let [encoded, decoded] = folder.round_trip("", "--stall-in 0.2 --stall-out 0.95 --clock-mhz 50");
    let size = folder.read("packed").len() as u64;
    assert_eq!([count(&encoded, "bytes_out"), count(&decoded, "bytes_in")], [size; 2]);
    assert_eq!(count(&encoded, "payload_bits").div_ceil(8) + 44, size);
    assert_eq!(encoded["payload_bits"], decoded["payload_bits"]);
    for report in [&encoded, &decoded] {
        let (cycles, breakdown) = (count(report, "cycles"), report["cycle_breakdown"].as_object().unwrap());
        assert_eq!(breakdown.values().map(|part| part.as_u64().unwrap()).sum::<u64>(), cycles);
        assert!(count(&report["cycle_breakdown"], "waiting_on_output") > 0);
        assert!((report["cycles_per_byte"].as_f64().unwrap() - cycles as f64 / 20_000.0).abs() < 1e-9);
        assert!((report["mb_per_second"].as_f64().unwrap() - 50.0 * 20_000.0 / cycles as f64).abs() < 1e-9);
    }
    let depths = encoded["search_depth_histogram"].as_array().unwrap().iter().map(|count| count.as_u64().unwrap());
    assert_eq!(depths.clone().sum::<u64>(), 19_999);
    assert_eq!((0..).zip(depths).map(|(depth, count)| depth * count).sum::<u64>(), count(&encoded, "ram_reads"));
}

#[test]
fn rust_hdl_takes_the_same_cycles_and_draws_the_same_waves() {
    let folder = Folder::with(text(1500, 5));
    let results = ["compiled", "rust-hdl"].map(|backend| {
        let reports = folder.round_trip("--table-bits 9", &format!("{STALLS} --backend {backend} --vcd w.vcd"));
        (reports.map(|report| (report["cycle_breakdown"].clone(), report["ram_reads"].clone())), folder.read("w.vcd"))
    });
    assert!(results[0] == results[1]);
}

#[test]
fn pipes_work_both_ways() {
    Folder::with(text(100_000, 6)).shell("$LZWSIM encode - -o - < in | $LZWSIM decode - -o - | cmp - in").exits(0);
}

#[test]
fn files_of_each_format_version_still_open() {
    let folder = Folder::new();
    let fixtures: Vec<_> =
        project_file("tests/fixtures").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    let expected = std::fs::read(project_file("tests/fixtures/original.txt")).unwrap();
    assert!(fixtures.len() > 1);
    for fixture in fixtures.iter().filter(|path| path.extension().is_some_and(|extension| extension == "lzs")) {
        std::fs::copy(fixture, folder.path("old")).unwrap();
        assert!(folder.run("decode old -o -").exits(0).stdout == expected, "{}", fixture.display());
    }
}

#[test]
#[ignore = "needs LZWSIM_DATA"]
fn the_corpus_round_trips_within_its_cycle_budget() {
    let (mut bytes, mut cycles) = (0, [0; 2]);
    for file in canterbury() {
        let folder = Folder::with(&file);
        for bits in [9, 12, 16, 20] {
            let reports = folder.round_trip(&format!("--table-bits {bits}"), "");
            let packed = folder.read("packed");
            folder.round_trip(&format!("--table-bits {bits}"), STALLS);
            assert!(folder.read("packed") == packed);
            if bits == 12 {
                bytes += file.len() as u64;
                cycles = [0, 1].map(|core| cycles[core] + count(&reports[core], "cycles"));
            }
        }
    }
    assert!(cycles[0] * 100 <= bytes * 350 && cycles[1] * 100 <= bytes * 105, "{cycles:?} for {bytes} bytes");
}
