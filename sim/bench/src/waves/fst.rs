//! FST files, GTKWave's compressed format, through the `fst-writer` crate.

use super::catalogue::{CLOCK, Catalogue, Declaration};
use super::{Change, WaveFile};
use crate::error::{During, Result};
use crate::files::Output;
use fst_writer::{
    FstBodyWriter, FstFileType, FstHeaderWriter, FstInfo, FstScopeType, FstSignalId, FstSignalType, FstVarDirection,
    FstVarType, FstWriteError,
};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Changes are held in memory, and compressed as a block when they reach this size.
const BLOCK_BYTES: u64 = 4 << 20;

pub(super) struct Fst {
    path: PathBuf,
    output: Output,
    body: FstBodyWriter<BufWriter<File>>,
    /// The signal and the width of each column that a variable shows.
    columns: Vec<Option<(FstSignalId, u32)>>,
    flushed: u64,
}

fn as_io(error: FstWriteError) -> io::Error {
    match error {
        FstWriteError::Io(error) => error,
        other => io::Error::other(other),
    }
}

impl Fst {
    pub fn create(path: &Path, catalogue: &Catalogue) -> Result<Self> {
        let mut output = Output::create(path)?;
        let mut columns = vec![None; catalogue.columns];
        let body = Self::declare(output.handle()?, catalogue, &mut columns).map_err(as_io).on("write", path)?;
        Ok(Self { path: path.to_owned(), output, body, columns, flushed: 0 })
    }

    fn declare(
        file: File,
        catalogue: &Catalogue,
        columns: &mut [Option<(FstSignalId, u32)>],
    ) -> fst_writer::Result<FstBodyWriter<BufWriter<File>>> {
        let (version, date) = ("lzwsim".to_owned(), String::new());
        let info = FstInfo { start_time: 0, timescale_exponent: -12, version, date, file_type: FstFileType::Verilog };
        let mut header = FstHeaderWriter::new(BufWriter::new(file), &info)?;
        for declaration in catalogue.declarations() {
            match declaration {
                Declaration::Enter(scope) => header.scope(scope, "", FstScopeType::Module)?,
                Declaration::Leave => header.up_scope()?,
                Declaration::Variable(name, variable) => {
                    let kind = if variable.is_register { FstVarType::Reg } else { FstVarType::Wire };
                    let (width, alias) = (variable.width, columns[variable.column].map(|(id, _)| id));
                    let name = variable.with_range(name, " ");
                    let id = header.var(name, FstSignalType::bit_vec(width), kind, FstVarDirection::Implicit, alias)?;
                    columns[variable.column] = Some((id, width));
                }
            }
        }
        header.finish()
    }

    fn changes(&mut self, time: u64, changes: impl Iterator<Item = Change>) -> fst_writer::Result<()> {
        self.body.time_change(time)?;
        let mut digits = [0; 64];
        for (column, value) in changes {
            let Some((id, width)) = self.columns[column] else { continue };
            let digits = &mut digits[..width as usize];
            for (bit, digit) in digits.iter_mut().rev().enumerate() {
                *digit = value.map_or(b'z', |value| b'0' + (value >> bit & 1) as u8);
            }
            self.body.signal_change(id, digits)?;
        }
        Ok(())
    }
}

impl WaveFile for Fst {
    fn cycle(&mut self, rise: u64, fall: u64, changes: &[Change]) -> Result<()> {
        (self.changes(rise, changes.iter().copied().chain([(CLOCK, Some(1))])))
            .and_then(|()| self.changes(fall, [(CLOCK, Some(0))].into_iter()))
            .map_err(as_io)
            .on("write", &self.path)
    }

    fn fits(&mut self, limit: u64) -> Result<bool> {
        // Only compressing a block tells its size, so blocks get shorter as the limit nears.
        let held = self.body.size() as u64;
        if held >= BLOCK_BYTES || (self.flushed + held > limit && held > limit / 16) {
            self.body.flush().map_err(as_io).on("write", &self.path)?;
            self.flushed = self.output.handle()?.metadata().on("write", &self.path)?.len();
        }
        Ok(self.flushed + self.body.size() as u64 <= limit)
    }

    fn finish(self: Box<Self>, end: u64) -> Result<()> {
        let Self { path, output, mut body, .. } = *self;
        let ended = body.time_change(end).and_then(|()| body.finish());
        ended.map_err(as_io).and_then(|mut file| file.flush()).on("write", &path)?;
        output.keep()
    }
}
