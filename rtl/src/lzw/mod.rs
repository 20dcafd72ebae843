//! The LZW encoder and decoder. Each speaks every dialect, chosen by its `cfg_*` inputs.

mod activity;
mod control;
mod decoder;
mod dialect;
mod emitter;
mod encoder;
mod fetcher;
mod legality;
mod link;
mod numbering;
mod parser;
mod pending;
mod ratio;
mod sequencer;
mod settings;
mod slotted;
mod stride;
mod trimmer;
mod walker;

pub(crate) use activity::DecoderActivity;

use crate::build::for_code_bits;
use crate::{Engine, Parameters, Top};
use decoder::Decoder;
use encoder::Encoder;
use slotted::{SlotDecoder, SlotEncoder};
use stride::StrideDecoder;

/// The encoder, or `None` if it cannot be built so. A stride, or line rate, needs the hash engine.
pub fn encoder(build: &Parameters) -> Option<Box<dyn Top>> {
    let is_plain = build.stride == 1 && !build.is_line_rate;
    match (build.checked_slots()?, build.stride) {
        _ if !is_plain && build.engine != Engine::Hash => None,
        (Some(slots), 1) => for_code_bits!(build, SlotEncoder < 8, 1 > (build, slots)),
        (Some(slots), 2) => for_code_bits!(up to 16: build, SlotEncoder<16, 2>(build, slots)),
        (Some(slots), 4) => for_code_bits!(up to 16: build, SlotEncoder<32, 4>(build, slots)),
        (None, 1) => for_code_bits!(build, Encoder < 8, 1 > (build)),
        (None, 2) => for_code_bits!(build, Encoder < 16, 2 > (build)),
        (None, 4) => for_code_bits!(build, Encoder < 32, 4 > (build)),
        _ => None,
    }
}

/// The decoder, or `None` if it cannot be built so.
pub fn decoder(build: &Parameters) -> Option<Box<dyn Top>> {
    match (build.checked_slots()?, build.stride) {
        (Some(slots), 1) => for_code_bits!(build, SlotDecoder < 8, 1 > (slots)),
        (Some(slots), 2) => for_code_bits!(up to 16: build, SlotDecoder<16, 2>(slots)),
        (Some(slots), 4) => for_code_bits!(up to 16: build, SlotDecoder<32, 4>(slots)),
        (Some(slots), 8) => for_code_bits!(up to 16: build, SlotDecoder<64, 8>(slots)),
        (None, 1) => for_code_bits!(build, Decoder(false, build.link)),
        (None, 2) => for_code_bits!(build, StrideDecoder < 16, 2 > (build.link)),
        (None, 4) => for_code_bits!(build, StrideDecoder < 32, 4 > (build.link)),
        (None, 8) => for_code_bits!(build, StrideDecoder < 64, 8 > (build.link)),
        _ => None,
    }
}
