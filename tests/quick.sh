#!/usr/bin/env bash
# The tests that an edit is most likely to break, for use while editing. tests/run.sh runs them all.
set -euo pipefail
cd "$(dirname "$0")/.."
source tests/tools.sh

cargo test --locked --release --workspace --lib -- --skip prover --skip mutant
cargo test --locked --release --workspace --test suite -- layout:: datasheet:: native:: packets:: traffic:: timing:: waves::
