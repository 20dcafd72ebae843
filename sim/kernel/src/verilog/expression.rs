//! An expression as the source wrote it, with its names resolved and every width known.

use crate::Error;
use crate::design::{Role, SignalId};
use crate::graph::{BinaryOp, fold, mask};
use crate::peek::parse_literal;
use crate::scope::{Meaning, Scope};
use rust_hdl::prelude::ast::{VerilogExpression as Source, VerilogOp, VerilogOpUnary};

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Expression {
    pub kind: Kind,
    pub width: u32,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Kind {
    Signal(SignalId),
    /// With the parameter that it is, or a signal of the enum that it is a value of.
    Constant(u64, Option<SignalId>),
    Not(Box<Expression>),
    /// By `&`, `|` or `^`.
    Reduce(char, Box<Expression>),
    Binary(Box<Expression>, Operator, Box<Expression>),
    /// Zeros above it.
    Extend(Box<Expression>),
    /// Its bits from this one up. Unless it is a signal, that is bit 0.
    Select(Box<Expression>, u32),
}

/// An operation of the kernel, perhaps with its operands swapped and its result inverted, as in `<=`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Operator {
    pub op: BinaryOp,
    pub swaps: bool,
    pub inverts: bool,
}

impl From<BinaryOp> for Operator {
    fn from(op: BinaryOp) -> Self {
        Self { op, swaps: false, inverts: false }
    }
}

impl Operator {
    fn of(op: &VerilogOp) -> Self {
        let (op, swaps, inverts) = crate::lower::operation(op);
        Self { op, swaps, inverts }
    }
}

impl Expression {
    pub fn constant(value: u64, width: u32) -> Self {
        Self { kind: Kind::Constant(value & mask(width), None), width }
    }

    pub fn value(&self) -> Option<u64> {
        if let Kind::Constant(value, _) = self.kind { Some(value) } else { None }
    }

    pub fn signal(&self) -> Option<SignalId> {
        if let Kind::Signal(signal) = self.kind { Some(signal) } else { None }
    }

    /// The signals that it reads.
    pub fn reads(&self) -> Vec<SignalId> {
        match &self.kind {
            Kind::Signal(signal) => vec![*signal],
            Kind::Constant(..) => vec![],
            Kind::Not(a) | Kind::Reduce(_, a) | Kind::Extend(a) | Kind::Select(a, _) => a.reads(),
            Kind::Binary(a, _, b) => [a.reads(), b.reads()].concat(),
        }
    }

    fn not(self) -> Self {
        match self.kind {
            Kind::Constant(value, _) => Self::constant(!value, self.width),
            Kind::Not(inner) => *inner,
            _ => Self { width: self.width, kind: Kind::Not(self.into()) },
        }
    }

    /// Drops what cannot change the result, since a linter would object to some of it.
    pub fn binary(self, operator: impl Into<Operator>, other: Self) -> Self {
        use BinaryOp::*;
        let operator @ Operator { op, swaps, inverts } = operator.into();
        let (width, ones) = (if matches!(op, Eq | Lt) { 1 } else { self.width }, mask(self.width));
        let (x, y) = if swaps { (other.value(), self.value()) } else { (self.value(), other.value()) };
        match (op, x, y) {
            (_, Some(x), Some(y)) => Self::constant(fold(op, x, y) ^ u64::from(inverts), width),
            (Add | Sub | Or | Xor | Shl | Shr, _, Some(0)) => self,
            (Add | Or | Xor, Some(0), _) => other,
            (And | Lt, _, Some(0)) | (And | Shl | Shr, Some(0), _) => Self::constant(inverts.into(), width),
            (Lt, Some(x), _) if x == ones => Self::constant(inverts.into(), width),
            (Shl | Shr, _, Some(y)) if y >= u64::from(width) => Self::constant(0, width),
            (And, _, Some(all)) | (Or, Some(all), _) if all == ones => self,
            (And, Some(all), _) | (Or, _, Some(all)) if all == ones => other,
            _ => Self { kind: Kind::Binary(self.into(), operator, other.into()), width },
        }
    }

    /// Cut or extended to `width` bits. A cut moves inwards as far as it can, since Verilog selects only from names.
    pub fn resize(self, width: u32) -> Self {
        use BinaryOp::*;
        let select = |of: Self, low| Self { kind: Kind::Select(of.into(), low), width };
        match self.kind {
            _ if self.width == width => self,
            Kind::Constant(value, _) => Self::constant(value, width),
            Kind::Extend(inner) => inner.resize(width),
            _ if self.width < width => Self { kind: Kind::Extend(self.into()), width },
            Kind::Select(inner, low) if inner.signal().is_some() => select(*inner, low),
            Kind::Select(inner, _) => inner.resize(width),
            Kind::Not(a) => a.resize(width).not(),
            Kind::Binary(a, Operator { op: op @ (Add | Sub | Mul | And | Or | Xor), .. }, b) => {
                a.resize(width).binary(op, b.resize(width))
            }
            Kind::Binary(a, Operator { op: Shl, .. }, b) => a.resize(width).binary(Shl, *b),
            Kind::Binary(a, Operator { op: Shr, .. }, b) if a.signal().is_some() && b.value().is_some() => {
                let low = b.value().unwrap_or(0) as u32;
                Self { width: width.min(a.width - low), kind: Kind::Select(a, low) }.resize(width)
            }
            _ => select(self, 0),
        }
    }

    /// The same with `width` bits from `offset` up replaced.
    pub fn replace(self, offset: Self, width: u32, value: Self) -> Self {
        let field = Self::constant(mask(width), self.width).binary(BinaryOp::Shl, offset.clone());
        let placed = value.resize(width).resize(self.width).binary(BinaryOp::Shl, offset);
        self.binary(BinaryOp::And, field.not()).binary(BinaryOp::Or, placed)
    }
}

/// The kernel has accepted the body, so widths differ only where one side is a bare number, which has 64 bits.
impl Scope<'_> {
    pub(super) fn meaning(&self, meaning: Meaning) -> Expression {
        let signals = &self.design.signals;
        let (kind, of) = match meaning {
            Meaning::Number(number) => return Expression::constant(number, 64),
            Meaning::Signal(id) if signals[id].role == Role::Constant => {
                (Kind::Constant(signals[id].initial, Some(id)), id)
            }
            Meaning::Signal(id) => (Kind::Signal(id), id),
            Meaning::Variant(of, value) => (Kind::Constant(value, Some(of)), of),
        };
        Expression { kind, width: signals[of].width }
    }

    pub(super) fn expression(&self, source: &Source) -> Result<Expression, Error> {
        let slice =
            |of, offset, width| Ok(self.expression(of)?.binary(BinaryOp::Shr, self.expression(offset)?).resize(width));
        Ok(match source {
            Source::Signal(name) => self.meaning(self.name(name)?),
            Source::Paren(inner) | Source::Signed(inner) | Source::Unsigned(inner) => self.expression(inner)?,
            Source::Literal(literal) => {
                let (value, width) = parse_literal(literal).ok_or_else(|| self.refuse("this literal"))?;
                Expression::constant(value, if width == 1 { 1 } else { 64 })
            }
            Source::Cast(inner, width) => self.expression(inner)?.resize(*width as u32),
            Source::Index(of, index) => return slice(of, index, 1),
            Source::Slice(of, width, offset) => return slice(of, offset, *width as u32),
            Source::IndexReplace(of, index, bit) => {
                self.expression(of)?.replace(self.expression(index)?, 1, self.expression(bit)?)
            }
            Source::Unary(op, inner) => unary(op, self.expression(inner)?),
            Source::Binary(a, op, b) => {
                let (a, operator, b) = (self.expression(a)?, Operator::of(op), self.expression(b)?);
                let widths = match operator.op {
                    BinaryOp::Shl | BinaryOp::Shr => [a.width, b.width],
                    BinaryOp::Mul => [64.min(2 * a.width); 2],
                    _ => [a.width.min(b.width); 2],
                };
                a.resize(widths[0]).binary(operator, b.resize(widths[1]))
            }
        })
    }
}

fn unary(op: &VerilogOpUnary, a: Expression) -> Expression {
    let (symbol, value) = match op {
        VerilogOpUnary::Not | VerilogOpUnary::Neg => return a.not(),
        _ if a.width == 1 => return a,
        VerilogOpUnary::All => ('&', a.value().map(|value| value == mask(a.width))),
        VerilogOpUnary::Any => ('|', a.value().map(|value| value != 0)),
        VerilogOpUnary::Xor => ('^', a.value().map(|value| value.count_ones() % 2 == 1)),
    };
    value.map_or(Expression { kind: Kind::Reduce(symbol, a.into()), width: 1 }, |value| {
        Expression::constant(value.into(), 1)
    })
}
