//! A cycle simulator for LZW compression hardware, checked against a golden model on every clock.
//!
//! ```text
//! file -> formats -> packets -> source -> [ core on a back end ] -> sink -> formats -> file
//!                                                | settled signals, once a cycle
//!                                 checker (golden model) . counters . waves -> report
//! ```
//!
//! Most users want the `lzwsim` program. [`Bench`] drives the same cores from a Rust test.
//!
//! ```
//! let bench = lzwsim::Bench::new(["--format", "z", "--engine", "hash"])?;
//! let run = bench.encode(b"ababcbababaaaaaaaaaaa")?;
//! assert!(run.output.starts_with(&[0x1f, 0x9d]));
//! println!("{} cycles", run.cycles);
//! # Ok::<(), lzwsim::Failure>(())
//! ```

// Each imports only those after it.
mod cli;

mod commands;

mod coders;

#[doc(hidden)]
pub use cli::command_line;
pub use cli::{Bench, Failure, Run};
