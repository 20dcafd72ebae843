// Clocks bench.v under Yosys's CXXRTL, and prints the cycles, the seconds and the sum of the output.
//
//     cxxrtl +size=BYTES        (it reads input.hex)

#include "bench.cc"

#include <chrono>
#include <cstdio>
#include <fstream>
#include <string>

int main(int argc, char** argv) {
    if (argc != 2) return 2;
    static cxxrtl_design::p_bench bench;
    const auto cycle = [&] {
        for (const bool level : {false, true}) {
            bench.p_clk.set(level);
            bench.step();
        }
    };
    bench.p_size.set<uint32_t>(std::stoul(std::string(argv[1]).substr(6)));
    bench.p_loads.set(true);
    std::ifstream file("input.hex");
    for (uint32_t address = 0, word = 0; file >> std::hex >> word; address++) {
        bench.p_load__address.set(address);
        bench.p_load__data.set(word);
        cycle();
    }
    bench.p_loads.set(false);
    while (!bench.p_started.get<bool>()) cycle();

    unsigned long long cycles = 1;
    const auto started = std::chrono::steady_clock::now();
    for (; !bench.p_done.get<bool>(); cycles++) cycle();
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - started;
    std::printf("%llu %f %llu\n", cycles, time.count(), bench.p_sum.get<unsigned long long>());
    return 0;
}
