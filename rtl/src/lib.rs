//! The hardware: synthesizable rust-hdl, and nothing else.
//!
//! A *core* is a whole encoder or decoder, with AXI4-Stream on both sides. It is made of *blocks*,
//! each a struct whose `update` is its logic. [`Parameters`] hold the choices that are fixed in
//! hardware, and each coder's module makes its two cores from one.
//!
//! ```
//! use lzwsim_rtl::{Parameters, Engine, lzw};
//!
//! let mut core = lzw::encoder(&Parameters { engine: Engine::Hash, ..Parameters::default() }).expect("a valid build");
//! core.drive("reset", 1);
//! for clock in [0, 1] {
//!     core.drive("clock", clock);
//!     core.update_all();
//!     while core.has_changed() {
//!         core.update_all();
//!     }
//! }
//! assert!(lzw::encoder(&Parameters { code_bits: 30, ..Parameters::default() }).is_none());
//! ```
//!
//! Every block's `clock` is the core's one clock, and its `reset` is synchronous and active high.
//! Two const parameters recur: `W`, the bits of a code, so that the table holds up to 2^W entries;
//! and `N`, which is `W + 1` and counts them. (Stable Rust cannot write `W + 1` in a type.)

// The macros of rust-hdl expand to code that these lints would have us rewrite.
#![allow(clippy::vec_init_then_push, clippy::from_over_into, clippy::useless_conversion)]

mod build;
mod bus;
mod core;
pub mod huffman;
pub mod llrun;
pub mod lz78;
pub mod lzw;
mod parts;
mod prefix_code;
mod search;
mod slots;
#[cfg(test)]
mod testing;

pub use crate::core::Top;
pub use build::{Dealing, Engine, Link, Parameters, SlotBuild};
pub use parts::{Ram, Sideband};

/// This crate's files, as (path, text). The exported Verilog takes its comments from them.
pub static SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
