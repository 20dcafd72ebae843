//! Turns hashes into look-up tables.
//!
//! A hash in hardware is many shifted copies of a word, joined by XOR. Such a function is *linear*: its value
//! for a word is the XOR of its values for each byte alone. So a table for each byte does the work of all the shifts:
//!
//! ```text
//! w << 2 ^ w << 7 ^ w >> 4 ^ w >> 11        becomes    low[w & 0xff] ^ high[w >> 8]
//! ```

use super::plan::Edge;
use super::simplify::shifted;
use crate::graph::{BinaryOp, Net, Op, mask};
use crate::{MemoryId, Netlist};
use rustc_hash::FxHashMap as HashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A word that is shifted in fewer ways than this is left to the shifts.
const FEWEST_SHIFTS: usize = 3;

/// A net as an XOR of terms: for a word and a shift, the bits of the shifted word that count.
type Terms = BTreeMap<(Net, i32), u64>;

/// What each bit of a byte adds to the result.
type Columns = [u64; 8];

/// A memory that nothing writes, and the words that it must be given.
pub(super) type Table = (MemoryId, Vec<u64>);

/// `edge` with its hashes read from new memories of `netlist`, which must have passed [`super::check`].
pub(super) fn tabulate(netlist: &mut Netlist, edge: &Edge) -> (Edge, Vec<Table>) {
    let mut tabulator = Tabulator { netlist, rewritten: HashMap::default(), terms: HashMap::default(), tables: vec![] };
    let edge = edge.rewritten(|net| tabulator.net(net));
    let word = |columns: Columns, byte: usize| {
        (0..8).filter(|bit| byte >> bit & 1 == 1).fold(0, |sum, bit| sum ^ columns[bit])
    };
    let table = |(columns, memory)| (memory, (0..256).map(|byte| word(columns, byte)).collect());
    (edge, tabulator.tables.into_iter().map(table).collect())
}

struct Tabulator<'a> {
    netlist: &'a mut Netlist,
    rewritten: HashMap<Net, Net>,
    terms: HashMap<Net, Rc<Terms>>,
    tables: Vec<(Columns, MemoryId)>,
}

impl Tabulator<'_> {
    fn net(&mut self, net: Net) -> Net {
        if let Some(&new) = self.rewritten.get(&net) {
            return new;
        }
        let (op, width, terms) = (self.netlist.graph.op(net), self.netlist.graph.width(net), self.terms(net));
        let terms = Vec::from_iter(terms.iter().map(|(&(word, shift), &kept)| (word, shift, kept)));
        let by_word = || terms.chunk_by(|a, b| a.0 == b.0);
        // Fields that are only moved about do not meet in any bit.
        let is_hash = |terms: &[(Net, i32, u64)]| {
            let all = terms.iter().fold(0, |all, term| all | term.2);
            terms.len() >= FEWEST_SHIFTS && terms.iter().map(|term| term.2.count_ones()).sum::<u32>() > all.count_ones()
        };
        let new = if width > 1 && by_word().any(is_hash) {
            let mut parts = vec![];
            for terms in by_word() {
                let word = self.net(terms[0].0);
                if terms.len() > 1 {
                    parts.extend((0..8).filter_map(|byte| self.look_up(word, byte, terms)));
                } else {
                    parts.push(self.moved(word, terms[0].1, terms[0].2));
                }
            }
            let graph = &mut self.netlist.graph;
            let zero = graph.constant(0, 64);
            let sum = parts.into_iter().fold(zero, |sum, part| graph.binary(BinaryOp::Xor, sum, part));
            graph.resize(sum, width)
        } else {
            let operands: Vec<Net> = op.operands().map(|operand| self.net(operand)).collect();
            self.netlist.graph.rebuild(op, width, &operands)
        };
        self.rewritten.insert(net, new);
        new
    }

    /// One term, in 64 bits.
    fn moved(&mut self, word: Net, shift: i32, kept: u64) -> Net {
        let graph = &mut self.netlist.graph;
        let (all, wide) = (shifted(mask(graph.width(word)), shift), graph.resize(word, 64));
        let moved = graph.with_constant(
            if shift < 0 { BinaryOp::Shr } else { BinaryOp::Shl },
            wide,
            shift.unsigned_abs().into(),
        );
        if kept == all { moved } else { graph.with_constant(BinaryOp::And, moved, kept) }
    }

    /// What one byte of `word` adds to these terms, in 64 bits; `None` if it adds nothing.
    fn look_up(&mut self, word: Net, byte: u64, terms: &[(Net, i32, u64)]) -> Option<Net> {
        let column = |bit: u64| terms.iter().fold(0, |sum, &(_, shift, kept)| sum ^ shifted(bit, shift) & kept);
        let columns: Columns = std::array::from_fn(|bit| column(1 << (8 * byte + bit as u64)));
        let width = columns.iter().max()?.checked_ilog2()? + 1;
        let known = self.tables.iter().find(|(known, _)| *known == columns).map(|&(_, memory)| memory);
        let memory = known.unwrap_or_else(|| {
            let memory = self.netlist.memory(8, width, 1);
            self.tables.push((columns, memory));
            memory
        });
        let address = self.netlist.graph.with_constant(BinaryOp::Shr, word, 8 * byte);
        let found = self.netlist.read(memory, address);
        Some(self.netlist.graph.resize(found, 64))
    }

    fn terms(&mut self, net: Net) -> Rc<Terms> {
        if let Some(terms) = self.terms.get(&net) {
            return terms.clone();
        }
        let all = mask(self.netlist.graph.width(net));
        let ones = |terms: Rc<Terms>| terms.values().fold(0, |ones, kept| ones | kept);
        let (operands, shift, kept) = match self.netlist.graph.op(net) {
            Op::Resize(a) => (vec![a], 0, all),
            Op::Binary(op, a, b) => match (op, self.netlist.graph.as_constant(b)) {
                (BinaryOp::Shl, Some(distance)) => (vec![a], distance.min(64) as i32, all),
                (BinaryOp::Shr, Some(distance)) => (vec![a], -(distance.min(64) as i32), all),
                (BinaryOp::And, Some(kept)) => (vec![a], 0, kept),
                (BinaryOp::Xor, _) => (vec![a, b], 0, all),
                (BinaryOp::Or, _) if ones(self.terms(a)) & ones(self.terms(b)) == 0 => (vec![a, b], 0, all),
                _ => (vec![], 0, all),
            },
            _ => (vec![], 0, all),
        };
        let mut terms = Terms::new();
        if operands.is_empty() {
            terms.insert((net, 0), self.netlist.graph.as_constant(net).unwrap_or(all));
        }
        for operand in operands {
            for (&(word, before), &bits) in &*self.terms(operand) {
                *terms.entry((word, before + shift)).or_default() ^= shifted(bits, shift) & kept;
            }
        }
        terms.retain(|_, kept| *kept != 0);
        self.terms.entry(net).insert_entry(terms.into()).get().clone()
    }
}
