//! A core in Verilog or VHDL that stands in for one of ours. Only its ports are checked.

use super::binding::WIDEST_CODE;
use super::{Bound, External, Launch, PortMap, Project, Purpose, Simulator, Sources, verilator};
use crate::backend::{Backend, BackendKind, Direction, Plan};
use crate::circuit::Circuit;
use crate::error::{Error, Result};

/// What a user says about a core, besides its files and ports.
#[derive(Debug, Clone, Default)]
pub struct Manners {
    /// With none, the narrower stream is taken for the plain one.
    pub direction: Option<Direction>,
    /// The most cycles that may pass with no beat on either side.
    pub progress_bound: u64,
    /// The compressed side carries one code a beat.
    pub has_code_bus: bool,
    pub resets_each_stream: bool,
    /// It is also sent what a correct core need not support.
    pub is_strict: bool,
    /// An encoder may write any stream that the format allows.
    pub may_differ: bool,
    pub counts_lines: bool,
    /// It was made from our own core, so it gets the whole stimulus, and must give the same beats in time.
    pub is_ours: bool,
}

#[derive(Debug)]
pub struct Dut {
    external: External,
    pub direction: Direction,
    /// With what its ports imply.
    pub manners: Manners,
}

impl Dut {
    /// Builds it.
    pub fn new(kind: BackendKind, project: &Project, map: &PortMap, mut manners: Manners) -> Result<Self> {
        let purpose = match kind {
            BackendKind::RustHdl => {
                return Err(Error::usage("--dut needs `--backend verilator` (its default) or `--backend icarus`"));
            }
            BackendKind::Icarus if manners.counts_lines => return Err(Error::usage("--line-coverage needs Verilator")),
            _ if manners.is_ours => Purpose::Ours,
            _ => Purpose::Foreign { counts_lines: manners.counts_lines },
        };
        let external = External::build(kind, Sources::of(project)?, map, purpose)?;
        let (top, has) = (&project.top, |role| external.binding.get(role).is_some());
        let [input, output] =
            ["s_axis_tdata", "m_axis_tdata"].map(|role| external.binding.get(role).map_or(0, |port| port.width));
        let direction = match manners.direction {
            Some(direction) => direction,
            None if input < output => Direction::Encode,
            None if input > output => Direction::Decode,
            None => {
                let hint = "say what it does with `--direction encode` or `decode`";
                return Err(Error::usage(format!("both streams of {top} are equally wide: {hint}")));
            }
        };
        let (plain, compressed) = if direction == Direction::Encode { (input, output) } else { (output, input) };
        manners.has_code_bus |= !compressed.is_multiple_of(8);
        // A core that says `done` and has no `start` has no other way to begin again.
        manners.resets_each_stream |= has("done") && !has("start");
        if !plain.is_multiple_of(8) {
            return Err(Error::usage(format!("the plain stream of {top} has {plain} bits, and needs whole bytes")));
        } else if manners.has_code_bus && compressed > WIDEST_CODE {
            return Err(Error::usage(format!(
                "--code-bus: a code has at most {WIDEST_CODE} bits, and the bus of {top} {compressed}"
            )));
        }
        Ok(Self { external, direction, manners })
    }

    /// The name of its top module.
    pub fn name(&self) -> &str {
        &self.external.sources.top
    }

    /// The port in a role, such as `s_axis_tkeep` or `cfg_table_size`.
    pub fn port(&self, role: &str) -> Option<&Bound> {
        self.external.binding.get(role)
    }

    pub fn has_port(&self, role: &str) -> bool {
        self.port(role).is_some()
    }

    /// Whether the module's own signal of this name is a port that the bench uses.
    pub fn has_port_named(&self, name: &str) -> bool {
        self.external.binding.0.iter().any(|port| port.name == name)
    }

    pub fn settings(&self) -> impl Iterator<Item = &Bound> {
        self.external.binding.settings()
    }

    /// The ports as the bench names them. One that it lacks has one bit, and a wide bus shows its low 64.
    pub fn circuit(&self) -> Result<Circuit> {
        let streams = ["s_axis", "m_axis"]
            .map(|side| ["tdata", "tkeep", "tlast", "tvalid", "tready"].map(|end| format!("{side}_{end}")));
        let others = ["start", "done"].into_iter().filter(|role| self.has_port(role)).chain(["rst", "error"]);
        let roles = streams
            .concat()
            .into_iter()
            .chain(others.chain(self.settings().map(|port| &*port.role)).map(str::to_owned));
        let wire = |role: String| {
            let width = self.port(&role).map_or(1, |port| port.width.min(64));
            (if role == "rst" { "reset".to_owned() } else { role }, width)
        };
        Circuit::of_ports(roles.map(wire).collect())
    }

    /// As a back end, if it is ours.
    pub fn start(&self, circuit: &Circuit, plan: &Plan) -> Result<Box<dyn Backend>> {
        self.external.start(circuit, plan)
    }

    pub fn launch(&self, launch: &Launch) -> Result<Simulator> {
        self.external.launch(launch)
    }

    /// What it has printed, with the user's own paths.
    pub fn in_users_words(&self, text: &str) -> String {
        self.external.sources.in_users_words(text)
    }

    pub fn is_under_icarus(&self) -> bool {
        self.external.library.is_none()
    }

    /// Whether the side that carries `role` has codes and not bytes.
    pub fn has_codes_on(&self, role: &str) -> bool {
        self.manners.has_code_bus && role.starts_with("m_axis") == (self.direction == Direction::Encode)
    }

    /// The bytes of a beat, on a bus with no `tkeep`, where each counts. Otherwise 1.
    pub fn granule(&self, side: &str) -> usize {
        let is_whole = !self.has_port(&format!("{side}_tkeep")) && !self.has_codes_on(side);
        self.port(&format!("{side}_tdata")).filter(|_| is_whole).map_or(1, |port| port.width as usize / 8)
    }

    /// Without a way to end a packet on both sides with no data, a packet cannot be empty.
    pub fn takes_empty_packets(&self) -> bool {
        self.has_port("s_axis_tkeep") && (self.has_port("m_axis_tkeep") || self.has_port("done"))
    }

    /// The lines that all its runs so far have reached, as an lcov file.
    pub fn line_coverage(&self) -> Result<String> {
        verilator::line_coverage(&self.external.sources)
    }
}
