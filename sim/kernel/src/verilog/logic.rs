//! Prints a module's expressions and statements.
//!
//! Operands always have equal widths, and widening is a concatenation, inside which Verilog sizes an
//! expression by itself. So no carry survives that Rust would have dropped.

use super::expression::{Expression, Kind, Operator};
use super::module::Writer;
use super::names::constant_name;
use super::statement::{Action, Statement};
use super::text::Text;
use crate::design::{Role, SignalId};
use crate::graph::{BinaryOp, mask};

fn symbol(Operator { op, swaps, inverts }: Operator, width: u32) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::And => ["&", "&&"][usize::from(width == 1)],
        BinaryOp::Or => ["|", "||"][usize::from(width == 1)],
        BinaryOp::Xor => "^",
        BinaryOp::Shl => "<<",
        BinaryOp::Shr => ">>",
        BinaryOp::Eq => ["==", "!="][usize::from(inverts)],
        BinaryOp::Lt => [["<", ">="], [">", "<="]][usize::from(swaps)][usize::from(inverts)],
    }
}

pub(super) fn literal(value: u64, width: u32) -> String {
    match width {
        1 => format!("1'b{value}"),
        _ if value == 255 || (value > 256 && (!value.is_multiple_of(10) || value.is_multiple_of(256))) => {
            format!("{width}'h{value:x}")
        }
        _ => format!("{width}'d{value}"),
    }
}

impl Writer<'_> {
    /// `width` bits of a signal from `low` up.
    fn select(&mut self, signal: SignalId, low: u32, width: u32) -> String {
        let (signal, whole) = (self.wire_of(signal), self.design.signals[signal].width);
        *self.read_bits.entry(signal).or_default() |= mask(width) << low;
        let name = &self.names[&signal];
        match width {
            _ if width == whole => name.clone(),
            1 => format!("{name}[{low}]"),
            _ => format!("{name}[{}:{low}]", low + width - 1),
        }
    }

    /// In brackets, unless a reader is sure to know how it binds within `outer`.
    fn operand(&mut self, operand: &Expression, outer: &str, is_left: bool) -> String {
        let inner = match &operand.kind {
            Kind::Binary(a, operator, _) => symbol(*operator, a.width),
            Kind::Reduce('|', _) => "!=",
            Kind::Not(a) if matches!(a.kind, Kind::Reduce('|', _)) => "==",
            _ => return self.expression(operand),
        };
        let is_plain = match (outer, inner) {
            ("&&" | "||", "==" | "!=" | "<" | "<=" | ">" | ">=") => true,
            ("==" | "!=" | "<" | "<=" | ">" | ">=", "+" | "-") => true,
            ("+" | "-", "+" | "-") => is_left,
            _ => outer == inner && ["&&", "||", "&", "|", "^"].contains(&outer),
        };
        let text = self.expression(operand);
        if is_plain { text } else { format!("({text})") }
    }

    pub(super) fn expression(&mut self, expression: &Expression) -> String {
        let width = expression.width;
        match &expression.kind {
            Kind::Signal(signal) => self.select(*signal, 0, width),
            Kind::Constant(value, None) => literal(*value, width),
            &Kind::Constant(value, Some(of)) => {
                let name = constant_name(&self.design.signals[of], value);
                self.constants.insert(name.clone(), (of, value));
                name
            }
            Kind::Not(a) => match &a.kind {
                Kind::Reduce('|', bits) => format!("{} == {}", self.operand(bits, "==", true), literal(0, bits.width)),
                _ => format!("{}{}", if width == 1 { '!' } else { '~' }, self.operand(a, "!", true)),
            },
            Kind::Reduce('|', a) => format!("{} != {}", self.operand(a, "!=", true), literal(0, a.width)),
            Kind::Reduce(symbol, a) => format!("({symbol}{{{}}})", self.expression(a)),
            Kind::Extend(a) => format!("{{{}, {}}}", literal(0, width - a.width), self.expression(a)),
            Kind::Select(a, low) => match a.signal() {
                Some(signal) => self.select(signal, *low, width),
                None => {
                    self.cuts.insert((width, a.width));
                    format!("low_{width}_of_{}({})", a.width, self.expression(a))
                }
            },
            Kind::Binary(a, operator, b) => {
                let symbol = symbol(*operator, a.width);
                let left = self.operand(a, symbol, true);
                match (symbol, &b.kind) {
                    ("<<" | ">>", Kind::Constant(distance, None)) => format!("{left} {symbol} {distance}"),
                    _ => format!("{left} {symbol} {}", self.operand(b, symbol, false)),
                }
            }
        }
    }

    /// In the clocked block an assignment is to the register itself.
    pub(super) fn statements(&mut self, text: &mut Text, block: &[Statement], is_clocked: bool) {
        text.depth += 1;
        for statement in block {
            if !statement.comment.is_empty() {
                text.gap();
                text.comment(&statement.comment);
            }
            match &statement.action {
                Action::Assign(target, value) => {
                    let line = self.assignment(*target, value, is_clocked);
                    text.line(line);
                }
                Action::If(..) => self.conditional(text, "", statement, is_clocked),
                Action::Case(test, arms) => self.case(text, test, arms, is_clocked),
            }
        }
        text.depth -= 1;
    }

    pub(super) fn assignment(&mut self, target: SignalId, value: &Expression, is_clocked: bool) -> String {
        let (signal, value) = (&self.design.signals[target], self.expression(value));
        match is_clocked && signal.role == Role::RegisterInput {
            true => format!("{} <= {value};", self.names[&self.design.pin(signal.module, "q")]),
            false => format!("{} = {value};", self.names[&target]),
        }
    }

    fn conditional(&mut self, text: &mut Text, lead: &str, statement: &Statement, is_clocked: bool) {
        let Action::If(test, [then, otherwise]) = &statement.action else { return };
        text.line(format!("{lead}if ({}) begin", self.expression(test)));
        self.statements(text, then, is_clocked);
        if then.is_empty() {
            text.line("    // No change.");
        }
        match &otherwise[..] {
            [] => text.line("end"),
            [next @ Statement { action: Action::If(..), comment }] if comment.is_empty() => {
                self.conditional(text, "end else ", next, is_clocked);
            }
            _ => {
                text.line("end else begin");
                self.statements(text, otherwise, is_clocked);
                text.line("end");
            }
        }
    }

    fn case(
        &mut self,
        text: &mut Text,
        test: &Expression,
        arms: &[(Option<Expression>, Vec<Statement>)],
        is_clocked: bool,
    ) {
        text.line(format!("case ({})", self.expression(test)));
        text.depth += 1;
        let labelled: Vec<_> = arms.iter().filter_map(|(label, _)| label.as_ref()?.value()).collect();
        let is_full = labelled.len() as u64 > mask(test.width);
        for (at, (label, block)) in arms.iter().enumerate() {
            let (mut label, mut remark) = (label.as_ref().map(|label| self.expression(label)), String::new());
            if at + 1 == arms.len() && !is_full {
                // The source's last arm also takes the values that stand for no state.
                let of = test
                    .signal()
                    .into_iter()
                    .flat_map(|of| (0..self.design.signals[of].variants.len() as u64).map(move |value| (of, value)));
                let rest: Vec<_> = of.filter(|(_, value)| !labelled.contains(value)).collect();
                let names = label
                    .take()
                    .into_iter()
                    .chain(rest.into_iter().map(|(of, value)| constant_name(&self.design.signals[of], value)));
                remark = names.collect::<Vec<_>>().join(", ");
            }
            let label = label.unwrap_or("default".to_owned());
            text.declare(&format!("{label}: {}", if block.is_empty() { ";" } else { "begin" }), &remark);
            if !block.is_empty() {
                self.statements(text, block, is_clocked);
                text.line("end");
            }
        }
        text.depth -= 1;
        text.line("endcase");
    }
}
