//! `--dut` on cores as they are really written: other buses, other languages, and whole projects.

use crate::support::*;
use crate::waves::{Trace, check_view};

pub fn with_examples(input: impl AsRef<[u8]>) -> Folder {
    Folder::with(input).and_files_of("examples/cores")
}

const ENCODER: &str = "--format gif --dut gif_encoder.vhd --top gif_encoder --port-map gif_encoder.ports";
const DECODER: &str = "--format gif --dut gif_decoder.v --top gif_decoder --code-bus";

#[test]
fn a_vhdl_encoder_with_a_code_bus_and_done_passes_and_writes_our_bytes() {
    let folder = with_examples(text(20_000, 1));
    // The manual's walk runs the whole stimulus on this core.
    folder.write("short", text(500, 2));
    folder.run(&format!("check short {ENCODER} --strict")).exits(0);
    let report = folder.report(&format!("encode in -o theirs {ENCODER}"));
    folder.run("encode in -o ours --format gif").exits(0);
    assert!(folder.read("theirs") == folder.read("ours"));
    assert!(report["dut"] == "gif_encoder" && report["engine"].is_null() && count(&report, "cycles") > 40_000);
    assert_eq!(
        report["cycle_breakdown"].as_object().unwrap().values().map(|part| part.as_u64().unwrap()).sum::<u64>(),
        report["cycles"]
    );
}

#[test]
fn vhdl_under_verilog_keeps_its_when_others_and_the_text_of_its_assertions() {
    let folder = with_examples(text(300, 1)).for_short_runs();
    folder.edit("gif_encoder.vhd", "when finished =>\n                        null;\n", "");
    folder.edit(
        "gif_encoder.vhd",
        "when stop =>\n                        emit(to_unsigned(257, 12));\n                        state <= finished;",
        "when finished => null; when others => emit(to_unsigned(257, 12)); state <= finished;",
    );
    // Under a Verilog top it is translated.
    let ports = "clk, rst_n, pixel, pixel_last, pixel_valid, pixel_ready, code, code_valid, code_ready, done";
    let top = format!(
        "module top ({ports}); input clk, rst_n, pixel_last, pixel_valid, code_ready; input [7:0] pixel;
         output pixel_ready, code_valid, done; output [11:0] code; gif_encoder inner (.*); endmodule"
    );
    folder.write("top.sv", top);
    let mixed = "--format gif --dut gif_encoder.vhd top.sv --top top --port-map gif_encoder.ports";
    for backend in ["verilator", "icarus"] {
        folder.run(&format!("check in {mixed} --backend {backend}")).exits(0).says("translation");
    }
    folder.edit("gif_encoder.vhd", "when blank =>\n", "when blank =>\nassert free /= 300 report \"300 is unlucky\";\n");
    for core in [ENCODER, mixed] {
        folder.run(&format!("check in {core}")).exits(1).says("gif_encoder.vhd:").says("300 is unlucky");
    }
}

#[test]
fn a_fault_after_300_codes_is_shrunk_to_about_300_bytes_that_the_printed_command_runs() {
    let folder = with_examples(text(2000, 1)).with_time_to_shrink("20");
    folder.edit(
        "gif_encoder.vhd",
        "emit(prefix);\n                            prefix",
        "emit(prefix xor resize(unsigned'(\"\" & (free ?= 558)), 12));\nprefix",
    );
    let ran = folder.run(&format!("check in {ENCODER} --judge valid")).exits(1).says("other bytes than the input has");
    assert_eq!(ran.text.matches("mismatch in cycle").count(), 1);
    // Each code needs a byte, and the last of them is not written in this state.
    assert!((302..=2 * 302).contains(&folder.read("1-in.fault.input").len()));
    let again = ran.text.lines().find_map(|line| line.trim().strip_prefix("reproduce")).unwrap();
    assert!(again.contains("check 1-in.fault.input"));
    folder.shell(again).exits(1).says("number 301 (from 0) is");
}

#[test]
fn a_code_bus_decoder_with_start_and_done_passes_and_its_faults_fail() {
    let folder = with_examples(noise(9000, 1));
    folder.run(&format!("check {DECODER} --strict")).exits(0).says("no m_axis_tready");
    folder.run("encode in -o packed --format gif").exits(0);
    folder.run(&format!("decode packed -o out {DECODER}")).exits(0);
    assert!(folder.read("out") == folder.read("in"));
    // No stream of our own encoder shows the first of these.
    let sound = folder.read("gif_decoder.v");
    for (from, to, flags, words) in [
        ("is_owed <= !free[12];", "is_owed <= 1'b1;", "", "with deferred clears"),
        ("else if (code != CLEAR || s_axis_tlast)", "else if (code == STOP)", "--strict --dut-timeout 500", "damaged"),
        (
            "(start) {state, free, is_owed} <= {TAKE, 13'd258,",
            "(start) {state, is_owed} <= {TAKE,",
            "--strict",
            "no opening CLEAR",
        ),
    ] {
        folder.write("gif_decoder.v", &sound);
        folder.edit("gif_decoder.v", from, to);
        folder.run(&format!("check {DECODER} --case chosen {flags}")).exits(1).says(words);
    }
    let lax = folder.run(&format!("check in {DECODER}")).exits(0).says("damaged streams (--strict tries them)");
    lax.says("streams with no opening CLEAR (--strict tries them)");
}

#[test]
fn junk_on_an_idle_bus_and_state_that_is_left_over_both_fail() {
    let folder = with_examples(text(300, 1));
    let sound = folder.read("gif_decoder.v");
    // It now ends at any tlast, and not only at that of a beat.
    folder.edit(
        "gif_decoder.v",
        "        if (rst) state",
        "if (state == TAKE && s_axis_tlast && !s_axis_tvalid) state <= DONE; if (rst) state",
    );
    folder.run(&format!("check in {DECODER}")).exits(1).says("the output ends after");
    // It now stays in its last state until a reset.
    folder.write("gif_decoder.v", sound);
    folder.edit("gif_decoder.v", "default: state <= IDLE;", "");
    folder.run(&format!("check {DECODER} --dut-timeout 500")).exits(1).says("hangs").says("give --reset-each-stream");
    folder.run(&format!("check {DECODER} --reset-each-stream --case waits")).exits(0);
}

#[test]
fn an_assertion_at_power_on_counts_unless_only_random_registers_fail_it() {
    let folder = with_examples(text(300, 1));
    folder.edit(
        "gif_decoder.v",
        "endmodule",
        "reg [31:0] zero; always @(posedge clk) begin zero <= 0; assert (zero == 0); end endmodule",
    );
    folder.run(&format!("check in {DECODER}")).exits(0);
    folder.edit("gif_decoder.v", "endmodule", "initial $fatal(1, \"a bad parameter\"); endmodule");
    for backend in ["verilator", "icarus"] {
        folder.run(&format!("check in {DECODER} --backend {backend}")).exits(1).says("a bad parameter");
    }
}

#[test]
fn the_waves_of_a_mismatch_hold_the_inner_signals_in_their_cycles() {
    let folder = with_examples(text(300, 1));
    folder.edit("gif_decoder.v", "stack[depth];", "stack[depth] ^ {7'd0, free == 300};");
    for backend in ["verilator", "icarus"] {
        folder.run(&format!("check in {DECODER} --backend {backend}")).exits(1);
        assert!(check_view(&folder, "1-in.fault.gtkw", "1-in.fault.vcd") > 20);
        let mut trace = Trace::open(&folder.path("1-in.fault.vcd"));
        assert_eq!(trace.when("model.mismatch", "core.free"), [300], "{backend}");
        assert_eq!(trace.values("core.m_axis_tvalid"), trace.values("decoder.m_axis_tvalid"), "{backend}");
    }
}

#[test]
fn a_sweep_tracks_a_core_beside_ours() {
    let folder = with_examples(text(5000, 1));
    let sweep = |flags: &str| folder.run(&format!("sweep in --engine tree,hash {DECODER} --junit j.xml {flags}"));
    sweep("--json base.jsonl --html r.html --csv r.csv").exits(0).says("(tree, gif_decoder)");
    assert!(folder.read_text("base.jsonl").lines().count() == 3 && folder.read_text("r.html").contains("gif_decoder"));
    assert!(folder.read_text("r.csv").lines().last().unwrap().contains(",gif_decoder"));
    sweep("--baseline base.jsonl").exits(0);
    // It then takes a code only in every other clock.
    folder.edit(
        "gif_decoder.v",
        "assign s_axis_tready = state == TAKE;",
        "reg odd = 0; always @(posedge clk) odd <= !odd; assign s_axis_tready = state == TAKE && odd;",
    );
    folder.edit("gif_decoder.v", "TAKE: if (s_axis_tvalid)", "TAKE: if (s_axis_tvalid && odd)");
    sweep("--baseline base.jsonl").exits(1).says("decoder cycles rose");
    assert_eq!(folder.read_text("j.xml").matches("<failure").count(), 1);
}

/// Our encoder behind ports as HLS tools name them, with its bytes in the top lanes of 512 bits.
const WIDE: &str = r#"`include "lanes.svh"
module wide import shape::*; #(parameter int LOW = 0) (input ap_clk, ap_rst_n,
    input [7:0] in_r_TDATA, input in_r_TVALID, in_r_TLAST, in_r_TSTRB, in_r_TUSER, output in_r_TREADY,
    output [511:0] out_r_TDATA, output [63:0] out_r_TKEEP, output out_r_TVALID, out_r_TLAST, input out_r_TREADY);
    reg [7:0] palette [0:255];
    initial $readmemh("palette.hex", palette);
    wire [31:0] data; wire [3:0] keep;
    assign out_r_TDATA = {480'd0, data ^ `FLIP} << (BYTE * LOW);
    assign out_r_TKEEP = {60'd0, keep} << `FIRST_LANE;
    always @(posedge ap_clk) if (ap_rst_n && out_r_TVALID && out_r_TREADY && out_r_TLAST) $display("a packet has left");
`ifdef WORRY
    always @(posedge ap_clk) if (ap_rst_n && out_r_TVALID) assert (!out_r_TLAST) else $error("I was worried");
`endif
    lzw_encoder core (.clk(ap_clk), .rst(!ap_rst_n), .error(),
        .s_axis_tdata(palette[in_r_TDATA]), .s_axis_tkeep(in_r_TSTRB && !in_r_TUSER), .s_axis_tlast(in_r_TLAST), .s_axis_tvalid(in_r_TVALID), .s_axis_tready(in_r_TREADY),
        .m_axis_tdata(data), .m_axis_tkeep(keep), .m_axis_tlast(out_r_TLAST), .m_axis_tvalid(out_r_TVALID), .m_axis_tready(out_r_TREADY));
endmodule
"#;

#[test]
fn a_project_with_a_file_list_includes_macros_parameters_a_package_and_a_rom() {
    let folder = Folder::with(text(200, 1));
    folder.run("verilog -o ip --format gif --fixed-dialect").exits(0);
    folder.write("my project/rtl/wide.sv", WIDE);
    folder.write("my project/rtl/shape.sv", "package shape; localparam int BYTE = 8; endpackage\n");
    folder.write("my project/rtl/palette.hex", (0..=255).map(|byte| format!("{byte:02x}\n")).collect::<String>());
    folder.write("my project/inc/lanes.svh", "`define FIRST_LANE 60\n");
    folder.write("my project/files.f", "\u{feff}// sources\r\n+incdir+inc\r\n+define+FLIP=32'd0\r\nrtl/shape.sv /* first */ rtl/wide.sv\r\nip/lzw_encoder.v\r\n");
    let check = |flags: &str| {
        folder.shell(&format!(
            "$LZWSIM check in --format gif --top wide --junit j.xml {flags} --dut 'my project/files.f'"
        ))
    };
    for backend in ["verilator --line-coverage lines.info", "icarus"] {
        check(&format!("--backend {backend} -G LOW=60")).exits(0);
        assert!(folder.read_text("j.xml").contains("<system-out>a packet has left"));
        check(&format!("--backend {backend} -G LOW=60 -D WORRY"))
            .exits(1)
            .says("my project/rtl/wide.sv:12")
            .says("I was worried");
    }
    assert!(folder.read_text("lines.info").contains("SF:my project/rtl/wide.sv\nDA:"));
    // The cache notices a change to an included file.
    check("-G LOW=60").exits(0);
    folder.write("my project/inc/lanes.svh", "`define FIRST_LANE 59\n");
    check("-G LOW=60").exits(1).says("the core sent");

    folder.write("my project/inc/lanes.svh", "oops\n");
    for backend in ["verilator", "icarus"] {
        check(&format!("--backend {backend}")).exits(2).says("my project/").says("wide.build.log");
        assert!(folder.read_text("wide.build.log").contains("error"));
    }
}
