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

/// All the LZW that a file holds.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contents {
    /// A GIF's frames, the strips or tiles of a TIFF's pages, or a PDF's objects.
    pub streams: Vec<Stream>,
    /// Those in a TIFF's sub-directories, or a PDF's inline images.
    pub extras: Vec<Stream>,
    /// Why some of the extras cannot be had, if that is so.
    pub damaged_extra: Option<Malformed>,
    /// What was repaired or passed over, in words for the user.
    pub notes: Vec<String>,
    /// Some part that could hold LZW cannot be read. A note says which.
    pub(crate) is_partly_unread: bool,
}

/// The most streams that a file may hold, and the most notes that are kept.
const MAX_STREAMS: usize = 1 << 20;
const MAX_NOTES: usize = 100;

impl Contents {
    pub(crate) fn add(&mut self, stream: Stream, is_extra: bool) -> Result<(), Malformed> {
        if self.streams.len() + self.extras.len() == MAX_STREAMS {
            return Err(Malformed::new("it holds more than 2^20 streams"));
        }
        if is_extra { &mut self.extras } else { &mut self.streams }.push(stream);
        Ok(())
    }

    pub(crate) fn note(&mut self, note: impl Into<String>) {
        match self.notes.len() {
            MAX_NOTES => self.notes.push("and more, which are not listed".to_owned()),
            ..MAX_NOTES => self.notes.push(note.into()),
            _ => {}
        }
    }

    /// Notes a part that could hold LZW, and cannot be read.
    pub(crate) fn note_unread(&mut self, note: String) {
        self.is_partly_unread = true;
        self.note(note);
    }

    /// Notes extras that are known to be LZW, and cannot be had.
    pub(crate) fn note_damaged_extra(&mut self, cause: Malformed) {
        self.note(format!("passed over: {cause}"));
        self.damaged_extra.get_or_insert(cause);
    }

    /// Refuses a file in which nothing was found. `why` says what such a file of this `kind` lacks.
    pub(crate) fn unless_empty(self, kind: &str, why: &str) -> Result<Self, Malformed> {
        match self.damaged_extra {
            _ if !self.streams.is_empty() || !self.extras.is_empty() => Ok(self),
            Some(cause) => Err(cause),
            None if self.is_partly_unread => {
                Err(Malformed(format!("no LZW was found in what can be read of the {kind}: {}", self.notes.join("; "))))
            }
            None => Err(Malformed(format!("the {kind} has no LZW in it: {why}"))),
        }
    }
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
