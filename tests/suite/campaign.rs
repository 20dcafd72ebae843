//! `check --faults`: the test of the checker.

use crate::support::*;

#[test]
fn each_coder_and_engine_detects_its_share_of_faults_and_none_is_silent() {
    let faults = cases("LZWSIM_FAULTS", 24);
    let others = [
        "--engine hash --stride 8 --format tiff",
        "--slot-size 203 --lanes 2",
        "--coder huffman --slot-size 203 --lanes 2",
    ];
    for cores in
        others.into_iter().chain(["--engine wide --table-bits 10", "--coder lz78 --engine hash --table-bits 10"])
    {
        let tally =
            &Folder::new().report(&format!("check {cores} --case chosen --faults {faults} --proof-time 0"))["faults"];
        assert_eq!(count(tally, "silent"), 0);
        assert_eq!(count(tally, "detected") + count(tally, "masked"), faults);
        assert!(
            count(&tally["flips"], "masked") > 0 && count(&tally["logic"], "detected") > faults / 4,
            "{cores}: {tally}"
        );
    }
}

#[test]
fn each_mutant_of_a_sample_is_detected_proved_killed_or_waived() {
    let (faults, mut proved) = (cases("LZWSIM_FAULTS", 24), 0);
    for coder in ["lzw", "lz78", "huffman", "llrun"] {
        // So small a sample has survivors only at some seeds.
        let tally = &Folder::new().report(&format!("check --coder {coder} --faults {faults} --proof-time 4 --seed 2"))
            ["faults"];
        println!("{coder}: logic {}, {}, flips {}", tally["logic"], tally["survivors"], tally["flips"]);
        let sorted = ["proved", "killed", "waived", "unexplained"].map(|account| count(&tally["survivors"], account));
        assert_eq!([sorted.iter().sum(), count(tally, "silent")], [count(&tally["logic"], "masked"), 0]);
        assert!(sorted[3] <= (faults / 2).div_ceil(100), "{coder}: {:#}", tally["by_line"]);
        for survivor in tally["by_line"].as_array().unwrap() {
            assert!(project_file(survivor["file"].as_str().unwrap()).is_file() && count(survivor, "line") > 0);
        }
        proved += sorted[0];
    }
    assert!(proved > 0);
}

#[test]
fn without_the_model_faults_are_silent_and_fail_the_job() {
    let folder = Folder::with(text(3000, 1));
    folder
        .run("check in --faults 40 --no-check --json report --junit junit.xml")
        .exits(1)
        .says("a wrong result that passed");
    let report: serde_json::Value = serde_json::from_slice(&folder.read("report")).unwrap();
    assert!(count(&report["faults"], "silent") > 0);
    assert!(folder.read_text("junit.xml").contains("<failure"));
}

#[test]
fn a_campaign_depends_on_its_seed_alone() {
    let folder = Folder::with(text(3000, 1));
    let [first, again, other] =
        [1, 1, 2].map(|seed| folder.report(&format!("check in --faults 24 --seed {seed}"))["faults"].clone());
    assert!(first == again && first != other);
    folder.run("check in --faults 1 --backend icarus").exits(2).says("--backend compiled");
}
