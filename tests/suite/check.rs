//! `lzwsim check`, as a CI job uses it.

use crate::support::*;

#[test]
fn the_built_in_stimulus_passes_and_misses_nothing() {
    for cores in CORES {
        let report = Folder::new().report(&format!("check {cores}"));
        assert_eq!(report["coverage"]["missed"], serde_json::json!([]), "{cores}");
        for (kind, known) in [("states", "Idle"), ("transitions", "Idle -> "), ("corner_cases", "reset in mid-packet")]
        {
            let points = report["coverage"][kind].as_object().unwrap();
            let least = if (cores, kind) == ("--coder huffman", "corner_cases") { 9 } else { 10 };
            assert!(points.len() >= least, "{cores}: {kind}");
            for core in ["encoder", "decoder"] {
                assert!(
                    points.keys().any(|name| name.contains(core) && name.contains(known)),
                    "{cores}: {core} {kind}"
                );
            }
        }
    }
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
