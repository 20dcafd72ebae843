//! The seam between the bench and the coders. A coder brings its cores, its model and its probes;
//! stalls, checks, waves, counters and back ends then work for it as they are.

mod lzw;
mod probes;
mod search;

pub(crate) use probes::{Channel, Probes, Radix, ViewGroup};
pub(crate) use search::{TableRow, Words};

use crate::error::{Error, Result};
use lzwsim_golden::{Log, Model, Settings};
use lzwsim_rtl::Core;

/// What the bench needs from a coder.
trait Cores {
    /// The RTL, or `None` if it cannot be built that way.
    fn block(&self, core: &CoreSpec) -> Option<Box<dyn Core>>;
    /// The golden model, just after a reset.
    fn model(&self, core: &CoreSpec, log: &mut Log) -> Box<dyn Model>;
    fn probes(&self, core: &CoreSpec) -> Probes;
    /// The final string table, read from the core's memories.
    fn table(&self, core: &CoreSpec, settings: &Settings, words: &Words) -> Vec<TableRow>;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Coder {
    #[default]
    Lzw,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Engine {
    /// A binary tree, one node a clock
    #[default]
    Tree,
    /// A tree with four children to a word
    Wide,
    /// Two hash tables, one byte a clock
    Hash,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Direction {
    Encode,
    Decode,
}

/// The choices of hardware that no file depends on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Hardware {
    pub engine: Engine,
    /// Whether the encoder has the ratio monitor.
    pub adaptive_clear: bool,
    /// Beats in the encoder's output FIFO.
    pub fifo_depth: u32,
}

/// Everything that is fixed when a core is built.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct CoreSpec {
    pub coder: Coder,
    pub direction: Direction,
    /// The table holds up to 2^`code_bits` entries.
    pub code_bits: u32,
    pub hardware: Hardware,
}

impl CoreSpec {
    /// The smallest core that can run all these settings.
    pub fn fitting<'a>(
        direction: Direction,
        settings: impl IntoIterator<Item = &'a Settings>,
        hardware: Hardware,
    ) -> Self {
        let code_bits = settings.into_iter().map(|settings| settings.dialect.code_bits()).fold(9, u32::max);
        Self { coder: Coder::Lzw, direction, code_bits, hardware }
    }

    fn cores(&self) -> &'static dyn Cores {
        match self.coder {
            Coder::Lzw => &lzw::Lzw,
        }
    }

    /// The name of the top scope in waves and messages.
    pub fn name(&self) -> &'static str {
        match self.direction {
            Direction::Encode => "encoder",
            Direction::Decode => "decoder",
        }
    }

    pub fn description(&self) -> String {
        let engine = if self.direction == Direction::Encode {
            format!(", {} engine", flag_name(&self.hardware.engine))
        } else {
            String::new()
        };
        format!("{} {}{engine}, up to {} entries", flag_name(&self.coder), self.name(), 1 << self.code_bits)
    }

    pub fn block(&self) -> Result<Box<dyn Core>> {
        self.cores().block(self).ok_or_else(|| Error::usage(format!("no {} can be built as {self:?}", self.name())))
    }

    pub fn model(&self, log: &mut Log) -> Box<dyn Model> {
        self.cores().model(self, log)
    }

    pub fn probes(&self) -> Probes {
        self.cores().probes(self)
    }

    /// The lines of `--codes`, from rows of the `Event::Code` channel.
    pub fn code_lines(&self, rows: &[u64]) -> String {
        rows.as_chunks().0.iter().map(|[_, code, _]| format!("{code}\n")).collect()
    }

    pub fn table(&self, settings: &Settings, words: &Words) -> Vec<TableRow> {
        self.cores().table(self, settings, words)
    }
}

/// What to drive on a `cfg_*` input.
pub(crate) fn port_value(settings: &Settings, port: &str) -> Result<u64> {
    let dialect = &settings.dialect;
    Ok(match port {
        "cfg_table_size" => dialect.table_size.into(),
        "cfg_literal_bits" => dialect.literal_bits.into(),
        "cfg_first_width" => dialect.first_width.into(),
        "cfg_max_width" => dialect.max_width.into(),
        "cfg_msb_first" => dialect.msb_first.into(),
        "cfg_has_clear" => dialect.has_clear.into(),
        "cfg_has_end" => dialect.has_end.into(),
        "cfg_early_change" => dialect.early_change.into(),
        "cfg_groups" => dialect.groups.into(),
        "cfg_clear_rule" => dialect.clear_rule as u64,
        "cfg_has_limit" => settings.limit.is_some().into(),
        "cfg_limit" => settings.limit.unwrap_or(0).into(),
        _ => return Err(Error::usage(format!("the bench has no value for the input `{port}`"))),
    })
}

/// The name that a choice has on the command line.
pub(crate) fn flag_name(choice: &impl clap::ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
