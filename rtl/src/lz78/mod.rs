//! The LZ78 encoder and decoder. A code is an index with a byte below it, packed high bit first.

mod decoder;
mod encoder;
mod expander;
mod indices;
mod sequencer;

pub(crate) use decoder::Decoder;
pub(crate) use encoder::Encoder;
