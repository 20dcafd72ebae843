//! Cuts packets into input beats.

use crate::backend::MAX_BATCH;
use crate::error::Result;

type Packet = crate::job::Packet<()>;

/// The packets as they go in: each as many times in a row as the core has passes.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a> {
    pub packets: &'a [Packet],
    /// The number that the first of them has in its job.
    pub first: usize,
    pub passes: usize,
}

impl<'a> Inputs<'a> {
    pub fn len(self) -> usize {
        self.packets.len() * self.passes
    }

    /// The number in its job of the packet that goes in as `index`.
    pub fn number(self, index: usize) -> usize {
        self.first + index / self.passes
    }

    pub fn get(self, index: usize) -> Option<&'a Packet> {
        self.packets.get(index / self.passes)
    }
}

/// How far the core has accepted its input.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Position {
    /// The packets before this one are in, `tlast` and all.
    pub packet: usize,
    pub offset: u64,
}

impl Position {
    /// The packets of which at least one beat is in.
    pub fn packets_begun(self) -> usize {
        self.packet + usize::from(self.offset > 0)
    }
}

pub(super) struct Source<'a> {
    inputs: Inputs<'a>,
    beat_bytes: u64,
    pub position: Position,
    /// Bytes of the present packet from `buffer_start` on, filled out to whole beats at its end.
    buffer: Vec<u8>,
    buffer_start: u64,
    /// Bytes accepted over all packets.
    pub total: u64,
}

impl<'a> Source<'a> {
    pub fn new(inputs: Inputs<'a>, beat_bytes: usize) -> Self {
        Self {
            inputs,
            beat_bytes: beat_bytes as u64,
            position: Position::default(),
            buffer: vec![],
            buffer_start: 0,
            total: 0,
        }
    }

    pub fn packet(&self) -> Option<&'a Packet> {
        self.inputs.get(self.position.packet)
    }

    /// The number in its job of the packet that is going in.
    pub fn number(&self) -> Option<usize> {
        self.packet().map(|_| self.inputs.number(self.position.packet))
    }

    fn padded_len(&self, packet: &Packet) -> u64 {
        let len = packet.data.len();
        (len + u64::from(len == 0 || packet.ends_with_null_beat)).next_multiple_of(self.beat_bytes)
    }

    /// The next beats, at most `beats` of them, and the `tkeep` of the last if it ends the packet.
    pub fn offer(&mut self, beats: u64) -> Result<(&[u8], Option<u64>)> {
        const READ_AHEAD: u64 = 32 * MAX_BATCH;
        let Some(packet) = self.packet() else { return Ok((&[], None)) };
        let (start, padded_len) = (self.position.offset, self.padded_len(packet));
        let end = padded_len.min(start + beats * self.beat_bytes);
        if end > self.buffer_start + self.buffer.len() as u64 {
            self.buffer.clear();
            packet.data.slice(start, READ_AHEAD).append_to(&mut self.buffer)?;
            self.buffer.resize((padded_len - start).min(READ_AHEAD) as usize, 0);
            self.buffer_start = start;
        }
        let last_keep = (end == padded_len).then(|| (1 << (packet.data.len() + self.beat_bytes - padded_len)) - 1);
        Ok((&self.buffer[(start - self.buffer_start) as usize..(end - self.buffer_start) as usize], last_keep))
    }

    pub fn accept(&mut self, beats: u64) {
        let Some(packet) = self.packet() else { return };
        let end = self.position.offset + beats * self.beat_bytes;
        self.total += end.min(packet.data.len()) - self.position.offset;
        self.position.offset = end;
        if end == self.padded_len(packet) {
            self.position = Position { packet: self.position.packet + 1, offset: 0 };
            self.buffer.clear();
            self.buffer_start = 0;
        }
    }
}
