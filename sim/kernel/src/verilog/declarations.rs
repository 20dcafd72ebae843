//! Prints a module's ports, constants, registers and wires, with their comments. Its logic is printed
//! first, since that decides which of them are needed.

use super::logic::literal;
use super::module::Writer;
use super::text::Text;
use crate::design::{Role, Signal, SignalId};
use crate::graph::mask;
use std::collections::BTreeSet;

fn range(width: u32) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

impl Writer<'_> {
    /// The signals that have a declaration. A register's next value has none if only the clocked block sets it.
    fn declared(&self) -> impl Iterator<Item = SignalId> {
        let is_needed =
            |id: &SignalId| self.design.signals[*id].role != Role::RegisterInput || self.read_bits.contains_key(id);
        self.names.keys().copied().filter(|id| !self.connections.contains_key(id)).filter(is_needed)
    }

    fn width(&self, id: SignalId) -> u32 {
        self.word_bits.get(&id).copied().unwrap_or(self.design.signals[id].width)
    }

    fn declaration(&self, id: SignalId) -> String {
        let is_variable = self.variables.contains(&id) || self.design.signals[id].role == Role::Register;
        format!("{} {}{}", if is_variable { "reg " } else { "wire" }, range(self.width(id)), self.names[&id])
    }

    fn doc(&self, id: SignalId) -> &str {
        let signal = &self.design.signals[id];
        match (signal.role, self.block.field_doc(&signal.name)) {
            (Role::Register, _) => self.block.field_doc(&self.design.modules[signal.module].name),
            _ if signal.module != self.module => "",
            (Role::Clock, "") => "Everything changes on its rising edge.",
            (_, "") if signal.name == "reset" => "Synchronous, and active high.",
            (_, doc) => self.library.comments.in_bus(&self.block, &signal.name).unwrap_or(doc),
        }
    }

    pub(super) fn port_comments(&self) -> Vec<(String, String)> {
        let ports = self.design.modules[self.module].signals.iter().filter(|id| self.names.contains_key(id));
        ports.map(|&id| (self.names[&id].clone(), self.doc(id).trim_end().replace('\n', " "))).collect()
    }

    fn ports(&self, ports: &[SignalId]) -> Text {
        let (mut text, mut last_bus) = (Text::inside_module(), None);
        for (at, &id) in ports.iter().enumerate() {
            let signal = &self.design.signals[id];
            let bus = self.library.comments.in_bus(&self.block, &signal.name).and(signal.name.split('$').next());
            if std::mem::replace(&mut last_bus, bus) != bus {
                text.gap();
                text.comment(&bus.map_or(String::new(), |bus| format!("{bus}: {}", self.block.field_doc(bus))));
            }
            let direction = if signal.role == Role::Output { "output" } else { "input " };
            let comma = if at + 1 < ports.len() { "," } else { "" };
            text.declare(&format!("{direction} {}{comma}", self.declaration(id)), self.doc(id));
        }
        text
    }

    /// The list of ports, and all that is declared inside.
    pub(super) fn declarations(&self, ties: &[(&str, u64)]) -> (Text, Text) {
        let (signals, mut text) = (&self.design.signals, Text::inside_module());
        let mut constants: Vec<_> =
            self.constants.iter().map(|(name, &(of, value))| (&signals[of], value, name)).collect();
        let group = |of: &Signal| (of.role != Role::Constant).then(|| of.type_name.clone());
        constants.sort_by_key(|&(of, value, _)| (group(of), value));
        for same in constants.chunk_by(|a, b| group(a.0) == group(b.0)) {
            text.gap();
            for &(of, value, name) in same {
                let doc = if of.role == Role::Constant {
                    self.block.field_doc(&of.name)
                } else {
                    self.library.comments.variant(of, value)
                };
                text.declare(&format!("localparam [{}:0] {name} = {};", of.width - 1, literal(value, of.width)), doc);
            }
        }

        let tie = |id: &SignalId| ties.iter().find(|(port, _)| *port == self.names[id]).map(|(_, value)| *value);
        let is_own = |id: &SignalId| signals[*id].module == self.module;
        let (ports, inner): (Vec<_>, Vec<_>) =
            self.declared().partition(|id| is_own(id) && signals[*id].role != Role::Local && tie(id).is_none());
        let title = |id: &SignalId| match signals[*id].role {
            _ if tie(id).is_some() => (0, "The settings that are built in."),
            Role::Register | Role::RegisterInput => {
                (1, "Registers. Each `_next` is the value that one takes at the next clock edge.")
            }
            _ if is_own(id) => (2, "Values within a cycle."),
            _ => (3, "Ports of the instances below, which explain them."),
        };
        for (rank, title_text) in inner.iter().map(title).collect::<BTreeSet<_>>() {
            let mut ids: Vec<_> = inner.iter().filter(|id| title(id).0 == rank).copied().collect();
            ids.sort_by_key(|&id| (signals[id].module, signals[id].role == Role::RegisterInput));
            let has_next = ids.iter().any(|&id| signals[id].role == Role::RegisterInput);
            text.gap();
            text.comment(if rank == 1 && !has_next { "Registers." } else { title_text });
            for id in ids {
                let value = tie(&id).map_or(String::new(), |value| format!(" = {}", literal(value, signals[id].width)));
                text.declare(&format!("{}{value};", self.declaration(id)), self.doc(id));
            }
        }

        for &(low, of) in &self.cuts {
            text.gap();
            text.comment("Verilog cannot select bits of an expression, so this does.");
            // Verilator's lint lets a name with "unused" in it have bits that are not read.
            text.line(format!("function [{}:0] low_{low}_of_{of}(input [{}:0] partly_unused);", low - 1, of - 1));
            text.line(format!("    low_{low}_of_{of} = partly_unused[{}:0];", low - 1));
            text.line("endfunction");
        }
        (self.ports(&ports), text)
    }

    /// Verilator's lint lets a name with "unused" in it collect the bits that are not read.
    pub(super) fn collect_unused(&self, text: &mut Text) {
        let signals = &self.design.signals;
        let is_unread = |&id: &SignalId| {
            let is_output = signals[id].module == self.module && signals[id].role == Role::Output;
            !is_output && self.read_bits.get(&id).is_none_or(|&read| read != mask(self.width(id)))
        };
        let unread: Vec<&str> = self.declared().filter(is_unread).map(|id| &*self.names[&id]).collect();
        if !unread.is_empty() {
            text.gap();
            text.comment("Signals that are only for a simulator to show, or have bits that this build does not need.");
            text.line(format!("wire unused = &{{1'b0, {}}};", unread.join(", ")));
        }
    }
}
