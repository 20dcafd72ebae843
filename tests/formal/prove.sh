#!/usr/bin/env bash
# Proves axis_rules.v for an exported core, for all time, or finds a run that breaks a rule.
#
#     prove.sh FILE MODULE BYTES_IN BYTES_OUT
#
# Yosys flattens the core to gates, and ABC's PDR engine searches for an inductive invariant.
# The string table, the ratio monitor and the middle of the decoder are cut out, and may do anything.
# So the proof holds for any engine and any contents of the RAMs, and takes seconds.
set -euo pipefail
rules=$(dirname "$0")/axis_rules.v
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cp "$1" "$work/core.v"
cp "$rules" "$work"
cd "$work"

yosys -q -w 'has no driver' -w 'did not match' -p "
    read_verilog core.v
    read_verilog -formal -DCORE=$2 -DIN=$3 -DOUT=$4 axis_rules.v
    hierarchy -top axis_rules; proc
    delete $2/u_search $2/u_ratio $2/u_parser $2/u_walker $2/u_reverser $2/u_trimmer
    flatten; setundef -undriven -anyseq; setundef -anyseq
    opt -keepdc -nosdff -nodffe; techmap; dffunmap; aigmap; opt_clean
    write_aiger -zinit model.aig"
abc=$(command -v yosys-abc || command -v berkeley-abc)
"$abc" -c 'read model.aig; fold; strash; pdr -T 120' | tee log
grep -q 'Property proved' log
