//! What a design costs, found with no synthesis: its RAM, and the activity that draws power.

use crate::support::*;
use crate::waves::Trace;
use serde_json::Value;
use std::collections::HashSet;

fn rows(folder: &Folder, arguments: &str) -> Vec<Value> {
    let lines = folder.run(&format!("sweep {arguments} --json -")).exits(0).stdout;
    String::from_utf8(lines).unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The manual's figures are from synthesis.
#[test]
fn block_rams_are_within_a_tenth_of_every_figure_in_the_manual() {
    let manual = std::fs::read_to_string(project_file("docs/figures.md")).unwrap();
    let section = manual.split("\n## ").find(|section| section.starts_with("Resources")).unwrap();
    let (folder, mut flags, mut seen) = (Folder::with(text(300, 1)), String::new(), vec![]);
    for line in section.lines().filter(|line| line.starts_with("| ")).skip(1) {
        let cells = Vec::from_iter(line.split('|').map(str::trim));
        let own = cells[3].split('`').nth(1).unwrap_or("");
        flags = if cells[3].starts_with("the same") { format!("{flags} {own}") } else { own.to_owned() };
        let packets = if flags.contains("--link") { "--packet-size 100" } else { "" };
        let row = &rows(&folder, &format!("in {packets} {}", flags.replace("--fixed-dialect", "")))[0];
        let core = if cells[2] == "encoder" { row } else { &row["decoder"] };
        let (estimate, measured) = (count(core, "block_rams"), cells[6].parse::<u64>().unwrap());
        assert!(estimate.abs_diff(measured) * 10 <= measured, "{estimate} for {line}");
        seen.push(row["family"].as_str().unwrap().to_owned());
    }
    seen.dedup();
    assert_eq!(seen, ["ecp5", "nexus", "ice40", "xc7"]);
}

#[test]
fn ram_bits_are_those_of_the_exported_memories() {
    let folder = Folder::with(text(300, 1));
    let row = &rows(&folder, "in --engine hash")[0];
    folder.run("verilog -o . --engine hash").exits(0);
    for (core, figures) in [("lzw_encoder", row), ("lzw_decoder", &row["decoder"])] {
        let said =
            folder.shell(&format!("yosys -p 'read_verilog {core}.v; hierarchy -top {core}; stat'")).exits(0).text;
        let total = said.lines().rfind(|line| line.contains("memory bits")).unwrap();
        assert!(total.split_whitespace().any(|word| word.parse() == Ok(count(figures, "ram_bits"))), "{total}");
    }
}

#[test]
fn a_budget_and_a_wanted_rate_choose_the_design() {
    let folder = Folder::with(text(30_000, 1));
    let sweep = |flags: &str| {
        let ran = folder.run(&format!("sweep in --engine hash --stride 1,2,4 --table-bits 12,16 --html page {flags}"));
        let page = folder.read_text("page");
        let best = page.split("The best designs").nth(1).unwrap().split("<h2>").next().unwrap().to_owned();
        (ran.exits(0).text.split_whitespace().collect::<Vec<_>>().join(" "), best, page)
    };
    let (said, best, page) = sweep("--min-rate 80 --clock-mhz 60");
    let answer = "The smallest encoder that reaches 80 MB/s is hash, stride 2, 4096 entries";
    assert!(said.contains(answer) && page.contains(answer), "{said}");
    assert!(best.contains("stride 4") && best.contains('≈') && !best.contains("65536"), "{best}");

    let (said, best, _) = sweep("--min-rate 500 --max-block-rams 40");
    assert!(
        said.contains(
            "No encoder of at most 40 block RAMs reaches 500 MB/s. The nearest is hash, stride 2, 4096 entries"
        )
    );
    assert!(said.contains("does not fit") && best.contains("stride 2") && !best.contains("stride 4"), "{best}");
    assert!(sweep("--max-block-rams 3").1.contains("No design of this sweep fits"));
}

#[test]
fn activity_agrees_with_a_count_from_the_waves() {
    let folder = Folder::with(text(3000, 1));
    assert!(folder.report("encode in")["activity"].is_null());
    let report = folder.report("encode in --table-bits 9 --activity --vcd w.vcd");
    let (mut trace, vcd) = (Trace::open(&folder.path("w.vcd")), folder.read_text("w.vcd"));
    // The file says which signals are registers, and how wide each is. One that has two names has one code.
    let (mut scopes, mut signals, mut codes) = (vec![], vec![], HashSet::new());
    for line in vcd.lines().take_while(|line| !line.contains("$enddefinitions")) {
        match Vec::from_iter(line.split_whitespace())[..] {
            ["$scope", _, name, ..] => scopes.push(name),
            ["$upscope", ..] => scopes.truncate(scopes.len() - 1),
            ["$var", kind, bits, code, name, ..] if scopes[0] == "encoder" && (kind != "reg" || codes.insert(code)) => {
                signals.push((kind, bits.parse::<u64>().unwrap(), format!("{}.{name}", scopes.join("."))));
            }
            _ => {}
        }
    }
    let mut counted = [0; 3];
    for (kind, bits, name) in &signals {
        for (total, [data, enable]) in
            counted.iter_mut().zip([[".read_data", ".read_enable"], [".write_data", ".write_enable"]])
        {
            if let Some(ram) = name.strip_suffix(data) {
                *total += bits * trace.values(&format!("{ram}{enable}")).iter().sum::<u64>();
            }
        }
        if *kind == "reg" && !name.ends_with(".read_data") {
            let values = trace.values(name);
            counted[2] += values.windows(2).map(|pair| u64::from((pair[0] ^ pair[1]).count_ones())).sum::<u64>();
        }
    }
    let fields = ["ram_bits_read", "ram_bits_written", "register_bits_toggled"];
    assert_eq!(fields.map(|field| count(&report["activity"], field)), counted);
    assert_eq!(report["activity_per_byte"][fields[2]], counted[2] as f64 / 3000.0);
}

#[test]
fn a_files_result_does_not_depend_on_what_ran_before_it() {
    let folder = Folder::new();
    for index in 0..12 {
        let len = [40_000, 0, 1, 2000][index % 4];
        folder.write(&format!("all/{index:02}"), if index % 3 == 1 { noise(len, index as u64) } else { text(len, 1) });
    }
    let flags = "--coder lzw,huffman --engine hash --stride 4 --table-bits 9 --stall-out 0.2 --activity";
    let results = |row: &Value| {
        let fields = ["input", "bytes_out", "cycles", "power_on_cycles", "cycle_breakdown", "activity", "timeline"];
        [row, &row["decoder"]].map(|core| fields.map(|field| core[field].clone()))
    };
    let together = Vec::from_iter(rows(&folder, &format!("all {flags}")).iter().map(results));
    for index in [3, 6, 7, 8, 11] {
        for alone in rows(&folder, &format!("all/{index:02} {flags}")).iter().map(results) {
            assert!(together.contains(&alone), "{alone:?}");
        }
    }
}
