//! The LZW encoder and decoder. Each speaks every dialect, chosen by its `cfg_*` inputs.

mod activity;
mod control;
mod decoder;
mod dialect;
mod emitter;
mod encoder;
mod fetcher;
mod legality;
mod numbering;
mod parser;
mod pending;
mod ratio;
mod sequencer;
mod slotted;
mod stride;
mod trimmer;
mod walker;

pub(crate) use activity::DecoderActivity;
pub use stride::{stride_decoder, stride_encoder};

use crate::build::for_code_bits;
use crate::{Build, Core};
use decoder::Decoder;
use encoder::Encoder;
use slotted::{SlotDecoder, SlotEncoder};

/// The encoder, or `None` if it cannot be built so.
pub fn encoder(build: &Build) -> Option<Box<dyn Core>> {
    match build.checked_slots()? {
        None => for_code_bits!(build, Encoder(build)),
        Some(slots) => for_code_bits!(build, SlotEncoder(build, slots)),
    }
}

/// The decoder, or `None` if it cannot be built so.
pub fn decoder(build: &Build) -> Option<Box<dyn Core>> {
    match build.checked_slots()? {
        None => for_code_bits!(build, Decoder(false)),
        Some(slots) => for_code_bits!(build, SlotDecoder(slots)),
    }
}
