//! A test bench for streaming cores. It knows no coder.
//!
//! A *core* is a rust-hdl block with an AXI4-Stream on each side. A *model* is software that says
//! what the core must do. *Probes* name the signals that are held against the model, counted and
//! shown. Implement [`Core`] to bring those three, put *packets* in a [`Job`], and [`run`](run::run)
//! clocks it on a *back end*, under stalls, checks every cycle and writes waves.
//!
//! ```
//! use lzwsim_bench::run::{Options, Outputs, Stalls, run};
//! use lzwsim_bench::{Core, Job, Packet, Result};
//!
//! /// The cycles that any core takes for some bytes, when its sink is busy half the time.
//! fn cycles<C: Core>(core: C, settings: C::Settings, bytes: Vec<u8>) -> Result<u64> {
//!     let job = Job::new(core, vec![Packet::new("my packet", settings, bytes.into())]);
//!     let options = Options { stalls: Stalls { output: 0.5, ..Stalls::default() }, ..Options::default() };
//!     Ok(run(&job, &options, Outputs::default())?.cycles)
//! }
//! ```
//!
//! `tests/run_length.rs` is a whole coder on this bench. Each module imports only those below it:
//!
//! ```text
//! report
//! run (source, checker, sink)
//! job
//! waves, backend
//! circuit, probes
//! error, interrupt, files, tools
//! ```
//!
//! This crate is a part of lzwsim, and its interface may change in any release.

#![allow(missing_docs, reason = "a part of lzwsim, and no promised interface")]

pub mod backend;
pub mod circuit;
pub mod equiv;
pub mod error;
pub mod files;
pub mod foreign;
pub mod interrupt;
mod job;
pub mod probes;
pub mod report;
pub mod run;
pub mod tools;
pub mod waves;

pub use backend::{Direction, Hardware};
pub use error::{Error, Result};
pub use job::{Core, Cuts, Job, Packet, Reference, Stored};
