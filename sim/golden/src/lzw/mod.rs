//! LZW (Welch 1984) in every dialect.

mod decoder;
mod dialect;
mod encoder;
mod ratio;

pub use decoder::Decoder;
pub use dialect::{ClearRule, Dialect};
pub use encoder::Encoder;
