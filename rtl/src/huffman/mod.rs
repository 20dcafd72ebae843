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

use crate::{Parameters, Top};
use decoder::Decoder;
use encoder::Encoder;
use slotted::{SlotDecoder, SlotEncoder};

const SYMBOLS: usize = 256;

/// The encoder, or `None` if it cannot be built so.
pub fn encoder(build: &Parameters) -> Option<Box<dyn Top>> {
    match build.checked_slots()? {
        None => Some(Box::new(Encoder::new(build))),
        Some(slots) => Some(Box::new(SlotEncoder::new(build, slots))),
    }
}

/// The decoder, or `None` if it cannot be built so.
pub fn decoder(build: &Parameters) -> Option<Box<dyn Top>> {
    match build.checked_slots()? {
        None => Some(Box::new(Decoder::new(false))),
        Some(slots) => Some(Box::new(SlotDecoder::new(slots))),
    }
}
