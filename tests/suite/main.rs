//! The program and the cores from outside, real tools included.

mod bad_input;
mod check;
mod containers;
mod faults;
mod native;
mod real_tools;
mod support;
mod waves;
