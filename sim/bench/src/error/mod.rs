//! What can go wrong, sorted by exit status.

mod mismatch;

pub use mismatch::{Bus, Mismatch, Saved, Shrunk, SourceLine, shell_word};

use std::path::Path;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The RTL and the model disagree.
    #[error("{0}")]
    Mismatch(Box<Mismatch>),
    /// A check other than the cycle-by-cycle one failed.
    #[error("{0}")]
    Failed(String),
    /// The request cannot be carried out as it stands.
    #[error("{0}")]
    Usage(String),
    /// A compiler has refused a core's sources. `log` is all that it printed.
    #[error("{message}")]
    Build { message: String, log: String },
    #[error("cannot {action}: {source}")]
    Io { action: String, source: std::io::Error },
    /// The input is not a valid stream.
    #[error("{0}")]
    Invalid(String),
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    pub fn status(&self) -> u8 {
        match self {
            Self::Mismatch(_) | Self::Failed(_) => 1,
            Self::Usage(_) | Self::Build { .. } | Self::Io { .. } | Self::Interrupted => 2,
            Self::Invalid(_) => 3,
        }
    }

    /// For the summary of failures that have each been told already.
    pub fn with_status(status: u8, message: String) -> Self {
        match status {
            1 => Self::Failed(message),
            3 => Self::Invalid(message),
            _ => Self::Usage(message),
        }
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    pub fn invalid(name: &str, cause: impl std::fmt::Display) -> Self {
        Self::Invalid(format!("{name}: {cause}"))
    }
}

impl From<lzwsim_kernel::Error> for Error {
    fn from(error: lzwsim_kernel::Error) -> Self {
        Self::Usage(error.to_string())
    }
}

/// Says what was being done when an I/O operation failed.
pub trait During<T> {
    fn during(self, action: &str) -> Result<T>;
    fn on(self, verb: &str, path: &Path) -> Result<T>;
}

impl<T, E: Into<std::io::Error>> During<T> for std::result::Result<T, E> {
    fn during(self, action: &str) -> Result<T> {
        self.map_err(|source| Error::Io { action: action.to_owned(), source: source.into() })
    }

    fn on(self, verb: &str, path: &Path) -> Result<T> {
        self.map_err(|source| Error::Io { action: format!("{verb} {}", path.display()), source: source.into() })
    }
}
