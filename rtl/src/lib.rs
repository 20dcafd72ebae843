//! The hardware: synthesizable rust-hdl, and nothing else.
//!
//! Every core has one clock, a synchronous reset and AXI4-Stream on both sides. Two const
//! parameters recur: `W`, the bits of a code, so that the table holds up to 2^W entries; and `N`,
//! which is `W + 1` and counts them. (Stable Rust cannot write `W + 1` in a type.)

// The macros of rust-hdl expand to code that these lints would have us rewrite.
#![allow(clippy::vec_init_then_push, clippy::from_over_into, clippy::useless_conversion)]

mod build;
mod bus;
mod core;
mod huffman;
mod llrun;
mod lz78;
mod lzw;
mod parts;
mod prefix_code;
mod search;
mod slots;

pub use crate::core::{Core, Pins};
pub use build::{Build, Coder, Engine, SlotBuild};
pub use parts::Ram;
