//! A coder on several lanes. Slot i goes to lane i mod N, whose steps are noted in a log of its own.
//! docs/lanes.md has the layout of a slot's record.

mod decoder;
mod encoder;

pub use decoder::Decoder;
pub use encoder::Encoder;

use crate::{Invalid, Log, Model, Settings};

/// Headers and payloads are made of words of this many bytes.
const WORD: usize = 8;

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

fn independent(lanes: usize, log: &mut Log, model: impl Fn(&mut Log) -> Box<dyn Model>) -> Vec<Box<dyn Model>> {
    log.lanes.resize_with(lanes, Log::default);
    log.lanes.iter_mut().map(model).collect()
}
