//! Reads the records of a packet, and decodes their slots. From the first bad one on, nothing is written.

use super::WORD;
use crate::lanes::{Lanes, independent};
use crate::timing::Schedule;
use crate::{Invalid, Log, Model, Settings};
use std::ops::Range;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
enum Field {
    #[default]
    Place,
    Lengths,
    /// A header of these (plain, payload) lengths. Its lane opens when the payload begins.
    Announced(u32, u32),
    /// With the bytes that are left, padding aside.
    Payload(u32),
    /// After a bad header, there is no telling where the next record starts.
    Lost,
}

#[derive(Default)]
struct Packet {
    settings: Option<Settings>,
    field: Field,
    /// Input that is less than a word.
    word: Vec<u8>,
    is_table: bool,
    slot: u64,
    place: u64,
    failure: Option<Invalid>,
    /// Words since the end of the last record.
    loose_words: u64,
}

/// A decoder with lanes.
pub struct Decoder {
    lanes: Vec<Box<dyn Model>>,
    schedule: Schedule,
    packet: Packet,
}

impl Decoder {
    /// Each lane runs a `model`.
    pub fn new(lanes: usize, log: &mut Log, model: impl Fn(&mut Log) -> Box<dyn Model>) -> Self {
        Self {
            lanes: independent(lanes, log, model),
            schedule: Schedule::new(log.frame, log.lanes.len()),
            packet: Packet::default(),
        }
    }

    /// The lanes that get the present record.
    fn takers(&self) -> Range<usize> {
        let lane = (self.packet.slot % self.lanes.len() as u64) as usize;
        if self.packet.is_table { 0..self.lanes.len() } else { lane..lane + 1 }
    }

    fn shares_table(&self) -> bool {
        self.packet.settings.and_then(|settings| settings.slots).is_some_and(|slots| slots.share_table)
    }

    fn fail(&mut self, cause: Invalid) {
        let slot = Some(self.packet.slot).filter(|_| !self.packet.is_table);
        self.packet.failure.get_or_insert(Invalid::InSlot { slot, cause: Box::new(cause) });
    }

    fn open_slot(&mut self, plain: u32, payload: u32, log: &mut Log) {
        let Some(settings) = self.packet.settings else { return };
        let has_no_table = !self.packet.is_table && self.shares_table();
        for lane in self.takers() {
            self.lanes.open(lane, &Settings { has_no_table, ..settings.limited_to(plain) }, &mut log.lanes[lane]);
        }
        self.packet.place += u64::from(plain);
        self.packet.field = Field::Payload(payload);
    }

    /// Gives the lanes their part of a word, which is short only at the end of the input.
    fn feed_payload(&mut self, word: &[u8], log: &mut Log) {
        if let Field::Announced(plain, payload) = self.packet.field {
            self.open_slot(plain, payload, log);
        }
        let Field::Payload(left) = self.packet.field else { return };
        for lane in self.takers() {
            self.lanes.feed(lane, &word[..word.len().min(left as usize)], &mut log.lanes[lane]);
            log.lanes[lane].end_word();
        }
        self.packet.field = Field::Payload(left.saturating_sub(WORD as u32));
    }

    fn finish_slot(&mut self, log: &mut Log) {
        for lane in self.takers() {
            if let Err(cause) = self.lanes.finish(lane, &mut log.lanes[lane]) {
                self.fail(cause);
            }
        }
        let trails: Vec<_> = log.lanes[self.takers()].iter_mut().map(Log::take_trail).collect();
        self.schedule.slot(self.takers(), &trails);
        self.packet.loose_words = 0;
        for lane in self.takers() {
            let bytes = std::mem::take(&mut log.lanes[lane].output);
            log.output.extend(bytes.iter().filter(|_| self.packet.failure.is_none()));
        }
        self.packet.slot += u64::from(!std::mem::take(&mut self.packet.is_table));
        self.packet.field = Field::Place;
    }

    fn refuse_header(&mut self, cause: Invalid) {
        self.fail(cause);
        self.packet.field = Field::Lost;
    }

    fn take_word(&mut self, word: [u8; WORD], log: &mut Log) {
        let (number, packet) = (u64::from_le_bytes(word), &mut self.packet);
        let size = packet.settings.and_then(|settings| settings.slots).map_or(0, |slots| slots.size);
        let (plain, payload, expected) = (number as u32, (number >> 32) as u32, packet.place);
        packet.loose_words += 1;
        match packet.field {
            Field::Place if number != expected => self.refuse_header(Invalid::Misplaced { found: number, expected }),
            Field::Place => packet.field = Field::Lengths,
            Field::Lengths if plain > size || (plain == 0) != packet.is_table || payload > 4 * size + 256 => {
                self.refuse_header(Invalid::ImpossibleSize { plain, payload, slot_size: size });
            }
            Field::Lengths => packet.field = Field::Announced(plain, payload),
            Field::Announced(..) | Field::Payload(_) => self.feed_payload(&word, log),
            Field::Lost => {}
        }
        if let Field::Announced(_, 0) = self.packet.field {
            self.feed_payload(&[], log);
        }
        if self.packet.field == Field::Payload(0) {
            self.finish_slot(log);
        }
    }
}

impl Model for Decoder {
    fn open(&mut self, settings: &Settings, _log: &mut Log) {
        let is_table = settings.slots.is_some_and(|slots| slots.share_table);
        self.packet = Packet { settings: Some(*settings), is_table, ..Packet::default() };
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        let bytes = [&std::mem::take(&mut self.packet.word), bytes].concat();
        let (words, rest) = bytes.as_chunks();
        words.iter().for_each(|&word| self.take_word(word, log));
        self.packet.word = rest.to_vec();
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let rest = std::mem::take(&mut self.packet.word);
        match self.packet.field {
            Field::Lost => {}
            Field::Place if rest.is_empty() => {}
            Field::Place | Field::Lengths => self.fail(Invalid::SlotCutShort),
            Field::Announced(..) | Field::Payload(_) => {
                self.fail(Invalid::SlotCutShort);
                self.feed_payload(&rest, log);
                self.finish_slot(log);
            }
        }
        if self.packet.failure.is_some() {
            // What is no record is thrown away, and it takes a clock to see the end.
            self.schedule.wait_for_room(self.takers(), self.packet.loose_words + u64::from(!rest.is_empty()) + 1);
        } else if self.packet.place == 0 && self.packet.is_table == self.shares_table() {
            self.schedule.skip_empty_beat();
        }
        std::mem::replace(&mut self.schedule, Schedule::new(log.frame, log.lanes.len())).end(&mut log.clock);
        log.end_packet();
        self.packet.failure.take().map_or(Ok(()), Err)
    }
}
