//! Generates the combinational logic. A net's code is emitted where the net is first needed, so logic
//! that only an untaken branch needs is never run.
//!
//! The invariant: the value of a net has no bit set above the net's width, provided that the same
//! holds for its operands and for the state. Memory addresses rest on this; see [`super::check`].

use super::layout::Layout;
use crate::graph::{BinaryOp, Graph, Net, Op, mask};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Type, Value, types};
use cranelift_frontend::FunctionBuilder;
use rustc_hash::FxHashSet;

/// A mux whose arms need more operations than this becomes a branch; a cheaper one, a conditional move.
const SELECT_LIMIT: usize = 8;

/// Builds a function, and tracks what is known at the point that it has reached.
pub(super) struct Emitter<'a, 'f> {
    pub builder: FunctionBuilder<'f>,
    pub graph: &'a Graph,
    layout: &'a Layout,
    state: Value,
    /// What has been computed on every path to this point.
    values: Vec<Option<Value>>,
    /// The *facts*: values of one-bit nets that follow from the enclosing branches. Inside `if a & b`, both are 1.
    facts: Vec<Option<bool>>,
    /// What to forget when a branch ends: an entry of `facts` if the flag is set, else of `values`.
    undo: Vec<(Net, bool)>,
    /// Marks for graph walks: a net is visited if its mark equals `walk`.
    marks: Vec<u32>,
    walk: u32,
}

impl<'a, 'f> Emitter<'a, 'f> {
    pub fn new(builder: FunctionBuilder<'f>, graph: &'a Graph, layout: &'a Layout, state: Value) -> Self {
        let nets = graph.len();
        let (values, facts, marks) = (vec![None; nets], vec![None; nets], vec![0; nets]);
        Self { builder, graph, layout, state, values, facts, undo: vec![], marks, walk: 0 }
    }

    /// One-bit nets are bytes, as compares give them; all others are zero-extended to 64 bits.
    fn type_of(&self, net: Net) -> Type {
        if self.graph.width(net) == 1 { types::I8 } else { types::I64 }
    }

    /// The value of a one-bit net, if it is a constant or the enclosing branches decide it.
    pub fn fact(&self, net: Net) -> Option<bool> {
        self.facts[net.index()].or_else(|| match self.graph.op(net) {
            Op::Const(value) => Some(value == 1),
            Op::Not(a) => self.fact(a).map(|a| !a),
            Op::Binary(op @ (BinaryOp::And | BinaryOp::Or), a, b) => {
                let decisive = op == BinaryOp::Or;
                match (self.fact(a), self.fact(b)) {
                    (a, b) if a == Some(decisive) || b == Some(decisive) => Some(decisive),
                    (a, b) => a.and(b),
                }
            }
            _ => None,
        })
    }

    /// Records a fact, and those that it implies.
    fn assume(&mut self, net: Net, value: bool) {
        if self.facts[net.index()].is_some() {
            return;
        }
        self.facts[net.index()] = Some(value);
        self.undo.push((net, true));
        match (self.graph.op(net), value) {
            (Op::Not(a), _) => self.assume(a, !value),
            (Op::Binary(BinaryOp::And, a, b), true) | (Op::Binary(BinaryOp::Or, a, b), false) => {
                self.assume(a, value);
                self.assume(b, value);
            }
            _ => {}
        }
    }

    /// A simpler net with the same value here: inside `if c`, both `c ? x : y` and `c & x` are `x`.
    /// A computed net stays as it is, because the state behind it may have been overwritten since.
    pub fn resolve(&self, net: Net) -> Net {
        match self.graph.op(net) {
            _ if self.is_computed(net) => net,
            Op::Mux(condition, set, clear) => match self.fact(condition) {
                Some(is_set) => self.resolve(if is_set { set } else { clear }),
                None => net,
            },
            Op::Binary(op @ (BinaryOp::And | BinaryOp::Or), a, b) if self.graph.width(net) == 1 => {
                let neutral = Some(op == BinaryOp::And);
                if self.fact(a) == neutral {
                    self.resolve(b)
                } else if self.fact(b) == neutral {
                    self.resolve(a)
                } else {
                    net
                }
            }
            _ => net,
        }
    }

    pub fn is_computed(&self, net: Net) -> bool {
        self.values[net.index()].is_some()
    }

    /// The nets that would have to be emitted here to have all of `roots`.
    pub fn missing(&mut self, roots: impl IntoIterator<Item = Net>) -> Vec<Net> {
        self.walk += 1;
        let (mut pending, mut found): (Vec<Net>, _) = (roots.into_iter().collect(), vec![]);
        while let Some(net) = pending.pop() {
            let op = self.graph.op(net);
            let seen = std::mem::replace(&mut self.marks[net.index()], self.walk) == self.walk;
            if seen || self.is_computed(net) || matches!(op, Op::Const(_)) || self.decided(net).is_some() {
                continue;
            }
            match self.resolve(net) {
                same if same == net => {
                    found.push(net);
                    pending.extend(op.operands());
                }
                other => pending.push(other),
            }
        }
        found
    }

    /// Like [`Self::fact`], for a net of any width.
    fn decided(&self, net: Net) -> Option<bool> {
        if self.graph.width(net) == 1 { self.fact(net) } else { None }
    }

    /// Forgets afterwards what `emit` computes and assumes, because other paths will not have it.
    pub fn scoped<T>(&mut self, emit: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.undo.len();
        let result = emit(self);
        for (net, is_fact) in self.undo.drain(depth..) {
            if is_fact {
                self.facts[net.index()] = None;
            } else {
                self.values[net.index()] = None;
            }
        }
        result
    }

    /// Ends the present block with a branch. An inverted condition swaps the targets, and costs nothing.
    pub fn jump_on(&mut self, condition: Net, [if_set, if_clear]: [Block; 2]) {
        match self.graph.op(condition) {
            Op::Not(inner) if !self.is_computed(condition) => self.jump_on(inner, [if_clear, if_set]),
            _ => {
                let test = self.value(condition);
                self.builder.ins().brif(test, if_set, &[], if_clear, &[]);
            }
        }
    }

    /// Emits both sides of a branch; `side` may give a value, which is then merged.
    pub fn branch(&mut self, condition: Net, mut side: impl FnMut(&mut Self, bool) -> Option<Value>) -> Option<Value> {
        let [if_set, if_clear, merge] = [(); 3].map(|()| self.builder.create_block());
        self.jump_on(condition, [if_set, if_clear]);
        let mut merged = None;
        for (block, is_set) in [(if_set, true), (if_clear, false)] {
            self.builder.switch_to_block(block);
            let result = self.scoped(|this| {
                this.assume(condition, is_set);
                side(this, is_set)
            });
            if let (Some(value), None) = (result, merged) {
                let kind = self.builder.func.dfg.value_type(value);
                merged = Some(self.builder.append_block_param(merge, kind));
            }
            self.builder.ins().jump(merge, result.map(Into::into).as_slice());
        }
        self.builder.switch_to_block(merge);
        merged
    }

    /// The value of a net, whose code is emitted here unless every path to this point has it already.
    pub fn value(&mut self, net: Net) -> Value {
        if let Some(known) = self.decided(net) {
            return self.builder.ins().iconst(types::I8, i64::from(known));
        }
        if let Some(value) = self.values[net.index()] {
            return value;
        }
        // A constant is cheaper to make again than to keep in a register.
        if self.graph.as_constant(net).is_some() {
            return self.compute(net);
        }
        let value = match self.resolve(net) {
            same if same == net => self.compute(net),
            other => self.value(other),
        };
        self.values[net.index()] = Some(value);
        self.undo.push((net, false));
        value
    }

    /// The value of a net as 64 bits, even if it is a one-bit net.
    fn wide(&mut self, net: Net) -> Value {
        let value = self.value(net);
        if self.type_of(net) == types::I64 { value } else { self.builder.ins().uextend(types::I64, value) }
    }

    /// Cuts a 64-bit result down to the width and type of `net`.
    fn narrow(&mut self, value: Value, net: Net) -> Value {
        let width = self.graph.width(net);
        let ones = self.builder.ins().iconst(types::I64, mask(width) as i64);
        let value = match width {
            64 => value,
            32 => {
                let low = self.builder.ins().ireduce(types::I32, value);
                self.builder.ins().uextend(types::I64, low)
            }
            _ => self.builder.ins().band(value, ones),
        };
        if width == 1 { self.builder.ins().ireduce(types::I8, value) } else { value }
    }

    fn compute(&mut self, net: Net) -> Value {
        let (graph, kind) = (self.graph, self.type_of(net));
        match graph.op(net) {
            Op::Const(value) => self.builder.ins().iconst(kind, value as i64),
            Op::Leaf(register) => {
                self.builder.ins().load(kind, MemFlagsData::trusted(), self.state, 8 * register as i32)
            }
            Op::Read { memory, address } => {
                let (row, offset, word) = self.row(memory, address);
                let value = self.builder.ins().load(word, MemFlagsData::trusted(), row, offset);
                if word == kind { value } else { self.builder.ins().uextend(kind, value) }
            }
            Op::Not(a) => {
                let (a, ones) = (self.value(a), self.builder.ins().iconst(kind, mask(graph.width(net)) as i64));
                self.builder.ins().bxor(a, ones)
            }
            Op::Parity(a) => {
                let a = self.wide(a);
                let ones = self.builder.ins().popcnt(a);
                self.narrow(ones, net)
            }
            Op::Resize(a) => {
                let value = self.wide(a);
                if graph.width(a) < graph.width(net) { value } else { self.narrow(value, net) }
            }
            Op::Binary(op, a, b) => self.binary(net, op, a, b),
            Op::Mux(condition, set, clear) => {
                let test = self.value(condition);
                self.compute_shared(set, clear);
                if self.missing([set, clear]).len() > SELECT_LIMIT {
                    let merged =
                        self.branch(condition, |this, is_set| Some(this.value(if is_set { set } else { clear })));
                    return merged.expect("both sides give a value");
                }
                let (set, clear) = (self.value(set), self.value(clear));
                self.builder.ins().select(test, set, clear)
            }
        }
    }

    /// Computes any large part that two arms have in common. Each side of a branch would otherwise
    /// repeat it, and a chain of such muxes would double the code at every link.
    fn compute_shared(&mut self, set: Net, clear: Net) {
        let [of_set, of_clear] = [set, clear].map(|arm| self.missing([arm]).into_iter().collect::<FxHashSet<Net>>());
        let shared = &of_set & &of_clear;
        if shared.len() > SELECT_LIMIT {
            let graph = self.graph;
            let inputs = of_set.symmetric_difference(&of_clear).flat_map(|&net| graph.op(net).operands());
            let mut edge: Vec<Net> = inputs.chain([set, clear]).filter(|net| shared.contains(net)).collect();
            edge.sort();
            for net in edge {
                self.value(net);
            }
        }
    }

    fn binary(&mut self, net: Net, op: BinaryOp, a: Net, b: Net) -> Value {
        let graph = self.graph;
        // These cannot set a bit above the width, so their results need no mask.
        let is_exact = matches!(op, BinaryOp::And | BinaryOp::Or | BinaryOp::Xor | BinaryOp::Eq | BinaryOp::Lt);
        let (x, y) = if is_exact { (self.value(a), self.value(b)) } else { (self.wide(a), self.wide(b)) };
        let ins = self.builder.ins();
        let mut result = match op {
            BinaryOp::And => ins.band(x, y),
            BinaryOp::Or => ins.bor(x, y),
            BinaryOp::Xor => ins.bxor(x, y),
            BinaryOp::Eq => ins.icmp(IntCC::Equal, x, y),
            BinaryOp::Lt => ins.icmp(IntCC::UnsignedLessThan, x, y),
            BinaryOp::Add => ins.iadd(x, y),
            BinaryOp::Sub => ins.isub(x, y),
            BinaryOp::Mul => ins.imul(x, y),
            BinaryOp::Shl => ins.ishl(x, y),
            BinaryOp::Shr => ins.ushr(x, y),
        };
        // The processor takes a shift distance modulo 64; hardware shifts everything out.
        if matches!(op, BinaryOp::Shl | BinaryOp::Shr) && graph.width(b) > 6 && graph.as_constant(b).is_none() {
            let [limit, zero] = [64, 0].map(|value| self.builder.ins().iconst(types::I64, value));
            let in_range = self.builder.ins().icmp(IntCC::UnsignedLessThan, y, limit);
            result = self.builder.ins().select(in_range, result, zero);
        }
        if is_exact || (op == BinaryOp::Shr && graph.width(net) > 1) { result } else { self.narrow(result, net) }
    }

    /// The base and offset of a memory's row, and the type of its words.
    fn row(&mut self, memory: usize, address: Net) -> (Value, i32, Type) {
        let region = self.layout.memories[memory];
        let address = self.wide(address);
        let distance = if region.row_bytes.is_power_of_two() {
            let shift = self.builder.ins().iconst(types::I64, region.row_bytes.ilog2() as i64);
            self.builder.ins().ishl(address, shift)
        } else {
            let stride = self.builder.ins().iconst(types::I64, region.row_bytes as i64);
            self.builder.ins().imul(address, stride)
        };
        let word = Type::int_with_byte_size(region.word_bytes as u16).expect("a word has 1, 2, 4 or 8 bytes");
        (self.builder.ins().iadd(self.state, distance), region.offset as i32, word)
    }

    pub fn store_register(&mut self, register: usize, net: Net) {
        let value = self.value(net);
        self.builder.ins().store(MemFlagsData::trusted(), value, self.state, 8 * register as i32);
    }

    pub fn store_row(&mut self, memory: usize, address: Net, words: &[Net]) {
        // A later word may read this same memory, and must not see the first word's store.
        for net in self.missing(words[1..].iter().copied()) {
            if matches!(self.graph.op(net), Op::Read { memory: read, .. } if read == memory) {
                self.value(net);
            }
        }
        let (row, offset, kind) = self.row(memory, address);
        for (index, &word) in words.iter().enumerate() {
            let mut value = self.value(word);
            if self.type_of(word) != kind {
                value = self.builder.ins().ireduce(kind, value);
            }
            self.builder.ins().store(
                MemFlagsData::trusted(),
                value,
                row,
                offset + (index as u32 * kind.bytes()) as i32,
            );
        }
    }
}
