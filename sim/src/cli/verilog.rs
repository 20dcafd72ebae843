//! `lzwsim verilog`.

use super::console::{self, Console};
use super::format_flags::FormatFlags;
use super::hardware_flags::HardwareFlags;
use crate::coders::Build;
use crate::commands::check::testbench_packets;
use crate::commands::export::{self, Export, Interface};
use crate::commands::report::strides;
use lzwsim_bench::error::During;
use lzwsim_bench::files::write_whole;
use lzwsim_bench::{Direction, Error, Result};
use lzwsim_golden::Settings;
use std::path::PathBuf;

/// What `verilog`, `synth` and `equiv` need to know to build the cores.
#[derive(Default, PartialEq, clap::Args)]
pub(super) struct BuildFlags {
    /// Build in the format's settings, in place of the cfg_* inputs; it saves area
    #[arg(long)]
    pub fixed_dialect: bool,
    /// Name the clock `aclk`, and make the reset `aresetn`, which is active low
    #[arg(long)]
    amba_names: bool,
    /// Add a `tuser` of N bits, which is sampled with a packet's first beat and given with its output
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true, value_parser = clap::value_parser!(u32).range(0..=4096))]
    user_bits: u32,
    #[command(flatten)]
    pub format: FormatFlags,
    #[command(flatten)]
    pub hardware: HardwareFlags,
}

impl BuildFlags {
    /// The encoder, then the decoder.
    pub fn exports(&self, prefix: &str) -> Result<[Export; 2]> {
        let encoding = self.format.encoding()?;
        let settings: Settings = encoding.settings;
        let mut hardware = self.format.sizing(self.hardware.0);
        hardware.suits(&encoding)?;
        hardware.is_used(encoding.coder, &settings, &[Direction::Encode, Direction::Decode])?;
        if (hardware.link || hardware.lane_buffer > 0) && self.user_bits > 0 {
            return Err(Error::usage(
                "--user-bits does not go with --link or with lanes of whole packets, whose cores hold more than one packet at a time",
            ));
        }
        let cores = |hardware| {
            [Direction::Encode, Direction::Decode].map(|way| Build::resolve(encoding.coder, way, [&settings], hardware))
        };
        console::note_idle_flags(hardware, &cores(hardware));
        hardware.adaptive_clear &= !self.fixed_dialect || settings.dialect.watches_ratio();
        let interface = Interface {
            fixed: self.fixed_dialect.then(|| (settings, lzwsim_bench::report::flag_name(&encoding.format))),
            has_amba_names: self.amba_names,
            user_bits: self.user_bits,
        };
        let [encoder, decoder] = cores(hardware).map(|core| Export::new(core, prefix, interface.clone()));
        Ok([encoder?, decoder?])
    }
}

fn module_name(text: &str) -> std::result::Result<String, String> {
    let is_valid = lzwsim_kernel::is_identifier(&format!("{text}_encoder"));
    if is_valid { Ok(text.to_owned()) } else { Err("use letters, digits and `_`, and no digit first".to_owned()) }
}

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder to write into
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The modules are NAME_encoder and NAME_decoder [default: the coder's name]
    #[arg(long, value_parser = module_name)]
    name: Option<String>,
    #[command(flatten)]
    build: BuildFlags,
}

/// This command line without its folder, so that an export is the same wherever it is put.
fn command() -> String {
    let (mut arguments, mut kept) = (std::env::args_os().skip(1), vec!["lzwsim".into()]);
    while let Some(argument) = arguments.next() {
        match argument.as_encoded_bytes() {
            b"-o" | b"--output" => drop(arguments.next()),
            text if text.starts_with(b"-o") || text.starts_with(b"--output=") => {}
            _ => kept.push(argument),
        }
    }
    console::shell_line(kept) + " -o DIR"
}

pub(super) fn run(args: &Args) -> Result<()> {
    let prefix = args
        .name
        .clone()
        .unwrap_or_else(|| lzwsim_bench::report::flag_name(&args.build.format.coder.unwrap_or_default()));
    let exports = args.build.exports(&prefix)?;
    let vectors = testbench_packets(&exports[0].core, args.build.format.encoding()?.settings, args.build.fixed_dialect);
    let files = export::files(&prefix, &command(), &exports, vectors)?;
    std::fs::create_dir_all(args.output.join("tb")).on("make", &args.output)?;
    for (name, text) in files {
        write_whole(&args.output.join(&name), text)?;
        Console::beside([]).say(&args.output.join(name).display().to_string())?;
    }
    strides(&exports.map(|export| export.core)).iter().for_each(|note| console::warn(&format!("note: {note}")));
    Ok(())
}
