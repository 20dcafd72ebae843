#!/usr/bin/env bash
# Proves queue_rules.v, for all time, for the register slices or the FIFOs of an exported core, each alone and uncut.
#
#     prove_queue.sh FILE MODULE INSTANCE
#
# It takes every kind of block below MODULE that has the name INSTANCE, such as u_slice or u_fifo.
set -euo pipefail
# shellcheck source=/dev/null
source "$(dirname "$0")/common.sh"
[[ $# == 3 ]] || fail "usage: prove_queue.sh FILE MODULE INSTANCE"
begin "$1"

run_yosys "read_verilog core.v; hierarchy -check -top $2; write_rtlil design.il"
mapfile -t blocks < <(modules_of "$3")
((${#blocks[@]} > 0)) || fail "$2 has no block named $3"

for block in "${blocks[@]}"; do
    measure "$block"
    if [[ $(port_bits stored) ]]; then
        # PDR alone is lost in the counters. `tempor` skips the first reset, and `scorr` proves by induction.
        solve "$block" "
            read_rtlil design.il; read_verilog -formal -DFIFO=$block $(fifo_defines) queue_rules.v
            hierarchy -check -top fifo_rules; proc
            setparam -set MEMID \"\\fifo.$(ram_name)\" fifo_rules/t:\$memrd*; flatten" "tempor -F 1; scorr -C 100000;"
    elif [[ $(port_bits up_tkeep) ]]; then
        solve "$block" "
            read_rtlil design.il; read_verilog -formal -DSLICE=$block -DBYTES=$(port_bits up_tkeep) queue_rules.v
            hierarchy -check -top slice_rules; proc; flatten"
    else
        fail "$block is neither a register slice nor a FIFO"
    fi
done
