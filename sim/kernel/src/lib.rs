//! Compiles any rust-hdl block to a native cycle function. It knows no coder.
//!
//! ```text
//! rust-hdl block -> Design (one graph of drivers per module) -> Netlist (flat) -> Machine (native code)
//! ```
//!
//! - A [`Design`] is a block as data: its modules, each [`Signal`], and the logic that drives it.
//!   A [`Printer`] writes one as Verilog, and a [`Mutation`] plants a fault in one. Its [`Point`]s are what a test
//!   should make it do, and a [`Cause`] leads from a value to the source [`Line`] that gave it.
//! - A [`Net`] is one combinational value of 1 to 64 bits, and a [`Graph`] is a set of nets.
//! - A [`Netlist`] is a flat circuit: a graph, registers and memories. It can hold designs, and a test
//!   bench around them. An [`Instance`] says which net or register each signal of a design became.
//! - A [`Machine`] is a netlist compiled to native code, with its state. The *host*, the Rust code that
//!   calls it, sets registers, runs cycles and reads the results.
//!
//! Registers and RAMs are the only primitives. Logic is ordered by signal, not by module, so a
//! parent may feed a child and read it back in one `update`.
//!
//! This compiles an accumulator, and runs it until its sum has reached 100:
//!
//! ```
//! use lzwsim_kernel::{BinaryOp, Design, Machine, Netlist};
//! use rust_hdl::prelude::*;
//!
//! #[derive(LogicBlock, Default)]
//! struct Accumulator {
//!     clock: Signal<In, Clock>,
//!     step: Signal<In, Bits<8>>,
//!     sum: DFF<Bits<8>>,
//! }
//!
//! impl Logic for Accumulator {
//!     #[hdl_gen]
//!     fn update(&mut self) {
//!         dff_setup!(self, clock, sum);
//!         self.sum.d.next = self.sum.q.val() + self.step.val();
//!     }
//! }
//!
//! let design = Design::of(&Accumulator::default())?;
//! let [step, sum] = ["step", "sum"].map(|path| design.find(path).unwrap());
//!
//! // An input that is given no net becomes a register for the host to set.
//! let mut netlist = Netlist::default();
//! let instance = netlist.instantiate(&design, &|_| None)?;
//! let stop = netlist.graph.with_constant(BinaryOp::Eq, instance.nets[sum], 100);
//!
//! let mut machine = Machine::compile(&netlist, stop)?;
//! machine.set(instance.registers[&step], 5);
//! // The cycle that sees `stop` is the last, and still ends with a clock edge.
//! assert_eq!(machine.run(1000), 21);
//! assert_eq!(machine.get(instance.registers[&sum]), 105);
//! # Ok::<(), lzwsim_kernel::Error>(())
//! ```

mod causes;
mod comments;
mod design;
mod elaborate;
mod error;
pub mod gates;
mod graph;
mod jit;
mod lines;
mod lower;
mod mutate;
mod mutation;
mod netlist;
mod observed;
mod peek;
mod points;
mod scope;
mod transitions;
mod used_bits;
mod verilog;

pub use causes::Cause;
pub use design::{Design, Role, Signal, SignalId, Site};
pub use error::Error;
pub use graph::{BinaryOp, Graph, Net};
pub use jit::Machine;
pub use lines::{Line, Lines};
pub use mutation::Mutation;
pub use netlist::{Instance, MemoryId, Netlist, RegisterId};
pub use peek::peek;
pub use points::Point;
pub use transitions::transitions;
pub use verilog::{Printer, RamSize, Verilog, is_identifier, wrap_comment};
