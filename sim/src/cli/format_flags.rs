//! The flags that choose a coder, its settings and its hardware.

use crate::coder::{Coder, Engine, Hardware, flag_name};
use crate::container::{Encoding, Format};
use crate::error::{Error, Result};
use clap::value_parser;
use lzwsim_golden::lzw::Dialect;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum WhenFull {
    /// Empty the table and start again
    Reset,
    /// Keep the table and add no more
    Freeze,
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
}

impl FormatFlags {
    pub fn entries(&self) -> u32 {
        let usual = if self.format == Some(Format::Z) { 1 << 16 } else { 4096 };
        self.table_size.or(self.table_bits.map(|bits| 1 << bits)).unwrap_or(usual)
    }

    /// The flags without those that belong to another format.
    pub fn without_what_does_not_apply(&self) -> Self {
        let format = self.format.unwrap_or_default();
        Self {
            when_full: self.when_full.filter(|_| format == Format::Native),
            fixed_width: self.fixed_width && format == Format::Native,
            literal_bits: self.literal_bits.filter(|_| format == Format::Gif),
            early_change: self.early_change.filter(|_| format == Format::Pdf),
            ..self.clone()
        }
    }

    pub fn encoding(&self) -> Result<Encoding> {
        let format = self.format.unwrap_or_default();
        let restricted = [
            ("--when-full", self.when_full.is_some(), Format::Native),
            ("--fixed-width", self.fixed_width, Format::Native),
            ("--literal-bits", self.literal_bits.is_some(), Format::Gif),
            ("--early-change", self.early_change.is_some(), Format::Pdf),
        ];
        if let Some((flag, _, owner)) = restricted.into_iter().find(|&(_, is_given, owner)| is_given && owner != format)
        {
            return Err(Error::usage(format!("{flag} goes only with `--format {}`", flag_name(&owner))));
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
        Ok(Encoding { format, settings: dialect.into() })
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
}

impl HardwareFlags {
    pub fn hardware(&self) -> Hardware {
        Hardware { engine: self.engine, adaptive_clear: !self.no_adaptive_clear, fifo_depth: self.fifo_depth }
    }
}
