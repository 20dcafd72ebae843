//! Why a stream cannot be decoded.

/// A decoder's reason for giving up. Bit offsets count from the start of the stream.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Invalid {
    #[error("code {code} at bit {bit} is not defined yet (next free: {next_free})")]
    UndefinedCode { code: u32, bit: u64, next_free: u32 },
    #[error("code {code} at bit {bit} is not defined yet: the first code must be a literal")]
    NoLiteralFirst { code: u32, bit: u64 },
    #[error("too few bytes: the stream ends at bit {bit}, after {found} of {expected} bytes")]
    TooFewBytes { found: u64, expected: u64, bit: u64 },
}

impl Invalid {
    /// The value that a core must show on its `error` output.
    pub fn cause(&self) -> u64 {
        match self {
            Self::UndefinedCode { .. } | Self::NoLiteralFirst { .. } => 1,
            Self::TooFewBytes { .. } => 2,
        }
    }
}
