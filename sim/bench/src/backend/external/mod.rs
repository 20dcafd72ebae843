//! A core under an outside simulator: our own export, or one that someone else wrote.
//!
//! Each simulator runs in a process of its own, so nothing that a core does can end ours. A *wrapper*, written in
//! the core's language, gives every core the same few ports. A *harness* clocks the wrapper through the batches
//! of cycles that [`Simulator`] sends it. No tool's generated code is read, and a tool is [qualified](qualify) before it is used.

mod batch;
mod binding;
mod cache;
mod drivers;
mod dut;
mod ghdl;
mod icarus;
mod link;
mod ours;
mod paired;
mod port_map;
mod project;
mod qualify;
mod roles;
mod simulator;
mod sources;
mod tokens;
mod translation;
mod verilator;
mod verilog;

pub use batch::Stop;
pub use binding::Bound;
pub use dut::{Dut, Manners};
pub(super) use paired::Paired;
pub use port_map::PortMap;
pub use project::Project;
pub(crate) use roles::reset_level;
pub use simulator::{Launch, Moved, SINK_INSISTS, STEP_NS, Simulator};
pub(crate) use sources::Sources;
pub(crate) use verilog::{instance as instance_of, top_modules};

use super::stepped::Stepped;
use super::{Backend, BackendKind, Plan};
use crate::circuit::Circuit;
use crate::error::Result;
use crate::tools::Tool;
use binding::Binding;
use link::Link;
use ours::Ours;

/// A port of a top module.
#[derive(Debug, Clone)]
struct Port {
    name: String,
    width: u32,
    is_input: bool,
    /// An output that its module never mentions again.
    is_loose: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// Speed alone.
    Ours,
    /// Random initial values, assertions, and inner signals for the waves.
    Foreign { counts_lines: bool },
}

/// What differs between simulators.
trait Toolchain {
    /// The programs that it is made of.
    fn tools(&self) -> &'static [Tool];

    /// The files of ours that go into each build. A change to one needs a new qualification.
    fn harness(&self) -> &'static str;

    /// Elaborates the top module, and so finds most errors in the sources.
    fn ports(&self, sources: &mut Sources) -> Result<Vec<Port>>;

    fn build(&self, sources: &Sources, binding: &Binding, purpose: Purpose) -> Result<()>;

    fn start(&self, sources: &Sources, launch: &Launch) -> Result<Link>;

    /// Whether what stopped the core in its first reset is a check of its parameters, and not of its registers.
    fn is_static_check(&self, sources: &Sources, stop: &Stop) -> bool {
        verilog::is_from_initial_block(sources, &stop.text)
    }
}

fn toolchain(kind: BackendKind) -> &'static dyn Toolchain {
    match kind {
        BackendKind::Icarus => &icarus::Icarus,
        BackendKind::Ghdl => &ghdl::Ghdl,
        _ => &verilator::Verilator,
    }
}

/// A module, compiled and ready to be run any number of times.
#[derive(Debug)]
struct External {
    kind: BackendKind,
    sources: Sources,
    binding: Binding,
}

impl External {
    fn build(kind: BackendKind, sources: Sources, map: &PortMap, purpose: Purpose) -> Result<Self> {
        qualify::require(kind)?;
        Self::build_unqualified(kind, sources, map, purpose)
    }

    fn build_unqualified(kind: BackendKind, mut sources: Sources, map: &PortMap, purpose: Purpose) -> Result<Self> {
        let binding = Binding::new(&toolchain(kind).ports(&mut sources)?, map)?;
        toolchain(kind).build(&sources, &binding, purpose)?;
        Ok(Self { kind, sources, binding })
    }

    fn launch(&self, launch: &Launch) -> Result<Simulator> {
        Ok(Simulator::new(toolchain(self.kind).start(&self.sources, launch)?, &self.binding))
    }

    /// As a back end, for a module that was made from one of our cores.
    fn start(&self, circuit: &Circuit, plan: &Plan) -> Result<Box<dyn Backend>> {
        let stepper = Ours::new(self.launch(&Launch::default())?, &self.binding, circuit)?;
        Ok(Box::new(Stepped::new(stepper, circuit, plan)))
    }
}
