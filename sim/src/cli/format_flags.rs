//! The flags that choose a coder, its settings and its hardware.

use crate::coder::{Coder, Engine, Hardware};
use crate::container::{Encoding, Format};
use crate::error::Result;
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
    /// A table of 2^N entries, 9 to 20 [default: 12]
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
}

impl FormatFlags {
    pub fn encoding(&self) -> Result<Encoding> {
        let table_size = self.table_size.or(self.table_bits.map(|bits| 1 << bits)).unwrap_or(4096);
        let dialect = Dialect::native(table_size, self.when_full == Some(WhenFull::Freeze), self.fixed_width);
        Ok(Encoding { format: self.format.unwrap_or_default(), settings: dialect.into() })
    }
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Hardware")]
pub(super) struct HardwareFlags {
    /// How the encoder searches its string table
    #[arg(long, value_enum, default_value_t)]
    pub engine: Engine,
}

impl HardwareFlags {
    pub fn hardware(&self) -> Hardware {
        Hardware { engine: self.engine }
    }
}
