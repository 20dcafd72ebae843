// An exported LZW core under Verilator with nothing of lzwsim around it: the benchmark's yardstick.
// It sends one file as one packet in the native dialect at 12 bits, and prints cycles and seconds.
//
//     standalone INPUT BYTES_TO_SKIP [TRACE.vcd]

#include "Vcore.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

#include <chrono>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <iterator>
#include <string>
#include <vector>

int main(int argc, char** argv) {
    if (argc < 3) return 2;
    std::ifstream file(argv[1], std::ios::binary);
    file.seekg(std::stoi(argv[2]));
    std::vector<char> input(std::istreambuf_iterator<char>(file), {});

    VerilatedContext context;
    context.threads(1);
    context.traceEverOn(VM_TRACE != 0);
    Vcore core(&context);
#if VM_TRACE
    VerilatedVcdC trace;
    core.trace(&trace, 99);
    trace.open(argv[3]);
#endif
    core.cfg_table_size = 4096;
    core.cfg_literal_bits = 8;
    core.cfg_first_width = 9;
    core.cfg_max_width = 12;
    core.cfg_clear_rule = 1;
    core.m_axis_tready = 1;

    const auto edge = [&](int level) {
        core.clk = level;
        core.eval();
#if VM_TRACE
        context.timeInc(5000);
        trace.dump(context.time());
#endif
    };
    for (int cycle = 0; cycle < 2 || !core.s_axis_tready; cycle++) {
        core.rst = cycle < 2;
        edge(0);
        edge(1);
    }
    core.rst = 0;

    const size_t size = input.size(), beat = sizeof core.s_axis_tdata;
    input.resize(size + 2 * beat);
    size_t sent = 0, cycles = 0;
    const auto started = std::chrono::steady_clock::now();
    for (bool done = false; !done; cycles++) {
        std::memcpy(&core.s_axis_tdata, &input[sent], beat);
        core.s_axis_tvalid = sent < size;
        core.s_axis_tlast = sent + beat >= size;
        core.s_axis_tkeep = (1 << std::min(beat, size - sent)) - 1;
        edge(0);
        if (core.s_axis_tvalid && core.s_axis_tready) sent += beat;
        done = core.m_axis_tvalid && core.m_axis_tlast;
        edge(1);
    }
#if VM_TRACE
    trace.close();
#endif
    std::printf("%zu %f\n", cycles, std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count());
    return 0;
}
