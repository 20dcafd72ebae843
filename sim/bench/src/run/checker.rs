//! All the checks of a run that has a model: of its values, and of its time.

use super::difference::Difference;
use super::model_feed::ModelFeed;
use super::pieces::Inputs;
use super::times::TimeChecker;
use super::values::{Finished, Records, ValueChecker};
use super::wiring::Wiring;
use super::work::Work;
use crate::backend::{OUTPUT_TAP, Stamp};
use crate::circuit::Circuit;
use crate::error::Result;
use crate::probes::Probes;

/// It knows a core from a reset on, so each reset brings a new one.
pub(super) struct Checker<'a> {
    pub values: ValueChecker<'a>,
    times: Option<TimeChecker>,
}

impl<'a> Checker<'a> {
    pub fn new(work: &Work<'a>, inputs: Inputs<'a>, circuit: &Circuit, probes: &Probes) -> Self {
        Self {
            values: ValueChecker::new(ModelFeed::new(work, inputs), probes.channels.clone(), circuit),
            times: probes.timing.clone().map(TimeChecker::new),
        }
    }

    /// The first difference in a batch, given the rows of each tap. Within one cycle, a wrong value
    /// says more than a late one.
    pub fn check(&mut self, wiring: &Wiring, batch: Finished, taps: &[&[u64]]) -> Result<Option<Difference>> {
        let (output, channels) = (taps[OUTPUT_TAP].as_chunks().0, &taps[wiring.channel_taps.clone()]);
        let wrong = self.values.check(&Records {
            batch,
            output,
            taps: &wiring.plan.taps[wiring.channel_taps.clone()],
            channels,
        })?;
        let late = self.times.as_mut().map(|times| times.check(&mut self.values.feed, taps, wiring, batch.ran));
        Ok(wrong.into_iter().chain(late.transpose()?.flatten()).min_by_key(|difference| difference.stamp.cycle()))
    }

    /// The cycles that the datasheet allows for the packets so far, and the model's searches by their depth.
    pub fn counts(&mut self) -> Result<(Option<u64>, Vec<u64>)> {
        Ok((self.times.as_ref().map(|times| times.allowed_cycles), self.values.feed.model.search_depths()))
    }

    /// A step that the model has taken and the core has not, with all input used.
    pub fn missing_step(&mut self) -> Result<Option<Difference>> {
        let why = "the run has ended without a step that the model took";
        let channel = self.values.lagging_channel()?;
        Ok(channel.map(|channel| Difference::missing(Stamp(0), &channel.name, &channel.when, why.to_owned())))
    }
}
