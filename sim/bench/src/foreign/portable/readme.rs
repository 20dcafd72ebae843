//! The commands that run a written bench on the user's own sources.

use crate::backend::Project;
use crate::error::{During, Result, shell_word};
use std::path::{Path, PathBuf};

/// The way from a folder to a path, so that both can be moved together.
fn from(folder: &Path, path: &Path) -> Result<String> {
    let [folder, path] = [folder, path].map(|path| Path::new(".").join(path).canonicalize().on("find", path));
    let (folder, path) = (folder?, path?);
    let shared = folder.iter().zip(&path).take_while(|(a, b)| a == b).count();
    let ups = folder.iter().skip(shared).map(|_| "..".as_ref());
    let way = PathBuf::from_iter(ups.chain(path.iter().skip(shared)));
    Ok(if way.as_os_str().is_empty() { ".".to_owned() } else { way.display().to_string() })
}

pub(super) fn of(project: &Project, folder: &Path) -> Result<String> {
    let ways = |paths: &[PathBuf]| paths.iter().map(|path| from(folder, path)).collect::<Result<Vec<_>>>();
    let (files, includes, libraries) =
        (ways(&project.files)?, ways(&project.folders())?, ways(&project.library_folders)?);
    let has = |endings: &[&str]| files.iter().any(|file| endings.iter().any(|end| file.to_lowercase().ends_with(end)));
    let arguments = |include: &str, define: &str| {
        let includes = includes.iter().map(|folder| format!("{include}{folder}"));
        let macros = project.macros.iter().map(|definition| format!("{define}{definition}"));
        let libraries = libraries.iter().flat_map(|folder| ["-y".to_owned(), folder.clone()]);
        let words = includes.chain(macros).chain(libraries).chain(["lzwsim_bench.v".to_owned()]).chain(files.clone());
        Vec::from_iter(words.map(|word| shell_word(word.into()))).join(" ")
    };
    let vhdl = "\nThis core has VHDL, so it needs a simulator that mixes the languages, and Icarus and Verilator do not. With Questa, give those files to `vcom`.\n";
    Ok(include_str!("readme.md.in")
        .replace("@VHDL@", if has(&[".vhd", ".vhdl"]) { vhdl } else { "" })
        .replace("@STANDARD@", if has(&[".sv"]) { "2012" } else { "2005" })
        .replace("@TOP@", &project.top)
        .replace("@OPEN@", &arguments("-I", "-D"))
        .replace("@VENDOR@", &arguments("+incdir+", "+define+")))
}
