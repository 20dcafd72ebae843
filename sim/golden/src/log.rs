//! The steps that a model has taken, for a checker to compare.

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
}

const KINDS: usize = 19;

impl Event {
    #[inline]
    fn index(self) -> usize {
        match self {
            Self::Retire => 0,
            Self::Code => 1,
            Self::Expand => 2,
            Self::Visit => 3,
            Self::WritePrefix => 4,
            Self::WriteSymbol => 5,
            Self::WriteLeft => 6,
            Self::WriteRight => 7,
            Self::VisitSecond => 8,
            Self::WriteCount(ram) => 9 + usize::from(ram % 2),
            Self::WriteSlot(ram) => 11 + usize::from(ram % 8),
        }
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
    events: [Vec<u64>; KINDS],
}

impl Log {
    #[inline]
    pub(crate) fn note<T: Into<u64>, const FIELDS: usize>(&mut self, event: Event, fields: [T; FIELDS]) {
        self.events[event.index()].extend_from_slice(&fields.map(T::into));
    }

    pub(crate) fn note_code(&mut self, code: u32, width: u32, output_bit: u64) {
        self.note(Event::Code, [code, width]);
        if let Some(places) = &mut self.places {
            places.push(Place { code, width, output_bit });
        }
    }

    pub(crate) fn count_search(&mut self, reads: usize) {
        if self.search_depths.len() <= reads {
            self.search_depths.resize(reads + 1, 0);
        }
        self.search_depths[reads] += 1;
    }

    /// The numbers of all steps of one kind, end to end. A reader may remove what it has used.
    pub fn events(&mut self, event: Event) -> &mut Vec<u64> {
        &mut self.events[event.index()]
    }

    /// Drops the steps and keeps the output.
    pub fn forget_events(&mut self) {
        self.events.iter_mut().for_each(Vec::clear);
    }
}
