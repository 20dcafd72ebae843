//! A project's files in a work folder, under names that no tool stumbles over, and the tools' runs on them.

use super::project::{Project, has_extension};
use super::{ghdl, translation};
use crate::error::{During, Error, Result};
use crate::files::write_whole;
use crate::tools::{Tool, WorkFolder, put, text_of, work_folder};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Duration;

/// The lines of a failed build that are shown, from its first error on.
const SHOWN_LINES: usize = 20;
/// How the arguments start that are for a simulation, and not for its build: GHDL's, and Verilog's plusargs.
const FOR_THE_RUN: [&str; 7] = ["--assert", "--ieee-asserts", "--stop-", "--max-stack", "--vpi=", "--psl-report", "+"];
const FOR_THE_BUILD: [&str; 7] =
    ["+define+", "+incdir+", "+libext+", "+1364-", "+1800-", "+systemverilogext", "+verilog"];

#[derive(Debug)]
pub(crate) struct Sources {
    folder: WorkFolder,
    pub top: String,
    /// Names of Verilog files, and flags that both its simulators take.
    arguments: Vec<String>,
    /// (name, text) of each VHDL file.
    pub vhdl: Vec<(String, String)>,
    pub vhdl_standard: &'static str,
    /// (name, value) of each parameter of the top.
    pub parameters: Vec<(String, String)>,
    pub sim_arguments: Vec<String>,
    /// Where the core's own reads of files start from.
    pub data_folder: PathBuf,
    /// (a name in the work folder, the user's path)
    names: Vec<(String, String)>,
    /// How long a tool may take.
    pub patience: Option<Duration>,
    /// How the sources had to be read.
    pub notes: Vec<String>,
}

impl Sources {
    fn empty(top: &str) -> Result<Self> {
        let folder = work_folder()?;
        Ok(Self {
            data_folder: folder.path().to_owned(),
            folder,
            top: top.to_owned(),
            arguments: vec![],
            vhdl: vec![],
            vhdl_standard: "--std=08",
            parameters: vec![],
            sim_arguments: vec![],
            names: vec![],
            patience: None,
            notes: vec![],
        })
    }

    /// One file of ours, whose name is that of its top module.
    pub fn of_text(file: &str, text: &str) -> Result<Self> {
        let mut sources = Self::empty(file.split('.').next().unwrap_or(file))?;
        sources.add(file.to_owned(), text.as_bytes()).map(|()| sources)
    }

    fn add(&mut self, name: String, text: &[u8]) -> Result<()> {
        std::fs::write(self.path().join(&name), text).on("write", &self.path().join(&name))?;
        if has_extension(name.as_ref(), &["vhd", "vhdl"]) {
            self.vhdl.push((name, String::from_utf8_lossy(text).into_owned()));
        } else {
            self.arguments.push(name);
        }
        Ok(())
    }

    pub fn of(project: &Project) -> Result<Self> {
        if project.top.is_empty() || !project.top.chars().all(|c| c.is_ascii_graphic()) {
            return Err(Error::usage(format!("--top: `{}` is not the name of a module", project.top)));
        }
        let mut sources = Self::empty(project.top.strip_prefix('\\').unwrap_or(&project.top))?;
        for parameter in &project.parameters {
            let pair = parameter.split_once('=').filter(|(name, value)| !name.is_empty() && !value.is_empty());
            let (name, value) = pair.ok_or_else(|| Error::usage(format!("-G {parameter}: write NAME=VALUE")))?;
            sources.parameters.retain(|(earlier, _)| earlier != name);
            sources.parameters.push((name.to_owned(), value.to_owned()));
        }
        // The tools run in the work folder.
        let whole = |argument: &String| Some(Path::new(argument).canonicalize().ok()?.to_str()?.to_owned());
        sources.sim_arguments =
            project.sim_arguments.iter().map(|argument| whole(argument).unwrap_or(argument.clone())).collect();
        sources.arguments.extend(project.macros.iter().map(|definition| format!("-D{definition}")));
        let includes = project.folders().into_iter().map(|folder| ("-I", folder));
        let folders = includes.chain(project.library_folders.iter().map(|folder| ("-y", folder.clone())));
        let texts =
            project.files.iter().map(|file| std::fs::read(file).on("read", file)).collect::<Result<Vec<_>>>()?;
        for (flag, folder) in folders {
            sources.link(flag, &folder)?;
        }
        for (index, (file, text)) in project.files.iter().zip(&texts).enumerate() {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            let name = format!("source{index}-{}", name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_"));
            sources.names.push((name.clone(), file.display().to_string()));
            // No simulator takes a byte-order mark.
            sources.add(name, text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text))?;
        }
        let texts: Vec<String> = texts.iter().map(|text| String::from_utf8_lossy(text).into_owned()).collect();
        sources.data_folder = project.data_folder(&texts)?;
        if !sources.has_vhdl_top() {
            let verilog = project.files.iter().zip(&texts).filter(|(file, _)| !has_extension(file, &["vhd", "vhdl"]));
            for (entity, text) in
                translation::of_parts(&sources, &Vec::from_iter(verilog.map(|(_, text)| text.as_str())))?
            {
                sources.add(format!("{entity}.from-vhdl.v"), text.as_bytes())?;
                sources.notes.push(format!(
                    "no simulator here runs both languages, so `{entity}` ran as GHDL's translation into Verilog, \
                     which can differ from the VHDL; it has no line coverage"
                ));
            }
        }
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

    /// The user's path of each file, its text, and whether that is VHDL.
    pub fn texts(&self) -> impl Iterator<Item = (&str, String, bool)> {
        self.names.iter().filter_map(|(name, path)| {
            let text = String::from_utf8_lossy(&std::fs::read(self.path().join(name)).ok()?).into_owned();
            Some((path.as_str(), text, self.vhdl.iter().any(|(other, _)| other == name)))
        })
    }

    pub fn has_vhdl_top(&self) -> bool {
        self.vhdl.iter().any(|(_, text)| ghdl::declares(text, &self.top))
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// The flags, and then the Verilog sources.
    pub fn with<'a>(&'a self, flags: &[&'a str]) -> Vec<&'a str> {
        flags.iter().copied().chain(self.arguments.iter().map(String::as_str)).collect()
    }

    fn is_for_the_run(&self, argument: &str) -> bool {
        let starts = |starts: &[&str]| starts.iter().any(|start| argument.starts_with(start));
        starts(&FOR_THE_RUN) && !starts(&FOR_THE_BUILD) && (argument.starts_with('+') || self.has_vhdl_top())
    }

    /// The user's `--sim-arg`s for the compiler.
    pub fn build_arguments(&self) -> impl Iterator<Item = &str> {
        self.sim_arguments.iter().map(String::as_str).filter(|argument| !self.is_for_the_run(argument))
    }

    /// The others.
    pub fn run_arguments(&self) -> impl Iterator<Item = &str> {
        self.sim_arguments.iter().map(String::as_str).filter(|argument| self.is_for_the_run(argument))
    }

    /// Tries the sources as SystemVerilog, which many a `.v` file is. While that fails, each `.v` file that the errors
    /// name, and at last every one, gets the keywords of Verilog-2005. If nothing helps, the first error stands.
    pub fn in_either_verilog(&mut self, attempt: impl Fn(&Self) -> Result<String>) -> Result<String> {
        let first = attempt(self);
        let Err(Error::Build { log, .. }) = &first else { return first };
        let mut log = log.clone();
        loop {
            let is_untried = |&at: &usize| {
                self.arguments[at].starts_with("source") && has_extension(self.arguments[at].as_ref(), &["v"])
            };
            let untried: Vec<usize> = (0..self.arguments.len()).filter(is_untried).collect();
            let culprit = log.lines().filter(|line| is_error(line)).find_map(|line| {
                untried.iter().find(|&&at| line.contains(&self.in_users_words(&format!("{}:", self.arguments[at]))))
            });
            for &at in culprit.map_or(&untried[..], std::slice::from_ref) {
                let name = format!("keywords{at}.v");
                let text =
                    format!("`begin_keywords \"1364-2005\"\n`include \"{}\"\n`end_keywords\n", self.arguments[at]);
                put(self.path(), &name, &text)?;
                self.arguments[at] = name;
            }
            if untried.is_empty() {
                return first;
            }
            match attempt(self) {
                Err(Error::Build { log: next, .. }) => log = next,
                result => return result,
            }
        }
    }

    /// Tries VHDL-2008, and then VHDL-93, unless the user has chosen.
    pub fn in_either_vhdl(&mut self, attempt: impl Fn(&Self) -> Result<String>) -> Result<String> {
        let first = attempt(self);
        if !matches!(first, Err(Error::Build { .. })) || self.build_arguments().any(|flag| flag.starts_with("--std")) {
            return first;
        }
        self.vhdl_standard = "--std=93c";
        self.notes.push("the sources are not VHDL-2008, and ran as VHDL-93; `--sim-arg --std=93` says so".to_owned());
        attempt(self).or(first)
    }

    /// Whether a file that a tool names is one of the user's.
    pub fn is_users(&self, file: &str) -> bool {
        self.names.iter().any(|(ours, _)| file.contains(ours))
    }

    /// A tool's words, with the user's paths in place of those of the work folder.
    pub fn in_users_words(&self, text: &str) -> String {
        let text = text.replace(&self.path().join("").display().to_string(), "").replace("./source", "source");
        self.names.iter().fold(text, |text, (ours, theirs)| text.replace(ours, theirs))
    }

    fn checked(&self, tool: Tool, output: Output) -> Result<Output> {
        if output.status.success() {
            return Ok(output);
        }
        let log = self.in_users_words(&text_of(&output));
        let shown: Vec<&str> =
            log.lines().skip(log.lines().position(is_error).unwrap_or(0)).take(SHOWN_LINES).collect();
        let shown = if shown.is_empty() { format!("it printed nothing ({})", output.status) } else { shown.join("\n") };
        Err(Error::Build { message: format!("{} cannot build {}:\n{shown}", tool.name(), self.top), log })
    }

    fn output(&self, tool: Tool, arguments: &[impl AsRef<OsStr>]) -> Result<Output> {
        tool.finish(tool.command(self.path())?.args(arguments), self.patience)
    }

    /// Runs a compiler, and returns all that it printed. If it fails, the error has its first errors.
    pub fn run(&self, tool: Tool, arguments: &[impl AsRef<OsStr>]) -> Result<String> {
        Ok(text_of(&self.checked(tool, self.output(tool, arguments)?)?))
    }

    /// The same, with only its standard output.
    pub fn output_of(&self, tool: Tool, arguments: &[&str]) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.checked(tool, self.output(tool, arguments)?)?.stdout).into_owned())
    }

    /// The same for a command that is ready.
    pub fn finish(&self, tool: Tool, mut command: Command) -> Result<String> {
        Ok(text_of(&self.checked(tool, tool.finish(&mut command, self.patience)?)?))
    }

    /// What a simulation printed, whatever its status.
    pub fn run_to_end(&self, tool: Tool, arguments: &[&str]) -> Result<String> {
        Ok(text_of(&self.output(tool, arguments)?))
    }
}

fn is_error(line: &str) -> bool {
    // GHDL 2.0 gives an error only its place.
    let is_ghdls = line.contains(".vhd") && line.split(':').skip(1).take(2).all(|part| part.parse::<u32>().is_ok());
    (["%Error", "error", "sorry"].iter().any(|word| line.contains(word)) || (is_ghdls && !line.contains("warning:")))
        && !line.contains("%Warning")
        && !line.starts_with(' ')
}

/// Keeps the whole log of a failed build in a folder, and says where.
pub(super) fn with_log(error: Error, project: &Project) -> Error {
    let (Error::Build { message, log }, Some(folder)) = (&error, &project.log_folder) else { return error };
    let path = folder.join(format!("{}.build.log", project.top.replace('/', "_")));
    // If the folder cannot be made, the attempt to write there says so.
    let _ = std::fs::create_dir_all(folder);
    let kept = write_whole(&path, log)
        .map_or_else(|error| error.to_string(), |()| format!("The whole log is in {}", path.display()));
    Error::usage(format!("{message}\n{kept}"))
}
