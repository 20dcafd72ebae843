//! The seam between the bench and the coders. A coder brings its cores, its model and its probes;
//! stalls, checks, waves, counters and back ends then work for it as they are.

mod corners;
mod huffman;
mod lanes;
mod llrun;
mod lz78;
mod lzw;
mod probes;
mod search;

pub(crate) use corners::is_impossible;
pub(crate) use probes::{Channel, Corner, Probes, Radix, ViewGroup};
pub(crate) use search::{TableRow, Words};

use crate::error::{Error, Result};
use lzwsim_golden::{Log, Model, Settings};
use lzwsim_rtl::{Build, Core, SlotBuild};

/// What the bench needs from a coder.
trait Cores {
    /// The golden model, just after a reset.
    fn model(&self, core: &CoreSpec, log: &mut Log) -> Box<dyn Model>;
    fn probes(&self, core: &CoreSpec) -> Probes;
    /// The final string table, read from the core's memories.
    fn table(&self, _core: &CoreSpec, _settings: &Settings, _words: &Words) -> Vec<TableRow> {
        vec![]
    }

    /// A line of `--codes`.
    fn code_line(&self, code: u64) -> String {
        format!("{code}\n")
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Coder {
    #[default]
    Lzw,
    Lz78,
    /// Two-pass Huffman coding of bytes
    Huffman,
    /// For sparse bit strings
    Llrun,
}

/// Each coder with its names in the golden model and in the RTL, and its place on the bench.
const CODERS: [(Coder, lzwsim_golden::Coder, lzwsim_rtl::Coder, &(dyn Cores + Sync)); 4] = [
    (Coder::Lzw, lzwsim_golden::Coder::Lzw, lzwsim_rtl::Coder::Lzw, &lzw::Lzw),
    (Coder::Lz78, lzwsim_golden::Coder::Lz78, lzwsim_rtl::Coder::Lz78, &lz78::Lz78),
    (Coder::Huffman, lzwsim_golden::Coder::Huffman, lzwsim_rtl::Coder::Huffman, &huffman::Huffman),
    (Coder::Llrun, lzwsim_golden::Coder::Llrun, lzwsim_rtl::Coder::Llrun, &llrun::Llrun),
];

impl Coder {
    pub fn of(settings: &Settings) -> Self {
        CODERS.iter().find(|entry| entry.1 == settings.coder).map_or(Self::Lzw, |entry| entry.0)
    }

    pub fn in_model(self) -> lzwsim_golden::Coder {
        CODERS[self as usize].1
    }

    /// Whether it has a string table, and so a table size and a search engine.
    pub fn has_strings(self) -> bool {
        matches!(self, Self::Lzw | Self::Lz78)
    }

    pub fn has_lanes(self) -> bool {
        matches!(self, Self::Lzw | Self::Huffman)
    }

    /// The most bytes in a packet, which is what the counts in its header can hold.
    pub fn longest_input(self) -> u64 {
        match self {
            Self::Lzw | Self::Lz78 => u64::MAX,
            Self::Huffman => u32::MAX.into(),
            Self::Llrun => u64::from(u32::MAX) / 8,
        }
    }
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Tables {
    /// One code, built from the counts of all slots
    #[default]
    Shared,
    /// Each slot has its own
    PerSlot,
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
    /// Only a core that works on slots has lanes.
    pub lanes: u32,
}

impl Hardware {
    /// Refuses lanes for settings that could use only one.
    pub fn suits(&self, settings: &Settings) -> Result<()> {
        if self.lanes > 1 && settings.slots.is_none() {
            return Err(Error::usage("--lanes needs --slot-size, such as `--slot-size 65536`, with LZW or Huffman"));
        }
        Ok(())
    }
}

/// Everything that is fixed when a core is built.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct CoreSpec {
    pub coder: Coder,
    pub direction: Direction,
    /// The table holds up to 2^`code_bits` entries.
    pub code_bits: u32,
    pub hardware: Hardware,
    pub slots: Option<SlotBuild>,
}

impl CoreSpec {
    /// The smallest core that can run all these settings, which are of one coder and one form.
    pub fn fitting<'a>(
        direction: Direction,
        settings: impl IntoIterator<Item = &'a Settings>,
        hardware: Hardware,
    ) -> Self {
        let mut core = Self { coder: Coder::Lzw, direction, code_bits: 9, hardware, slots: None };
        for settings in settings {
            core.coder = Coder::of(settings);
            core.code_bits = core.code_bits.max(settings.dialect.code_bits());
            core.slots = settings.slots.map(|slots| SlotBuild {
                lanes: hardware.lanes as usize,
                slot_bits: slots.size.next_power_of_two().ilog2().max(core.slots.map_or(3, |build| build.slot_bits)),
                shares_table: slots.share_table,
            });
        }
        // Slots are in the native format, which never watches the ratio.
        core.hardware.adaptive_clear &= core.slots.is_none();
        core
    }

    fn cores(&self) -> &'static dyn Cores {
        CODERS[self.coder as usize].3
    }

    /// How many times in a row the core takes each packet.
    pub fn passes(&self) -> usize {
        let shares_table = self.slots.is_none_or(|slots| slots.shares_table);
        if self.direction == Direction::Encode && !self.coder.has_strings() && shares_table { 2 } else { 1 }
    }

    /// The name of the top scope in waves and messages.
    pub fn name(&self) -> &'static str {
        match self.direction {
            Direction::Encode => "encoder",
            Direction::Decode => "decoder",
        }
    }

    /// Such as `lzw encoder, tree engine, 4,096 entries`.
    pub fn description(&self, table_size: u32) -> String {
        let has_strings = self.coder.has_strings();
        let parts = [
            Some(format!("{} {}", flag_name(&self.coder), self.name())),
            (has_strings && self.direction == Direction::Encode)
                .then(|| format!("{} engine", flag_name(&self.hardware.engine))),
            has_strings.then(|| format!("{} entries", crate::report::grouped(table_size.into()))),
            self.slots
                .filter(|_| !has_strings)
                .map(|slots| if slots.shares_table { "a shared table" } else { "a table for each slot" }.to_owned()),
            self.slots.map(|slots| format!("{} lane{}", slots.lanes, if slots.lanes == 1 { "" } else { "s" })),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    pub fn block(&self) -> Result<Box<dyn Core>> {
        let mut build = Build::new(CODERS[self.coder as usize].2);
        (build.code_bits, build.engine, build.slots) = (self.code_bits, self.hardware.engine.in_rtl(), self.slots);
        (build.adaptive_clear, build.fifo_depth) = (self.hardware.adaptive_clear, self.hardware.fifo_depth as usize);
        let core = if self.direction == Direction::Encode { build.encoder() } else { build.decoder() };
        core.ok_or_else(|| Error::usage(format!("no {} can be built as {build:?}", self.name())))
    }

    pub fn model(&self, log: &mut Log) -> Box<dyn Model> {
        self.cores().model(self, log)
    }

    pub fn probes(&self) -> Probes {
        self.cores().probes(self)
    }

    /// The lines of `--codes`, from rows of the `Event::Code` channel.
    pub fn code_lines(&self, rows: &[u64]) -> String {
        rows.as_chunks().0.iter().map(|&[_, code, _]| self.cores().code_line(code)).collect()
    }

    pub fn table(&self, settings: &Settings, words: &Words) -> Vec<TableRow> {
        self.cores().table(self, settings, words)
    }
}

/// What to drive on a `cfg_*` input.
pub(crate) fn port_value(settings: &Settings, port: &str) -> Result<u64> {
    let limit = [("cfg_has_limit", settings.limit.is_some().into()), ("cfg_limit", settings.limit.unwrap_or(0).into())];
    let value = form_ports(settings).into_iter().chain(limit).find(|(name, _)| *name == port);
    value.map(|(_, value)| value).ok_or_else(|| Error::usage(format!("the bench has no value for the input `{port}`")))
}

/// The `cfg_*` inputs that say what form a stream has, with their values.
pub(crate) fn form_ports(settings: &Settings) -> [(&'static str, u64); 12] {
    let dialect = &settings.dialect;
    [
        ("cfg_table_size", dialect.table_size.into()),
        ("cfg_literal_bits", dialect.literal_bits.into()),
        ("cfg_first_width", dialect.first_width.into()),
        ("cfg_max_width", dialect.max_width.into()),
        ("cfg_msb_first", dialect.msb_first.into()),
        ("cfg_has_clear", dialect.has_clear.into()),
        ("cfg_has_end", dialect.has_end.into()),
        ("cfg_early_change", dialect.early_change.into()),
        ("cfg_groups", dialect.groups.into()),
        ("cfg_clear_rule", dialect.clear_rule as u64),
        ("cfg_has_table", (!settings.has_no_table).into()),
        ("cfg_slot_size", settings.slots.map_or(0, |slots| slots.size).into()),
    ]
}

/// The name that a choice has on the command line.
pub(crate) fn flag_name(choice: &impl clap::ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
