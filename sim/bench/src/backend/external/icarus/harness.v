// Clocks the wrapper `lzwsim_ports` through the batches that come on standard input, and prints a line for each cycle.
// With +lzwsim_dump=FILE, the core's signals go there from step +lzwsim_from= on.
`timescale 1ns / 1ps

module lzwsim_harness;
    parameter BEAT_BITS = 8, HELD_BITS = 8, OUTPUT_BITS = 8, MOST = 2048;
    localparam STDIN = 32'h8000_0000;
    localparam SOURCE_IDLE = 0, SINK_BUSY = 1, SINK_WAITS = 2, SINK_INSISTS = 3;

    reg clock = 0, offering, ready, stalled, waiting, accepted, ends, was_done = 0;
    reg [BEAT_BITS-1:0] beat, beats [0:MOST-1];
    reg [BEAT_BITS+7:0] line, cycles [0:MOST-1];
    reg [HELD_BITS-1:0] held, next_held;
    wire [OUTPUT_BITS-1:0] outputs;
    wire accepts, valid, last, done;
    lzwsim_ports ports (clock, offering, ready, beat, held, outputs, accepts, valid, last, done);

    integer beat_count, cycle_count, at, sent, status;
    reg [63:0] step = 0, dump_from = -1;
    reg [8*4096-1:0] dump;

    initial begin
        if ($value$plusargs("lzwsim_dump=%s", dump) && $value$plusargs("lzwsim_from=%d", dump_from)) $dumpfile(dump);
        while ($fscanf(STDIN, "%d %d %h", beat_count, cycle_count, next_held) == 3) begin
            for (at = 0; at < beat_count + cycle_count; at = at + 1) begin
                status = $fscanf(STDIN, "%h", line);
                if (at < beat_count) beats[at] = line;
                else cycles[at - beat_count] = line;
            end
            {sent, accepted, stalled, waiting, ends} = 0;
            for (at = 0; at < cycle_count && !ends; at = at + 1) begin
                #1 held = next_held;
                line = cycles[at];
                offering = sent < beat_count && ((at > 0 && offering && !accepted) || !line[SOURCE_IDLE]);
                waiting = !stalled && (line[SINK_WAITS] || (waiting && line[SINK_INSISTS]));
                ready = !line[SINK_BUSY] && !waiting;
                beat = offering ? beats[sent] : line >> 8;
                if (step == dump_from) $dumpvars(0, ports.dut);
                step = step + 1;
                #49 accepted = offering && accepts === 1'b1;
                $display("@lzwsim %0d %b", {accepted, ready, offering}, outputs);
                sent = sent + accepted;
                stalled = valid === 1'b1 && !ready;
                ends = (accepted && sent == beat_count) || (valid && ready && last) === 1'b1 || (done === 1'b1 && !was_done);
                was_done = done === 1'b1;
                #1 clock = 1;
                #48 clock = 0;
                #1;
            end
            $display("@lzwsim");
            $fflush;
        end
        $finish;
    end
endmodule
