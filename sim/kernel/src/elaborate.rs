//! Walks a rust-hdl block, and makes a design of its modules, signals and logic.

use crate::design::{Body, Design, Module, Role, Signal};
use crate::netlist::{MAX_ADDRESS_BITS, Netlist};
use crate::peek::parse_literal;
use crate::{Error, lower};
use rust_hdl::prelude::{Atom, AtomKind, Block, Probe, TypeKind, Verilog};

impl Design {
    /// Elaborates a block, or names what is wrong with it.
    pub fn of(block: &dyn Block) -> Result<Self, Error> {
        let mut walk = Walk::default();
        block.accept("", &mut walk);
        if let Some(error) = walk.error {
            return Err(error);
        }
        let mut design = walk.design;
        design.drivers = vec![None; design.signals.len()];
        for module in 0..design.modules.len() {
            let statements = design.modules[module].statements.clone();
            lower::module(&mut design, module, &statements)?;
        }
        // Flattening finds what no single module shows: loops, loose inputs and stray clocks.
        Netlist::default().instantiate(&design, &|_| None)?;
        Ok(design)
    }
}

const REGISTER_PINS: &[&str] = &["clock", "d", "q"];
const RAM_PINS: &[&str] =
    &["clock", "read_enable", "read_address", "read_data", "write_enable", "write_address", "write_data"];

#[derive(Default)]
struct Walk {
    design: Design,
    scopes: Vec<usize>,
    namespaces: Vec<String>,
    error: Option<Error>,
}

impl Walk {
    fn refuse(&mut self, place: &str, construct: impl Into<String>) {
        self.error.get_or_insert_with(|| Error::unsupported(place, construct));
    }
}

fn join(parent: &str, name: &str) -> String {
    let name = name.replace('$', "_");
    if parent.is_empty() { name } else { format!("{parent}.{name}") }
}

fn primitive(verilog: &str) -> Option<Body> {
    if let Some(bits) = verilog.trim().strip_prefix("// ram address_bits=") {
        let address_bits = bits.parse().ok().filter(|bits| (1..=MAX_ADDRESS_BITS).contains(bits))?;
        return Some(Body::Ram { address_bits });
    }
    let words = verilog.split_whitespace().collect::<Vec<_>>().join(" ");
    let is_dff =
        words.starts_with("initial begin q = ") && words.ends_with("end always @(posedge clock) begin q <= d; end");
    is_dff.then_some(Body::Register)
}

impl Probe for Walk {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        let id = self.design.modules.len();
        let mut module = Module {
            name: name.to_owned(),
            path: String::new(),
            body: Body::Logic,
            statements: Default::default(),
            signals: vec![],
            children: vec![],
        };
        if let Some(&parent) = self.scopes.last() {
            module.path = join(&self.design.modules[parent].path, name);
            self.design.modules[parent].children.push(id);
        }
        match node.hdl() {
            Verilog::Combinatorial(statements) => module.statements = statements.into(),
            Verilog::Custom(text) => match primitive(&text) {
                Some(body) => module.body = body,
                None => self.refuse(module.place(), "custom Verilog other than DFF and Ram"),
            },
            Verilog::Empty => self.refuse(module.place(), "an `update` without #[hdl_gen]"),
            Verilog::Blackbox(_) | Verilog::Wrapper(_) => self.refuse(module.place(), "a black box"),
        }
        self.design.modules.push(module);
        self.scopes.push(id);
    }

    fn visit_end_scope(&mut self, _name: &str, _node: &dyn Block) {
        let Some(id) = self.scopes.pop() else { return };
        let pins = match self.design.modules[id].body {
            Body::Logic => &[],
            Body::Register => REGISTER_PINS,
            Body::Ram { .. } => RAM_PINS,
        };
        if let Some(pin) = pins.iter().find(|pin| self.design.member(id, pin).is_none()) {
            let place = self.design.modules[id].place().to_owned();
            self.refuse(&place, format!("a primitive without the port `{pin}`"));
        }
    }

    fn visit_start_namespace(&mut self, name: &str, _node: &dyn Block) {
        self.namespaces.push(name.to_owned());
    }

    fn visit_end_namespace(&mut self, _name: &str, _node: &dyn Block) {
        self.namespaces.pop();
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let Some(&module) = self.scopes.last() else {
            return self.refuse(name, "a signal outside any block");
        };
        let owner = &self.design.modules[module];
        let name = self.namespaces.iter().map(String::as_str).chain([name]).collect::<Vec<_>>().join("$");
        let descriptor = atom.descriptor();
        let role = match (&owner.body, atom.kind()) {
            _ if descriptor.name == "clock" => Role::Clock,
            (Body::Register, AtomKind::InputParameter) => Role::RegisterInput,
            (Body::Register, _) => Role::Register,
            (_, AtomKind::InputParameter) => Role::Input,
            (_, AtomKind::OutputParameter) => Role::Output,
            (_, AtomKind::Constant) => Role::Constant,
            _ => Role::Local,
        };
        let path = if role == Role::Register { owner.path.clone() } else { join(&owner.path, &name) };
        if atom.kind() == AtomKind::InOutParameter {
            self.refuse(&path, "an InOut signal");
        } else if !(1..=64).contains(&atom.bits()) {
            self.refuse(&path, format!("a signal of {} bits (the range is 1 to 64)", atom.bits()));
        } else if matches!(descriptor.kind, TypeKind::Signed(_)) {
            self.refuse(&path, "a Signed signal");
        }
        let variants = match descriptor.kind {
            TypeKind::Enum(names) => names.iter().filter_map(|n| n.rsplit("::").next()).map(str::to_owned).collect(),
            _ => vec![],
        };
        self.design.modules[module].signals.push(self.design.signals.len());
        self.design.signals.push(Signal {
            path,
            width: atom.bits() as u32,
            role,
            variants,
            module,
            name,
            kind: atom.kind(),
            type_name: descriptor.name,
            initial: parse_literal(&atom.verilog()).map_or(0, |(value, _)| value),
        });
    }
}
