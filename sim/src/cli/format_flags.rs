//! The flags that choose a coder, its settings and its hardware.

use crate::coders::container::{Cut, Encoding, Format};
use crate::coders::{Coder, Engine, Hardware, Tables};
use crate::commands::report::Report;
use clap::value_parser;
use lzwsim_bench::report::flag_name;
use lzwsim_bench::{Error, Result};
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::Dialect;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum WhenFull {
    /// Empty the table and start again
    Reset,
    /// Keep the table and add no more
    Freeze,
}

pub(super) fn slot_size(text: &str) -> std::result::Result<u32, String> {
    Some(super::bench_flags::size(text)?)
        .filter(|size| (1..=1 << 20).contains(size))
        .map(|size| size as u32)
        .ok_or_else(|| "a slot has 1 to 1048576 bytes".to_owned())
}

pub(super) fn lanes(text: &str) -> std::result::Result<u32, String> {
    text.parse()
        .ok()
        .filter(|lanes| matches!(lanes, 1 | 2 | 4 | 8))
        .ok_or_else(|| "there can be 1, 2, 4 or 8 lanes".to_owned())
}

pub(super) fn stride(text: &str) -> std::result::Result<u32, String> {
    lanes(text).map_err(|_| "a stride is 1, 2, 4 or 8 bytes".to_owned())
}

#[derive(Debug, Clone, Default, PartialEq, Eq, clap::Args)]
#[command(next_help_heading = "Format")]
pub(super) struct FormatFlags {
    /// Which cores [default: lzw]
    #[arg(long)]
    pub coder: Option<Coder>,
    /// The dialect and its file [default: native]
    #[arg(long)]
    pub format: Option<Format>,
    /// A table of 2^N entries, 9 to 20 [default: 12; 16 for z]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(9..=20), conflicts_with = "table_size")]
    pub table_bits: Option<u32>,
    /// A table of N entries, 512 to 1048576
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(512..=1 << 20))]
    pub table_size: Option<u32>,
    /// What a full table does; native format only [default: reset]
    #[arg(long, value_name = "POLICY")]
    pub when_full: Option<WhenFull>,
    /// Give every code the largest width; native format only
    #[arg(long)]
    pub fixed_width: bool,
    /// GIF's code size: symbols are below 2^M [default: 8]
    #[arg(long, value_name = "M", value_parser = value_parser!(u32).range(1..=11))]
    pub literal_bits: Option<u32>,
    /// PDF's EarlyChange parameter [default: 1]
    #[arg(long, value_name = "1|0", value_parser = value_parser!(u8).range(0..=1))]
    pub early_change: Option<u8>,
    /// Cut the input into slots of this size, 1 to 1M, for lanes; Huffman, and LZW in the native format
    #[arg(long, value_name = "BYTES", value_parser = slot_size)]
    pub slot_size: Option<u32>,
    /// Huffman's tables, with --slot-size [default: shared]
    #[arg(long)]
    pub tables: Option<Tables>,
}

impl FormatFlags {
    pub fn entries(&self) -> u32 {
        let usual = if self.format == Some(Format::Z) { 1 << 16 } else { 4096 };
        self.table_size.or(self.table_bits.map(|bits| 1 << bits)).unwrap_or(usual)
    }

    /// Whether a run had another coder, format or table size than these flags ask for.
    pub fn contradict(&self, report: &Report) -> bool {
        let has_size =
            self.table_bits.or(self.table_size).is_some() && matches!(report.format, Format::Native | Format::Z);
        self.coder.is_some_and(|coder| coder != report.coder)
            || self.format.is_some_and(|format| format != report.format)
            || (has_size && self.entries() != report.table_size)
    }

    /// The flags without those that belong to another coder or format.
    pub fn without_what_does_not_apply(&self) -> Self {
        let coder = self.coder.unwrap_or_default();
        let format = self.format.filter(|&format| coder.facts().has_dialects || format == Format::Native);
        let is_lzw_in = |wanted| coder.facts().has_dialects && format.unwrap_or_default() == wanted;
        let slot_size =
            self.slot_size.filter(|_| coder.facts().has_lanes() && format.unwrap_or_default() == Format::Native);
        Self {
            coder: self.coder,
            format,
            table_bits: self.table_bits.filter(|_| coder.facts().has_strings()),
            table_size: self.table_size.filter(|_| coder.facts().has_strings()),
            when_full: self.when_full.filter(|&policy| {
                is_lzw_in(Format::Native)
                    || (coder.facts().has_strings() && !coder.facts().has_dialects && policy == WhenFull::Reset)
            }),
            fixed_width: self.fixed_width && is_lzw_in(Format::Native),
            literal_bits: self.literal_bits.filter(|_| is_lzw_in(Format::Gif)),
            early_change: self.early_change.filter(|_| is_lzw_in(Format::Pdf)),
            slot_size,
            tables: self.tables.filter(|_| coder.facts().can_share_table && slot_size.is_some()),
        }
    }

    pub fn encoding(&self) -> Result<Encoding> {
        let (coder, format, kept) =
            (self.coder.unwrap_or_default(), self.format.unwrap_or_default(), self.without_what_does_not_apply());
        let misplaced = [
            (kept.format != self.format, "--format", "`--coder lzw`"),
            (
                (kept.table_bits, kept.table_size) != (self.table_bits, self.table_size),
                "a table size",
                "`--coder lzw` or `lz78`",
            ),
            (kept.when_full != self.when_full, "--when-full", "LZW in the native format"),
            (kept.fixed_width != self.fixed_width, "--fixed-width", "LZW in the native format"),
            (kept.literal_bits != self.literal_bits, "--literal-bits", "`--format gif`"),
            (kept.early_change != self.early_change, "--early-change", "`--format pdf`"),
            (kept.slot_size != self.slot_size, "--slot-size", "Huffman, or LZW in the native format"),
            (kept.tables != self.tables, "--tables", "`--coder huffman` and --slot-size"),
        ];
        if let Some((_, flag, owner)) = misplaced.into_iter().find(|(is_misplaced, ..)| *is_misplaced) {
            return Err(Error::usage(format!("{flag} goes only with {owner}")));
        }

        let table_size = self.entries();
        let mut dialect = match format {
            Format::Native => Dialect::native(table_size, self.when_full == Some(WhenFull::Freeze), self.fixed_width),
            Format::Z if table_size.is_power_of_two() && table_size <= 1 << 16 => {
                Dialect::compress(table_size.ilog2(), true)
            }
            Format::Z => {
                return Err(Error::usage("a .Z file has a table of 2^9 to 2^16 entries: use --table-bits 9 to 16"));
            }
            _ if table_size > 4096 => {
                return Err(Error::usage(format!(
                    "`--format {}` allows at most 4096 entries (12 bits)",
                    flag_name(&format)
                )));
            }
            Format::Gif => Dialect::gif(self.literal_bits.unwrap_or(8)),
            Format::Tiff => Dialect::tiff(),
            Format::Pdf => Dialect::pdf(self.early_change != Some(0)),
        };
        // In the formats of 12 bits, a smaller table only makes the encoder clear sooner.
        dialect.table_size = table_size;
        if table_size <= dialect.first_free() {
            return Err(Error::usage(format!(
                "with these --literal-bits, the table needs more than {} entries",
                dialect.first_free()
            )));
        }
        let settings = Settings::from(dialect);
        let shares_table = coder.facts().can_share_table && self.tables.unwrap_or_default() == Tables::Shared;
        Ok(Encoding {
            coder,
            format,
            cut: Cut::Whole,
            settings: self.slot_size.map_or(settings, |size| settings.in_slots(size, shares_table)),
        })
    }
}

#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Hardware")]
pub(super) struct HardwareFlags {
    /// How the encoder searches its string table
    #[arg(long, value_enum, default_value_t)]
    pub engine: Engine,
    /// Build the encoder without the ratio monitor, which only .Z, TIFF and PDF use
    #[arg(long)]
    pub no_adaptive_clear: bool,
    /// Give the encoder an output FIFO of this many four-byte beats, up to 65536
    #[arg(long, value_name = "BEATS", default_value_t = 0, value_parser = value_parser!(u32).range(0..=65_536))]
    pub fifo_depth: u32,
    /// Copies of the core that work on slots side by side: 1, 2, 4 or 8 [default: 1]
    #[arg(long, value_name = "N", value_parser = lanes)]
    pub lanes: Option<u32>,
    /// The most bytes in a clock, for LZW: 1, 2, 4 or 8. An encoder needs `--engine hash`, and takes 4 at most [default: 1]
    #[arg(long, value_name = "BYTES", value_parser = stride)]
    pub stride: Option<u32>,
    /// Have LZW's hash encoder drop an entry rather than lose a clock; any decoder still reads its stream
    #[arg(long)]
    pub line_rate: bool,
}

impl HardwareFlags {
    pub fn hardware(&self) -> Hardware {
        Hardware {
            engine: self.engine,
            adaptive_clear: !self.no_adaptive_clear,
            fifo_depth: self.fifo_depth,
            lanes: self.lanes.unwrap_or(1),
            stride: self.stride.unwrap_or(1),
            line_rate: self.line_rate,
        }
    }
}
