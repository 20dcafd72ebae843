// A small GIF encoder with a byte a beat on both sides, as an example of someone else's core: see docs/your-bench.md.
//
// The strings that extend a string are a list, which it walks at one entry a clock.
module byte_encoder (
    input  wire clk,
    input  wire rst,
    input  wire [7:0] s_axis_tdata,
    input  wire s_axis_tlast,
    input  wire s_axis_tvalid,
    output wire s_axis_tready,
    output wire [7:0] m_axis_tdata,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input  wire m_axis_tready
);
    localparam [2:0] IDLE = 0, FIRST = 1, TAKE = 2, SEARCH = 3, FULL = 4, LAST = 5, CLOSE = 6, FLUSH = 7;
    localparam [11:0] CLEAR = 256, STOP = 257;

    reg [2:0] state;
    reg [11:0] children [0:4095], siblings [0:4095];
    reg [7:0] symbols [0:4095];
    reg [4095:0] has_child;
    reg [11:0] free, prefix, node;
    reg [7:0] symbol;
    reg was_last;
    // The bits that wait to leave, the lowest first.
    reg [18:0] bits;
    reg [4:0] fill, width;

    wire [11:0] child = has_child[prefix] ? children[prefix] : 12'd0;
    wire widens = free == 13'd1 << width;
    assign m_axis_tvalid = fill >= 8 || state == FLUSH;
    assign m_axis_tdata = bits[7:0];
    assign m_axis_tlast = state == FLUSH && fill <= 8;
    assign s_axis_tready = !m_axis_tvalid && (state == FIRST || state == TAKE);

    task put(input [11:0] code);
        {bits, fill} <= {bits | {7'd0, code} << fill, fill + width};
    endtask

    task forget;
        {free, width, has_child} <= {12'd258, 5'd9, 4096'd0};
    endtask

    always @(posedge clk)
        if (rst || (m_axis_tlast && m_axis_tready)) begin
            {state, bits, fill} <= {IDLE, 24'd0};
            forget;
        end else if (m_axis_tvalid) begin
            if (m_axis_tready) {bits, fill} <= {bits >> 8, fill - 5'd8};
        end else case (state)
            IDLE: if (s_axis_tvalid) begin
                put(CLEAR);
                state <= FIRST;
            end
            FIRST: if (s_axis_tvalid) {prefix, state} <= {4'd0, s_axis_tdata, s_axis_tlast ? LAST : TAKE};
            TAKE: if (s_axis_tvalid) {symbol, was_last, node, state} <= {s_axis_tdata, s_axis_tlast, child, SEARCH};
            SEARCH: if (node == 0) begin
                put(prefix);
                {symbols[free], siblings[free], children[prefix], has_child[prefix]} <= {symbol, child, free, 1'b1};
                {prefix, free, width} <= {4'd0, symbol, free + 12'd1, width + {4'd0, widens}};
                state <= free == 4095 ? FULL : was_last ? LAST : TAKE;
            end else if (symbols[node] == symbol) {prefix, state} <= {node, was_last ? LAST : TAKE};
            else node <= siblings[node];
            FULL: begin
                put(CLEAR);
                forget;
                state <= was_last ? LAST : TAKE;
            end
            LAST: begin
                put(prefix);
                // The last code makes no entry, but the end code is as wide as if it had.
                {width, state} <= {width + {4'd0, widens}, CLOSE};
            end
            default: begin
                put(STOP);
                state <= FLUSH;
            end
        endcase
endmodule
