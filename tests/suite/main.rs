//! The program and the cores from outside, real tools included.

mod backends;
mod bad_input;
mod bounds;
mod campaign;
mod check;
mod coders;
mod containers;
mod datasheet;
mod dut;
mod engines;
mod export;
mod faults;
mod formal;
mod fuzz;
mod lanes;
mod layout;
mod limits;
mod native;
mod properties;
mod real_tools;
mod review;
mod support;
mod sweep;
mod timing;
mod tutorial;
mod waves;
