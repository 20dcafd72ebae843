//! `check --write-bench`, run by the commands of its own README.

use crate::support::*;
use crate::verdicts::with_verdict_cores;

const ICARUS: usize = 0;
const VERILATOR: usize = 1;
const ENCODER: &str = "--format gif --dut byte_encoder.v --top byte_encoder --direction encode";
const DECODER: &str = "--format gif --dut gif_decoder.v --top gif_decoder --code-bus";

fn folder() -> Folder {
    with_verdict_cores(Folder::with(text(1500, 1)).for_short_runs().and_files_of("tests/fixtures/shapes"))
}

fn run(folder: &Folder, simulator: usize, before: &str) -> Ran {
    let readme = folder.read_text("bench/README.md");
    let command = readme.split("```sh\n").nth(1 + simulator).unwrap().lines().next().unwrap();
    // conda-forge's Verilator would look for its own compiler.
    folder.shell(&format!("export MAKEFLAGS='CXX=g++ LINK=g++ AR=ar OPT_FAST=-O0 OPT_GLOBAL=-O0'\n{before}\ncd bench && rm -rf obj_dir && {command}"))
}

#[track_caller]
fn fails(ran: Ran, words: &str) {
    assert!(ran.status != 0 && !ran.text.contains("PASS"), "{}", ran.text);
    ran.says("FAIL  ").says(words);
}

#[test]
fn it_passes_a_right_core_in_both_simulators_and_fails_a_broken_one() {
    let faults = [
        (ENCODER, "byte_encoder.v", "widens = free ==", "widens = free + 1 ==", VERILATORS[0]),
        (DECODER, "gif_decoder.v", "if (is_owed) symbols[newest] <= first_byte;", "", VERILATORS[1]),
    ];
    for (core, file, right, wrong, verilator) in faults {
        let folder = folder();
        folder.write("in", [text(1500, 1), vec![7; 30]].concat());
        folder.run(&format!("check in {core} --backend icarus --write-bench bench")).exits(0).says("wrote a bench");
        [ICARUS, VERILATOR].into_iter().for_each(|it| drop(run(&folder, it, verilator).exits(0).says("PASS  ")));
        folder.edit(file, right, wrong);
        fails(run(&folder, ICARUS, verilator), "output byte");
    }
}

#[test]
fn the_built_in_stimulus_is_written_whole_from_the_ports_alone() {
    let folder = folder();
    let core = folder.read_text("byte_encoder.v");
    folder.write("byte_encoder.v", format!("{});\nendmodule\n", core.split_once(");").unwrap().0));
    folder.run(&format!("check {ENCODER} --backend icarus --write-bench bench")).exits(1).says("wrote a bench");
    // Only one length of stream in eight shows an end code that is a bit too narrow.
    folder.write("byte_encoder.v", &core);
    run(&folder, VERILATOR, "").exits(0).says("PASS  ");
    folder.edit("byte_encoder.v", "{width + {4'd0, widens}, CLOSE}", "{width, CLOSE}");
    fails(run(&folder, VERILATOR, ""), "built-in: ");
}

#[test]
fn it_holds_a_core_to_the_handshake_rules_and_to_a_time_out() {
    let folder = folder();
    folder.run(&format!("check in {ENCODER} --backend icarus --dut-timeout 500 --write-bench bench")).exits(0);
    let core = folder.read_text("byte_encoder.v");
    for (right, wrong, words) in [
        ("if (m_axis_tready) {bits", "{bits", "a beat "),
        ("tdata = bits[7:0]", "tdata = m_axis_tready ? bits[7:0] : 0", "changed during a stall"),
        ("tvalid = fill >= 8 || state == FLUSH", "tvalid = rst || fill >= 8 || state == FLUSH", "in reset"),
        ("else node <= siblings[node];", "", "time-out"),
        ("{12'd258, 5'd9, 4096'd0}", "{12'd258, 5'd9, 4096'bx}", "FAIL  in"),
        ("tlast = state == FLUSH && fill <= 8", "tlast = state == FLUSH", "ends too soon"),
        ("IDLE: if (s_axis_tvalid)", "IDLE:", "follows the last packet"),
    ] {
        folder.write("byte_encoder.v", &core);
        folder.edit("byte_encoder.v", right, wrong);
        fails(run(&folder, ICARUS, ""), words);
    }
    folder.write("byte_encoder.v", &core);
    fails(run(&folder, ICARUS, "rm bench/packets.hex"), "cannot be read");
    folder.run(&format!("check in {ENCODER} --judge valid --write-bench bench")).exits(2).says("very bytes");
}

#[test]
fn it_binds_to_every_shape_of_core() {
    let folder = folder();
    folder.write("in", text(400, 1));
    folder.run("verilog -o . --format gif --fixed-dialect").exits(0);
    folder.run("verilog -o . --name own --table-bits 9 --amba-names --user-bits 3").exits(0);
    folder.run("verilog -o . --coder huffman").exits(0);
    let shapes = "--format gif --dut shapes.v registered_reset.v gif_decoder.v lzw_decoder.v --top";
    for (flags, has_fault) in [
        (format!("{shapes} counted_encoder --direction encode --port in_length=file_size"), true),
        (format!("{shapes} counted_decoder --port out_length=pixels"), true),
        (format!("{shapes} block_encoder --direction encode --gif-blocks"), true),
        (format!("{shapes} block_decoder --direction decode --gif-blocks"), true),
        (format!("{shapes} endless_encoder --direction encode --end-idle 300"), true),
        (
            "--format gif --dut port_names.v --top gif_decoder --code-bus --port start=ctl__go --port done=interrupt"
                .into(),
            false,
        ),
        ("--table-bits 9 --dut own_encoder.v --top own_encoder".into(), false),
        ("--table-bits 9 --dut own_decoder.v --top own_decoder".into(), false),
        ("--coder huffman --dut huffman_encoder.v --top huffman_encoder".into(), false),
    ] {
        let write = format!("check in {flags} --backend icarus --dut-timeout 9000 --write-bench bench");
        folder.run(&write).exits(0);
        assert!(run(&folder, ICARUS, "").exits(0).text.contains("PASS  "), "{flags}");
        if has_fault {
            folder.run(&format!("{write} -G FAULT=1")).exits(1);
            fails(run(&folder, ICARUS, ""), "packet ");
        }
    }
}
