//! Cuts a packet into slots, and writes a record for each or joins them.

use super::WORD;
use crate::lanes::{Lanes, independent};
use crate::models::{SharingLanes, SingleTake};
use crate::timing::Schedule;
use crate::{Invalid, Log, Model, Settings};

/// An encoder with lanes.
pub struct Encoder {
    lanes: Box<dyn Lanes>,
    schedule: Schedule,
    settings: Option<Settings>,
    is_counting: bool,
    lane: usize,
    /// Where the present slot starts in the packet, and its bytes so far.
    place: u64,
    filled: u32,
}

impl Encoder {
    fn of(lanes: impl Lanes + 'static, log: &Log) -> Self {
        Self {
            lanes: Box::new(lanes),
            schedule: Schedule::new(log.frame, log.lanes.len()),
            settings: None,
            is_counting: false,
            lane: 0,
            place: 0,
            filled: 0,
        }
    }

    /// Each lane runs a `model` of one pass.
    pub fn new(lanes: usize, log: &mut Log, model: impl Fn(&mut Log) -> Box<dyn Model>) -> Self {
        Self::of(independent(lanes, log, model), log)
    }

    /// Huffman, with one table for all slots or with one for each.
    pub fn huffman(lanes: usize, shares_table: bool, log: &mut Log) -> Self {
        // A lane takes its next byte in the clock after it has packed its last code.
        log.frame.overlap = 2 + log.clock.output_latency;
        let alone = Self::new(lanes, log, |_| Box::new(SingleTake::default()));
        if shares_table { Self::of(SharingLanes::new(lanes), log) } else { alone }
    }

    fn write_record(&mut self, log: &mut Log) {
        let mut payload = std::mem::take(&mut log.lanes[self.lane].output);
        if log.frame.joins_slots {
            return log.output.extend(payload);
        }
        log.output.extend(self.place.to_le_bytes());
        log.output.extend([self.filled, payload.len() as u32].map(u32::to_le_bytes).as_flattened());
        payload.resize(payload.len().next_multiple_of(WORD), 0);
        log.output.extend(payload);
    }

    fn finish_slot(&mut self, log: &mut Log) {
        log.lanes[self.lane].end_word();
        // Only a decoder's lane can fail.
        let _ = self.lanes.finish(self.lane, &mut log.lanes[self.lane]);
        let trail = log.lanes[self.lane].take_trail();
        if self.is_counting {
            self.schedule.count(self.lane, &trail);
        } else {
            self.schedule.slot(self.lane..self.lane + 1, &[trail]);
            self.write_record(log);
        }
        self.place += u64::from(std::mem::take(&mut self.filled));
        self.lane = (self.lane + 1) % log.lanes.len();
    }
}

impl Model for Encoder {
    fn passes(&self) -> usize {
        self.lanes.passes()
    }

    fn open(&mut self, settings: &Settings, _log: &mut Log) {
        self.settings = Some(*settings);
        self.is_counting = self.passes() == 2 && !self.is_counting;
    }

    fn feed(&mut self, mut bytes: &[u8], log: &mut Log) {
        let Some(settings @ Settings { slots: Some(slots), .. }) = self.settings else { return };
        while !bytes.is_empty() {
            let in_word = ((self.place + u64::from(self.filled)) % WORD as u64) as usize;
            if self.filled == 0 {
                self.lanes.open(self.lane, &settings, &mut log.lanes[self.lane]);
            } else if in_word == 0 {
                log.lanes[self.lane].end_word();
            }
            let most = (WORD - in_word).min((slots.size - self.filled) as usize);
            let piece;
            (piece, bytes) = bytes.split_at(bytes.len().min(most));
            self.lanes.feed(self.lane, piece, &mut log.lanes[self.lane]);
            self.filled += piece.len() as u32;
            if self.filled == slots.size {
                self.finish_slot(log);
            }
        }
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        if self.filled > 0 {
            self.finish_slot(log);
        }
        if self.place == 0 {
            self.schedule.skip_empty_beat();
        }
        (self.lane, self.place) = (0, 0);
        self.lanes.end_pass(log);
        if self.is_counting {
            self.schedule.share_table(log.clock.restart(), log.lanes[0].output.len());
            self.write_record(log);
            return Ok(());
        }
        if self.passes() == 2 {
            self.schedule.end_pass();
        }
        std::mem::replace(&mut self.schedule, Schedule::new(log.frame, log.lanes.len())).end(&mut log.clock);
        log.end_packet();
        Ok(())
    }
}
