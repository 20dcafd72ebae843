//! Reading inputs and writing outputs.

mod background;
mod data;
mod find;
mod output;

pub use background::Background;
pub use data::Data;
pub use find::files_under;
pub use output::{Output, is_standard_stream, refuse_clashes, write_whole};

use crate::error::Result;
use std::path::Path;

/// A named input.
#[derive(Debug, Clone)]
pub struct Input {
    pub name: String,
    pub data: Data,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let name = if is_standard_stream(path) { "standard input".to_owned() } else { path.display().to_string() };
        Ok(Self { name, data: Data::open(path)? })
    }
}

/// Text that a person may have typed and saved: UTF-8 or UTF-16, with or without a byte-order mark.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = Data::open(path)?.to_vec()?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.replace("\r\n", "\n").replace('\r', "\n"))
}
