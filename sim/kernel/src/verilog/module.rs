//! Prints one module: its ports, wires, registers, RAMs and instances.

use super::names::{port_name, unique};
use crate::design::{Body, Design, Role, SignalId};
use crate::graph::{Net, Op, mask};
use rust_hdl::prelude::AtomKind;
use std::collections::{BTreeMap, HashMap};

/// A RAM with at least this many address bits is marked for block RAM.
const BLOCK_RAM_BITS: u32 = 6;

pub(super) struct ModuleWriter<'a> {
    pub design: &'a Design,
    module: usize,
    /// The module's own signals, and the ports of its children.
    pub names: HashMap<SignalId, String>,
    /// The nets that have a name.
    pub wires: HashMap<Net, String>,
    pub fan_out: HashMap<Net, usize>,
    /// The bits of each name that nothing has read yet.
    pub unread: BTreeMap<String, u64>,
    pub parameters: BTreeMap<(String, u64), String>,
    declarations: Vec<String>,
    logic: Vec<String>,
}

fn range(width: u32) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

impl<'a> ModuleWriter<'a> {
    pub fn new(design: &'a Design, module: usize) -> Self {
        Self {
            design,
            module,
            names: HashMap::new(),
            wires: HashMap::new(),
            fan_out: HashMap::new(),
            unread: BTreeMap::new(),
            parameters: BTreeMap::new(),
            declarations: vec![],
            logic: vec![],
        }
    }

    fn claim(&mut self, wanted: &str, width: u32) -> String {
        let name = unique(wanted, |name| self.unread.contains_key(name));
        self.unread.insert(name.clone(), mask(width));
        name
    }

    /// The name of a signal, all of whose bits are then counted as read.
    fn read(&mut self, signal: SignalId) -> String {
        self.unread.insert(self.names[&signal].clone(), 0);
        self.names[&signal].clone()
    }

    /// The name of a net, which is made if it has none.
    pub(super) fn wire(&mut self, net: Net) -> String {
        if let Some(name) = self.wires.get(&net) {
            return name.clone();
        }
        let (text, width) = (self.choices(net, None), self.design.graph.width(net));
        let name = self.claim(&format!("t{}", self.wires.len()), width);
        self.logic.push(format!("wire {}{name} = {text};", range(width)));
        self.wires.insert(net, name.clone());
        name
    }

    /// The signals that this module names: (signal, wanted name). Ports come first and keep theirs.
    fn visible(&self) -> Vec<(SignalId, String)> {
        let design = self.design;
        let own = design.modules[self.module].signals.iter().map(|&id| (id, port_name(&design.signals[id].name)));
        let mut visible: Vec<_> = own.filter(|(id, _)| design.signals[*id].role != Role::Constant).collect();
        visible.sort_by_key(|(id, _)| design.signals[*id].role == Role::Local);
        for child in design.modules[self.module].children.iter().map(|&child| &design.modules[child]) {
            let stem = child.name.replace('$', "_");
            visible.extend(child.signals.iter().filter_map(|&id| match design.signals[id].role {
                Role::Clock | Role::Local | Role::Constant => None,
                Role::Register => Some((id, stem.clone())),
                Role::RegisterInput => Some((id, format!("{stem}_next"))),
                Role::Input | Role::Output => Some((id, format!("{stem}_{}", port_name(&design.signals[id].name)))),
            }));
        }
        visible
    }

    /// Everything after the module's name. `modules` names the Verilog module of each child.
    pub fn write(mut self, modules: &HashMap<usize, String>, ties: &[(&str, u64)]) -> String {
        let design = self.design;
        let (mut ports, mut driven) = (vec![], vec![]);
        for (id, wanted) in self.visible() {
            let signal = &design.signals[id];
            let (name, range) = (self.claim(&wanted, signal.width), range(signal.width));
            let (is_own, is_input) = (signal.module == self.module, signal.kind == AtomKind::InputParameter);
            self.names.insert(id, name.clone());
            match ties.iter().find(|(port, _)| is_own && *port == name) {
                Some((_, value)) => self.declarations.push(format!("wire {range}{name} = {}'d{value};", signal.width)),
                None if is_own && is_input => ports.push(format!("input  wire {range}{name}")),
                None if is_own && signal.role == Role::Output => {
                    ports.push(format!("output wire {range}{}", self.read(id)))
                }
                None if !is_input && !matches!(design.modules[signal.module].body, Body::Logic) => {
                    self.declarations.push(format!("reg  {range}{name};"));
                }
                None => self.declarations.push(format!("wire {range}{name};")),
            }
            driven.extend(design.drivers[id].filter(|_| is_own != is_input).map(|driver| (id, driver)));
        }
        self.assign(&driven);
        self.children(modules);

        // Verilator's lint lets a name with "unused" in it collect the bits that are not read.
        let unread: Vec<&str> =
            self.unread.iter().filter(|(_, bits)| **bits != 0).map(|(name, _)| name.as_str()).collect();
        if !unread.is_empty() {
            let lines: Vec<String> = unread.chunks(4).map(|names| names.join(", ")).collect();
            self.logic.push("// Probes for a simulator, and bits that this build does not need.".to_owned());
            self.logic.push(format!("wire unused = &{{1'b0, {}}};", lines.join(",\n        ")));
        }
        let sections = [self.parameters.into_values().collect(), self.declarations, self.logic];
        let indent = |lines: &Vec<String>| lines.iter().map(|line| format!("    {line}\n")).collect::<String>();
        let body: Vec<String> = sections.iter().filter(|lines| !lines.is_empty()).map(indent).collect();
        format!("(\n    {}\n);\n{}endmodule\n", ports.join(",\n    "), body.join("\n"))
    }

    fn assign(&mut self, driven: &[(SignalId, Net)]) {
        let graph = &self.design.graph;
        let mut pending: Vec<Net> = driven.iter().map(|&(_, driver)| driver).collect();
        while let Some(net) = pending.pop() {
            let users = self.fan_out.entry(net).or_default();
            *users += 1;
            if *users == 1 {
                pending.extend(graph.op(net).operands());
            }
        }
        // A net goes by the name of the first signal that it drives.
        for (id, driver) in driven.iter().filter(|(_, driver)| !matches!(graph.op(*driver), Op::Const(_) | Op::Leaf(_)))
        {
            self.wires.entry(*driver).or_insert_with(|| self.names[id].clone());
        }
        for &(id, driver) in driven {
            let is_copy = self.wires.get(&driver) != Some(&self.names[&id]);
            let text = if is_copy { self.operand(driver, Some(id)) } else { self.choices(driver, Some(id)) };
            self.logic.push(format!("assign {} = {text};", self.names[&id]));
        }
    }

    /// `Design::of` has checked that there is one clock, so each child simply gets this module's.
    fn children(&mut self, modules: &HashMap<usize, String>) {
        let design = self.design;
        let clock =
            design.modules[self.module].signals.iter().copied().find(|&id| design.signals[id].role == Role::Clock);
        let read_clock = |this: &mut Self| clock.map(|clock| this.read(clock)).unwrap_or_default();
        let mut updates = vec![];
        for &id in &design.modules[self.module].children {
            let child = &design.modules[id];
            match child.body {
                Body::Register => {
                    let next = self.read(design.pin(id, "d"));
                    updates.push(format!("    {} <= {next};", self.names[&design.pin(id, "q")]));
                }
                Body::Ram { address_bits } => {
                    let clock = read_clock(self);
                    self.ram(id, address_bits, &clock);
                }
                Body::Logic => {
                    let mut connections = vec![];
                    for &port in &child.signals {
                        let wire = match design.signals[port].role {
                            Role::Clock => read_clock(self),
                            Role::Input => self.read(port),
                            Role::Output => self.names[&port].clone(),
                            _ => continue,
                        };
                        connections.push(format!("\n        .{}({wire})", port_name(&design.signals[port].name)));
                    }
                    self.logic.push(format!(
                        "{} u_{} ({}\n    );",
                        modules[&id],
                        child.name.replace('$', "_"),
                        connections.join(",")
                    ));
                }
            }
        }
        if !updates.is_empty() {
            let clock = read_clock(self);
            self.logic.push(format!("always @(posedge {clock}) begin"));
            self.logic.extend(updates);
            self.logic.push("end".to_owned());
        }
    }

    fn ram(&mut self, ram: usize, address_bits: u32, clock: &str) {
        let design = self.design;
        let output = design.pin(ram, "read_data");
        let (width, read_data) = (design.signals[output].width, self.names[&output].clone());
        let words = self.claim(&design.modules[ram].name.replace('$', "_"), width);
        self.unread.insert(words.clone(), 0);
        let [reads, writes, data] =
            ["read_enable", "write_enable", "write_data"].map(|name| self.read(design.pin(ram, name)));
        let [from, to] = ["read_address", "write_address"].map(|name| {
            let signal = design.pin(ram, name);
            let name = self.names[&signal].clone();
            *self.unread.entry(name.clone()).or_default() &= !mask(address_bits);
            if design.signals[signal].width == address_bits { name } else { format!("{name}[{}:0]", address_bits - 1) }
        });
        let style = if address_bits >= BLOCK_RAM_BITS { ", ram_style = \"block\"" } else { "" };
        self.declarations.push(format!(
            "(* no_rw_check{style} *) reg {}{words} [0:{}];",
            range(width),
            (1_u64 << address_bits) - 1
        ));
        self.logic.extend([
            format!("always @(posedge {clock}) begin"),
            format!("    if ({writes}) {words}[{to}] <= {data};"),
            format!("    if ({reads}) {read_data} <= {words}[{from}];"),
            "`ifdef __ICARUS__ // nothing may depend on a word that is read as it is written".to_owned(),
            format!("    if ({reads} && {writes} && {from} == {to}) {read_data} <= {width}'bx;"),
            "`endif".to_owned(),
            "end".to_owned(),
        ]);
    }
}
