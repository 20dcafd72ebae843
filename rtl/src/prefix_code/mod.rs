//! Canonical Huffman codes of up to 24 bits over up to 256 symbols, for the Huffman and LLRUN coders.
//!
//! ```text
//! encoder:  histogram -> builder (sorter, merger, tree, assigner) -> (symbol, length, code)
//! decoder:  field reader -> lengths -> codebook (assigner) -> symbols
//! ```

mod assigner;
mod builder;
mod codebook;
mod field_reader;
mod histogram;
mod level_table;
mod merger;
mod sorter;
mod tree;

pub(crate) use assigner::{Assignee, Assignments};
pub(crate) use builder::Builder;
pub(crate) use codebook::{Codebook, CodebookLoader, CodebookUser};
pub(crate) use field_reader::{FieldReader, FieldUser};
pub(crate) use histogram::Histogram;

use rust_hdl::prelude::*;

/// What a cycle of a two-pass encoder is spent on. It drives no logic.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
pub enum TwoPassActivity {
    /// The first pass.
    Count,
    /// Building the code.
    Build,
    /// Writing the header.
    Header,
    /// The second pass.
    Encode,
    /// The input has nothing to give.
    WaitingOnInput,
    /// The output takes nothing.
    WaitingOnOutput,
}

/// What a cycle of a prefix-code decoder is spent on. It drives no logic.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
pub enum PrefixActivity {
    /// Reading the header and loading its table.
    Header,
    /// Reading the payload.
    Decode,
    /// The input has nothing to give.
    WaitingOnInput,
    /// The output takes nothing.
    WaitingOnOutput,
    /// Opening or closing a packet.
    Framing,
}

/// The bits that a number up to `symbols` can have. A counter that is masked with them is only as wide as it need be.
fn counter_bits(symbols: usize) -> usize {
    (symbols + 1).next_power_of_two() - 1
}
