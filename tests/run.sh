#!/usr/bin/env bash
# Installs the tools that the tests compare against, then runs every test.
# Set LZWSIM_DATA to a folder of the public files (docs/figures.md) to include the tests that use them.
set -euo pipefail
cd "$(dirname "$0")/.."
source tests/tools.sh

if [ -n "${LZWSIM_DATA:-}" ]; then
    LZWSIM_DATA=$(realpath "$LZWSIM_DATA")
    set -- --include-ignored "$@"
fi
cargo test --locked --release --workspace -- "$@"
