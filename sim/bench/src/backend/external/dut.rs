//! A core in Verilog or VHDL that stands in for one of ours. Only its ports are checked.

use super::binding::WIDEST_CODE;
use super::sources::with_log;
use super::{
    Bound, External, Launch, PortMap, Project, Purpose, Simulator, Sources, Stop, drivers, toolchain, verilator,
    verilog,
};
use crate::backend::{Backend, BackendKind, Direction, Plan};
use crate::circuit::Circuit;
use crate::error::{Error, Result, SourceLine};
use crate::tools::IVERILOG;
use std::sync::Arc;

/// The clocks that a core may take to pass its reset on, as AMD's do. A long reset allows half its length.
const RESET_LATENCY: u64 = 8;

/// What a user says about a core, besides its files and ports.
#[derive(Debug, Clone, Default)]
pub struct Manners {
    /// With none, the narrower stream is taken for the plain one.
    pub direction: Option<Direction>,
    /// The most cycles that may pass with no beat on either side.
    pub progress_bound: u64,
    /// The compressed side carries one code a beat.
    pub has_code_bus: bool,
    /// The compressed side has GIF's code-size byte and sub-blocks.
    pub has_gif_blocks: bool,
    /// A packet has ended once all of it has gone in, and the output has been idle for so many cycles.
    pub end_idle: Option<u64>,
    /// An encoder that is never told where its input ends need not write its last string.
    pub may_keep_last_string: bool,
    pub reset_cycles: u64,
    pub resets_each_stream: bool,
    /// It is also sent what a correct core need not support.
    pub is_strict: bool,
    /// An encoder may write any stream that the format allows.
    pub may_differ: bool,
    pub counts_lines: bool,
    /// It was made from our own core, so it gets the whole stimulus, and must give the same beats in time.
    pub is_ours: bool,
}

#[derive(Debug, Clone)]
pub struct Dut {
    external: Arc<External>,
    pub direction: Direction,
    /// With what its ports imply.
    pub manners: Manners,
}

/// Builds it with the simulator that its language needs. With no choice of the user's, that is Verilator if it can.
fn build(asked: BackendKind, project: &Project, map: &PortMap, manners: &Manners) -> Result<External> {
    let mut sources = Sources::of(project)?;
    let kind = match asked {
        BackendKind::RustHdl => {
            return Err(Error::usage("--dut needs `--backend verilator` (its default) or `--backend icarus`"));
        }
        _ if sources.has_vhdl_top() => BackendKind::Ghdl,
        BackendKind::Ghdl => {
            return Err(Error::usage(format!("`--backend ghdl` is for VHDL, and {} is not", project.top)));
        }
        BackendKind::Icarus if manners.counts_lines => return Err(Error::usage("--line-coverage needs Verilator")),
        BackendKind::Compiled => BackendKind::Verilator,
        _ => asked,
    };
    if kind == BackendKind::Ghdl && matches!(asked, BackendKind::Verilator | BackendKind::Icarus) {
        sources.notes.push("VHDL runs in GHDL, whatever --backend says".to_owned());
    }
    if kind == BackendKind::Ghdl && manners.counts_lines {
        sources.notes.push("--line-coverage is refused, and its file left empty: GHDL does not count lines".to_owned());
    }
    let purpose = if manners.is_ours { Purpose::Ours } else { Purpose::Foreign { counts_lines: manners.counts_lines } };
    let first = External::build(kind, sources, map, purpose);
    let Err(Error::Build { message, .. }) = &first else { return first };
    if kind != BackendKind::Verilator || asked == kind || manners.counts_lines || IVERILOG.installed_name().is_err() {
        return first;
    }
    let mut sources = Sources::of(project)?;
    let cause = message.lines().nth(1).unwrap_or_default();
    sources.notes.push(format!("Icarus runs this core, and more slowly, since Verilator cannot build it: {cause}"));
    match External::build(BackendKind::Icarus, sources, map, purpose) {
        Err(Error::Build { .. }) => first,
        second => second,
    }
}

impl Dut {
    /// Builds it.
    pub fn new(kind: BackendKind, project: &Project, map: &PortMap, mut manners: Manners) -> Result<Self> {
        let map = PortMap { has_other_ending: manners.has_gif_blocks || manners.end_idle.is_some(), ..map.clone() };
        let external = build(kind, project, &map, &manners).map_err(|error| with_log(error, project))?;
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
        // Nor has one that is never told where a packet ends.
        let is_told_the_end = has("s_axis_tlast")
            || has("in_length")
            || has("out_length")
            || (manners.has_gif_blocks && direction == Direction::Decode);
        manners.resets_each_stream |= (has("done") || !is_told_the_end) && !has("start");
        manners.may_keep_last_string &= direction == Direction::Encode && !is_told_the_end;
        if direction == Direction::Encode && !is_told_the_end && manners.end_idle.is_none() {
            return Err(Error::usage(format!(
                "nothing tells {top} where its input ends: give `--port s_axis_tlast=NAME` or `--port in_length=NAME`, \
                 or --end-idle if it has no such input"
            )));
        } else if manners.has_gif_blocks && manners.has_code_bus {
            return Err(Error::usage(format!("--gif-blocks needs a bus of bytes, and {top} has one of codes")));
        } else if has("out_length") && direction == Direction::Encode && manners.may_differ {
            return Err(Error::usage("with `--judge valid` the bench cannot know an encoder's out_length"));
        }
        if !plain.is_multiple_of(8) {
            return Err(Error::usage(format!("the plain stream of {top} has {plain} bits, and needs whole bytes")));
        } else if manners.has_code_bus && compressed > WIDEST_CODE {
            return Err(Error::usage(format!(
                "--code-bus: a code has at most {WIDEST_CODE} bits, and the bus of {top} {compressed}"
            )));
        }
        Ok(Self { external: external.into(), direction, manners })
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
        self.external.binding.ports.iter().any(|port| port.name.eq_ignore_ascii_case(name))
    }

    pub fn settings(&self) -> impl Iterator<Item = &Bound> {
        self.external.binding.settings()
    }

    /// The ports as the bench names them. One that it lacks has one bit, and a wide bus shows its low 64.
    pub fn circuit(&self) -> Result<Circuit> {
        let streams = ["s_axis", "m_axis"]
            .map(|side| ["tdata", "tkeep", "tlast", "tvalid", "tready"].map(|end| format!("{side}_{end}")));
        let others =
            ["start", "done", "in_length", "out_length", "m_axis_tstrb", "m_axis_tuser", "m_axis_tid", "m_axis_tdest"];
        let others = others.into_iter().filter(|role| self.has_port(role)).chain(["rst", "error"]);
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

    /// The lines of its source that drive the port in a role, and then those that feed them.
    pub fn drivers_of(&self, role: &str) -> Vec<SourceLine> {
        let port = self.port(role).or(self.port("done").filter(|_| role == "m_axis_tlast"));
        let of = |port: &Bound| {
            let texts = self.external.sources.texts();
            texts.flat_map(|(file, text, is_vhdl)| drivers::of(&port.name, self.name(), file, &text, is_vhdl)).collect()
        };
        port.map(of).unwrap_or_default()
    }

    /// The simulator that runs it.
    pub fn backend(&self) -> BackendKind {
        self.external.kind
    }

    /// What the user should know about how it runs.
    pub fn notes(&self) -> &[String] {
        &self.external.sources.notes
    }

    /// The outputs that the bench does not look at.
    pub fn unread_outputs(&self) -> &[String] {
        &self.external.binding.unread
    }

    /// Whether a stop before the first reset has acted is meant all the same, as a check of a parameter is.
    pub fn is_static_check(&self, stop: &Stop) -> bool {
        toolchain(self.backend()).is_static_check(&self.external.sources, stop)
    }

    /// The most symbols that a length input can be told, if the core has it.
    pub fn longest(&self, role: &str) -> Option<u64> {
        self.port(role).map(|port| u64::MAX >> (64 - port.width))
    }

    /// Whether the side that carries `role` has codes and not bytes.
    pub fn has_codes_on(&self, role: &str) -> bool {
        self.manners.has_code_bus && role.starts_with("m_axis") == (self.direction == Direction::Encode)
    }

    /// The bytes of a beat, on a bus with no `tkeep`, where each counts. Otherwise 1.
    pub fn granule(&self, side: &str) -> usize {
        let is_whole = !self.has_port(&format!("{side}_tkeep")) && !self.has_codes_on(side);
        let is_whole = is_whole && !(side == "s_axis" && self.has_port("in_length"));
        self.port(&format!("{side}_tdata")).filter(|_| is_whole).map_or(1, |port| port.width as usize / 8)
    }

    /// Whether a packet must have left before the next may begin.
    pub fn takes_one_at_a_time(&self) -> bool {
        self.manners.resets_each_stream
            || self.manners.end_idle.is_some()
            || !self.has_port("m_axis_tlast")
            || ["start", "done", "in_length", "out_length"].iter().any(|role| self.has_port(role))
    }

    /// An HLS core's `ap_start` is held until it takes its first beat. Any other is a pulse before that beat.
    pub fn holds_start(&self) -> bool {
        self.port("start").is_some_and(|start| start.name.eq_ignore_ascii_case("ap_start"))
    }

    /// The clocks after which a reset must have acted.
    pub fn reset_latency(&self) -> u64 {
        let cycles = self.manners.reset_cycles;
        (cycles / 2).max(RESET_LATENCY).min(cycles - 1).max(1)
    }

    /// The clocks that it is left alone after a reset. A core with no handshake for it cannot say when that is over.
    pub fn waking_cycles(&self) -> u64 {
        if self.has_port("start") || !self.has_port("s_axis_tready") { self.reset_latency() } else { 0 }
    }

    /// Verilog that joins it to signals which are named for their roles.
    pub fn instance_by_roles(&self) -> String {
        verilog::instance_by_roles(&self.external.sources, &self.external.binding)
    }

    /// Without a way to end a packet on both sides with no data, a packet cannot be empty.
    pub fn takes_empty_packets(&self) -> bool {
        self.has_port("s_axis_tkeep")
            && self.has_port("s_axis_tlast")
            && (self.has_port("m_axis_tkeep") || self.has_port("done"))
    }

    /// The lines that all its runs so far have reached, as an lcov file.
    pub fn line_coverage(&self) -> Result<String> {
        if self.backend() == BackendKind::Ghdl {
            Ok(String::new())
        } else {
            verilator::line_coverage(&self.external.sources)
        }
    }
}
