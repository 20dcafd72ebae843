//! Runs the golden model on the input that the core has accepted, as far as the checker needs.

use super::sink::Beat;
use super::source::{Packet, Position};
use crate::coder::{CoreSpec, Direction};
use crate::error::Result;
use lzwsim_golden::{Event, Log, Model};
use std::collections::VecDeque;

const READ_AHEAD: u64 = 1 << 16;

pub(super) struct Oracle<'a> {
    model: Box<dyn Model>,
    pub log: Log,
    packets: &'a [Packet],
    /// The model never gets ahead of this.
    pub accepted: Position,
    fed: Position,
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
    pub fn new(core: &CoreSpec, packets: &'a [Packet]) -> Self {
        let mut log = Log::default();
        Self {
            model: core.model(&mut log),
            log,
            packets,
            accepted: Position::default(),
            fed: Position::default(),
            piece: if core.direction == Direction::Encode { 512 } else { 32 },
            buffer: vec![],
            buffer_used: 0,
            matched: 0,
            ends: VecDeque::new(),
        }
    }

    /// Takes the model one piece further; false if it has caught up with the core.
    pub fn advance(&mut self) -> Result<bool> {
        if self.fed == self.accepted {
            return Ok(false);
        }
        let packet = &self.packets[self.fed.packet];
        if self.fed.offset == 0 {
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
        if is_all_in && self.fed.offset == packet.data.len() {
            let error = self.model.finish(&mut self.log).err().map_or(0, |invalid| invalid.cause());
            self.ends.push_back((self.log.output.len(), error));
            self.fed = Position { packet: self.fed.packet + 1, offset: 0 };
        }
        Ok(true)
    }

    /// The model's unmatched events of one kind: at least `words` numbers, if it has that many.
    pub fn events(&mut self, event: Event, words: usize) -> Result<&mut Vec<u64>> {
        while self.log.events(event).len() < words && self.advance()? {}
        Ok(self.log.events(event))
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
        Position { packet: self.packets.len().min(packet + 1), offset: 0 }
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
