#!/usr/bin/env bash
# Rewrites the example traces and their views. A test fails until it has been run after an RTL change.
set -euo pipefail
cd "$(dirname "$0")"
run() { if [ -n "${LZWSIM:-}" ]; then "$LZWSIM" "$@"; else cargo run --quiet --release -- "$@"; fi; }
run encode example.txt -o - --vcd encoder.vcd | run decode - --vcd decoder.vcd
