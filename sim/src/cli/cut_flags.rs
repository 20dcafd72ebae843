//! The flags that cut a plain file into packets.

use super::format_flags::FormatFlags;
use crate::coders::channel::Channel;
use crate::coders::container::{Cut, Delimiter, Encoding, Format};
use crate::coders::size;
use clap::value_parser;
use lzwsim_bench::{Error, Result};

pub(super) fn packet_size(text: &str) -> std::result::Result<u64, String> {
    Some(size(text)?).filter(|&size| size > 0).ok_or_else(|| "a packet has at least one byte".to_owned())
}

#[derive(Debug, Clone, Default, PartialEq, Eq, clap::Args)]
#[command(next_help_heading = "Packets and pictures, for an encoder")]
pub(super) struct CutFlags {
    /// Cut the input into packets of this size, and send them back to back
    #[arg(long, value_name = "BYTES", value_parser = packet_size, conflicts_with = "image")]
    pub packet_size: Option<u64>,
    /// Cut the input into packets as a link would have carried them
    #[arg(long, value_name = "KIND", conflicts_with_all = ["image", "packet_size"])]
    pub packets: Option<Delimiter>,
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
            _ if !self.image => self.packet_size.map(Cut::Every).or(self.packets.map(Cut::By)).unwrap_or(Cut::Whole),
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

fn chance(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|chance| (0.0..=1.0).contains(chance)).ok_or("give a chance from 0 to 1")
}

#[derive(Debug, Clone, clap::Args)]
#[group(requires = "link")]
#[command(next_help_heading = "Between the ends of a link")]
pub(super) struct ChannelFlags {
    /// The chance that a frame is lost
    #[arg(long, value_name = "P", value_parser = chance)]
    drop: Option<f64>,
    /// The chance that it comes twice
    #[arg(long, value_name = "P", value_parser = chance)]
    repeat: Option<f64>,
    /// The chance that one of its bits is flipped
    #[arg(long, value_name = "P", value_parser = chance)]
    damage: Option<f64>,
    /// The chance that up to 64 bytes follow it
    #[arg(long, value_name = "P", value_parser = chance)]
    pad: Option<f64>,
    /// The encoder hears of an error once it has sent N more packets, and then restarts [default: 0, or never with --restart-every]
    #[arg(long, value_name = "N")]
    restart_after: Option<u64>,
    /// The encoder restarts with every Nth packet, for a link with no way back
    #[arg(long, value_name = "N")]
    restart_every: Option<std::num::NonZeroU64>,
}

impl ChannelFlags {
    pub fn channel(&self) -> Channel {
        let [drop, repeat, damage, pad] =
            [self.drop, self.repeat, self.damage, self.pad].map(Option::unwrap_or_default);
        let restart_after = self.restart_after.or(self.restart_every.is_none().then_some(0));
        Channel { drop, repeat, damage, pad, restart_after, restart_every: self.restart_every.map(u64::from) }
    }
}
