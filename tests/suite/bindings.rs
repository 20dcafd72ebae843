//! The golden model from Python, C and SystemVerilog, and the manual's page on them.

use crate::support::*;
use std::sync::LazyLock;

const BUILT: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/bindings");

/// Builds the wheel and the C library, and gives the variables that the manual's first step sets.
static SET_UP: LazyLock<String> = LazyLock::new(|| {
    let checkout = format!("export CHECKOUT='{}' BUILT='{BUILT}'", project_file("").display());
    let build = "cd \"$CHECKOUT\" && export CARGO_TARGET_DIR=$BUILT/target && rm -rf \"$BUILT\"/{wheel,python} &&
        pip wheel --quiet --no-build-isolation --wheel-dir \"$BUILT/wheel\" ./sim/bindings &&
        pip install --quiet --target \"$BUILT/python\" \"$BUILT\"/wheel/*.whl &&
        cargo build --locked --release -p lzwsim-bindings";
    Folder::new().shell(&format!("{checkout}\n{build}")).exits(0);
    format!("{checkout}\nexport LIBRARY=$BUILT/target/release PYTHONPATH=$BUILT/python\n")
});

#[test]
fn the_c_header_is_what_its_source_gives() {
    let config = cbindgen::Config::from_file(project_file("sim/bindings/cbindgen.toml")).unwrap();
    let source = cbindgen::Builder::new().with_config(config).with_src(project_file("sim/bindings/src/c.rs"));
    let (mut header, path) = (vec![], project_file("sim/bindings/include/lzwsim.h"));
    source.generate().unwrap().write(&mut header);
    if std::env::var_os("LZWSIM_UPDATE").is_some() {
        std::fs::write(&path, &header).unwrap();
    }
    let header = String::from_utf8(header).unwrap();
    assert_eq!(std::fs::read_to_string(path).unwrap(), header);

    let package = std::fs::read_to_string(project_file("sim/bindings/include/lzwsim_pkg.sv")).unwrap();
    for name in header.split([' ', '*', '\n']).filter_map(|word| word.split_once('(')).map(|(name, _)| name) {
        assert!(!name.starts_with("lzwsim_") || package.contains(&format!(" {name}(")), "{name} has no import");
    }
}

#[test]
fn a_wheel_works_in_a_fresh_environment() {
    let run = "unset PYTHONPATH && python3 -m venv --without-pip fresh && pip --python fresh/bin/python install -q \"$BUILT\"/wheel/*.whl &&
        fresh/bin/python \"$CHECKOUT/tests/python/test_package.py\" && ls fresh/lib/*/site-packages/lzwsim";
    Folder::new().shell(&format!("{}{run}", *SET_UP)).exits(0).says("Ran 9 tests").says("py.typed");
}

#[test]
fn a_c_program_gets_what_the_header_says() {
    let run = "gcc -std=c99 -Wall -Wextra -Werror -I\"$CHECKOUT/sim/bindings/include\" \"$CHECKOUT/tests/c/test_model.c\" \\
        -L\"$LIBRARY\" -Wl,-rpath,\"$LIBRARY\" -llzwsim_model && ./a.out";
    Folder::new().shell(&format!("{}{run}", *SET_UP)).exits(0).says("all hold");
}

#[test]
fn each_example_passes_on_a_right_core_and_names_the_code_of_a_broken_one() {
    let folder = Folder::new();
    folder.shell(&format!("{}cp -r \"$CHECKOUT\"/examples/{{benches,cores}} .", *SET_UP)).exits(0);
    let statuses = crate::tutorial::walk("docs/your-bench.md", &folder, &format!("{}cd benches\n", *SET_UP));
    assert_eq!(Vec::from_iter(statuses.into_iter().map(|status| status == 0)), [true, false, false, false]);
}

#[test]
fn the_bare_stream_of_every_native_core_is_decoded() {
    // Huffman's stream starts with its length, and these two look like a .Z and a gzip file.
    let others =
        ["--table-size 700 --when-full freeze --fixed-width", "--slot-size 1K", "--coder huffman --slot-size 1K"];
    let cases = CORES.into_iter().chain(others).map(|flags| (flags, 5000));
    for (flags, len) in cases.chain([("--coder huffman", 0x9d1f), ("--coder huffman", 0x8b1f), ("--coder llrun", 0)]) {
        let folder = Folder::with(text(len, 1));
        folder.run(&format!("encode in -o packed {flags}")).exits(0);
        folder.write("bare", &folder.read("packed")[44..]);
        for file in ["bare", "packed"] {
            folder.run(&format!("decode {file} -o out --format native {flags}")).exits(0);
            assert!(folder.read("out") == folder.read("in"), "{flags}");
        }
    }
    let folder = Folder::with(b"a\xfe\xff");
    folder.run("decode in").exits(3).says("For a bare stream, give --format");
    folder.run("decode in --format native").exits(3).says("not defined yet");
    folder.run("decode in --format native --link").exits(2).says("where each frame ends");
}
