//! The bare streams of a file, and why a file may have none.

use lzwsim_golden::Settings;

/// Where the bytes of a stream are.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Payload {
    /// In one piece in the file. It may claim to go on past the end.
    #[allow(missing_docs, reason = "in bytes")]
    InFile { offset: u64, len: u64, bits_reversed: bool },
    /// Gathered from the file's framing or filters.
    Gathered(Vec<u8>),
}

/// One bare LZW stream of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stream {
    /// Its place in the file: `strip 3`.
    pub name: String,
    /// Its dialect and its declared size.
    pub settings: Settings,
    /// Its bytes.
    pub payload: Payload,
}

/// The most streams that a file may hold.
const MAX_STREAMS: usize = 1 << 20;

pub(crate) fn add_stream(streams: &mut Vec<Stream>, stream: Stream) -> Result<(), Malformed> {
    streams.push(stream);
    if streams.len() > MAX_STREAMS { Err(Malformed::new("it holds more than 2^20 streams")) } else { Ok(()) }
}

/// Why a file is not what it should be, in words for the user.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub(crate) String);

impl Malformed {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }
}
