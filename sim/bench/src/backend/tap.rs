//! What a back end records of some cycles, and how a record is laid out.

use lzwsim_kernel::SignalId;

/// The first tap of every plan records the output stream.
pub const OUTPUT_TAP: usize = 0;

/// Records a row of 64-bit words with the `fields` in some cycles.
#[derive(Debug, Clone, PartialEq)]
pub struct Tap {
    pub when: When,
    pub fields: Vec<SignalId>,
    pub form: Form,
}

/// The cycles that a [`Tap`] records.
#[derive(Debug, Clone, PartialEq)]
pub enum When {
    /// Those with this signal set.
    Set(SignalId),
    /// Those in which its first two fields are one of these pairs.
    Among(Vec<[u64; 2]>),
    /// Every cycle of a batch that is `tracing`.
    Traced,
    Always,
}

/// The layout of a row. Short rows matter where one is written in nearly every cycle, and then sent to another thread.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// A [`Stamp`](super::Stamp), and a word for each field.
    Plain,
    /// A stamp, a word for the first field, and one with a byte for each of the others. The last may be wider.
    Beat,
    /// No stamp, and two fields of up to 32 bits to a word.
    Bare,
}

impl Tap {
    pub fn plain(when: When, fields: Vec<SignalId>) -> Self {
        Self { when, fields, form: Form::Plain }
    }

    /// Each field, with the word of the row that has it and its lowest bit there.
    pub fn places(&self) -> impl Iterator<Item = (SignalId, usize, u64)> {
        self.fields.iter().enumerate().map(|(index, &field)| match self.form {
            Form::Beat if index > 0 => (field, 2, 8 * (index as u64 - 1)),
            Form::Plain | Form::Beat => (field, 1 + index, 0),
            Form::Bare => (field, index / 2, 32 * (index as u64 % 2)),
        })
    }

    /// The words in a row.
    pub fn row_len(&self) -> usize {
        match self.form {
            Form::Plain => 1 + self.fields.len(),
            Form::Beat => 3,
            Form::Bare => self.fields.len().div_ceil(2),
        }
    }
}

impl When {
    pub fn strobe(&self) -> Option<SignalId> {
        if let Self::Set(strobe) = self { Some(*strobe) } else { None }
    }
}
