//! A link: the table lives on from packet to packet, and each packet travels as one *frame*. docs/links.md has the rules.

use crate::lzw::{ClearRule, Dialect};

/// The most bytes by which a packet's codes may be longer than the packet.
pub const FULL_CREDIT: u64 = 64;
/// The credit is full again after so many plain bytes.
pub const REFILL: u64 = 4096;
/// The most bytes in a packet. With its codes and its guard, it then still has a length of 16 bits.
pub const MOST_BYTES: u64 = 65_000;
/// The bytes that a guard adds to a frame.
pub const GUARD_LEN: usize = 4;
/// Frames are counted modulo this.
pub const COUNTS: u8 = 64;

pub(crate) const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740);

/// A frame's first byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Header {
    /// The payload is the packet as it is.
    pub is_raw: bool,
    /// The table was empty before this packet.
    pub is_fresh: bool,
    /// The frames before this one.
    pub count: u8,
}

impl From<u8> for Header {
    fn from(byte: u8) -> Self {
        Self { is_raw: byte & 0x80 != 0, is_fresh: byte & 0x40 != 0, count: byte % COUNTS }
    }
}

impl From<Header> for u8 {
    fn from(Header { is_raw, is_fresh, count }: Header) -> Self {
        Self::from(is_raw) << 7 | Self::from(is_fresh) << 6 | count
    }
}

/// The rule that these settings break on a link, in a core of 2^`code_bits` entries.
pub fn broken_rule(dialect: &Dialect, code_bits: u32) -> Option<&'static str> {
    let has_options = dialect.has_clear || dialect.groups || dialect.msb_first || dialect.early_change;
    let own = (has_options || dialect.literal_bits != 8).then_some("a link takes only the native format");
    dialect.broken_rules(code_bits, false).first().copied().or(own)
}

/// A raw payload is codes of eight bits, which are all literals.
pub(crate) fn raw(dialect: Dialect) -> Dialect {
    Dialect { first_width: 8, max_width: 8, clear_rule: ClearRule::Never, ..dialect }
}

/// What the sending end knows, besides its table.
#[derive(Debug, Clone)]
pub(crate) struct Sender {
    pub credit: u64,
    since_refill: u64,
    count: u8,
    /// The next packet starts with an empty table.
    pub is_empty: bool,
}

impl Default for Sender {
    fn default() -> Self {
        Self { credit: FULL_CREDIT, since_refill: 0, count: 0, is_empty: true }
    }
}

impl Sender {
    /// The frame of a packet, given its codes.
    pub fn frame(&mut self, plain: &[u8], coded: &[u8], has_guard: bool) -> Vec<u8> {
        let left = (self.credit + plain.len() as u64).checked_sub(coded.len() as u64);
        let header = Header { is_raw: left.is_none(), is_fresh: self.is_empty, count: self.count };
        self.credit = left.map_or(self.credit, |left| left.min(FULL_CREDIT));
        self.since_refill += plain.len() as u64;
        if self.since_refill >= REFILL {
            (self.credit, self.since_refill) = (FULL_CREDIT, self.since_refill % REFILL);
        }
        self.count = (self.count + 1) % COUNTS;
        self.is_empty = header.is_raw || (self.is_empty && plain.is_empty());

        let (payload, mut frame) = (if header.is_raw { plain } else { coded }, vec![header.into()]);
        if has_guard {
            let crc = CRC.checksum(&[plain, &frame].concat());
            frame.extend([(1 + GUARD_LEN + payload.len()) as u16, crc].into_iter().flat_map(u16::to_le_bytes));
        }
        frame.extend(payload);
        frame
    }
}

/// What the receiving end knows: the count of the one frame that may go on with its table.
#[derive(Debug, Clone, Default)]
pub(crate) struct Receiver(Option<u8>);

impl Receiver {
    pub fn follows(&self, header: Header) -> bool {
        self.0 == Some(header.count)
    }

    /// `header` is that of a frame that had no error.
    pub fn close(&mut self, header: Option<Header>) {
        self.0 = header.filter(|header| !header.is_raw).map(|header| (header.count + 1) % COUNTS);
    }
}
