#!/usr/bin/env bash
# Runs the tests of outside cores and of the export under each simulator version that docs/your-core.md names.
# Give packages of conda-forge's, such as verilator=5.040, to try others. Each takes some minutes.
set -euo pipefail
cd "$(dirname "$0")/.."
source tests/tools.sh

[ $# -gt 0 ] || set -- verilator=5.020 verilator=5.032 verilator=5.052 iverilog=13
for package in "$@"; do
    echo "== $package"
    tools=$(from_conda_forge "$package")
    NEWEST_VERILATOR=$(dirname "$(PATH=$tools:$PATH command -v verilator)") PATH=$tools:$PATH \
        cargo test --locked --release --test suite -- verdicts::verilog shapes:: export::lint export::with_amba
done
