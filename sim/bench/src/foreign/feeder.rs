//! Decides which packet goes into someone else's core next, and drives its settings and its `start`.

use super::source::Source;
use super::{Exercise, Referee};
use crate::backend::{Bound, Dut, Simulator};
use crate::error::{Error, Result};
use std::collections::VecDeque;

pub(super) struct Feeder<'a> {
    dut: &'a Dut,
    referee: &'a dyn Referee,
    pub source: Source<'a>,
    start: Option<&'a Bound>,
    /// The length of each packet.
    pub lens: Vec<u64>,
    /// Whether a packet must have left before the next may begin.
    is_one_at_a_time: bool,
    /// The packets that have begun to go in and have not left, oldest first, and the passes that the newest still has.
    pub open: VecDeque<Exercise>,
    passes_left: usize,
    /// Whether the oldest has had a beat.
    pub has_begun: bool,
    is_starting: bool,
}

impl<'a> Feeder<'a> {
    pub fn new(dut: &'a Dut, referee: &'a dyn Referee, source: Source<'a>) -> Self {
        Self {
            dut,
            referee,
            source,
            start: dut.port("start"),
            lens: referee.lens(),
            is_one_at_a_time: dut.manners.resets_each_stream || dut.has_port("start") || dut.has_port("done"),
            open: VecDeque::new(),
            passes_left: 0,
            has_begun: false,
            is_starting: false,
        }
    }

    /// Gives the source its next packet or pass, if it is time. `closed` packets have left.
    fn load(&mut self, simulator: &mut Simulator, closed: usize) -> Result<()> {
        let next = closed + self.open.len();
        if self.source.has_beats() {
            return Ok(());
        } else if self.passes_left == 0 && next < self.lens.len() && (self.open.is_empty() || !self.is_one_at_a_time) {
            for port @ Bound { name, role, .. } in self.dut.settings() {
                let unknown =
                    || Error::usage(format!("the bench has no value for `{name}`; tie it with `--port {name}=0`"));
                simulator.set(port, self.referee.setting(next, role).ok_or_else(unknown)?);
            }
            self.open.push_back(self.referee.exercise(next)?);
            (self.passes_left, self.is_starting) = (self.referee.passes(), self.start.is_some());
        }
        if let (Some(exercise), 1..) = (self.open.back(), self.passes_left) {
            self.source.load(&exercise.input);
            self.passes_left -= 1;
        }
        Ok(())
    }

    /// Drives one cycle. The settings are there in reset already, for a core that reads them then.
    pub fn drive(&mut self, simulator: &mut Simulator, closed: usize, is_in_reset: bool, is_idle: bool) -> Result<()> {
        self.load(simulator, closed)?;
        // An HLS core's `ap_start` is held until it takes its first beat. Any other is a pulse before that beat.
        let holds_start = self.start.is_some_and(|start| start.name.eq_ignore_ascii_case("ap_start"));
        let starts = self.is_starting && !is_in_reset;
        self.is_starting &= is_in_reset || holds_start;
        self.start.inspect(|start| simulator.set(start, starts.into()));
        self.source.drive(simulator, !is_in_reset && !is_idle && (holds_start || !starts));
        Ok(())
    }

    /// The core has taken the beat on offer. Returns the symbols in it.
    pub fn accept(&mut self) -> u64 {
        (self.has_begun, self.is_starting) = (true, false);
        self.source.accept()
    }

    /// The symbols that have gone in of the oldest packet, whose number is `closed`.
    pub fn offset(&self, closed: usize) -> u64 {
        self.lens.get(closed).filter(|_| self.open.len() > 1).copied().unwrap_or(self.source.offset)
    }

    /// The oldest packet has left.
    pub fn close(&mut self) {
        self.open.pop_front();
        self.has_begun = self.open.len() > 1 || (!self.open.is_empty() && self.source.offset > 0);
        if self.is_one_at_a_time {
            // Having said that it is done, the core need not take the rest.
            self.source.clear();
        }
    }

    /// A reset drops whatever is in the core.
    pub fn clear(&mut self) {
        (self.passes_left, self.has_begun, self.is_starting) = (0, false, false);
        self.open.clear();
        self.source.clear();
    }
}
