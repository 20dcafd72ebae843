//! What the benchmarks share.

use std::path::Path;
use std::process::Command;

pub const LZWSIM: &str = env!("CARGO_BIN_EXE_lzwsim");

pub fn run(folder: &Path, program: &str, arguments: &str) -> String {
    let output = Command::new(program).args(arguments.split_whitespace()).current_dir(folder).output();
    let output = output.unwrap_or_else(|error| panic!("{program}: {error}"));
    assert!(output.status.success(), "{program} {arguments}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// The files given; with none, this project's own sources, which are real text at least.
pub fn stimulus() -> Vec<u8> {
    let mut files: Vec<_> = std::env::args_os().skip(1).filter(|argument| argument != "--bench").collect();
    if files.is_empty() {
        files = ["rtl/src", "sim", "docs"]
            .repeat(4)
            .iter()
            .map(|folder| Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).into())
            .collect();
    }
    let paths = files
        .iter()
        .flat_map(|path| walkdir::WalkDir::new(path).sort_by_file_name())
        .map(|entry| entry.expect("a file").into_path());
    paths.filter(|path| path.is_file()).flat_map(|path| std::fs::read(path).expect("a readable file")).collect()
}
