//! Verilator: the model and `harness.cpp` become one program, by the makefile that Verilator writes.

use super::binding::Binding;
use super::cache::Cache;
use super::link::{Language, Link, MARK};
use super::simulator::{Launch, STEP_NS};
use super::verilog::{self, escaped};
use super::{Port, Purpose, Sources, Toolchain};
use crate::error::{During, Error, Result};
use crate::tools::{CXX, MAKE, Tool, VERILATOR, VERILATOR_COVERAGE, put};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

const QUIET: &str = "--no-timing -Wno-fatal -Wno-lint -Wno-style";
const BUILD: &str = "--cc --exe -O3 --output-split 0 --prefix Vdut --Mdir model --top-module lzwsim_ports \
                     -CFLAGS -w -CFLAGS -DVL_TIME_CONTEXT -CFLAGS -DVL_USER_FINISH -CFLAGS -DVL_USER_STOP \
                     -CFLAGS -DVL_USER_FATAL harness.cpp lzwsim_ports.v";
const PROGRAM: &str = "Vdut";
/// The parts of Verilator's own library that are the same for every core.
const RUNTIME: [&str; 4] = ["verilated.o", "verilated_threads.o", "verilated_vcd_c.o", "verilated_cov.o"];

pub(super) struct Verilator;

/// Our flags, and then the user's, which outrank them.
fn verilate(sources: &Sources, flags: &str) -> Result<String> {
    let flags = QUIET.split(' ').chain(flags.split_whitespace()).chain(sources.build_arguments());
    sources.run(VERILATOR, &sources.with(&flags.collect::<Vec<_>>()))
}

/// The files of a folder whose names end in one of these ways, in order.
fn files_in(folder: &Path, endings: &[&str]) -> Result<Vec<String>> {
    let names = folder.read_dir().on("list", folder)?.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let mut names: Vec<String> = names.filter(|name| endings.iter().any(|ending| name.ends_with(ending))).collect();
    names.sort();
    Ok(names)
}

/// Makes the program. The cache goes by a hash of the C++, so it notices any change to any source.
fn compile(sources: &Sources, purpose: Purpose) -> Result<()> {
    // Threads that want the same model wait for the first to put it in the cache.
    static BUILDING: Mutex<()> = Mutex::new(());
    let _turn = BUILDING.lock().unwrap_or_else(PoisonError::into_inner);

    let folder = sources.path().join("model");
    let read = |name: &str| std::fs::read(folder.join(name)).on("read", &folder.join(name));
    let write = |name: &str, bytes| std::fs::write(folder.join(name), bytes).on("write", &folder.join(name));
    let usual = if purpose == Purpose::Ours { "-O3" } else { "-O1" };
    let level = &*format!("OPT_FAST={}", std::env::var("OPT_FAST").as_deref().unwrap_or(usual));
    let own_arguments = Vec::from_iter(sources.build_arguments()).join("\n");
    let setup = [&*VERILATOR.identity()?, &CXX.identity()?, BUILD, &own_arguments].map(Vec::from);
    let code = files_in(&folder, &[".cpp", ".h"])?.iter().map(|name| read(name)).collect::<Result<Vec<_>>>()?;
    let model = Cache::of(setup.iter().chain(&code).chain(&[level.into(), Verilator.harness().into()]));
    // The user's own arguments may name C++ that is not in the hash.
    if let Some(program) = model.get(PROGRAM).filter(|_| own_arguments.is_empty()) {
        write(PROGRAM, program)?;
        return std::fs::set_permissions(folder.join(PROGRAM), PermissionsExt::from_mode(0o700)).on("write", &folder);
    }

    // The harness sees only the wrapper's ports, so an edit of the core leaves it as it is.
    let seen = [read("Vdut.h")?, read("sizes.h")?, format!("{level} {purpose:?}").into(), Verilator.harness().into()];
    let (runtime, harness) = (Cache::of(&setup), Cache::of(setup.iter().chain(&seen)));
    let compiler = CXX.installed_name()?;
    let tools = [format!("CXX={compiler}"), format!("LINK={compiler}")];
    let jobs = format!("-j{}", std::thread::available_parallelism().map_or(1, usize::from).min(8));
    // Verilator's makefile refuses a `CURDIR` with a space in it, though it uses only relative paths here.
    let mut arguments = vec!["-C", "model", "-f", "Vdut.mk", "CURDIR=.", "AR=ar", "OPT_GLOBAL=-O1", level, &jobs];
    arguments.extend(tools.iter().map(String::as_str));
    let mut missing = vec![];
    for (cache, name) in RUNTIME.map(|name| (&runtime, name)).into_iter().chain([(&harness, "harness.o")]) {
        match cache.get(name) {
            Some(object) => write(name, object).map(|()| arguments.extend(["-o", name]))?,
            None => missing.push((cache, name)),
        }
    }
    sources.run(MAKE, &arguments)?;
    missing.into_iter().for_each(|(cache, name)| read(name).iter().for_each(|object| cache.put(name, object)));
    read(PROGRAM).map(|program| model.put(PROGRAM, &program))
}

impl Toolchain for Verilator {
    fn tools(&self) -> &'static [Tool] {
        &[VERILATOR, CXX]
    }

    fn harness(&self) -> &'static str {
        include_str!("harness.cpp")
    }

    fn ports(&self, sources: &mut Sources) -> Result<Vec<Port>> {
        let ports = verilog::declared_ports(
            &sources
                .output_of(VERILATOR, &sources.with(&sources.build_arguments().chain(["-E"]).collect::<Vec<_>>()))?,
            &sources.top,
        )?;
        let measure = |(place, port): (usize, &Port)| {
            let (top, name) = (escaped(&sources.top), escaped(&port.name));
            format!("bind {top} lzwsim_width #({place}, $bits({name})) lzwsim_width{place} ();\n")
        };
        let probe = format!(
            "module lzwsim_width #(PLACE = 0, BITS = 0); $info(\"{MARK} %0d %0d\", PLACE, BITS); endmodule\n\
             module lzwsim_probe; {} endmodule\n{}",
            verilog::instance(sources, ""),
            ports.iter().enumerate().map(measure).collect::<String>()
        );
        put(sources.path(), "lzwsim_probe.sv", &probe)?;
        let printed = sources
            .in_either_verilog(|sources| verilate(sources, "--lint-only --top-module lzwsim_probe lzwsim_probe.sv"))?;
        verilog::measured(ports, &printed)
    }

    fn build(&self, sources: &Sources, binding: &Binding, purpose: Purpose) -> Result<()> {
        const FOREIGN: &str = "--x-assign unique --x-initial unique --assert --trace --no-trace-params";
        let more = match purpose {
            Purpose::Ours => "--x-assign fast --x-initial fast".to_owned(),
            Purpose::Foreign { counts_lines: false } => FOREIGN.to_owned(),
            Purpose::Foreign { counts_lines: true } => format!("{FOREIGN} --coverage-line"),
        };
        put(sources.path(), "lzwsim_ports.v", &verilog::wrapper(sources, binding, true))?;
        put(sources.path(), "harness.cpp", self.harness())?;
        verilate(sources, &format!("{BUILD} {more}"))?;
        let [beat, held, output] = binding.frame_bytes();
        let sizes = format!(
            "constexpr size_t BEAT_BYTES = {beat}, HELD_BYTES = {held}, OUTPUT_BYTES = {output}, STEP_NS = {STEP_NS};\n"
        );
        put(sources.path(), "model/sizes.h", &sizes)?;
        compile(sources, purpose)
    }

    fn start(&self, sources: &Sources, launch: &Launch) -> Result<Link> {
        static RUNS: AtomicU64 = AtomicU64::new(0);
        let counts = sources.path().join(format!("{}.counts", RUNS.fetch_add(1, Ordering::Relaxed)));
        let (dump, steps) = launch.dump.clone().unwrap_or_default();
        let seed = launch.seed.map_or(0, |seed| 1 + seed % (i32::MAX as u64 - 1));
        let mut command = std::process::Command::new(sources.path().join("model").join(PROGRAM));
        command.current_dir(&sources.data_folder).arg(seed.to_string()).args([counts, dump]);
        command.args([steps.start, steps.end].map(|step| step.to_string())).args(sources.run_arguments());
        Link::start("Verilator's model", command, Language::Bytes)
    }
}

/// Adds up the counts that each run has left in the work folder, as an lcov file. It has only the user's own files.
pub(super) fn line_coverage(sources: &Sources) -> Result<String> {
    let counts = files_in(sources.path(), &[".counts"])?;
    if counts.is_empty() {
        return Err(Error::usage("--line-coverage: the core was never run"));
    }
    let arguments = ["--write-info", "lines.info"].into_iter().chain(counts.iter().map(String::as_str));
    VERILATOR_COVERAGE.run(sources.path(), &arguments.collect::<Vec<_>>())?;
    let text = crate::files::read_text(&sources.path().join("lines.info"))?;
    let is_users =
        |record: &&str| record.lines().any(|line| line.strip_prefix("SF:").is_some_and(|file| sources.is_users(file)));
    Ok(sources.in_users_words(&text.split_inclusive("end_of_record\n").filter(is_users).collect::<String>()))
}
