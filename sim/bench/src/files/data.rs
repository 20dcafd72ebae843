//! Bytes that can be read more than once without holding them in memory.
//!
//! A run reads its input twice at once, for the core and for the model, and a failed run is
//! repeated to draw the waves around its fault. So a pipe is first copied to a temporary file.

use super::is_standard_stream;
use crate::error::{During, Result};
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
pub struct Data {
    store: Arc<Store>,
    start: u64,
    len: u64,
    bits_reversed: bool,
}

impl From<Vec<u8>> for Data {
    fn from(bytes: Vec<u8>) -> Self {
        Self { start: 0, len: bytes.len() as u64, store: Arc::new(Store::Memory(bytes)), bits_reversed: false }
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
        Ok(Self {
            store: Arc::new(Store::File { file: Mutex::new(file), name: name.to_owned() }),
            start: 0,
            len,
            bits_reversed: false,
        })
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Up to `len` bytes from `offset` on.
    pub fn slice(&self, offset: u64, len: u64) -> Self {
        let offset = offset.min(self.len);
        Self { start: self.start + offset, len: len.min(self.len - offset), ..self.clone() }
    }

    /// Consecutive pieces of these sizes.
    pub fn split(&self, sizes: impl IntoIterator<Item = u64>) -> Vec<Self> {
        let cut = |start: &mut u64, size| Some(self.slice(std::mem::replace(start, *start + size), size));
        sizes.into_iter().scan(0, cut).collect()
    }

    /// The same bytes, each read with its bits in the opposite order if `bits_reversed`.
    pub fn with_bits_reversed(self, bits_reversed: bool) -> Self {
        Self { bits_reversed, ..self }
    }

    pub fn reader(&self) -> io::BufReader<Reader> {
        io::BufReader::new(Reader { data: self.clone(), position: 0 })
    }

    /// Appends all the bytes to `buffer`.
    pub fn append_to(&self, buffer: &mut Vec<u8>) -> Result<()> {
        let old_len = buffer.len();
        match &*self.store {
            Store::Memory(bytes) => buffer.extend_from_slice(&bytes[self.start as usize..][..self.len as usize]),
            Store::File { file, name } => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                buffer.resize(old_len + self.len as usize, 0);
                (file.seek(SeekFrom::Start(self.start)).and_then(|_| file.read_exact(&mut buffer[old_len..])))
                    .during(&format!("read {name}"))?;
            }
        }
        if self.bits_reversed {
            buffer[old_len..].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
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

/// [`Data`] for a library that wants `Read` and `Seek`.
pub struct Reader {
    data: Data,
    position: u64,
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.data.slice(self.position, buffer.len() as u64).to_vec().map_err(io::Error::other)?;
        buffer[..bytes.len()].copy_from_slice(&bytes);
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }
}

impl Seek for Reader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(delta) => self.data.len.checked_add_signed(delta),
            SeekFrom::Current(delta) => self.position.checked_add_signed(delta),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
