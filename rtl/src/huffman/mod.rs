//! Two-pass Huffman coding of bytes: linear, or in slots on several lanes. docs/huffman.md has the stream.

mod code_table;
mod decoder;
mod encoder;
mod header_parser;
mod header_writer;
mod lane;
mod parser;
mod replay_buffer;
mod sequencer;
mod slotted;

pub(crate) use decoder::Decoder;
pub(crate) use encoder::Encoder;
pub(crate) use slotted::{SlotDecoder, SlotEncoder};

const SYMBOLS: usize = 256;
