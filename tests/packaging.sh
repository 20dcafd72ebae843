#!/usr/bin/env bash
# Installs lzwsim from a local git URL and from its packaged crates, and runs the main job with each
# in an empty folder. Then it does the same for the Python package. It tests what is committed.
set -euo pipefail
cd "$(dirname "$0")/.."
project=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# Both installs share the dependencies that they compile.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$project/target/packaging}

main_job() (
    mkdir "$work/$1-job"
    cd "$work/$1-job"
    printf ababcbababaaaaaaaaaaa > plain
    "$work/$1/bin/lzwsim" encode plain -o packed --vcd waves.vcd
    "$work/$1/bin/lzwsim" decode packed -o - | cmp - plain
    grep -q sequencer.state waves.gtkw
    grep -q Search waves.names/encoder.sequencer.state.txt
    "$work/$1/bin/lzwsim" verilog -o cores
)

# Cargo takes a git checkout never to change, and would reuse the crates of an earlier commit.
cargo clean --release --workspace
cargo package --locked --workspace --exclude lzwsim-bindings --no-verify
cd "$work"
cargo install --locked --root "$work/git" --git "file://$project"
main_job git

# The parts are not in a registry, so each is patched in from its own unpacked crate.
for crate in "$CARGO_TARGET_DIR"/package/*.crate; do
    name=$(basename "$crate")
    mkdir -p "crates/${name%-*}"
    tar -xzf "$crate" -C "crates/${name%-*}" --strip-components 1
    test -s "crates/${name%-*}/LICENSE-MIT"
done
patches=()
for part in rtl bench golden kernel formats; do
    patches+=(--config "patch.crates-io.lzwsim-$part.path='$work/crates/lzwsim-$part'")
done
cargo install --root "$work/packaged" --path crates/lzwsim "${patches[@]}"
main_job packaged

python3 -m venv fresh
fresh/bin/pip install --quiet "git+file://$project#subdirectory=sim/bindings"
LZWSIM=$work/git/bin/lzwsim fresh/bin/python "$project/tests/python/test_package.py"
echo "All three installs work."
