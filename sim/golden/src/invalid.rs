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
    #[error("index {index} at bit {bit} is out of range (next free: {next_free})")]
    IndexOutOfRange { index: u32, bit: u64, next_free: u32 },
    #[error("the bits at bit {bit} are no code of the table")]
    NoSuchCode { bit: u64 },
    #[error("the index of octets disagrees with the values at bit {bit}")]
    IndexDisagrees { bit: u64 },
    #[error("cut short at bit {bit}, inside its header")]
    HeaderCutShort { bit: u64 },
    #[error("impossible code table: its lengths, up to bit {bit}, make no prefix code")]
    ImpossibleTable { bit: u64 },
    #[error("its header gives a length of {found} bytes, where {expected} are expected")]
    WrongLength { found: u32, expected: u32 },
    #[error("cut short: the input ends inside its record")]
    SlotCutShort,
    #[error("it claims to start at byte {found}, not {expected}, so it {}", if found < expected { "overlaps the one before" } else { "leaves a gap" })]
    Misplaced { found: u64, expected: u64 },
    #[error("it claims an impossible size: {plain} bytes from {payload}, in slots of {slot_size}")]
    ImpossibleSize { plain: u32, payload: u32, slot_size: u32 },
    #[error("it has more than the {most} bytes of --max-packet")]
    TooLong { most: u64 },
    #[error("the frame is cut short: it has {found} of {expected} bytes")]
    FrameCutShort { found: u64, expected: u64 },
    #[error("the frame needs the table of the one before, which is missing or was bad")]
    OutOfStep,
    #[error("the CRC-16 is {found:04x}, but the guard says {expected:04x}")]
    WrongCrc { found: u16, expected: u16 },
    #[error("illegal settings: {rule}")]
    IllegalSettings { rule: &'static str },
    /// `None` is the record of a shared table.
    #[error("{}: {cause}", slot.map_or("the shared table".to_owned(), |slot| format!("slot {slot}")))]
    InSlot { slot: Option<u64>, cause: Box<Self> },
}

impl Invalid {
    /// The value that a core must show on its `error` output.
    pub fn cause(&self) -> u64 {
        match self {
            Self::UndefinedCode { .. }
            | Self::NoLiteralFirst { .. }
            | Self::IndexOutOfRange { .. }
            | Self::NoSuchCode { .. }
            | Self::WrongCrc { .. }
            | Self::IndexDisagrees { .. } => 1,
            Self::TooFewBytes { .. }
            | Self::HeaderCutShort { .. }
            | Self::SlotCutShort
            | Self::FrameCutShort { .. } => 2,
            Self::ImpossibleTable { .. }
            | Self::IllegalSettings { .. }
            | Self::WrongLength { .. }
            | Self::Misplaced { .. }
            | Self::TooLong { .. }
            | Self::OutOfStep
            | Self::ImpossibleSize { .. } => 3,
            Self::InSlot { cause, .. } => cause.cause(),
        }
    }
}
