//! The flags for running someone else's core.

use super::console;
use lzwsim_bench::backend::{BackendKind, Dut, Manners, PortMap, Project};
use lzwsim_bench::files::read_text;
use lzwsim_bench::{Direction, Error, Result};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
enum JudgeBy {
    /// The golden model's very bytes
    #[default]
    Exact,
    /// Any stream that keeps the format's rules and decodes to the input
    Valid,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Someone else's core")]
pub(super) struct DutFlags {
    /// Run the core in these files in place of ours: Verilog, SystemVerilog, VHDL, or .f lists of them
    #[arg(long, value_name = "FILE", num_args = 1.., requires = "top")]
    dut: Vec<PathBuf>,
    /// The name of its top module
    #[arg(long, value_name = "NAME", requires = "dut")]
    top: Option<String>,
    /// A folder to look for included files in
    #[arg(short = 'I', value_name = "DIR", requires = "dut")]
    include: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]", requires = "dut")]
    define: Vec<String>,
    /// Set a parameter or a generic of the top module
    #[arg(short = 'G', value_name = "NAME=VALUE", requires = "dut")]
    generic: Vec<String>,
    /// What it does [default: the narrower stream is the plain one]
    #[arg(long, requires = "dut")]
    direction: Option<Direction>,
    /// Name a port (s_axis_tdata=din), an active-low one (rst=!rst_n), or tie an input (enable=1)
    #[arg(long, value_name = "ROLE=PORT", requires = "dut")]
    port: Vec<String>,
    /// The same pairs from a file, one a line
    #[arg(long, value_name = "FILE", requires = "dut")]
    port_map: Option<PathBuf>,
    /// Its compressed side carries one code a beat [default: if that bus is not whole bytes]
    #[arg(long, requires = "dut")]
    code_bus: bool,
    /// Its compressed side has GIF's code-size byte and sub-blocks
    #[arg(long, requires = "dut", conflicts_with = "code_bus")]
    gif_blocks: bool,
    /// It has no end marker: a packet ends when all of it has gone in, and the output has been idle for N clocks
    #[arg(long, value_name = "N", requires = "dut", value_parser = clap::value_parser!(u64).range(1..=1 << 32))]
    end_idle: Option<u64>,
    /// The clocks that a reset lasts
    #[arg(long, value_name = "N", default_value_t = 16, requires = "dut", value_parser = clap::value_parser!(u64).range(1..=1 << 24))]
    reset_cycles: u64,
    /// Pass an argument on to the simulator, such as --timing or --std=93; repeat it for more
    #[arg(long, value_name = "ARG", requires = "dut", allow_hyphen_values = true)]
    sim_arg: Vec<String>,
    /// Reset it after each stream [default: if it has no `start`, and has `done` or is never told of a packet's end]
    #[arg(long, requires = "dut")]
    reset_each_stream: bool,
    /// What an encoder must write
    #[arg(long, value_enum, default_value_t, requires = "dut")]
    judge: JudgeBy,
    /// Fail if no beat moves on either side for this many cycles
    #[arg(long, value_name = "CYCLES", default_value_t = 100_000, requires = "dut", value_parser = clap::value_parser!(u64).range(32..))]
    dut_timeout: u64,
}

impl DutFlags {
    pub fn project(&self) -> Result<Project> {
        let (top, include_folders) = (self.top.clone().unwrap_or_default(), self.include.clone());
        let mut project = Project { top, include_folders, sim_arguments: self.sim_arg.clone(), ..Project::default() };
        for file in &self.dut {
            // Commas may part the files too, unless they are part of a name.
            match file.to_str() {
                Some(list) if !file.exists() => list.split(',').try_for_each(|file| project.add(file.as_ref()))?,
                _ => project.add(file)?,
            }
        }
        // The command line outranks a file list.
        project.macros.extend(self.define.clone());
        project.parameters.extend(self.generic.clone());
        Ok(project)
    }

    pub fn wants_exact_output(&self) -> bool {
        self.judge == JudgeBy::Exact
    }

    pub fn is_given(&self) -> bool {
        self.top.is_some()
    }

    /// All that is read.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        Ok([&self.dut[..], &self.project()?.files, self.port_map.as_slice()].concat())
    }

    /// Builds the core, if there is one. `manners` has what the command itself says of it.
    pub fn build(
        &self,
        backend: BackendKind,
        fault_folder: Option<&Path>,
        manners: Manners,
    ) -> Result<Option<Arc<Dut>>> {
        if !self.is_given() {
            return Ok(None);
        } else if manners.direction.zip(self.direction).is_some_and(|(command, flag)| command != flag) {
            return Err(Error::usage("--direction says the opposite of the command"));
        }
        let mut map = PortMap::default();
        for text in self.port_map.as_deref().map(read_text).transpose()?.iter().chain(&self.port) {
            map.extend(text)?;
        }
        let manners = Manners {
            direction: manners.direction.or(self.direction),
            progress_bound: self.dut_timeout,
            has_code_bus: self.code_bus,
            has_gif_blocks: self.gif_blocks,
            end_idle: self.end_idle,
            reset_cycles: self.reset_cycles,
            resets_each_stream: self.reset_each_stream,
            may_differ: self.judge == JudgeBy::Valid,
            ..manners
        };
        let project = Project { log_folder: Some(fault_folder.unwrap_or("".as_ref()).to_owned()), ..self.project()? };
        let dut = Dut::new(backend, &project, &map, manners)?;
        dut.notes().iter().for_each(|note| console::warn(&format!("note: {note}")));
        Ok(Some(dut.into()))
    }
}
