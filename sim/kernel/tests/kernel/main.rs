//! The kernel against rust-hdl's own simulator, signal by signal and cycle by cycle, and against
//! a plain interpreter; and what it must refuse.

#![allow(clippy::vec_init_then_push, clippy::from_over_into, clippy::useless_conversion)]

mod cores;
mod lockstep;
mod malformed;
mod memories;
mod operators;
mod random_netlists;
mod refusals;
