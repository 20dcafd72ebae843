//! A core that someone else wrote, in Verilog. Its timing is its own: only its ports are checked.

use crate::backend::{BackendKind, External, PortMap};
use crate::coder::{Direction, form_ports};
use crate::error::{Error, Result};
use lzwsim_golden::Settings;
use std::path::PathBuf;

#[derive(Debug)]
pub(crate) struct Dut {
    pub external: External,
    pub direction: Direction,
    /// The most cycles that may pass with no beat on either side.
    pub progress_bound: u64,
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
        Ok(Self { external, direction, progress_bound })
    }

    /// Whether a core that is known to take `given` has the inputs to be told `wanted`, and the room.
    pub fn can_be_told(&self, given: &Settings, wanted: &Settings) -> bool {
        let inputs = self.external.binding.wires();
        let build = |settings: &Settings| (settings.coder, settings.slots);
        let is_settable = |((port, given), (_, wanted))| given == wanted || inputs.iter().any(|(name, _)| name == port);
        build(given) == build(wanted)
            && wanted.dialect.code_bits() <= given.dialect.code_bits()
            && form_ports(given).into_iter().zip(form_ports(wanted)).all(is_settable)
    }

    /// Without `tkeep` on both sides, a packet cannot be empty.
    pub fn takes_empty_packets(&self) -> bool {
        ["s_axis_tkeep", "m_axis_tkeep"].iter().all(|role| self.external.binding.width(role).is_some())
    }
}
