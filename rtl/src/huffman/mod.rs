//! Two-pass Huffman coding of bytes: linear, or in slots on several lanes. docs/huffman.md has the stream.

mod decoder;
mod encoder;
mod parser;
mod replayer;
mod scribe;
mod slotted;

pub(crate) use decoder::Decoder;
pub(crate) use encoder::Encoder;
pub(crate) use slotted::{SlotDecoder, SlotEncoder};

const SYMBOLS: usize = 256;
