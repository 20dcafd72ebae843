//! Logic of two-input ANDs and inverters, in which equal gates are one.

use rustc_hash::FxHashMap as HashMap;
use std::ops::Not;

/// A node of an [`Aig`], perhaps inverted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bit(u32);

impl Bit {
    /// The two constants.
    pub const ZERO: Self = Self(0);
    /// See above.
    pub const ONE: Self = Self(1);

    /// A constant.
    pub fn of(value: bool) -> Self {
        Self(value.into())
    }

    /// The number of its node.
    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    /// Its value in 64 runs at once, given that of each node.
    pub fn value(self, nodes: &[u64]) -> u64 {
        nodes[self.node()] ^ u64::from(self.0 % 2).wrapping_neg()
    }

    /// What it became, given the copy of each node.
    pub fn copy(self, nodes: &[Self]) -> Self {
        Self(nodes[self.node()].0 ^ (self.0 % 2))
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Debug, Clone, Copy)]
enum Node {
    Zero,
    /// With its number among the leaves.
    Leaf(usize),
    And(Bit, Bit),
}

/// An and-inverter graph. An operand always comes before the gates that use it.
#[derive(Debug, Clone)]
pub struct Aig {
    nodes: Vec<Node>,
    leaves: usize,
    known: HashMap<(Bit, Bit), Bit>,
}

impl Default for Aig {
    fn default() -> Self {
        Self { nodes: vec![Node::Zero], leaves: 0, known: HashMap::default() }
    }
}

impl Aig {
    /// A new free bit. They are numbered from 0.
    pub fn leaf(&mut self) -> Bit {
        self.nodes.push(Node::Leaf(self.leaves));
        self.leaves += 1;
        Bit(2 * self.nodes.len() as u32 - 2)
    }

    /// `None` if it is no leaf.
    pub fn leaf_number(&self, bit: Bit) -> Option<usize> {
        if let Node::Leaf(number) = self.nodes[bit.node()] { Some(number) } else { None }
    }

    #[allow(missing_docs, reason = "the name is the gate")]
    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        match (a.min(b), a.max(b)) {
            (Bit::ONE, b) => b,
            (a, b) if a == b => a,
            (a, b) if a == Bit::ZERO || a == !b => Bit::ZERO,
            (a, b) => *self.known.entry((a, b)).or_insert_with(|| {
                self.nodes.push(Node::And(a, b));
                Bit(2 * self.nodes.len() as u32 - 2)
            }),
        }
    }

    #[allow(missing_docs, reason = "the name is the gate")]
    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    #[allow(missing_docs, reason = "the name is the gate")]
    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        self.mux(a.min(b), !a.max(b), a.max(b))
    }

    /// `set` if `condition` is 1, and otherwise `clear`.
    pub fn mux(&mut self, condition: Bit, set: Bit, clear: Bit) -> Bit {
        if set == clear {
            return set;
        }
        let (set, clear) = (self.and(condition, set), self.and(!condition, clear));
        self.or(set, clear)
    }

    /// Whether any of these is 1.
    pub fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        bits.into_iter().fold(Bit::ZERO, |any, bit| self.or(any, bit))
    }

    /// Whether two numbers differ. The shorter has zeros above it.
    pub fn differ(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let at = |bits: &[Bit], place: usize| bits.get(place).copied().unwrap_or(Bit::ZERO);
        let differences = Vec::from_iter((0..a.len().max(b.len())).map(|place| self.xor(at(a, place), at(b, place))));
        self.any(differences)
    }

    /// Works out each node for 64 runs at once. `leaf` is given a leaf's number, and the nodes before it.
    pub fn evaluate(&self, nodes: &mut Vec<u64>, mut leaf: impl FnMut(usize, &[u64]) -> u64) {
        nodes.resize(self.nodes.len(), 0);
        for (index, &node) in self.nodes.iter().enumerate() {
            nodes[index] = match node {
                Node::And(a, b) => a.value(nodes) & b.value(nodes),
                Node::Leaf(number) => leaf(number, nodes),
                Node::Zero => 0,
            };
        }
    }

    /// Builds all of this in another graph, and returns the copy of each node. `leaf` is as for [`Self::evaluate`].
    pub fn copy_into(&self, other: &mut Self, mut leaf: impl FnMut(&mut Self, usize, &[Bit]) -> Bit) -> Vec<Bit> {
        let mut copies = Vec::with_capacity(self.nodes.len());
        for &node in &self.nodes {
            copies.push(match node {
                Node::And(a, b) => other.and(a.copy(&copies), b.copy(&copies)),
                Node::Leaf(number) => leaf(other, number, &copies),
                Node::Zero => Bit::ZERO,
            });
        }
        copies
    }

    /// Marks the nodes that `roots` depend on, as far as they are not marked yet. Returns the numbers of the leaves among them.
    pub fn mark(&self, roots: impl IntoIterator<Item = Bit>, marks: &mut Vec<bool>) -> Vec<usize> {
        marks.resize(self.nodes.len(), false);
        let (mut pending, mut leaves) = (Vec::from_iter(roots), vec![]);
        while let Some(bit) = pending.pop() {
            match self.nodes[bit.node()] {
                _ if std::mem::replace(&mut marks[bit.node()], true) => {}
                Node::And(a, b) => pending.extend([a, b]),
                Node::Leaf(number) => leaves.push(number),
                Node::Zero => {}
            }
        }
        leaves
    }

    /// A binary AIGER file with one output. Each latch is (a leaf, its next value), and starts at 0.
    /// The other leaves are the inputs, in their order.
    pub fn aiger(&self, latches: &[(Bit, Bit)], output: Bit) -> Vec<u8> {
        let (mut marks, mut numbers) = (vec![], vec![Bit::ZERO; self.nodes.len()]);
        self.mark(latches.iter().map(|&(_, next)| next).chain([output]), &mut marks);
        let stored = rustc_hash::FxHashSet::from_iter(latches.iter().map(|(leaf, _)| leaf.node()));
        let inputs =
            (0..self.nodes.len()).filter(|node| matches!(self.nodes[*node], Node::Leaf(_)) && !stored.contains(node));
        let gates = Vec::from_iter(
            (0..self.nodes.len()).filter(|&node| marks[node] && matches!(self.nodes[node], Node::And(..))),
        );
        for (node, number) in
            inputs.chain(latches.iter().map(|(leaf, _)| leaf.node())).chain(gates.iter().copied()).zip(1..)
        {
            numbers[node] = Bit(2 * number);
        }
        let mut text = format!(
            "aig {} {} {} 1 {}\n",
            self.leaves + gates.len(),
            self.leaves - latches.len(),
            latches.len(),
            gates.len()
        );
        text.extend(
            latches.iter().map(|&(_, next)| next).chain([output]).map(|bit| format!("{}\n", bit.copy(&numbers).0)),
        );
        let mut bytes = text.into_bytes();
        for node in gates {
            let Node::And(a, b) = self.nodes[node] else { continue };
            let [a, b] = [a, b].map(|bit| bit.copy(&numbers).0);
            // Each difference goes seven bits to a byte.
            for mut difference in [numbers[node].0 - a.max(b), a.abs_diff(b)] {
                while difference > 0x7f {
                    bytes.push(difference as u8 | 0x80);
                    difference >>= 7;
                }
                bytes.push(difference as u8);
            }
        }
        bytes
    }
}
