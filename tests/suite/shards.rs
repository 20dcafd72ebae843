//! `check --shard` and `check --merge`.

use crate::support::*;
use serde_json::Value;

fn folder() -> Folder {
    let folder = Folder::new();
    (1..=4).for_each(|number| folder.write(&format!("data/{number}"), text(900 * number, number as u64)));
    folder
}

/// The report of one run, and that of its shards merged. Both end with `status`.
fn whole_and_merged(folder: &Folder, check: &str, count: usize, status: i32) -> [Value; 2] {
    folder.run(&format!("{check} --json all")).exits(status);
    let whole = serde_json::from_slice(&folder.read("all")).unwrap();
    for shard in 1..=count {
        folder.run(&format!("{check} --shard {shard}/{count} --json all"));
        folder.write(&format!("shards/{}", count - shard), folder.read("all"));
    }
    folder.run("check --merge shards --json all --junit all.xml").exits(status);
    [whole, serde_json::from_slice(&folder.read("all")).unwrap()]
}

#[test]
fn shards_of_a_campaign_merge_into_the_same_verdicts_and_counts() {
    let folder = folder();
    let [whole, merged] = whole_and_merged(&folder, "check data --engine hash --table-bits 9 --faults 22", 5, 0);
    assert_eq!(whole, merged);
    assert!(count(&merged["faults"], "total") == 22 && count(&merged["faults"], "detected") > 0);
    assert_eq!(folder.read_text("all.xml").matches("<testcase").count(), 5);
    let last: Value = serde_json::from_slice(&folder.read("shards/0")).unwrap();
    assert_eq!([count(&last, "passed"), count(&last["faults"], "total")], [1, 4]);
}

#[test]
fn coverage_is_judged_on_all_shards_together() {
    let [whole, merged] = whole_and_merged(&folder(), "check --coder llrun --require-coverage", 3, 0);
    assert_eq!(whole, merged);
    let [whole, merged] = whole_and_merged(&folder(), "check data --require-coverage --faults 4", 2, 1);
    assert!(whole == merged && merged["faults"].is_null());
}

#[test]
fn a_failure_in_one_shard_fails_the_merge() {
    let folder = folder();
    // Only the longer files reach that cycle.
    let [whole, merged] = whole_and_merged(&folder, "check data --engine hash --inject numbering.free:3@3000", 3, 1);
    assert!(whole == merged && count(&merged, "passed") > 0 && merged["cases"][3]["mismatch"]["cycle"].is_u64());
    folder.shell(merged["cases"][3]["mismatch"]["reproduce"].as_str().unwrap()).exits(1).says("mismatch in cycle");

    folder.write("data/5", b"\x1f\x9d\x8c\xff\xff\xff");
    let [whole, merged] = whole_and_merged(&folder, "check data --faults 4", 3, 3);
    assert!(whole == merged && merged["faults"].is_null());
    std::fs::remove_file(folder.path("data/5")).unwrap();
    let [whole, merged] = whole_and_merged(&folder, "check data --no-check --faults 16", 3, 1);
    assert!(whole == merged && count(&merged["faults"], "silent") > 0);
}

#[test]
fn reproducing_a_failure_leaves_the_reports_as_they_were() {
    let folder = folder();
    folder.run("check data --inject numbering.free:3@500 --shard=1/2 --json shard --junit=shard.xml").exits(1);
    let reports = || [folder.read("shard"), folder.read("shard.xml")];
    let before = reports();
    let shard: Value = serde_json::from_slice(&before[0]).unwrap();
    folder.shell(shard["cases"][1]["mismatch"]["reproduce"].as_str().unwrap()).exits(1).says("0 passed, 1 failed");
    assert!(reports() == before);
}

#[test]
fn shards_that_do_not_make_one_check_are_refused() {
    let folder = folder();
    for (name, flags) in
        [("a", "1/2"), ("b", "2/2"), ("seed", "2/2 --seed 2"), ("hash", "2/2 --engine hash"), ("third", "2/3")]
    {
        folder.run(&format!("check data --json {name} --shard {flags}")).exits(0);
    }
    folder.shell("cp -r data elsewhere && $LZWSIM check elsewhere --shard 2/2 --json moved").exits(0);
    folder.run("check --merge a moved a").exits(0).says("4 passed");
    folder.run("check --merge a").exits(2).says("a shard is missing").says("2/2");
    folder.write("elsewhere/1", text(900, 9));
    folder.run("check elsewhere --shard 2/2 --json edited").exits(0);
    for other in ["seed", "hash", "third", "edited"] {
        folder.run(&format!("check --merge a {other}")).exits(2).says("different checks").says(other);
    }
    let mut short: Value = serde_json::from_slice(&folder.read("b")).unwrap();
    short["for_merge"]["cases"].as_array_mut().unwrap().pop();
    folder.write("short", short.to_string());
    folder.run("check --merge a short").exits(2).says("has 4 cases");
    folder.write("failed", folder.read("b"));
    folder.edit("failed", "\"status\":0", "\"status\":1");
    folder.run("check --merge a b failed").exits(2).says("twice");
    folder.run("check --merge a data/1").exits(2).says("data/1");
    folder.run("check --merge a b --engine hash").exits(2).says("cannot be used with");
    folder.run("check data --shard 3/2").exits(2).says("K/N");
}
