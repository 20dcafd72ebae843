// Stands in for a FIFO in the proof of a core, where the real one's counters and RAM are too much for PDR.
// It can do all that a FIFO which keeps queue_rules.v does, and much more, for it remembers little. A word whose
// top bit is set is a mark: a packet's last beat, or its last order. The model knows how many marks it holds, and
// whether other words follow the newest. What it needs of the writer, it asserts.
// Define WIDTH, COUNT_BITS, WORDS as the size of the RAM, and BEAT_BYTES if a word is {tlast, tkeep, tdata}.

module fifo_model (
    input wire clk,
    input wire rst,
    input wire push,
    input wire [`WIDTH-1:0] word,
    output wire [`COUNT_BITS-1:0] stored,
    output wire [`WIDTH-1:0] head,
    output wire has_head,
    input wire pop
);
    localparam TOP = `WIDTH - 1;
    localparam MOST_MARKS = (`WORDS < 8 ? `WORDS : 8) + 1;

    wire [`COUNT_BITS-1:0] any_stored = $anyseq;
    wire [TOP:0] any_word = $anyseq;
    wire shows = $anyseq;
    wire empties = $anyseq;

    reg was_reset = 0;
    // A 1 for each mark.
    reg [MOST_MARKS-1:0] marks = 0;
    // The newest word is not a mark, and has not left.
    reg has_tail = 0;
    // The last cycle had a head that was not popped.
    reg stays = 0;
    reg was_mark = 0;

    wire is_empty = !marks[0] && !has_tail;
    wire is_full = MOST_MARKS > `WORDS && marks[MOST_MARKS-1];
    wire is_mark = stays ? was_mark : marks[0] && any_word[TOP];
    wire [TOP:0] chosen = {is_mark, any_word[TOP-1:0]};
    // Until the first reset, the outputs are free.
    assign stored = !was_reset ? any_stored : is_empty ? 0 : is_full ? `WORDS : any_stored;
    assign has_head = !was_reset ? shows : stays || (!is_empty && shows);

`ifdef BEAT_BYTES
    // Only beats with a legal tkeep go in, so only such come out.
    function is_legal(input [TOP:0] beat);
        reg [`BEAT_BYTES-1:0] keep;
        begin
            keep = beat[TOP-1-:`BEAT_BYTES];
            is_legal = beat[TOP] ? (keep & (keep + 1'b1)) == {`BEAT_BYTES{1'b0}} : &keep;
        end
    endfunction
    always @* if (was_reset && push) assert (is_legal(word));
    wire [TOP:0] oldest = is_legal(chosen) ? chosen : {is_mark, {TOP{1'b1}}};
`else
    wire [TOP:0] oldest = chosen;
`endif
    assign head = was_reset && has_head ? oldest : any_word;

    wire mark_enters = push && word[TOP];
    wire mark_leaves = pop && has_head && is_mark;
    always @(posedge clk) begin
        stays <= has_head && !pop;
        was_mark <= is_mark;
        if (mark_enters && !mark_leaves) marks <= {marks[MOST_MARKS-2:0], 1'b1};
        if (mark_leaves && !mark_enters) marks <= marks >> 1;
        if (pop && has_head && !marks[0] && empties) has_tail <= 0;
        if (push) has_tail <= !word[TOP];
        if (rst) {was_reset, marks, has_tail, stays} <= {1'b1, {MOST_MARKS + 2{1'b0}}};
    end

    always @* if (was_reset) begin
        if (push) assert (stored < `WORDS);
        if (mark_enters) assert (!marks[MOST_MARKS-1]);
    end
endmodule
