//! Lanes that take whole packets in turn. The bytes are those of one core.

use crate::lanes::independent;
use crate::timing::{Cost, THROUGH_LANES};
use crate::{Invalid, Log, Model, Settings};

/// Gives packet i to lane i mod N.
pub struct Packets {
    lanes: Vec<Box<dyn Model>>,
    lane: usize,
}

impl Packets {
    /// Each lane runs a `model` of one pass.
    pub fn new(lanes: usize, log: &mut Log, model: impl Fn(&mut Log) -> Box<dyn Model>) -> Self {
        let lanes = independent(lanes, log, model);
        log.lanes.iter_mut().for_each(|lane| lane.trail = None);
        Self { lanes, lane: 0 }
    }

    /// Lets the lane work, and passes its output on.
    fn work<T>(&mut self, log: &mut Log, work: impl FnOnce(&mut dyn Model, &mut Log) -> T) -> T {
        let own = &mut log.lanes[self.lane];
        std::mem::swap(&mut own.output, &mut log.output);
        let result = work(&mut *self.lanes[self.lane], own);
        std::mem::swap(&mut own.output, &mut log.output);
        own.forget_paces();
        result
    }
}

impl Model for Packets {
    fn open(&mut self, settings: &Settings, log: &mut Log) {
        self.work(log, |model, log| model.open(settings, log));
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.work(log, |model, log| model.feed(bytes, log));
    }

    fn resume(&mut self, log: &mut Log) -> bool {
        self.work(log, |model, log| model.resume(log))
    }

    /// Once the packet before has left, nothing is in this one's way.
    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let result = self.work(log, |model, log| model.finish(log));
        let own = &mut log.lanes[self.lane];
        log.clock.spend(Cost::Bound, own.take_trail().end + THROUGH_LANES);
        own.trail = None;
        log.end_packet();
        self.lane = (self.lane + 1) % self.lanes.len();
        result
    }
}
