//! The inputs of one run of a search: packets on an AXI4-Stream input, or random values, with the solver's among them.

use super::Sides;
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// A packet that a core with our port names is likely to take: the values of its settings, and its bytes.
pub type Traffic = (Vec<(&'static str, u64)>, Vec<u8>);

/// What the solver's counterexamples have shown.
#[derive(Default)]
pub(super) struct Hints {
    /// For each failed claim, the inputs that it reads, with their values.
    pub inputs: Vec<Vec<(usize, u64)>>,
    /// (value, bits) of the inputs and registers that those read.
    pub values: Vec<(u64, usize)>,
    /// Whole runs from power-on: for each cycle, the value of each input.
    pub scripts: Vec<Vec<Vec<u64>>>,
}

/// How an input is driven when nothing else decides it.
#[derive(Clone, Copy)]
struct Habit {
    /// The chance that a single bit is set, or that a wider value changes in a cycle.
    chance: f64,
    /// A value is `base` and so many random bits.
    base: u64,
    bits: u32,
}

/// The numbers of a stream's inputs.
#[derive(Clone, Copy)]
pub(super) struct Stream {
    data: usize,
    valid: usize,
    keep: Option<usize>,
    last: Option<usize>,
    /// Among the outputs.
    pub ready: usize,
    bytes: usize,
}

impl Stream {
    pub fn of(sides: &Sides) -> Option<Self> {
        let (data, ready) = (
            sides.input("s_axis_tdata")?,
            sides.gates[0].outputs.iter().position(|port| port.name == "s_axis_tready")?,
        );
        let bytes = Some(sides.gates[0].inputs[data].bits.len() / 8).filter(|bytes| (1..=8).contains(bytes))?;
        Some(Self {
            data,
            valid: sides.input("s_axis_tvalid")?,
            keep: sides.input("s_axis_tkeep"),
            last: sides.input("s_axis_tlast"),
            ready,
            bytes,
        })
    }
}

/// A packet on its way in. Each goes twice, as an encoder with two passes needs.
#[derive(Default)]
struct Feed {
    settings: Vec<(usize, u64)>,
    bytes: Vec<u8>,
    offset: usize,
    turns_left: u32,
    is_offering: bool,
}

pub(super) struct Driver<'a> {
    sides: &'a Sides<'a>,
    hints: &'a Hints,
    habits: Vec<Habit>,
    /// The value of each input; one of more than 64 bits repeats it.
    pub values: Vec<u64>,
    feed: Option<(Stream, Feed)>,
    script: &'a [Vec<u64>],
    /// The chances of a reset, and of a hint, in a cycle.
    resets: f64,
    hinting: f64,
}

impl<'a> Driver<'a> {
    pub fn new(
        sides: &'a Sides,
        hints: &'a Hints,
        stream: Option<Stream>,
        script: &'a [Vec<u64>],
        random: &mut Random,
    ) -> Self {
        let habit = |port: &lzwsim_kernel::gates::Word| {
            let width = port.bits.len().min(64) as u32;
            let is_handshake = port.name.contains("valid") || port.name.contains("ready");
            let chances: &[f64] =
                if is_handshake { &[0.05, 0.5, 0.8, 1.0, 1.0] } else { &[0.0, 0.002, 0.02, 0.5, 1.0] };
            let base = if random.random() { 0 } else { 1 << random.random_range(0..width) };
            Habit {
                chance: chances[random.random_range(0..5)],
                base,
                bits: random.random_range(1..=2 * width).min(width),
            }
        };
        let habits = Vec::from_iter(sides.gates[0].inputs.iter().map(habit));
        let values =
            habits.iter().map(|habit| habit.base + (random.random::<u64>() >> (64 - habit.bits)) / 2).collect();
        let [resets, hinting] =
            [[0.0, 0.0, 0.0003, 0.01], [0.0, 0.0, 0.01, 0.3]].map(|chances| chances[random.random_range(0..4)]);
        Self {
            sides,
            hints,
            habits,
            values,
            feed: stream.map(|stream| (stream, Feed::default())),
            script,
            resets,
            hinting,
        }
    }

    fn load(&self, random: &mut Random) -> Feed {
        let Some((settings, bytes)) = self.sides.traffic.choose(random) else {
            return Feed { turns_left: 1, ..Feed::default() };
        };
        let mut settings =
            Vec::from_iter(settings.iter().filter_map(|&(name, value)| Some((self.sides.input(name)?, value))));
        let mut bytes = bytes.clone();
        if self.hinting > 0.0 {
            let hinted = self.hints.inputs.choose(random).into_iter().flatten();
            let chance = random.random();
            for &(port, value) in hinted.filter(|_| random.random_bool(chance)) {
                settings.iter_mut().filter(|(other, _)| *other == port).for_each(|setting| setting.1 = value);
            }
            for _ in 0..random.random_range(0..8) {
                let Some(&(value, bits)) = self.hints.values.choose(random) else { break };
                let at = random.random_range(0..=bytes.len().min(64));
                bytes.splice(at..at, value.to_le_bytes().into_iter().take(bits.div_ceil(8)));
            }
        }
        Feed { settings, bytes, offset: 0, turns_left: 2, is_offering: false }
    }

    /// Sets the values for a cycle. `was_ready` is the core's `tready` in the one before.
    pub fn step(&mut self, cycle: usize, was_ready: bool, random: &mut Random) {
        if let Some(values) = self.script.get(cycle) {
            return self.values.clone_from(values);
        }
        for ((value, habit), port) in self.values.iter_mut().zip(&self.habits).zip(&self.sides.gates[0].inputs) {
            let is_due = random.random_bool(habit.chance);
            if port.bits.len() == 1 {
                *value = is_due.into();
            } else if let Some(&(hint, _)) =
                self.hints.values.choose(random).filter(|_| random.random_bool(self.hinting))
            {
                *value = hint;
            } else if is_due {
                *value = (habit.base * u64::from(random.random::<bool>()))
                    .wrapping_add(random.random::<u64>() >> (64 - habit.bits));
            }
        }
        for &(port, value) in
            self.hints.inputs.choose(random).filter(|_| random.random_bool(self.hinting)).into_iter().flatten()
        {
            self.values[port] = value;
        }
        let is_in_reset = (cycle as u64) < self.sides.reset_cycles() || random.random_bool(self.resets);
        self.sides.reset.inspect(|&(port, level)| self.values[port] = (is_in_reset == level).into());

        let Some((stream, mut feed)) = self.feed.take() else { return };
        if feed.is_offering && was_ready {
            (feed.offset, feed.is_offering) = (feed.offset + stream.bytes, false);
            if feed.offset >= feed.bytes.len() {
                (feed.offset, feed.turns_left) = (0, feed.turns_left - 1);
            }
        }
        if feed.turns_left == 0 || is_in_reset {
            feed = self.load(random);
        }
        feed.is_offering |= self.values[stream.valid] == 1 && !is_in_reset;
        self.values[stream.valid] = feed.is_offering.into();
        feed.settings.iter().for_each(|&(port, value)| self.values[port] = value);
        if feed.is_offering {
            let beat = feed.bytes[feed.offset..].chunks(stream.bytes).next().unwrap_or_default();
            self.values[stream.data] = beat.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
            stream.keep.inspect(|&port| self.values[port] = (1 << beat.len()) - 1);
            stream.last.inspect(|&port| self.values[port] = (feed.offset + stream.bytes >= feed.bytes.len()).into());
        }
        self.feed = Some((stream, feed));
    }
}
