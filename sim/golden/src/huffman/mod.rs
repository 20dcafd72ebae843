//! Two-pass Huffman coding of bytes. docs/huffman.md has the stream.

mod decoder;
mod encoder;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub(crate) use encoder::{SharingLanes, SingleTake};
