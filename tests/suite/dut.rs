//! `check --dut`: someone else's Verilog.

use crate::support::*;

/// Bytes in which no pair comes twice, so that code number N is byte N.
fn literals(len: usize) -> Vec<u8> {
    (0..len).map(|i| (1 + i % 256 * (2 * (i / 256) + 1)) as u8).collect()
}

fn exported() -> Folder {
    let folder = Folder::with(literals(600));
    folder.run("verilog -o . --table-bits 10").exits(0);
    folder
}

const ENCODER: &str = "--table-bits 10 --dut lzw_encoder.v --top lzw_encoder";
const DECODER: &str = "--table-bits 10 --dut lzw_decoder.v --top lzw_decoder";

#[test]
fn our_own_export_passes_at_its_own_speed() {
    let folder = exported();
    for (core, name) in [(ENCODER, "encoder"), (DECODER, "decoder")] {
        folder.run(&format!("check {core} --strict --judge valid")).exits(0);
        let field = format!("{name}_cycles_per_byte");
        let rate = |flags: &str| folder.report(&format!("check in {flags}"))["cases"][0][&field].as_f64().unwrap();
        assert_eq!(rate(&format!("{core} --backend icarus --vcd w.vcd")), rate("--table-bits 10"));
        assert!(crate::waves::check_view(&folder, "w.gtkw", "w.vcd") > 10);
    }
}

#[test]
fn a_late_width_step_fails_at_the_first_wide_code() {
    let folder = exported();
    folder.edit("lzw_encoder.v", "free == widen_at", "free == widen_at + 11'd1");
    for backend in ["verilator", "icarus"] {
        // Code 257 is the first of ten bits. Its top bit is lost, and code 258 begins with a 1 in its place.
        folder
            .run(&format!("check in {ENCODER} --backend {backend}"))
            .exits(1)
            .says("number 257 (from 0) should be 4, in 10 bits")
            .says("; the core sent ")
            .says("mismatch in cycle");
    }
    assert!(crate::waves::Trace::open(&folder.path("1-in.fault.vcd")).values("model.mismatch").contains(&1));
}

#[test]
fn data_that_changes_during_a_stall_fails() {
    let folder = exported();
    folder.edit("lzw_encoder.v", ".down_tdata(m_axis_tdata)", ".down_tdata(right)");
    folder.edit(
        "lzw_encoder.v",
        "    wire egress_closed;",
        "wire egress_closed;
        wire [31:0] right;
        reg stalled;
        always @(posedge clk) stalled <= m_axis_tvalid && !m_axis_tready;
        assign m_axis_tdata = right ^ {31'd0, stalled};",
    );
    folder.run(&format!("check in {ENCODER}")).exits(1).says("a beat changed during a stall").says("m_axis_tdata");
}

#[test]
fn icarus_fails_on_a_register_that_reset_misses() {
    let folder = exported();
    folder.edit("lzw_encoder.v", "held <= 32'd0;", "");
    folder.run(&format!("check in {ENCODER} --backend icarus")).exits(1).says("x or z").says("m_axis_tdata");
}

#[test]
fn a_file_keeps_its_dialect_only_if_the_core_can_be_told_it() {
    let folder = Folder::with(text(900, 1));
    folder.run("encode in --format z --table-bits 10 -o in.Z").exits(0);
    folder.run("verilog -o . --format gif --fixed-dialect").exits(0);
    let check =
        |core: &str| folder.run(&format!("check in.Z --format gif --backend icarus --dut {core}.v --top {core}"));
    check("lzw_encoder").exits(0);
    check("lzw_decoder").exits(0);
    // This fault shows only in the groups of eight of a .Z stream.
    folder.run("verilog -o .").exits(0);
    folder.edit("lzw_decoder.v", "assign needs_padding = ", "assign needs_padding = 1'b0 && ");
    folder.write("in.Z", b"\x1f\x9d\x8aa\0\x02\0\0\0\0\0\0b\0");
    check("lzw_decoder").exits(1);
}

/// Another timing, other names, an active-low reset, no `tkeep`, and one byte a beat on both sides.
const FOREIGN: &str = "
module foreign (input wire ck, input wire rst_n, input wire enable, input wire [127:0] key,
    input wire [7:0] din, input wire din_last, input wire din_valid, output wire din_ready,
    output wire [7:0] dout, output wire dout_last, output wire dout_valid, input wire dout_ready);
    wire [31:0] data; wire [3:0] keep; wire last, valid;
    reg [1:0] lane;
    wire is_top = lane == 3 || !keep[lane + 2'd1];
    assign {dout, dout_last, dout_valid} = {data[8 * lane +: 8], last && is_top, valid && enable && key == 128'h1_0000_000f};
    always @(posedge ck) if (!rst_n) lane <= 0; else if (dout_valid && dout_ready) lane <= is_top ? 2'd0 : lane + 2'd1;
    lzw_encoder inner (.clk(ck), .rst(!rst_n), .s_axis_tdata(din), .s_axis_tkeep(1'b1), .s_axis_tlast(din_last),
        .s_axis_tvalid(din_valid), .s_axis_tready(din_ready), .m_axis_tdata(data), .m_axis_tkeep(keep),
        .m_axis_tlast(last), .m_axis_tvalid(valid), .m_axis_tready(dout_ready && enable && is_top), .error());
endmodule";

#[test]
fn ports_can_be_mapped_inverted_and_tied() {
    let folder = Folder::with(text(900, 1));
    folder.run("verilog -o . --format gif --fixed-dialect").exits(0);
    folder.write("my core's top.v", FOREIGN);
    let map = "# streams\nclk = ck\ns_axis_tdata=din\ns_axis_tlast=din_last\ns_axis_tvalid=din_valid\ns_axis_tready=din_ready\n\
               m_axis_tdata=dout, m_axis_tlast=dout_last\nm_axis_tvalid=dout_valid\nm_axis_tready=dout_ready\nkey = 128'h1_0000_000f";
    folder.write("map", map);
    folder.write("windows.map", format!("\u{feff}{}", map.replace('\n', "\r\n")));
    let check = |flags: &str| {
        folder.shell(&format!("$LZWSIM check in --format gif --dut my*.v lzw_encoder.v --top foreign {flags}"))
    };
    check("--backend icarus").exits(2).says("--port clk=NAME");
    check("--backend icarus --port-map map").exits(2).says("--port enable=0");
    check("--backend icarus --port-map map --port enable=1").exits(2).says("--direction");
    check("--backend icarus --port-map map --port enable=0 --direction encode --dut-timeout 500")
        .exits(1)
        .says("hangs");
    check("--backend icarus --port-map windows.map --port enable=1 --direction encode").exits(0);
    check("--port-map map --port enable=0x1,rst=!rst_n --direction encode").exits(0);
}
