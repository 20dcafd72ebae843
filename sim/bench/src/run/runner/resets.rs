//! The part of a run that leads up to a reset, and the reset itself.

use super::Runner;
use crate::backend::{Counters, MAX_BATCH, OUTPUT_TAP, Stamp};
use crate::error::Result;
use crate::run::difference::Difference;
use crate::run::reset::Reset;
use crate::run::source::Position;

impl Runner<'_, '_> {
    /// Runs from packet `first` to the moment of a reset. Returns whether that is in mid-packet.
    pub(super) fn run_into(&mut self, first: usize, reset: Reset) -> Result<bool> {
        (self.accounts.doomed, self.accounts.has_doomed_left) = (Some(reset.packet), false);
        self.begin(first..reset.packet + 1)?;
        self.run_up_to(reset.packet)?;
        let end = self.driver.tick + reset.delay;
        while self.driver.tick < end && !self.accounts.has_doomed_left && !self.accounts.is_cut_short() {
            self.batch(MAX_BATCH.min(end - self.driver.tick))?;
        }
        let has_begun = self.driver.source.position.packets_begun() > (reset.packet - first) * self.work.passes;
        Ok(has_begun && !self.accounts.has_doomed_left)
    }

    /// The source is reset too, so it offers nothing. From the first clock edge on, neither may the core.
    pub(super) fn hold_reset(&mut self, cycles: u64, uncounted: &mut Counters) -> Result<()> {
        let before = self.driver.backend.counters();
        self.begin(self.work.packets.len()..self.work.packets.len())?;
        self.coverer.iter_mut().for_each(|coverer| coverer.waits.interrupt());
        for cycle in 0..cycles {
            let (span, tracing, _) = self.span();
            self.driver.clock(1, tracing, true)?;
            let difference = (cycle > 0 && self.options.check && !self.driver.backend.rows(OUTPUT_TAP).is_empty())
                .then(|| {
                    Difference::of(Stamp(0), "output", "m_axis_tvalid", [0, 1], "the output is not quiet in reset")
                });
            self.trace(&span, tracing, 1, difference.as_ref())?;
            if let Some(difference) = difference {
                return Err(self.mismatch(difference, Position::default()));
            }
            self.driver.last_accept = self.driver.tick;
            self.driver.tick += 1;
        }
        uncounted.add(&before, &self.driver.backend.counters());
        Ok(())
    }
}
