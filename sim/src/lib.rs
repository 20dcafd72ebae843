//! A cycle simulator for LZW compression hardware, checked against a golden model on every clock.
//!
//! ```text
//! file -> formats -> packets -> source -> [ core on a back end ] -> sink -> formats -> file
//!                                                | settled signals, once a cycle
//!                                 checker (golden model) . counters . waves -> report
//! ```
//!
//! Most users want the `lzwsim` program. [`Bench`] drives the same cores from a Rust test.

mod backend;
mod bench;
mod check;
mod circuit;
mod cli;
mod coder;
mod container;
mod dut;
mod error;
mod files;
mod interrupt;
mod report;
mod sweep;
mod synth;
mod tools;
mod transcode;
mod verilog;
mod waves;

#[doc(hidden)]
pub use cli::command_line;
pub use cli::{Bench, Failure, Run};
