//! The blocks with which LZW cores take or give several bytes a clock, on the same stream as the others.
//!
//! The *stride* is the most bytes in one clock. The const parameter `K` is the stride, and `D` is its bits.

mod budget;
mod chain;
mod decoder;
mod measurer;
mod pieces;
mod placer;
mod probe;
mod ring;
mod spread;
mod strider;
mod table;
#[cfg(test)]
mod tests;
mod window;

pub(super) use decoder::StrideDecoder;
pub(super) use strider::Strider;
pub(super) use window::{Window, WindowClient};
