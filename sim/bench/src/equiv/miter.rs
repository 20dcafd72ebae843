//! Joins two circuits into one whose outputs say where they differ: a *miter*.
//!
//! A *merged* pair of registers is one register, with the claim that both sides would give it the same next value.
//! A pair of memories is cut out. Reads at the same address give the same word, which may be any word, with the claim
//! that both sides leave the same word at every address. If no claim ever fails, the ports always agree.

use super::Sides;
use super::pairing::Pairing;
use lzwsim_kernel::gates::{Aig, Bit, Leaf, Memory};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    /// By the port's number, and the others by the pair's.
    Output(usize),
    Register(usize),
    Memory(usize),
}

pub(super) struct Miter {
    pub aig: Aig,
    /// Each is 1 where its claim fails. Those that never can are left out.
    pub claims: Vec<(Claim, Bit)>,
    /// (a leaf, its next value)
    pub latches: Vec<(Bit, Bit)>,
    pub inputs: Vec<Vec<Bit>>,
    /// The value of each register of each side.
    pub states: [Vec<Vec<Bit>>; 2],
}

/// Where the registers start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// Anywhere, for one cycle. This is the step of an induction.
    AnyState,
    /// In the first reset, which has already set the registers that it gives a constant.
    PowerOn,
}

fn leaves(aig: &mut Aig, count: usize) -> Vec<Bit> {
    (0..count).map(|_| aig.leaf()).collect()
}

fn copied(bits: &[Bit], copies: &[Bit]) -> Vec<Bit> {
    bits.iter().map(|bit| bit.copy(copies)).collect()
}

/// The word at `address` after the cycle's writes, given the one before.
fn written(aig: &mut Aig, memory: &Memory, copies: &[Bit], address: &[Bit], before: &[Bit]) -> Vec<Bit> {
    memory.writes.iter().fold(before.to_vec(), |word, write| {
        let is_here = !aig.differ(&copied(&write.address, copies), address);
        let bit = |place: usize| {
            let takes = aig.and(is_here, write.enables[place].copy(copies));
            aig.mux(takes, write.data[place].copy(copies), word[place])
        };
        (0..memory.width).map(bit).collect()
    })
}

impl Miter {
    /// A latch that is to get its next value later, and its leaf.
    fn latch(&mut self) -> (usize, Bit) {
        let leaf = self.aig.leaf();
        self.latches.push((leaf, leaf));
        (self.latches.len() - 1, leaf)
    }

    /// One bit for each of the first cycles, which is set until that cycle is over.
    fn first_cycles(&mut self, count: u64) -> Vec<Bit> {
        let mut earlier = Bit::ONE;
        let delay = |_| {
            let (latch, is_over) = self.latch();
            self.latches[latch].1 = std::mem::replace(&mut earlier, is_over);
            !is_over
        };
        (0..count).map(delay).collect()
    }

    /// Builds one side's logic. `reads` has the address and the word of each read so far, by the first side's memory.
    fn add_side(
        &mut self,
        sides: &Sides,
        side: usize,
        pairing: &Pairing,
        reads: &mut [Vec<[Vec<Bit>; 2]>],
    ) -> Vec<Bit> {
        let (gates, mut word) = (sides.gates[side], vec![]);
        gates.aig.copy_into(&mut self.aig, |aig, leaf, copies| match gates.leaves[leaf] {
            Leaf::Input(port, bit) => self.inputs[port][bit],
            Leaf::State(register, bit) => self.states[side][register][bit],
            Leaf::Read(memory, port, 0) => {
                let address = copied(&gates.memories[memory].reads[port], copies);
                word = leaves(aig, gates.memories[memory].width);
                if let Some(pair) = pairing.memories.iter().find(|pair| pair.of[side] == memory) {
                    for [other, theirs] in reads[pair.of[0]].iter().rev() {
                        let differs = aig.differ(&address, other);
                        word = word.iter().zip(theirs).map(|(&own, &theirs)| aig.mux(differs, own, theirs)).collect();
                    }
                    // Where the second side reads as the first has, that word is known to be the first of its address.
                    word = reads[pair.of[0]]
                        .iter()
                        .find(|[other, _]| *other == address)
                        .map_or(word.clone(), |[_, same]| same.clone());
                    reads[pair.of[0]].push([address, word.clone()]);
                }
                word[0]
            }
            Leaf::Read(_, _, bit) => word[bit],
        })
    }

    /// `merged` says which pairs of registers are.
    pub fn new(sides: &Sides, pairing: &Pairing, merged: &[bool], start: Start) -> Self {
        let mut miter =
            Self { aig: Aig::default(), claims: vec![], latches: vec![], inputs: vec![], states: Default::default() };
        miter.inputs = sides.gates[0].inputs.iter().map(|port| leaves(&mut miter.aig, port.bits.len())).collect();
        let first_cycles = miter.first_cycles(if start == Start::PowerOn { sides.reset_cycles().max(1) } else { 0 });
        let mut is_in_reset = Bit::ZERO;
        if let (Some((port, level)), Some(&is_early)) = (sides.reset, first_cycles.last()) {
            (miter.inputs[port][0], is_in_reset) =
                (miter.aig.mux(is_early, Bit::of(level), miter.inputs[port][0]), is_early);
        }

        // (the latch, the side, the register, the bit)
        let (mut stored, mut first_values) = (vec![], Vec::<Vec<Bit>>::new());
        // A bit is one for both sides only if it starts the same and both read it.
        let is_shared = |[old, new]: [usize; 2], bit: usize| {
            sides.firsts[0][old][bit] == sides.firsts[1][new][bit] && sides.is_live([old, new], bit)
        };
        for (side, (number, _)) in
            (0..2).flat_map(|side| sides.gates[side].registers.iter().enumerate().map(move |it| (side, it)))
        {
            let pair = pairing.registers.iter().position(|pair| side == 1 && pair.of[1] == number);
            let (mut value, mut first) = (vec![], vec![]);
            for (bit, &initial) in sides.firsts[side][number].iter().enumerate() {
                let twin =
                    pair.map(|pair| (pairing.registers[pair].of, merged[pair])).filter(|&(of, _)| is_shared(of, bit));
                first.push(match (twin, initial.filter(|_| start == Start::PowerOn)) {
                    (Some(([old, _], is_merged)), _) if is_merged || start == Start::PowerOn => first_values[old][bit],
                    (_, Some(value)) => Bit::of(value),
                    _ => miter.aig.leaf(),
                });
                value.push(match (twin, first_cycles.first()) {
                    (Some(([old, _], true)), _) => miter.states[0][old][bit],
                    (_, Some(&is_first)) if sides.live[side][0][number][bit] => {
                        let (latch, leaf) = miter.latch();
                        stored.push((latch, side, number, bit));
                        miter.aig.mux(is_first, first[bit], leaf)
                    }
                    _ => first[bit],
                });
            }
            miter.states[side].push(value);
            first_values.push(first);
        }

        let mut reads = vec![vec![]; sides.gates[0].memories.len()];
        let copies = [0, 1].map(|side| miter.add_side(sides, side, pairing, &mut reads));
        for (latch, side, register, bit) in stored {
            miter.latches[latch].1 = sides.gates[side].registers[register].next[bit].copy(&copies[side]);
        }
        let aig = &mut miter.aig;
        for (number, pair) in pairing.registers.iter().enumerate().filter(|&(number, _)| merged[number]) {
            let [old, new] = [0, 1].map(|side| {
                let next = sides.gates[side].registers[pair.of[side]].next.iter().enumerate();
                Vec::from_iter(
                    next.filter(|&(bit, _)| is_shared(pair.of, bit)).map(|(_, next)| next.copy(&copies[side])),
                )
            });
            miter.claims.push((Claim::Register(number), aig.differ(&old, &new)));
        }
        for (number, pair) in pairing.memories.iter().enumerate() {
            let memories = [0, 1].map(|side| &sides.gates[side].memories[pair.of[side]]);
            let bits =
                memories.iter().flat_map(|memory| &memory.writes).map(|write| write.address.len()).max().unwrap_or(0);
            let (address, before) = (leaves(aig, bits), leaves(aig, memories[0].width));
            let is_live = |&(bit, _): &(usize, Bit)| (0..2).all(|side| sides.live[side][1][pair.of[side]][bit]);
            let [old, new] = [0, 1].map(|side| {
                let word = written(aig, memories[side], &copies[side], &address, &before);
                Vec::from_iter(word.into_iter().enumerate().filter(is_live).map(|(_, bit)| bit))
            });
            let differs = aig.differ(&old, &new);
            miter.claims.push((Claim::Memory(number), aig.and(differs, !is_in_reset)));
        }
        for (number, (old, new)) in sides.gates[0].outputs.iter().zip(&sides.gates[1].outputs).enumerate() {
            let differs = aig.differ(&copied(&old.bits, &copies[0]), &copied(&new.bits, &copies[1]));
            miter.claims.push((Claim::Output(number), aig.and(differs, !is_in_reset)));
        }
        miter.claims.retain(|&(_, fails)| fails != Bit::ZERO);
        miter
    }

    /// The value of each node in each cycle of a counterexample, which has the bits of the free leaves, cycle after cycle.
    pub fn replay(&self, bits: &[bool], mut each_cycle: impl FnMut(&[u64])) {
        let leaves = Vec::from_iter(self.latches.iter().flat_map(|&(leaf, _)| self.aig.leaf_number(leaf)));
        let mut state = std::collections::HashMap::<usize, u64>::from_iter(leaves.iter().map(|&leaf| (leaf, 0)));
        let (mut bits, mut nodes) = (bits.iter().peekable(), vec![]);
        while bits.peek().is_some() {
            self.aig.evaluate(&mut nodes, |leaf, _| {
                state.get(&leaf).copied().unwrap_or_else(|| u64::from(bits.next() == Some(&true)).wrapping_neg())
            });
            state.extend(leaves.iter().zip(&self.latches).map(|(&leaf, (_, next))| (leaf, next.value(&nodes))));
            each_cycle(&nodes);
        }
    }

    /// The claims that fail in any of the 64 runs.
    pub fn failing(&self, nodes: &[u64]) -> Vec<(Claim, Bit)> {
        self.claims.iter().copied().filter(|(_, fails)| fails.value(nodes) != 0).collect()
    }
}
