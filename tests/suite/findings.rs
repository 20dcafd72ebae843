//! From a failure to its line, its view and its input; and the guided search.

use crate::interfaces::with_examples;
use crate::support::*;
use crate::waves::{Trace, check_view};
use serde_json::Value;

fn mismatch(folder: &Folder, command: &str) -> Value {
    let report: Value = serde_json::from_slice(&folder.run(&format!("{command} --json -")).exits(1).stdout).unwrap();
    report["cases"].as_array().unwrap().iter().find(|case| case["status"] == 1).unwrap()["mismatch"].clone()
}

/// The rows of a view's group: (label, path).
fn rows(view: &str, title: &str) -> Vec<(String, String)> {
    let lines =
        view.lines().skip_while(|line| *line != format!("-{title}")).skip(1).take_while(|line| !line.starts_with('-'));
    let row = |line: &str| {
        let (label, path) = line.strip_prefix("+{").and_then(|line| line.split_once("} ")).unwrap_or(("", line));
        let path = path.split('[').next().unwrap();
        (if label.is_empty() { path.rsplit('.').next().unwrap() } else { label }.to_owned(), path.to_owned())
    };
    lines.filter(|line| !line.starts_with(['@', '[', '^'])).map(row).collect()
}

#[test]
fn the_message_has_the_line_that_set_the_register_and_the_view_has_the_signal() {
    let folder = Folder::with(text(3000, 1));
    let faults = [
        ("", "sequencer.numbering.free:9@500", "rtl/src/lzw/numbering.rs", "self.free.d.next = self.free.q.val() + 1;"),
        ("--engine hash --stride 4", "strider.anchor:3@500", "rtl/src/lzw/stride/strider.rs", "self.anchor.d.next"),
        ("--link --packet-size 20", "sequencer.numbering.free:9@3000", "rtl/src/lzw/numbering.rs", "self.free.d.next"),
        ("--coder lz78", "expander.numbering.free:9@500", "rtl/src/lz78/indices.rs", "self.free.d.next"),
    ];
    for (build, flip, file, statement) in faults {
        let found = mismatch(&folder, &format!("check in {build} --inject {flip}"));
        let source = found["source"].as_array().unwrap();
        for place in source {
            let text = std::fs::read_to_string(project_file(place["file"].as_str().unwrap())).unwrap();
            let line = text.lines().nth(count(place, "line") as usize - 1).unwrap().trim();
            assert!(
                place["text"].as_str().unwrap().starts_with(line) && place["text"].as_str().unwrap().contains("self.")
            );
        }
        let is_it = |place: &Value| place["file"] == file && place["text"].as_str().unwrap().starts_with(statement);
        assert!(source.iter().take(3).any(is_it) && found["bus"] == "calm", "{found:#}");

        let lead = rows(&folder.read_text("1-in.fault.gtkw"), "Mismatch");
        let path = |signal: &Value| format!("{}.{}", found["core"].as_str().unwrap(), signal.as_str().unwrap());
        assert_eq!([&lead[0].1, &lead[1].1], [&path(&found["signal"]), "model.due"]);
        assert!(source.iter().all(|place| lead.iter().any(|(_, shown)| *shown == path(&place["signal"]))));
        check_view(&folder, "1-in.fault.gtkw", "1-in.fault.vcd");
        let mut trace = Trace::open(&folder.path("1-in.fault.vcd"));
        let shown = [&lead[1].1, &lead[0].1].map(|signal| trace.when("model.mismatch", signal));
        assert_eq!(shown, [[count(&found, "expected")], [count(&found, "actual")]], "{build}");
    }
}

#[test]
fn a_clear_that_forgets_all_but_the_last_entries_is_caught() {
    let folder = with_examples("");
    folder.edit("byte_encoder.v", "reg [4095:0] has_child;", "reg [4095:0] has_child = 0;");
    folder.edit(
        "byte_encoder.v",
        "has_child} <= {12'd258, 5'd9, 4096'd0}",
        "has_child[4093:0]} <= {12'd258, 5'd9, 4094'd0}",
    );
    let check = "check --format gif --dut byte_encoder.v --top byte_encoder --direction encode --case chosen";
    folder.run(check).exits(1).says("at entry 4095, as in the table before");
}

#[test]
fn a_search_that_overlooks_one_bit_of_an_old_key_is_caught() {
    // This table is never wiped: an entry counts if it is below `free` and still has that key.
    let search = "reg [11:0] where [0:1048575];
        reg [19:0] keys [0:4095];
        always @(posedge clk) if (!rst && !m_axis_tvalid && state == SEARCH && node == 0)
            {where[{prefix, symbol}], keys[free]} <= {free, prefix, symbol};
        wire [19:0] key = {prefix, s_axis_tdata};
        wire [11:0] old = where[key];
        wire [11:0] child = old >= 258 && old < free && (keys[old] | `BIT) == (key | `BIT) ? old : 12'd0;";
    let folder = with_examples("");
    folder.edit("byte_encoder.v", "wire [11:0] child = has_child[prefix] ? children[prefix] : 12'd0;", search);
    folder.edit("byte_encoder.v", "symbols[node] == symbol", "1");
    let check = "check --format gif --dut byte_encoder.v --top byte_encoder --direction encode --case chosen";
    folder.run(&format!("{check} -D BIT=0")).exits(0);
    folder.run(&format!("{check} -D BIT={}", 1 << 19)).exits(1).says("a key of the table before");
}

#[test]
fn a_decoder_that_keeps_the_bits_of_padding_or_of_the_last_byte_is_caught() {
    let check = "check --format z --table-bits 12 --dut z.v --top z_decoder --direction decode --case chosen";
    let keeps_padding = ("{bits, fill, taken} <= 0;", "{fill, taken} <= 0;");
    let keeps_spare_bits = ("{TAKE, 36'd0,", "{TAKE, 2'd0, was_last ? bits : 24'd0, 10'd0,");
    let cleared_by_reset = ("if (rst) state <= IDLE;", "if (rst) {state, was_last} <= {IDLE, 1'b0};");
    for (edits, status) in [(vec![], 0), (vec![keeps_padding], 1), (vec![keeps_spare_bits, cleared_by_reset], 1)] {
        let folder = Folder::new();
        folder.write("z.v", std::fs::read(project_file("tests/fixtures/z_decoder.v")).unwrap());
        edits.into_iter().for_each(|(right, wrong)| folder.edit("z.v", right, wrong));
        folder.run(check).exits(status);
    }
}

#[test]
fn no_two_rows_of_a_view_share_a_label() {
    let folder = Folder::with(text(300, 1));
    folder.run("encode in --engine hash --stride 4 --vcd w.vcd").exits(0);
    let labels = Vec::from_iter(rows(&folder.read_text("w.gtkw"), "Hash tables").into_iter().map(|(label, _)| label));
    assert!(labels.contains(&"tables_3.code".to_owned()));
    assert_eq!(std::collections::HashSet::<&String>::from_iter(&labels).len(), labels.len());
}

const DECODER: &str = "--format gif --table-bits 9 --dut gif_decoder.v --top gif_decoder --code-bus";

#[test]
fn a_failure_that_no_file_gives_is_saved_and_runs_again() {
    let folder = with_examples("").with_time_to_shrink("20");
    let sound = folder.read("gif_decoder.v");
    folder.edit("gif_decoder.v", "reg is_owed,", "reg [5:0] streams;\nreg is_owed,");
    folder.edit("gif_decoder.v", "stack[depth];", "stack[depth] ^ {7'd0, &streams};");
    folder.edit("gif_decoder.v", "if (rst) state", "streams <= rst ? 6'd0 : streams + {5'd0, done};\nif (rst) state");
    let found = mismatch(&folder, &format!("check --case many {DECODER}"));
    assert_eq!(found["source"][0]["file"], "gif_decoder.v");
    let saved = found["saved"]["path"].as_str().unwrap();
    assert_eq!(folder.read(found["saved"]["input"].as_str().unwrap()).len() as u64, count(&found["saved"], "bytes"));
    assert!(found["reproduce"].as_str().unwrap().contains(saved) && found["saved"]["packets"] == 64);
    folder.shell(found["reproduce"].as_str().unwrap()).exits(1).says("mismatch in cycle");
    folder.write("gif_decoder.v", sound);
    folder.shell(found["reproduce"].as_str().unwrap()).exits(0);
}

#[test]
fn a_saved_case_of_version_1_runs_and_a_damaged_one_is_refused() {
    let folder = Folder::with(std::fs::read(project_file("tests/fixtures/version-1.case")).unwrap());
    let case = &folder.report("check in")["cases"][0];
    assert!(count(case, "runs") == 1 && count(case, "cycles") > 100);
    let sound = folder.read("in");
    for (from, to) in [
        ("case\":1", "case\":2"),
        ("bits\":9", "bits\":99"),
        ("lanes\":1", "lanes\":0"),
        ("width\":10", "width\":77"),
        ("}]}", ""),
    ] {
        folder.write("in", &sound);
        folder.edit("in", from, to);
        folder.run("check in").exits(3).says("this saved case is damaged");
    }
}

#[test]
fn the_search_finds_what_the_fixed_input_does_not_and_shrinks_it() {
    let folder = with_examples(EXAMPLE).with_time_to_shrink("20");
    folder.edit("gif_decoder.v", "stack[depth];", "stack[depth] ^ {7'd0, depth == 37 && free[3:0] == 5};");
    folder.run(&format!("check in {DECODER}")).exits(0);
    let found = mismatch(&folder, &format!("check in {DECODER} --fuzz 120"));
    assert!(
        found["stream"].as_str().unwrap().starts_with("fuzz") && count(&found["shrunk"], "bytes") < 2000,
        "{found:#}"
    );
    folder.shell(found["reproduce"].as_str().unwrap()).exits(1);
}

#[test]
fn the_search_reaches_bins_that_a_file_leaves_empty() {
    let folder = Folder::with(EXAMPLE);
    let [plain, searched] = ["", "--fuzz 1"].map(|fuzz| folder.report(&format!("check in --table-bits 9 {fuzz}")));
    assert_eq!(searched["cases"][1]["name"], "fuzz");
    for kind in ["stream", "netlist"] {
        let reached =
            |report: &Value| report["coverage"][kind].as_object().unwrap().values().filter(|&count| count == 1).count();
        assert!(reached(&searched) > reached(&plain) + 5, "{kind}");
    }
}
