//! VCD files. The `vcd` crate writes the header and chooses the identifiers. Value changes are
//! formatted here, eight digits at a time, because they are nearly all of a traced run's time.

use super::catalogue::{CLOCK, Catalogue, Declaration};
use super::{Change, WaveFile};
use crate::error::{During, Result};
use crate::files::{Background, Output};
use std::path::Path;
use vcd::{IdCode, ReferenceIndex, TimescaleUnit, VarType, Writer};

const FLUSH_AT: usize = 1 << 18;
/// Room for any line, and for the digits that are written past its end and then overwritten.
const LINE: usize = 96;

/// What follows a column's value: its identifier and a newline, after a space if it is a vector.
#[derive(Clone, Copy, Default)]
struct Suffix {
    text: [u8; 8],
    /// 0 for a column that no variable shows.
    len: usize,
    is_vector: bool,
}

pub(super) struct Vcd {
    output: Background,
    suffixes: Vec<Suffix>,
    /// Has room for a whole cycle beyond `FLUSH_AT`. The first `len` bytes count.
    text: Vec<u8>,
    len: usize,
    flushed: u64,
    has_values: bool,
}

fn header(catalogue: &Catalogue, suffixes: &mut [Suffix]) -> std::io::Result<Vec<u8>> {
    let mut text = vec![];
    let mut writer = Writer::new(&mut text);
    writer.version("lzwsim")?;
    writer.timescale(1, TimescaleUnit::PS)?;
    for declaration in catalogue.declarations() {
        match declaration {
            Declaration::Enter(scope) => writer.add_module(scope)?,
            Declaration::Leave => writer.upscope()?,
            Declaration::Variable(name, variable) => {
                let (id, is_vector) = (IdCode::from(variable.column as u32), variable.width > 1);
                let kind = if variable.is_register { VarType::Reg } else { VarType::Wire };
                let range = is_vector.then(|| ReferenceIndex::Range(variable.width as i32 - 1, 0));
                writer.var_def(kind, variable.width, id, name, range)?;
                let suffix = format!("{}{id}\n", if is_vector { " " } else { "" });
                suffixes[variable.column] = Suffix { text: [0; 8], len: suffix.len(), is_vector };
                suffixes[variable.column].text[..suffix.len()].copy_from_slice(suffix.as_bytes());
            }
        }
    }
    writer.enddefinitions()?;
    Ok(text)
}

/// The bits of a byte as eight digits, high bit first.
#[inline]
fn digits(byte: u8) -> [u8; 8] {
    let spread = u64::from(byte).wrapping_mul(0x8040_2010_0804_0201) >> 7 & 0x0101_0101_0101_0101;
    (spread | 0x3030_3030_3030_3030).to_le_bytes()
}

/// One instruction, where `copy_from_slice` would be a call.
#[inline(always)]
fn store(line: &mut [u8], at: usize, bytes: [u8; 8]) {
    if let Some(place) = line[at..].first_chunk_mut() {
        *place = bytes;
    }
}

/// Writes one change, and returns its length. Bits and vectors take one path, since a branch
/// between them could not be predicted.
#[inline(always)]
fn write_change(line: &mut [u8], suffix: &Suffix, value: Option<u64>) -> usize {
    let line = &mut line[..LINE];
    line[0] = b'b';
    let start = usize::from(suffix.is_vector);
    let mut end = start + 1;
    if let Some(value) = value {
        let zeros = (value | 1).leading_zeros();
        let bytes = (value << zeros).to_be_bytes();
        end = start + 64 - zeros as usize;
        store(line, start, digits(bytes[0]));
        store(line, start + 8, digits(bytes[1]));
        let mut byte = 2;
        while start + 8 * byte < end {
            store(line, start + 8 * byte, digits(bytes[byte]));
            byte += 1;
        }
    } else {
        line[start] = b'z';
    }
    store(line, end, suffix.text);
    if suffix.len == 0 { 0 } else { end + suffix.len }
}

impl Vcd {
    pub fn create(path: &Path, catalogue: &Catalogue) -> Result<Self> {
        let mut suffixes = vec![Suffix::default(); catalogue.columns];
        let header = header(catalogue, &mut suffixes).on("write", path)?;
        let mut output = Output::create(path)?;
        output.append(&header)?;
        let text = vec![0; FLUSH_AT + LINE * (catalogue.columns + 8)];
        Ok(Self {
            output: Background::new(output),
            suffixes,
            text,
            len: 0,
            flushed: header.len() as u64,
            has_values: false,
        })
    }

    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        self.text[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    fn timestamp(&mut self, time: u64) {
        self.put(b"#");
        self.put(itoa::Buffer::new().format(time).as_bytes());
        self.put(b"\n");
    }

    #[inline]
    fn changes(&mut self, changes: &[Change]) {
        let (text, suffixes, mut len) = (&mut self.text[..], &self.suffixes[..], self.len);
        for &(column, value) in changes {
            len += write_change(&mut text[len..], &suffixes[column], value);
        }
        self.len = len;
    }

    fn flush(&mut self) -> Result<()> {
        self.output.append(&mut self.text, self.len)?;
        self.flushed += std::mem::take(&mut self.len) as u64;
        Ok(())
    }
}

impl WaveFile for Vcd {
    fn cycle(&mut self, rise: u64, fall: u64, changes: &[Change]) -> Result<()> {
        self.timestamp(rise);
        let is_first = !std::mem::replace(&mut self.has_values, true);
        if is_first {
            self.put(b"$dumpvars\n");
        }
        self.changes(&[(CLOCK, Some(1))]);
        self.changes(changes);
        if is_first {
            self.put(b"$end\n");
        }
        self.timestamp(fall);
        self.changes(&[(CLOCK, Some(0))]);
        if self.len >= FLUSH_AT { self.flush() } else { Ok(()) }
    }

    fn fits(&mut self, limit: u64) -> Result<bool> {
        Ok(self.flushed + self.len as u64 <= limit)
    }

    fn finish(mut self: Box<Self>, end: u64) -> Result<()> {
        self.timestamp(end);
        self.flush()?;
        self.output.finish()?.keep()
    }
}
