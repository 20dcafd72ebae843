//! Finds the files in folders.

use crate::error::{During, Error, Result};
use std::path::PathBuf;
use walkdir::WalkDir;

/// The paths themselves, with each folder replaced by the files in it and below it.
pub fn files_under(inputs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = vec![];
    for input in inputs {
        if !input.is_dir() {
            files.push(input.clone());
            continue;
        }
        let before = files.len();
        for entry in WalkDir::new(input).sort_by_file_name() {
            files.extend(Some(entry.on("list", input)?.into_path()).filter(|path| path.is_file()));
        }
        if files.len() == before {
            return Err(Error::usage(format!("{}: the folder holds no files", input.display())));
        }
    }
    Ok(files)
}
