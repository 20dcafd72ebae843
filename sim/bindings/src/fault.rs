//! Why a call failed.

/// With its message. The kinds are those of the program's exit status.
pub(crate) enum Fault {
    Mismatch(String),
    Usage(String),
    Invalid(String),
}

pub(crate) type Result<T> = std::result::Result<T, Fault>;

impl From<lzwsim_golden::Invalid> for Fault {
    fn from(cause: lzwsim_golden::Invalid) -> Self {
        Self::Invalid(cause.to_string())
    }
}
