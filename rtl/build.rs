//! Lists the source files, so that the exported Verilog can have their comments.

use std::io::Result;
use std::path::{Path, PathBuf};

fn files(folder: &Path, found: &mut Vec<PathBuf>) -> Result<()> {
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if path.is_dir() {
            files(&path, found)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") && !path.ends_with("tests.rs") {
            found.push(path);
        }
    }
    Ok(())
}

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=src");
    let mut paths = vec![];
    files(Path::new("src"), &mut paths)?;
    paths.sort();
    let entry = |path: &PathBuf| {
        let path = path.to_string_lossy().replace('\\', "/");
        format!("(\"rtl/{path}\", include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{path}\"))),\n")
    };
    let list = Path::new(&std::env::var_os("OUT_DIR").unwrap_or_default()).join("sources.rs");
    std::fs::write(list, format!("&[\n{}]\n", paths.iter().map(entry).collect::<String>()))
}
