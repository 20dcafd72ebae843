//! The LZ78 encoder and decoder. A code is an index with a byte below it, packed high bit first.

mod decoder;
mod encoder;
mod expander;
mod indices;
mod sequencer;

use crate::build::for_code_bits;
use crate::{Parameters, Top};
use decoder::Decoder;
use encoder::Encoder;

/// The encoder, or `None` if it cannot be built so.
pub fn encoder(build: &Parameters) -> Option<Box<dyn Top>> {
    match build.checked_slots()? {
        None => for_code_bits!(build, Encoder(build)),
        Some(_) => None,
    }
}

/// The decoder, or `None` if it cannot be built so.
pub fn decoder(build: &Parameters) -> Option<Box<dyn Top>> {
    match build.checked_slots()? {
        None => for_code_bits!(build, Decoder()),
        Some(_) => None,
    }
}
