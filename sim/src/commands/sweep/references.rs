//! The sizes that `gzip -9` and `compress` make of a sweep's files.

use lzwsim_bench::tools::{COMPRESS, GZIP, Tool, work_folder};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::path::Path;

/// Starting a program takes longer than a small file does, so each is given copies of this many at once.
const AT_ONCE: usize = 256;

/// Both programs replace a file by one with their `ending`. A size is `None` if they are not installed.
fn sizes(files: &[&Path], tool: Tool, flags: &[&str], ending: &str) -> Vec<Option<u64>> {
    let Ok(folder) = tool.installed_name().and_then(|_| work_folder()) else { return vec![None; files.len()] };
    let names = Vec::from_iter((0..files.len()).map(|number| number.to_string()));
    let is_copied = |(file, name): &(&&Path, &String)| std::fs::copy(file, folder.path().join(name)).is_ok();
    let copied = files.iter().zip(&names).filter(is_copied).map(|(_, name)| name.as_str());
    let output = tool.output(folder.path(), &Vec::from_iter(flags.iter().copied().chain(copied)));
    // `compress` ends with 2 when the data does not shrink.
    let has_passed = output.is_ok_and(|output| matches!(output.status.code(), Some(0 | 2)));
    let size = |name: &String| folder.path().join(name).with_extension(ending).metadata().ok().filter(|_| has_passed);
    names.iter().map(|name| size(name).map(|file| file.len())).collect()
}

/// A row's `reference_bytes`, for each file.
pub(super) fn of(files: &[&Path]) -> Vec<Value> {
    let both = |files: &[&Path]| {
        let both = sizes(files, GZIP, &["-9nf"], "gz").into_iter().zip(sizes(files, COMPRESS, &["-f"], "Z"));
        Vec::from_iter(both.map(|(gzip, compress)| json!({ "gzip": gzip, "compress": compress })))
    };
    files.par_chunks(AT_ONCE).flat_map(both).collect()
}
