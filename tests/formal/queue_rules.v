// The rules of the register slice and the FIFO, each alone, under any source and sink and any resets.

// Counts the words in a queue, and follows one of them through it. That may be any word, so the rules hold for all.
module queue_rules #(
    parameter WIDTH = 1,
    parameter CAPACITY = 1,
    // The cycles, 0 or 1, for which a queue that holds a word may offer none.
    parameter DELAY = 0,
    parameter BITS = $clog2(CAPACITY + 1)
) (
    input wire clk,
    output wire rst,
    input wire enters,
    input wire [WIDTH-1:0] word_in,
    input wire offers,
    input wire [WIDTH-1:0] word_out,
    input wire ready,
    output reg started = 0,
    output reg [BITS-1:0] count = 0,
    // The followed word is in the queue, behind `ahead` others.
    output reg follows = 0,
    output reg [WIDTH-1:0] followed = 0,
    output reg [BITS-1:0] ahead = 0
);
    wire any_rst = $anyseq;
    wire picks = $anyseq;
    // Registers start at any value, so the first cycle is a reset.
    assign rst = any_rst || !started;

    wire leaves = offers && ready;
    reg stalled = 0, waited = 0;
    always @(posedge clk) begin
        started <= 1;
        count <= count + enters - leaves;
        stalled <= offers && !ready;
        waited <= count != 0 && !offers;
        if (!follows) begin
            follows <= enters && picks;
            followed <= word_in;
            ahead <= count - leaves;
        end else if (leaves) begin
            follows <= ahead != 0;
            ahead <= ahead - 1'b1;
        end
        if (rst) {count, stalled, waited, follows} <= 0;
    end

    always @* if (started) begin
        // No more comes out than went in, and no more goes in than fits.
        if (offers) assert (count != 0);
        assert (count <= CAPACITY);
        // The nth word out is the nth word in: none is lost, repeated, reordered or changed.
        if (follows) assert (ahead < count);
        if (follows && ahead == 0 && offers) assert (word_out == followed);
        // An offer stays until it is taken.
        if (stalled) assert (offers);
        // The oldest word is offered in time. So each is out after (ahead + 1) * (DELAY + 1) cycles with `ready`.
        if (count != 0 && (DELAY == 0 || waited)) assert (offers);
    end
endmodule

`ifdef SLICE
// Define SLICE as the module, and BYTES as the bytes of a beat.
module slice_rules (
    input wire clk,
    input wire [9*`BYTES:0] up,
    input wire up_tvalid,
    input wire down_tready
);
    wire rst, started, up_tready, down_tvalid;
    wire [9*`BYTES:0] down;
    wire [1:0] count;

    `SLICE slice (
        .clk(clk), .rst(rst),
        .up_tdata(up[0+:8*`BYTES]), .up_tkeep(up[8*`BYTES+:`BYTES]), .up_tlast(up[9*`BYTES]),
        .up_tvalid(up_tvalid), .up_tready(up_tready),
        .down_tdata(down[0+:8*`BYTES]), .down_tkeep(down[8*`BYTES+:`BYTES]), .down_tlast(down[9*`BYTES]),
        .down_tvalid(down_tvalid), .down_tready(down_tready)
    );
    queue_rules #(.WIDTH(9 * `BYTES + 1), .CAPACITY(2), .DELAY(0)) rules (
        .clk(clk), .rst(rst), .started(started), .count(count),
        .enters(up_tvalid && up_tready), .word_in(up), .offers(down_tvalid), .word_out(down), .ready(down_tready)
    );

    // It takes a beat whenever it has room.
    always @* if (started) assert (up_tready == (count < 2));
endmodule
`endif

`ifdef FIFO
// Define FIFO as the module, WIDTH, COUNT_BITS, and WORDS as the size of its RAM.
module fifo_rules (
    input wire clk,
    input wire wants_to_push,
    input wire [`WIDTH-1:0] word,
    input wire pop
);
    localparam ADDRESS_BITS = $clog2(`WORDS);
    wire rst, started, has_head, follows;
    wire [`WIDTH-1:0] head, followed;
    wire [`COUNT_BITS-1:0] stored;
    wire [ADDRESS_BITS:0] count, ahead;
    // The writer's one duty is not to push into a full RAM.
    wire push = wants_to_push && stored < `WORDS;

    `FIFO fifo (
        .clk(clk), .rst(rst), .push(push), .word(word), .stored(stored), .head(head), .has_head(has_head), .pop(pop)
    );
    queue_rules #(.WIDTH(`WIDTH), .CAPACITY(`WORDS + 1), .DELAY(1)) rules (
        .clk(clk), .rst(rst), .started(started), .count(count), .follows(follows), .followed(followed), .ahead(ahead),
        .enters(push), .word_in(word), .offers(has_head), .word_out(head), .ready(pop)
    );

    // `stored` counts all words but the head.
    always @* if (started) assert (stored + has_head == count && stored <= `WORDS);

    // A lemma that makes the rules inductive: until it is the head, the followed word is in its place in the ring.
    // prove_queue.sh moves the read port of `ring` to the FIFO's own RAM.
    (* nomem2reg *) reg [`WIDTH-1:0] ring[0:`WORDS-1];
    reg [ADDRESS_BITS-1:0] pushed = 0, place = 0;
    always @(posedge clk) begin
        pushed <= rst ? 0 : pushed + push;
        if (!follows) place <= pushed;
    end
    wire [ADDRESS_BITS-1:0] end_of_queue = place + count - ahead;
    wire [`WIDTH-1:0] in_place = ring[place];
    always @* if (started && follows) begin
        assert (end_of_queue == pushed);
        if (ahead != 0 || !has_head) assert (in_place == followed);
    end
endmodule
`endif
