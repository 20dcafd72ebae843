//! Runs the golden model on the input that the core has accepted, as far as the checker needs.

use super::sink::Beat;
use super::source::{Inputs, Position};
use crate::coder::{Channel, CoreSpec, Direction};
use crate::error::Result;
use lzwsim_golden::{Log, Model};
use std::collections::VecDeque;

const READ_AHEAD: u64 = 1 << 16;

pub(super) struct Oracle<'a> {
    model: Box<dyn Model>,
    log: Log,
    pub inputs: Inputs<'a>,
    /// The model never gets ahead of this.
    pub accepted: Position,
    fed: Position,
    is_open: bool,
    /// Bytes for each call of the model. A decoder gets few, because each may expand to thousands.
    piece: u64,
    buffer: Vec<u8>,
    buffer_used: usize,
    /// Bytes of `log.output` that have been matched with beats.
    matched: usize,
    /// Where in `log.output` each finished packet ends, and its `error`.
    ends: VecDeque<(usize, u64)>,
}

impl<'a> Oracle<'a> {
    pub fn new(core: &CoreSpec, inputs: Inputs<'a>) -> Self {
        let mut log = Log::default();
        Self {
            model: core.model(&mut log),
            log,
            inputs,
            accepted: Position::default(),
            fed: Position::default(),
            is_open: false,
            piece: if core.direction == Direction::Encode { 512 } else { 32 },
            buffer: vec![],
            buffer_used: 0,
            matched: 0,
            ends: VecDeque::new(),
        }
    }

    /// Takes the model one piece further; false if it has caught up with the core.
    pub fn advance(&mut self) -> Result<bool> {
        if self.model.resume(&mut self.log) {
            return Ok(true);
        }
        let Some(packet) = self.inputs.get(self.fed.packet).filter(|_| self.fed != self.accepted) else {
            return Ok(false);
        };
        if !std::mem::replace(&mut self.is_open, true) {
            self.model.open(&packet.settings, &mut self.log);
        }
        if self.buffer_used == self.buffer.len() {
            self.buffer.clear();
            self.buffer_used = 0;
            packet.data.slice(self.fed.offset, READ_AHEAD).append_to(&mut self.buffer)?;
        }
        let is_all_in = self.fed.packet < self.accepted.packet;
        let available = if is_all_in { packet.data.len() } else { self.accepted.offset } - self.fed.offset;
        let len = (available.min(self.piece) as usize).min(self.buffer.len() - self.buffer_used);
        self.model.feed(&self.buffer[self.buffer_used..][..len], &mut self.log);
        self.buffer_used += len;
        self.fed.offset += len as u64;
        // The end comes in a call of its own, after the model has had its chance to resume.
        if is_all_in && len == 0 {
            let error = self.model.finish(&mut self.log).err().map_or(0, |invalid| invalid.cause());
            (self.fed, self.is_open) = (Position { packet: self.fed.packet + 1, offset: 0 }, false);
            if self.fed.packet.is_multiple_of(self.inputs.passes) {
                self.ends.push_back((self.log.output.len(), error));
            }
        }
        Ok(true)
    }

    /// The log in which the model notes a channel's steps.
    pub fn log_of(&mut self, channel: &Channel) -> &mut Log {
        match channel.lane {
            Some(lane) => &mut self.log.lanes[lane],
            None => &mut self.log,
        }
    }

    /// Runs the model until it has noted `words` unused numbers on a channel, or has no more input.
    pub fn prepare(&mut self, channel: &Channel, words: usize) -> Result<&mut Log> {
        while self.log_of(channel).events(channel.event).len() < words && self.advance()? {}
        Ok(self.log_of(channel))
    }

    /// Searches by their number of reads, over all lanes.
    pub fn search_depths(&self) -> Vec<u64> {
        let logs = || self.log.lanes.iter().chain([&self.log]).map(|log| &log.search_depths);
        (0..logs().map(Vec::len).max().unwrap_or(0))
            .map(|depth| logs().filter_map(|depths| depths.get(depth)).sum())
            .collect()
    }

    /// Matches as many of `bytes` as are certain to be the model's next, none of them a packet's last.
    pub fn match_bytes(&mut self, bytes: impl ExactSizeIterator<Item = Option<u8>>) -> Result<usize> {
        while self.ends.is_empty() && self.log.output.len() - self.matched <= bytes.len() && self.advance()? {}
        let end = self.ends.front().map_or(self.log.output.len(), |&(end, _)| end).saturating_sub(1).max(self.matched);
        let same = bytes
            .zip(&self.log.output[self.matched..end])
            .take_while(|(actual, expected)| *actual == Some(**expected))
            .count();
        self.matched += same;
        Ok(same)
    }

    /// The next output beat of `width` bytes, or `None` if the input so far makes none.
    #[inline]
    pub fn beat(&mut self, width: usize) -> Result<Option<Beat>> {
        while self.ends.is_empty() && self.log.output.len() - self.matched <= width && self.advance()? {}
        let (len, end) = match self.ends.front() {
            Some(&(end, error)) if end - self.matched <= width => (end - self.matched, Some(error)),
            _ => (width, None),
        };
        let Some(bytes) = self.log.output.get(self.matched..self.matched + len) else { return Ok(None) };
        let data = bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
        self.matched += len;
        if end.is_some() {
            self.ends.pop_front();
        }
        Ok(Some(Beat { data, keep: (1 << len) - 1, last: end.is_some().into(), error: end.unwrap_or(0) }))
    }

    /// The position just after a packet, or after the last one.
    pub fn end_of(&self, packet: usize) -> Position {
        Position { packet: self.inputs.len().min(packet + 1), offset: 0 }
    }

    /// What `actual` should be, from a core that is free to choose which bytes of a beat it keeps,
    /// and whether `tlast` comes with the last byte or on a beat of its own.
    pub fn beat_like(&mut self, actual: Beat) -> Result<Option<Beat>> {
        while self.ends.is_empty() && self.log.output.len() - self.matched <= 8 && self.advance()? {
            self.log.forget_events();
        }
        let end = self.ends.front().copied();
        let left = &self.log.output[self.matched..end.map_or(self.log.output.len(), |(end, _)| end)];
        if left.is_empty() && end.is_none() {
            return Ok(None);
        }
        let mut expected = Beat::default();
        for (lane, &byte) in (0..8).filter(|lane| actual.keep >> lane & 1 == 1).zip(left) {
            expected.data |= u64::from(byte) << (8 * lane);
            expected.keep |= 1 << lane;
            self.matched += 1;
        }
        if let Some((end, error)) = end
            && (end, actual.last) == (self.matched, 1)
        {
            self.ends.pop_front();
            (expected.last, expected.error) = (1, error);
        }
        Ok(Some(expected))
    }

    pub fn forget_matched_output(&mut self) {
        let matched = std::mem::take(&mut self.matched);
        self.log.output.drain(..matched);
        self.ends.iter_mut().for_each(|(end, _)| *end -= matched);
    }
}
