//! From the settings that a user gives to a dialect. The errors name them as the command line does.

use super::Dialect;

/// A family of dialects.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names are those of the formats")]
pub enum Form {
    Native,
    Z,
    Gif,
    Tiff,
    Pdf,
}

/// What a user has chosen; `None` is the default.
#[derive(Debug, Clone, Copy, Default)]
#[allow(missing_docs, reason = "the names are those of the flags")]
pub struct Choices {
    /// `None` is for another coder than LZW, which takes only a table size.
    pub form: Option<Form>,
    pub table_size: Option<u32>,
    pub freezes_when_full: Option<bool>,
    pub fixed_width: bool,
    pub literal_bits: Option<u32>,
    pub early_change: Option<bool>,
}

impl Choices {
    /// The size of the table.
    pub fn entries(&self) -> u32 {
        self.table_size.unwrap_or(if self.form == Some(Form::Z) { 1 << 16 } else { 4096 })
    }

    /// The dialect, or why these choices do not go together.
    pub fn dialect(&self) -> Result<Dialect, String> {
        let owners = [
            (self.freezes_when_full.is_some(), Form::Native, "--when-full", "LZW in the native format"),
            (self.fixed_width, Form::Native, "--fixed-width", "LZW in the native format"),
            (self.literal_bits.is_some(), Form::Gif, "--literal-bits", "`--format gif`"),
            (self.early_change.is_some(), Form::Pdf, "--early-change", "`--format pdf`"),
        ];
        if let Some((.., flag, owner)) =
            owners.iter().find(|(is_given, form, ..)| *is_given && self.form != Some(*form))
        {
            return Err(format!("{flag} goes only with {owner}"));
        }
        let table_size = self.entries();
        let dialect = match self.form.unwrap_or(Form::Native) {
            Form::Native => Dialect::native(table_size, self.freezes_when_full == Some(true), self.fixed_width),
            Form::Z if table_size.is_power_of_two() && table_size <= 1 << 16 => {
                Dialect::compress(table_size.ilog2(), true)
            }
            Form::Z => return Err("a .Z file has a table of 2^9 to 2^16 entries: use --table-bits 9 to 16".to_owned()),
            form if table_size > 4096 => {
                let name = format!("{form:?}").to_lowercase();
                return Err(format!("`--format {name}` allows at most 4096 entries (12 bits)"));
            }
            Form::Gif => Dialect::gif(self.literal_bits.unwrap_or(8)),
            Form::Tiff => Dialect::tiff(),
            Form::Pdf => Dialect::pdf(self.early_change != Some(false)),
        };
        if table_size <= dialect.first_free() {
            return Err(format!(
                "with these --literal-bits, the table needs more than {} entries",
                dialect.first_free()
            ));
        }
        // In the formats of 12 bits, a smaller table only makes the encoder clear sooner.
        Ok(Dialect { table_size, ..dialect })
    }
}

impl Dialect {
    /// That of a TIFF strip that starts with these bytes. No tag marks the old style; it is known by
    /// its opening CLEAR, packed low bit first.
    pub fn of_strip(start: &[u8]) -> Self {
        match start {
            [0, odd, ..] if odd % 2 == 1 => Self::gif(8),
            _ => Self::tiff(),
        }
    }

    /// What reads a bare stream of this `form` that starts with these two bytes, whoever wrote it.
    pub fn for_reading(self, form: Form, start: &[u8]) -> Self {
        match form {
            Form::Tiff => Self::of_strip(start),
            Form::Gif | Form::Pdf => Self { table_size: 4096, ..self },
            Form::Native | Form::Z => self,
        }
    }

    /// Refuses a byte that has no literal, whose high bits a core would drop. `offset` bytes came before these.
    pub fn admits(&self, bytes: &[u8], offset: u64) -> Result<(), String> {
        let bits = self.literal_bits;
        let Some(at) = bytes.iter().take_while(|_| bits < 8).position(|byte| byte >> bits != 0) else { return Ok(()) };
        let (byte, offset) = (bytes[at], offset + at as u64);
        Err(format!("byte {byte} at offset {offset} (bit {}) is too large for --literal-bits {bits}", 8 * offset))
    }
}
