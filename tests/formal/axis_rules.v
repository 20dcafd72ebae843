// The AXI4-Stream output rules of the datasheet, as assertions around an exported core.
// Every input is free: the rules hold whatever the source, the sink and the settings do.
// Define CORE, IN and OUT as the bytes of a beat, and PASSES as the packets that go in for each that comes out.
// The cfg_* inputs are left open, so they are free too.

module axis_rules (
    input wire clk,
    input wire any_rst,
    input wire [8*`IN-1:0] s_axis_tdata,
    input wire [`IN-1:0] s_axis_tkeep,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    input wire m_axis_tready
);
    wire s_axis_tready, m_axis_tvalid, m_axis_tlast;
    wire [8*`OUT-1:0] m_axis_tdata;
    wire [`OUT-1:0] m_axis_tkeep;
    wire [1:0] error;

    // Registers start at any value, so the first cycle is a reset.
    reg started = 0;
    wire rst = any_rst || !started;

    `CORE core (
        .clk(clk), .rst(rst), .error(error),
        .s_axis_tdata(s_axis_tdata), .s_axis_tkeep(s_axis_tkeep), .s_axis_tlast(s_axis_tlast),
        .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready),
        .m_axis_tdata(m_axis_tdata), .m_axis_tkeep(m_axis_tkeep), .m_axis_tlast(m_axis_tlast),
        .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready)
    );

    wire [9*`OUT+2:0] beat = {error, m_axis_tlast, m_axis_tkeep, m_axis_tdata};
    reg [9*`OUT+2:0] last_beat = 0;
    reg stalled = 0;
    always @(posedge clk) begin
        started <= 1;
        last_beat <= beat;
        stalled <= !rst && m_axis_tvalid && !m_axis_tready;
    end

    wire takes = s_axis_tvalid && s_axis_tready;
    wire closes = m_axis_tvalid && m_axis_tready && m_axis_tlast;
    // A packet has begun to enter the core, and its tlast has not left.
    wire in_core;
    generate if (`PASSES == 1) begin : one_pass
        reg entered = 0;
        always @(posedge clk) entered <= !rst && !closes && (entered || takes);
        assign in_core = entered;
    end else begin : two_passes
        // The next first pass may enter before tlast leaves, so first passes are counted, with a 1 for each.
        // A count that overflowed would be too low, which could only fail the proof.
        reg [15:0] owed = 0;
        reg in_packet = 0, is_second = 0;
        wire opens = takes && !in_packet && !is_second;
        always @(posedge clk) begin
            if (takes) in_packet <= !s_axis_tlast;
            if (takes && s_axis_tlast) is_second <= !is_second;
            if (opens && !closes) owed <= {owed[14:0], 1'b1};
            if (closes && !opens) owed <= owed >> 1;
            if (rst) {owed, in_packet, is_second} <= 0;
        end
        assign in_core = owed[0];
    end endgenerate

    always @* if (started) begin
        // A beat stays, unchanged, until it is taken.
        if (stalled) assert (m_axis_tvalid && beat == last_beat);
        // The output is quiet after reset, and after tlast, until a packet enters.
        if (!in_core) assert (!m_axis_tvalid);
        // Only a packet's last beat may be short, and its bytes are the low ones.
        if (m_axis_tvalid && !m_axis_tlast) assert (&m_axis_tkeep);
        if (m_axis_tvalid) assert ((m_axis_tkeep & (m_axis_tkeep + 1'b1)) == 0);
    end
endmodule
