//! `lzwsim equiv`.

use crate::interfaces::with_examples;
use crate::support::*;
use crate::waves::{Trace, check_view};
use serde_json::Value;

/// Gives every register, memory and instance another name, and restates some conditions and sums.
fn tidied(source: &str) -> String {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
    let lines = Vec::from_iter(source.lines().map(|line| line.split("//").next().unwrap()));
    let ports = source.split(");").next().unwrap();
    let declared = lines
        .iter()
        .filter(|line| line.contains("reg ") && !line.contains("output"))
        .flat_map(|line| line.split(|c| !is_in_word(c)));
    let is_name = |word: &&str| {
        word.starts_with(char::is_lowercase)
            && !["reg", "ram_style", "no_rw_check"].contains(word)
            && !ports.contains(*word)
    };
    let names = std::collections::HashSet::<&str>::from_iter(declared.filter(is_name));
    let rename = |piece: &str| {
        let word = piece.trim_end_matches(|c| !is_in_word(c));
        let is_inner = names.contains(word) || word.starts_with("u_");
        format!(
            "{}{}",
            if is_inner { format!("n{}", String::from_iter(word.chars().rev())) } else { word.to_owned() },
            &piece[word.len()..]
        )
    };
    let restate = |line: &str| match Vec::from_iter(line.split_whitespace())[..] {
        ["if", a, "&&", b, "begin"] if !a[1..].contains('(') => {
            format!("if (!(!({}) || !({}))) begin", &b[..b.len() - 1], &a[1..])
        }
        ["assign", name, "=", a, "==", b] => {
            format!("assign {name} = !({a} < {0}) && !({0} < {a});", &b[..b.len() - 1])
        }
        [name, "<=", a, "+", one] if one.ends_with("'d1;") && name == a => format!("{name} <= -(~{a});"),
        _ => line.to_owned(),
    };
    lines
        .iter()
        .map(|line| restate(line).split_inclusive(|c| !is_in_word(c)).map(rename).collect::<String>() + "\n")
        .collect()
}

fn exported(flags: &str) -> Folder {
    let folder = Folder::new();
    folder.run(&format!("verilog -o old --name c {flags}")).exits(0);
    for core in ["encoder", "decoder"] {
        folder.write(&format!("new/c_{core}.v"), tidied(&folder.read_text(&format!("old/c_{core}.v"))));
    }
    folder
}

fn report(folder: &Folder, arguments: &str, status: i32) -> Value {
    serde_json::from_slice(&folder.run(&format!("equiv {arguments} --json -")).exits(status).stdout).unwrap()
}

/// `LZWSIM_ALL_PROOFS` asks for every kind of core, and `--nocapture` shows their times.
#[test]
fn a_renamed_and_restated_export_is_proved() {
    let others = [
        "--engine tree",
        "--engine wide",
        "--engine hash",
        "--engine hash --stride 2",
        "--engine hash --stride 4",
        "--engine hash --stride 8 --line-rate",
        "--coder lz78",
        "--coder huffman",
        "--coder llrun",
        "--engine hash --lanes 4 --slot-size 8K",
        "--coder huffman --lanes 4 --slot-size 8K",
    ];
    let usual = ["--table-bits 9 --lanes 2 --slot-size 64"];
    for flags in usual.into_iter().chain(others.into_iter().filter(|_| std::env::var_os("LZWSIM_ALL_PROOFS").is_some()))
    {
        let folder = exported(flags);
        assert!(
            folder.read_text("new/c_encoder.v").contains("-(~") && !folder.read_text("new/c_encoder.v").contains(" u_")
        );
        let report = report(&folder, "old new", 0);
        assert!(report["verdict"] == "equivalent" && report["modules"].as_array().unwrap().len() == 2);
        println!("{flags}: {} {}", report["modules"][1]["seconds"], report["modules"][0]["seconds"]);
    }
}

#[test]
fn one_side_is_held_against_the_rtl_and_a_register_is_named_with_its_rust_line() {
    let folder = exported("--table-bits 9 --engine hash");
    folder.run("equiv old/c_decoder.v --table-bits 9 --junit j.xml").exits(0).says("c_decoder: equivalent");
    assert_eq!(folder.read_text("j.xml").matches("<testcase").count(), 1);
    folder.edit("old/c_decoder.v", "free <= free + 10'd1;", "free <= free + 10'd2;");
    let found = &report(&folder, "old --top c_decoder --table-bits 9", 1)["modules"][0]["difference"]["register"];
    assert!(found["name"] == "u_parser.u_numbering.free" && found["file"] == "rtl/src/lzw/numbering.rs", "{found}");
}

#[test]
fn faults_that_no_list_of_inputs_finds_are_different() {
    let folder = exported("--table-bits 9");
    let faults = [
        (
            "a dropped reset",
            "head_valid <= 1'b0;\n            spare_valid <= 1'b0;",
            "head_valid <= 1'b0;",
            "spare_valid",
        ),
        ("a RAM address", "words[write_address] <=", "words[write_address >> 1] <=", "words"),
        ("one 32-bit value", "remaining <= limit;", "remaining <= limit == 32'hc0ffee42 ? 32'd1 : limit;", "remaining"),
    ];
    for (what, from, to, register) in faults {
        folder.write("bad.v", folder.read("old/c_decoder.v"));
        folder.edit("bad.v", from, to);
        let report = report(&folder, "old bad.v", 1);
        let found = &report["modules"][0]["difference"]["register"];
        assert!(
            report["verdict"] == "different" && found["name"].as_str().unwrap().ends_with(register),
            "{what}: {report:#}"
        );
        let line = folder.read_text("bad.v").lines().nth(count(found, "line") as usize - 1).unwrap().to_owned();
        assert!(found["file"] == "bad.v" && line.contains("reg ") && line.contains(register), "{what}: {line}");
    }
}

#[test]
fn an_outside_core_is_proved_when_tidied_and_shown_with_waves_when_broken() {
    let folder = with_examples("");
    folder.write("tidy.v", tidied(&folder.read_text("gif_decoder.v")));
    folder.write("list.f", "tidy.v");
    folder.run("equiv gif_decoder.v list.f").exits(0);
    folder.edit("tidy.v", "nhtped - 12'd1", "nhtped >> 2");
    let found = &report(&folder, "gif_decoder.v tidy.v --junit j.xml --fault-dir w", 1)["modules"][0]["difference"];
    assert!(found["register"]["name"] == "nhtped" && found["register"]["old_name"] == "depth", "{found}");
    assert!(folder.read_text("j.xml").contains("<failure"));
    check_view(&folder, "w/gif_decoder.equiv.gtkw", "w/gif_decoder.equiv.vcd");
    let view = folder.read_text("w/gif_decoder.equiv.gtkw");
    assert!(["old.dut.depth", "new.dut.nhtped", "m_axis_t"].iter().all(|row| view.contains(row)), "{view}");
    let (mut trace, port) = (Trace::open(&folder.path("w/gif_decoder.equiv.vcd")), found["port"].as_str().unwrap());
    let at = trace.samples("old.cycle").iter().position(|&cycle| cycle == Some(count(found, "cycle"))).unwrap() + 1;
    for side in ["old", "new"] {
        assert_eq!(
            trace.samples(&format!("{side}.dut.{port}"))[at],
            u64::from_str_radix(found[side].as_str().unwrap(), 16).ok()
        );
    }
}

/// A module `m` with this body.
fn small(folder: &Folder, name: &str, body: &str) {
    folder.write(name, format!("module m (input clk, input rst_n, input go, output out);\n{body}\nendmodule\n"));
}

#[test]
fn states_that_no_reset_leads_to_do_not_count_but_those_before_a_reset_do() {
    let folder = Folder::new();
    small(&folder, "binary.v", "reg [1:0] n; always @(posedge clk) n <= !rst_n ? 0 : n + go; assign out = n == 3;");
    small(
        &folder,
        "one_hot.v",
        "reg [3:0] n; always @(posedge clk or negedge rst_n) if (!rst_n) n <= 1; else if (go) n <= {n[2:0], n[3]}; assign out = n[3];",
    );
    // The asynchronous reset shows a cycle sooner.
    assert_eq!(report(&folder, "binary.v one_hot.v", 1)["verdict"], "different");
    folder.edit("one_hot.v", " or negedge rst_n", "");
    folder.run("equiv binary.v one_hot.v").exits(0).says("all states after a reset: all agree");
    // From zeros this would pass.
    small(
        &folder,
        "sticky.v",
        "reg [1:0] n; reg stuck; always @(posedge clk) {stuck, n} <= {stuck, !rst_n ? 2'd0 : n + go}; assign out = n == 3 || stuck;",
    );
    assert_eq!(report(&folder, "binary.v sticky.v", 1)["verdict"], "different");
}

#[test]
fn a_difference_that_is_out_of_reach_of_a_search_is_unproved_in_time() {
    let folder = Folder::new();
    for (name, end) in [("a.v", "48'h8000_0000_0000"), ("b.v", "48'h8000_0000_0001")] {
        small(
            &folder,
            name,
            &format!(
                "reg [47:0] n; reg late; always @(posedge clk) {{n, late}} <= !rst_n ? 0 : {{n + 48'd1, n == {end}}}; assign out = late;"
            ),
        );
    }
    let report = report(&folder, "a.v b.v --time-limit 3", 1);
    assert!(
        report["verdict"] == "unproved" && report["modules"][0]["unmatched"][0] == "new late (b.v:2)",
        "{report:#}"
    );
    assert!(report["modules"][0]["tried"].as_array().unwrap().len() > 2);
}

#[test]
fn what_cannot_be_compared_gets_a_clear_error() {
    let folder = with_examples("");
    small(&folder, "a.v", "assign out = go;");
    let bodies = [
        ("assign out = go", "b.v:3: ERROR: syntax error"),
        ("reg held; always @* if (go) held = rst_n; assign out = held;", "is a latch"),
        (
            "reg a, b; always @(posedge clk) a <= go; always @(posedge go) b <= a; assign out = b;",
            "second or a derived clock",
        ),
        ("assign out = !(out && go);", "combinational loop"),
        ("missing inner (go, out);", "missing"),
    ];
    for (body, words) in bodies {
        small(&folder, "b.v", body);
        folder.run("equiv a.v b.v --junit j.xml").exits(2).says(words);
        assert!(folder.read_text("j.xml").contains("<error"));
    }
    folder.run("equiv a.v gif_decoder.v").exits(2).says("only the old side has the input `go` of 1 bits");
    folder.run("equiv a.v gif_encoder.vhd").exits(2).says("takes only Verilog");
    folder.run("equiv a.v a.v --engine hash").exits(2).says("only with one side");
    folder.shell("PATH=/nowhere $LZWSIM equiv a.v a.v").exits(2).says("apt-get install yosys");
    folder.write("bin/yosys-abc", "#!/bin/sh\necho snl_UNSAT > status\n");
    folder.shell("chmod +x bin/*; PATH=$PWD/bin:$PATH $LZWSIM equiv a.v a.v").exits(2).says("the tool is at fault");
}
