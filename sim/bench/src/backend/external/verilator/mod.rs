//! Verilator, fully optimised and in this process: the model is built as a shared library.

mod model;

use super::binding::{Binding, Bound};
use super::{Port, Sources};
use crate::error::{During, Error, Result};
use crate::tools::{CXX, VERILATOR, VERILATOR_COVERAGE, put};
pub(super) use model::Library;
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

const VERILATE: &str =
    "--cc -O3 --no-timing --output-split 0 -Wno-fatal -Wno-lint -Wno-style --prefix Vdut --Mdir model";
const COMPILE: &str = "-std=c++17 -fPIC -fvisibility=hidden -fno-semantic-interposition -w -DVL_TIME_CONTEXT \
                       -DVL_PRINTF=harness_printf -DVL_USER_FATAL -include prelude.h";
const PRELUDE: &str = "int harness_printf(const char* format, ...);\n";
const RUNTIME: [&str; 4] = ["verilated", "verilated_threads", "verilated_vcd_c", "verilated_cov"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Speed alone.
    Ours,
    /// Random initial values, assertions, and inner signals for the waves.
    Foreign { counts_lines: bool },
}

/// Turns the Verilog into C++, and reads the ports from the header that gives.
pub(super) fn translate(sources: &Sources, purpose: Purpose) -> Result<Vec<Port>> {
    let more = match purpose {
        Purpose::Ours => "--x-assign fast --x-initial fast",
        Purpose::Foreign { counts_lines: false } => {
            "--x-assign unique --x-initial unique --assert --trace --no-trace-params"
        }
        Purpose::Foreign { counts_lines: true } => {
            "--x-assign unique --x-initial unique --assert --trace --no-trace-params --coverage-line"
        }
    };
    let parameters: Vec<String> = sources.parameters.iter().map(|(name, value)| format!("-G{name}={value}")).collect();
    let flags = VERILATE.split(' ').chain(more.split(' ')).chain(parameters.iter().map(String::as_str));
    sources.run(VERILATOR, &sources.with(&flags.chain(["--top-module", &sources.top]).collect::<Vec<_>>()))?;
    let header = sources.path().join("model/Vdut.h");
    // Such as `VL_IN8(&clk,0,0);`
    let port = |line: &str| {
        let (kind, arguments) = line.trim().strip_prefix("VL_")?.split_once("(&")?;
        let mut arguments = arguments.trim_end_matches(");").split(',');
        let (name, high, low) =
            (arguments.next()?, arguments.next()?.parse::<u32>().ok()?, arguments.next()?.parse().ok()?);
        Some(Port {
            name: name.to_owned(),
            width: high.abs_diff(low) + 1,
            is_input: kind.starts_with("IN") && !kind.starts_with("INOUT"),
        })
    };
    Ok(std::fs::read_to_string(&header).on("read", &header)?.lines().filter_map(port).collect())
}

/// `model` is (name, text) of each file that Verilator wrote.
fn harness(binding: &Binding, model: &[(String, String)], purpose: Purpose) -> String {
    // Verilator gives an output that nothing drives a random value, which would look like a deed.
    let is_driven = |port: &Bound| {
        let (whole, part) = (format!("vlSelf->{} = ", port.name), format!("vlSelf->{}[", port.name));
        let mut lines = model.iter().flat_map(|(_, text)| text.lines());
        port.width > 1 || lines.any(|line| (line.contains(&whole) || line.contains(&part)) && !line.contains("RESET"))
    };
    let ports = |is_input| binding.0.iter().filter(move |port| port.is_input == is_input && port.role != "clk");
    let copy =
        |macro_name: &str, Bound { name, offset, .. }: &Bound| format!("        {macro_name}({name}, {offset});\n");
    let clock = binding.get("clk");
    let includes =
        model.iter().filter(|(name, _)| name.ends_with(".cpp")).map(|(name, _)| format!("#include \"model/{name}\"\n"));
    let is_foreign = purpose != Purpose::Ours;
    let fields = [
        ("@IS_FOREIGN@", u8::from(is_foreign).to_string()),
        ("@COUNTS_LINES@", u8::from(purpose == Purpose::Foreign { counts_lines: true }).to_string()),
        ("@INCLUDES@", includes.collect()),
        ("@INPUTS@", ports(true).map(|port| copy("DRIVE", port)).collect()),
        (
            "@OUTPUTS@",
            ports(false).filter(|port| !is_foreign || is_driven(port)).map(|port| copy("SAMPLE", port)).collect(),
        ),
        ("@CLOCK@", clock.map(|clock| clock.name.clone()).unwrap_or_default()),
        ("@LOW@", u8::from(clock.is_some_and(|clock| clock.is_inverted)).to_string()),
    ];
    fields.iter().fold(include_str!("../harness.cpp.in").to_owned(), |text, (key, value)| text.replace(key, value))
}

/// Puts the file `name` in `folder`: from the cache if `key` is there, else by calling `build`.
/// A cache that cannot be written only costs time.
fn cached(folder: &Path, name: &str, key: Sha256, build: impl FnOnce() -> Result<String>) -> Result<()> {
    let home = std::env::var_os("LZWSIM_CACHE").map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("lzwsim")));
    let entry = home.map(|home| home.join(format!("{:x}-{name}", key.finalize())));
    if entry.as_ref().is_some_and(|entry| std::fs::copy(entry, folder.join(name)).is_ok()) {
        return Ok(());
    }
    build()?;
    if let (Some(entry), Ok(bytes)) = (entry, std::fs::read(folder.join(name)))
        && entry.parent().is_some_and(|home| std::fs::create_dir_all(home).is_ok())
    {
        let _ = crate::files::write_whole(&entry, bytes);
    }
    Ok(())
}

/// Makes `model.so`. The cache goes by the C++ that Verilator wrote, so it notices any change to any source.
fn compile(sources: &Sources, binding: &Binding, purpose: Purpose) -> Result<()> {
    // Threads that want the same model wait for the first to put it in the cache.
    static BUILDING: Mutex<()> = Mutex::new(());
    let _turn = BUILDING.lock().unwrap_or_else(PoisonError::into_inner);

    let (folder, model) = (sources.path(), sources.path().join("model"));
    let names = model.read_dir().on("list", &model)?.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let read = |name: String| {
        Ok((String::from_utf8_lossy(&std::fs::read(model.join(&name)).on("read", &model)?).into_owned(), name))
    };
    let files = names.filter(|name| name.ends_with(".cpp") || name.ends_with(".h")).map(read);
    let mut files: Vec<_> = files.map(|file| file.map(|(text, name)| (name, text))).collect::<Result<_>>()?;
    files.sort();
    let harness = harness(binding, &files, purpose);
    put(folder, "harness.cpp", &harness)?;
    put(folder, "prelude.h", PRELUDE)?;
    put(folder, "runtime.cpp", &RUNTIME.map(|part| format!("#include \"{part}.cpp\"\n")).concat())?;

    let root = VERILATOR.run(folder, &["--getenv", "VERILATOR_ROOT"])?;
    let includes = ["include", "include/vltstd"].map(|path| format!("-I{}/{path}", root.trim()));
    let compile = |more: &str| {
        let flags = COMPILE.split_whitespace().chain(includes.iter().map(String::as_str)).chain(more.split(' '));
        CXX.run(folder, &flags.collect::<Vec<_>>())
    };
    let mut key =
        Sha256::new_with_prefix([&VERILATOR.version()?, &CXX.version()?, COMPILE, &RUNTIME.concat()].concat());
    let runtime_key = key.clone();
    key.update(harness);
    files.iter().for_each(|(_, text)| key.update(text));
    cached(folder, "model.so", key, || {
        cached(folder, "runtime.o", runtime_key, || compile("-O1 -c runtime.cpp"))?;
        let level = if purpose == Purpose::Ours { "-O3" } else { "-O1" };
        compile(&format!("{level} -shared -pthread -Wl,--wrap=fopen harness.cpp runtime.o -o model.so"))
    })
}

/// Adds up the counts that each run has left in the work folder, as an lcov file.
pub(super) fn line_coverage(sources: &Sources) -> Result<String> {
    let names = sources
        .path()
        .read_dir()
        .on("list", sources.path())?
        .filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let counts: Vec<String> = names.filter(|name| name.ends_with(".counts")).collect();
    if counts.is_empty() {
        return Err(Error::usage("--line-coverage: the core was never run"));
    }
    let arguments: Vec<&str> =
        ["--write-info", "lines.info"].into_iter().chain(counts.iter().map(String::as_str)).collect();
    VERILATOR_COVERAGE.run(sources.path(), &arguments)?;
    Ok(sources.in_users_words(&crate::files::read_text(&sources.path().join("lines.info"))?))
}
