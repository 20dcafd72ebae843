//! All the checks of a run that has a model: of its values, and of its time.

use super::checker::{Checker, Records};
use super::difference::Difference;
use super::oracle::Oracle;
use super::pacer::Pacer;
use super::source::{Inputs, Position};
use super::wiring::Wiring;
use super::work::Work;
use crate::backend::{OUTPUT_TAP, Ran, Stamp};
use crate::circuit::Circuit;
use crate::error::Result;
use crate::probes::Probes;

/// A batch that has run, apart from the rows that its taps recorded.
#[derive(Clone, Copy)]
pub(super) struct Finished {
    pub ran: Ran,
    /// The input as it stood before the batch, and after it.
    pub before: Position,
    pub after: Position,
    pub tracing: bool,
}

/// It knows a core from a reset on, so each reset brings a new one.
pub(super) struct Judge<'a> {
    pub checker: Checker<'a>,
    pacer: Option<Pacer>,
}

impl<'a> Judge<'a> {
    pub fn new(work: &Work<'a>, inputs: Inputs<'a>, circuit: &Circuit, probes: &Probes) -> Self {
        Self {
            checker: Checker::new(Oracle::new(work, inputs), probes.channels.clone(), circuit),
            pacer: probes.timing.clone().map(Pacer::new),
        }
    }

    /// The first difference in a batch, given the rows of each tap. Within one cycle, a wrong value
    /// says more than a late one.
    pub fn check(&mut self, wiring: &Wiring, batch: Finished, taps: &[&[u64]]) -> Result<Option<Difference>> {
        let (output, channels) = (taps[OUTPUT_TAP].as_chunks().0, &taps[wiring.channel_taps.clone()]);
        let wrong = self.checker.check(&Records {
            batch,
            output,
            taps: &wiring.plan.taps[wiring.channel_taps.clone()],
            channels,
        })?;
        let late = self.pacer.as_mut().map(|pacer| pacer.check(&mut self.checker.oracle, taps, wiring, batch.ran));
        Ok(wrong.into_iter().chain(late.transpose()?.flatten()).min_by_key(|difference| difference.stamp.cycle()))
    }

    /// The cycles that the datasheet allows for the packets so far, and the model's searches by their depth.
    pub fn counts(&mut self) -> Result<(Option<u64>, Vec<u64>)> {
        Ok((self.pacer.as_ref().map(|pacer| pacer.allowed_cycles), self.checker.oracle.model.search_depths()))
    }

    /// A step that the model has taken and the core has not, with all input used.
    pub fn missing_step(&mut self) -> Result<Option<Difference>> {
        let why = "the run has ended without a step that the model took";
        let channel = self.checker.lagging_channel()?;
        Ok(channel.map(|channel| Difference::missing(Stamp(0), &channel.name, &channel.when, why.to_owned())))
    }
}
