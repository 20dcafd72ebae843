//! Reading inputs and writing outputs.

mod background;
mod data;
mod find;
mod output;
mod spool;

pub use background::Background;
pub use data::Data;
pub use find::files_under;
pub use output::{Output, is_standard_stream, refuse_clashes, write_whole};
pub use spool::Spool;

use crate::error::Result;
use std::path::{Path, PathBuf};

/// A path as text. A byte that is not UTF-8 is written as `\xff`, so that two such names stay apart.
pub fn name_of(path: &Path) -> String {
    let chunks = path.as_os_str().as_encoded_bytes().utf8_chunks();
    chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}

/// A named input.
#[derive(Debug, Clone)]
pub struct Input {
    pub name: String,
    pub data: Data,
    /// If it is several files, end to end: the length of each.
    pub parts: Spool<1>,
}

impl Input {
    pub fn new(name: impl Into<String>, data: Data) -> Self {
        Self { name: name.into(), data, parts: Spool::default() }
    }

    /// These files, and those in these folders. It is named for the first path.
    pub fn join(paths: &[PathBuf]) -> Result<Self> {
        let (mut all, mut parts) = (Output::scratch()?, Spool::default());
        for path in files_under(paths)? {
            let data = Data::open(&path)?;
            all.copy(&data)?;
            parts.push([data.len()])?;
        }
        let others = if paths.len() > 1 { format!(" and {} more", paths.len() - 1) } else { String::new() };
        Ok(Self { name: format!("{}{others}", name_of(&paths[0])), data: all.contents()?, parts })
    }

    pub fn open(path: &Path) -> Result<Self> {
        let name = if is_standard_stream(path) { "standard input".to_owned() } else { name_of(path) };
        Ok(Self::new(name, Data::open(path)?))
    }
}

/// Text that a person may have typed and saved: UTF-8 or UTF-16, with or without a byte-order mark.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = Data::open(path)?.to_vec()?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.replace("\r\n", "\n").replace('\r', "\n"))
}
