# shellcheck shell=bash
# What prove.sh and prove_queue.sh share.
# Their status is 0 for a proof, 1 for a counterexample, and 2 for anything else, such as a time-out.
# PROOF_SECONDS limits the search for each proof.

fail() {
    echo "${0##*/}: $*" >&2
    exit 2
}

# begin FILE: finds the tools, and moves to a temporary folder that has FILE as core.v, and the rules.
begin() {
    command -v yosys > /dev/null || fail "yosys is not installed"
    abc=$(command -v yosys-abc || command -v berkeley-abc) || fail "ABC (yosys-abc or berkeley-abc) is not installed"
    seconds=${PROOF_SECONDS:-120}
    [[ $seconds =~ ^[1-9][0-9]*$ ]] || fail "PROOF_SECONDS must be a whole number above 0"
    [[ -f $1 ]] || fail "$1 is not a file"
    work=$(mktemp -d)
    trap 'rm -r "$work"' EXIT
    cp "$(dirname "$0")"/*.v "$work"
    cp "$1" "$work/core.v"
    cd "$work" || exit 2
}

run_yosys() {
    yosys -q -w 'has no driver' -w "did not match|didn't match" -p "$1" || fail "Yosys could not build the model"
}

# modules_of INSTANCE: the modules that design.il has under this instance name.
modules_of() {
    awk -v name="\\\\$1" '$1 == "cell" && $3 == name { sub(/^\\/, "", $2); print $2 }' design.il | sort -u
}

# measure MODULE: flattens a module of design.il, and lists its ports and RAMs for the functions below.
measure() {
    run_yosys "read_rtlil design.il; hierarchy -top $1; proc; flatten; tee -q -o measures dump x:* m:*"
}

# port_bits PORT: the width of a port of the measured module, or nothing if it has no such port.
port_bits() {
    awk -v name="\\\\$1" '$1 == "wire" && $NF == name { print $2 == "width" ? $3 : 1 }' measures
}

# The size and the name of the measured module's RAM.
ram_words() {
    awk '$1 == "memory" && $4 == "size" { print $5 }' measures
}
ram_name() {
    awk '$1 == "memory" { print substr($NF, 2) }' measures
}

# The measured FIFO's sizes, as options of `read_verilog`.
fifo_defines() {
    echo "-DWIDTH=$(port_bits word) -DCOUNT_BITS=$(port_bits stored) -DWORDS=$(ram_words)"
}

# solve WHAT YOSYS_COMMANDS [ABC_COMMANDS]: proves the assertions of the flat module that the Yosys commands leave.
# Undriven and undefined bits are free in every cycle, and registers with no initial value start at any.
solve() {
    run_yosys "$2
        opt_clean; memory_collect; memory_map; setundef -undriven -anyseq; setundef -anyseq
        opt_expr -keepdc; opt_clean; select -assert-min 1 t:\$assert; select -assert-none t:\$assume
        techmap; dffunmap; aigmap; write_aiger -zinit model.aig"
    "$abc" -c "read model.aig; strash; orpos; scleanup; ${3:-} pdr -t -T $seconds" > log ||
        fail "$1: ABC failed: $(cat log)"
    if grep -q 'was asserted in frame' log; then
        echo "$1: a rule is broken. $(grep 'was asserted in frame' log)"
        exit 1
    fi
    grep -q 'Property proved' log || fail "$1: neither a proof nor a counterexample in $seconds s: $(tail -n 2 log)"
    echo "$1: Property proved"
}
