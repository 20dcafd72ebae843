//! What turns N copies of a core into one: a dispatcher, slot buffers and an in-order collector.
//!
//! ```text
//!                            +-> input buffer -> core -> output buffer -+
//! s_axis -> intake -> dispatcher  ...                                 collector -> m_axis
//!                            +----------------- orders -----------------+
//! ```
//!
//! Slot i goes to lane i mod N. Both buses are eight bytes wide, which is what eight lanes need at
//! a byte a clock each. docs/lanes.md has the layout of a slot's record.
//!
//! Lanes for whole packets have a dealer and a gatherer in place of the dispatcher and the collector.

mod buffers;
mod collector;
mod dealer;
mod decoder_dispatcher;
mod encoder_dispatcher;
mod frames;
mod gatherer;
mod input_buffer;
mod joiner;
mod order_queue;
mod output_buffer;
mod ports;
mod queue;
mod record_parser;
mod word_intake;
mod word_slice;

pub(crate) use frames::{DecoderFrame, EncoderFrame};
