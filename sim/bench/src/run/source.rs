//! Cuts packets into input beats.

use super::null_bytes::Thinner;
use super::pieces::{Inputs, Piece};
use crate::backend::{Batch, MAX_BATCH};
use crate::error::Result;

/// How far the core has accepted its input.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Position {
    /// The packets before this one are in, `tlast` and all.
    pub packet: usize,
    pub offset: u64,
    /// Whether a beat of it is in. That may have been a null one.
    pub has_begun: bool,
}

impl Position {
    pub fn start_of(packet: usize) -> Self {
        Self { packet, offset: 0, has_begun: false }
    }

    /// The packets of which at least one beat is in.
    pub fn packets_begun(self) -> usize {
        self.packet + usize::from(self.has_begun)
    }
}

pub(super) struct Source<'a> {
    inputs: Inputs<'a>,
    /// The packet that is going in.
    pub packet: Option<Piece>,
    beat_bytes: usize,
    pub position: Position,
    thinner: Option<Thinner>,
    /// Whole beats of the present packet, and with a thinner their `tkeep`. The first `used` are in.
    beats: Vec<u8>,
    keeps: Vec<u8>,
    used: usize,
    /// Bytes of the packet that have been cut into beats, and once that is all, the `tkeep` of the last beat.
    cut: u64,
    last_keep: Option<u64>,
    /// The `tkeep` of the beats that the last batch took, with a thinner.
    taken: Vec<u8>,
    /// Bytes accepted over all packets.
    pub total: u64,
}

impl<'a> Source<'a> {
    /// It sends nothing until it is loaded.
    pub fn new(inputs: Inputs<'a>, beat_bytes: usize, thinner: Option<Thinner>) -> Self {
        let (position, [beats, keeps, taken]) = (Position::default(), [const { vec![] }; 3]);
        Self {
            inputs,
            packet: None,
            beat_bytes,
            position,
            thinner,
            beats,
            keeps,
            used: 0,
            cut: 0,
            last_keep: None,
            taken,
            total: 0,
        }
    }

    /// Drops what is left, and goes on with these packets.
    pub fn load(&mut self, inputs: Inputs<'a>) -> Result<()> {
        *self = Self {
            total: self.total,
            packet: inputs.get(0)?,
            ..Self::new(inputs, self.beat_bytes, self.thinner.take())
        };
        Ok(())
    }

    /// The number in its job of the packet that is going in, or of the one after the last.
    pub fn number(&self, position: Position) -> usize {
        self.inputs.number(position.packet)
    }

    fn beats_left(&self) -> usize {
        self.beats.len() / self.beat_bytes - self.used
    }

    fn cut_more(&mut self, packet: &Piece) -> Result<()> {
        const READ_AHEAD: u64 = 32 * MAX_BATCH;
        self.beats.drain(..self.used * self.beat_bytes);
        self.keeps.drain(..std::mem::take(&mut self.used).min(self.keeps.len()));
        let piece = packet.data.slice(self.cut, READ_AHEAD);
        self.cut += piece.len();
        let is_all = self.cut == packet.data.len();
        if let Some(thinner) = &mut self.thinner {
            let mut keeps = vec![];
            thinner.spread(&piece.to_vec()?, is_all, &mut self.beats, &mut keeps);
            self.keeps.extend(keeps.into_iter().map(|keep| keep as u8));
            self.last_keep = self.keeps.last().filter(|_| is_all).map(|&keep| keep.into());
            return Ok(());
        }
        piece.append_to(&mut self.beats)?;
        if is_all {
            let len = self.beats.len();
            let padded =
                (len + usize::from(self.cut == 0 || packet.ends_with_null_beat)).next_multiple_of(self.beat_bytes);
            self.beats.resize(padded, 0);
            self.last_keep = Some((1 << (len + self.beat_bytes - padded)) - 1);
        }
        Ok(())
    }

    /// The input of a batch of so many cycles.
    pub fn offer(&mut self, cycles: u64) -> Result<Batch<'_>> {
        while self.last_keep.is_none() && self.beats_left() < cycles as usize {
            let Some(packet) = self.packet.clone() else { return Ok(Batch { cycles, ..Batch::default() }) };
            self.cut_more(&packet)?;
        }
        let count = self.beats_left().min(cycles as usize);
        Ok(Batch {
            cycles,
            input: &self.beats[self.used * self.beat_bytes..][..count * self.beat_bytes],
            keeps: self.keeps.get(self.used..self.used + count).unwrap_or(&[]),
            last_keep: self.last_keep.filter(|_| count == self.beats_left()),
            ..Batch::default()
        })
    }

    /// The most bytes in the first `beats` of those that the last batch took.
    pub fn bytes_in(&self, beats: u64) -> u64 {
        match self.thinner {
            Some(_) => self.taken.iter().take(beats as usize).map(|keep| u64::from(keep.count_ones())).sum(),
            None => beats * self.beat_bytes as u64,
        }
    }

    pub fn accept(&mut self, beats: u64) -> Result<()> {
        self.taken.clear();
        let Some(packet) = self.packet.as_ref().filter(|_| beats > 0) else { return Ok(()) };
        self.taken.extend(self.keeps.iter().skip(self.used).take(beats as usize));
        let bytes = self.bytes_in(beats).min(packet.data.len() - self.position.offset);
        (self.total, self.used) = (self.total + bytes, self.used + beats as usize);
        self.position = Position { offset: self.position.offset + bytes, has_begun: true, ..self.position };
        if self.last_keep.is_some() && self.beats_left() == 0 {
            (self.position, self.cut, self.last_keep) = (Position::start_of(self.position.packet + 1), 0, None);
            self.packet = self.inputs.get(self.position.packet)?;
        }
        Ok(())
    }
}
