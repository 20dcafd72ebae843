//! Reading inputs and writing outputs.

mod data;
mod output;

pub(crate) use data::Data;
pub(crate) use output::{Output, is_standard_stream, refuse_clashes, write_whole};
