//! Verilator, fully optimised and in this process: the model is built as a shared library.

use super::binding::Binding;
use super::{Port, Sources};
use crate::backend::stepped::{Pins, Sampled, Stepper};
use crate::error::{During, Error, Result};
use crate::tools::{CXX, VERILATOR, put};
use lzwsim_kernel::SignalId;
use sha2::{Digest, Sha256};
use std::ffi::c_void;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

const VERILATE: &[&str] = &[
    "--cc",
    "-O3",
    "--x-assign",
    "fast",
    "--x-initial",
    "fast",
    "--no-timing",
    "--output-split",
    "0",
    "-Wno-fatal",
    "-Wno-lint",
    "-Wno-style",
    "--prefix",
    "Vdut",
    "--Mdir",
    "model",
];
const COMPILE: &[&str] =
    &["-std=c++17", "-fPIC", "-fvisibility=hidden", "-fno-semantic-interposition", "-w", "-DVL_TIME_CONTEXT"];

/// Turns the Verilog into C++, and reads the ports from the header that gives.
pub(super) fn translate(sources: &Sources) -> Result<Vec<Port>> {
    VERILATOR.run(sources.path(), &sources.with(&[VERILATE, &["--top-module", &sources.top]].concat()))?;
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

fn harness(binding: &Binding, model_files: &[String]) -> String {
    let invert = |is_inverted| if is_inverted { "!" } else { "" };
    let inputs = binding.inputs.iter().enumerate().filter_map(|(index, bound)| {
        bound.as_ref().map(|bound| format!("    top.{} = {}in[{index}];\n", bound.name, invert(bound.is_inverted)))
    });
    let outputs = binding.output_values(|name| format!("top.{name}"));
    let settings = binding.settings.iter().enumerate().map(|(index, (_, bound))| {
        format!(
            "    if (setting == {index}) top.{} = {}(value & {}ULL);\n",
            bound.name,
            invert(bound.is_inverted),
            u64::MAX >> (64 - bound.width)
        )
    });
    let fields: [(&str, String); 7] = [
        (
            "@INCLUDES@",
            model_files
                .iter()
                .filter(|file| file.ends_with(".cpp"))
                .map(|file| format!("#include \"model/{file}\"\n"))
                .collect(),
        ),
        ("@TIES@", binding.ties.iter().map(|(bound, value)| tie(&bound.name, bound.width, *value)).collect()),
        ("@SETTINGS@", settings.collect()),
        ("@INPUTS@", inputs.collect()),
        (
            "@OUTPUTS@",
            outputs.iter().enumerate().map(|(index, value)| format!("    out[{index}] = {value};\n")).collect(),
        ),
        ("@CLOCK@", binding.clock.name.clone()),
        ("@LOW@", u8::from(binding.clock.is_inverted).to_string()),
    ];
    fields.iter().fold(include_str!("harness.cpp.in").to_owned(), |text, (key, value)| text.replace(key, value))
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

#[derive(Debug)]
pub(super) struct Library(Arc<libloading::Library>);

impl Library {
    pub fn build(sources: &Sources, binding: &Binding) -> Result<Self> {
        // Threads that want the same model wait for the first to put it in the cache.
        static BUILDING: Mutex<()> = Mutex::new(());
        let _turn = BUILDING.lock().unwrap_or_else(PoisonError::into_inner);

        let (folder, model) = (sources.path(), sources.path().join("model"));
        let names = model.read_dir().on("list", &model)?.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
        let mut files: Vec<String> = names.filter(|name| name.ends_with(".cpp") || name.ends_with(".h")).collect();
        files.sort();
        let harness = harness(binding, &files);
        put(folder, "harness.cpp", &harness)?;
        put(folder, "runtime.cpp", "#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n")?;

        let root = VERILATOR.run(folder, &["--getenv", "VERILATOR_ROOT"])?;
        let includes = ["include", "include/vltstd"].map(|path| format!("-I{}/{path}", root.trim()));
        let compile = |more: &[&str]| CXX.run(folder, &[COMPILE, &[&includes[0], &includes[1]], more].concat());
        let mut key = Sha256::new_with_prefix([VERILATOR.version()?, CXX.version()?, COMPILE.concat()].concat());
        let runtime_key = key.clone();
        key.update(harness);
        for file in &files {
            key.update(std::fs::read(model.join(file)).on("read", &model)?);
        }
        cached(folder, "model.so", key, || {
            cached(folder, "runtime.o", runtime_key, || compile(&["-O2", "-c", "runtime.cpp"]))?;
            compile(&["-O3", "-shared", "-pthread", "harness.cpp", "runtime.o", "-o", "model.so"])
        })?;
        #[allow(unsafe_code)]
        // SAFETY: the library is the harness above with Verilator's code, whose constructors only set up its own state.
        let library = unsafe { libloading::Library::new(folder.join("model.so")) };
        library.map(|library| Self(Arc::new(library))).map_err(load_error)
    }

    #[allow(unsafe_code)]
    pub fn instantiate(&self, settings: Vec<SignalId>) -> Result<Model> {
        // SAFETY: harness.cpp.in defines these four functions with these signatures. The pointers
        // stay valid, because the model keeps the library loaded.
        unsafe {
            let create = *self.0.get::<unsafe extern "C" fn() -> *mut c_void>(b"harness_create").map_err(load_error)?;
            Ok(Model {
                step: *self.0.get(b"harness_step").map_err(load_error)?,
                configure: *self.0.get(b"harness_configure").map_err(load_error)?,
                destroy: *self.0.get(b"harness_destroy").map_err(load_error)?,
                harness: create(),
                settings,
                _library: self.0.clone(),
            })
        }
    }
}

fn load_error(error: libloading::Error) -> Error {
    Error::usage(format!("cannot load the Verilator model: {error}"))
}

pub(super) struct Model {
    harness: *mut c_void,
    step: unsafe extern "C" fn(*mut c_void, *const u64, *mut u64) -> bool,
    configure: unsafe extern "C" fn(*mut c_void, u64, u64),
    destroy: unsafe extern "C" fn(*mut c_void),
    settings: Vec<SignalId>,
    _library: Arc<libloading::Library>,
}

#[allow(unsafe_code)]
impl Stepper for Model {
    fn configure(&mut self, port: SignalId, value: u64) {
        if let Some(index) = self.settings.iter().position(|&setting| setting == port) {
            // SAFETY: `harness` is live until drop.
            unsafe { (self.configure)(self.harness, index as u64, value) }
        }
    }

    #[inline]
    fn step(&mut self, pins: &Pins, _values: &mut [u64]) -> Result<Sampled> {
        let mut outputs = [0; 6];
        // SAFETY: `harness` is live until drop, and the function uses six words of each array.
        match unsafe { (self.step)(self.harness, pins.words().as_ptr(), outputs.as_mut_ptr()) } {
            true => Err(Error::Failed(
                "the Verilog ended the simulation with $finish, $stop or a failed assertion".to_owned(),
            )),
            false => Ok(Sampled { outputs, unknown: None }),
        }
    }
}

#[allow(unsafe_code)]
impl Drop for Model {
    fn drop(&mut self) {
        // SAFETY: `harness` came from `harness_create`, and is not used again.
        unsafe { (self.destroy)(self.harness) }
    }
}

/// Verilator holds a port of more than 64 bits as an array of 32-bit words.
fn tie(port: &str, width: u32, value: u64) -> String {
    if width <= 64 {
        return format!("    top.{port} = {value}ULL;\n");
    }
    let word = |index: u32| value.checked_shr(32 * index).unwrap_or(0) as u32;
    (0..width.div_ceil(32)).map(|index| format!("    top.{port}[{index}] = {}U;\n", word(index))).collect()
}
