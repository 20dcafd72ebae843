//! The program and the cores from outside, real tools included.

mod backends;
mod bad_input;
mod check;
mod coders;
mod containers;
mod dut;
mod engines;
mod export;
mod faults;
mod formal;
mod lanes;
mod native;
mod real_tools;
mod support;
mod sweep;
mod waves;
