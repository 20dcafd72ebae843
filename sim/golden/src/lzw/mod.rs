//! LZW (Welch 1984) in every dialect.

mod decoder;
mod encoder;
mod numbering;
mod ratio;
pub mod strict;
pub mod unusual;

pub use crate::dialect::{ClearRule, Dialect};
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use numbering::pack;
