//! Turns what went wrong in a session into the report of a mismatch.

use super::Session;
use crate::backend::Stop;
use crate::error::{Error, Mismatch, Result};
use crate::foreign::sink::Violation;
use crate::foreign::{Ending, Objection};
use crate::run::course;

impl Session<'_, '_> {
    /// The most cycles that may pass with no beat on either side.
    fn progress_bound(&self) -> u64 {
        let bound = self.dut.manners.progress_bound.saturating_add(self.options.stalls.longest_run());
        bound.saturating_add(self.dut.manners.end_idle.unwrap_or(0))
    }

    fn has_hung(&self) -> bool {
        let idle = self.tick.saturating_sub(self.accounts.last_move().max(self.reset.end));
        self.has_packets() && idle > self.progress_bound()
    }

    /// No run hangs or writes for ever, and nothing follows the last packet.
    pub(super) fn check_bounds(&self, ending: Option<Ending>) -> std::result::Result<(), Violation> {
        let (written, surplus) = (self.sink.symbols.len(), |why: &str| Err(("m_axis_tvalid", [0, 1], why.to_owned())));
        match self.feeder.open.front() {
            None if ending.is_some() || written > self.judge.opening_symbols() => {
                surplus("a beat follows the end of the last stream")
            }
            Some(exercise) if written >= exercise.too_many => surplus("the core does not stop writing"),
            _ if self.has_hung() => {
                let waits = self.sink.waits_for_valid;
                let (signal, why) = course::hang(self.feeder.source.has_beats() && !waits, self.progress_bound());
                let hint = "; the sink is waiting for tvalid before it raises tready, as AXI4-Stream allows";
                Err((signal, [1, 0], why + if waits { hint } else { "" }))
            }
            _ => Ok(()),
        }
    }

    fn mismatch(&self, tick: u64, stage: &str, signal: &str, [expected, actual]: [u64; 2], why: String) -> Mismatch {
        let packet = self.accounts.closed().min(self.feeder.lens.len() - 1);
        Mismatch {
            cycle: self.accounts.origin.and_then(|origin| tick.checked_sub(origin)),
            tick,
            core: self.dut.direction.core_name(),
            stream: self
                .feeder
                .open
                .front()
                .map_or("the quiet after the last packet".to_owned(), |exercise| exercise.name.clone()),
            input_offset: self.offset_at(tick, packet),
            stage: stage.to_owned(),
            signal: signal.to_owned(),
            expected,
            actual,
            why,
            packet,
            bus: self.options.bus(),
            printed: self.dut.in_users_words(self.simulator.printed()),
            ..Mismatch::default()
        }
    }

    /// The symbols of the packet that had gone in when the beat that was offered at a tick left.
    fn offset_at(&self, tick: u64, packet: usize) -> u64 {
        let known = self.offsets.iter().find(|(at, _)| *at >= tick);
        known.filter(|_| tick < self.tick).map_or(self.feeder.offset(packet), |(_, offset)| *offset)
    }

    pub(super) fn objection(&self, Objection { at, signal, why, expected, actual, code, note }: Objection) -> Error {
        let tick = self.sink.ticks.get(at).copied().unwrap_or(self.tick);
        Error::Mismatch(Box::new(Mismatch {
            code,
            note,
            ..self.mismatch(tick, "output", signal, [expected, actual], why)
        }))
    }

    /// A wrong symbol that came before it is the earlier mismatch.
    pub(super) fn violation(&self, (signal, values, why): Violation) -> Result<Error> {
        if !self.feeder.open.is_empty()
            && let Err(objection) = self.judge.verdict(self.accounts.closed(), &self.sink.symbols, Ending::Open)?
        {
            return Ok(self.objection(objection));
        }
        let stage = if self.has_hung() { "progress" } else { "ports" };
        Ok(Error::Mismatch(Box::new(self.mismatch(self.tick, stage, signal, values, why))))
    }

    /// The core has failed an assertion of its own, or ended the simulation.
    pub(super) fn stopped(&self, stop: &Stop) -> Error {
        let text = self.dut.in_users_words(&stop.text);
        let why = format!(
            "the core stopped the run with a failed assertion or an error, or by ending the simulation\n    {text}"
        );
        Error::Mismatch(Box::new(self.mismatch(
            self.tick,
            "assertion",
            self.dut.name(),
            [0, 0],
            why.trim_end().to_owned(),
        )))
    }
}
