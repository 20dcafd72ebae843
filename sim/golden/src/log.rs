//! The steps that a model has taken, for a checker to compare.

use crate::timing::{COST_BITS, Clock, Cost, Frame, Milestone, Trail};

/// A kind of step. Each is noted as the numbers listed here.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// An encoder's look-up ends: prefix, symbol, next free code, code width, whether it hit.
    Retire,
    /// A code is written or read: value, width.
    Code,
    /// A decoder expands a code: the next free code.
    Expand,
    /// A search or an expansion visits a node: its address.
    Visit,
    /// An entry's prefix is written: code, prefix.
    WritePrefix,
    /// An entry's symbol is written: code, symbol.
    WriteSymbol,
    /// A left link is written: entry, link.
    WriteLeft,
    /// A right link is written: entry, link.
    WriteRight,
    /// The hash engine visits a bucket of its second table: its row.
    VisitSecond,
    /// One of two RAMs of counts is written: address, word.
    WriteCount(u8),
    /// One of up to eight RAMs of slots is written: address, word.
    WriteSlot(u8),
    /// Huffman's algorithm merges two nodes: the new node's number, its weight.
    Merge,
    /// A symbol is given its code length: symbol, length.
    WriteLength,
    /// An encoder stores a symbol's code: symbol, the code with its length in the five bits below it.
    WriteCode,
    /// LLRUN lists a set bit, in either pass: its value.
    Value,
    /// LLRUN reads the code of a class: code, length.
    Class,
    /// An encoder tests its ratio: the bits written, the ratio, the ratio to beat, the next checkpoint.
    RatioTest,
    /// A step of an encoder with a stride ends: the anchor, next free code, code width, the next anchor.
    Step,
    /// One of its four tables answers: both rows, the code or 0, and whether each side stores the string.
    Answer(u8),
    /// A decoder with a stride starts on a string: the next free code, the index of its last byte, its first byte.
    Measure,
    /// It reads a piece: the code that ends with it, the index of its last byte.
    Piece,
    /// A milestone: the clock by which it is due, with the costs before it in the bits below.
    Due(Milestone),
}

const KINDS: usize = 29;

impl Event {
    /// Kinds that no one model notes together may share a list.
    #[inline]
    fn index(self) -> usize {
        match self {
            Self::Retire | Self::Step => 0,
            Self::Code => 1,
            Self::Expand | Self::Measure => 2,
            Self::Visit | Self::Piece => 3,
            Self::WritePrefix => 4,
            Self::WriteSymbol => 5,
            Self::WriteLeft => 6,
            Self::WriteRight => 7,
            Self::VisitSecond => 8,
            Self::WriteCount(ram) => 9 + usize::from(ram % 2),
            Self::WriteSlot(ram) | Self::Answer(ram) => 11 + usize::from(ram % 8),
            Self::Merge => 19,
            Self::WriteLength => 20,
            Self::WriteCode => 21,
            Self::Value => 22,
            Self::Class => 23,
            Self::RatioTest => 24,
            Self::Due(milestone) => 25 + milestone as usize,
        }
    }
}

/// The number by which a reader asks for the steps of this kind.
impl From<Event> for usize {
    fn from(event: Event) -> Self {
        event.index()
    }
}

/// A code, and the first bit of the packet's output that comes of it.
#[derive(Debug, Clone, Copy)]
#[allow(missing_docs, reason = "said above")]
pub struct Place {
    pub code: u32,
    pub width: u32,
    pub output_bit: u64,
}

/// A model's output, and its steps in order within each kind.
#[derive(Debug, Default)]
pub struct Log {
    /// The bytes written so far.
    pub output: Vec<u8>,
    /// How many searches took each number of table reads.
    pub search_depths: Vec<u64>,
    /// Each code's place, if this is set.
    pub places: Option<Vec<Place>>,
    /// The bins that a link's frames have reached, if this is set.
    pub bins: Option<std::collections::BTreeSet<String>>,
    /// The log of each lane, if the model has lanes.
    pub lanes: Vec<Log>,
    /// The time within the present packet.
    pub clock: Clock,
    /// The buffers around the lanes, if the model has lanes.
    pub frame: Frame,
    /// Only a lane's log has one.
    pub(crate) trail: Option<Trail>,
    events: [Vec<u64>; KINDS],
    /// How many numbers of each kind a reader has used.
    used: [usize; KINDS],
}

impl Log {
    #[inline(always)]
    pub(crate) fn note<T: Into<u64>, const FIELDS: usize>(&mut self, event: Event, fields: [T; FIELDS]) {
        self.events[event.index()].extend_from_slice(&fields.map(T::into));
    }

    #[inline]
    pub(crate) fn note_code(&mut self, code: u32, width: u32, output_bit: u64) {
        self.note(Event::Code, [code, width]);
        if let Some(places) = &mut self.places {
            places.push(Place { code, width, output_bit });
        }
    }

    /// Notes that a milestone is due now.
    #[inline]
    pub(crate) fn due(&mut self, milestone: Milestone) {
        let mark = self.clock.mark();
        self.note(Event::Due(milestone), [mark]);
    }

    /// Notes that the packet's last beat is due now, and starts the clock for the next.
    pub(crate) fn end_packet(&mut self) {
        self.clock.spend(Cost::End, self.clock.output_latency);
        self.due(Milestone::End);
        self.clock.restart();
    }

    /// Notes, in a lane, that it is done with a word of its input.
    pub(crate) fn end_word(&mut self) {
        self.trail.iter_mut().for_each(|trail| trail.words.push(self.clock.now()));
        self.note_written();
    }

    /// Notes, in a lane, that it has written no more than this by now.
    pub(crate) fn note_written(&mut self) {
        self.trail.iter_mut().for_each(|trail| trail.written.push((self.clock.now(), self.output.len() as u64)));
    }

    /// Drops the milestones within a packet, for a core that is held only to each packet's end.
    pub(crate) fn forget_paces(&mut self) {
        for milestone in [Milestone::LookUp, Milestone::Expansion, Milestone::Delivery] {
            self.events[Event::Due(milestone).index()].clear();
        }
    }

    /// A lane's trail through the slot that it has ended. Its milestones are dropped.
    pub(crate) fn take_trail(&mut self) -> Trail {
        // A slot that is only counted ends no packet.
        let now = self.clock.restart();
        let end = self.events(Event::Due(Milestone::End)).last().map_or(now, |due| due >> COST_BITS);
        self.forget_paces();
        self.events[Event::Due(Milestone::End).index()].clear();
        Trail { end, bytes_out: self.output.len(), ..self.trail.replace(Trail::default()).unwrap_or_default() }
    }

    #[inline]
    pub(crate) fn count_search(&mut self, reads: usize) {
        if self.search_depths.len() <= reads {
            self.search_depths.resize(reads + 1, 0);
        }
        self.search_depths[reads] += 1;
    }

    /// The numbers of the steps of one kind that have not been used, end to end.
    pub fn events(&self, kind: impl Into<usize>) -> &[u64] {
        let kind = kind.into();
        &self.events[kind][self.used[kind]..]
    }

    /// Marks the first `count` of those numbers as used.
    pub fn use_up(&mut self, kind: usize, count: usize) {
        let (numbers, used) = (&mut self.events[kind], &mut self.used[kind]);
        *used += count;
        if 2 * *used >= numbers.len() {
            numbers.drain(..std::mem::take(used));
        }
    }

    /// Drops the steps and keeps the output.
    pub fn forget_events(&mut self) {
        self.events.iter_mut().for_each(Vec::clear);
        self.used = [0; KINDS];
        self.lanes.iter_mut().for_each(Self::forget_events);
    }
}
