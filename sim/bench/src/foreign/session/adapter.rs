//! What each part of a run's course means for someone else's core.

use super::Session;
use crate::backend::MAX_BATCH;
use crate::error::{Error, Result};
use crate::foreign::QUIET_CYCLES;
use crate::run::course::Adapter;

impl Adapter for Session<'_, '_> {
    fn packets(&self) -> usize {
        self.feeder.lens.len()
    }

    fn input_len(&self, packet: usize) -> Result<u64> {
        Ok(self.feeder.lens[packet])
    }

    fn tick(&self) -> u64 {
        self.tick
    }

    fn left(&self) -> usize {
        self.accounts.closed()
    }

    fn is_cut_short(&self) -> bool {
        self.aftermath.as_ref().is_some_and(|ticks| self.tick >= ticks.end)
    }

    fn power_on(&mut self) -> Result<()> {
        self.run_to(self.reset.end)
    }

    /// The feeder goes on by itself from the first packet that has not left.
    fn begin(&mut self, doomed: Option<usize>) -> Result<()> {
        self.doomed = doomed;
        Ok(())
    }

    fn advance(&mut self, most: u64) -> Result<()> {
        self.run_batch(most)?;
        while self.simulator.has_cycles() && !self.is_cut_short() {
            match (self.cycle(), &mut self.aftermath) {
                (Err(Error::Mismatch(_)), Some(ticks)) if self.simulator.stops().any(|stop| stop.is_final) => {
                    ticks.end = self.tick
                }
                (Err(Error::Mismatch(_)), Some(_)) => {}
                (result, _) => result?,
            }
            self.tick += 1;
        }
        Ok(())
    }

    /// A packet that has left has been judged, so a reset that comes too late for it is left out.
    fn hold_reset(&mut self, cycles: u64) -> Result<()> {
        if self.doomed != Some(self.left()) {
            return Ok(());
        }
        self.begin_reset(self.tick, cycles);
        self.run_to(self.reset.end)
    }

    fn close(&mut self) -> Result<()> {
        self.run_to(self.turn_began + QUIET_CYCLES)?;
        self.run_to(self.aftermath.as_ref().map_or(0, |ticks| ticks.end))
    }
}

impl Session<'_, '_> {
    fn run_to(&mut self, tick: u64) -> Result<()> {
        while self.tick < tick && !self.is_cut_short() {
            crate::interrupt::check()?;
            self.advance(MAX_BATCH.min(tick - self.tick))?;
        }
        Ok(())
    }
}
