//! The clocks that a core may take: the datasheet's table of costs. docs/datasheet.md has the same table.
//!
//! A model adds up the costs of what it does, and notes by which clock each *milestone* is due. Clocks
//! count from a packet's first beat, as if no port ever stalled.

mod lanes;
mod pieces;
pub(crate) mod prefix_code;
mod reversal;
mod supply;

pub use lanes::Frame;
pub(crate) use lanes::{Schedule, Trail};
pub(crate) use pieces::Pieces;
pub(crate) use reversal::Reversal;
pub use reversal::STRINGS;
pub(crate) use supply::Supply;

/// Something that a core must have done by a certain clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Milestone {
    /// An encoder's look-up ends.
    LookUp,
    /// A decoder has expanded a code.
    Expansion,
    /// A decoder begins to send a string.
    Delivery,
    /// The packet's last beat leaves.
    End,
}

/// A step that takes time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the table below says it")]
pub enum Cost {
    Open,
    Read,
    Insert,
    Conflict,
    Pause,
    Resume,
    WidthStep,
    ExtraCode,
    TableReset,
    Sweep,
    RatioTest,
    Byte,
    Wait,
    End,
    Bound,
    Piece,
    Frame,
}

/// In the order of [`Cost`]: its clocks, and its name in a message.
const COSTS: [(u64, &str); 17] = [
    (1, "the packet's start"),
    (1, "a clock for each table read"),
    (1, "an insert that waits for its entry to be blanked"),
    (1, "a look-up that starts where the last insert went"),
    (1, "a pause after a code"),
    (1, "starting the look-ups again"),
    (1, "a width step"),
    (1, "a clock for each CLEAR or padding code"),
    (1, "a table reset"),
    (1, "blanking rows of the hash table"),
    (42, "a ratio test"),
    (1, "a clock for each byte"),
    (1, "a wait for the unpacker or the reversal buffer"),
    (1, "the packet's end"),
    (1, "the coder's bound for a packet"),
    (1, "a clock for each piece of a string"),
    (1, "the frame"),
];

impl Cost {
    /// Its clocks.
    pub const fn clocks(self) -> u64 {
        COSTS[self as usize].0
    }
}

/// The clocks of an LZW encoder up to its first look-up, that start aside; and those that a stride may add.
pub const LZW_OPEN: u64 = 2;
#[allow(missing_docs, reason = "said above")]
pub const STRIDE_OPEN: u64 = 1;
/// The clocks in which an LZW encoder ends a packet that has no code left to write.
pub const LZW_CLOSE: u64 = 3;
/// From its last look-up to its last beat.
pub const LZW_END: u64 = 4 + LZW_CLOSE;
/// The same for LZ78.
pub const LZ78_END: u64 = 5;
/// The clock in which a decoder can fetch its first code.
pub const FIRST_FETCH: u64 = 2;
/// What a link adds to an encoder's packet, besides a clock for each word of the frame; and what a guard adds to that.
pub const LINK_ENCODER: [u64; 2] = [5, 1];
/// The same for a decoder, besides a clock for each beat of padding.
pub const LINK_DECODER: [u64; 2] = [3, 3];
/// What lanes of whole packets add to the clocks of one core.
pub const THROUGH_LANES: u64 = 16;
/// The clocks that an output FIFO adds to the end of a packet.
pub const FIFO_LATENCY: u64 = 2;

/// A milestone is noted as one number: its clock, above this many bits that say which costs led up to it.
pub const COST_BITS: u32 = 24;
const _: () = assert!(COSTS.len() <= COST_BITS as usize, "each cost needs a bit");

/// Those costs, in words.
pub fn explain(costs: u64) -> String {
    let names = (0..).zip(COSTS).filter(|(bit, _)| costs >> bit & 1 == 1).map(|(_, (_, name))| name);
    names.collect::<Vec<_>>().join(", ")
}

/// The time within a packet.
#[derive(Debug, Clone, Copy, Default)]
pub struct Clock {
    /// Clocks that an encoder's output FIFO adds to the end of each packet.
    pub output_latency: u64,
    /// The clock, above one bit for each cost since the last milestone. As two fields, the costs would be
    /// written by the byte and read by the word, which stalls the processor at every milestone.
    mark: u64,
}

impl Clock {
    #[inline]
    pub(crate) fn now(&self) -> u64 {
        self.mark >> COST_BITS
    }

    /// Sets the clock back to 0, and returns what it showed.
    pub(crate) fn restart(&mut self) -> u64 {
        let now = self.now();
        self.mark -= now << COST_BITS;
        now
    }

    #[inline]
    pub(crate) fn spend(&mut self, cost: Cost, times: u64) {
        self.mark += (cost.clocks() * times) << COST_BITS;
        self.mark |= u64::from(times > 0) << cost as u32;
    }

    /// Moves on to `clock`, unless it is later already.
    #[inline]
    pub(crate) fn wait_until(&mut self, cost: Cost, clock: u64) {
        self.spend(cost, clock.saturating_sub(self.now()));
    }

    /// Whether nothing has taken time since the last milestone.
    #[inline]
    pub(crate) fn is_at_milestone(&self) -> bool {
        self.mark == self.now() << COST_BITS && self.mark > 0
    }

    /// The number that stands for a milestone at this moment.
    #[inline]
    pub(crate) fn mark(&mut self) -> u64 {
        let cleared = self.now() << COST_BITS;
        std::mem::replace(&mut self.mark, cleared)
    }
}
