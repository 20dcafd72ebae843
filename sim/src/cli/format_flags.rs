//! The flags that choose a coder, its settings and its hardware.

use crate::coders::channel::Channel;
use crate::coders::container::{Cut, Encoding, Format};
use crate::coders::{Coder, Request, Tables};
use crate::commands::report::Report;
use clap::value_parser;
use lzwsim_bench::{Error, Result};
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::Choices;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum WhenFull {
    /// Empty the table and start again
    Reset,
    /// Keep the table and add no more
    Freeze,
}

pub(super) fn slot_size(text: &str) -> std::result::Result<u32, String> {
    Some(crate::coders::size(text)?)
        .filter(|size| (1..=1 << 20).contains(size))
        .map(|size| size as u32)
        .ok_or_else(|| "a slot has 1 to 1048576 bytes".to_owned())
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
    /// Cut the input into slots of this size, 1 to 1M, for lanes. For GIF, TIFF and PDF, a lane's buffer for whole strips or packets
    #[arg(long, value_name = "BYTES", value_parser = slot_size)]
    pub slot_size: Option<u32>,
    /// Huffman's tables, with --slot-size [default: shared]
    #[arg(long)]
    pub tables: Option<Tables>,
}

impl FormatFlags {
    fn choices(&self) -> Choices {
        let (facts, freezes) =
            (self.coder.unwrap_or_default().facts(), self.when_full.map(|it| it == WhenFull::Freeze));
        Choices {
            form: facts.has_dialects.then(|| self.format.unwrap_or_default().form()),
            table_size: self.table_size.or(self.table_bits.map(|bits| 1 << bits)),
            // LZ78 always resets its table.
            freezes_when_full: freezes.filter(|&freezes| freezes || facts.has_dialects || !facts.has_strings()),
            fixed_width: self.fixed_width,
            literal_bits: self.literal_bits,
            early_change: self.early_change.map(|early| early == 1),
        }
    }

    pub fn entries(&self) -> u32 {
        self.choices().entries()
    }

    /// The size of a slot. Other formats have no way to join two streams.
    pub fn slots(&self) -> Option<u32> {
        self.slot_size.filter(|_| matches!(self.format, None | Some(Format::Native | Format::Z)))
    }

    /// `hardware`, with the buffers that --slot-size gives where it cuts no slots.
    pub fn sizing(&self, hardware: Request) -> Request {
        self.slot_size.filter(|_| self.slots().is_none()).map_or(hardware, |size| hardware.with_buffers(size.into()))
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
        let slot_size = self.slot_size.filter(|_| coder.facts().has_lanes());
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
            (kept.slot_size != self.slot_size, "--slot-size", "Huffman or LZW"),
            (kept.tables != self.tables, "--tables", "`--coder huffman` and --slot-size"),
        ];
        if let Some((_, flag, owner)) = misplaced.into_iter().find(|(is_misplaced, ..)| *is_misplaced) {
            return Err(Error::usage(format!("{flag} goes only with {owner}")));
        }

        let settings = Settings::from(self.choices().dialect().map_err(Error::usage)?);
        let shares_table = coder.facts().can_share_table && self.tables.unwrap_or_default() == Tables::Shared;
        Ok(Encoding {
            coder,
            format,
            is_format_named: self.format.is_some(),
            cut: Cut::Whole,
            channel: Channel::default(),
            settings: self
                .slots()
                .map_or(settings, |size| settings.in_slots(size, shares_table).joining(format == Format::Z)),
        })
    }
}
