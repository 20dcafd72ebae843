// An exported LZW core with its source and its sink, as a user would simulate it: the benchmark's yardstick.
// It sends one file as one packet, in the native dialect at 12 bits. Only the clock comes from outside.
//
// Define CORE, IN and OUT as the bytes of a beat, DECODER for a decoder, and SLOT_SIZE for lanes.

`timescale 1ns / 1ps

module bench (
    input wire clk,
`ifndef VERILATOR
    // CXXRTL reads no files, so the input is shifted in before the run.
    input wire loads,
    input wire [21:0] load_address,
    input wire [8*`IN-1:0] load_data,
    input wire [31:0] size,
`endif
    // The first beat has moved, and the last.
    output reg started = 0,
    output reg done = 0,
    // A sum of the output, so that none of the core can be left out.
    output reg [63:0] sum = 0
);
    reg [8*`IN-1:0] source [0:(1 << 22) - 1];
`ifdef VERILATOR
    reg [31:0] size;
    initial if ($value$plusargs("size=%d", size)) $readmemh("input.hex", source);
    wire loads = 0;
`else
    always @(posedge clk) if (loads) source[load_address] <= load_data;
`endif

    reg rst = 1, s_valid = 0, s_last = 0;
    reg [8*`IN-1:0] s_data = 0;
    reg [`IN-1:0] s_keep = 0;
    reg [21:0] next = 0;
    reg [31:0] left = 0;
    wire s_ready, m_valid, m_last;
    wire [8*`OUT-1:0] m_data;
    always @(posedge clk) begin
        rst <= loads;
        if (rst) begin
            left <= size;
        end else if (!s_valid || s_ready) begin
            s_valid <= !s_last;
            s_last <= left <= `IN;
            s_keep <= left < `IN ? ~({`IN{1'b1}} << left) : {`IN{1'b1}};
            s_data <= source[next];
            next <= next + 1;
            if (!s_last && left > `IN) left <= left - `IN;
            if (s_valid) started <= 1;
        end
        if (!rst && m_valid) begin
            sum <= sum + m_data;
            done <= m_last;
        end
    end

    `CORE core (
        .clk(clk), .rst(rst), .error(),
        .cfg_table_size(21'd4096), .cfg_literal_bits(4'd8), .cfg_first_width(5'd9), .cfg_max_width(5'd12),
        .cfg_msb_first(1'b0), .cfg_has_clear(1'b0), .cfg_has_end(1'b0), .cfg_early_change(1'b0), .cfg_groups(1'b0),
        .cfg_clear_rule(2'd1),
`ifdef SLOT_SIZE
        .cfg_slot_size(`SLOT_SIZE),
`endif
`ifdef DECODER
        .cfg_has_limit(1'b0), .cfg_limit(32'd0),
`endif
        .s_axis_tdata(s_data), .s_axis_tkeep(s_keep), .s_axis_tlast(s_last), .s_axis_tvalid(s_valid),
        .s_axis_tready(s_ready),
        .m_axis_tdata(m_data), .m_axis_tkeep(), .m_axis_tlast(m_last), .m_axis_tvalid(m_valid), .m_axis_tready(1'b1)
    );
endmodule
