// A small GIF decoder, as an example of someone else's core: see docs/your-core.md.
//
// It takes one code a beat after a pulse on `start`, and writes a byte a beat. It cannot be stalled.
// A pulse on `done` follows the last byte.
module gif_decoder (
    input  wire clk,
    input  wire rst,
    input  wire start,
    input  wire [15:0] s_axis_tdata,
    input  wire s_axis_tlast,
    input  wire s_axis_tvalid,
    output wire s_axis_tready,
    output wire [7:0] m_axis_tdata,
    output wire m_axis_tvalid,
    output wire done
);
    localparam [2:0] IDLE = 0, TAKE = 1, WALK = 2, SEND = 3, DONE = 4;
    localparam [11:0] CLEAR = 256, STOP = 257;

    reg [2:0] state;
    reg [11:0] prefixes [0:4095];
    reg [7:0] symbols [0:4095], stack [0:4095];
    reg [12:0] free;
    reg [11:0] node, previous, depth;
    reg [7:0] first_byte;
    reg is_owed, was_last;

    wire [11:0] code = s_axis_tdata[11:0];
    wire [11:0] newest = free[11:0] - 12'd1;
    assign s_axis_tready = state == TAKE;
    assign m_axis_tdata = stack[depth];
    assign m_axis_tvalid = state == SEND;
    assign done = state == DONE;

    always @(posedge clk) begin
        case (state)
            IDLE: if (start) {state, free, is_owed} <= {TAKE, 13'd258, 1'b0};
            TAKE: if (s_axis_tvalid) begin
                {was_last, node, previous, depth} <= {s_axis_tlast, code, code, 12'd0};
                // The newest entry ends with the first byte of this string, which may be that entry's own.
                if (is_owed) symbols[newest] <= first_byte;
                if (code == CLEAR) {free, is_owed} <= {13'd258, 1'b0};
                if (code != CLEAR && code != STOP && {1'b0, code} < free) state <= WALK;
                else if (code != CLEAR || s_axis_tlast) state <= DONE;
            end
            WALK: if (node > STOP) begin
                stack[depth] <= symbols[node];
                {node, depth} <= {prefixes[node], depth + 12'd1};
            end else begin
                {stack[depth], first_byte} <= {2{node[7:0]}};
                if (is_owed) symbols[newest] <= node[7:0];
                // A full table stays as it is until CLEAR.
                is_owed <= !free[12];
                if (!free[12]) {prefixes[free[11:0]], free} <= {previous, free + 13'd1};
                state <= SEND;
            end
            SEND: if (depth != 0) depth <= depth - 12'd1;
                else state <= was_last ? DONE : TAKE;
            default: state <= IDLE;
        endcase
        if (rst) state <= IDLE;
    end
endmodule
