//! The LZW encoder and decoder. Each speaks every dialect, chosen by its `cfg_*` inputs.

mod decoder;
mod dialect;
mod encoder;
mod numbering;
mod parser;
mod ratio;
mod sequencer;
mod slotted;
mod trimmer;
mod walker;

pub(crate) use decoder::Decoder;
pub(crate) use encoder::Encoder;
pub(crate) use parser::DecoderActivity;
pub(crate) use sequencer::EncoderActivity;
pub(crate) use slotted::{SlotDecoder, SlotEncoder};
