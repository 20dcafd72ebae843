//! lzwsim's own file: a header, then what the encoder core wrote. docs/formats.md has the layout.

use crate::Malformed;
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::{ClearRule, Dialect};

/// The first bytes of every native file.
pub const MAGIC: [u8; 4] = *b"\x89LZS";
/// The bytes before the payload.
pub const HEADER_LEN: usize = 44;
/// The table sizes that a file may ask for.
pub const TABLE_SIZES: std::ops::RangeInclusive<u32> = 512..=1 << 20;

/// A file of one stream, and a file of packets.
const VERSIONS: [u8; 2] = [1, 2];
/// The flags of a link, and of its guard, which only a file of packets may have.
const LINK: u8 = 8;
const GUARD: u8 = 16;
const MAX_SLOT_SIZE: u32 = 1 << 20;

/// A flag: a full table is frozen.
pub const FREEZE: u8 = 1;
/// A flag: every code has the largest width.
pub const FIXED_WIDTH: u8 = 2;
/// A flag: one table serves all slots.
pub const SHARED_TABLE: u8 = 4;

/// What the header of a coder's files may say.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Form {
    /// The coder's number.
    pub number: u8,
    /// The flags that it may have.
    pub flags: u8,
    /// Whether it may have slots.
    pub has_slots: bool,
}

/// The length and CRC-32 of some bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Digest {
    /// Bytes.
    pub length: u64,
    /// The CRC of zlib and PNG.
    pub crc: u32,
}

/// What the packets of a file are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Packets {
    /// Each is a stream of its own.
    Alone,
    /// They are the frames of a link.
    Link {
        /// Each has its length and a CRC.
        has_guard: bool,
    },
}

/// The dialects that a packet may have, by their number in the header.
fn dialects(table_size: u32, flags: u8) -> Vec<Dialect> {
    let native = Dialect::native(table_size, flags & FREEZE != 0, flags & FIXED_WIDTH != 0);
    let small = [Dialect::tiff(), Dialect::pdf(false)].into_iter().chain((1..=11).map(Dialect::gif));
    let small = small.map(|mut dialect| {
        dialect.table_size = table_size;
        dialect
    });
    [native, Dialect::compress(table_size.ilog2(), true)].into_iter().chain(small).collect()
}

/// What a native file says about itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Header {
    /// The number of the coder.
    pub coder: u8,
    /// How the payload was encoded.
    pub settings: Settings,
    /// With these, the payload is a record for each packet.
    pub packets: Option<Packets>,
    /// Of the bytes that were encoded.
    pub original: Digest,
    /// Of the bytes after the header. It catches damage that would not change what they decode to.
    pub payload: Digest,
}

impl Header {
    /// The header as it is stored.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Settings { dialect, slots, .. } = self.settings;
        let flag = |flag: u8, is_set: bool| if is_set { flag } else { 0 };
        let flags = flag(FREEZE, dialect.clear_rule == ClearRule::Never)
            | flag(FIXED_WIDTH, dialect.first_width > 9)
            | flag(SHARED_TABLE, slots.is_some_and(|slots| slots.share_table));
        let number = dialects(dialect.table_size, flags).iter().position(|known| *known == dialect).unwrap_or(0) as u8;
        let flags = match self.packets {
            Some(Packets::Link { has_guard }) => flags | LINK | flag(GUARD, has_guard),
            _ => flags * u8::from(number == 0),
        };
        let mut bytes = [
            &MAGIC[..],
            &[VERSIONS[usize::from(self.packets.is_some())], self.coder, flags, number],
            &dialect.table_size.to_le_bytes(),
            &slots.map_or(0, |slots| slots.size).to_le_bytes(),
            &self.original.length.to_le_bytes(),
            &self.payload.length.to_le_bytes(),
            &self.original.crc.to_le_bytes(),
            &self.payload.crc.to_le_bytes(),
        ]
        .concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// Reads the header from the start of a file of `file_length` bytes. `forms` are those of the known coders.
    pub fn parse(start: &[u8], file_length: u64, forms: &[Form]) -> Result<Self, Malformed> {
        let Some(bytes) = start.get(..HEADER_LEN) else {
            return Err(Malformed::new(format!("truncated: the header has {} of {HEADER_LEN} bytes", start.len())));
        };
        let number = |at: usize, size: usize| bytes[at..at + size].iter().rfold(0, |n, &byte| n << 8 | u64::from(byte));
        let word = |at| number(at, 4) as u32;
        let [version, coder, flags, dialect] = word(4).to_le_bytes();
        if !VERSIONS.contains(&version) {
            return Err(Malformed::new(format!(
                "format version {version} is unknown: the file is damaged, or needs a newer lzwsim"
            )));
        }
        if word(40) != crc32fast::hash(&bytes[..40]) {
            return Err(Malformed::new("the header is damaged: its CRC-32 does not match"));
        }
        let (table_size, slot_size) = (word(8), word(12));
        let is_lzw_packets = (version, coder, slot_size) == (2, 0, 0);
        let is_link = flags & LINK != 0 && is_lzw_packets && dialect == 0;
        let own_flags = if is_link { flags & !(LINK | GUARD) } else { flags };
        let allows =
            |form: &Form| form.number == coder && own_flags & !form.flags == 0 && (form.has_slots || slot_size == 0);
        let too_new = || Malformed::new("the header has settings that need a newer lzwsim");
        if (dialect != 0 && !is_lzw_packets) || !forms.iter().any(allows) {
            return Err(too_new());
        }
        if slot_size > MAX_SLOT_SIZE {
            return Err(Malformed::new(format!("the header asks for slots of {slot_size} bytes; the most is 2^20")));
        }
        if !TABLE_SIZES.contains(&table_size) {
            return Err(Malformed::new(format!(
                "the header asks for a table of {table_size} entries, not 512 to 2^20"
            )));
        }
        let dialect = dialects(table_size, flags).get(usize::from(dialect)).copied();
        let is_legal = |dialect: &Dialect| dialect.broken_rules(dialect.code_bits(), false).is_empty();
        let settings = Settings::from(dialect.filter(is_legal).ok_or_else(too_new)?);
        let packets = if is_link { Packets::Link { has_guard: flags & GUARD != 0 } } else { Packets::Alone };
        let header = Self {
            coder,
            packets: (version == 2).then_some(packets),
            settings: if slot_size == 0 { settings } else { settings.in_slots(slot_size, flags & SHARED_TABLE != 0) },
            original: Digest { length: number(16, 8), crc: word(32) },
            payload: Digest { length: number(24, 8), crc: word(36) },
        };
        let (found, declared) = (file_length.saturating_sub(HEADER_LEN as u64), header.payload.length);
        match found.checked_sub(declared) {
            None => Err(Malformed::new(format!("truncated: the payload has {found} of {declared} bytes"))),
            Some(0) => Ok(header),
            Some(extra) => Err(Malformed::new(format!("damaged: {extra} bytes follow the end of the payload"))),
        }
    }

    /// Holds the header against the payload and what it decoded to.
    pub fn verify(&self, payload: Digest, decoded: Digest) -> Result<(), Malformed> {
        let Digest { length, crc } = self.original;
        let cause = if decoded.length != length {
            format!("it decodes to {} bytes, but the header says {length}", decoded.length)
        } else if decoded.crc != crc {
            format!("the CRC-32 of the decoded bytes is {:08x}, but the header says {crc:08x}", decoded.crc)
        } else if payload != self.payload {
            format!("the CRC-32 of the payload is {:08x}, but the header says {:08x}", payload.crc, self.payload.crc)
        } else {
            return Ok(());
        };
        Err(Malformed::new(format!("damaged: {cause}")))
    }
}
