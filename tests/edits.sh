#!/usr/bin/env bash
# Plants each fault of tests/fixtures/edits in a copy of the RTL, and insists that the built-in stimulus catches it.
# A patch's first line has the flags of the build. Each takes a rebuild, so this is not part of CI.
set -euo pipefail
cd "$(dirname "$0")/.."
copy=$PWD/target/edits
mkdir -p "$copy"
git ls-files -z | xargs -0 cp --parents --update --target-directory "$copy"

[ $# -gt 0 ] || set -- tests/fixtures/edits/*.patch
for edit in "$@"; do
    read -r -a flags < <(sed -n '1s/^check//p' "$edit")
    patch --quiet --directory "$copy" --strip 1 < "$edit"
    status=0
    cargo build --quiet --release --manifest-path "$copy/Cargo.toml" || status=2
    patch --quiet --directory "$copy" --strip 1 --reverse < "$edit"
    [ $status -ne 0 ] || "$copy/target/release/lzwsim" check "${flags[@]}" --fault-dir "$copy/faults" > "$copy/log" 2>&1 || status=$?
    echo "$edit: status $status"
    [ $status -eq 1 ]
    grep -m 1 '^    source' "$copy/log"
done
