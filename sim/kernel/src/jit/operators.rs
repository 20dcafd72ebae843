//! Generates the instructions of each operator, load and store.
//!
//! The invariant: a [`Word`] has no bit set outside its `ones`, provided that the state holds no value
//! wider than its place. `Emitter::value` clears whatever may lie above a net's width, and memory
//! addresses rest on that; see [`super::check`].

use super::values::{Emitter, Word};
use crate::graph::{BinaryOp, Net, Op, mask, ones};
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Type, Value, types};

impl Emitter<'_, '_> {
    /// One-bit nets are bytes, as compares give them; all others have 64 bits.
    fn type_of(&self, net: Net) -> Type {
        if self.graph.width(net) == 1 { types::I8 } else { types::I64 }
    }

    /// A word as 64 bits, even if it is that of a one-bit net.
    fn widened(&mut self, word: Word) -> Word {
        match self.builder.func.dfg.value_type(word.value) {
            types::I64 => word,
            _ => Word { value: self.builder.ins().uextend(types::I64, word.value), ..word },
        }
    }

    fn wide(&mut self, net: Net) -> Word {
        let word = self.word(net);
        self.widened(word)
    }

    /// Cuts a result down to the width and type of `net`.
    pub(super) fn cut(&mut self, word: Word, net: Net) -> Word {
        let kept = mask(self.graph.width(net));
        let mut word = if word.ones & !kept == 0 { word } else { self.masked(word, kept) };
        if self.builder.func.dfg.value_type(word.value) != self.type_of(net) {
            word.value = self.builder.ins().ireduce(types::I8, word.value);
        }
        word
    }

    /// The bits `kept` of a 64-bit word.
    fn masked(&mut self, word: Word, kept: u64) -> Word {
        let value = match kept {
            _ if word.ones & !kept == 0 => word.value,
            // A move that widens does it without a copy.
            0xff | 0xffff | 0xffff_ffff => {
                let narrow = Type::int(kept.count_ones() as u16).expect("a size of integer");
                let low = self.builder.ins().ireduce(narrow, word.value);
                self.builder.ins().uextend(types::I64, low)
            }
            _ => {
                let kept = self.builder.ins().iconst(types::I64, kept as i64);
                self.builder.ins().band(word.value, kept)
            }
        };
        Word { value, ones: word.ones & kept }
    }

    /// A word whose low bits are those of `net`.
    pub(super) fn compute(&mut self, net: Net) -> Word {
        let (graph, kind, ones) = (self.graph, self.type_of(net), mask(self.graph.width(net)));
        match graph.op(net) {
            Op::Const(value) => Word { value: self.builder.ins().iconst(kind, value as i64), ones: value },
            Op::Leaf(register) => Word {
                value: self.builder.ins().load(kind, MemFlagsData::trusted(), self.state, 8 * register as i32),
                ones,
            },
            Op::Read { memory, address } => {
                let (row, offset, word) = self.row(memory, address, None);
                let (ins, flags) = (self.builder.ins(), MemFlagsData::trusted());
                let value = match word {
                    _ if word == kind => ins.load(kind, flags, row, offset),
                    types::I8 => ins.uload8(kind, flags, row, offset),
                    types::I16 => ins.uload16(kind, flags, row, offset),
                    _ => ins.uload32(flags, row, offset),
                };
                Word { value, ones }
            }
            Op::Not(a) => {
                let a = self.loose(a);
                Word { value: self.inverse(a.value, ones), ones: a.ones | ones }
            }
            Op::Parity(a) => {
                let a = self.wide(a);
                Word { value: self.builder.ins().popcnt(a.value), ones: u64::MAX }
            }
            Op::Resize(a) if graph.width(a) > graph.width(net) => self.loose(a),
            Op::Resize(a) => self.wide(a),
            Op::Binary(BinaryOp::And, a, b) if let (Some(kept), 2..) = (graph.as_constant(b), ones) => {
                let a = self.loose(a);
                self.masked(a, kept)
            }
            Op::Binary(op, a, b) => self.binary(op, a, b),
            Op::Mux(condition, set, clear) => self.choose(condition, set, clear),
        }
    }

    /// `value` with the bits `all` inverted. For a comparison, that is the opposite comparison.
    pub(super) fn inverse(&mut self, value: Value, all: u64) -> Value {
        let values = &self.builder.func.dfg;
        if let Some(source) = values.value_def(value).inst()
            && let InstructionData::IntCompare { cond, args: [a, b], .. } = values.insts[source]
        {
            return self.builder.ins().icmp(cond.complement(), a, b);
        }
        let kind = values.value_type(value);
        let all = self.builder.ins().iconst(kind, all as i64);
        self.builder.ins().bxor(value, all)
    }

    /// A value that is 0 just if the one-bit net is. A bit of a word is tested where it lies.
    pub(super) fn test(&mut self, condition: Net) -> Value {
        if !self.is_computed(condition)
            && self.fact(condition).is_none()
            && let Op::Resize(word) = self.graph.op(condition)
        {
            let (word, bit) = match self.graph.op(word) {
                Op::Binary(BinaryOp::Shr, whole, distance)
                    if let (Some(bit @ 0..31), false) = (self.graph.as_constant(distance), self.is_computed(word)) =>
                {
                    (whole, bit)
                }
                _ => (word, 0),
            };
            let (word, bit) = (self.word(word).value, self.builder.ins().iconst(types::I64, 1 << bit));
            return self.builder.ins().band(word, bit);
        }
        self.value(condition)
    }

    fn binary(&mut self, op: BinaryOp, a: Net, b: Net) -> Word {
        use BinaryOp::*;
        // Bits above the width can reach the result only in a comparison, a shift down, or a distance.
        let x = if matches!(op, Eq | Lt | Shr) { self.word(a) } else { self.loose(a) };
        let y = if matches!(op, Eq | Lt | Shr | Shl) { self.word(b) } else { self.loose(b) };
        let [x, y] = [x, y].map(|word| if matches!(op, And | Or | Xor | Eq | Lt) { word } else { self.widened(word) });
        let (ins, distance) = (self.builder.ins(), self.graph.as_constant(b).filter(|&distance| distance < 64));
        let mut value = match op {
            And => ins.band(x.value, y.value),
            Or => ins.bor(x.value, y.value),
            Xor => ins.bxor(x.value, y.value),
            Eq => ins.icmp(IntCC::Equal, x.value, y.value),
            Lt => ins.icmp(IntCC::UnsignedLessThan, x.value, y.value),
            Add => ins.iadd(x.value, y.value),
            Sub => ins.isub(x.value, y.value),
            Mul => ins.imul(x.value, y.value),
            Shl => ins.ishl(x.value, y.value),
            Shr => ins.ushr(x.value, y.value),
        };
        // The processor takes a shift distance modulo 64; hardware shifts everything out.
        if matches!(op, Shl | Shr) && y.ones >= 64 {
            let [limit, zero] = [64, 0].map(|value| self.builder.ins().iconst(types::I64, value));
            let in_range = self.builder.ins().icmp(IntCC::UnsignedLessThan, y.value, limit);
            value = self.builder.ins().select(in_range, value, zero);
        }
        Word { value, ones: ones(op, x.ones, y.ones, distance) }
    }

    /// The base and offset of a memory's row, and the type of its words. With a clear `enable`, it is the spare row.
    fn row(&mut self, memory: usize, address: Net, enable: Option<Net>) -> (Value, i32, Type) {
        let region = self.layout.memories[memory];
        let word = Type::int_with_byte_size(region.word_bytes as u16).expect("a word has 1, 2, 4 or 8 bytes");
        if let (Some(row), None) = (self.graph.as_constant(address), enable) {
            return (self.state, (region.offset + row as usize * region.step) as i32, word);
        }
        // An address can be scaled by up to 8 for nothing, so only the rest of the step is multiplied.
        let scale = region.step.trailing_zeros().min(3);
        let mut distance = self.scaled(address, region.step >> scale);
        if let Some(enable) = enable {
            let enable = self.test(enable);
            let spare = self.builder.ins().iconst(types::I64, (region.rows * (region.step >> scale)) as i64);
            distance = self.builder.ins().select(enable, distance, spare);
        }
        let shift = self.builder.ins().iconst(types::I64, i64::from(scale));
        let distance = self.builder.ins().ishl(distance, shift);
        (self.builder.ins().iadd(self.state, distance), region.offset as i32, word)
    }

    /// `address` times `factor`. Memories that are read or written together share it.
    fn scaled(&mut self, address: Net, factor: usize) -> Value {
        if let Some(&(_, product)) = self.products.iter().find(|(known, _)| *known == (address, factor)) {
            return product;
        }
        let mut value = self.wide(address).value;
        if factor > 1 {
            let constant = self.builder.ins().iconst(types::I64, factor as i64);
            value = self.builder.ins().imul(value, constant);
            self.products.push(((address, factor), value));
        }
        value
    }

    pub fn store_register(&mut self, register: usize, net: Net) {
        let value = self.value(net);
        self.builder.ins().store(MemFlagsData::trusted(), value, self.state, 8 * register as i32);
    }

    /// Unless `enable` is known to be set, the row is stored with no branch: in its place, or in the spare row.
    pub fn store_row(&mut self, memory: usize, enable: Net, address: Net, words: &[Net]) {
        // A later word may read this same memory, and must not see the first word's store.
        for net in self.missing(words[1..].iter().copied()) {
            if matches!(self.graph.op(net), Op::Read { memory: read, .. } if read == memory) {
                self.keep(net);
            }
        }
        let may_be_clear = self.fact(enable) != Some(true) && !self.layout.memories[memory].is_log;
        let (row, offset, kind) = self.row(memory, address, may_be_clear.then_some(enable));
        for (index, &word) in words.iter().enumerate() {
            // A word that fills its place is cut by the store itself.
            let mut value =
                if self.graph.width(word) >= kind.bits() { self.loose(word).value } else { self.value(word) };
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
