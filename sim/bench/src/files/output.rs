//! A file that appears under its name only when it is complete.

use super::Data;
use crate::error::{During, Error, Result};
use crate::interrupt;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use tempfile::TempPath;

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

enum Destination {
    /// A regular file, which a draft beside it replaces in one step.
    Replace {
        draft: TempPath,
        path: PathBuf,
        _listed: interrupt::Draft,
    },
    /// Standard output, a pipe or a device, which gets a copy at the end.
    Stream(Box<dyn Write + Send>),
    Nowhere,
}

/// Dropping it without [`Output::commit`] leaves the destination as it was.
pub struct Output {
    file: BufWriter<File>,
    destination: Destination,
    action: String,
}

impl Output {
    /// Prepares to write `path`, or standard output for `-`. It fails now if that cannot be done.
    pub fn create(path: &Path) -> Result<Self> {
        if is_standard_stream(path) {
            return Self::unnamed(Destination::Stream(Box::new(io::stdout())), "write standard output".to_owned());
        }
        let action = format!("write {}", path.display());
        let existing = fs::metadata(path).ok();
        if let Some(existing) = &existing {
            let file = File::options().write(true).open(path).during(&action)?;
            if !existing.is_file() {
                return Self::unnamed(Destination::Stream(Box::new(file)), action);
            }
        }
        // A symbolic link stays, and what it points at is replaced.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
        let create = |draft: &Path| File::options().read(true).write(true).create_new(true).open(draft);
        let (file, draft) =
            tempfile::Builder::new().prefix(".lzwsim-").make_in(folder, create).during(&action)?.into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions()).during(&action)?;
        }
        Ok(Self::new(file, Destination::Replace { _listed: interrupt::Draft::new(&draft), draft, path }, action))
    }

    /// Bytes that are only to be read back.
    pub fn scratch() -> Result<Self> {
        Self::unnamed(Destination::Nowhere, "write a temporary file".to_owned())
    }

    fn unnamed(destination: Destination, action: String) -> Result<Self> {
        Ok(Self::new(tempfile::tempfile().during("make a temporary file")?, destination, action))
    }

    fn new(file: File, destination: Destination, action: String) -> Self {
        Self { file: BufWriter::with_capacity(1 << 16, file), destination, action }
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).during(&self.action)
    }

    pub fn copy(&mut self, data: &Data) -> Result<()> {
        data.pieces().try_for_each(|piece| self.append(&piece?))
    }

    /// Writes a value as one line of JSON, without holding that in memory.
    pub fn append_json(&mut self, value: &impl serde::Serialize) -> Result<()> {
        serde_json::to_writer(&mut self.file, value).during(&self.action)?;
        self.append(b"\n")
    }

    /// Overwrites the first bytes, for a header that depends on what follows it.
    pub fn rewrite_start(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.rewind().during(&self.action)?;
        self.append(bytes)?;
        self.file.seek(SeekFrom::End(0)).map(drop).during(&self.action)
    }

    /// A second handle on the draft, for a library that does its own writing.
    pub fn handle(&mut self) -> Result<File> {
        self.file.flush().and_then(|()| self.file.get_ref().try_clone()).during(&self.action)
    }

    /// What has been written. Reading it moves the position, so write nothing more afterwards.
    pub fn contents(&mut self) -> Result<Data> {
        Data::of_file(self.handle()?, "a temporary file")
    }

    /// Puts the file in its place, unless the run was interrupted and it may be a part.
    pub fn commit(self) -> Result<()> {
        interrupt::check()?;
        self.keep()
    }

    /// Puts the file in its place, however the run has ended.
    pub fn keep(mut self) -> Result<()> {
        let mut file = self.handle()?;
        match self.destination {
            Destination::Replace { draft, path, .. } => draft.persist(path).during(&self.action),
            Destination::Stream(mut stream) => {
                match file.rewind().and_then(|()| io::copy(&mut file, &mut stream)).and_then(|_| stream.flush()) {
                    // The reader has seen all that it wants.
                    Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
                    result => result.during(&self.action),
                }
            }
            Destination::Nowhere => Ok(()),
        }
    }
}

pub fn write_whole(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut output = Output::create(path)?;
    output.append(bytes.as_ref())?;
    output.keep()
}

/// The device and the number of the regular file at `path`, or for `-` of that behind a `standard` stream.
fn file_number(path: &Path, standard: BorrowedFd) -> Option<(u64, u64)> {
    let of_stream = || File::from(standard.try_clone_to_owned()?).metadata();
    let file = if is_standard_stream(path) { of_stream() } else { fs::metadata(path) };
    file.ok().filter(fs::Metadata::is_file).map(|file| (file.dev(), file.ino()))
}

/// Refuses to write over an input, or to write two things to one file.
pub fn refuse_clashes<'a>(inputs: &[PathBuf], outputs: impl IntoIterator<Item = &'a Option<PathBuf>>) -> Result<()> {
    let identity = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    let is_device = |path: &Path| path.exists() && !path.is_file();
    let mut taken: Vec<_> =
        inputs.iter().filter(|path| !is_standard_stream(path)).map(|path| (identity(path), "the input")).collect();
    for path in outputs.into_iter().flatten().filter(|path| !is_device(path)) {
        // A shell may have opened either side.
        let written = file_number(path, io::stdout().as_fd());
        let mut redirected = inputs.iter().filter(|input| is_standard_stream(input) || is_standard_stream(path));
        if written.is_some() && redirected.any(|input| file_number(input, io::stdin().as_fd()) == written) {
            let name = if is_standard_stream(path) { "standard output".to_owned() } else { path.display().to_string() };
            return Err(Error::usage(format!("{name} is also the input; choose another name")));
        } else if let Some((_, role)) = taken.iter().find(|(other, _)| *other == identity(path)) {
            return Err(Error::usage(format!("{} is also {role}; choose another name", path.display())));
        }
        taken.push((identity(path), "another output"));
    }
    Ok(())
}
