//! VCD files. The `vcd` crate writes the header and chooses the identifiers. Value changes are
//! formatted here, eight digits at a time, because they are nearly all of a traced run's time.

use super::catalogue::{CLOCK, Catalogue, Declaration};
use super::{Change, WaveFile};
use crate::error::{During, Result};
use crate::files::Output;
use std::path::Path;
use vcd::{IdCode, ReferenceIndex, TimescaleUnit, VarType, Writer};

const FLUSH_AT: usize = 1 << 16;

/// What follows a column's value: its identifier and a newline, after a space if it is a vector.
#[derive(Clone, Copy, Default)]
struct Suffix {
    text: [u8; 8],
    /// 0 for a column that no variable shows.
    len: usize,
    is_vector: bool,
}

pub(super) struct Vcd {
    output: Output,
    suffixes: Vec<Suffix>,
    text: Vec<u8>,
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
fn digits(byte: u8) -> [u8; 8] {
    let spread = u64::from(byte).wrapping_mul(0x8040_2010_0804_0201) >> 7 & 0x0101_0101_0101_0101;
    (spread | 0x3030_3030_3030_3030).to_le_bytes()
}

impl Vcd {
    pub fn create(path: &Path, catalogue: &Catalogue) -> Result<Self> {
        let mut suffixes = vec![Suffix::default(); catalogue.columns];
        let text = header(catalogue, &mut suffixes).on("write", path)?;
        Ok(Self { output: Output::create(path)?, suffixes, text, flushed: 0, has_values: false })
    }

    fn timestamp(&mut self, time: u64) {
        self.text.push(b'#');
        self.text.extend_from_slice(itoa::Buffer::new().format(time).as_bytes());
        self.text.push(b'\n');
    }

    /// Copies eight bytes and keeps `len` of them: a copy of fixed size is one instruction.
    #[inline]
    fn put(&mut self, bytes: [u8; 8], len: usize) {
        let end = self.text.len() + len;
        self.text.extend_from_slice(&bytes);
        self.text.truncate(end);
    }

    #[inline]
    fn change(&mut self, (column, value): Change) {
        let suffix = self.suffixes[column];
        match (value, suffix.is_vector) {
            _ if suffix.len == 0 => return,
            (None, true) => self.text.extend_from_slice(b"bz"),
            (None, false) => self.text.push(b'z'),
            (Some(bit), false) => self.text.push(b'0' + bit as u8),
            (Some(value), true) => {
                self.text.push(b'b');
                let zeros = (value | 1).leading_zeros();
                let (mut rest, end) = (value << zeros, self.text.len() + 64 - zeros as usize);
                while self.text.len() < end {
                    self.text.extend_from_slice(&digits((rest >> 56) as u8));
                    self.text.extend_from_slice(&digits((rest >> 48) as u8));
                    rest <<= 16;
                }
                self.text.truncate(end);
            }
        }
        self.put(suffix.text, suffix.len);
    }

    fn flush(&mut self) -> Result<()> {
        self.output.append(&self.text)?;
        self.flushed += self.text.len() as u64;
        self.text.clear();
        Ok(())
    }
}

impl WaveFile for Vcd {
    fn cycle(&mut self, rise: u64, fall: u64, changes: &[Change]) -> Result<()> {
        self.timestamp(rise);
        let is_first = !std::mem::replace(&mut self.has_values, true);
        if is_first {
            self.text.extend_from_slice(b"$dumpvars\n");
        }
        self.change((CLOCK, Some(1)));
        changes.iter().for_each(|&change| self.change(change));
        if is_first {
            self.text.extend_from_slice(b"$end\n");
        }
        self.timestamp(fall);
        self.change((CLOCK, Some(0)));
        if self.text.len() >= FLUSH_AT { self.flush() } else { Ok(()) }
    }

    fn size(&self) -> u64 {
        self.flushed + self.text.len() as u64
    }

    fn finish(mut self: Box<Self>, end: u64) -> Result<()> {
        self.timestamp(end);
        self.flush()?;
        self.output.keep()
    }
}
