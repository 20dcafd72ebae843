#!/usr/bin/env bash
# Builds bench.v around the exported core in this folder, as the programs verilator, tracing and cxxrtl.
#
#     build.sh MODULE BYTES_IN BYTES_OUT
set -euo pipefail
here=$(dirname "$0")
defines=("-DCORE=$1" "-DIN=$2" "-DOUT=$3")
if [[ $1 == *decoder ]]; then defines+=(-DDECODER); fi

verilate() {
    verilator --cc --exe --build -j 2 -O3 --x-assign fast --x-initial fast -Wno-fatal -Wno-lint "${defines[@]}" "${@:2}" \
        -CFLAGS '-flto -march=native' -LDFLAGS -flto -MAKEFLAGS 'OPT_FAST=-O3 OPT_GLOBAL=-O3' \
        --top-module bench --Mdir "$1.d" -o "../$1" "$here/verilator.cpp" "$here/bench.v" "$core" > /dev/null
}
core=$1.v
verilate verilator
verilate tracing --trace

yosys -q -p "read_verilog ${defines[*]} $here/bench.v $core; hierarchy -top bench; proc; flatten; opt -full; wreduce
             opt_clean -purge; write_cxxrtl -O6 -g0 bench.cc"
g++ -O3 -march=native -DNDEBUG -DCXXRTL_NDEBUG -I. -I"$(yosys-config --datdir)/include" -o cxxrtl "$here/cxxrtl.cpp"
