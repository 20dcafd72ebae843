//! `lzwsim synth`.

use super::console::{Console, complete, failure_json, json, prepare};
use super::cut_flags::{CutFlags, packet_size};
use super::verilog::BuildFlags;
use crate::coders::container::Delimiter;
use crate::commands::synth::{self, Family, Part, Synthesis};
use lzwsim_bench::files::refuse_clashes;
use lzwsim_bench::{Direction, Error, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A file on which to measure cycles a byte, for MB/s
    input: Option<PathBuf>,
    /// The FPGA family
    #[arg(long, value_enum, default_value_t)]
    family: Family,
    /// ECP5: 12k, 25k, 45k (the default) or 85k. iCE40: up5k (the default) or hx8k. Nexus: lifcl-40
    #[arg(long)]
    device: Option<String>,
    /// ECP5's speed grade [default: 8]
    #[arg(long, value_parser = clap::value_parser!(u8).range(6..=8))]
    speed: Option<u8>,
    /// Only the core that works in this direction
    #[arg(long)]
    direction: Option<Direction>,
    /// Seeds the placer
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u32,
    /// Also run the synthesized netlist, block RAMs included, through the built-in stimulus; iCE40 only
    #[arg(long)]
    verify: bool,
    /// Write the report as one JSON object
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    build: BuildFlags,
    /// Cut the file into packets of this size
    #[arg(long, value_name = "BYTES", value_parser = packet_size, requires = "input", help_heading = None::<&str>)]
    packet_size: Option<u64>,
    /// Cut it into packets as a link would have carried them
    #[arg(long, value_name = "KIND", requires = "input", conflicts_with = "packet_size", help_heading = None::<&str>)]
    packets: Option<Delimiter>,
}

pub(super) fn run(args: &Args) -> Result<()> {
    refuse_clashes(args.input.as_slice(), [&args.json])?;
    if args.verify && args.family != Family::Ice40 {
        return Err(Error::usage("--verify needs `--family ice40`: Yosys can simulate no other family's block RAM"));
    }
    let part = Part::new(args.family, args.device.as_deref(), args.speed)?;
    let cut = CutFlags { packet_size: args.packet_size, packets: args.packets, ..CutFlags::default() };
    let (exports, encoding) = (args.build.exports("core")?, cut.encoding(&args.build.format)?);
    let json_file = prepare(&args.json)?;
    let input = args.input.is_some().then(|| encoding.open(args.input.as_slice())).transpose()?;
    let report: Synthesis =
        match synth::run(&exports, args.direction, &part, args.seed, &encoding, input.as_ref(), args.verify) {
            Err(error) if error.status() != 2 => {
                return complete(json_file, || json(&failure_json(&error))).and(Err(error));
            }
            result => result?,
        };
    complete(json_file, || json(&report))?;
    Console::beside([&args.json]).say(&report.to_string())?;
    report.misfit().map_or(Ok(()), |message| Err(Error::usage(message)))
}
