// The AXI4-Stream output rules of the datasheet, as assertions around an exported core.
// Every input is free: the rules hold whatever the source, the sink and the settings do.
// Define CORE, and IN and OUT as the bytes of a beat. The cfg_* inputs are left open, so they are free too.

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
    // A packet has begun to enter the core, and its tlast has not left.
    reg in_core = 0;
    always @(posedge clk) begin
        started <= 1;
        last_beat <= beat;
        stalled <= !rst && m_axis_tvalid && !m_axis_tready;
        if (s_axis_tvalid && s_axis_tready) in_core <= 1;
        if (rst || (m_axis_tvalid && m_axis_tready && m_axis_tlast)) in_core <= 0;
    end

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
