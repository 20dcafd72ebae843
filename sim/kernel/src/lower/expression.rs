//! Lowers expressions with Rust's widths: an operation wraps at the width of its operands.

use super::Lowering;
use crate::Error;
use crate::graph::{BinaryOp, Net, mask};
use crate::peek::parse_literal;
use rust_hdl::prelude::ast::{VerilogExpression as Expression, VerilogOp, VerilogOpUnary};

#[derive(Clone, Copy)]
pub(super) enum Value {
    Net(Net),
    /// A number that takes its width from where it is used.
    Literal(u64),
}

/// An operator as an operation of the kernel, with whether its operands are swapped and its result inverted.
pub(crate) fn operation(op: &VerilogOp) -> (BinaryOp, bool, bool) {
    match op {
        VerilogOp::Add => (BinaryOp::Add, false, false),
        VerilogOp::Sub => (BinaryOp::Sub, false, false),
        VerilogOp::Mul => (BinaryOp::Mul, false, false),
        VerilogOp::BitAnd | VerilogOp::LogicalAnd => (BinaryOp::And, false, false),
        VerilogOp::BitOr | VerilogOp::LogicalOr => (BinaryOp::Or, false, false),
        VerilogOp::BitXor => (BinaryOp::Xor, false, false),
        VerilogOp::Shl => (BinaryOp::Shl, false, false),
        VerilogOp::Shr => (BinaryOp::Shr, false, false),
        VerilogOp::Eq => (BinaryOp::Eq, false, false),
        VerilogOp::Ne => (BinaryOp::Eq, false, true),
        VerilogOp::Lt => (BinaryOp::Lt, false, false),
        VerilogOp::Ge => (BinaryOp::Lt, false, true),
        VerilogOp::Gt => (BinaryOp::Lt, true, false),
        VerilogOp::Le => (BinaryOp::Lt, true, true),
    }
}

impl Lowering<'_> {
    pub(super) fn sized(&mut self, value: Value, width: u32) -> Result<Net, Error> {
        match value {
            Value::Literal(number) if number <= mask(width) => Ok(self.design.graph.constant(number, width)),
            Value::Literal(number) => Err(self.refuse(format!("the literal {number} in {width} bits"))),
            Value::Net(net) => match self.design.graph.width(net) {
                found if found == width => Ok(net),
                found => Err(self.refuse(format!("a value of {found} bits where {width} are needed"))),
            },
        }
    }

    /// The value at its own width; for a literal that is 64 bits, as in rust-hdl.
    pub(super) fn natural(&mut self, value: Value) -> Net {
        match value {
            Value::Net(net) => net,
            Value::Literal(number) => self.design.graph.constant(number, 64),
        }
    }

    fn net(&mut self, expression: &Expression) -> Result<Net, Error> {
        let value = self.expression(expression)?;
        Ok(self.natural(value))
    }

    fn resize(&mut self, net: Net, width: usize) -> Result<Net, Error> {
        match width {
            1..=64 => Ok(self.design.graph.resize(net, width as u32)),
            _ => Err(self.refuse(format!("a value of {width} bits (the range is 1 to 64)"))),
        }
    }

    fn slice(&mut self, of: &Expression, offset: &Expression, width: usize) -> Result<Net, Error> {
        let (of, offset) = (self.net(of)?, self.net(offset)?);
        let shifted = self.design.graph.binary(BinaryOp::Shr, of, offset);
        self.resize(shifted, width)
    }

    pub(super) fn expression(&mut self, expression: &Expression) -> Result<Value, Error> {
        Ok(Value::Net(match expression {
            Expression::Signal(name) => return Ok(self.value(self.scope().name(name)?)),
            Expression::Paren(inner) => return self.expression(inner),
            Expression::Binary(a, op, b) => return self.binary(a, op, b),
            Expression::Literal(literal) => match parse_literal(literal) {
                Some((value, 1)) => self.design.graph.constant(value, 1),
                Some((value, _)) => return Ok(Value::Literal(value)),
                None => return Err(self.refuse(format!("the literal {literal}"))),
            },
            Expression::Cast(inner, width) => {
                let inner = self.net(inner)?;
                self.resize(inner, *width)?
            }
            Expression::Unary(op, inner) => self.unary(op, inner)?,
            Expression::Index(of, index) => self.slice(of, index, 1)?,
            Expression::Slice(of, width, offset) => self.slice(of, offset, *width)?,
            Expression::IndexReplace(of, index, bit) => {
                let of = self.net(of)?;
                self.replace(of, index, 1, bit)?
            }
            Expression::Signed(_) | Expression::Unsigned(_) => return Err(self.refuse("signed arithmetic")),
        }))
    }

    fn unary(&mut self, op: &VerilogOpUnary, inner: &Expression) -> Result<Net, Error> {
        let Value::Net(a) = self.expression(inner)? else {
            return Err(self.refuse("a unary operator on a literal"));
        };
        let graph = &mut self.design.graph;
        Ok(match op {
            VerilogOpUnary::Not => graph.not(a),
            VerilogOpUnary::Xor => graph.parity(a),
            VerilogOpUnary::All => graph.with_constant(BinaryOp::Eq, a, u64::MAX),
            VerilogOpUnary::Any => {
                let none = graph.with_constant(BinaryOp::Eq, a, 0);
                graph.not(none)
            }
            VerilogOpUnary::Neg => return Err(self.refuse("negation")),
        })
    }

    fn binary(&mut self, a: &Expression, op: &VerilogOp, b: &Expression) -> Result<Value, Error> {
        let (a, b) = (self.expression(a)?, self.expression(b)?);
        let (op, swaps, inverted) = operation(op);
        let (a, b) = if swaps { (b, a) } else { (a, b) };
        Ok(match self.operate(op, a, b)? {
            Value::Net(net) if inverted => Value::Net(self.design.graph.not(net)),
            value => value,
        })
    }

    pub(super) fn operate(&mut self, op: BinaryOp, a: Value, b: Value) -> Result<Value, Error> {
        let both_literals = matches!((a, b), (Value::Literal(_), Value::Literal(_)));
        let (a, b) = match (op, a, b) {
            (BinaryOp::Shl | BinaryOp::Shr, ..) | (_, Value::Literal(_), Value::Literal(_)) => {
                (self.natural(a), self.natural(b))
            }
            // rust-hdl's only product of signals doubles the width.
            (BinaryOp::Mul, Value::Net(a), Value::Net(b)) => {
                let width = 2 * self.design.graph.width(a) as usize;
                (self.resize(a, width)?, self.resize(b, width)?)
            }
            (BinaryOp::Mul, ..) => return Err(self.refuse("a product of a signal and a literal")),
            (_, Value::Net(a), b) => (a, self.sized(b, self.design.graph.width(a))?),
            (_, a, Value::Net(b)) => (self.sized(a, self.design.graph.width(b))?, b),
        };
        let net = self.design.graph.binary(op, a, b);
        Ok(match self.design.graph.as_constant(net) {
            Some(number) if both_literals && self.design.graph.width(net) == 64 => Value::Literal(number),
            _ => Value::Net(net),
        })
    }
}
