//! `check --faults`: the test of the checker.

use crate::support::*;

#[test]
fn no_fault_is_silent_in_any_coder_or_engine() {
    let faults = cases("LZWSIM_FAULTS", 80);
    let (mut changes, mut detected) = (0, 0);
    for cores in CORES.into_iter().chain(["--slot-size 203 --lanes 2", "--coder huffman --slot-size 203 --lanes 2"]) {
        let tally = &Folder::new().report(&format!("check {cores} --faults {faults}"))["faults"];
        println!("{cores}: logic {}, flips {}", tally["logic"], tally["flips"]);
        assert_eq!(count(tally, "silent"), 0);
        assert_eq!(count(tally, "detected") + count(tally, "masked"), faults);
        assert!(count(&tally["logic"], "detected") > 0 && count(&tally["flips"], "masked") > 0);
        if cores.starts_with("--engine") {
            (changes, detected) =
                (changes + count(&tally["logic"], "total"), detected + count(&tally["logic"], "detected"));
        }
    }
    assert!(detected * 10 >= changes * 9, "{detected} of {changes} changes to the LZW cores were detected");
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
