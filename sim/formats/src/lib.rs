//! File containers, to and from bare streams and their settings. No coding happens here.

pub mod native;

/// Why a file is not what it should be, in words for the user.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(String);

impl Malformed {
    fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }
}
