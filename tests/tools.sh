# shellcheck shell=bash
# Source this from the project's root. It installs the Debian packages that are missing, a second Verilator, and the
# Python packages into target/venv, which it puts on PATH.

[ -v also_needed ] || also_needed=()
missing=()
need() { command -v "$1" > /dev/null || missing+=("$2"); }
need vcd2fst gtkwave
need compress ncompress
need gzip gzip
need patch patch
need tiffcp libtiff-tools
need giftool giflib-tools
need qpdf qpdf
need python3 python3
need verilator verilator
need g++ g++
need make make
need iverilog iverilog
need ghdl ghdl
need yosys yosys
command -v yosys-abc > /dev/null || need berkeley-abc berkeley-abc
need nextpnr-ice40 nextpnr-ice40
python3 -c 'import ensurepip' 2> /dev/null || missing+=(python3-venv)
# cocotb embeds Python, so it needs the shared library.
python3 -c 'import os, sysconfig as s; assert os.path.exists(os.path.join(s.get_config_var("LIBDIR"), s.get_config_var("INSTSONAME")))' \
    2> /dev/null || missing+=(libpython3-dev)
for tool in "${also_needed[@]}"; do need "$tool" "$tool"; done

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

# Installs a package of conda-forge's, such as verilator=5.020, into a folder of its own under target, and prints its bin folder.
from_conda_forge() {
    local folder=$PWD/target/conda/${1//=/-} conda
    if [ ! -e "$folder/installed" ]; then
        if ! conda=$(command -v micromamba || command -v mamba || command -v conda); then
            echo "The tests need $1 from conda-forge. Install micromamba, then run this again." >&2
            return 2
        fi
        rm -rf "$folder"
        "$conda" create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge "$1" >&2 || return 2
        # Only the tool itself goes on PATH, and not the compiler and the Python that came with it.
        mkdir "$folder/tools"
        for tool in "$folder"/bin/{verilator,verilator_coverage,iverilog,vvp}; do
            [ ! -e "$tool" ] || ln -s "$tool" "$folder/tools"
        done
        touch "$folder/installed"
    fi
    echo "$folder/tools"
}
NEWEST_VERILATOR=${NEWEST_VERILATOR:-$(from_conda_forge verilator)}
export NEWEST_VERILATOR

if ! cmp -s tests/requirements.txt target/venv/requirements.txt; then
    python3 -m venv --clear target/venv
    target/venv/bin/pip install --quiet --disable-pip-version-check -r tests/requirements.txt
    cp tests/requirements.txt target/venv/
fi
export PATH="$PWD/target/venv/bin:$PATH"
