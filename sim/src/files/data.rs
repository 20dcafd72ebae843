//! Bytes that can be read more than once without holding them in memory.
//!
//! A run reads its input twice at once, for the core and for the model, and a failed run is
//! repeated to draw the waves around its fault. So a pipe is first copied to a temporary file.

use super::is_standard_stream;
use crate::error::{During, Result};
use lzwsim_formats::native::Digest;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Debug)]
enum Store {
    Memory(Vec<u8>),
    File { file: Mutex<File>, name: String },
}

/// A range of a file or of a buffer. Cloning it copies no bytes.
#[derive(Debug, Clone)]
pub(crate) struct Data {
    store: Arc<Store>,
    start: u64,
    len: u64,
}

impl From<Vec<u8>> for Data {
    fn from(bytes: Vec<u8>) -> Self {
        Self { start: 0, len: bytes.len() as u64, store: Arc::new(Store::Memory(bytes)) }
    }
}

impl Data {
    /// Opens a file, a pipe or, for `-`, standard input.
    pub fn open(path: &Path) -> Result<Self> {
        if is_standard_stream(path) {
            return Self::spool(&mut io::stdin().lock(), "standard input");
        }
        let mut file = File::open(path).on("read", path)?;
        let (metadata, name) = (file.metadata().on("read", path)?, path.display().to_string());
        // Files such as those under /proc claim to be empty.
        if metadata.is_file() && metadata.len() > 0 {
            Self::of_file(file, &name)
        } else {
            Self::spool(&mut file, &name)
        }
    }

    fn spool(reader: &mut dyn Read, name: &str) -> Result<Self> {
        let mut file = tempfile::tempfile().during("make a temporary file")?;
        io::copy(reader, &mut file).during(&format!("read {name}"))?;
        Self::of_file(file, name)
    }

    pub fn of_file(file: File, name: &str) -> Result<Self> {
        let len = file.metadata().during(&format!("read {name}"))?.len();
        Ok(Self { store: Arc::new(Store::File { file: Mutex::new(file), name: name.to_owned() }), start: 0, len })
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// Up to `len` bytes from `offset` on.
    pub fn slice(&self, offset: u64, len: u64) -> Self {
        let offset = offset.min(self.len);
        Self { store: self.store.clone(), start: self.start + offset, len: len.min(self.len - offset) }
    }

    /// Appends all the bytes to `buffer`.
    pub fn append_to(&self, buffer: &mut Vec<u8>) -> Result<()> {
        match &*self.store {
            Store::Memory(bytes) => buffer.extend_from_slice(&bytes[self.start as usize..][..self.len as usize]),
            Store::File { file, name } => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                let old_len = buffer.len();
                buffer.resize(old_len + self.len as usize, 0);
                (file.seek(SeekFrom::Start(self.start)).and_then(|_| file.read_exact(&mut buffer[old_len..])))
                    .during(&format!("read {name}"))?;
            }
        }
        Ok(())
    }

    pub fn to_vec(&self) -> Result<Vec<u8>> {
        let mut bytes = vec![];
        self.append_to(&mut bytes)?;
        Ok(bytes)
    }

    /// The bytes in order, a bounded number at a time.
    pub fn pieces(&self) -> impl Iterator<Item = Result<Vec<u8>>> {
        const PIECE: u64 = 1 << 16;
        (0..self.len.div_ceil(PIECE)).map(|index| self.slice(index * PIECE, PIECE).to_vec())
    }

    pub fn digest(&self) -> Result<Digest> {
        let mut hasher = crc32fast::Hasher::new();
        for piece in self.pieces() {
            hasher.update(&piece?);
        }
        Ok(Digest { length: self.len, crc: hasher.finalize() })
    }

    /// The offset of the first byte at which two runs of bytes differ, if they do.
    pub fn first_difference(&self, other: &Self) -> Result<Option<u64>> {
        let mut offset = 0;
        for (ours, theirs) in self.pieces().zip(other.pieces()) {
            let (ours, theirs) = (ours?, theirs?);
            let same = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
            offset += same as u64;
            if same < ours.len().min(theirs.len()) {
                return Ok(Some(offset));
            }
        }
        Ok((self.len != other.len).then_some(offset))
    }
}
