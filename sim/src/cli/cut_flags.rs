//! The flags that cut a plain file into packets.

use super::bench_flags::size;
use super::format_flags::FormatFlags;
use crate::coders::container::{Cut, Encoding, Format};
use clap::value_parser;
use lzwsim_bench::{Error, Result};

pub(super) fn packet_size(text: &str) -> std::result::Result<u64, String> {
    Some(size(text)?).filter(|&size| size > 0).ok_or_else(|| "a packet has at least one byte".to_owned())
}

#[derive(Debug, Clone, Default, PartialEq, Eq, clap::Args)]
#[command(next_help_heading = "Packets and pictures, for an encoder")]
pub(super) struct CutFlags {
    /// Cut the input into packets of this size, each its own stream, and send them back to back; no file is written
    #[arg(long, value_name = "BYTES", value_parser = packet_size, conflicts_with = "image")]
    pub packet_size: Option<u64>,
    /// The input is a PNG, PNM or TIFF picture, and the output a whole TIFF or GIF
    #[arg(long)]
    pub image: bool,
    /// Rows in each strip of that TIFF [default: as many as fit 8 KiB]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..), requires = "image")]
    pub rows_per_strip: Option<u32>,
    /// 2 sends the core each sample's difference from the pixel on its left [default: 1]
    #[arg(long, value_name = "1|2", value_parser = value_parser!(u8).range(1..=2), requires = "image")]
    pub predictor: Option<u8>,
}

impl CutFlags {
    pub fn encoding(&self, format: &FormatFlags) -> Result<Encoding> {
        let (encoding, predicts) = (format.encoding()?, self.predictor == Some(2));
        let cut = match encoding.format {
            _ if !self.image => self.packet_size.map_or(Cut::Whole, Cut::Every),
            Format::Gif if self.rows_per_strip.is_some() || predicts => {
                return Err(Error::usage("--rows-per-strip and --predictor go only with `--format tiff`"));
            }
            Format::Gif if format.literal_bits.is_some() => {
                return Err(Error::usage(
                    "with --image, the picture's colours set a GIF's code size: leave out --literal-bits",
                ));
            }
            Format::Gif | Format::Tiff => Cut::Picture { rows_per_strip: self.rows_per_strip, predicts },
            _ => return Err(Error::usage("--image needs `--format tiff` or `--format gif`")),
        };
        Ok(Encoding { cut, ..encoding })
    }
}
