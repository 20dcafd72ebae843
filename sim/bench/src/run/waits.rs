//! Measures how long the bench has kept a core waiting.

/// In cycles.
#[derive(Debug, Clone, Copy, Default)]
pub struct Wait {
    pub longest: u64,
    /// The longest for a packet's last beat.
    pub for_last_beat: u64,
}

/// Both sides of a run.
#[derive(Debug, Clone, Copy, Default)]
pub struct Waits {
    /// The cycles for which the sink has left a beat on offer.
    pub stall: Wait,
    /// Those for which the source has offered nothing, in mid-packet.
    pub gap: Wait,
    /// The tick since which each side has been waited for, and the length of its latest wait.
    since: [Option<u64>; 2],
    latest: [u64; 2],
}

impl Waits {
    /// The core offers a beat in this tick.
    pub(crate) fn output(&mut self, tick: u64, is_taken: bool) {
        self.latest[0] = tick - *self.since[0].get_or_insert(tick);
        self.stall.longest = self.stall.longest.max(self.latest[0]);
        self.since[0].take_if(|_| is_taken);
    }

    /// Its latest beat has turned out to be a packet's last.
    pub(crate) fn end_output(&mut self) {
        self.stall.for_last_beat = self.stall.for_last_beat.max(std::mem::take(&mut self.latest[0]));
    }

    /// The source offers a beat in this tick.
    pub(crate) fn input(&mut self, tick: u64, is_taken: bool, is_last: bool) {
        self.latest[1] = self.since[1].take().map_or(self.latest[1], |since| tick - since);
        self.gap.longest = self.gap.longest.max(self.latest[1]);
        if is_taken && is_last {
            self.gap.for_last_beat = self.gap.for_last_beat.max(std::mem::take(&mut self.latest[1]));
        } else if is_taken {
            self.since[1] = Some(tick + 1);
        }
    }

    /// A reset ends both waits.
    pub(crate) fn interrupt(&mut self) {
        (self.since, self.latest) = Default::default();
    }
}
