//! A mutation in words, close enough to the source to find its line.

use crate::graph::{BinaryOp, Net, Op};
use crate::mutation::{Change, Mutation};
use crate::{Design, Role, Signal};

impl Design {
    /// Such as `packer.fill: 32 becomes 33 in (32 < total)`.
    pub fn describe(&self, mutation: &Mutation) -> String {
        let (path, text) = (&self.signals[mutation.owner].path, self.text_of(mutation.net, 2));
        let place = path.strip_suffix(".d").unwrap_or(path);
        match mutation.change {
            Change::Stuck { bit, value } => format!("{place}: bit {bit} of {text} is stuck at {}", u8::from(value)),
            Change::Inverted => format!("{place}: the condition {text} is inverted"),
            Change::Only(2) => format!("{place}: its reset is dropped"),
            Change::Only(kept) => {
                let term = self.graph.op(mutation.net).operands().nth(1 - kept).map(|net| self.named(net, 1));
                format!("{place}: the term {} is dropped from {text}", term.unwrap_or_default())
            }
            Change::Narrowed(kept) => format!("{place}: {text} is narrowed to {} bits", kept.count_ones()),
            Change::OrEqual => format!("{place}: {text} also holds for equal values"),
            Change::HalfDepth => format!("{}: it has half the depth", place.trim_end_matches(".read_data")),
            Change::Constant { operand, value } => {
                let old = self.graph.op(mutation.net).operands().nth(operand).map(|net| self.text_of(net, 0));
                format!("{place}: {} becomes {value} in {text}", old.unwrap_or_default())
            }
        }
    }

    /// By its name, if it has one.
    fn named(&self, net: Net, depth: u32) -> String {
        let is_name = |(signal, driver): &(&Signal, &Option<Net>)| {
            **driver == Some(net) && matches!(signal.role, Role::Local | Role::Output)
        };
        match self.signals.iter().zip(&self.drivers).find(is_name) {
            Some((signal, _)) if self.graph.as_constant(net).is_none() => short(signal),
            _ => self.text_of(net, depth),
        }
    }

    fn text_of(&self, net: Net, depth: u32) -> String {
        let inner = |net: Net| self.named(net, depth - 1);
        match self.graph.op(net) {
            Op::Const(value) => value.to_string(),
            Op::Leaf(signal) => short(&self.signals[signal]),
            _ if depth == 0 => "..".to_owned(),
            Op::Read { address, .. } => format!("ram[{}]", inner(address)),
            Op::Not(a) => format!("!{}", inner(a)),
            Op::Parity(a) => format!("^{}", inner(a)),
            Op::Resize(a) => format!("{}'{}", self.graph.width(net), inner(a)),
            Op::Binary(op, a, b) => format!("({} {} {})", inner(a), symbol(op), inner(b)),
            Op::Mux(condition, set, clear) => format!("({} ? {} : {})", inner(condition), inner(set), inner(clear)),
        }
    }
}

fn short(signal: &Signal) -> String {
    signal.path.rsplit('.').next().unwrap_or_default().to_owned()
}

fn symbol(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::And => "&",
        BinaryOp::Or => "|",
        BinaryOp::Xor => "^",
        BinaryOp::Shl => "<<",
        BinaryOp::Shr => ">>",
        BinaryOp::Eq => "==",
        BinaryOp::Lt => "<",
    }
}
