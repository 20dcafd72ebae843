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
# Many tests hold the kernel against rust-hdl's own simulator, which is slow unless the RTL is optimised. So must all
# dependencies be, since at this level a crate calls their copies of generic functions.
optimised=(--config profile.release.package.lzwsim-rtl.opt-level=1 --config 'profile.release.package."*".opt-level=1')
cargo test --locked --release "${optimised[@]}" --workspace -- "$@"
