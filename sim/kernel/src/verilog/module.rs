//! Prints one module: its ports, its declarations, its logic and its instances.

use super::expression::{Expression, Kind};
use super::names::{port_name, unique};
use super::processes::Processes;
use super::statement::{Action, Statement};
use super::text::Text;
use super::{Library, RamSize};
use crate::comments::Item;
use crate::design::{Body, Design, Role, SignalId};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// A RAM with at least this many address bits is marked for block RAM.
const BLOCK_RAM_BITS: u32 = 6;

pub(super) struct Writer<'a> {
    pub design: &'a Design,
    pub library: &'a Library<'a>,
    pub module: usize,
    pub block: Item,
    /// The module's own signals, and the ports of its children.
    pub names: BTreeMap<SignalId, String>,
    /// The ports of children that have no wire of their own, and what they are connected to.
    pub connections: HashMap<SignalId, Expression>,
    /// The signals that an `always` block sets.
    pub variables: HashSet<SignalId>,
    /// What the logic has turned out to use: bits of signals, named constants, and cuts (to, from) of expressions.
    pub read_bits: HashMap<SignalId, u64>,
    pub constants: BTreeMap<String, (SignalId, u64)>,
    pub cuts: BTreeSet<(u32, u32)>,
    /// The bits of each RAM's words that are read, by its `read_data`.
    pub word_bits: HashMap<SignalId, u32>,
    pub rams: Vec<RamSize>,
}

impl<'a> Writer<'a> {
    pub fn new(library: &'a Library<'a>, module: usize) -> Self {
        let design = library.design;
        let own = design.modules[module].signals.iter().map(|&id| (id, port_name(&design.signals[id].name)));
        let mut wanted: Vec<_> = own.filter(|(id, _)| design.signals[*id].role != Role::Constant).collect();
        for child in design.modules[module].children.iter().map(|&child| &design.modules[child]) {
            let stem = child.name.replace('$', "_");
            wanted.extend(child.signals.iter().filter_map(|&id| match design.signals[id].role {
                Role::Clock | Role::Local | Role::Constant => None,
                Role::Register => Some((id, stem.clone())),
                Role::RegisterInput => Some((id, format!("{stem}_next"))),
                Role::Input | Role::Output => Some((id, format!("{stem}_{}", port_name(&design.signals[id].name)))),
            }));
        }
        // Ports keep their names, and then registers.
        wanted.sort_by_key(|&(id, _)| {
            let signal = &design.signals[id];
            (signal.module != module || signal.role == Role::Local, signal.role != Role::Register)
        });
        let mut names = BTreeMap::<_, String>::new();
        for (id, name) in wanted {
            names.insert(id, unique(&name, |name| names.values().any(|other| other == name)));
        }
        Self {
            design,
            library,
            module,
            block: library.comments.block(design, module).cloned().unwrap_or_default(),
            names,
            connections: HashMap::new(),
            variables: HashSet::new(),
            read_bits: HashMap::new(),
            constants: BTreeMap::new(),
            cuts: BTreeSet::new(),
            word_bits: HashMap::new(),
            rams: vec![],
        }
    }

    /// The signal whose wire carries this one.
    pub fn wire_of(&self, signal: SignalId) -> SignalId {
        self.connections.get(&signal).and_then(Expression::signal).map_or(signal, |other| self.wire_of(other))
    }

    fn signal(&self, signal: SignalId) -> Expression {
        let own = Expression { kind: Kind::Signal(signal), width: self.design.signals[signal].width };
        self.connections.get(&signal).cloned().unwrap_or(own)
    }

    /// Makes a process that only copies to or from a child's port into a connection, if it can.
    fn connect(&mut self, process: &[Statement], reads: &HashSet<SignalId>) -> bool {
        let &[Statement { action: Action::Assign(target, ref value), .. }] = process else { return false };
        let is_port =
            |id: SignalId, role| self.design.signals[id].module != self.module && self.design.signals[id].role == role;
        let (port, other) = match value.signal().map(|source| self.wire_of(source)) {
            _ if value.value().is_some() && is_port(target, Role::Input) && !reads.contains(&target) => {
                (target, value.clone())
            }
            Some(_) if is_port(target, Role::Input) => (target, value.clone()),
            Some(source) if is_port(source, Role::Output) && self.design.signals[target].module == self.module => {
                (source, self.signal(target))
            }
            _ => return false,
        };
        self.connections.insert(port, other);
        true
    }

    fn logic(&mut self, Processes { combinational, clocked }: &Processes) -> Text {
        let reads = combinational.iter().flatten().chain(clocked).flat_map(Statement::reads).collect();
        let is_connection: Vec<bool> = combinational.iter().map(|process| self.connect(process, &reads)).collect();
        // A process takes its first comment as a title. That of a connection passes to what follows it.
        let (mut text, mut title) = (Text::inside_module(), String::new());
        for (mut process, is_connection) in combinational.iter().cloned().zip(is_connection) {
            if let Some(first) = process.iter_mut().find(|statement| !statement.comment.is_empty()) {
                title = std::mem::take(&mut first.comment);
            }
            if !is_connection {
                self.combinational(&mut text, &std::mem::take(&mut title), &process);
            }
        }
        self.clocked(&mut text, combinational.iter().flatten().flat_map(Statement::targets).collect(), clocked);
        text
    }

    fn combinational(&mut self, text: &mut Text, title: &str, process: &[Statement]) {
        let design = self.design;
        let targets: BTreeSet<_> = process.iter().flat_map(Statement::targets).collect();
        let constant = |&id: &SignalId| {
            Some((id, Expression::constant(design.graph.as_constant(design.drivers[id]?)?, design.signals[id].width)))
        };
        let assignments = match process {
            [Statement { action: Action::Assign(target, value), .. }] => Some(vec![(*target, value.clone())]),
            // A block that reads nothing from outside would never run.
            _ => targets.iter().map(constant).collect(),
        };
        if !title.is_empty() || assignments.is_none() {
            text.gap();
            text.comment(title);
        }
        if let Some(assignments) = assignments {
            for (target, value) in assignments {
                text.line(format!("assign {}", self.assignment(target, &value, false)));
            }
            return;
        }
        self.variables.extend(targets);
        text.line("always @* begin");
        self.statements(text, process, false);
        text.line("end");
        text.gap();
    }

    /// `computed` are the signals that the other processes set, among them the next values of some registers.
    fn clocked(&mut self, text: &mut Text, computed: BTreeSet<SignalId>, clocked: &[Statement]) {
        let design = self.design;
        let take = |next| Statement { comment: String::new(), action: Action::Assign(next, self.signal(next)) };
        let next_values = computed.into_iter().filter(|&id| design.signals[id].role == Role::RegisterInput);
        let mut block: Vec<Statement> = next_values.map(take).collect();
        for (at, statement) in clocked.iter().enumerate() {
            // That a register holds its value goes without saying, unless nothing else is said of it.
            let is_implied = statement.target().is_some_and(|next| {
                let sets = |others: &[Statement]| others.iter().any(|other| other.targets().contains(&next));
                let holds = statement.operand().signal() == Some(design.pin(design.signals[next].module, "q"));
                holds && !sets(&block) && sets(&clocked[at + 1..])
            });
            block.extend((!is_implied).then(|| statement.clone()));
        }
        if !block.is_empty() {
            text.gap();
            text.line(format!("always @(posedge {}) begin", self.clock()));
            self.statements(text, &block, true);
            text.line("end");
        }
    }

    /// `Design::of` has checked that there is one clock, so each child simply gets this module's.
    fn clock(&mut self) -> String {
        let clock = self.names.keys().copied().find(|&id| self.design.signals[id].role == Role::Clock);
        clock.map(|clock| self.expression(&self.signal(clock))).unwrap_or_default()
    }

    fn instance(&mut self, text: &mut Text, id: usize) {
        let (design, child) = (self.design, &self.design.modules[id]);
        let (mut widths, mut comment) = (HashMap::new(), self.block.field_doc(&child.name).to_owned());
        let module = match child.body {
            Body::Register => return,
            Body::Logic => {
                let block = self.library.comments.block(design, id).filter(|_| comment.is_empty());
                comment += block.and_then(|block| block.doc.split("\n\n").next()).unwrap_or_default();
                self.library.names[&id].clone()
            }
            Body::Ram { address_bits } => {
                let data = design.pin(id, "read_data");
                let read =
                    self.read_bits.get(&data).filter(|_| self.wire_of(data) == data && !self.is_connected_to(data));
                let bits = read.map_or(design.signals[data].width, |read| read.ilog2() + 1);
                self.word_bits.insert(data, bits);
                self.rams.push(RamSize { path: child.path.clone(), words: 1 << address_bits, bits });
                widths.extend([("read_address", address_bits), ("write_address", address_bits), ("write_data", bits)]);
                let style = if address_bits >= BLOCK_RAM_BITS { "block" } else { "auto" };
                format!(
                    "{}_ram #(.WIDTH({bits}), .ADDRESS_BITS({address_bits}), .STYLE(\"{style}\"))",
                    self.library.prefix
                )
            }
        };
        let mut ports = vec![];
        for (&port, signal) in child.signals.iter().map(|port| (port, &design.signals[*port])) {
            let wire = match signal.role {
                Role::Clock => self.clock(),
                Role::Input => {
                    self.expression(&self.signal(port).resize(*widths.get(&*signal.name).unwrap_or(&signal.width)))
                }
                Role::Output => self.names[&self.wire_of(port)].clone(),
                _ => continue,
            };
            ports.push(format!("    .{}({wire})", port_name(&signal.name)));
        }
        text.gap();
        text.comment(&comment);
        text.line(format!("{module} u_{} (", child.name.replace('$', "_")));
        ports.join(",\n").lines().for_each(|line| text.line(line));
        text.line(");");
    }

    /// Whether a child's input takes this signal as it is.
    fn is_connected_to(&self, signal: SignalId) -> bool {
        self.connections.keys().any(|&port| self.wire_of(port) == signal)
    }

    /// The comment on its block, and everything after the module's name. Each input in `ties` becomes a constant.
    pub fn write(&mut self, processes: &Processes, ties: &[(&str, u64)]) -> (String, String) {
        let mut logic = self.logic(processes);
        for &child in &self.design.modules[self.module].children {
            self.instance(&mut logic, child);
        }
        let (ports, mut body) = self.declarations(ties);
        body.gap();
        body.text += &logic.text;
        self.collect_unused(&mut body);
        let Item { file, doc, file_doc, .. } = &self.block;
        // A file's comment says what the block's own does, and may go on.
        let doc = if file_doc.contains("\n\n") { file_doc } else { doc };
        let source = if file.is_empty() { String::new() } else { format!("Source: {file}") };
        let header = [doc, &source].into_iter().map(|part| part.trim_end()).filter(|part| !part.is_empty());
        (header.collect::<Vec<_>>().join("\n\n"), format!("(\n{});\n{}\nendmodule\n", ports.text, body.text.trim_end()))
    }
}
