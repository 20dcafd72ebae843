//! A core that someone else wrote, in Verilog. Its timing is its own: only its ports are checked.

use super::{External, PortMap};
use crate::backend::{Backend, BackendKind, Direction, Plan};
use crate::circuit::Circuit;
use crate::error::{Error, Result};
use std::path::PathBuf;

#[derive(Debug)]
pub struct Dut {
    external: External,
    pub direction: Direction,
    /// The most cycles that may pass with no beat on either side.
    pub progress_bound: u64,
    /// It was made from our own core, so it gets the whole stimulus, and must give the same beats in time.
    pub is_ours: bool,
}

impl Dut {
    /// Builds it. With no `direction`, the narrower stream is taken for the plain one.
    pub fn new(
        kind: BackendKind,
        files: &[PathBuf],
        top: &str,
        map: &PortMap,
        direction: Option<Direction>,
        progress_bound: u64,
    ) -> Result<Self> {
        if kind == BackendKind::RustHdl {
            return Err(Error::usage("--dut needs `--backend verilator` (its default) or `--backend icarus`"));
        }
        let external = External::of_files(kind, files, top, map)?;
        let [input, output] = ["s_axis_tdata", "m_axis_tdata"].map(|role| external.binding.width(role));
        let direction = match (direction, input.cmp(&output)) {
            (Some(direction), _) => direction,
            (None, std::cmp::Ordering::Less) => Direction::Encode,
            (None, std::cmp::Ordering::Greater) => Direction::Decode,
            (None, std::cmp::Ordering::Equal) => {
                return Err(Error::usage(format!(
                    "both streams of {top} are equally wide: say what it does with `--direction encode` or `decode`"
                )));
            }
        };
        Ok(Self { external, direction, progress_bound, is_ours: false })
    }

    pub fn circuit(&self) -> Result<Circuit> {
        Circuit::of_ports(self.external.binding.wires())
    }

    pub fn start(&self, circuit: &Circuit, plan: &Plan) -> Result<Box<dyn Backend>> {
        self.external.start(circuit, plan)
    }

    /// Whether a port plays this role, such as `cfg_table_size`.
    pub fn has_port(&self, role: &str) -> bool {
        self.external.binding.wires().iter().any(|(name, _)| name == role)
    }

    /// Without `tkeep` on both sides, a packet cannot be empty.
    pub fn takes_empty_packets(&self) -> bool {
        ["s_axis_tkeep", "m_axis_tkeep"].iter().all(|role| self.external.binding.width(role).is_some())
    }
}
