#!/usr/bin/env bash
# Builds bench.v around the exported core in this folder, as the programs verilator, tracing and cxxrtl.
# With NEWEST_VERILATOR, the first two are built again with -newest after their names.
#
#     build.sh MODULE BYTES_IN BYTES_OUT [SLOT_SIZE]
set -euo pipefail
here=$(dirname "$0")
defines=("-DCORE=$1" "-DIN=$2" "-DOUT=$3")
if [[ $1 == *decoder ]]; then defines+=(-DDECODER); fi
if [ $# -gt 3 ]; then defines+=("-DSLOT_SIZE=$4"); fi

verilate() {
    verilator --cc --exe --build -j 2 -O3 --x-assign fast --x-initial fast -Wno-fatal -Wno-lint "${defines[@]}" "${@:2}" \
        -CFLAGS '-flto -march=native' -LDFLAGS -flto -MAKEFLAGS 'OPT_FAST=-O3 OPT_GLOBAL=-O3 CXX=g++ LINK=g++ AR=ar' \
        --top-module bench --Mdir "$1.d" -o "../$1" "$here/verilator.cpp" "$here/bench.v" "$core" > /dev/null
}
core=$1.v
both() {
    verilator --version >> versions
    verilate "verilator$1"
    verilate "tracing$1" --trace
}
both ""
if [ -n "${NEWEST_VERILATOR:-}" ]; then PATH=$NEWEST_VERILATOR:$PATH both -newest; fi

# The CXXRTL of Yosys 0.23 gives other bytes for lanes than the other simulators do.
if [ $# -gt 3 ]; then exit; fi
yosys -q -p "read_verilog ${defines[*]} $here/bench.v $core; hierarchy -top bench; proc; flatten; opt -full; wreduce
             opt_clean -purge; write_cxxrtl -O6 -g0 bench.cc"
g++ -O3 -march=native -DNDEBUG -DCXXRTL_NDEBUG -I. -I"$(yosys-config --datdir)/include" -o cxxrtl "$here/cxxrtl.cpp"
