//! The .Z file of Unix `compress`: three bytes, then one stream.

use crate::Malformed;
use lzwsim_golden::lzw::Dialect;

pub(crate) const MAGIC: [u8; 2] = [0x1f, 0x9d];
/// The bytes before the stream.
pub const HEADER_LEN: usize = 3;

const MAX_BITS: u8 = 0x1f;
const BLOCK_MODE: u8 = 0x80;

/// The header for a dialect from [`Dialect::compress`].
pub fn header(dialect: &Dialect) -> [u8; HEADER_LEN] {
    [MAGIC[0], MAGIC[1], dialect.table_size.ilog2() as u8 | if dialect.has_clear { BLOCK_MODE } else { 0 }]
}

/// The dialect that a file's first bytes ask for. The two reserved bits are ignored, as in ncompress.
pub fn parse(start: &[u8]) -> Result<Dialect, Malformed> {
    let flags = start.get(2).ok_or_else(|| Malformed::new("truncated: a .Z header has three bytes"))?;
    match flags & MAX_BITS {
        bits @ 9..=16 => Ok(Dialect::compress(bits.into(), flags & BLOCK_MODE != 0)),
        bits => Err(Malformed::new(format!("the .Z header asks for codes of {bits} bits; the range is 9 to 16"))),
    }
}
