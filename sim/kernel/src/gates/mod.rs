//! A circuit bit by bit, which is how a prover takes it. Its registers and memories keep their words and their names.

mod aig;
mod blast;

pub use aig::{Aig, Bit};

/// What a free bit of the logic is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Leaf {
    /// (the input port, the bit)
    Input(usize, usize),
    /// (the register, the bit)
    State(usize, usize),
    /// (the memory, its read port, the bit). The bits of a port come together, and after the nodes of its address.
    Read(usize, usize, usize),
}

/// A port. Here and below, the lowest bit comes first.
#[derive(Debug, Clone)]
#[allow(missing_docs, reason = "said above")]
pub struct Word {
    pub name: String,
    pub bits: Vec<Bit>,
}

/// It takes `next` at each clock edge.
#[derive(Debug, Clone)]
#[allow(missing_docs, reason = "said above")]
pub struct Register {
    pub name: String,
    /// The file and the line that declare it.
    pub place: Option<(String, usize)>,
    pub value: Vec<Bit>,
    pub next: Vec<Bit>,
    /// `None` for a bit that may start at either value.
    pub initial: Vec<Option<bool>>,
}

/// A write port, with an enable for each bit.
#[derive(Debug, Clone)]
#[allow(missing_docs, reason = "said above")]
pub struct Write {
    pub address: Vec<Bit>,
    pub data: Vec<Bit>,
    pub enables: Vec<Bit>,
}

/// A read gives the word as it is before the cycle's writes. Of two writes to one bit, the later port's counts.
#[derive(Debug, Clone)]
#[allow(missing_docs, reason = "said above")]
pub struct Memory {
    pub name: String,
    pub place: Option<(String, usize)>,
    pub width: usize,
    pub addresses: std::ops::Range<u64>,
    /// Word after word; empty if no bit has a first value.
    pub initial: Vec<Option<bool>>,
    /// The address of each read port.
    pub reads: Vec<Vec<Bit>>,
    pub writes: Vec<Write>,
}

/// A circuit with one clock.
#[derive(Debug, Clone, Default)]
#[allow(missing_docs, reason = "the names say it")]
pub struct Gates {
    pub aig: Aig,
    /// By their numbers in the graph.
    pub leaves: Vec<Leaf>,
    pub inputs: Vec<Word>,
    pub outputs: Vec<Word>,
    pub registers: Vec<Register>,
    pub memories: Vec<Memory>,
}

impl Gates {
    /// So many new leaves.
    pub fn leaves(&mut self, count: usize, leaf: impl Fn(usize) -> Leaf) -> Vec<Bit> {
        self.leaves.extend((0..count).map(leaf));
        (0..count).map(|_| self.aig.leaf()).collect()
    }

    /// For each bit of each register, and of each memory's word, whether it can ever reach an output.
    pub fn live_bits(&self) -> [Vec<Vec<bool>>; 2] {
        let mut registers = Vec::from_iter(self.registers.iter().map(|register| vec![false; register.value.len()]));
        let mut memories = Vec::from_iter(self.memories.iter().map(|memory| vec![false; memory.width]));
        let (mut marks, mut roots) = (vec![], Vec::from_iter(self.outputs.iter().flat_map(|port| port.bits.clone())));
        while !roots.is_empty() {
            for leaf in self.aig.mark(std::mem::take(&mut roots), &mut marks) {
                match self.leaves[leaf] {
                    Leaf::Input(..) => {}
                    Leaf::State(register, bit) => {
                        registers[register][bit] = true;
                        roots.push(self.registers[register].next[bit]);
                    }
                    Leaf::Read(memory, port, bit) => {
                        memories[memory][bit] = true;
                        let Memory { reads, writes, .. } = &self.memories[memory];
                        roots.extend(
                            writes.iter().flat_map(|write| {
                                [&write.address[..], &[write.data[bit], write.enables[bit]]].concat()
                            }),
                        );
                        roots.extend(&reads[port]);
                    }
                }
            }
        }
        [registers, memories]
    }
}
