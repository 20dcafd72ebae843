//! Generates the instructions of each operator, load and store.
//!
//! The invariant: a [`Word`] has no bit set outside its `ones`, provided that the state holds no value
//! wider than its place. `Emitter::value` clears whatever may lie above a net's width, and memory
//! addresses rest on that; see [`super::check`].

use super::layout::SCRAP_BYTES;
use super::values::Emitter;
use crate::graph::{BinaryOp, Net, Op, mask};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value, types};

/// A value in the generated code, and the bits of it that can be 1. Knowing them spares most masks.
#[derive(Clone, Copy)]
pub(super) struct Word {
    pub value: Value,
    pub ones: u64,
}

/// All bits up to the highest that is set.
fn filled(bits: u64) -> u64 {
    mask(64 - bits.leading_zeros())
}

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
                let (row, offset, word) = self.row(memory, address);
                let value = self.builder.ins().load(word, MemFlagsData::trusted(), row, offset);
                Word { value: if word == kind { value } else { self.builder.ins().uextend(kind, value) }, ones }
            }
            Op::Not(a) => {
                let (a, all) = (self.loose(a), self.builder.ins().iconst(kind, ones as i64));
                Word { value: self.builder.ins().bxor(a.value, all), ones: a.ones | ones }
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

    fn binary(&mut self, op: BinaryOp, a: Net, b: Net) -> Word {
        use BinaryOp::*;
        // Bits above the width can reach the result only in a comparison, a shift down, or a distance.
        let x = if matches!(op, Eq | Lt | Shr) { self.word(a) } else { self.loose(a) };
        let y = if matches!(op, Eq | Lt | Shr | Shl) { self.word(b) } else { self.loose(b) };
        let [x, y] = [x, y].map(|word| if matches!(op, And | Or | Xor | Eq | Lt) { word } else { self.widened(word) });
        let (ins, distance) = (self.builder.ins(), self.graph.as_constant(b).filter(|&distance| distance < 64));
        let (mut value, ones) = match op {
            And => (ins.band(x.value, y.value), x.ones & y.ones),
            Or => (ins.bor(x.value, y.value), x.ones | y.ones),
            Xor => (ins.bxor(x.value, y.value), x.ones | y.ones),
            Eq => (ins.icmp(IntCC::Equal, x.value, y.value), 1),
            Lt => (ins.icmp(IntCC::UnsignedLessThan, x.value, y.value), 1),
            Add => (ins.iadd(x.value, y.value), filled(x.ones.saturating_add(y.ones))),
            Sub => (ins.isub(x.value, y.value), u64::MAX),
            Mul => (ins.imul(x.value, y.value), filled(x.ones.saturating_mul(y.ones))),
            Shl => (ins.ishl(x.value, y.value), distance.map_or(u64::MAX, |distance| x.ones << distance)),
            Shr => (ins.ushr(x.value, y.value), distance.map_or(filled(x.ones), |distance| x.ones >> distance)),
        };
        // The processor takes a shift distance modulo 64; hardware shifts everything out.
        if matches!(op, Shl | Shr) && y.ones >= 64 {
            let [limit, zero] = [64, 0].map(|value| self.builder.ins().iconst(types::I64, value));
            let in_range = self.builder.ins().icmp(IntCC::UnsignedLessThan, y.value, limit);
            value = self.builder.ins().select(in_range, value, zero);
        }
        Word { value, ones }
    }

    /// The base and offset of a memory's row, and the type of its words.
    fn row(&mut self, memory: usize, address: Net) -> (Value, i32, Type) {
        let region = self.layout.memories[memory];
        let word = Type::int_with_byte_size(region.word_bytes as u16).expect("a word has 1, 2, 4 or 8 bytes");
        if let Some(row) = self.graph.as_constant(address) {
            return (self.state, (region.offset + row as usize * region.step) as i32, word);
        }
        let mut distance = self.wide(address).value;
        // An address can be scaled by up to 8 for nothing, so only the rest of the step is multiplied.
        let scale = region.step.trailing_zeros().min(3);
        if region.step >> scale > 1 {
            distance = self.scaled(address, distance, region.step >> scale);
        }
        let shift = self.builder.ins().iconst(types::I64, i64::from(scale));
        let distance = self.builder.ins().ishl(distance, shift);
        (self.builder.ins().iadd(self.state, distance), region.offset as i32, word)
    }

    /// `value`, which is that of `address`, times `factor`. Memories that are read together share it.
    fn scaled(&mut self, address: Net, value: Value, factor: usize) -> Value {
        let key = (self.builder.current_block(), address, factor);
        if let Some((_, product)) = self.last_scaled.filter(|(known, _)| *known == key) {
            return product;
        }
        let factor = self.builder.ins().iconst(types::I64, factor as i64);
        let product = self.builder.ins().imul(value, factor);
        self.last_scaled = Some((key, product));
        product
    }

    pub fn store_register(&mut self, register: usize, net: Net) {
        let value = self.value(net);
        self.builder.ins().store(MemFlagsData::trusted(), value, self.state, 8 * register as i32);
    }

    /// Unless `enable` is known to be set, the row is stored with no branch: in the memory, or as scrap.
    pub fn store_row(&mut self, memory: usize, enable: Net, address: Net, words: &[Net]) {
        // A later word may read this same memory, and must not see the first word's store.
        for net in self.missing(words[1..].iter().copied()) {
            if matches!(self.graph.op(net), Op::Read { memory: read, .. } if read == memory) {
                self.keep(net);
            }
        }
        let (mut row, offset, kind) = self.row(memory, address);
        if self.fact(enable) != Some(true) {
            assert!(self.layout.memories[memory].row_bytes <= SCRAP_BYTES);
            let distance = self.builder.ins().iconst(types::I64, self.layout.scrap as i64 - i64::from(offset));
            let (enable, scrap) = (self.value(enable), self.builder.ins().iadd(self.state, distance));
            row = self.builder.ins().select(enable, row, scrap);
        }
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
