//! Adds a core's inner signals, as its simulator dumped them, to the bench's waves and their view.
//!
//! They go under the scope `core`. Each cycle shows the values that its clock edge sampled, as the bench's do.

use crate::backend::{Dut, STEP_NS};
use crate::error::{During, Result, SourceLine};
use crate::files::{read_text, write_whole};
use std::ops::Range;
use std::path::Path;
use wellen::simple::Waveform;
use wellen::{Hierarchy, Item, Scope, SignalRef, Var, VarType};

/// The most signals of the top module that the view shows.
const MOST_SHOWN: usize = 24;

struct Declarations<'a> {
    hierarchy: &'a Hierarchy,
    text: String,
    /// The simulator's clock, and the bench's code for its own.
    clock: (Option<SignalRef>, &'a str),
    signals: Vec<SignalRef>,
}

/// The name as GTKWave has it, and for a vector a space and its range.
fn name_and_range(hierarchy: &Hierarchy, var: &Var) -> (String, String) {
    let range = match (var.index(), var.length(hierarchy)) {
        (Some(index), _) if index.msb() == index.lsb() => format!("[{}]", index.msb()),
        (Some(index), _) => format!("[{}:{}]", index.msb(), index.lsb()),
        (None, Some(bits @ 2..)) => format!("[{}:0]", bits - 1),
        (None, _) => String::new(),
    };
    (var.name(hierarchy).replace(' ', "_"), range)
}

/// The bench's own codes are shorter than these.
fn code(signal: SignalRef) -> String {
    format!("~~{}", signal.index())
}

impl Declarations<'_> {
    fn scope(&mut self, name: &str, scope: &Scope) {
        let hierarchy = self.hierarchy;
        self.text += &format!("$scope module {name} $end\n");
        for item in scope.items(hierarchy) {
            match item.deref(hierarchy) {
                Item::Scope(inner) => self.scope(inner.name(hierarchy), inner),
                Item::Var(var) if var.var_type() != VarType::Event => {
                    let (signal, (name, range)) = (var.signal_ref(), name_and_range(hierarchy, var));
                    let is_clock = Some(signal) == self.clock.0;
                    self.signals.extend((!is_clock).then_some(signal));
                    let code = if is_clock { self.clock.1.to_owned() } else { code(signal) };
                    let kind = match var.length(hierarchy) {
                        Some(bits) => format!("wire {bits}"),
                        None => if var.is_real(hierarchy) { "real 64" } else { "string 1" }.to_owned(),
                    };
                    self.text += &format!("$var {kind} {code} {name} {range} $end\n");
                }
                Item::Var(_) => {}
            }
        }
        self.text += "$upscope $end\n";
    }
}

/// For each step, the lines of a VCD file with the changes that it sampled.
fn changes(dump: &Waveform, signals: &[SignalRef], steps: Range<u64>) -> Vec<String> {
    let scale = dump.hierarchy().timescale();
    let unit_fs =
        scale.and_then(|scale| Some(u128::from(scale.factor) * 10_u128.pow((15 + scale.unit.to_exponent()?) as u32)));
    let mut shown = vec![String::new(); signals.len()];
    let lines_of = |step: u64| {
        let sampled_fs = u128::from(step * STEP_NS + STEP_NS / 2) * 1_000_000;
        let times = dump.time_table().partition_point(|&time| u128::from(time) * unit_fs.unwrap_or(1) <= sampled_fs);
        let line = |(&signal, shown): (&SignalRef, &mut String)| {
            let values = dump.get_signal(signal)?;
            let offset = values.get_offset(times.checked_sub(1)? as u32)?;
            let value = match values.get_value_at(&offset, offset.elements - 1) {
                wellen::SignalValueRef::String(text) => format!("s{}", text.replace(' ', "_")),
                wellen::SignalValueRef::Real(number) => format!("r{number}"),
                bits => format!("b{}", bits.to_bit_string()?),
            };
            (std::mem::replace(shown, value) != *shown).then(|| format!("{shown} {}\n", code(signal)))
        };
        signals.iter().zip(&mut shown).filter_map(line).collect()
    };
    steps.map(lines_of).collect()
}

/// `trace` has those `steps`, or the first of them. The signals of the `source` lines are shown first.
pub(super) fn add(trace: &Path, dump: &Path, dut: &Dut, steps: Range<u64>, source: &[SourceLine]) -> Result<()> {
    // A simulation that has ended itself may leave no dump, or a broken one. The ports alone are then shown.
    let is_there = dump.metadata().is_ok_and(|file| file.len() > 0);
    let Some(Ok(mut dump)) = is_there.then(|| wellen::simple::read(dump)) else { return Ok(()) };
    let hierarchy = dump.hierarchy();
    let module = hierarchy.all_scopes().map(|scope| &hierarchy[scope]).find(|scope| scope.name(hierarchy) == "dut");
    let ours = read_text(trace)?;
    let (Some(module), Some((our_header, body))) = (module, ours.split_once("$enddefinitions")) else { return Ok(()) };

    let vars = || module.vars(hierarchy).map(|var| &hierarchy[var]);
    let is_clock =
        |var: &&Var| dut.port("clk").is_some_and(|clock| clock.name.eq_ignore_ascii_case(var.name(hierarchy)));
    let clock = vars().find(is_clock).map(Var::signal_ref);
    let our_clock = our_header.lines().find(|line| line.ends_with(" clk $end")).and_then(|line| line.split(' ').nth(3));
    let mut declarations =
        Declarations { hierarchy, text: String::new(), clock: (clock, our_clock.unwrap_or("!")), signals: vec![] };
    declarations.scope("core", module);
    let Declarations { text: header, mut signals, .. } = declarations;

    let is_shown =
        |var: &&Var| !matches!(var.var_type(), VarType::Parameter | VarType::Event) && Some(var.signal_ref()) != clock;
    let mut shown: Vec<&Var> = vars().filter(is_shown).collect();
    // Ports are in the view already, but for an `x`. They go last.
    let rank =
        |name: &str| source.iter().position(|line| line.signal.eq_ignore_ascii_case(name)).unwrap_or(source.len());
    shown.sort_by_key(|var| (dut.has_port_named(var.name(hierarchy)), rank(var.name(hierarchy))));
    let row = |var: &&Var| {
        let (name, range) = name_and_range(hierarchy, var);
        format!("@{}\ncore.{name}{range}\n", if var.is_1bit(hierarchy) { 28 } else { 22 })
    };
    let rows: String = shown.iter().take(MOST_SHOWN).map(row).collect();

    signals.sort();
    signals.dedup();
    dump.load_signals(&signals);
    // The bench writes two times for each cycle: the clock's rise, and its fall.
    let mut changes = changes(&dump, &signals, steps).into_iter().flat_map(|lines| [lines, String::new()]);
    let mut text = format!("{our_header}{header}$enddefinitions");
    for line in body.split_inclusive('\n') {
        text += line;
        text.extend(line.starts_with('#').then(|| changes.next()).flatten());
    }
    write_whole(trace, text)?;

    let (view, title) = (trace.with_extension("gtkw"), format!("Inside {}", dut.name()));
    let lines = std::fs::read(&view).on("read", &view)?;
    write_whole(&view, [lines, format!("@800200\n-{title}\n{rows}@1000200\n-{title}\n").into()].concat())
}
