// A SystemVerilog bench with lzwsim as its scoreboard, for ../cores/gif_decoder.v: see docs/your-bench.md.
module dpi_bench;
    import lzwsim_pkg::*;

    localparam int TIMEOUT = 100_000;

    logic clk = 0, rst = 1, start = 0, s_axis_tlast = 0, s_axis_tvalid = 0, s_axis_tready, m_axis_tvalid, done;
    logic [15:0] s_axis_tdata = 0;
    logic [7:0] m_axis_tdata;
    gif_decoder dut (.*);

    model golden = new("--format gif --direction decode --max-bytes 10000");
    string name, report;
    bytes_t plain, stream, received;
    int unsigned codes[$], code, width, missed;
    int idle;
    bit is_done;

    // One clock. The core's outputs are read just before its edge.
    task automatic tick();
        #4 clk = 0;
        #5;
        idle++;
        if (s_axis_tvalid && s_axis_tready) begin
            code = codes.pop_front();
            idle = 0;
        end
        if (m_axis_tvalid) received.push_back(m_axis_tdata);
        is_done = done;
        clk = 1;
        #1;
    endtask

    initial begin
        tick();
        rst = 0;
        forever begin
            if (golden.next_packet(name, plain, stream) != OK) break;
            // This core takes whole codes, so the model reads them from the stream.
            if (golden.feed(stream, 1, plain) != OK) $fatal(1, "%s", lzwsim_message());
            codes.delete();
            forever begin
                if (golden.next_code(code, width) != OK) break;
                codes.push_back(code);
            end

            received.delete();
            start = 1;
            idle = 0;
            tick();
            start = 0;
            do begin
                s_axis_tvalid = codes.size() > 0 && $urandom_range(3) > 0;
                s_axis_tdata = codes.size() > 0 ? 16'(codes[0]) : 0;
                s_axis_tlast = codes.size() == 1;
                tick();
            end while (!is_done && idle < TIMEOUT);
            s_axis_tvalid = 0;

            if (golden.compare(stream, received) != OK) $fatal(1, "%s: %s", name, lzwsim_message());
            if (!is_done) $fatal(1, "%s: `done` never came", name);
            if (golden.count_bins(received, stream) != OK) $fatal(1, "%s", lzwsim_message());
        end
        if (golden.coverage(missed, report) == OK) $display("PASS, with %s", report);
        golden.free();
        $finish;
    end
endmodule
