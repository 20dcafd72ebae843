//! Which way each condition went, in a sample of cycles.

use crate::graph::{Graph, Net, Op, fold, mask};

/// The samples that are taken between one specialisation and the next.
pub(super) const ROUND: usize = 1024;
/// The samples that are kept. Beyond this, each new one replaces the oldest.
const MOST: usize = 4 * ROUND;

/// A set of samples, one bit each.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Samples(Vec<u64>);

impl Samples {
    pub fn and(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}

#[derive(Debug, Default)]
pub(super) struct Profile {
    /// For each one-bit net of the original graph, the samples in which it was set.
    bits: Vec<Vec<u64>>,
    taken: usize,
    /// Scratch space: the value of each net in the latest sample.
    values: Vec<u64>,
}

impl Profile {
    pub fn new(graph: &Graph) -> Self {
        let bits = graph.nets().map(|net| vec![0; if graph.width(net) == 1 { MOST / 64 } else { 0 }]).collect();
        Self { bits, taken: 0, values: vec![0; graph.len()] }
    }

    pub fn taken(&self) -> usize {
        self.taken
    }

    /// Takes a sample: interprets every net on the present state, and records the one-bit ones.
    /// `word` reads a memory, given its number and an address.
    pub fn sample(&mut self, graph: &Graph, registers: &[u64], word: impl Fn(usize, usize) -> u64) {
        let slot = self.taken % MOST;
        for (net, bits) in graph.nets().zip(&mut self.bits) {
            let value = |net: Net| self.values[net.index()];
            let result = mask(graph.width(net))
                & match graph.op(net) {
                    Op::Const(value) => value,
                    Op::Leaf(register) => registers[register],
                    Op::Read { memory, address } => word(memory, value(address) as usize),
                    Op::Not(a) => !value(a),
                    Op::Parity(a) => value(a).count_ones().into(),
                    Op::Resize(a) => value(a),
                    Op::Binary(op, a, b) => fold(op, value(a), value(b)),
                    Op::Mux(condition, set, clear) => value(if value(condition) == 1 { set } else { clear }),
                };
            self.values[net.index()] = result;
            if let Some(word) = bits.get_mut(slot / 64) {
                *word = *word & !(1 << (slot % 64)) | result << (slot % 64);
            }
        }
        self.taken += 1;
    }

    pub fn all(&self) -> Samples {
        Samples(vec![u64::MAX; self.taken.min(MOST) / 64])
    }

    /// Those of `among` in which a one-bit net has `value`; `None` if it is no net of the original graph.
    pub fn with(&self, net: Net, value: bool, among: &Samples) -> Option<Samples> {
        let bits = self.bits.get(net.index()).filter(|bits| !bits.is_empty())?;
        Some(Samples(among.0.iter().zip(bits).map(|(among, bits)| among & if value { *bits } else { !bits }).collect()))
    }
}
