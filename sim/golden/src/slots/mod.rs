//! A coder on several lanes. Slot i goes to lane i mod N, whose steps are noted in a log of its own.
//! docs/lanes.md has the layout of a slot's record.

mod decoder;
mod encoder;
mod packets;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use packets::Packets;

/// Headers and payloads are made of words of this many bytes.
const WORD: usize = 8;
