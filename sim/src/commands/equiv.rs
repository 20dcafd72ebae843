//! `lzwsim equiv`: whether two versions of a core do the same, for every input.

use super::check::{Entry, traffic};
use super::export::Export;
use crate::coders::Coder;
use lzwsim_bench::backend::Project;
use lzwsim_bench::circuit::Circuit;
use lzwsim_bench::equiv::{Module, Parting, Sides, Verdict, Witness, prove, replay, tops};
use lzwsim_bench::error::{During, shell_word};
use lzwsim_bench::report::flag_name;
use lzwsim_bench::tools::{ABC, IVERILOG, VVP, YOSYS, put};
use lzwsim_bench::{Direction, Error, Result};
use lzwsim_kernel::Lines;
use lzwsim_kernel::gates::Gates;
use serde::Serialize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// The most unmatched registers that are printed. The JSON has all.
const MOST_NAMED: usize = 12;
const SIDES: [&str; 2] = ["old", "new"];

/// From the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Standing {
    Equivalent,
    Unproved,
    Different,
}

/// One side: its sources, and the modules in them that are tops.
pub(crate) struct Side {
    name: String,
    project: Project,
    tops: Vec<String>,
    /// If it is the RTL: each top's design.
    circuits: Vec<(String, Circuit)>,
}

impl Side {
    /// A file, a list of files, or a folder of them.
    pub fn open(path: &Path) -> Result<Self> {
        let mut project = Project::default();
        if path.is_dir() {
            let is_source =
                |file: &PathBuf| file.extension().is_some_and(|extension| extension == "v" || extension == "sv");
            project.files =
                path.read_dir().on("read", path)?.flatten().map(|entry| entry.path()).filter(is_source).collect();
            project.files.sort();
        } else {
            project.add(path)?;
        }
        Ok(Self { name: path.display().to_string(), tops: tops(&project)?, project, circuits: vec![] })
    }

    /// The RTL as it is built now, written into `folder`.
    pub fn of_exports(exports: &[Export], folder: &Path) -> Result<Self> {
        exports.iter().try_for_each(|export| put(folder, &format!("{}.v", export.module), &export.source()))?;
        let circuits = exports.iter().map(|export| (export.module.clone(), export.circuit.clone())).collect();
        Ok(Self { name: "the RTL".to_owned(), circuits, ..Self::open(folder)? })
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.project.files
    }

    /// What `lzwsim verilog` was given as `--name`, if this side looks like its work.
    pub fn prefix(&self) -> Option<&str> {
        self.tops.iter().find_map(|top| top.strip_suffix("_encoder").or(top.strip_suffix("_decoder")))
    }

    /// The RTL's Verilog is gone after the run, so its registers and memories go by the Rust lines that set them.
    fn place_in_rust(&self, top: &str, gates: &mut Gates) {
        let Some((_, circuit)) = self.circuits.iter().find(|(module, _)| module == top) else { return };
        let lines = Lines::of(&circuit.design, circuit.sources);
        let registers = gates.registers.iter_mut().map(|it| (&it.name, &mut it.place));
        for (name, place) in registers.chain(gates.memories.iter_mut().map(|it| (&it.name, &mut it.place))) {
            let parts = name.trim_start_matches("u_core.").split('.').map(|part| part.trim_start_matches("u_"));
            let path =
                Vec::from_iter(parts).join(".").replace(".words", ".write_data").replace(".read_data", ".read_address");
            let site = circuit.find(&path).ok().and_then(|signal| circuit.design.main_site(signal));
            *place = site.and_then(|site| lines.find(site)).map(|line| (line.file, line.number));
        }
    }

    fn with_top(&self, top: &str) -> Project {
        Project { top: top.to_owned(), ..self.project.clone() }
    }
}

/// The modules to compare. Tops go together by their names, or else by how those end.
pub(crate) fn pairs([old, new]: [&Side; 2], top: Option<&str>) -> Result<Vec<[Project; 2]>> {
    if let Some(side) = [old, new].into_iter().find(|side| side.tops.is_empty()) {
        return Err(Error::usage(format!("{} has no Verilog module", side.name)));
    }
    let partner = |name: &str, own: &Side, other: &Side| {
        let ends_alike =
            |top: &&String| ["_encoder", "_decoder"].iter().any(|end| top.ends_with(end) && name.ends_with(end));
        let only = other.tops.first().filter(|_| other.tops.len() == 1 && own.tops.len() == 1);
        other.tops.iter().find(|top| *top == name).or(other.tops.iter().find(ends_alike)).or(only).cloned()
    };
    let pair = |a: &str, b: &str| [old.with_top(a), new.with_top(b)];
    if let Some(top) = top {
        let on = |side: &Side, other: &Side| {
            other.tops.iter().any(|it| it == top).then(|| partner(top, other, side)).flatten().unwrap_or(top.to_owned())
        };
        return Ok(vec![pair(&on(old, new), &on(new, old))]);
    }
    // A single module is compared with its partner among many. Otherwise none may be left over.
    let all = Vec::from_iter(old.tops.iter().filter_map(|top| Some(pair(top, &partner(top, old, new)?))));
    if !all.is_empty()
        && [old, new].iter().all(|side| side.tops.len() == all.len() || old.tops.len().min(new.tops.len()) == 1)
    {
        return Ok(all);
    }
    let [a, b] = [old, new].map(|side| format!("{} has {}", side.name, side.tops.join(", ")));
    Err(Error::usage(format!("say with --top which module to compare: {a}, and {b}")))
}

#[derive(Serialize)]
struct Register {
    /// On the new side, with the line that declares it there.
    name: String,
    file: Option<String>,
    line: Option<usize>,
    old_name: String,
    cycle: usize,
}

#[derive(Serialize)]
struct Difference {
    /// Counted from power-on.
    cycle: usize,
    port: String,
    /// In hexadecimal.
    old: String,
    new: String,
    register: Option<Register>,
    waves: PathBuf,
}

/// How one pair of modules compares.
#[derive(Serialize)]
pub(crate) struct Comparison {
    top: String,
    pub verdict: Standing,
    seconds: f64,
    reset: Option<String>,
    tried: Vec<String>,
    unmatched: Vec<String>,
    difference: Option<Difference>,
}

impl Comparison {
    /// `folder` is for the waves of a difference.
    pub fn of(
        projects: &[Project; 2],
        new_side: &Side,
        limit: Duration,
        folder: &Path,
        progress: &dyn Fn(&str),
    ) -> Result<Self> {
        [YOSYS, ABC, IVERILOG, VVP].into_iter().try_for_each(|tool| tool.installed_name().map(drop))?;
        let (started, top) = (Instant::now(), projects[1].top.clone());
        let mut this = Self {
            top,
            verdict: Standing::Unproved,
            seconds: 0.0,
            reset: None,
            tried: vec![],
            unmatched: vec![],
            difference: None,
        };
        let (old, new) =
            rayon::join(|| Module::read(&projects[0], started + limit), || Module::read(&projects[1], started + limit));
        match old?.zip(new?) {
            Some((mut old, mut new)) => {
                new_side.place_in_rust(&this.top, &mut new.gates);
                this.decide([&mut old, &mut new], limit.saturating_sub(started.elapsed()), folder, progress)?;
            }
            None => this.tried.push("reading the Verilog: the time ran out".to_owned()),
        }
        Ok(Self { seconds: started.elapsed().as_secs_f64(), ..this })
    }

    fn decide(
        &mut self,
        [old, new]: [&mut Module; 2],
        limit: Duration,
        folder: &Path,
        progress: &dyn Fn(&str),
    ) -> Result<()> {
        progress("Yosys has read both sides");
        let in_this = |error: Error| Error::usage(format!("{}: {error}", self.top));
        let mut sides = Sides::new([&old.gates, &new.gates]).map_err(in_this)?;
        if old.clock.is_some() && new.clock.is_some() && old.clock != new.clock {
            return Err(in_this(Error::usage("the two sides do not act on the same edge of the same clock")));
        }
        let clock = old.clock.clone().or(new.clock.clone());
        (old.clock, new.clock) = (clock.clone(), clock);
        let has_input = |name: &str| old.gates.inputs.iter().any(|port| port.name == name);
        let coder = Coder::all().find(|coder| self.top.contains(&flag_name(coder))).unwrap_or_default();
        let ways = [Direction::Encode, Direction::Decode]
            .into_iter()
            .filter(|way| self.top.contains(way.core_name()) || !self.top.contains("coder"));
        let packets =
            ways.map(|way| traffic(coder, way, has_input("cfg_slot_size"))).collect::<Result<Vec<_>>>()?.concat();
        sides.traffic = &packets;
        self.reset = sides.reset().map(str::to_owned);

        let outcome = prove(&sides, limit, 1, progress)?;
        self.tried = outcome.tried;
        let named = |(side, name): (usize, String)| {
            let gates = [&old.gates, &new.gates][side];
            let places = gates
                .registers
                .iter()
                .map(|it| (&it.name, &it.place))
                .chain(gates.memories.iter().map(|it| (&it.name, &it.place)));
            let place = places.filter(|(other, _)| **other == name).find_map(|(_, place)| place.as_ref());
            format!(
                "{} {name}{}",
                SIDES[side],
                place.map(|(file, line)| format!(" ({file}:{line})")).unwrap_or_default()
            )
        };
        self.unmatched = outcome.unmatched.into_iter().map(named).collect();
        match outcome.verdict {
            Verdict::Equivalent => self.verdict = Standing::Equivalent,
            Verdict::Different(witness) => self.confirm([old, new], &witness, folder)?,
            Verdict::Unproved => {}
        }
        Ok(())
    }

    /// A run counts only if it shows in a simulator too, on the Verilog as it is written.
    fn confirm(&mut self, [old, new]: [&mut Module; 2], witness: &Witness, folder: &Path) -> Result<()> {
        let waves = folder.join(format!("{}.equiv.vcd", self.top.replace(|c: char| !c.is_ascii_alphanumeric(), "_")));
        let seen = match replay([old, new], witness, self.reset.is_some(), &waves) {
            Err(Error::Build { message, .. }) => Err(message),
            seen => {
                seen?.ok_or("no port differs, so the source may mean one thing to Yosys and another to it".to_owned())
            }
        };
        self.tried
            .push(format!("that run in Icarus: {}", seen.as_ref().map_or_else(String::as_str, |_| "it differs too")));
        let Ok(seen) = seen else { return Ok(()) };
        let register = witness.parting.map(|Parting { pair, is_memory, cycle }| {
            let [(old_name, _), (name, place)] =
                [(&old.gates, pair[0]), (&new.gates, pair[1])].map(|(gates, number)| match is_memory {
                    true => (gates.memories[number].name.clone(), gates.memories[number].place.clone()),
                    false => (gates.registers[number].name.clone(), gates.registers[number].place.clone()),
                });
            let (file, line) = place.unzip();
            Register { name, file, line, old_name, cycle }
        });
        let [old, new] = seen.values;
        (self.verdict, self.difference) =
            (Standing::Different, Some(Difference { cycle: seen.cycle, port: seen.port, old, new, register, waves }));
        Ok(())
    }

    pub fn text(&self) -> String {
        let mut lines = vec![format!("{}: {} ({:.1} s)", self.top, flag_name(&self.verdict), self.seconds)];
        let mut add = |label: &str, text: String| lines.push(format!("  {label:<10} {text}"));
        if let Some(Difference { cycle, port, old, new, register, waves }) = &self.difference {
            add(
                "port",
                format!("{port} is 'h{old} on the old side and 'h{new} on the new, in cycle {cycle} from power-on"),
            );
            if let Some(Register { name, file, line, cycle, .. }) = register {
                let place = file.as_ref().zip(*line).map(|(file, line)| format!(" ({file}:{line})"));
                add(
                    "register",
                    format!("{name}{} is the first to differ, in cycle {cycle}", place.unwrap_or_default()),
                );
            }
            add(
                "waves",
                format!(
                    "{} (open it with: gtkwave {})",
                    waves.display(),
                    shell_word(waves.with_extension("gtkw").into())
                ),
            );
        }
        self.unmatched.iter().take(MOST_NAMED).for_each(|name| add("unmatched", name.clone()));
        if let Some(more @ 1..) = self.unmatched.len().checked_sub(MOST_NAMED) {
            add("unmatched", format!("{more} more, which --json lists"));
        }
        self.tried.iter().for_each(|step| add("tried", step.clone()));
        if self.reset.is_none() && self.tried.len() > 1 {
            add("note", "no input has a usual name for a reset, so the outputs are compared from power-on".to_owned());
        }
        lines.join("\n")
    }

    pub fn entry(&self) -> Entry {
        let (name, status) = (self.top.clone(), (self.verdict != Standing::Equivalent).into());
        Entry {
            name,
            seconds: self.seconds,
            status,
            text: self.text(),
            printed: String::new(),
            json: serde_json::Value::Null,
        }
    }
}
