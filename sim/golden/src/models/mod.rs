//! Each coder with its observer, which turns the coder's steps into what a core must do, and by which clock.

mod huffman;
mod link;
mod llrun;
mod look_ups;
mod lz78;
mod lzw_decoder;
mod lzw_encoder;
mod prefix_code;

pub use huffman::{HuffmanDecoder, HuffmanEncoder};
pub(crate) use huffman::{SharingLanes, SingleTake};
pub use link::{LinkDecoder, LinkEncoder};
pub use llrun::{LlrunDecoder, LlrunEncoder};
pub use lz78::{Lz78Decoder, Lz78Encoder};
pub use lzw_decoder::LzwDecoder;
pub use lzw_encoder::LzwEncoder;

use crate::Log;

/// What an observer keeps, with the log that it writes to.
struct Watch<'a, State> {
    state: &'a mut State,
    log: &'a mut Log,
}
