//! Prints nets. Operands always have equal widths, and widening is a concatenation, inside which
//! Verilog sizes an expression by itself. So no carry survives that Rust would have dropped.

use super::module::ModuleWriter;
use crate::design::SignalId;
use crate::graph::{BinaryOp, Net, Op, mask};

impl ModuleWriter<'_> {
    /// The text of a net. `of` is the signal whose type it has, which names the values of an enum.
    pub(super) fn operand(&mut self, net: Net, of: Option<SignalId>) -> String {
        let graph = &self.design.graph;
        let is_shared = self.fan_out.get(&net).is_some_and(|&users| users > 1);
        match graph.op(net) {
            Op::Const(value) => self.constant(value, graph.width(net), of),
            Op::Leaf(_) => self.select(net, 0, graph.width(net)),
            _ if self.wires.contains_key(&net) => self.select(net, 0, graph.width(net)),
            Op::Not(_) | Op::Resize(_) => self.definition(net, of),
            _ if is_shared && of.is_none_or(|signal| self.design.signals[signal].variants.is_empty()) => {
                self.select(net, 0, graph.width(net))
            }
            _ => format!("({})", self.definition(net, of)),
        }
    }

    /// Like [`Self::definition`], with a chain of muxes laid out one choice a line.
    pub(super) fn choices(&mut self, net: Net, of: Option<SignalId>) -> String {
        let (mut lines, mut rest) = (vec![], net);
        while let Op::Mux(condition, set, clear) = self.design.graph.op(rest)
            && (rest == net || (self.fan_out[&rest] == 1 && !self.wires.contains_key(&rest)))
        {
            lines.push(format!("{} ? {}", self.operand(condition, None), self.operand(set, of)));
            rest = clear;
        }
        if lines.is_empty() {
            return self.definition(net, of);
        }
        lines.push(self.operand(rest, of));
        lines.join(if lines.len() > 2 { "\n        : " } else { " : " })
    }

    fn constant(&mut self, value: u64, width: u32, of: Option<SignalId>) -> String {
        let signal = of.map(|signal| &self.design.signals[signal]);
        match signal.and_then(|signal| Some((&signal.type_name, signal.variants.get(value as usize)?))) {
            Some((type_name, variant)) => {
                let name = format!("{type_name}_{variant}");
                self.parameters.insert(
                    (type_name.clone(), value),
                    format!("localparam [{}:0] {name} = {width}'d{value};", width - 1),
                );
                name
            }
            None if width == 1 => format!("1'b{value}"),
            None if value > 255 && !value.is_multiple_of(10) => format!("{width}'h{value:x}"),
            None => format!("{width}'d{value}"),
        }
    }

    /// `width` bits of a net from `low` up. Verilog can select only from a name, so it gets one.
    pub(super) fn select(&mut self, net: Net, low: u32, width: u32) -> String {
        let name = match self.design.graph.op(net) {
            Op::Leaf(signal) => self.names[&signal].clone(),
            _ => self.wire(net),
        };
        *self.unread.entry(name.clone()).or_default() &= !(mask(width) << low);
        match width {
            _ if width == self.design.graph.width(net) => name,
            1 => format!("{name}[{low}]"),
            _ => format!("{name}[{}:{low}]", low + width - 1),
        }
    }

    fn leaf(&self, net: Net) -> Option<SignalId> {
        match self.design.graph.op(net) {
            Op::Leaf(signal) => Some(signal),
            _ => None,
        }
    }

    /// The operation that gives a net, without outer brackets.
    fn definition(&mut self, net: Net, of: Option<SignalId>) -> String {
        let graph = &self.design.graph;
        let width = graph.width(net);
        match graph.op(net) {
            Op::Const(_) | Op::Leaf(_) => self.operand(net, of),
            Op::Read { .. } => unreachable!("a design reads its RAMs through their ports"),
            Op::Not(a) => format!("{}{}", if width == 1 { '!' } else { '~' }, self.operand(a, None)),
            Op::Parity(a) => format!("^{{{}}}", self.operand(a, None)),
            Op::Resize(a) if graph.width(a) < width => {
                format!("{{{}'d0, {}}}", width - graph.width(a), self.operand(a, None))
            }
            Op::Resize(a) => match graph.op(a) {
                Op::Binary(BinaryOp::Shr, whole, low)
                    if graph.as_constant(low).is_some_and(|low| low as u32 + width <= graph.width(whole)) =>
                {
                    self.select(whole, graph.as_constant(low).unwrap_or(0) as u32, width)
                }
                _ => self.select(a, 0, width),
            },
            Op::Mux(condition, set, clear) => {
                format!("{} ? {} : {}", self.operand(condition, None), self.operand(set, of), self.operand(clear, of))
            }
            Op::Binary(op, a, b) => {
                let left = self.operand(a, None);
                let right = match (op, graph.as_constant(b)) {
                    (BinaryOp::Shl | BinaryOp::Shr, Some(distance)) => distance.to_string(),
                    _ => self.operand(b, self.leaf(a).filter(|_| op == BinaryOp::Eq)),
                };
                format!("{left} {} {right}", symbol(op, width))
            }
        }
    }
}

fn symbol(op: BinaryOp, width: u32) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::And if width == 1 => "&&",
        BinaryOp::And => "&",
        BinaryOp::Or if width == 1 => "||",
        BinaryOp::Or => "|",
        BinaryOp::Xor => "^",
        BinaryOp::Shl => "<<",
        BinaryOp::Shr => ">>",
        BinaryOp::Eq => "==",
        BinaryOp::Lt => "<",
    }
}
