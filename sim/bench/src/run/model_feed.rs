//! Runs the golden model on the input that the core has accepted, as far as the checker needs.

use super::pieces::{Inputs, Piece};
use super::source::Position;
use super::work::Work;
use crate::backend::{Beat, Direction, OutputRow};
use crate::error::Result;
use crate::job::Reference;
use crate::probes::StepKind;
use std::collections::VecDeque;

const READ_AHEAD: u64 = 1 << 16;

pub(super) struct ModelFeed<'a> {
    pub model: Box<dyn Reference<usize> + 'a>,
    /// What the model has written.
    output: Vec<u8>,
    pub inputs: Inputs<'a>,
    /// The model never gets ahead of this.
    pub accepted: Position,
    fed: Position,
    /// The packet that the model has open.
    packet: Option<Piece>,
    /// Bytes for each call of the model. A decoder gets few, because each may expand to thousands.
    piece: u64,
    buffer: Vec<u8>,
    buffer_used: usize,
    /// Bytes of `output` that have been matched with beats.
    matched: usize,
    /// Where in `output` each finished packet ends, and its `error`.
    ends: VecDeque<(usize, u64)>,
}

impl<'a> ModelFeed<'a> {
    pub fn new(work: &Work<'a>, inputs: Inputs<'a>) -> Self {
        Self {
            model: work.core.model(),
            output: vec![],
            inputs,
            accepted: Position::default(),
            fed: Position::default(),
            packet: None,
            piece: if work.direction == Direction::Encode { 512 } else { 128 },
            buffer: vec![],
            buffer_used: 0,
            matched: 0,
            ends: VecDeque::new(),
        }
    }

    /// Takes the model one piece further; false if it has caught up with the core.
    pub fn advance(&mut self) -> Result<bool> {
        if self.model.resume() {
            self.model.take_output(&mut self.output);
            return Ok(true);
        }
        if self.fed == self.accepted {
            return Ok(false);
        } else if !std::mem::replace(&mut self.fed.has_begun, true) {
            self.packet = self.inputs.get(self.fed.packet)?;
            self.packet.iter().for_each(|packet| self.model.open(&packet.whole));
        }
        let Some(packet) = &self.packet else { return Ok(false) };
        if self.buffer_used == self.buffer.len() {
            self.buffer.clear();
            self.buffer_used = 0;
            packet.data.slice(self.fed.offset, READ_AHEAD).append_to(&mut self.buffer)?;
        }
        let is_all_in = self.fed.packet < self.accepted.packet;
        let available = if is_all_in { packet.data.len() } else { self.accepted.offset } - self.fed.offset;
        let len = (available.min(self.piece) as usize).min(self.buffer.len() - self.buffer_used);
        self.model.feed(&self.buffer[self.buffer_used..][..len]);
        self.model.take_output(&mut self.output);
        self.buffer_used += len;
        self.fed.offset += len as u64;
        // The end comes in a call of its own, after the model has had its chance to resume.
        if is_all_in && len == 0 {
            let error = self.model.finish();
            self.model.take_output(&mut self.output);
            self.fed = Position::start_of(self.fed.packet + 1);
            if self.fed.packet.is_multiple_of(self.inputs.passes) {
                self.ends.push_back((self.output.len(), error));
            }
        }
        Ok(true)
    }

    /// Runs the model until it has noted `words` unused numbers of a kind, or has no more input.
    pub fn prepare(&mut self, kind: StepKind, words: usize) -> Result<&[u64]> {
        while self.model.steps(kind).len() < words && self.advance()? {}
        Ok(self.model.steps(kind))
    }

    /// Matches the leading rows that are plain beats of `N` bytes and certain to be the model's next, none of
    /// them a packet's last. Returns how many rows that is.
    pub fn match_plain<const N: usize>(&mut self, rows: &[OutputRow]) -> Result<usize> {
        while self.ends.is_empty() && self.output.len() - self.matched <= N * rows.len() && self.advance()? {}
        let end = self.ends.front().map_or(self.output.len(), |&(end, _)| end).saturating_sub(1).max(self.matched);
        let expected = self.output[self.matched..end].as_chunks::<N>().0;
        let same = rows.iter().zip(expected).take_while(|&(row, &bytes)| Beat::plain(row) == Some(bytes)).count();
        self.matched += N * same;
        Ok(same)
    }

    /// The next output beat of `width` bytes, or `None` if the input so far makes none.
    #[inline]
    pub fn beat(&mut self, width: usize) -> Result<Option<Beat>> {
        while self.ends.is_empty() && self.output.len() - self.matched <= width && self.advance()? {}
        let (len, end) = match self.ends.front() {
            Some(&(end, error)) if end - self.matched <= width => (end - self.matched, Some(error)),
            _ => (width, None),
        };
        let Some(bytes) = self.output.get(self.matched..self.matched + len) else { return Ok(None) };
        let data = match self.output[self.matched..].first_chunk() {
            Some(&word) => u64::from_le_bytes(word) & u64::MAX.unbounded_shr(64 - 8 * len as u32),
            None => bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        self.matched += len;
        if end.is_some() {
            self.ends.pop_front();
        }
        Ok(Some(Beat { data, keep: (1 << len) - 1, last: end.is_some().into(), error: end.unwrap_or(0) }))
    }

    pub fn forget_matched_output(&mut self) {
        let matched = std::mem::take(&mut self.matched);
        self.output.drain(..matched);
        self.ends.iter_mut().for_each(|(end, _)| *end -= matched);
    }
}
