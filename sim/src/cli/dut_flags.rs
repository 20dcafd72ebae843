//! The flags for checking someone else's Verilog.

use lzwsim_bench::backend::{BackendKind, Dut, PortMap};
use lzwsim_bench::files::read_text;
use lzwsim_bench::{Direction, Result};
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Someone else's core")]
pub(super) struct DutFlags {
    /// Check the Verilog in these files, in place of our encoder or decoder
    #[arg(long, value_name = "FILE", num_args = 1.., requires = "top", conflicts_with = "inject")]
    dut: Vec<PathBuf>,
    /// The name of its top module
    #[arg(long, value_name = "NAME", requires = "dut")]
    top: Option<String>,
    /// What it does [default: the narrower stream is the plain one]
    #[arg(long, requires = "dut")]
    direction: Option<Direction>,
    /// Name a port (s_axis_tdata=din), an active-low one (rst=!rst_n), or tie an input (enable=1)
    #[arg(long, value_name = "ROLE=PORT", requires = "dut")]
    port: Vec<String>,
    /// The same pairs from a file, one a line
    #[arg(long, value_name = "FILE", requires = "dut")]
    port_map: Option<PathBuf>,
    /// Fail if no beat moves on either side for this many cycles
    #[arg(long, value_name = "CYCLES", default_value_t = 100_000, requires = "dut", value_parser = clap::value_parser!(u64).range(32..))]
    dut_timeout: u64,
}

impl DutFlags {
    /// All that is read.
    pub fn files(&self) -> Vec<PathBuf> {
        [&self.dut[..], self.port_map.as_slice()].concat()
    }
    pub fn build(&self, backend: BackendKind) -> Result<Option<Dut>> {
        let Some(top) = &self.top else { return Ok(None) };
        let mut map = PortMap::default();
        for text in self.port_map.as_deref().map(read_text).transpose()?.iter().chain(&self.port) {
            map.extend(text)?;
        }
        // Commas may part the files too, unless they are part of a name.
        let split = |file: &PathBuf| match file.to_str() {
            Some(list) if !file.exists() => list.split(',').map(PathBuf::from).collect(),
            _ => vec![file.clone()],
        };
        let files: Vec<PathBuf> = self.dut.iter().flat_map(split).collect();
        Dut::new(backend, &files, top, &map, self.direction, self.dut_timeout).map(Some)
    }
}
