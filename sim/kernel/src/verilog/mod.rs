//! Writes a design as Verilog-2005 that reads like its source.
//!
//! rust-hdl's own generator keeps Rust's operator order without Rust's widths, and puts a whole body in
//! one `always` block. Here every operand has its exact width, so the meaning is the kernel's. Registers
//! get no initial value, so a four-state simulator shows whether reset is enough.
//!
//! | Module | Job |
//! |---|---|
//! | `statement`, `expression` | resolve a body for this build |
//! | `processes` | shares its statements among `assign`s and `always` blocks |
//! | `module`, `declarations`, `logic` | print a module |
//! | `names`, `text` | choose identifiers, and lay out lines |

mod declarations;
mod expression;
mod logic;
mod module;
mod names;
mod processes;
mod statement;
mod text;

pub use names::is_identifier;
pub use text::wrap_comment;

use crate::Error;
use crate::comments::Comments;
use crate::design::{Body, Design};
use module::Writer;
use processes::Processes;
use std::collections::HashMap;

/// How to write a design. `clock` and `reset` become `clk` and `rst`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Printer<'a> {
    /// The name of the top module.
    pub top: &'a str,
    /// The names of the other modules start with this and `_`.
    pub prefix: &'a str,
    /// Inputs that become constants.
    pub ties: &'a [(&'a str, u64)],
    /// The design's Rust files, as (path, text), for their comments.
    pub sources: &'a [(&'a str, &'a str)],
}

/// A design as Verilog.
#[derive(Debug, Clone)]
pub struct Verilog {
    /// The text of each module, with the top first.
    pub modules: Vec<String>,
    /// Each instance of the RAM module.
    pub rams: Vec<RamSize>,
    /// The name and the comment of each port of the top module.
    pub port_comments: Vec<(String, String)>,
}

/// A RAM, without any high bits of its words that nothing reads.
#[derive(Debug, Clone)]
#[allow(missing_docs, reason = "the names say it")]
pub struct RamSize {
    pub path: String,
    pub words: u64,
    pub bits: u32,
}

impl RamSize {
    /// Those of all its words.
    pub fn total_bits(&self) -> u64 {
        self.words * u64::from(self.bits)
    }
}

impl Printer<'_> {
    /// Refuses the rare body whose order of reads and writes no `always` block can have.
    pub fn print(&self, design: &Design) -> Result<Verilog, Error> {
        let comments = Comments::of(self.sources);
        let body = |module| {
            statement::body(design, module, comments.block(design, module).map_or(&[], |block| &block.statements))
        };
        let processes = processes::schedule(design, (0..design.modules.len()).map(body).collect::<Result<_, _>>()?)?;
        let mut library =
            Library { design, comments, prefix: self.prefix, names: HashMap::new(), modules: vec![], rams: vec![] };
        let top = library.write(0, &processes, self.ties);
        let port_comments = Writer::new(&library, 0).port_comments();
        let modules = std::iter::once((self.top.to_owned(), top)).chain(library.modules.into_iter().rev());
        let text =
            |(name, (header, rest)): (String, Parts)| format!("{}module {name} {rest}", wrap_comment(&header, 0));
        let ram = include_str!("ram.v.in").replace("@NAME@", &format!("{}_ram", self.prefix));
        let modules = modules.map(text).chain((!library.rams.is_empty()).then_some(ram)).collect();
        Ok(Verilog { modules, rams: library.rams, port_comments })
    }
}

/// A module's comment, and all that follows its name.
type Parts = (String, String);

struct Library<'a> {
    design: &'a Design,
    comments: Comments,
    prefix: &'a str,
    /// The Verilog module of each instance.
    names: HashMap<usize, String>,
    /// By name. Instances with the same text share a module.
    modules: Vec<(String, Parts)>,
    rams: Vec<RamSize>,
}

impl Library<'_> {
    fn write(&mut self, module: usize, processes: &[Processes], ties: &[(&str, u64)]) -> Parts {
        let design = self.design;
        for &child in
            design.modules[module].children.iter().filter(|&&child| matches!(design.modules[child].body, Body::Logic))
        {
            let parts = self.write(child, processes, &[]);
            let name = match self.modules.iter().find(|(_, other)| *other == parts) {
                Some((name, _)) => name.clone(),
                None => {
                    let stem = design.modules[child].name.split('$').next().unwrap_or_default();
                    let name = names::unique(&format!("{}_{stem}", self.prefix), |name| {
                        self.modules.iter().any(|(other, _)| other == name)
                    });
                    self.modules.push((name.clone(), parts));
                    name
                }
            };
            self.names.insert(child, name);
        }
        let mut writer = Writer::new(self, module);
        let (parts, rams) = (writer.write(&processes[module], ties), writer.rams);
        self.rams.extend(rams);
        parts
    }
}
