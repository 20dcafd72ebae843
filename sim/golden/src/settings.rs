//! What a core is told about a packet, besides its bytes.

use crate::dialect::Dialect;

/// How a packet is cut up for lanes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slots {
    /// Plain bytes in every slot but the last.
    pub size: u32,
    /// Huffman only: one table serves them all.
    pub share_table: bool,
    /// LZW only: each ends with CLEAR, and together they are one .Z stream. Otherwise each is a record.
    pub are_joined: bool,
}

/// The settings of one packet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The form of LZW. LZ78 takes its table size from here, and the other coders nothing.
    pub dialect: Dialect,
    /// An LZW or Huffman decoder must give this many bytes, and ignores whatever follows them.
    pub limit: Option<u32>,
    /// `None` is one stream.
    pub slots: Option<Slots>,
    /// A Huffman packet of `limit` codes of the last table read, with no header.
    pub has_no_table: bool,
    /// On a link, the encoder empties its table before this packet.
    pub restarts: bool,
}

impl Settings {
    /// The same, for a stream that must give exactly `bytes`.
    pub fn limited_to(self, bytes: u32) -> Self {
        Self { limit: Some(bytes), ..self }
    }

    /// The same, in slots of `size` bytes.
    pub fn in_slots(self, size: u32, share_table: bool) -> Self {
        let are_joined = self.slots.is_some_and(|slots| slots.are_joined);
        Self { slots: Some(Slots { size, share_table, are_joined }), ..self }
    }

    /// The same, with any slots joined if `are_joined`.
    pub fn joining(self, are_joined: bool) -> Self {
        Self { slots: self.slots.map(|slots| Slots { are_joined, ..slots }), ..self }
    }
}

/// One stream with no limit.
impl From<Dialect> for Settings {
    fn from(dialect: Dialect) -> Self {
        Self { dialect, limit: None, slots: None, has_no_table: false, restarts: false }
    }
}
