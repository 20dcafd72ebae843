// Clocks bench.v under Verilator, and prints the cycles, the seconds and the sum of the output.
//
//     verilator +size=BYTES        (it reads input.hex, and with --trace writes theirs.vcd)

#include "Vbench.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

#include <chrono>
#include <cstdio>

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    context.threads(1);
    context.traceEverOn(VM_TRACE != 0);
    Vbench bench(&context);
#if VM_TRACE
    VerilatedVcdC trace;
    bench.trace(&trace, 99);
    trace.open("theirs.vcd");
#endif
    const auto cycle = [&] {
        for (const int level : {0, 1}) {
            bench.clk = level;
            bench.eval();
#if VM_TRACE
            context.timeInc(5000);
            trace.dump(context.time());
#endif
        }
    };
    do cycle();
    while (!bench.started);

    unsigned long long cycles = 1;
    const auto started = std::chrono::steady_clock::now();
    for (; !bench.done; cycles++) cycle();
#if VM_TRACE
    trace.close();
#endif
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - started;
    std::printf("%llu %f %llu\n", cycles, time.count(), static_cast<unsigned long long>(bench.sum));
    return 0;
}
