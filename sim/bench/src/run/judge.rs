//! All the checks of a run that has a model: of its values, and of its time.

use super::checker::{Checker, Records};
use super::difference::Difference;
use super::driver::Driver;
use super::oracle::Oracle;
use super::pacer::Pacer;
use super::source::{Inputs, Position};
use super::wiring::Wiring;
use super::work::Work;
use crate::backend::{OUTPUT_TAP, Ran};
use crate::circuit::Circuit;
use crate::error::Result;
use crate::probes::Probes;

/// It knows a core from a reset on, so each reset brings a new one.
pub(super) struct Judge<'a> {
    pub checker: Checker<'a>,
    pub pacer: Option<Pacer>,
}

impl<'a> Judge<'a> {
    pub fn new(work: &Work<'a>, inputs: Inputs<'a>, circuit: &Circuit, probes: &Probes) -> Self {
        Self {
            checker: Checker::new(Oracle::new(work, inputs), probes.channels.clone(), circuit),
            pacer: probes.timing.clone().map(Pacer::new),
        }
    }

    /// The first difference in the batch that has just run, whose input began at `before`. Within one
    /// cycle, a wrong value says more than a late one.
    pub fn check(
        &mut self,
        Driver { backend, source, .. }: &Driver,
        wiring: &Wiring,
        before: Position,
        ran: Ran,
        tracing: bool,
    ) -> Result<Option<Difference>> {
        let output = backend.rows(OUTPUT_TAP).as_chunks().0;
        let channels = wiring.channel_taps.clone().map(|tap| backend.rows(tap)).collect();
        let records = Records { cycles: ran.cycles, before, after: source.position, output, channels, tracing };
        let wrong = self.checker.check(&records)?;
        let late = self.pacer.as_mut().map(|pacer| pacer.check(&mut self.checker.oracle, &**backend, wiring, ran));
        Ok(wrong.into_iter().chain(late.transpose()?.flatten()).min_by_key(|difference| difference.stamp.cycle()))
    }
}
