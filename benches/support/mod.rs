//! What the benchmarks share.

use std::path::{Path, PathBuf};
use std::process::Command;

pub const LZWSIM: &str = env!("CARGO_BIN_EXE_lzwsim");

pub fn run(folder: &Path, program: &str, arguments: &str) -> String {
    let output = Command::new(program).args(arguments.split_whitespace()).current_dir(folder).output();
    let output = output.unwrap_or_else(|error| panic!("{program}: {error}"));
    assert!(output.status.success(), "{program} {arguments}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn joined(paths: &[PathBuf]) -> Vec<u8> {
    let entries = paths.iter().flat_map(|path| walkdir::WalkDir::new(path).sort_by_file_name());
    let files = entries.map(|entry| entry.expect("a file").into_path()).filter(|path| path.is_file());
    files.flat_map(|path| std::fs::read(path).expect("a readable file")).collect()
}

/// The name and the bytes of each argument, with a folder's files joined. With none, this project's
/// own sources, which are real text at least.
pub fn inputs() -> Vec<(String, Vec<u8>)> {
    let given: Vec<PathBuf> = std::env::args_os().skip(1).filter(|word| word != "--bench").map(Into::into).collect();
    if given.is_empty() {
        let own = ["rtl/src", "sim", "docs"].map(|folder| Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
        return vec![("sources".to_owned(), joined(&own).repeat(2))];
    }
    given
        .into_iter()
        .map(|path| (path.file_name().unwrap_or_default().display().to_string(), joined(&[path])))
        .collect()
}
