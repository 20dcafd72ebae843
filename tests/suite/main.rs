//! The program and the cores from outside, real tools included.

mod bad_input;
mod check;
mod faults;
mod native;
mod support;
mod waves;
