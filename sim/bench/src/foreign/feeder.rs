//! Decides which packet goes into someone else's core next, and drives its settings and its `start`.

use super::source::Source;
use super::{Exercise, Judge};
use crate::backend::{Bound, Dut, Simulator};
use crate::error::{Error, Result};
use std::collections::VecDeque;

pub(super) struct Feeder<'a> {
    dut: &'a Dut,
    judge: &'a dyn Judge,
    pub source: Source<'a>,
    start: Option<&'a Bound>,
    /// The length of each packet.
    pub lens: Vec<u64>,
    /// The packets that have begun to go in and have not left, oldest first, and the passes that the newest still has.
    pub open: VecDeque<Exercise>,
    passes_left: usize,
    /// Whether the oldest has had a beat.
    pub has_begun: bool,
    is_starting: bool,
}

/// The value that each setting and each input for a length has for a packet.
pub(super) fn told<'a>(
    dut: &'a Dut,
    judge: &dyn Judge,
    packet: usize,
    exercise: &Exercise,
) -> Result<Vec<(&'a Bound, u64)>> {
    let mut values = vec![];
    for port @ Bound { name, role, .. } in dut.settings() {
        let unknown = || Error::usage(format!("the bench has no value for `{name}`; tie it with `--port {name}=0`"));
        values.push((port, judge.setting(packet, role).ok_or_else(unknown)?));
    }
    for (role, length) in [("in_length", exercise.input.len() as u64), ("out_length", exercise.out_length)] {
        let Some(port @ Bound { name, width, .. }) = dut.port(role) else { continue };
        if Some(length) > dut.longest(role) {
            let packet = &exercise.name;
            return Err(Error::usage(format!("{packet}: `{name}` has {width} bits, too few for a length of {length}")));
        }
        values.push((port, length));
    }
    Ok(values)
}

impl<'a> Feeder<'a> {
    pub fn new(dut: &'a Dut, judge: &'a dyn Judge, source: Source<'a>) -> Self {
        Self {
            dut,
            judge,
            source,
            start: dut.port("start"),
            lens: judge.lens(),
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
        } else if self.passes_left == 0
            && next < self.lens.len()
            && (self.open.is_empty() || !self.dut.takes_one_at_a_time())
        {
            let exercise = self.judge.exercise(next)?;
            told(self.dut, self.judge, next, &exercise)?
                .into_iter()
                .for_each(|(port, value)| simulator.set(port, value));
            self.open.push_back(exercise);
            (self.passes_left, self.is_starting) = (self.judge.passes(), self.start.is_some());
        }
        if let (Some(exercise), 1..) = (self.open.back(), self.passes_left) {
            self.source.load(&exercise.input);
            self.passes_left -= 1;
        }
        Ok(())
    }

    /// Gives the next batch its beats, and returns how many of the `cycles` it may have. The settings are there in
    /// reset already, for a core that reads them then.
    pub fn prepare(&mut self, simulator: &mut Simulator, closed: usize, is_awake: bool, cycles: u64) -> Result<u64> {
        self.load(simulator, closed)?;
        let holds_start = self.dut.holds_start();
        let starts = self.is_starting && is_awake;
        self.is_starting &= !is_awake || holds_start;
        self.start.inspect(|start| simulator.set(start, starts.into()));
        let beats = if starts { holds_start.into() } else { cycles as usize * usize::from(is_awake) };
        self.source.queue(simulator, beats);
        Ok(if starts && !holds_start { 1 } else { cycles })
    }

    /// Whether the oldest packet has gone in whole.
    pub fn has_sent_all(&self) -> bool {
        self.has_begun && self.passes_left == 0 && !self.source.has_beats()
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
        if self.dut.takes_one_at_a_time() {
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
