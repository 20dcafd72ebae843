//! A model's settings, from words such as `--format gif --literal-bits 4`.

use crate::fault::{Fault, Result};
use lzwsim_golden::lzw::{Choices, Dialect, Form};
use std::ops::RangeInclusive;

#[derive(Clone, Copy)]
pub(crate) struct Flags {
    pub form: Form,
    pub dialect: Dialect,
    pub tests_ratio: bool,
    /// The core under test is a decoder.
    pub is_decoder: bool,
    pub limit: Option<u64>,
    pub max_output: u64,
    pub link: bool,
    pub guard: bool,
    pub max_packet: u32,
    pub seed: u64,
    pub max_bytes: usize,
}

const FORMS: [(&str, Form); 5] =
    [("native", Form::Native), ("z", Form::Z), ("gif", Form::Gif), ("tiff", Form::Tiff), ("pdf", Form::Pdf)];

/// A flag, and the words after it.
struct Argument<'a, 'b> {
    flag: &'a str,
    rest: &'b mut dyn Iterator<Item = &'a str>,
}

impl Argument<'_, '_> {
    fn value<T>(&mut self, parse: impl FnOnce(&str) -> std::result::Result<T, String>) -> Result<T> {
        let flag = self.flag;
        let text = self.rest.next().ok_or_else(|| format!("a value is required for '{flag}' but none was supplied"));
        let value = |text| parse(text).map_err(|why| format!("invalid value '{text}' for '{flag}': {why}"));
        text.and_then(value).map_err(Fault::Usage)
    }

    fn number(&mut self, range: RangeInclusive<u64>) -> Result<u64> {
        self.value(|text| {
            let number = text.parse().map_err(|cause| format!("{cause}"))?;
            if range.contains(&number) { Ok(number) } else { Err(format!("{number} is not in {range:?}")) }
        })
    }

    fn one_of<T: Copy>(&mut self, values: &[(&str, T)]) -> Result<T> {
        let names = || Vec::from_iter(values.iter().map(|(name, _)| *name)).join(", ");
        let find = |text: &str| values.iter().find(|(name, _)| *name == text).map(|&(_, value)| value);
        self.value(|text| find(text).ok_or_else(|| format!("possible values: {}", names())))
    }
}

impl Flags {
    pub fn parse<'a>(mut words: impl Iterator<Item = &'a str>) -> Result<Self> {
        let (mut choices, mut sizes) = (Choices::default(), [None; 2]);
        let mut this = Self {
            form: Form::Native,
            dialect: Dialect::tiff(),
            tests_ratio: true,
            is_decoder: false,
            limit: None,
            max_output: 1 << 30,
            link: false,
            guard: false,
            max_packet: 2048,
            seed: 1,
            max_bytes: usize::MAX,
        };
        while let Some(flag) = words.next() {
            let mut it = Argument { flag, rest: &mut words };
            match flag {
                "--format" => this.form = it.one_of(&FORMS)?,
                "--table-bits" => sizes[0] = Some(1 << it.number(9..=20)?),
                "--table-size" => sizes[1] = Some(it.number(512..=1 << 20)? as u32),
                "--when-full" => choices.freezes_when_full = Some(it.one_of(&[("reset", false), ("freeze", true)])?),
                "--fixed-width" => choices.fixed_width = true,
                "--literal-bits" => choices.literal_bits = Some(it.number(1..=11)? as u32),
                "--early-change" => choices.early_change = Some(it.number(0..=1)? == 1),
                "--no-adaptive-clear" => this.tests_ratio = false,
                "--direction" => this.is_decoder = it.one_of(&[("encode", false), ("decode", true)])?,
                "--limit" => this.limit = Some(it.number(0..=u32::MAX.into())?),
                "--max-output" => this.max_output = it.number(0..=u64::MAX)?,
                "--link" => this.link = true,
                "--guard" => this.guard = true,
                "--max-packet" => this.max_packet = it.number(1..=lzwsim_golden::link::MOST_BYTES)? as u32,
                "--seed" => this.seed = it.number(0..=u64::MAX)?,
                "--max-bytes" => this.max_bytes = it.number(0..=usize::MAX as u64)? as usize,
                _ => return Err(Fault::Usage(format!("unexpected argument '{flag}' found"))),
            }
        }
        let clashes = [
            (sizes.iter().all(Option::is_some), "the argument '--table-bits' cannot be used with '--table-size'"),
            (this.link && this.form != Form::Native, "a link takes only the native format"),
            (this.guard && !this.link, "--guard needs --link"),
        ];
        if let Some((_, cause)) = clashes.into_iter().find(|(clashes, _)| *clashes) {
            return Err(Fault::Usage(cause.to_owned()));
        }
        (choices.form, choices.table_size) = (Some(this.form), sizes[0].or(sizes[1]));
        Ok(Self { dialect: choices.dialect().map_err(Fault::Usage)?, ..this })
    }
}
