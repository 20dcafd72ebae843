//! The schedule of a packet's slots over lanes. docs/lanes.md says the same in words.
//!
//! Each slot is dealt, coded and collected. What a lane takes for it comes from the lane's own clock;
//! the schedule adds the waits for the dispatcher, for room in a queue, and for the collector.

use super::{Clock, Cost};
use std::collections::VecDeque;
use std::ops::Range;

/// From a word's entering a queue to its being at the head.
const QUEUE_LATENCY: u64 = 2;
/// Slots that may wait for the collector behind the oldest: in all, and finished in one lane.
const ORDERS: usize = 32;
const RECEIPTS: usize = 4;
/// From the collector's seeing the end of a packet to the last beat.
const FLUSH: u64 = 2;
/// A decoder takes a word in at most this many clocks after it has decoded the last but one.
const READ_AHEAD: u64 = 6;

/// What the schedule has to know of how a core with lanes is built.
#[derive(Debug, Clone, Copy, Default)]
pub struct Frame {
    is_encoder: bool,
    /// The words in a lane's two buffers.
    input_words: usize,
    output_words: usize,
    /// The clocks by which a lane's next slot may overlap its last.
    pub(crate) overlap: u64,
    /// An encoder's slots have no headers.
    pub joins_slots: bool,
    /// The clocks that registers add to each buffer.
    registers: u64,
    /// The most bytes that a lane writes in a clock.
    stride: u64,
}

impl Frame {
    /// For slots of up to `slot` bytes, each of which may become `bits_per_byte` bits.
    pub fn of_encoder(slot: usize, bits_per_byte: usize) -> Self {
        Self {
            is_encoder: true,
            stride: 4,
            output_words: words_for(slot * bits_per_byte / 8 + 256),
            ..Self::of_decoder(slot)
        }
    }

    /// For slots of up to `slot` bytes.
    pub fn of_decoder(slot: usize) -> Self {
        Self { input_words: words_for(2 * slot), output_words: words_for(2 * slot), stride: 1, ..Self::default() }
    }

    /// The same with registers around its buffers, for cores of this stride.
    pub fn registered(self, stride: u32) -> Self {
        let (input_words, stride) = (words_for(4 * self.input_words), self.stride.max(stride.into()));
        Self { input_words, stride, registers: 2, ..self }
    }

    /// The clock of the last beat, if each of so many passes of `bytes` is thrown away.
    pub(crate) fn refusal(&self, passes: u64, bytes: u64) -> u64 {
        passes * (bytes.div_ceil(8).max(1) + 1) + u64::from(!self.is_encoder) + QUEUE_LATENCY + FLUSH
    }
}

/// The depth of a buffer for so many bytes.
fn words_for(bytes: usize) -> usize {
    bytes.div_ceil(8).next_power_of_two().max(4)
}

/// How a lane got through its present slot, by its own clock.
#[derive(Debug, Default)]
pub(crate) struct Trail {
    /// When it was done with each word of input.
    pub words: Vec<u64>,
    /// (clock, bytes written by then)
    pub written: Vec<(u64, u64)>,
    /// When its last beat left, and the bytes that it had written in all.
    pub end: u64,
    pub bytes_out: usize,
}

/// When the newest entries of a queue leave it. It holds `depth` of them behind its head.
#[derive(Clone)]
struct Queue {
    depth: usize,
    leaves: VecDeque<u64>,
}

impl Queue {
    fn new(depth: usize) -> Self {
        Self { depth, leaves: VecDeque::new() }
    }

    /// The first clock with room for the next entry, or for the one `ahead` after it.
    fn room(&self, ahead: usize) -> u64 {
        let in_the_way = (self.leaves.len() + ahead).checked_sub(self.depth + 1);
        in_the_way.and_then(|index| self.leaves.get(index)).map_or(0, |left| left + 1)
    }

    fn add(&mut self, leaves: u64) {
        if self.leaves.len() > self.depth {
            self.leaves.pop_front();
        }
        self.leaves.push_back(leaves);
    }
}

#[derive(Clone)]
struct Lane {
    input: Queue,
    output: Queue,
    receipts: Queue,
    /// The first clock at which it can begin a slot.
    free: u64,
}

impl Lane {
    /// Deals a word at `clock` or as soon as there is room, and returns the next clock.
    fn deal(&mut self, clock: u64, leaves: u64) -> u64 {
        let dealt = clock.max(self.input.room(0));
        let is_head = self.input.leaves.back().map_or(0, |left| left + 1).max(dealt + QUEUE_LATENCY);
        self.input.add(leaves.max(is_head));
        dealt + 1
    }

    /// When a slot can begin whose first word is ready to be dealt at `clock`.
    fn start(&self, clock: u64) -> u64 {
        self.free.max(clock.max(self.input.room(0)) + QUEUE_LATENCY)
    }

    /// How far the lane's own clock is behind the packet's, from each of its clocks on. It begins at
    /// `start`, and stands still while there is no room for a word that it may be writing.
    fn delays(&self, start: u64, trail: &Trail, bytes_per_clock: u64) -> Vec<(u64, u64)> {
        let (mut delays, mut delay) = (vec![(0, start)], start);
        for word in 0..words_in(trail.bytes_out) {
            let room = self.output.room(word).max(self.receipts.room(0));
            if room > delay {
                let byte = 8 * word as u64;
                let marks = &trail.written[..trail.written.partition_point(|&(_, written)| written <= byte)];
                let (clock, written) = marks.last().copied().unwrap_or_default();
                let earliest = (clock + (byte - written) / bytes_per_clock).max(delays[delays.len() - 1].0);
                delay = delay.max(room.saturating_sub(earliest));
                delays.push((earliest, delay));
            }
        }
        delays
    }
}

/// One packet's way through the dispatcher, the lanes and the collector.
pub(crate) struct Schedule {
    frame: Frame,
    lanes: Vec<Lane>,
    orders: Queue,
    /// The first clocks at which these two are free.
    dispatcher: u64,
    collector: u64,
}

impl Schedule {
    pub fn new(frame: Frame, lanes: usize) -> Self {
        let [input, output, receipts] = [frame.input_words, frame.output_words, RECEIPTS].map(Queue::new);
        let lanes = vec![Lane { input, output, receipts, free: 0 }; lanes];
        Self { frame, lanes, orders: Queue::new(ORDERS), dispatcher: 1, collector: 0 }
    }

    /// A slot that these lanes have just finished, with the trail of each.
    pub fn slot(&mut self, lanes: Range<usize>, trails: &[Trail]) {
        // An encoder's dispatcher waits for room for the order first, and a decoder's reads the offset.
        let from = if self.frame.is_encoder { self.dispatcher.max(self.orders.room(0)) } else { self.dispatcher + 1 };
        let ends: Vec<u64> = lanes.clone().zip(trails).map(|(lane, trail)| self.code(lane, from, trail)).collect();
        for ((lane, end), trail) in lanes.zip(ends).zip(trails) {
            if !self.frame.is_encoder {
                self.dispatcher = self.dispatcher.max(self.orders.room(0)) + 1;
            }
            self.collect(lane, end, trail.bytes_out);
        }
    }

    /// Deals a slot from the clock `from` on, and returns the clock at which its lane ends it.
    fn code(&mut self, lane: usize, mut from: u64, trail: &Trail) -> u64 {
        let lane = &mut self.lanes[lane];
        let Frame { is_encoder, overlap, registers, stride, .. } = self.frame;
        if !is_encoder {
            // The record's lengths go first.
            from = lane.deal(from, 0);
        }
        let delays = lane.delays(lane.start(from) + registers, trail, stride);
        let delayed = |clock: u64| clock + delays[delays.partition_point(|&(since, _)| since <= clock) - 1].1;
        let mut taken = 0;
        for (word, &done) in trail.words.iter().enumerate() {
            let decoded = word.checked_sub(2).map_or(0, |earlier| trail.words[earlier]);
            taken = if is_encoder { done } else { (decoded + READ_AHEAD).max(taken + 2) };
            from = lane.deal(from, delayed(taken.min(trail.end)));
        }
        let end = trail.end + delays[delays.len() - 1].1;
        (self.dispatcher, lane.free) = (self.dispatcher.max(from), end + 1 - overlap);
        end
    }

    /// Collects a slot that was ordered in the dispatcher's last clock, and that its lane ends at `end`.
    fn collect(&mut self, lane: usize, end: u64, bytes: usize) {
        let (lane, header) =
            (&mut self.lanes[lane], if self.frame.is_encoder && !self.frame.joins_slots { 2 } else { 0 });
        let first_word =
            self.collector.max(end.max(self.dispatcher - 1) + QUEUE_LATENCY) + 1 + header + self.frame.registers;
        self.collector = first_word + words_in(bytes) as u64;
        (first_word..self.collector).for_each(|clock| lane.output.add(clock));
        lane.receipts.add(self.collector - 1);
        self.orders.add(self.collector - 1);
    }

    /// A slot of the first pass with a shared table, of which nothing is collected.
    pub fn count(&mut self, lane: usize, trail: &Trail) {
        let lane = &mut self.lanes[lane];
        let start = lane.start(self.dispatcher);
        self.dispatcher = trail.words.iter().fold(self.dispatcher, |clock, done| lane.deal(clock, start + done - 1));
        lane.free = start + trail.end;
    }

    /// Ends a pass with a shared table, by an empty word to all lanes. Returns when the last has taken it.
    pub fn end_pass(&mut self) -> u64 {
        self.wait_for_room(0..self.lanes.len(), 0);
        let dealt = self.dispatcher;
        self.dispatcher += 1;
        let take = |lane: &mut Lane| {
            let start = lane.start(dealt);
            lane.deal(dealt, start);
            start
        };
        self.lanes.iter_mut().map(take).max().unwrap_or(0)
    }

    /// Ends the first pass. The builder takes `building` clocks, and lane 0 writes a table of `bytes`.
    pub fn share_table(&mut self, building: u64, bytes: usize) {
        let built = self.end_pass() + 2 + building;
        self.lanes.iter_mut().for_each(|lane| lane.free = built);
        self.lanes[0].free += 1;
        self.collect(0, built + self.frame.overlap, bytes);
        // The second pass opens.
        self.dispatcher += 1;
    }

    /// The dispatcher takes the one beat of an empty packet.
    pub fn skip_empty_beat(&mut self) {
        self.dispatcher += 1;
    }

    /// The dispatcher waits for room in these lanes, and then takes `clocks` over words that go to none.
    pub fn wait_for_room(&mut self, lanes: Range<usize>, clocks: u64) {
        self.dispatcher =
            self.lanes[lanes].iter().map(|lane| lane.input.room(0)).fold(self.dispatcher, u64::max) + clocks;
    }

    /// Moves the clock on to the last beat.
    pub fn end(&self, clock: &mut Clock) {
        let ordered = self.dispatcher.max(self.orders.room(0));
        clock.spend(Cost::Bound, self.collector.max(ordered + QUEUE_LATENCY) + FLUSH);
    }
}

/// Even an empty slot has a word.
fn words_in(bytes: usize) -> usize {
    bytes.div_ceil(8).max(1)
}
