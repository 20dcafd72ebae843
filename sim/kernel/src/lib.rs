//! Compiles any rust-hdl block to a native cycle function. It knows no coder.
//!
//! ```text
//! rust-hdl block -> Design (one graph of drivers per module) -> Netlist (flat) -> Machine (native code)
//! ```
//!
//! Registers and RAMs are the only primitives. Logic is ordered by signal, not by module, so a
//! parent may feed a child and read it back in one `update`.

mod design;
mod error;
mod graph;
mod jit;
mod lower;
mod mutate;
mod netlist;
mod peek;
mod transitions;
mod verilog;

pub use design::{Design, Role, Signal, SignalId};
pub use error::Error;
pub use graph::{BinaryOp, Graph, Net};
pub use jit::Machine;
pub use mutate::Mutation;
pub use netlist::{Instance, MemoryId, Netlist, RegisterId};
pub use peek::peek;
pub use transitions::transitions;
pub use verilog::{is_identifier, verilog};
