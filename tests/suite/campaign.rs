//! `check --faults`: the test of the checker.

use crate::support::*;

#[test]
fn each_coder_and_engine_detects_its_share_of_faults_and_none_is_silent() {
    let faults = cases("LZWSIM_FAULTS", 80);
    let others = ["--engine hash --stride 8", "--slot-size 203 --lanes 2", "--coder huffman --slot-size 203 --lanes 2"];
    for cores in CORES.into_iter().chain(others) {
        let tally = &Folder::new().report(&format!("check {cores} --faults {faults}"))["faults"];
        println!("{cores}: logic {}, flips {}", tally["logic"], tally["flips"]);
        assert_eq!(count(tally, "silent"), 0);
        assert_eq!(count(tally, "detected") + count(tally, "masked"), faults);
        assert!(count(&tally["flips"], "masked") > 0);
        if !cores.contains("--lanes") {
            // The floor is 95%, less two standard deviations of a sample of this size.
            let [changes, detected] = ["total", "detected"].map(|name| count(&tally["logic"], name) as f64);
            assert!(detected >= 0.95 * changes - 2.0 * (0.95 * 0.05 * changes).sqrt(), "{cores}: {tally}");
            assert_eq!(count(&tally["logic"], "slower"), 0, "{cores}: {tally}");
        }
    }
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
