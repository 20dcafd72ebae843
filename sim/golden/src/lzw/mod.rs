//! LZW (Welch 1984) in every dialect.

mod decoder;
mod encoder;
mod ratio;

pub use crate::dialect::{ClearRule, Dialect};
pub use decoder::Decoder;
pub use encoder::Encoder;
