//! `lzwsim check`, as a CI job uses it.

use crate::support::*;

#[test]
fn every_build_passes_and_has_no_empty_bin_without_a_reason() {
    let report = Folder::new().report("check --all-builds --require-coverage");
    let coverage = &report["coverage"];
    assert_eq!((&coverage["missed"], &report["not_built"]), (&serde_json::json!([]), &serde_json::json!([])));
    let kinds = [
        ("states", "Idle"),
        ("transitions", "Idle -> "),
        ("corner_cases", "reset in mid-packet"),
        ("stream", "more than 2^20 plain bytes"),
        ("stream", "a stall of more than 2^10 cycles, for a packet's last beat"),
        ("netlist", "its last word is written"),
    ];
    for build in
        ["--engine tree", "--engine hash --stride 4", "--coder lz78 --engine hash", "--coder huffman", "--coder llrun"]
    {
        for ((kind, known), core) in kinds.into_iter().flat_map(|kind| [(kind, "encoder"), (kind, "decoder")]) {
            let is_it =
                |name: &String| name.starts_with(&format!("[{build}]")) && name.contains(core) && name.contains(known);
            assert!(coverage[kind].as_object().unwrap().keys().any(is_it), "{build}: {core} {known}");
        }
    }
    // A fault in the top byte of this comparison shows only in a cycle that follows a write to the same bucket.
    let needle =
        "[--engine hash --stride 4] lzw encoder, sequencer.strider.tables: view == a constant, byte 3 alone differs";
    assert_eq!(coverage["netlist"][needle], 1);
    let list = std::fs::read_to_string(project_file("sim/src/coders/unreachable.txt")).unwrap();
    for pattern in list.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let is_for = |bin: &String| wildmatch::WildMatch::new(&format!("*{pattern}")).matches(bin);
        assert!(coverage["waived"].as_object().unwrap().keys().any(is_for), "no bin needs the waiver `{pattern}`");
    }
}

#[test]
fn one_case_runs_alone_and_a_pass_says_what_it_did_not_cover() {
    let folder = Folder::new();
    let ran = folder.run("check --format gif --table-bits 10 --case strings").exits(0).says("1 passed");
    // The nth code of a table has at most n bytes, and the entries are numbered from 258.
    let ran = ran.says("longest string 766 bytes").says("left out: the other built-in cases");
    ran.says("not built (--all-builds checks them): lzw encoder (wide, hash,").says("huffman decoder");
    folder.run("check --case native").exits(2).says("built-in: native, odd sizes");
    let coverage = &folder.report("check --case waits --format tiff")["coverage"];
    assert!(count(coverage, "longest_stall") > 1024 && count(coverage, "longest_gap") > 1024);
    let ran = folder.run("check --case waits --format gif --vcd late.vcd --trace-start 99999999").exits(0);
    ran.says("the trace is empty");
}

#[test]
fn the_writers_reach_every_bin_in_tables_of_any_size() {
    let formats = [
        "--format gif --literal-bits 1 --table-size 600",
        "--format gif --literal-bits 9 --table-size 520",
        "--format pdf --early-change 0 --table-size 1023",
        "--format tiff --table-bits 9",
        "--format z --table-bits 13",
        "--table-size 5000 --when-full freeze --fixed-width",
        "--coder lz78 --table-size 513",
    ];
    for (format, case) in formats.into_iter().flat_map(|format| [(format, "chosen"), (format, "last")]) {
        let report = Folder::new().report(&format!("check --engine hash {format} --case {case}"));
        let bins = report["coverage"]["stream"].as_object().unwrap();
        assert!(bins.len() > 40, "{format}");
        assert_eq!(Vec::from_iter(bins.iter().filter(|(_, count)| **count == 0)), [], "{format}");
    }
}

#[test]
fn a_file_reaches_the_bins_that_its_codes_say() {
    let report = Folder::with(EXAMPLE).report("check in");
    let bins = report["coverage"]["stream"].as_object().unwrap();
    let reached = bins
        .iter()
        .filter(|(_, count)| **count == 1)
        .filter_map(|(bin, _)| bin.strip_prefix("lzw encoder, 4096 entries: "));
    // Its eleven codes have nine bits each, and 262, 263 and 264 stand for runs.
    let expected = [
        "a literal at entry 256",
        "a literal at entry 257",
        "a packet of 21 bytes",
        "a run of 2 bytes in one string",
        "a run of 3 bytes in one string",
        "a run of 4 bytes in one string",
        "a stream of 13 bytes",
        "an end in bit 2 of a beat",
        "an end in bit 2 of a beat, after a code of 9 bits",
    ];
    assert_eq!(Vec::from_iter(reached), expected);
}

#[test]
fn coverage_tells_what_a_file_reaches_from_what_it_does_not() {
    let coverage = &Folder::with(EXAMPLE).report("check in")["coverage"];
    // Once calm, once rough, and up to twice more before a reset.
    let is_reached = |kind: &str, point: &str, each_time: u64| {
        (2 * each_time..=4 * each_time).contains(&count(&coverage[kind], point))
    };
    assert!(is_reached("transitions", "lzw encoder, sequencer: Search -> Final", 1));
    assert!(is_reached("corner_cases", "lzw decoder: a code of 9 bits", EXAMPLE_CODES.len() as u64));
    // 260, 262, 263 and 264.
    assert!(is_reached("corner_cases", "lzw decoder: a code used as soon as it is defined", 4));
    for point in ["lzw encoder: a table reset under a stall", "lzw decoder, parser: Decode -> Widen"] {
        assert!(coverage["missed"].as_array().unwrap().contains(&point.into()), "{point}");
    }
}

#[test]
fn folders_are_walked_and_each_file_is_a_junit_case() {
    let folder = Folder::new();
    folder.write("data/<a&b>.txt", text(3000, 1));
    folder.write("data/deeper/empty", "");
    folder.write("data/deeper/broken", b"\x89LZS\x01");
    folder.run("check data --junit junit.xml").exits(3).says("2 passed, 1 failed").says("(4 runs");
    let xml = folder.read_text("junit.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let cases: Vec<_> = (document.descendants().filter(|node| node.has_tag_name("testcase")))
        .map(|case| (case.attribute("name").unwrap(), case.first_element_child().map(|child| child.tag_name().name())))
        .collect();
    assert_eq!(cases, [("data/<a&b>.txt", None), ("data/deeper/broken", Some("error")), ("data/deeper/empty", None)]);
}

#[test]
fn a_mismatch_fails_the_job_and_says_where() {
    let folder = Folder::with(vec![7; 3000]);
    folder.run("check in --junit junit.xml --inject sequencer.numbering.free:9@500").exits(1).says("reproduce");
    assert!(folder.read_text("junit.xml").contains("<failure message=\"mismatch in cycle 500"));
    assert!(folder.path("1-in.fault.vcd").exists());
    folder.run("check in --inject sequencer.numbering.free:9@500 --fault-dir new/folder").exits(1);
    assert!(folder.path("new/folder/1-in.fault.vcd").exists());
}
