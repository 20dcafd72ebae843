//! `lzwsim sweep`.

use crate::support::*;
use serde_json::Value;

const GRID: &str = "sweep data --engine tree,hash --table-bits 9,12 --format native,gif --when-full reset,freeze";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("data/a", text(9000, 1));
    folder.write("data/b", "");
    folder
}

/// The rows, without the fields that depend on the clock on the wall.
fn rows(folder: &Folder, name: &str) -> Vec<Value> {
    let untimed = |line: &str| {
        let mut row: Value = serde_json::from_str(line).unwrap();
        for field in ["sim_seconds", "sim_cycles_per_second"] {
            (row[field], row["decoder"][field]) = (Value::Null, Value::Null);
        }
        row
    };
    folder.read_text(name).lines().map(untimed).collect()
}

#[test]
fn a_point_gives_the_figures_of_a_single_run() {
    let folder = folder();
    folder.run(&format!("{GRID} --json all --csv csv")).exits(0);
    let rows = rows(&folder, "all");
    // The policy is no axis for GIF.
    assert_eq!((rows.len(), folder.read_text("csv").lines().count()), (2 * 2 * 2 * 3, 25));
    let row = rows
        .iter()
        .find(|row| row["engine"] == "hash" && row["table_size"] == 512 && row["when_full"] == "freeze")
        .unwrap();
    folder.write("in", folder.read("data/a"));
    let [encoded, decoded] = folder.round_trip("--engine hash --table-bits 9 --when-full freeze", "");
    assert_eq!(
        [&row["cycles"], &row["bytes_out"], &row["decoder"]["cycles"]],
        [&encoded["cycles"], &encoded["bytes_out"], &decoded["cycles"]]
    );
}

#[test]
fn shards_merge_into_the_whole() {
    let folder = folder();
    folder.run(&format!("{GRID} --json all")).exits(0);
    (1..=5).for_each(|shard| drop(folder.run(&format!("{GRID} --shard {shard}/5 --json {shard}")).exits(0)));
    folder.run("sweep --merge 5 3 1 2 4 --json merged --html page").exits(0);
    assert_eq!(rows(&folder, "merged"), rows(&folder, "all"));
    folder.run("sweep --merge 1 2 3 4").exits(2).says("a shard is missing");
    folder.run(&format!("{GRID} --seed 2 --shard 5/5 --json other")).exits(0);
    folder.run("sweep --merge 1 2 3 4 other").exits(2).says("different sweeps");
    // One name in two folders is one grid, but not one point.
    folder.write("elsewhere/a", text(100, 2));
    folder.run("sweep data/a --json here").exits(0);
    folder.run("sweep elsewhere/a --json there").exits(0);
    folder.run("sweep --merge here here").exits(0);
    folder.run("sweep --merge here there").exits(2).says("different sweeps");
    folder.run("sweep --merge data/a").exits(2).says("not the --json file");
}

#[test]
fn it_goes_on_past_a_failed_point() {
    let folder = folder();
    folder
        .run("sweep data/a missing --format gif --table-bits 12,13 --json all --html page")
        .exits(2)
        .says("3 of 4 points failed");
    let rows = rows(&folder, "all");
    assert_eq!(rows.iter().map(|row| count(row, "status")).collect::<Vec<_>>(), [0, 2, 2, 2]);
    assert!(
        rows[1]["error"].as_str().unwrap().contains("at most 4096")
            && folder.read_text("page").contains("cannot read missing")
    );
}

#[test]
fn a_baseline_catches_what_got_worse() {
    let folder = folder();
    folder.run("sweep data/a --json old").exits(0);
    folder.write("windows", format!("\u{feff}{}\r\n", folder.read_text("old").replace('\n', "\r\n")));
    folder.run("sweep data/a --baseline windows").exits(0).says("1 of 1 points");
    folder.run("sweep data/a --baseline old --engine hash").exits(2).says("none of these points");
    folder.run("sweep data/a --baseline old --seed 2").exits(0);
    folder.run("sweep data/a --stall-out 0.8 --json stalled").exits(0);
    folder.run("sweep data/a --stall-out 0.8 --baseline stalled --seed 2").exits(2).says("seed");
    folder.write("data/a", text(9300, 1));
    folder.run("sweep data/a --baseline old --tolerance 1").exits(1).says("encoder cycles rose").says("bytes out rose");
    folder.run("sweep data/a --baseline old --tolerance 5").exits(0);
}

#[test]
fn a_sweep_tells_of_a_file_that_changed_size_and_of_a_flag_that_did_nothing() {
    let folder = Folder::with(text(900, 1));
    folder.run("sweep in --line-rate --json old").exits(0).says("--line-rate changes no point");
    folder.write("in", text(500, 1));
    folder.run("sweep in --baseline old").exits(0).says("in has 500 bytes, but had 900");
}

#[test]
fn a_baseline_follows_its_files_to_another_folder() {
    let folder = Folder::new();
    for (name, len) in [("corpus/a/x", 900), ("corpus/b/x", 2000), ("corpus/y", 500)] {
        folder.write(&format!("first/{name}"), text(len, 1));
        folder.write(&format!("second/{name}"), text(len, 1));
    }
    folder
        .shell("cd first && $LZWSIM sweep corpus/ --json ../near && $LZWSIM sweep $PWD/corpus --json ../far")
        .exits(0);
    let sweep =
        |inputs: &str, old: &str| folder.shell(&format!("cd second && $LZWSIM sweep {inputs} --baseline ../{old}"));
    for old in ["near", "far"] {
        for inputs in ["./corpus", "corpus//", "$PWD/corpus", "../first/corpus/."] {
            sweep(inputs, old).exits(0).says("3 of 3 points");
        }
    }
    // A new file is not taken for an old one of its name.
    folder.write("second/corpus/c/x", text(4000, 1));
    sweep("./corpus", "far").exits(0).says("3 of 4 points");
    sweep("corpus/c", "far").exits(2).says("not among the inputs");
    folder.write("second/corpus/b/x", text(2100, 1));
    sweep("./corpus", "far").exits(1).says("corpus/b/x (lzw, tree): bytes out rose");
}

#[test]
fn a_baseline_that_can_match_nothing_is_refused_before_the_run() {
    let folder = folder();
    folder.run("sweep data --json old").exits(0);
    let ran = folder.run("sweep data --table-bits 9 --baseline old --json new").exits(2).says("settings");
    assert!(ran.stdout.is_empty() && !folder.path("new").exists());
}

#[test]
fn a_released_baseline_still_loads_merges_and_catches_what_got_worse() {
    let folder = Folder::new();
    for name in ["original.txt", "schema-1-sweep.jsonl"] {
        folder.write(name, std::fs::read(project_file("tests/fixtures").join(name)).unwrap());
    }
    let sweep = "sweep ./original.txt --coder lzw,huffman --engine tree,hash --baseline schema-1-sweep.jsonl";
    folder.run(sweep).exits(0).says("3 of 3 points");
    folder.run("sweep --merge schema-1-sweep.jsonl --html page --csv csv").exits(0);
    folder.write("original.txt", folder.read("original.txt").repeat(2));
    folder.run(sweep).exits(1).says("encoder cycles rose");
}
