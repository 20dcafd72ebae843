//! Reading inputs and writing outputs.

mod background;
mod data;
mod find;
mod output;

pub(crate) use background::Background;
pub(crate) use data::Data;
pub(crate) use find::files_under;
pub(crate) use output::{Output, is_standard_stream, refuse_clashes, write_whole};

/// Text that a person may have typed and saved: UTF-8 or UTF-16, with or without a byte-order mark.
pub(crate) fn read_text(path: &std::path::Path) -> crate::error::Result<String> {
    let bytes = Data::open(path)?.to_vec()?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.replace("\r\n", "\n").replace('\r', "\n"))
}
