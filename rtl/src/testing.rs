//! Drives one block alone, in rust-hdl's own simulator.
//!
//! In each cycle a test sets the inputs, calls [`Bench::settle`], reads the outputs and calls [`Bench::tick`].

use rand::{Rng, SeedableRng};
use rust_hdl::prelude::*;
use std::ops::{Deref, DerefMut};

pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A block with its clock. It dereferences to the block.
pub struct Bench<B> {
    block: B,
    clock: fn(&mut B) -> &mut Signal<In, Clock>,
    cycles: usize,
    cycle_limit: usize,
}

impl<B: Block> Bench<B> {
    /// The test fails if it runs more than `cycle_limit` cycles, so a stuck block cannot hang it.
    pub fn new(block: B, clock: fn(&mut B) -> &mut Signal<In, Clock>, cycle_limit: usize) -> Self {
        Self { block, clock, cycles: 0, cycle_limit }
    }

    /// The clock edges so far.
    pub fn cycles(&self) -> usize {
        self.cycles
    }

    /// Lets the inputs reach the outputs, with no clock edge.
    pub fn settle(&mut self) {
        let has_settled = (0..100).any(|_| {
            self.block.update_all();
            !self.block.has_changed()
        });
        assert!(has_settled, "the logic does not settle in cycle {}", self.cycles);
    }

    /// Ends the cycle with a rising edge. The outputs are then those of the next cycle, for the same inputs.
    pub fn tick(&mut self) {
        assert!(self.cycles < self.cycle_limit, "the block has not finished after {} cycles", self.cycles);
        for level in [false, true] {
            (self.clock)(&mut self.block).next = level.into();
            self.settle();
        }
        self.cycles += 1;
    }

    /// Holds an input, such as the reset, high for one cycle.
    pub fn pulse(&mut self, input: fn(&mut B) -> &mut Signal<In, Bit>) {
        input(&mut self.block).next = true;
        self.tick();
        input(&mut self.block).next = false;
        self.settle();
    }
}

impl<B> Deref for Bench<B> {
    type Target = B;

    fn deref(&self) -> &B {
        &self.block
    }
}

impl<B> DerefMut for Bench<B> {
    fn deref_mut(&mut self) -> &mut B {
        &mut self.block
    }
}

/// When one end of a stream pauses: the sender idles, or the receiver applies back-pressure.
pub struct Pauses {
    random: Random,
    /// The chance in each cycle of changing between running and pausing.
    change: f64,
    is_paused: bool,
}

impl Pauses {
    /// Whether this end pauses in the next cycle.
    pub fn pauses(&mut self) -> bool {
        self.is_paused ^= self.random.random_bool(self.change);
        self.is_paused
    }
}

/// The seeded randomness of one run.
pub struct Traffic {
    /// 0 to 8. Run 0 has no pauses at either end.
    pub run: usize,
    /// For payloads.
    pub random: Random,
    pub sender: Pauses,
    pub receiver: Pauses,
}

/// Nine runs that cross three patterns at each end: no pauses, single cycles at random, and long bursts.
/// Each prints its number, which a failed test shows.
pub fn traffic() -> impl Iterator<Item = Traffic> {
    (0..9).map(|run| {
        println!("run {run}");
        let mut random = Random::seed_from_u64(run as u64);
        let [sender, receiver] = [run / 3, run % 3].map(|pattern| Pauses {
            random: Random::from_rng(&mut random),
            change: [0.0, 0.5, 0.05][pattern],
            is_paused: false,
        });
        Traffic { run, random, sender, receiver }
    })
}
