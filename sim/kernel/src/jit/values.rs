//! Decides where the combinational logic is generated. A net's code is emitted where the net is first
//! needed, so logic that only an untaken branch needs is never run.

use super::layout::Layout;
use crate::graph::{BinaryOp, Graph, Net, Op, mask};
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use cranelift_frontend::FunctionBuilder;
use rustc_hash::FxHashSet;

/// A value in the generated code, and the bits of it that can be 1. Knowing them spares most masks.
#[derive(Clone, Copy)]
pub(super) struct Word {
    pub value: Value,
    pub ones: u64,
}

/// A mux whose arms need more operations than this becomes a branch; a cheaper one, a conditional move.
const SELECT_LIMIT: usize = 6;
/// The same for an erratic condition, whose branch would often be mispredicted.
pub(super) const ERRATIC_LIMIT: usize = 30;

enum Undo {
    Fact(Net),
    /// A net, and its entry in `values` before.
    Value(Net, Option<Word>),
}

/// Builds a function, and tracks what is known at the point that it has reached.
pub(super) struct Emitter<'a, 'f> {
    pub builder: FunctionBuilder<'f>,
    pub graph: &'a Graph,
    pub layout: &'a Layout,
    pub state: Value,
    /// The addresses that have been scaled on every path to this point: each with its factor, and the product.
    pub products: Vec<((Net, usize), Value)>,
    /// The conditions of the present clock edge that no predictor is likely to guess. Before an edge, that is all.
    pub erratic: Option<Vec<Net>>,
    /// What has been computed on every path to this point. Bits above a net's width are cleared only on demand.
    values: Vec<Option<Word>>,
    /// The *facts*: values of one-bit nets that follow from the enclosing branches. Inside `if a & b`, both are 1.
    facts: Vec<Option<bool>>,
    /// What to take back when a branch ends.
    undo: Vec<Undo>,
    /// Marks for graph walks: a net is visited if its mark equals `walk`.
    marks: Vec<u32>,
    walk: u32,
}

impl<'a, 'f> Emitter<'a, 'f> {
    pub fn new(builder: FunctionBuilder<'f>, graph: &'a Graph, layout: &'a Layout, state: Value) -> Self {
        let (values, facts, marks) = (vec![None; graph.len()], vec![None; graph.len()], vec![0; graph.len()]);
        Self {
            builder,
            graph,
            layout,
            state,
            products: vec![],
            erratic: None,
            values,
            facts,
            undo: vec![],
            marks,
            walk: 0,
        }
    }

    /// The value of a one-bit net, if it is a constant or the enclosing branches decide it.
    pub fn fact(&self, net: Net) -> Option<bool> {
        // Shared terms are visited once for each path to them, which in deep logic would never end.
        const MOST_STEPS: u32 = 256;
        self.fact_within(net, &mut { MOST_STEPS })
    }

    fn fact_within(&self, net: Net, steps: &mut u32) -> Option<bool> {
        *steps = steps.saturating_sub(1);
        self.facts[net.index()].or_else(|| match self.graph.op(net) {
            Op::Const(value) => Some(value == 1),
            _ if *steps == 0 => None,
            Op::Not(a) => self.fact_within(a, steps).map(|a| !a),
            Op::Binary(op @ (BinaryOp::And | BinaryOp::Or), a, b) => {
                let decisive = op == BinaryOp::Or;
                match (self.fact_within(a, steps), self.fact_within(b, steps)) {
                    (a, b) if a == Some(decisive) || b == Some(decisive) => Some(decisive),
                    (a, b) => a.and(b),
                }
            }
            _ => None,
        })
    }

    /// Records a fact, and those that it implies.
    pub fn assume(&mut self, net: Net, value: bool) {
        if self.facts[net.index()].is_some() {
            return;
        }
        self.facts[net.index()] = Some(value);
        self.undo.push(Undo::Fact(net));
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

    pub fn is_erratic(&self, condition: Net) -> bool {
        self.erratic.as_ref().is_none_or(|erratic| erratic.contains(&condition))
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
        let (depth, products) = (self.undo.len(), self.products.len());
        let result = emit(self);
        self.products.truncate(products);
        for undo in self.undo.drain(depth..).rev() {
            match undo {
                Undo::Fact(net) => self.facts[net.index()] = None,
                Undo::Value(net, before) => self.values[net.index()] = before,
            }
        }
        result
    }

    /// Ends the present block with a branch. An inverted condition swaps the targets, and costs nothing.
    pub fn jump_on(&mut self, condition: Net, [if_set, if_clear]: [Block; 2]) {
        match self.graph.op(condition) {
            Op::Not(inner) if !self.is_computed(condition) => self.jump_on(inner, [if_clear, if_set]),
            _ => {
                let test = self.test(condition);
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
        self.word(net).value
    }

    /// The same, and it stays at hand even if it is a register that is about to be overwritten.
    pub fn keep(&mut self, net: Net) -> Value {
        let word = self.word(net);
        self.remember(net, word);
        word.value
    }

    fn remember(&mut self, net: Net, word: Word) {
        self.undo.push(Undo::Value(net, self.values[net.index()].replace(word)));
    }

    pub(super) fn word(&mut self, net: Net) -> Word {
        let loose = self.loose(net);
        let word = self.cut(loose, net);
        if word.value != loose.value {
            self.remember(net, word);
        }
        word
    }

    /// A word whose low bits are the net's. Unless it has only one, higher bits are left as they fall.
    pub(super) fn loose(&mut self, net: Net) -> Word {
        if let Some(known) = self.decided(net) {
            return Word { value: self.builder.ins().iconst(types::I8, i64::from(known)), ones: 1 };
        }
        if let Some(word) = self.values[net.index()] {
            return word;
        }
        let word = match self.resolve(net) {
            same if same == net => self.compute(net),
            other => self.loose(other),
        };
        let word = if self.graph.width(net) == 1 { self.cut(word, net) } else { word };
        // A constant or a register is cheaper to fetch again than to hold, which would end in a spill.
        if !matches!(self.graph.op(net), Op::Const(_) | Op::Leaf(_)) {
            self.remember(net, word);
        }
        word
    }

    /// `condition ? set : clear`, by a branch if that spares much work.
    pub(super) fn choose(&mut self, condition: Net, set: Net, clear: Net) -> Word {
        let ones = mask(self.graph.width(set));
        if ones > 1 && self.is_one_more(set, clear) {
            let test = self.value(condition);
            let (step, count) = (self.builder.ins().uextend(types::I64, test), self.loose(clear));
            return Word { value: self.builder.ins().iadd(count.value, step), ones: u64::MAX };
        }
        let test = if ones == 1 { self.value(condition) } else { self.test(condition) };
        self.compute_shared(set, clear);
        let limit = if self.is_erratic(condition) { ERRATIC_LIMIT } else { SELECT_LIMIT };
        if self.missing([set, clear]).len() > limit {
            let merged = self.branch(condition, |this, is_set| Some(this.value(if is_set { set } else { clear })));
            return Word { value: merged.expect("both sides give a value"), ones };
        }
        let known = [set, clear].map(|arm| self.decided(arm));
        let (set, clear) = (self.loose(set), self.loose(clear));
        let value = match known {
            [_, Some(false)] => self.builder.ins().band(test, set.value),
            [Some(true), _] => self.builder.ins().bor(test, clear.value),
            [Some(false), _] => {
                let inverse = self.inverse(test, 1);
                self.builder.ins().band(inverse, clear.value)
            }
            _ => self.builder.ins().select(test, set.value, clear.value),
        };
        Word { value, ones: set.ones | clear.ones }
    }

    /// Whether `sum` has yet to be computed as `count + 1`.
    fn is_one_more(&self, sum: Net, count: Net) -> bool {
        !self.is_computed(sum)
            && matches!(self.graph.op(sum), Op::Binary(BinaryOp::Add, a, b) if a == count && self.graph.as_constant(b) == Some(1))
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
}
