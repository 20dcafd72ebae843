//! What turns N copies of a core into one: a dispatcher, slot buffers and an in-order collector.
//!
//! ```text
//!                            +-> feeder -> core -> gatherer -+
//! s_axis -> intake -> dispatcher  ...                      collector -> joiner -> m_axis
//!                            +---------- orders -------------+
//! ```
//!
//! Slot i goes to lane i mod N. Both buses are eight bytes wide, which is what eight lanes need at
//! a byte a clock each. docs/lanes.md has the layout of a slot's record.

mod collector;
mod cutter;
mod feeder;
mod frames;
mod gatherer;
mod joiner;
mod ports;
mod queue;
mod sifter;

pub(crate) use frames::{DecoderFrame, EncoderFrame};
