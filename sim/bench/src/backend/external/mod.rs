//! Verilog under Verilator or Icarus: our own export, or a core that someone else wrote.

mod binding;
mod dut;
mod ghdl;
mod icarus;
mod ours;
mod paired;
mod port_map;
mod project;
mod simulator;
mod sources;
mod verilator;

pub use binding::Bound;
pub use dut::{Dut, Manners};
pub(super) use paired::Paired;
pub use port_map::PortMap;
pub use project::Project;
pub use simulator::{Launch, Simulator};

use super::stepped::Stepped;
use super::{Backend, BackendKind, Plan};
use crate::circuit::Circuit;
use crate::error::Result;
use binding::Binding;
use ours::Ours;
use sources::Sources;
use verilator::Purpose;

/// A port of a top module.
#[derive(Debug, Clone)]
struct Port {
    name: String,
    width: u32,
    is_input: bool,
}

/// A Verilog module, compiled and ready to be run any number of times.
#[derive(Debug)]
struct External {
    sources: Sources,
    binding: Binding,
    /// `None` under Icarus.
    library: Option<verilator::Library>,
}

impl External {
    fn build(kind: BackendKind, sources: Sources, map: &PortMap, purpose: Purpose) -> Result<Self> {
        if kind == BackendKind::Icarus {
            let binding = Binding::new(&icarus::ports(&sources)?, map)?;
            return icarus::build(&sources, &binding).map(|()| Self { sources, binding, library: None });
        }
        let binding = Binding::new(&verilator::translate(&sources, purpose)?, map)?;
        let library = Some(verilator::Library::build(&sources, &binding, purpose)?);
        Ok(Self { sources, binding, library })
    }

    fn launch(&self, launch: &Launch) -> Result<Simulator> {
        Ok(match &self.library {
            Some(library) => {
                Simulator::new(Box::new(library.instantiate(&self.sources, &self.binding, launch)?), &self.binding)
            }
            None => Simulator::new(Box::new(icarus::Icarus::start(&self.sources, launch)?), &self.binding),
        })
    }

    /// As a back end, for a module that was made from one of our cores.
    fn start(&self, circuit: &Circuit, plan: &Plan) -> Result<Box<dyn Backend>> {
        let stepper = Ours::new(self.launch(&Launch::default())?, &self.binding, circuit)?;
        Ok(Box::new(Stepped::new(stepper, circuit, plan)))
    }
}
