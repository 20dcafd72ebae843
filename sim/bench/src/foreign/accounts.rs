//! Counts the cycles and the symbols of a run of someone else's core.

use crate::error::Result;
use crate::run::{Outcome, PacketOutcome, Progress};

/// What a cycle is spent on.
#[derive(Clone, Copy)]
pub(super) enum Activity {
    Working,
    WaitingForInput,
    WaitingForOutput,
}

const ACTIVITIES: [&str; 3] = ["working", "waiting_for_input", "waiting_for_output"];

#[derive(Default)]
pub(super) struct Accounts {
    /// The tick of cycle 0, in which the first beat was accepted.
    pub origin: Option<u64>,
    /// The last ticks in which the input and the output moved.
    last_in: u64,
    last_out: Option<u64>,
    pub symbols_in: u64,
    spent: [u64; 3],
    /// The same at the last move, and the cycles that went on making sure that an output had ended.
    spent_until_move: [u64; 3],
    uncounted: u64,
    pub outcome: Outcome,
}

impl Accounts {
    /// The number of packets that have left.
    pub fn closed(&self) -> usize {
        self.outcome.packets.len()
    }

    pub fn last_move(&self) -> u64 {
        self.last_in.max(self.last_out.unwrap_or(0))
    }

    pub fn accept(&mut self, tick: u64, symbols: u64) {
        (self.symbols_in, self.last_in) = (self.symbols_in + symbols, tick);
        self.origin.get_or_insert(tick);
    }

    pub fn deliver(&mut self, tick: u64) {
        if self.last_out.replace(tick).is_none() {
            self.outcome.first_latency = tick - self.origin.unwrap_or(tick);
        }
    }

    /// Counts a cycle. `written` are the symbols so far of the packet that is leaving.
    pub fn spend(&mut self, tick: u64, activity: Activity, written: usize, passes: usize) {
        let Some(origin) = self.origin else { return };
        self.spent[activity as usize] += 1;
        if tick == self.last_move() {
            self.spent_until_move = self.spent;
        }
        if self.outcome.timeline.is_due(tick - origin) {
            self.note_progress(written, passes);
        }
    }

    fn note_progress(&mut self, written: usize, passes: usize) {
        let closed = self.outcome.packets.bytes_out;
        let (cycles, bytes_in) = (self.spent.iter().sum(), self.symbols_in / passes as u64);
        self.outcome.timeline.push(Progress { cycles, bytes_in, bytes_out: closed + written as u64, table_resets: 0 });
    }

    /// The cycles since the last move, up to this tick, were the bench's and not the core's.
    pub fn forget_idle(&mut self, tick: u64) {
        (self.uncounted, self.spent) = (self.uncounted + tick - self.last_move(), self.spent_until_move);
    }

    /// A packet has left in this tick.
    pub fn close(&mut self, tick: u64, bytes_in: u64, bytes_out: u64) -> Result<()> {
        let cycles = (tick + 1).saturating_sub(self.origin.unwrap_or(tick) + self.uncounted + self.outcome.cycles);
        self.outcome.cycles += cycles;
        self.outcome.packets.push(PacketOutcome { bytes_in, bytes_out, cycles, latency: cycles, error: 0 })
    }

    /// The first reset took `reset_cycles`.
    pub fn finish(mut self, reset_cycles: u64, passes: usize) -> Outcome {
        self.note_progress(0, passes);
        Outcome {
            power_on_cycles: self.origin.unwrap_or(0).saturating_sub(reset_cycles),
            last_latency: self.last_out.unwrap_or(0).saturating_sub(self.last_in),
            breakdown: ACTIVITIES.into_iter().map(str::to_owned).zip(self.spent).collect(),
            ..self.outcome
        }
    }
}
