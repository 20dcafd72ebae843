//! Lanes with a stride, of one .Z, and of whole packets.

use crate::links::records;
use crate::support::*;

const FOUR: &str = "--engine hash --stride 2 --lanes 4";
const STALLS: &str = "--stall-in 0.3 --stall-out 0.5";

/// No pair of neighbours comes twice, so each byte is one code.
fn without_repeats(len: usize) -> Vec<u8> {
    (0..len).map(|at| (at * (2 * (at / 256) + 1)) as u8).collect()
}

/// A grey picture with slopes and grain, as a photograph has.
fn photograph() -> Vec<u8> {
    let pixel = |(at, grain): (usize, u8)| ((at % 512 + at / 512) / 6) as u8 + grain % 6;
    [b"P5 512 768 255\n".to_vec(), noise(512 * 768, 1).into_iter().enumerate().map(pixel).collect()].concat()
}

#[test]
fn gzip_and_ncompress_read_a_z_whose_slots_end_on_both_sides_of_each_width_step() {
    let folder = Folder::new();
    for (bits, steps) in [(9, &[1, 8, 256][..]), (12, &[256, 768, 1792, 3840])] {
        for size in steps.iter().flat_map(|&step| step.max(2) - 1..step + 3) {
            folder.write("in", [without_repeats(size).repeat(5), text(size / 2, 1)].concat());
            let hardware = if size % 2 == 0 { FOUR } else { "--lanes 2" };
            folder.round_trip(&format!("--format z --table-bits {bits} --slot-size {size} {hardware}"), "");
            folder.shell("gzip -dc < packed | cmp - in && compress -dc < packed | cmp - in").exits(0);
        }
    }
}

#[test]
fn four_lanes_of_stride_2_write_a_z_at_six_bytes_a_clock_and_say_what_it_costs() {
    let folder = Folder::with(text(1_000_000, 1));
    let [alone, tiff] = ["z --table-bits 12", "tiff"]
        .map(|format| folder.report(&format!("encode in --engine hash --format {format}")));
    let command = "encode in --format z --table-bits 12 --slot-size 8K";
    let report = folder.report(&format!("{command} {FOUR} -o four"));
    assert!(report["cycles_per_byte"].as_f64().unwrap() <= 0.17 && report["one_core_bytes"] == alone["bytes_out"]);
    assert!(100 * count(&report, "bytes_out") <= 110 * count(&tiff, "bytes_out"), "{report}");
    for lane in 0..4 {
        let shares = ["lane_busy", "lane_waiting_on_input", "lane_waiting_on_output"]
            .map(|it| report[it][lane].as_f64().unwrap());
        assert!(shares[0] > 0.9 && (shares.iter().sum::<f64>() - 1.0).abs() < 1e-9, "{shares:?}");
    }
    folder.run(&format!("{command} --engine wide {STALLS} -o one")).exits(0).says("than one core's");
    assert!(folder.read("one") == folder.read("four"));
    folder.run("decode four --lanes 4").exits(0).says("no index");
}

#[test]
fn a_tiff_from_four_lanes_is_that_of_one_core_and_comes_at_least_3_6_times_as_fast() {
    let folder = Folder::with(photograph());
    let cycles = |command: &str| count(&folder.report(command), "cycles");
    let encode = |lanes| {
        cycles(&format!("encode in --image --format tiff --engine hash --stride 2 --lanes {lanes} -o {lanes}.tif"))
    };
    let decode = |lanes| cycles(&format!("decode 4.tif --stride 2 --lanes {lanes} -o {lanes}.raw"));
    for [one, four] in [[1, 4].map(encode), [1, 4].map(decode)] {
        assert!(10 * one >= 36 * four, "{one} against {four}");
    }
    assert!(folder.read("1.tif") == folder.read("4.tif") && folder.read("in").ends_with(&folder.read("4.raw")));
    folder.shell("tiffcp -c none 4.tif plain.tif && tiffcmp 4.tif plain.tif").exits(0);
    for command in ["encode in --image --format tiff", "decode 4.tif"] {
        assert!(!folder.run(&format!("{command} --lanes 2")).exits(0).text.contains("no effect"));
        folder
            .run(&format!("{command} --lanes 4 --slot-size 4K -o out"))
            .exits(2)
            .says("8192 bytes")
            .says("--slot-size");
    }
    assert!(!folder.path("out").exists());
}

#[test]
fn uneven_packets_of_any_dialect_come_back_in_order_with_the_bytes_of_one_core() {
    let packet =
        |seed: u64| [text(3000, seed), vec![], noise(700, seed), vec![1], vec![0; 4096]][seed as usize % 5].clone();
    let folder = Folder::with(records((0..43).map(packet)));
    for (format, hardware) in [
        ("native", "--lanes 8"),
        ("z --table-bits 10", "--lanes 2 --engine hash --stride 8"),
        ("gif", "--lanes 4 --engine wide --fifo-depth 4"),
        ("pdf", "--lanes 4 --engine hash --stride 2 --line-rate"),
    ] {
        folder.run(&format!("encode in --packets u32le --format {format} -o alone")).exits(0);
        let reports = folder.round_trip(&format!("--packets u32le --format {format}"), &format!("{hardware} {STALLS}"));
        assert!(
            folder.read("packed") == folder.read("alone") && reports.iter().all(|it| count(it, "lanes") > 1),
            "{format}"
        );
    }
}

#[test]
fn records_do_not_depend_on_the_stride_of_their_lanes() {
    let folder = Folder::with([text(30_000, 1), noise(9000, 1), vec![0; 20_000]].concat());
    let [_, slow] = folder.round_trip("--slot-size 999", "--lanes 2");
    let expected = folder.read("packed");
    for bench in ["--stride 2", "--stride 4", "--stride 8", &format!("--stride 4 {STALLS}")] {
        let [_, fast] = folder.round_trip("--slot-size 999", &format!("--engine hash --lanes 2 {bench}"));
        assert!(folder.read("packed") == expected && count(&fast, "cycles") < count(&slow, "cycles"), "{bench}");
    }
}

#[test]
fn where_lanes_cannot_help_the_reason_is_given() {
    let folder = Folder::with(b"P5 2 1 255\nab");
    for (flags, words) in [
        ("--image --format gif", "its frame is one stream"),
        ("--packets lines --link", "needs the table that the last one left"),
        ("--format tiff --slot-size 1K", "one stream of this format"),
        ("--packets lines --table-bits 17", "up to 16 bits"),
    ] {
        folder.run(&format!("encode in --lanes 2 {flags}")).exits(2).says(words);
    }
}

#[test]
fn each_kind_is_exported_with_its_layout_traced_and_swept() {
    let folder = Folder::with(text(3000, 1));
    for (flags, layout) in [
        ("--format z --table-bits 9 --slot-size 64 --engine hash --stride 2 --lanes 2", "ends with CLEAR"),
        ("--format tiff --table-bits 9 --slot-size 64 --lanes 2", "come back in order"),
        ("--table-bits 9 --slot-size 64 --engine hash --stride 2 --lanes 2", "offset in the original"),
    ] {
        crate::export::lints_and_passes(flags);
        folder.run(&format!("verilog -o cores {flags}")).exits(0);
        assert!(folder.read_text("cores/lzw.md").contains(layout), "{flags}");
        let cycles =
            |more: &str| count(&folder.report(&format!("encode in {flags} --packet-size 60 {more}")), "cycles");
        assert_eq!(cycles("--vcd e.vcd"), cycles("--backend icarus"));
        assert!(crate::waves::check_view(&folder, "e.gtkw", "e.vcd") > 20);
    }
    folder.run("sweep in --format z,tiff --table-bits 9 --packet-size 100 --lanes 1,4 --json rows").exits(0);
    let rows = folder.read_text("rows");
    let cycles = Vec::from_iter(rows.lines().map(|row| count(&serde_json::from_str(row).unwrap(), "cycles")));
    assert!(cycles.len() == 4 && cycles.chunks(2).all(|pair| pair[0] > 3 * pair[1]), "{cycles:?}");
}

#[test]
#[ignore = "needs LZWSIM_DATA"]
fn the_z_of_a_book_is_within_4_percent_of_one_tiff_stream() {
    let folder = Folder::with(std::fs::read(public_data("books/quijote.txt")).unwrap());
    let lanes = folder.report(&format!("encode in --format z --table-bits 12 --slot-size 8K {FOUR}"));
    let tiff = folder.report("encode in --format tiff --engine hash");
    assert!(lanes["cycles_per_byte"].as_f64().unwrap() <= 0.17, "{lanes}");
    assert!(100 * count(&lanes, "bytes_out") <= 104 * count(&tiff, "bytes_out"), "{lanes}");
}
