// The core on which a Verilog simulator is qualified.
module sample #(parameter BITS = 8) (
    input wire clk, rst,
    input wire [1:0] cfg_fault,
    input wire [BITS-1:0] s_axis_tdata,
    input wire s_axis_tvalid, s_axis_tlast,
    output wire s_axis_tready,
    output reg [BITS-1:0] m_axis_tdata,
    output reg m_axis_tvalid, m_axis_tlast,
    input wire m_axis_tready
);
    assign s_axis_tready = !m_axis_tvalid;

    always @(posedge clk) begin
        if (m_axis_tready) m_axis_tvalid <= 0;
        if (s_axis_tvalid && s_axis_tready) begin
            {m_axis_tvalid, m_axis_tlast, m_axis_tdata} <= {2'b10, s_axis_tdata};
            if (s_axis_tdata == 5 && cfg_fault == 1) m_axis_tdata <= 0;
            assert (s_axis_tdata != 5 || cfg_fault != 2);
            if (s_axis_tdata == 5 && cfg_fault == 3) m_axis_tdata[7] <= 1'bx;
        end
        if (rst) m_axis_tvalid <= 0;
    end
endmodule
