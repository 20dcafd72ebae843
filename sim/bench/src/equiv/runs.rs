//! Simulates a circuit's gates, 64 runs at once: bit n of each word belongs to run n.

use lzwsim_kernel::gates::{Bit, Gates, Leaf, Memory};
use rustc_hash::FxHashMap;

/// The words of a memory that have been used.
struct Contents {
    places: FxHashMap<u64, usize>,
    bits: Vec<u64>,
}

pub(super) struct Runs<'a> {
    gates: &'a Gates,
    pub registers: Vec<Vec<u64>>,
    memories: Vec<Contents>,
    /// What a memory's bit starts at, unless the source says.
    fill: u64,
    pub nodes: Vec<u64>,
}

/// Calls `visit` with each address that some of the `runs` have, and with those runs.
fn each_address(bits: &[Bit], nodes: &[u64], mut runs: u64, mut visit: impl FnMut(u64, u64)) {
    while runs != 0 {
        let (first, mut same, mut address) = (runs.trailing_zeros(), runs, 0_u64);
        for (place, bit) in (0..).zip(bits) {
            let (all, own) = (bit.value(nodes), bit.value(nodes) >> first & 1);
            (same, address) = (same & !(all ^ own.wrapping_neg()), address | own << u32::min(place, 63));
        }
        visit(address, same);
        runs &= !same;
    }
}

impl Contents {
    /// It is empty if the memory has no such address.
    fn word(&mut self, memory: &Memory, address: u64, fill: u64) -> &mut [u64] {
        if !memory.addresses.contains(&address) {
            return &mut [];
        }
        let place = *self.places.entry(address).or_insert_with(|| {
            let first = (address - memory.addresses.start) as usize * memory.width;
            let initial = |bit| {
                memory.initial.get(first + bit).copied().flatten().map_or(fill, |value| u64::from(value).wrapping_neg())
            };
            self.bits.extend((0..memory.width).map(initial));
            self.bits.len() - memory.width
        });
        &mut self.bits[place..place + memory.width]
    }
}

impl<'a> Runs<'a> {
    pub fn new(gates: &'a Gates, registers: Vec<Vec<u64>>, fill: u64) -> Self {
        let memories = gates.memories.iter().map(|_| Contents { places: FxHashMap::default(), bits: vec![] }).collect();
        Self { gates, registers, memories, fill, nodes: vec![] }
    }

    /// Works out the cycle that has these inputs.
    pub fn settle(&mut self, inputs: &[Vec<u64>]) {
        let (gates, mut word) = (self.gates, vec![]);
        gates.aig.evaluate(&mut self.nodes, |leaf, nodes| match gates.leaves[leaf] {
            Leaf::Input(port, bit) => inputs[port][bit],
            Leaf::State(register, bit) => self.registers[register][bit],
            Leaf::Read(number, port, 0) => {
                let memory = &gates.memories[number];
                word.clear();
                word.resize(memory.width, 0);
                each_address(&memory.reads[port], nodes, u64::MAX, |address, runs| {
                    word.iter_mut()
                        .zip(self.memories[number].word(memory, address, self.fill))
                        .for_each(|(bit, stored)| *bit |= *stored & runs);
                });
                word[0]
            }
            Leaf::Read(_, _, bit) => word[bit],
        });
    }

    /// Ends that cycle.
    pub fn clock(&mut self) {
        let nodes = &self.nodes;
        for (value, register) in self.registers.iter_mut().zip(&self.gates.registers) {
            value.iter_mut().zip(&register.next).for_each(|(bit, next)| *bit = next.value(nodes));
        }
        for (contents, memory) in self.memories.iter_mut().zip(&self.gates.memories) {
            for write in &memory.writes {
                let writing = write.enables.iter().fold(0, |any, enable| any | enable.value(nodes));
                each_address(&write.address, nodes, writing, |address, runs| {
                    for ((stored, data), enable) in
                        contents.word(memory, address, self.fill).iter_mut().zip(&write.data).zip(&write.enables)
                    {
                        *stored ^= (*stored ^ data.value(nodes)) & enable.value(nodes) & runs;
                    }
                });
            }
        }
    }
}
