//! File containers, to and from bare streams and their settings. No coding happens here.
//!
//! - A *container* is a file format that wraps compressed data. [`Kind::of`] tells which one a file
//!   is, and each has a module.
//! - A *bare stream* is what a core reads or writes: the codes, with none of the container's framing.
//! - A [`compress`] (.Z) or [`native`] file is a header and then one stream. Those modules read and write the header.
//! - A [`gif`], [`tiff`] or [`pdf`] file may hold many. Those modules list each as a [`Stream`]: its name, the
//!   [`Settings`] that decode it, and its [`Payload`], which is its bytes or their place in the file.
//! - [`Malformed`] says why a file is not what it claims to be.
//!
//! This takes a .Z file apart, and hands its stream to the golden model:
//!
//! ```
//! use lzwsim_formats::{Kind, compress};
//! use lzwsim_golden::{Log, lzw, transform};
//!
//! let file = [0x1f, 0x9d, 0x90, 0x61, 0x02, 0x02];
//! assert_eq!(Kind::of(&file), Some(Kind::Compress));
//! let dialect = compress::parse(&file)?;
//! assert_eq!(dialect.table_size, 1 << 16);
//!
//! let stream = &file[compress::HEADER_LEN..];
//! let plain = transform(&mut lzw::Decoder::default(), Log::default(), &dialect.into(), stream)?;
//! assert_eq!(plain, b"aaa");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod compress;
pub mod gif;
pub mod native;
pub mod pdf;
pub mod tiff;

use lzwsim_golden::Settings;

/// What a file is, going by its first bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names are those of the formats")]
pub enum Kind {
    Native,
    Compress,
    Gif,
    Tiff,
    Pdf,
    /// Holds no LZW, but is often taken for a .Z file.
    Gzip,
}

impl Kind {
    /// The bytes that [`Self::of`] wants to see.
    pub const SIGNATURE_LEN: usize = 1024;

    /// The kind of a file that starts with these bytes.
    pub fn of(start: &[u8]) -> Option<Self> {
        let signatures: [(&[u8], Self); 9] = [
            (&native::MAGIC, Self::Native),
            (&compress::MAGIC, Self::Compress),
            (b"GIF87a", Self::Gif),
            (b"GIF89a", Self::Gif),
            (b"II*\0", Self::Tiff),
            (b"MM\0*", Self::Tiff),
            (b"II+\0", Self::Tiff),
            (b"MM\0+", Self::Tiff),
            (b"\x1f\x8b", Self::Gzip),
        ];
        let known = signatures.into_iter().find(|(signature, _)| start.starts_with(signature));
        known.map(|(_, kind)| kind).or(pdf::is_pdf(start).then_some(Self::Pdf))
    }
}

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

fn add_stream(streams: &mut Vec<Stream>, stream: Stream) -> Result<(), Malformed> {
    streams.push(stream);
    if streams.len() > MAX_STREAMS { Err(Malformed::new("it holds more than 2^20 streams")) } else { Ok(()) }
}

/// Why a file is not what it should be, in words for the user.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(String);

impl Malformed {
    fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }
}
