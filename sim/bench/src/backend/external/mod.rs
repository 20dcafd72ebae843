//! Verilog under Verilator or Icarus: our own export, or a core that someone else wrote.

mod binding;
mod dut;
mod icarus;
mod paired;
mod verilator;

pub use binding::PortMap;
pub use dut::Dut;
pub(super) use paired::Paired;

use super::stepped::{Stepped, Stepper};
use super::{Backend, BackendKind, Plan};
use crate::circuit::Circuit;
use crate::error::{During, Error, Result};
use crate::tools::{put, work_folder};
use binding::Binding;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// Verilog files in a folder of their own, under names that no tool stumbles over.
#[derive(Debug)]
struct Sources {
    folder: TempDir,
    /// File names and `-I` flags, which both simulators take.
    arguments: Vec<String>,
    top: String,
}

/// A port of a top module.
#[derive(Debug, Clone)]
struct Port {
    name: String,
    width: u32,
    is_input: bool,
}

impl Sources {
    fn path(&self) -> &Path {
        self.folder.path()
    }

    fn with<'a>(&'a self, flags: &[&'a str]) -> Vec<&'a str> {
        flags.iter().copied().chain(self.arguments.iter().map(String::as_str)).collect()
    }
}

#[derive(Debug)]
enum Built {
    Verilator(verilator::Library),
    Icarus,
}

/// A Verilog module, compiled and ready to be run any number of times.
#[derive(Debug)]
struct External {
    sources: Sources,
    binding: Binding,
    built: Built,
}

impl External {
    fn of_text(kind: BackendKind, top: &str, text: &str) -> Result<Self> {
        let (folder, file) = (work_folder()?, format!("{top}.v"));
        put(folder.path(), &file, text)?;
        Self::build(kind, Sources { folder, arguments: vec![file], top: top.to_owned() }, &PortMap::default())
    }

    fn of_files(kind: BackendKind, files: &[PathBuf], top: &str, map: &PortMap) -> Result<Self> {
        if !lzwsim_kernel::is_identifier(top) {
            return Err(Error::usage(format!("--top: `{top}` is not the name of a module")));
        }
        let (folder, mut arguments) = (work_folder()?, vec![]);
        for (index, file) in files.iter().enumerate() {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            let name = format!("{index}-{}", name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_"));
            // Neither simulator takes a byte-order mark.
            let text = std::fs::read(file).on("read", file)?;
            std::fs::write(folder.path().join(&name), text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&text))
                .on("copy", file)?;
            arguments.push(name);
            #[cfg(unix)]
            if let Some(home) = std::path::absolute(file).on("read", file)?.parent() {
                std::os::unix::fs::symlink(home, folder.path().join(format!("include{index}"))).on("link to", home)?;
                arguments.insert(0, format!("-Iinclude{index}"));
            }
        }
        Self::build(kind, Sources { folder, arguments, top: top.to_owned() }, map)
    }

    fn build(kind: BackendKind, sources: Sources, map: &PortMap) -> Result<Self> {
        let is_icarus = kind == BackendKind::Icarus;
        let binding =
            Binding::new(&if is_icarus { icarus::ports(&sources)? } else { verilator::translate(&sources)? }, map)?;
        let built = match is_icarus {
            true => icarus::build(&sources, &binding).map(|()| Built::Icarus)?,
            false => Built::Verilator(verilator::Library::build(&sources, &binding)?),
        };
        Ok(Self { sources, binding, built })
    }

    fn start(&self, circuit: &Circuit, plan: &Plan) -> Result<Box<dyn Backend>> {
        fn stepped(stepper: impl Stepper + 'static, circuit: &Circuit, plan: &Plan) -> Box<dyn Backend> {
            Box::new(Stepped::new(stepper, circuit, plan))
        }
        Ok(match &self.built {
            Built::Verilator(library) => {
                stepped(library.instantiate(self.binding.settings_of(circuit)?)?, circuit, plan)
            }
            Built::Icarus => {
                stepped(icarus::Icarus::start(&self.sources, self.binding.settings_of(circuit)?)?, circuit, plan)
            }
        })
    }
}
