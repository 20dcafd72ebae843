//! Has Yosys flatten a user's Verilog into gates, registers and memories.

use super::import::{MARK, import};
use crate::backend::{Project, Sources, top_modules};
use crate::error::{During, Error, Result};
use crate::tools::{YOSYS, put, text_of};
use lzwsim_kernel::gates::Gates;
use std::time::Instant;

/// A top module, with all that is in it.
pub struct Module {
    pub gates: Gates,
    /// The input that clocks it, and whether on the rising edge.
    pub clock: Option<(String, bool)>,
    pub(super) sources: Sources,
}

/// The modules of a project that no other has in it.
pub fn tops(project: &Project) -> Result<Vec<String>> {
    if let Some(file) = project.files.iter().find(|file| {
        file.extension().is_some_and(|it| it.eq_ignore_ascii_case("vhd") || it.eq_ignore_ascii_case("vhdl"))
    }) {
        return Err(Error::usage(format!(
            "{}: Yosys does not read VHDL, so `equiv` takes only Verilog",
            file.display()
        )));
    }
    let texts = project
        .files
        .iter()
        .map(|file| Ok(String::from_utf8_lossy(&std::fs::read(file).on("read", file)?).into_owned()));
    Ok(top_modules(&texts.collect::<Result<Vec<_>>>()?))
}

/// No pass in it merges or retimes registers, or gives an `x` a meaning.
fn script(sources: &Sources, project: &Project, language: &str) -> String {
    let (mut read, mut libraries, mut arguments) =
        (format!("read_verilog {language}"), String::new(), sources.with(&[]).into_iter());
    let mut files = vec!["macros.v"];
    while let Some(argument) = arguments.next() {
        match argument {
            "-y" => libraries += &format!(" -libdir {}", arguments.next().unwrap_or_default()),
            _ if argument.starts_with("-I") => read += &format!(" {argument}"),
            _ if argument.starts_with("-D") => {}
            _ => files.push(argument),
        }
    }
    let parameters: String = sources
        .parameters
        .iter()
        .map(|(name, value)| format!("chparam -set {name} {value} {}\n", project.top))
        .collect();
    format!(
        "{read} {}\n{parameters}hierarchy -check{libraries} -top {}\nproc\nchformal -remove\n\
         setattr -set {MARK} 1 t:$*dff* %x:+[Q] t:* %d\nsetattr -unset keep_hierarchy\nsetattr -mod -unset keep_hierarchy\n\
         memory_collect\nopt_clean\nmemory_map t:$mem* r:WR_PORTS=0 %i\ntechmap t:* t:$*dff* %d\nflatten\nopt_clean\nwrite_json flat.json\n",
        files.join(" "),
        project.top
    )
}

impl Module {
    /// `None` if the deadline comes first.
    pub fn read(project: &Project, deadline: Instant) -> Result<Option<Self>> {
        let sources = Sources::of(project)?;
        let macros = project.macros.iter().map(|definition| format!("`define {}\n", definition.replacen('=', " ", 1)));
        put(sources.path(), "macros.v", &macros.collect::<String>())?;
        // A file for `$readmemh` is looked for in the folder that Yosys runs in.
        for entry in sources
            .data_folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| entry.file_name() != "flat.json")
        {
            let _ = std::os::unix::fs::symlink(entry.path(), sources.path().join(entry.file_name()));
        }
        let mut first_error = None;
        // A `.v` file may use names that SystemVerilog reserves.
        for (language, name) in [("-sv", "lzwsim-sv.ys"), ("", "lzwsim-v.ys")] {
            let _ = std::fs::remove_file(sources.path().join(name));
            put(sources.path(), name, &script(&sources, project, language))?;
            let patience = Some(deadline.saturating_duration_since(Instant::now()));
            let Some(output) =
                YOSYS.finish_within(YOSYS.command(sources.path())?.args(["-q", "-s", name]), patience)?
            else {
                return Ok(None);
            };
            if let (true, Ok(json)) = (output.status.success(), std::fs::read(sources.path().join("flat.json"))) {
                let (gates, clock) = import(&json, &project.top, &|text| sources.in_users_words(text))?;
                return Ok(Some(Self { gates, clock, sources }));
            }
            let log = sources.in_users_words(&text_of(&output));
            let cause = log.lines().find(|line| line.contains("ERROR")).map(str::to_owned);
            first_error.get_or_insert(
                cause.unwrap_or(format!(
                    "it gave no netlist and no reason ({}), so the tool is at fault",
                    output.status
                )),
            );
        }
        Err(Error::usage(format!("Yosys cannot read {}: {}", project.top, first_error.unwrap_or_default())))
    }
}
