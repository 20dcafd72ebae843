//! The lanes of a coder that works on slots.

use crate::timing::Trail;
use crate::{Invalid, Log, Model, Settings};

/// All the lanes. Each call but the last is given the log of its own lane.
pub(crate) trait Lanes {
    fn passes(&self) -> usize {
        1
    }

    fn open(&mut self, lane: usize, settings: &Settings, log: &mut Log);
    fn feed(&mut self, lane: usize, bytes: &[u8], log: &mut Log);
    fn finish(&mut self, lane: usize, log: &mut Log) -> Result<(), Invalid>;

    /// After a first pass of two, lane 0's output is then the table.
    fn end_pass(&mut self, _log: &mut Log) {}
}

/// Lanes that have nothing to do with each other.
impl Lanes for Vec<Box<dyn Model>> {
    fn open(&mut self, lane: usize, settings: &Settings, log: &mut Log) {
        self[lane].open(settings, log);
    }

    fn feed(&mut self, lane: usize, bytes: &[u8], log: &mut Log) {
        self[lane].feed(bytes, log);
        while self[lane].resume(log) {}
    }

    fn finish(&mut self, lane: usize, log: &mut Log) -> Result<(), Invalid> {
        self[lane].finish(log)
    }
}

pub(crate) fn independent(
    lanes: usize,
    log: &mut Log,
    model: impl Fn(&mut Log) -> Box<dyn Model>,
) -> Vec<Box<dyn Model>> {
    log.lanes.resize_with(lanes, Log::default);
    log.lanes.iter_mut().for_each(|lane| (lane.clock, lane.trail) = (log.clock, Some(Trail::default())));
    log.clock.output_latency = 0;
    log.lanes.iter_mut().map(model).collect()
}
