//! Writes a design as Verilog-2005.
//!
//! rust-hdl's own generator keeps Rust's operator order without Rust's widths. This one prints the
//! same graph that the kernel compiles, with every operand at its exact width. Registers get no
//! initial value, so a four-state simulator shows whether reset is enough.

mod expression;
mod module;
mod names;

use crate::design::{Body, Design};
use module::ModuleWriter;
pub use names::is_identifier;
use std::collections::HashMap;

/// The text of a top module `name` and of the modules below it, whose names start with `name_`.
/// `clock` and `reset` become `clk` and `rst`. Each input in `ties` becomes a constant.
pub fn verilog(design: &Design, name: &str, ties: &[(&str, u64)]) -> String {
    let mut library = Library { design, prefix: name, names: HashMap::new(), modules: vec![] };
    let top = library.body(0, ties);
    let modules = std::iter::once((name.to_owned(), top)).chain(library.modules.into_iter().rev());
    let print = |(index, (name, body)): (usize, (String, String))| match index {
        0 => format!("module {name} {body}"),
        _ => format!(
            "/* verilator lint_off DECLFILENAME */ // a core is one file\nmodule {name} {body}/* verilator lint_on DECLFILENAME */\n"
        ),
    };
    modules.enumerate().map(print).collect::<Vec<_>>().join("\n")
}

struct Library<'a> {
    design: &'a Design,
    prefix: &'a str,
    /// The Verilog module of each instance.
    names: HashMap<usize, String>,
    /// (name, body). Instances with the same body share a module.
    modules: Vec<(String, String)>,
}

impl Library<'_> {
    fn body(&mut self, module: usize, ties: &[(&str, u64)]) -> String {
        let design = self.design;
        for &child in
            design.modules[module].children.iter().filter(|&&child| matches!(design.modules[child].body, Body::Logic))
        {
            let body = self.body(child, &[]);
            let name = match self.modules.iter().find(|(_, other)| *other == body) {
                Some((name, _)) => name.clone(),
                None => {
                    let stem = design.modules[child].name.split('$').next().unwrap_or_default();
                    let name = names::unique(&format!("{}_{stem}", self.prefix), |name| {
                        self.modules.iter().any(|(other, _)| other == name)
                    });
                    self.modules.push((name.clone(), body));
                    name
                }
            };
            self.names.insert(child, name);
        }
        ModuleWriter::new(design, module).write(&self.names, ties)
    }
}
