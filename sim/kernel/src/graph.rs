//! Combinational logic as a graph in which equal expressions are one net and constants are folded.

use rustc_hash::FxHashMap as HashMap;

/// One value of 1 to 64 bits in a [`Graph`]. It is a number that has meaning only in that graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Net(u32);

impl Net {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Operators on unsigned values. Results wrap at the width of the left operand; `Eq` and `Lt` give one bit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names are the operators")]
#[non_exhaustive]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Eq,
    Lt,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Const(u64),
    /// A signal in a design's graph; a register in a netlist's.
    Leaf(usize),
    /// The word that a memory holds before this cycle's write.
    Read {
        memory: usize,
        address: Net,
    },
    Not(Net),
    Parity(Net),
    /// Truncates or zero-extends to the net's own width.
    Resize(Net),
    Binary(BinaryOp, Net, Net),
    /// Condition, value if set, value if clear.
    Mux(Net, Net, Net),
}

impl Op {
    pub(crate) fn operands(self) -> impl Iterator<Item = Net> {
        let (operands, count) = match self {
            Op::Const(_) | Op::Leaf(_) => ([Net(0); 3], 0),
            Op::Read { address: a, .. } | Op::Not(a) | Op::Parity(a) | Op::Resize(a) => ([a; 3], 1),
            Op::Binary(_, a, b) => ([a, b, b], 2),
            Op::Mux(c, a, b) => ([c, a, b], 3),
        };
        (0..count).map(move |index| operands[index])
    }
}

/// All bits up to the highest that is set.
pub(crate) fn up_to(bits: u64) -> u64 {
    u64::MAX.unbounded_shr(bits.leading_zeros())
}

/// The bits that an operator can set in a word of 64, given those of its operands, and the second if it is constant.
pub(crate) fn ones(op: BinaryOp, a: u64, b: u64, constant: Option<u64>) -> u64 {
    match (op, constant) {
        (BinaryOp::And, _) => a & b,
        (BinaryOp::Or | BinaryOp::Xor, _) => a | b,
        (BinaryOp::Eq | BinaryOp::Lt, _) => 1,
        (BinaryOp::Add, _) => up_to(a.saturating_add(b)),
        (BinaryOp::Mul, _) => up_to(a.saturating_mul(b)),
        (BinaryOp::Shl | BinaryOp::Shr, Some(distance)) => fold(op, a, distance),
        (BinaryOp::Shr, None) => up_to(a),
        (BinaryOp::Sub | BinaryOp::Shl, _) => u64::MAX,
    }
}

/// All ones in the low `width` bits.
pub(crate) fn mask(width: u32) -> u64 {
    u64::MAX.unbounded_shr(64_u32.saturating_sub(width))
}

/// A set of nets. An operand always comes before the nets that use it.
///
/// Building a net does not check its widths; [`Machine::compile`](crate::Machine::compile) does.
/// A method panics if it is given a net that is beyond the end of this graph.
#[derive(Debug, Clone, Default)]
pub struct Graph {
    nodes: Vec<(Op, u32)>,
    known: HashMap<(Op, u32), Net>,
}

impl Graph {
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn nets(&self) -> impl Iterator<Item = Net> {
        (0..self.nodes.len() as u32).map(Net)
    }

    pub(crate) fn op(&self, net: Net) -> Op {
        self.nodes[net.index()].0
    }

    /// The width of a net in bits.
    pub fn width(&self, net: Net) -> u32 {
        self.nodes[net.index()].1
    }

    pub(crate) fn as_constant(&self, net: Net) -> Option<u64> {
        match self.op(net) {
            Op::Const(value) => Some(value),
            _ => None,
        }
    }

    /// The fan-in cone of `roots`: they and all nets that they depend on, without the constants.
    pub(crate) fn cone(&self, roots: impl IntoIterator<Item = Net>) -> Vec<Net> {
        let (mut pending, mut seen, mut nets) = (Vec::from_iter(roots), vec![false; self.len()], vec![]);
        while let Some(net) = pending.pop() {
            if !std::mem::replace(&mut seen[net.index()], true) && self.as_constant(net).is_none() {
                nets.push(net);
                self.op(net).operands().for_each(|operand| pending.push(operand));
            }
        }
        nets
    }

    /// The bits of a net that can be 1, given those of its operands. A register or a RAM may hold anything.
    pub(crate) fn ones_of(&self, net: Net, of: impl Fn(Net) -> u64) -> u64 {
        let ones = match self.op(net) {
            Op::Const(value) => value,
            Op::Resize(a) => of(a),
            Op::Mux(_, a, b) => of(a) | of(b),
            Op::Binary(op, a, b) => ones(op, of(a), of(b), self.as_constant(b)),
            _ => u64::MAX,
        };
        ones & mask(self.width(net))
    }

    /// The same for each net.
    pub(crate) fn possible_ones(&self) -> Vec<u64> {
        let mut ones: Vec<u64> = Vec::with_capacity(self.len());
        for net in self.nets() {
            ones.push(self.ones_of(net, |net| ones.get(net.index()).copied().unwrap_or(u64::MAX)));
        }
        ones
    }

    pub(crate) fn intern(&mut self, op: Op, width: u32) -> Net {
        *self.known.entry((op, width)).or_insert_with(|| {
            self.nodes.push((op, width));
            Net(self.nodes.len() as u32 - 1)
        })
    }

    /// A constant, cut to `width` bits.
    pub fn constant(&mut self, value: u64, width: u32) -> Net {
        self.intern(Op::Const(value & mask(width)), width)
    }

    /// Every bit inverted.
    pub fn not(&mut self, a: Net) -> Net {
        match self.op(a) {
            Op::Const(value) => self.constant(!value, self.width(a)),
            Op::Not(inner) => inner,
            _ => self.intern(Op::Not(a), self.width(a)),
        }
    }

    /// One bit: whether an odd number of the bits of `a` are set.
    pub fn parity(&mut self, a: Net) -> Net {
        match self.as_constant(a) {
            Some(value) => self.constant(value.count_ones().into(), 1),
            None if self.width(a) == 1 => a,
            None => self.intern(Op::Parity(a), 1),
        }
    }

    /// `a` truncated or zero-extended.
    pub fn resize(&mut self, a: Net, width: u32) -> Net {
        match self.op(a) {
            _ if self.width(a) == width => a,
            Op::Const(value) => self.constant(value, width),
            Op::Resize(inner) if self.width(a) >= width.min(self.width(inner)) => self.resize(inner, width),
            _ => self.intern(Op::Resize(a), width),
        }
    }

    /// `a op b`. Both have the same width, except that a shift distance has any.
    pub fn binary(&mut self, op: BinaryOp, a: Net, b: Net) -> Net {
        use BinaryOp::*;
        let width = self.width(a);
        let result_width = if matches!(op, Eq | Lt) { 1 } else { width };
        match (op, self.as_constant(a), self.as_constant(b)) {
            // Folding would hide the mistake from the check that reports it.
            _ if !matches!(op, Shl | Shr) && width != self.width(b) => self.intern(Op::Binary(op, a, b), result_width),
            (_, Some(x), Some(y)) => self.constant(fold(op, x, y), result_width),
            (Add | Mul | And | Or | Xor | Eq, Some(_), None) => self.binary(op, b, a),
            (Add | Sub | Or | Xor | Shl | Shr, _, Some(0)) | (Shl | Shr, Some(0), _) => a,
            (And | Mul | Lt, _, Some(0)) => self.constant(0, result_width),
            (And, _, Some(y)) if y == mask(width) => a,
            (Or, _, Some(y)) if y == mask(width) => b,
            (Lt, Some(x), _) if x == mask(width) => self.constant(0, 1),
            (Shl | Shr, _, Some(y)) if y >= u64::from(width) => self.constant(0, width),
            (Eq, _, Some(y)) if width == 1 => {
                if y == 1 {
                    a
                } else {
                    self.not(a)
                }
            }
            (And | Or, ..) if a == b => a,
            _ => self.intern(Op::Binary(op, a, b), result_width),
        }
    }

    /// `a op value`, with the constant as wide as `a` needs it.
    pub fn with_constant(&mut self, op: BinaryOp, a: Net, value: u64) -> Net {
        let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr);
        let b = self.constant(value, if is_shift { 64 } else { self.width(a) });
        self.binary(op, a, b)
    }

    /// `set` if the one-bit `condition` is 1, otherwise `clear`. Both have the same width.
    pub fn mux(&mut self, condition: Net, set: Net, clear: Net) -> Net {
        match (self.op(condition), self.op(set), self.op(clear)) {
            // Folding would hide the mistake from the check that reports it.
            _ if self.width(condition) != 1 || self.width(set) != self.width(clear) => {
                self.intern(Op::Mux(condition, set, clear), self.width(set))
            }
            _ if set == clear => set,
            (Op::Const(value), ..) => {
                if value == 1 {
                    set
                } else {
                    clear
                }
            }
            (_, Op::Const(1), Op::Const(0)) if self.width(set) == 1 => condition,
            (Op::Not(inner), ..) => self.mux(inner, clear, set),
            (_, Op::Mux(same, inner, _), _) if same == condition => self.mux(condition, inner, clear),
            (_, _, Op::Mux(same, _, inner)) if same == condition => self.mux(condition, set, inner),
            _ => self.intern(Op::Mux(condition, set, clear), self.width(set)),
        }
    }

    /// Builds `op`, an operator of any graph, on the given nets of this one.
    pub(crate) fn rebuild(&mut self, op: Op, width: u32, operands: &[Net]) -> Net {
        match op {
            Op::Const(_) | Op::Leaf(_) => self.intern(op, width),
            Op::Read { memory, .. } => self.intern(Op::Read { memory, address: operands[0] }, width),
            Op::Not(_) => self.not(operands[0]),
            Op::Parity(_) => self.parity(operands[0]),
            Op::Resize(_) => self.resize(operands[0], width),
            Op::Binary(op, ..) => self.binary(op, operands[0], operands[1]),
            Op::Mux(..) => self.mux(operands[0], operands[1], operands[2]),
        }
    }
}

pub(crate) fn fold(op: BinaryOp, x: u64, y: u64) -> u64 {
    let distance = y.min(64) as u32;
    match op {
        BinaryOp::Add => x.wrapping_add(y),
        BinaryOp::Sub => x.wrapping_sub(y),
        BinaryOp::Mul => x.wrapping_mul(y),
        BinaryOp::And => x & y,
        BinaryOp::Or => x | y,
        BinaryOp::Xor => x ^ y,
        BinaryOp::Shl => x.unbounded_shl(distance),
        BinaryOp::Shr => x.unbounded_shr(distance),
        BinaryOp::Eq => (x == y).into(),
        BinaryOp::Lt => (x < y).into(),
    }
}
