//! A project's files in a work folder, under names that no tool stumbles over, and the tools' runs on them.

use super::ghdl::{mend, words};
use super::project::{Project, has_extension};
use crate::error::{During, Error, Result};
use crate::files::write_whole;
use crate::tools::{GHDL, Tool, put, text_of, work_folder};
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// The lines of a failed build that are shown, from its first error on.
const SHOWN_LINES: usize = 20;

#[derive(Debug)]
pub(super) struct Sources {
    folder: TempDir,
    pub top: String,
    /// File names, and flags that both simulators take.
    arguments: Vec<String>,
    /// (name, value) of each parameter that is still to be set.
    pub parameters: Vec<(String, String)>,
    /// Where the core's own reads of files start from.
    pub data_folder: PathBuf,
    /// (a name in the work folder, the user's path)
    names: Vec<(String, String)>,
    log_folder: Option<PathBuf>,
}

impl Sources {
    fn empty(top: &str) -> Result<Self> {
        let (folder, top) = (work_folder()?, top.to_owned());
        let data_folder = folder.path().to_owned();
        Ok(Self { folder, top, arguments: vec![], parameters: vec![], data_folder, names: vec![], log_folder: None })
    }

    pub fn of_text(top: &str, text: &str) -> Result<Self> {
        let sources = Self { arguments: vec![format!("{top}.v")], ..Self::empty(top)? };
        put(sources.path(), &sources.arguments[0], text).map(|()| sources)
    }

    pub fn of(project: &Project) -> Result<Self> {
        if !lzwsim_kernel::is_identifier(&project.top) {
            return Err(Error::usage(format!("--top: `{}` is not the name of a module", project.top)));
        }
        let mut sources = Self { log_folder: project.log_folder.clone(), ..Self::empty(&project.top)? };
        for parameter in &project.parameters {
            let pair = parameter.split_once('=').filter(|(name, value)| !name.is_empty() && !value.is_empty());
            let (name, value) = pair.ok_or_else(|| Error::usage(format!("-G {parameter}: write NAME=VALUE")))?;
            sources.parameters.push((name.to_owned(), value.to_owned()));
        }
        sources.arguments.extend(project.macros.iter().map(|definition| format!("-D{definition}")));
        let (mut verilog, mut vhdl) = (vec![], vec![]);
        for (index, file) in project.files.iter().enumerate() {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            let name = format!("source{index}-{}", name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_"));
            // No simulator takes a byte-order mark.
            let text = std::fs::read(file).on("read", file)?;
            let text = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&text);
            std::fs::write(sources.path().join(&name), text).on("copy", file)?;
            sources.names.push((name.clone(), file.display().to_string()));
            let list = if has_extension(file, &["vhd", "vhdl"]) { &mut vhdl } else { &mut verilog };
            list.push((name, String::from_utf8_lossy(text).into_owned()));
        }
        let includes = project.folders().into_iter().map(|folder| ("-I", folder));
        for (flag, folder) in includes.chain(project.library_folders.iter().map(|folder| ("-y", folder.clone()))) {
            sources.link(flag, &folder)?;
        }
        let (files, texts): (Vec<_>, Vec<_>) = verilog.into_iter().unzip();
        sources.data_folder = project.data_folder(&texts)?;
        sources.arguments.extend(files);
        sources.translate_vhdl(&vhdl, &texts)?;
        Ok(sources)
    }

    fn link(&mut self, flag: &str, folder: &Path) -> Result<()> {
        let (name, target) = (format!("folder{}", self.names.len()), folder.join("."));
        let target = target.canonicalize().on("find the folder", folder)?;
        std::os::unix::fs::symlink(target, self.path().join(&name)).on("link to", folder)?;
        self.names.push((format!("{name}/"), folder.join("").display().to_string()));
        self.arguments.extend(if flag == "-I" { vec![format!("-I{name}")] } else { vec![flag.to_owned(), name] });
        Ok(())
    }

    /// Has GHDL turn the top entity into Verilog, or else each entity that the Verilog names.
    fn translate_vhdl(&mut self, vhdl: &[(String, String)], verilog: &[String]) -> Result<()> {
        let all: Vec<String> = vhdl.iter().flat_map(|(_, text)| words(text)).map(str::to_lowercase).collect();
        let entities = all.windows(3).filter(|three| three[0] == "entity" && three[2] == "is").map(|three| &three[1]);
        let is_top = entities.clone().any(|entity| entity.eq_ignore_ascii_case(&self.top));
        let used = entities.filter_map(|entity| {
            verilog.iter().flat_map(|text| words(text)).find(|word| word.eq_ignore_ascii_case(entity))
        });
        let roots: Vec<String> = if is_top { vec![self.top.clone()] } else { used.map(str::to_owned).collect() };
        let generics = self.parameters.extract_if(.., |_| is_top).map(|(name, value)| format!("-g{name}={value}"));
        let generics: Vec<String> = generics.collect();
        for root in roots {
            let synthesize = |language| {
                let mut arguments = vec!["--synth", "--std=08", "-fsynopsys", "-frelaxed", language];
                arguments.extend(generics.iter().chain(vhdl.iter().map(|(name, _)| name)).map(String::as_str));
                self.run(GHDL, &[&arguments[..], &["-e", &root]].concat())
            };
            let name = format!("{root}.from-vhdl.v");
            put(self.path(), &name, &mend(&synthesize("--out=verilog")?, &synthesize("--out=vhdl")?, &root, vhdl))?;
            self.arguments.push(name);
        }
        Ok(())
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// The flags, and then the sources.
    pub fn with<'a>(&'a self, flags: &[&'a str]) -> Vec<&'a str> {
        flags.iter().copied().chain(self.arguments.iter().map(String::as_str)).collect()
    }

    /// A tool's words, with the user's paths in place of those of the work folder.
    pub fn in_users_words(&self, text: &str) -> String {
        self.names.iter().fold(text.to_owned(), |text, (ours, theirs)| text.replace(ours, theirs))
    }

    /// Runs a compiler, and returns its standard output. If it fails, the error has its first errors.
    pub fn run(&self, tool: Tool, arguments: &[&str]) -> Result<String> {
        let output = tool.output(self.path(), arguments)?;
        if output.status.success() {
            return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
        }
        let log = self.in_users_words(&text_of(&output));
        let is_error = |line: &str| line.contains("%Error") || line.contains("error") || line.contains("sorry");
        let first = log.lines().position(|line| is_error(line) && !line.contains("%Warning") && !line.starts_with(' '));
        let shown: Vec<&str> = log.lines().skip(first.unwrap_or(0)).take(SHOWN_LINES).collect();
        let keep = |folder: &PathBuf| {
            let path = folder.join(format!("{}.build.log", self.top));
            // If the folder cannot be made, the attempt to write there says so.
            let _ = std::fs::create_dir_all(folder);
            write_whole(&path, &log)
                .map_or_else(|error| format!("\n{error}"), |()| format!("\nThe whole log is in {}", path.display()))
        };
        let kept = self.log_folder.as_ref().map(keep).unwrap_or_default();
        Err(Error::usage(format!("{} cannot build {}:\n{}{kept}", tool.name(), self.top, shown.join("\n"))))
    }
}
