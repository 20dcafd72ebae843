//! Rewrites logic that is free in hardware and dear in software.
//!
//! RTL cuts words into fields and joins them again with wires alone, and compares a word field by
//! field. Here each such net is traced back to the words that its bits come from:
//!
//! ```text
//! ((a | b << 8) >> 8) & 0xff             becomes    b
//! w & 0xff == x  &&  w >> 8 == y         becomes    w == x | y << 8
//! ```
//!
//! The second pays because the right-hand side is shared: one key meets every way of a bucket.

use super::plan::{Edge, Guard, Plan};
use crate::graph::{BinaryOp, Graph, Net, Op, mask};
use rustc_hash::FxHashMap as HashMap;

/// A net that is made of more pieces than this is taken as a word in its own right.
const MOST_PIECES: usize = 16;

/// The bits of `source` moved up by `shift`, or down if that is negative, and then cut to `mask`.
#[derive(Debug, Clone, Copy)]
struct Piece {
    source: Net,
    shift: i32,
    mask: u64,
}

pub(super) fn shifted(bits: u64, shift: i32) -> u64 {
    if shift < 0 { bits.unbounded_shr(shift.unsigned_abs()) } else { bits.unbounded_shl(shift.unsigned_abs()) }
}

/// It adds the simpler nets to a graph that has passed [`super::check`].
pub(super) struct Simplifier<'a> {
    graph: &'a mut Graph,
    simplified: HashMap<Net, Net>,
    /// For a net that is only wiring, the pieces that it is the OR of.
    pieces: HashMap<Net, Vec<Piece>>,
}

impl<'a> Simplifier<'a> {
    pub fn new(graph: &'a mut Graph) -> Self {
        Self { graph, simplified: HashMap::default(), pieces: HashMap::default() }
    }

    pub fn plan(&mut self, plan: &Plan) -> Plan {
        match plan {
            Plan::Bail => Plan::Bail,
            Plan::Clock(edge) => Plan::Clock(self.edge(edge)),
            Plan::Split { condition, set, clear } => {
                let [set, clear] = [set, clear].map(|side| Box::new(self.plan(side)));
                Plan::Split { condition: self.net(*condition), set, clear }
            }
            Plan::Guarded { guards, rest } => {
                let guard = |guard: &Guard| Guard {
                    fails: self.net(guard.fails),
                    warning: guard.warning.map(|net| self.net(net)),
                };
                Plan::Guarded { guards: guards.iter().map(guard).collect(), rest: Box::new(self.plan(rest)) }
            }
        }
    }

    pub fn edge(&mut self, edge: &Edge) -> Edge {
        edge.rewritten(|net| self.net(net))
    }

    fn net(&mut self, net: Net) -> Net {
        if let Some(&new) = self.simplified.get(&net) {
            return new;
        }
        let (op, width) = (self.graph.op(net), self.graph.width(net));
        let mut operands = [net; 3];
        op.operands().zip(&mut operands).for_each(|(old, new)| *new = self.net(old));
        let new = match (op, operands) {
            (Op::Binary(BinaryOp::And, ..), [a, b, _]) if let Some(both) = self.both_equal(a, b) => both,
            (Op::Mux(..), [condition, set, clear]) => {
                let [set, clear] = [(set, 1), (clear, 0)]
                    .map(|(arm, value)| if arm == condition { self.graph.constant(value, 1) } else { arm });
                self.graph.mux(condition, set, clear)
            }
            _ => self.graph.rebuild(op, width, &operands),
        };
        let new = self.rewired(new);
        self.simplified.insert(net, new);
        new
    }

    fn pieces(&mut self, net: Net) -> Vec<Piece> {
        if let Some(pieces) = self.pieces.get(&net) {
            return pieces.clone();
        }
        let whole = Piece { source: net, shift: 0, mask: mask(self.graph.width(net)) };
        let (found, shift, kept) = match self.graph.op(net) {
            Op::Const(value) => (vec![whole], 0, value),
            Op::Resize(a) => (self.pieces(a), 0, u64::MAX),
            Op::Binary(op, a, b) => match (op, self.graph.as_constant(b)) {
                (BinaryOp::Shl, Some(distance)) => (self.pieces(a), distance.min(64) as i32, u64::MAX),
                (BinaryOp::Shr, Some(distance)) => (self.pieces(a), -(distance.min(64) as i32), u64::MAX),
                (BinaryOp::And, Some(kept)) => (self.pieces(a), 0, kept),
                (BinaryOp::Or, _) if whole.mask > 1 => ([self.pieces(a), self.pieces(b)].concat(), 0, u64::MAX),
                _ => (vec![whole], 0, u64::MAX),
            },
            _ => (vec![whole], 0, u64::MAX),
        };
        let mut pieces: Vec<Piece> = vec![];
        for piece in found {
            let (mask, shift) = (shifted(piece.mask, shift) & kept & whole.mask, piece.shift + shift);
            match pieces.iter_mut().find(|other| (other.source, other.shift) == (piece.source, shift)) {
                Some(other) => other.mask |= mask,
                None if mask != 0 => pieces.push(Piece { mask, shift, ..piece }),
                None => {}
            }
        }
        if pieces.len() > MOST_PIECES {
            pieces = vec![whole];
        }
        self.pieces.insert(net, pieces.clone());
        pieces
    }

    /// The net straight from its source, if it has only one; or from its two, if that joins fields of either.
    fn rewired(&mut self, net: Net) -> Net {
        let width = self.graph.width(net);
        match self.pieces(net)[..] {
            [] => self.graph.constant(0, width),
            [piece] if piece.source != net => self.wire(piece, width),
            [low, high] if self.joins_fields(net) => {
                let [low, high] = [low, high].map(|piece| self.wire(piece, width));
                self.graph.binary(BinaryOp::Or, low, high)
            }
            _ => net,
        }
    }

    /// Whether `net` is an OR of three or more pieces, before those of one word are joined.
    fn joins_fields(&mut self, net: Net) -> bool {
        matches!(self.graph.op(net), Op::Binary(BinaryOp::Or, a, b) if self.pieces(a).len() + self.pieces(b).len() > 2)
    }

    fn wire(&mut self, Piece { source, shift, mask: kept }: Piece, width: u32) -> Net {
        let all = shifted(mask(self.graph.width(source)), shift) & mask(width);
        let lowered = self.graph.with_constant(BinaryOp::Shr, source, (-shift).max(0) as u64);
        let resized = self.graph.resize(lowered, width);
        let raised = self.graph.with_constant(BinaryOp::Shl, resized, shift.max(0) as u64);
        if kept == all { raised } else { self.graph.with_constant(BinaryOp::And, raised, kept) }
    }

    /// `a & b` with one comparison fewer, if `b` and the end of `a` test two fields of one word.
    fn both_equal(&mut self, a: Net, b: Net) -> Option<Net> {
        let (second, second_value) = self.field_test(b)?;
        let (rest, last) = match self.graph.op(a) {
            Op::Binary(BinaryOp::And, rest, last) => (Some(rest), last),
            _ => (None, a),
        };
        let (first, first_value) = self.field_test(last)?;
        let [first_bits, second_bits] = [first, second].map(|field| shifted(field.mask, -field.shift));
        if first.source != second.source || first_bits & second_bits != 0 {
            return None;
        }
        let width = self.graph.width(first.source);
        let [low, high] = [(first, first_value), (second, second_value)].map(|(field, value)| {
            let value = self.graph.resize(value, width);
            self.graph.with_constant(BinaryOp::Shl, value, field.shift.unsigned_abs().into())
        });
        let (key, word) =
            (self.graph.binary(BinaryOp::Or, low, high), Piece { shift: 0, mask: first_bits | second_bits, ..first });
        let (key, word) = (self.rewired(key), self.wire(word, width));
        let both = self.graph.binary(BinaryOp::Eq, word, key);
        Some(rest.map_or(both, |rest| self.graph.binary(BinaryOp::And, rest, both)))
    }

    /// The field and the value of `field == value`, if the value has no bit that the field cannot have.
    fn field_test(&mut self, net: Net) -> Option<(Piece, Net)> {
        let Op::Binary(BinaryOp::Eq, field, value) = self.graph.op(net) else { return None };
        let [field] = self.pieces(field)[..] else { return None };
        let fits = self.pieces(value).iter().all(|piece| piece.mask & !field.mask == 0);
        (fits && field.shift <= 0).then_some((field, value))
    }
}
