//! Canonical Huffman codes of up to 24 bits over up to 256 symbols, for the Huffman and LLRUN coders.
//!
//! ```text
//! encoder:  tally -> builder (sorter, canon) -> (symbol, length, code)
//! decoder:  lengths -> codebook (canon) -> symbols
//! ```

mod builder;
mod canon;
mod codebook;
mod sorter;
mod tally;

pub(crate) use builder::Builder;
pub(crate) use canon::{Assignee, Assignments};
pub(crate) use codebook::{Codebook, CodebookUser};
pub(crate) use tally::Tally;

use rust_hdl::prelude::*;

/// What a cycle of a two-pass encoder is spent on. It drives no logic.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
pub enum TwoPassActivity {
    Count,
    Build,
    Header,
    Encode,
    WaitingOnInput,
    WaitingOnOutput,
}

/// What a cycle of a prefix-code decoder is spent on. It drives no logic.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
pub enum PrefixActivity {
    Header,
    Decode,
    WaitingOnInput,
    WaitingOnOutput,
    Framing,
}
