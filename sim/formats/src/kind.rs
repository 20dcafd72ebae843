//! Knows a file by its content.

use crate::{compress, native, pdf};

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
