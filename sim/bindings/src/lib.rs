//! The golden model for other languages: `python/` has the Python package, and `include/` the C header and the
//! SystemVerilog package. Those are the interface; nothing here is for Rust.
//!
//! Both go through one `Model`, which is set up by flags in the command line's spelling.

#[cfg(not(feature = "python"))]
mod c;
mod coverage;
mod fault;
mod flags;
mod model;
#[cfg(feature = "python")]
mod python;
mod scoreboard;
mod stream;
