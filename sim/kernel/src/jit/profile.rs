//! Which way each condition went, in a sample of cycles.

use crate::graph::{BinaryOp, Graph, Net, Op, fold, mask};
use std::ops::Range;

/// The samples that are taken before the first specialisation.
const FIRST_ROUND: usize = 2048;
/// Those between one and the next. They are only of the cycles that it missed, so fewer serve.
const LATER_ROUND: usize = 512;
/// The samples that are kept. Beyond this, each new one replaces the oldest.
const MOST: usize = 4 * FIRST_ROUND;

/// Samples are interpreted this many at a time, side by side.
const LANES: usize = 64;

/// A set of samples, one bit each.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Samples {
    bits: Vec<u64>,
    count: usize,
}

impl FromIterator<u64> for Samples {
    fn from_iter<T: IntoIterator<Item = u64>>(words: T) -> Self {
        let bits = Vec::from_iter(words);
        Self { count: bits.iter().map(|word| word.count_ones() as usize).sum(), bits }
    }
}

impl Samples {
    pub fn and(&self, other: &Self) -> Self {
        self.bits.iter().zip(&other.bits).map(|(a, b)| a & b).collect()
    }

    pub fn count(&self) -> usize {
        self.count
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Profile {
    /// For each one-bit net that the general code needs, the samples in which it was set.
    bits: Vec<Vec<u64>>,
    /// For each register of 2 to 8 bits, its net, its number, and its value in each sample. Wider ones
    /// tend to be counters, which may stand still for all the samples and then move on.
    narrow: Vec<(Net, usize, Vec<u8>)>,
    taken: usize,
}

impl Profile {
    pub fn has_ended_round(&self) -> bool {
        self.taken >= FIRST_ROUND && self.taken.is_multiple_of(LATER_ROUND)
    }

    pub fn all(&self) -> Samples {
        std::iter::repeat_n(u64::MAX, self.taken.min(MOST) / LANES).collect()
    }

    /// For a narrow register: a guess at its usual value, and those of `among` in which it has that value.
    pub fn usual_value(&self, net: Net, among: &Samples) -> Option<(u64, Samples)> {
        let values = &self.narrow.iter().find(|(known, ..)| *known == net)?.2[..LANES * among.bits.len()];
        // A value that nearly all samples have is nearly sure to be the median of three that lie far apart.
        let mut three = [1, 2, 3].map(|quarters| values[quarters * values.len() / 4]);
        three.sort_unstable();
        let equal = |values: &[u8]| values.iter().rfold(0, |bits, &value| bits << 1 | u64::from(value == three[1]));
        Some((three[1].into(), values.chunks(LANES).map(equal).collect::<Samples>().and(among)))
    }

    /// How many of `among` have a one-bit net set; `None` if the general code has no such net.
    pub fn count(&self, net: Net, among: &Samples) -> Option<usize> {
        let bits = self.bits.get(net.index()).filter(|bits| !bits.is_empty())?;
        Some(among.bits.iter().zip(bits).map(|(among, bits)| (among & bits).count_ones() as usize).sum())
    }

    /// Those of `among` in which such a net has `value`.
    pub fn with(&self, net: Net, value: bool, among: &Samples) -> Option<Samples> {
        let bits = self.bits.get(net.index()).filter(|bits| !bits.is_empty())?;
        Some(among.bits.iter().zip(bits).map(|(among, bits)| among & if value { *bits } else { !bits }).collect())
    }
}

/// Interprets the logic on the state of some cycles, to make a [`Profile`].
#[derive(Debug, Default)]
pub(super) struct Sampler {
    pub profile: Profile,
    /// The nets that need the state, so that they cannot wait, and then the rest. Operands come first.
    urgent: Vec<Net>,
    patient: Vec<Net>,
    /// Where in `values` each of them is.
    places: Vec<usize>,
    values: Vec<[u64; LANES]>,
}

impl Sampler {
    /// For the conditions that `roots` depend on.
    pub fn new(graph: &Graph, roots: impl Iterator<Item = Net>) -> Self {
        let sorted_cone = |roots: Vec<Net>| {
            let mut nets = graph.cone(roots);
            nets.extend(nets.clone().into_iter().flat_map(|net| graph.op(net).operands()));
            nets.sort();
            nets.dedup();
            nets
        };
        let needed = graph.cone(roots);
        let narrow = |&net: &Net| match (graph.op(net), graph.width(net)) {
            (Op::Leaf(register), 2..=8) => Some((net, register, vec![0; MOST])),
            _ => None,
        };
        let narrow = needed.iter().filter_map(narrow).collect();
        let all = sorted_cone(needed.into_iter().filter(|&net| graph.width(net) == 1).collect());
        let urgent = sorted_cone(
            all.iter().copied().filter(|&net| matches!(graph.op(net), Op::Leaf(_) | Op::Read { .. })).collect(),
        );
        let (mut places, mut bits) = (vec![0; graph.len()], vec![vec![]; graph.len()]);
        for (place, &net) in all.iter().enumerate() {
            places[net.index()] = place;
            bits[net.index()].resize(if graph.width(net) == 1 { MOST / LANES } else { 0 }, 0);
        }
        let patient = all.iter().copied().filter(|net| urgent.binary_search(net).is_err()).collect();
        Self {
            profile: Profile { bits, narrow, taken: 0 },
            urgent,
            patient,
            places,
            values: vec![[0; LANES]; all.len()],
        }
    }

    /// Takes a sample of the present state. `word` reads a memory, given its number and an address.
    pub fn sample(&mut self, graph: &Graph, registers: &[u64], word: &dyn Fn(usize, usize) -> u64) {
        let (lane, slot) = (self.profile.taken % LANES, self.profile.taken % MOST / LANES);
        self.profile.taken += 1;
        for (_, register, values) in &mut self.profile.narrow {
            values[slot * LANES + lane] = registers[*register] as u8;
        }
        for index in 0..self.urgent.len() {
            match graph.op(self.urgent[index]) {
                Op::Leaf(register) => self.values[self.places[self.urgent[index].index()]][lane] = registers[register],
                _ => self.interpret(graph, self.urgent[index], lane..lane + 1, word),
            }
        }
        if lane + 1 < LANES {
            return;
        }
        for index in 0..self.patient.len() {
            self.interpret(graph, self.patient[index], 0..LANES, word);
        }
        for net in self.urgent.iter().chain(&self.patient) {
            if let Some(bits) = self.profile.bits[net.index()].get_mut(slot) {
                *bits = self.values[self.places[net.index()]].iter().rfold(0, |bits, bit| bits << 1 | bit);
            }
        }
    }

    fn interpret(&mut self, graph: &Graph, net: Net, lanes: Range<usize>, word: &dyn Fn(usize, usize) -> u64) {
        let (earlier, later) = self.values.split_at_mut(self.places[net.index()]);
        let (of, kept) = (|net: Net| &earlier[self.places[net.index()]], mask(graph.width(net)));
        // Each use is a loop of its own, so that the operator is chosen once for all lanes.
        macro_rules! each {
            ($lane:pat => $value:expr) => {
                lanes.for_each(|lane| {
                    let $lane = lane;
                    later[0][lane] = kept & $value;
                })
            };
        }
        match graph.op(net) {
            Op::Const(value) => each!(_ => value),
            Op::Leaf(_) => {}
            Op::Read { memory, address } => each!(lane => word(memory, of(address)[lane] as usize)),
            Op::Not(a) => each!(lane => !of(a)[lane]),
            Op::Parity(a) => each!(lane => u64::from(of(a)[lane].count_ones())),
            Op::Resize(a) => each!(lane => of(a)[lane]),
            Op::Binary(op, a, b) => match (op, of(a), of(b)) {
                (BinaryOp::And, a, b) => each!(lane => a[lane] & b[lane]),
                (BinaryOp::Or, a, b) => each!(lane => (a[lane] | b[lane])),
                (_, a, b) => each!(lane => fold(op, a[lane], b[lane])),
            },
            Op::Mux(condition, set, clear) => {
                let [condition, set, clear] = [condition, set, clear].map(of);
                each!(lane => std::hint::select_unpredictable(condition[lane] == 1, set[lane], clear[lane]))
            }
        }
    }
}
