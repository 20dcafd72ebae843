//! GHDL's simulator, on the user's own VHDL.

mod entity;

pub(super) use entity::declares;

use super::batch::Stop;
use super::binding::Binding;
use super::link::{Language, Link};
use super::simulator::Launch;
use super::{Port, Purpose, Sources, Toolchain, verilog};
use crate::backend::MAX_BATCH;
use crate::error::{Error, Result};
use crate::tools::{GHDL, Tool, put};
use entity::Entity;
use std::ffi::OsString;
use std::process::Command;

pub(super) struct Ghdl;

/// A failed assertion is printed and does not end the run, so that the bench can tell whether it came in a reset.
const RUN: [&str; 4] = ["--unbuffered", "--assert-level=none", "--ieee-asserts=disable-at-0", "--max-stack-alloc=0"];

fn entity(sources: &Sources) -> Result<Entity> {
    let texts: Vec<&str> = sources.vhdl.iter().map(|(_, text)| text.as_str()).collect();
    Entity::find(&texts, &sources.top).ok_or_else(|| Error::usage(format!("cannot read the entity `{}`", sources.top)))
}

/// A command of GHDL's, with its options. The core runs in another folder, so each path is a whole one.
fn arguments(sources: &Sources, command: &str) -> Vec<OsString> {
    let work = OsString::from_iter(["--workdir=".as_ref(), sources.path().as_os_str()]);
    let options = [sources.vhdl_standard, "-fsynopsys", "-frelaxed"].into_iter().chain(sources.build_arguments());
    [command.into(), work].into_iter().chain(options.map(Into::into)).collect()
}

/// Adds an entity of ours to the sources, and has GHDL analyse what it needs, in whatever order that takes.
fn make(sources: &Sources, unit: &str, text: &str) -> Result<()> {
    let file = format!("{unit}.vhd");
    put(sources.path(), &file, text)?;
    let names = sources.vhdl.iter().map(|(name, _)| name.as_str()).chain(["harness.vhd", &file]);
    let files = names.map(|name| sources.path().join(name).into());
    sources.run(GHDL, &Vec::from_iter(arguments(sources, "-i").into_iter().chain(files)))?;
    sources.run(GHDL, &[arguments(sources, "-m"), vec![unit.into()]].concat()).map(drop)
}

/// GHDL's mcode back end runs a unit itself. The others have made a program of it.
fn simulation(sources: &Sources, unit: &str) -> Result<Command> {
    let program = sources.path().join(unit);
    let mut command = if program.exists() { Command::new(program) } else { GHDL.command(sources.path())? };
    if !sources.path().join(unit).exists() {
        command.args(arguments(sources, "-r")).arg(unit);
    }
    let generics = sources.parameters.iter().map(|(name, value)| format!("-g{name}={value}"));
    command.current_dir(&sources.data_folder).args(generics).args(RUN).args(sources.run_arguments());
    Ok(command)
}

impl Toolchain for Ghdl {
    fn tools(&self) -> &'static [Tool] {
        &[GHDL]
    }

    fn harness(&self) -> &'static str {
        include_str!("harness.vhd")
    }

    fn ports(&self, sources: &mut Sources) -> Result<Vec<Port>> {
        let entity = entity(sources)?;
        put(sources.path(), "harness.vhd", self.harness())?;
        sources.in_either_vhdl(|sources| {
            make(sources, "lzwsim_probe", &entity.probe())?;
            // An older source may use a name that VHDL-2008 reserves anywhere, so each is read now.
            let files = sources.vhdl.iter().map(|(name, _)| sources.path().join(name).into());
            sources.run(GHDL, &Vec::from_iter(arguments(sources, "-s").into_iter().chain(files)))
        })?;
        let printed = sources.finish(GHDL, simulation(sources, "lzwsim_probe")?)?;
        verilog::measured(entity.ports(), &printed)
    }

    fn build(&self, sources: &Sources, binding: &Binding, _purpose: Purpose) -> Result<()> {
        let entity = entity(sources)?;
        if let Some((name, subtype)) = entity.unsupported(binding) {
            return Err(Error::usage(format!(
                "the port `{name}` is a `{subtype}`; the bench takes bits, vectors of them, booleans and integers, \
                 so put an entity with such ports around the core"
            )));
        }
        make(sources, "lzwsim_ports", &entity.wrapper(binding, MAX_BATCH))
    }

    fn start(&self, sources: &Sources, launch: &Launch) -> Result<Link> {
        let mut command = simulation(sources, "lzwsim_ports")?;
        // FST keeps the names of states, which GHDL's VCD leaves out.
        command.args(launch.dump.iter().map(|(path, _)| OsString::from_iter(["--fst=".as_ref(), path.as_os_str()])));
        // Such as `core.vhd:12:5:@350ns:(assertion error): text`.
        let is_failure = |line: &str| {
            let kind = line.split_once(":@").and_then(|(_, rest)| rest.split_once("):"));
            kind.is_some_and(|(kind, _)| kind.ends_with(" error") || kind.ends_with(" failure"))
        };
        Link::start("GHDL", command, Language::Lines(is_failure))
    }

    fn is_static_check(&self, _sources: &Sources, stop: &Stop) -> bool {
        stop.text.lines().any(|line| line.contains(":@0ms:") && line.contains(" failure):"))
    }
}
