//! LLRUN for sparse bit strings (Fraenkel and Klein), in the octet form of Rincón, Bracho and
//! Acurero. docs/llrun.md has the stream.

mod assembler;
mod bit_scanner;
mod code_table;
mod decoder;
mod encoder;
mod header_parser;
mod header_writer;
mod parser;
mod writer;

use crate::{Parameters, Top};
use decoder::Decoder;
use encoder::Encoder;

/// A value's class is the number of its top bit, and values go up to 16.
const CLASSES: usize = 5;

/// The encoder, or `None` if it cannot be built so.
pub fn encoder(build: &Parameters) -> Option<Box<dyn Top>> {
    match build.checked_slots()? {
        None => Some(Box::new(Encoder::new(build))),
        Some(_) => None,
    }
}

/// The decoder, or `None` if it cannot be built so.
pub fn decoder(build: &Parameters) -> Option<Box<dyn Top>> {
    match build.checked_slots()? {
        None => Some(Box::new(Decoder::new())),
        Some(_) => None,
    }
}
