# shellcheck shell=bash
# Source this from the project's root. It installs the Debian packages that are missing.

missing=()
need() { command -v "$1" > /dev/null || missing+=("$2"); }
need vcd2fst gtkwave
need compress ncompress
need gzip gzip
need tiffcp libtiff-tools
need giftool giflib-tools
need qpdf qpdf
need python3 python3

if [ ${#missing[@]} -gt 0 ]; then
    if ! command -v apt-get > /dev/null; then
        echo "Install these with your package manager, then run this again: ${missing[*]}" >&2
        exit 2
    fi
    as_root=()
    [ "$(id -u)" -eq 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi
