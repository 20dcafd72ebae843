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

pub(crate) use decoder::Decoder;
pub(crate) use encoder::Encoder;

/// A value's class is the number of its top bit, and values go up to 16.
const CLASSES: usize = 5;
