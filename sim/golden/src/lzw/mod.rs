//! LZW (Welch 1984) in every dialect.

pub mod bare;
mod choices;
pub(crate) mod decoder;
pub(crate) mod encoder;
mod numbering;
mod ratio;
pub mod strict;
pub mod unusual;

pub use crate::dialect::{ClearRule, Dialect};
pub use choices::{Choices, Form};
pub(crate) use numbering::Numbering;
pub use numbering::pack;
pub(crate) use numbering::pack_and_fill;
