//! Guesses which register of one side is which of the other, and the same for memories. The proof does not trust the guess.
//!
//! Those with the same name are paired first. The rest start in one class for each shape. All of a class are given the
//! same random value, and a class is split by what its members take next, until no more splits come.

use lzwsim_kernel::gates::{Bit, Gates, Leaf};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

/// Rounds of 64 random states without a split, after which the classes are taken to be final: at first, and after each guess.
const PATIENCE: [usize; 2] = [400, 25];

/// A register, or with a number past the registers a memory.
type Element = usize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    /// The number on each side.
    pub of: [usize; 2],
    /// It is no choice among equals.
    pub is_sure: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Pairing {
    pub registers: Vec<Pair>,
    pub memories: Vec<Pair>,
}

/// The members on each side.
#[derive(Clone, Default)]
struct Class([Vec<Element>; 2]);

impl Class {
    fn is_open(&self) -> bool {
        self.0.iter().all(|side| !side.is_empty()) && self.0.iter().any(|side| side.len() > 1)
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The name and the shape of each element.
fn elements(gates: &Gates) -> Vec<(&str, [u64; 4])> {
    let registers = gates.registers.iter().map(|it| (it.name.as_str(), [it.value.len() as u64, 0, 0, 0]));
    let memories = gates
        .memories
        .iter()
        .map(|it| (it.name.as_str(), [it.width as u64, it.addresses.start, it.addresses.end, hash(&it.initial)]));
    registers.chain(memories).collect()
}

/// The bits that decide what an element holds next. A disabled write port's address and data come with its enable.
fn inputs_of(gates: &Gates, element: Element) -> Vec<(Bit, Bit)> {
    let Some(memory) = element.checked_sub(gates.registers.len()).map(|memory| &gates.memories[memory]) else {
        return gates.registers[element].next.iter().map(|&bit| (bit, Bit::ONE)).collect();
    };
    let bits = memory.writes.iter().flat_map(|write| {
        write.address.iter().chain(&write.data).chain(&[Bit::ONE]).map(|&bit| (bit, write.enables[0]))
    });
    bits.collect()
}

/// Words that are often 0, all ones, small or equal to others, since logic tests for those.
fn any_word(width: usize, common: &[u64], random: &mut Random) -> Vec<u64> {
    let mut sometimes = || (0..random.random_range(1..4)).fold(u64::MAX, |runs, _| runs & random.random::<u64>());
    let [zero, ones, small, shared] = [sometimes(), sometimes() & sometimes(), sometimes(), sometimes()];
    let bit = |place: usize| {
        let value = (random.random::<u64>() & !shared) | (common[place % common.len()] & shared);
        (value & !zero & if place > 1 { !small } else { u64::MAX }) | ones
    };
    (0..width).map(bit).collect()
}

struct Refiner<'a> {
    sides: [&'a Gates; 2],
    inputs: [Vec<Vec<(Bit, Bit)>>; 2],
    classes: Vec<Class>,
    random: Random,
    nodes: Vec<u64>,
}

impl Refiner<'_> {
    fn class_of(&self, side: usize) -> Vec<usize> {
        let mut classes = vec![0; self.inputs[side].len()];
        (0..)
            .zip(&self.classes)
            .for_each(|(number, class)| class.0[side].iter().for_each(|&element| classes[element] = number));
        classes
    }

    /// Takes out of each class the parts that have as many members on one side as on the other. The rest stay together,
    /// so that one register whose logic was changed does not part all that read it.
    fn split(&mut self, signature: impl Fn(usize, Element) -> u64) -> bool {
        let before = self.classes.len();
        for class in std::mem::take(&mut self.classes) {
            let (mut parts, mut rest) = (BTreeMap::<u64, Class>::new(), Class::default());
            for (side, &element) in (0..2).flat_map(|side| class.0[side].iter().map(move |element| (side, element))) {
                parts.entry(if class.is_open() { signature(side, element) } else { 0 }).or_default().0[side]
                    .push(element);
            }
            for part in parts.into_values() {
                match part.0[0].len() == part.0[1].len() {
                    true => self.classes.push(part),
                    false => rest.0.iter_mut().zip(part.0).for_each(|(rest, part)| rest.extend(part)),
                }
            }
            rest.0.iter_mut().for_each(|side| side.sort_unstable());
            self.classes.extend(rest.0.iter().any(|side| !side.is_empty()).then_some(rest));
        }
        self.classes.len() > before
    }

    fn by_simulation(&mut self) -> bool {
        let (random, common) = (&mut self.random, &mut [0; 64]);
        random.fill(common);
        let ports = Vec::from_iter(self.sides[0].inputs.iter().map(|port| any_word(port.bits.len(), common, random)));
        let widths =
            self.sides.map(|gates| Vec::from_iter(elements(gates).into_iter().map(|(_, shape)| shape[0] as usize)));
        let width = |class: &Class| (0..2).find_map(|side| Some(widths[side][*class.0[side].first()?])).unwrap_or(0);
        let words = Vec::from_iter(self.classes.iter().map(|class| any_word(width(class), common, random)));
        let signatures = [0, 1].map(|side| {
            let (gates, class_of) = (self.sides[side], self.class_of(side));
            gates.aig.evaluate(&mut self.nodes, |leaf, _| match gates.leaves[leaf] {
                Leaf::Input(port, bit) => ports[port][bit],
                Leaf::State(register, bit) => words[class_of[register]][bit],
                Leaf::Read(memory, _, bit) => words[class_of[gates.registers.len() + memory]][bit],
            });
            let values = |bits: &Vec<(Bit, Bit)>| {
                hash(Vec::from_iter(
                    bits.iter().map(|(bit, enable)| bit.value(&self.nodes) & enable.value(&self.nodes)),
                ))
            };
            Vec::from_iter(self.inputs[side].iter().map(values))
        });
        self.split(|side, element| signatures[side][element])
    }

    /// Two registers with the same logic can differ only in who reads them. `readers` has those of each element, and past the elements the outputs.
    fn by_readers(&mut self, readers: &[Vec<Vec<usize>>; 2]) -> bool {
        let class_of = [0, 1].map(|side| self.class_of(side));
        self.split(|side, element| {
            let name =
                |&reader: &usize| class_of[side].get(reader).ok_or(reader.wrapping_sub(class_of[side].len())).copied();
            readers[side][element].iter().map(name).map(hash).fold(0, u64::wrapping_add)
        })
    }

    fn readers(&self, side: usize) -> Vec<Vec<usize>> {
        let (gates, mut readers) = (self.sides[side], vec![vec![]; self.inputs[side].len()]);
        let stored = self.inputs[side].iter().enumerate().map(|(element, bits)| {
            let addresses =
                element.checked_sub(gates.registers.len()).map(|memory| gates.memories[memory].reads.concat());
            Vec::from_iter(bits.iter().flat_map(|&(bit, enable)| [bit, enable]).chain(addresses.unwrap_or_default()))
        });
        for (reader, bits) in stored.chain(gates.outputs.iter().map(|port| port.bits.clone())).enumerate() {
            for leaf in gates.aig.mark(bits, &mut vec![]) {
                let list = match gates.leaves[leaf] {
                    Leaf::Input(..) => continue,
                    Leaf::State(register, _) => &mut readers[register],
                    Leaf::Read(memory, ..) => &mut readers[gates.registers.len() + memory],
                };
                list.extend((list.last() != Some(&reader)).then_some(reader));
            }
        }
        readers
    }

    fn refine(&mut self, readers: &[Vec<Vec<usize>>; 2], patience: usize) {
        let mut calm = 0;
        while self.classes.iter().any(Class::is_open) && (calm < patience || self.by_readers(readers)) {
            calm = if self.by_simulation() { 0 } else { calm + 1 };
        }
    }
}

/// Both sides have their ports in the same order. With `by_name` unset, names count for nothing.
pub(super) fn pair(sides: [&Gates; 2], by_name: bool) -> Pairing {
    let all = sides.map(elements);
    let mut classes = BTreeMap::<_, Class>::new();
    for (side, (element, &(name, shape))) in
        (0..2).flat_map(|side| all[side].iter().enumerate().map(move |it| (side, it)))
    {
        let is_on_both = by_name && all[1 - side].contains(&(name, shape));
        classes.entry((shape, is_on_both.then_some(name))).or_default().0[side].push(element);
    }
    let inputs = [0, 1].map(|side| Vec::from_iter((0..all[side].len()).map(|element| inputs_of(sides[side], element))));
    let mut refiner = Refiner {
        sides,
        inputs,
        classes: classes.into_values().collect(),
        random: Random::seed_from_u64(1),
        nodes: vec![],
    };
    let readers =
        [0, 1].map(|side| if refiner.classes.iter().any(Class::is_open) { refiner.readers(side) } else { vec![] });
    refiner.refine(&readers, PATIENCE[0]);
    let sure = Vec::from_iter(
        refiner.classes.iter().filter(|class| !class.is_open()).flat_map(|class| class.0[0].first().copied()),
    );
    // Among equals, the first goes with the first. That may tell the others apart.
    while let Some(class) =
        refiner.classes.iter_mut().find(|class| class.is_open() && class.0[0].len() == class.0[1].len())
    {
        let first = Class(class.0.each_mut().map(|side| vec![side.remove(0)]));
        refiner.classes.push(first);
        refiner.refine(&readers, PATIENCE[1]);
    }

    let mut pairing = Pairing::default();
    for Class([old, new]) in refiner.classes {
        let (&[old], &[new]) = (&old[..], &new[..]) else { continue };
        let is_sure = sure.contains(&old);
        match old.checked_sub(sides[0].registers.len()) {
            None => pairing.registers.push(Pair { of: [old, new], is_sure }),
            Some(old) => pairing.memories.push(Pair { of: [old, new - sides[1].registers.len()], is_sure }),
        }
    }
    pairing.registers.sort();
    pairing.memories.sort();
    pairing
}
