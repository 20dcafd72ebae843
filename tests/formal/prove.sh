#!/usr/bin/env bash
# Proves axis_rules.v for an exported core, for all time, or finds a run that breaks a rule.
#
#     prove.sh FILE MODULE BYTES_IN BYTES_OUT
#
# Yosys flattens the core to gates, and ABC's PDR engine searches for an inductive invariant.
# The blocks below are cut out: each of their outputs may do anything in any cycle. So the proof holds for any
# engine, and takes seconds. The data that enters a register slice is free too, as is any word read from a RAM.
# A FIFO gives way to fifo_model.v, which can do all that a correct FIFO does. That the real one is correct is
# for prove_queue.sh to show.
set -euo pipefail
# shellcheck source=/dev/null
source "$(dirname "$0")/common.sh"
[[ $# == 4 ]] || fail "usage: prove.sh FILE MODULE BYTES_IN BYTES_OUT"
core=$2
begin "$1"

cuts=(
    c:u_settings c:u_legality
    # Encoders. Only LLRUN has its code table at the top; Huffman's takes part in the handshake.
    c:u_search 'c:u_tables_*' c:u_epochs c:u_ratio c:u_numbering c:u_pending c:u_histogram c:u_builder "$core/c:u_code_table"
    # Decoders: all but the shell.
    c:u_parser c:u_walker c:u_reverser c:u_trimmer c:u_expander c:u_field_reader c:u_header_parser c:u_codebook
    c:u_measurer c:u_budget c:u_chain c:u_pieces c:u_placer c:u_ring
    # Lanes: all between the dispatcher and the collector.
    c:u_buffers 'c:u_cores_*' 'c:u_lanes_*' 'c:u_replay_buffers_*'
)
run_yosys "
    read_verilog core.v; hierarchy -check -top $core
    tee -q -o builders select -list $core/c:u_builder
    cutpoint ${cuts[*]}; hierarchy -top $core; proc
    cutpoint c:u_slice %M i:up_tdata %i; write_rtlil design.il"

measure "$core"
[[ $(port_bits s_axis_tkeep) == "$3" && $(port_bits m_axis_tkeep) == "$4" ]] ||
    fail "$core does not take $3 bytes a beat and give $4"

# An encoder with a code builder at its top takes each packet twice.
passes=1
if [[ -s builders ]]; then passes=2; fi

replace_fifo=
fifo=$(modules_of u_fifo)
if [[ $fifo ]]; then
    [[ $fifo != *$'\n'* ]] || fail "$core has more than one kind of FIFO"
    measure "$fifo"
    defines=$(fifo_defines)
    # The FIFO of an egress holds beats, and that of a collector holds orders.
    if [[ $(modules_of u_egress) ]]; then
        defines+=" -DBEAT_BYTES=$4"
        ((passes == 1 || $(ram_words) <= 8)) || fail "the proof of a two-pass encoder allows a FIFO of 8 beats at most"
    fi
    replace_fifo="read_verilog -formal $defines fifo_model.v; chtype -set fifo_model c:u_fifo"
fi

solve "$core" "
    read_rtlil design.il
    $replace_fifo
    read_verilog -formal -DCORE=$core -DIN=$3 -DOUT=$4 -DPASSES=$passes axis_rules.v
    hierarchy -check -top axis_rules; proc; flatten; cutpoint t:\$memrd*"
