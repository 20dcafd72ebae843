//! Adds a core's inner signals, as its simulator dumped them, to the bench's waves and their view.
//!
//! They go under the scope `core`. Each cycle shows the values that its clock edge sampled, as the bench's do.

use crate::backend::Dut;
use crate::error::{During, Result};
use crate::files::{read_text, write_whole};
use std::collections::BTreeMap;
use std::path::Path;
use vcd::{Command, Parser, ReferenceIndex, Scope, ScopeItem, Var};

/// The most signals of the top module that the view shows.
const MOST_SHOWN: usize = 24;
/// Under Icarus a step takes 100 ns, and its clock edge comes this long before its end.
const STEP_FS: u128 = 100_000_000;
const AFTER_EDGE_FS: u128 = 49_000_000;

struct Declarations<'a> {
    text: String,
    /// The simulator's code for the clock, and the bench's.
    clock: (Option<vcd::IdCode>, &'a str),
}

fn range(var: &Var) -> String {
    match var.index {
        Some(ReferenceIndex::Range(high, low)) => format!("[{high}:{low}]"),
        Some(ReferenceIndex::BitSelect(bit)) => format!("[{bit}]"),
        None => String::new(),
    }
}

impl Declarations<'_> {
    fn scope(&mut self, name: &str, scope: &Scope) {
        self.text += &format!("$scope module {name} $end\n");
        for item in &scope.items {
            match item {
                ScopeItem::Scope(inner) => self.scope(&inner.identifier, inner),
                ScopeItem::Var(var) => {
                    // The bench's own codes are shorter than these.
                    let code = if Some(var.code) == self.clock.0 {
                        self.clock.1.to_owned()
                    } else {
                        format!("~~{}", var.code)
                    };
                    self.text +=
                        &format!("$var {} {} {code} {} {} $end\n", var.var_type, var.size, var.reference, range(var));
                }
                _ => {}
            }
        }
        self.text += "$upscope $end\n";
    }
}

/// Both simulators put the module inside a scope of their own.
fn module(items: &[ScopeItem]) -> Option<&Scope> {
    let first = |items| {
        <[ScopeItem]>::iter(items).find_map(|item| if let ScopeItem::Scope(scope) = item { Some(scope) } else { None })
    };
    first(&first(items)?.items)
}

/// `trace` begins with the step `first`.
pub(super) fn add(trace: &Path, dump: &Path, dut: &Dut, first: u64) -> Result<()> {
    // A simulation that has ended itself may leave no dump. The ports alone are then shown.
    let Ok(dumped) = std::fs::read(dump) else { return Ok(()) };
    let mut parser = Parser::new(&dumped[..]);
    let header = parser.parse_header().on("read", dump)?;
    let (ours, Some(module)) = (read_text(trace)?, module(&header.items)) else { return Ok(()) };
    let Some((our_header, body)) = ours.split_once("$enddefinitions") else { return Ok(()) };

    let vars = || module.items.iter().filter_map(|item| if let ScopeItem::Var(var) = item { Some(var) } else { None });
    let clock = vars().find(|var| dut.port("clk").is_some_and(|clock| clock.name == var.reference)).map(|var| var.code);
    let our_clock = our_header.lines().find(|line| line.ends_with(" clk $end")).and_then(|line| line.split(' ').nth(3));
    let mut declarations = Declarations { text: String::new(), clock: (clock, our_clock.unwrap_or("!")) };
    declarations.scope("core", module);

    let unit_fs =
        header.timescale.map_or(1, |(count, unit)| u128::from(count) * 10_u128.pow(15) / u128::from(unit.divisor()));
    let (mut changes, mut step) = (BTreeMap::<u64, BTreeMap<_, String>>::new(), 0);
    for command in parser.map_while(std::result::Result::ok) {
        let (code, value) = match command {
            Command::Timestamp(time) => {
                step = if dut.is_under_icarus() {
                    ((u128::from(time) * unit_fs + AFTER_EDGE_FS) / STEP_FS) as u64
                } else {
                    time
                };
                continue;
            }
            Command::ChangeScalar(code, value) => (code, value.to_string()),
            Command::ChangeVector(code, value) => (code, format!("b{value} ")),
            Command::ChangeReal(code, value) => (code, format!("r{value} ")),
            _ => continue,
        };
        changes.entry(step.max(first)).or_default().extend((Some(code) != clock).then_some((code, value)));
    }

    // The bench writes two times for each cycle: the clock's rise, and its fall.
    let (mut text, mut times) = (format!("{our_header}{}$enddefinitions", declarations.text), 0);
    for line in body.split_inclusive('\n') {
        text += line;
        if line.starts_with('#') {
            let now = changes.get(&(first + times / 2)).filter(|_| times % 2 == 0);
            text.extend(now.into_iter().flatten().map(|(code, value)| format!("{value}~~{code}\n")));
            times += 1;
        }
    }
    write_whole(trace, text)?;

    let is_shown = |var: &&Var| var.var_type != vcd::VarType::Parameter && Some(var.code) != clock;
    let mut shown: Vec<&Var> = vars().filter(is_shown).collect();
    // Ports are in the view already, but for an `x`. They go last.
    shown.sort_by_key(|var| dut.has_port_named(&var.reference));
    let signals: String = shown
        .iter()
        .take(MOST_SHOWN)
        .map(|var| format!("@{}\ncore.{}{}\n", if var.size == 1 { 28 } else { 22 }, var.reference, range(var)))
        .collect();
    let (view, title) = (trace.with_extension("gtkw"), format!("Inside {}", dut.name()));
    let lines = std::fs::read(&view).on("read", &view)?;
    write_whole(&view, [lines, format!("@800200\n-{title}\n{signals}@1000200\n-{title}\n").into()].concat())
}
