//! Two-pass Huffman coding of bytes. docs/huffman.md has the stream.

pub(crate) mod decoder;
pub(crate) mod encoder;
