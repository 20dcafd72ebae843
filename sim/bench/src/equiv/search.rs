//! Looks for a run from power-on in which the two sides differ at their ports.

use super::Sides;
use super::drivers::{Driver, Hints, Stream};
use super::pairing::{Pair, Pairing};
use super::runs::Runs;
use crate::error::Result;
use lzwsim_kernel::gates::Bit;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use std::time::Instant;

/// The cycles of each round of 64 runs, by turns.
const LENGTHS: [usize; 6] = [64, 512, 2048, 8192, 2048, 32_768];
/// The runs in which what has no first value starts as ones and not zeros, and those in which the sure pairs start at random.
const ONES: u64 = 0xaaaa_aaaa_aaaa_aaaa;
const SCRAMBLED: u64 = 0xf0f0_f0f0_f0f0_f0f0;
/// A solver's run is followed by so many of them.
const RUNS_OF_A_SCRIPT: usize = 8;

/// A run that shows a difference in its last cycle.
pub struct Witness {
    /// For each cycle from power-on, the value of each input. One of more than 64 bits repeats it.
    pub(super) inputs: Vec<Vec<u64>>,
    /// Each side's registers at power-on, and what its memories are filled with.
    pub(super) starts: [Vec<Vec<bool>>; 2],
    pub(super) fill: bool,
    /// The output that differs.
    pub port: String,
    pub parting: Option<Parting>,
}

/// The first pair of registers to hold different values, or of memories to be written differently.
#[derive(Clone, Copy)]
pub struct Parting {
    /// Their numbers on each side.
    pub pair: [usize; 2],
    pub is_memory: bool,
    pub cycle: usize,
}

impl Witness {
    pub fn cycle(&self) -> usize {
        self.inputs.len() - 1
    }
}

/// For each pair: whether it is of memories, and the runs in which it differs in this cycle.
fn partings(sides: &Sides, pairing: &Pairing, both: &[Runs; 2]) -> impl Iterator<Item = ([usize; 2], bool, u64)> {
    let registers = pairing.registers.iter().map(move |&Pair { of, .. }| {
        let bits = both[0].registers[of[0]].iter().zip(&both[1].registers[of[1]]).enumerate();
        (
            of,
            false,
            bits.filter(|&(bit, (old, new))| old != new && sides.is_live(of, bit))
                .fold(0, |runs, (_, (old, new))| runs | old ^ new),
        )
    });
    let memories = pairing.memories.iter().map(move |&Pair { of, .. }| {
        let [old, new] = [0, 1].map(|side| {
            let (nodes, writes) = (&both[side].nodes, &sides.gates[side].memories[of[side]].writes);
            writes.iter().flat_map(move |write| {
                let is_enabled = write.enables.iter().fold(0, |any, enable| any | enable.value(nodes));
                write
                    .enables
                    .iter()
                    .chain(&write.address)
                    .chain(&write.data)
                    .map(move |bit| bit.value(nodes) & is_enabled)
            })
        });
        (of, true, old.zip(new).fold(0, |runs, (old, new)| runs | old ^ new))
    });
    registers.chain(memories)
}

pub(super) struct Search<'a> {
    sides: &'a Sides<'a>,
    pairing: &'a Pairing,
    random: Random,
    rounds: usize,
    /// Over all runs.
    pub cycles: u64,
}

impl<'a> Search<'a> {
    pub fn new(sides: &'a Sides, pairing: &'a Pairing, seed: u64) -> Self {
        Self { sides, pairing, random: Random::seed_from_u64(seed), rounds: 0, cycles: 0 }
    }

    /// A wrong guess at a pair must not make two sides differ, so only sure pairs start at anything but the fill.
    fn starts(&mut self) -> [Vec<Vec<u64>>; 2] {
        let mut starts =
            self.sides.gates.map(|gates| Vec::from_iter(gates.registers.iter().map(|it| vec![ONES; it.value.len()])));
        for pair in self.pairing.registers.iter().filter(|pair| pair.is_sure) {
            starts[0][pair.of[0]].iter_mut().for_each(|bit| *bit ^= self.random.random::<u64>() & SCRAMBLED);
            starts[1][pair.of[1]] = starts[0][pair.of[0]].clone();
        }
        for (values, gates) in starts.iter_mut().zip(self.sides.gates) {
            let bits = values.iter_mut().flatten().zip(gates.registers.iter().flat_map(|register| &register.initial));
            bits.for_each(|(bit, initial)| *bit = initial.map_or(*bit, |value| u64::from(value).wrapping_neg()));
        }
        starts
    }

    /// One round. It stops early at the deadline, unless there is none.
    fn round(&mut self, hints: &Hints, cycles: usize, deadline: Option<Instant>) -> Result<Option<Witness>> {
        let (sides, starts) = (self.sides, self.starts());
        let (stream, random) = (Stream::of(sides).filter(|_| !sides.traffic.is_empty()), &mut self.random);
        let scripts = Vec::from_iter(hints.scripts.iter().rev().filter(|_| !sides.keeps_protocol).take(4));
        let driver = |run: usize| {
            let script = scripts.get(run / RUNS_OF_A_SCRIPT).map_or(&[][..], |script| script);
            Driver::new(
                sides,
                hints,
                stream.filter(|_| sides.keeps_protocol || random.random_ratio(2, 3)),
                script,
                random,
            )
        };
        let mut drivers = Vec::from_iter((0..64).map(driver));
        let mut both = [0, 1].map(|side| Runs::new(sides.gates[side], starts[side].clone(), ONES));
        let (mut history, mut ready, mut parted) = (vec![], 0_u64, [None; 64]);
        for cycle in 0..cycles {
            crate::interrupt::check()?;
            if deadline.is_some_and(|deadline| Instant::now() > deadline) {
                break;
            }
            let mut inputs = Vec::from_iter(sides.gates[0].inputs.iter().map(|port| vec![0; port.bits.len()]));
            for (run, driver) in drivers.iter_mut().enumerate() {
                driver.step(cycle, ready >> run & 1 == 1, random);
                for (bits, value) in inputs.iter_mut().zip(&driver.values) {
                    bits.iter_mut().enumerate().for_each(|(place, bit)| *bit |= (value >> (place % 64) & 1) << run);
                }
            }
            both.iter_mut().for_each(|runs| runs.settle(&inputs));
            history.push(inputs);
            self.cycles += 64;

            for (pair, is_memory, runs) in partings(sides, self.pairing, &both).filter(|&(.., runs)| runs != 0) {
                for run in (0..64).filter(|run| runs >> run & 1 == 1) {
                    parted[run].get_or_insert(Parting { pair, is_memory, cycle });
                }
            }
            let differ = |old: &[Bit], new: &[Bit]| {
                old.iter()
                    .zip(new)
                    .fold(0, |runs, (old, new)| runs | old.value(&both[0].nodes) ^ new.value(&both[1].nodes))
            };
            let mut outputs = sides.gates[0]
                .outputs
                .iter()
                .zip(&sides.gates[1].outputs)
                .map(|(old, new)| (&old.name, differ(&old.bits, &new.bits)));
            if let Some((port, runs)) = outputs.find(|&(_, runs)| runs != 0 && cycle as u64 >= sides.reset_cycles()) {
                let run = runs.trailing_zeros();
                let word = |bits: &Vec<u64>| bits.iter().take(64).rfold(0, |word, bit| word << 1 | bit >> run & 1);
                return Ok(Some(Witness {
                    inputs: history.iter().map(|inputs| inputs.iter().map(word).collect()).collect(),
                    starts: starts.map(|side| {
                        side.iter().map(|bits| bits.iter().map(|bit| bit >> run & 1 == 1).collect()).collect()
                    }),
                    fill: ONES >> run & 1 == 1,
                    port: port.clone(),
                    parting: parted[run as usize],
                }));
            }
            ready = stream.map_or(0, |stream| sides.gates[0].outputs[stream.ready].bits[0].value(&both[0].nodes));
            both.iter_mut().for_each(Runs::clock);
        }
        Ok(None)
    }

    /// Follows the solver's latest runs, and a little further.
    pub fn follow(&mut self, hints: &Hints) -> Result<Option<Witness>> {
        self.round(hints, hints.scripts.last().map_or(0, |script| script.len() + 32), None)
    }

    pub fn until(&mut self, hints: &Hints, deadline: Instant) -> Result<Option<Witness>> {
        while Instant::now() < deadline {
            self.rounds += 1;
            if let Some(witness) = self.round(hints, LENGTHS[(self.rounds - 1) % LENGTHS.len()], Some(deadline))? {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }
}
