//! `lzwsim encode` and `lzwsim decode`.

use super::bench_flags::{BenchFlags, WaveFlags};
use super::console::{self, Console, complete, failure_json, json, prepare};
use super::cut_flags::{ChannelFlags, CutFlags};
use super::dut_flags::DutFlags;
use super::format_flags::FormatFlags;
use super::hardware_flags::HardwareFlags;
use crate::coders::container::{Delimiter, Encoding};
use crate::commands::report::Report;
use crate::commands::transcode::Transcoder;
use lzwsim_bench::backend::Manners;
use lzwsim_bench::files::{Input, Output, files_under, is_standard_stream, refuse_clashes};
use lzwsim_bench::run::{Injection, Options};
use lzwsim_bench::{Direction, Error, Result};

use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("stand-in").args(["dut"]).conflicts_with_all(["inject", "codes", "table", "activity"])))]
struct Args {
    /// The file to read; `-` is standard input
    input: PathBuf,
    /// The file to write; `-` is standard output. Without it, only the report is made
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the report as one JSON object
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write the codes, one decimal number a line
    #[arg(long, value_name = "FILE")]
    codes: Option<PathBuf>,
    /// Write the final string table as CSV, read from the core's RAM
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// Count the RAM bits read and written and the register bits that toggle, to rank designs by likely power
    #[arg(long)]
    activity: bool,

    #[command(flatten)]
    format: FormatFlags,
    #[command(flatten)]
    hardware: HardwareFlags,
    #[command(flatten)]
    bench: BenchFlags,
    #[command(flatten)]
    dut: DutFlags,
    #[command(flatten)]
    waves: WaveFlags,
}

#[derive(clap::Args)]
pub(super) struct EncodeArgs {
    #[command(flatten)]
    common: Args,
    /// With `--packets files`: further files and folders
    #[arg(help_heading = None::<&str>)]
    more: Vec<PathBuf>,
    #[command(flatten)]
    cut: CutFlags,
    #[command(flatten)]
    channel: ChannelFlags,
}

#[derive(clap::Args)]
pub(super) struct DecodeArgs {
    /// Also decode a TIFF's sub-directories and a PDF's inline images, after the other streams
    #[arg(long)]
    all_streams: bool,
    /// Write each packet or stream after its length: four bytes, the lowest first
    #[arg(long, value_name = "KIND", value_parser = ["u32le"])]
    packets: Option<String>,
    #[command(flatten)]
    common: Args,
}

impl Args {
    fn outputs(&self) -> [&Option<PathBuf>; 6] {
        [&self.output, &self.json, &self.codes, &self.table, &self.waves.vcd, &self.waves.fst]
    }

    fn fault_waves(&self) -> PathBuf {
        let is_file = |path: &&PathBuf| !is_standard_stream(path) && (path.is_file() || !path.exists());
        let output = self.output.as_ref().filter(is_file);
        let named_after = output.or(Some(&self.input).filter(is_file)).and_then(|path| path.file_name());
        let mut name = named_after.unwrap_or("lzwsim".as_ref()).to_owned();
        name.push(".fault.vcd");
        self.bench.fault_dir.as_deref().or(output.and_then(|path| path.parent())).unwrap_or(Path::new("")).join(name)
    }
}

pub(super) fn encode(EncodeArgs { common, more, cut, channel }: &EncodeArgs) -> Result<()> {
    let encoding = Encoding { channel: channel.channel(), ..cut.encoding(&common.format)? };
    let (paths, has_many) =
        ([std::slice::from_ref(&common.input), more].concat(), cut.packets == Some(Delimiter::Files));
    if let (Some(second), false) = (more.first(), has_many) {
        return Err(Error::usage(format!("{}: only `--packets files` takes a second input", second.display())));
    }
    common.format.sizing(common.hardware.0).suits(&encoding)?;
    common.hardware.0.is_used(encoding.coder, &encoding.settings, &[Direction::Encode])?;
    let files = if has_many { files_under(&paths)? } else { paths.clone() };
    // The list is made before the outputs are begun, which may lie in one of those folders.
    let input = has_many.then(|| encoding.open(&paths)).transpose()?;
    run(Direction::Encode, common, &files, |transcoder| {
        transcoder.encode(&input.map_or_else(|| encoding.open(&paths), Ok)?, &encoding)
    })
}

pub(super) fn decode(DecodeArgs { common, all_streams, packets }: &DecodeArgs) -> Result<()> {
    let encoding = common.format.encoding()?;
    run(Direction::Decode, common, std::slice::from_ref(&common.input), |mut transcoder| {
        // A file says its own format, so this flag is the buffer of any that has no slots.
        if let (Some(size), 2..) = (common.format.slot_size, transcoder.hardware.lanes) {
            transcoder.hardware = transcoder.hardware.with_buffers(size.into());
        }
        transcoder.decode(&Input::open(&common.input)?, &encoding, *all_streams, packets.is_some())
    })
}

/// The error as the user is told it.
fn explained(error: Error, options: &Options) -> Error {
    match error {
        Error::Mismatch(mut mismatch) => {
            mismatch.reproduce = Some(console::shell_line(std::env::args_os()));
            Error::Mismatch(mismatch)
        }
        Error::Invalid(cause) if options.inject.is_some() && !options.check => {
            Error::Invalid(format!("{cause}; with --no-check, that may be the doing of --inject"))
        }
        error => error,
    }
}

/// `files` are those that `work` reads.
fn run(
    direction: Direction,
    args: &Args,
    files: &[PathBuf],
    work: impl FnOnce(Transcoder) -> Result<Report>,
) -> Result<()> {
    let inputs = [files, &args.dut.files()?].concat();
    refuse_clashes(&inputs, args.outputs().into_iter().chain(&args.waves.views()))?;
    let console = Console::beside(args.outputs());
    let mut output = prepare(&args.output)?.map_or_else(Output::scratch, Ok)?;
    let (json_file, mut codes, table) = (prepare(&args.json)?, prepare(&args.codes)?, prepare(&args.table)?);
    let options = Options {
        waves: args.waves.options(),
        fault_waves: Some(args.fault_waves()),
        keeps_table: table.is_some(),
        counts_activity: args.activity,
        is_alone: true,
        progress: Some(console::progress_bar(0, "{decimal_bytes} of {decimal_total_bytes}")),
        ..args.bench.options()
    };
    let transcoder = Transcoder {
        hardware: args.format.sizing(args.hardware.0),
        options: &options,
        output: &mut output,
        codes: codes.as_mut(),
        dut: args.dut.build(
            args.bench.backend,
            args.bench.fault_dir.as_deref(),
            Manners { direction: Some(direction), ..Manners::default() },
        )?,
    };
    let result = work(transcoder);
    options.progress.iter().for_each(|bar| bar.finish_and_clear());
    let report = match result.map_err(|error| explained(error, &options)) {
        Err(error) if error.status() != 2 => {
            let mut report = failure_json(&error);
            (report["input"], report["checked"]) = (args.input.display().to_string().into(), options.check.into());
            complete(json_file, || json(&report))?;
            return Err(error);
        }
        result => result?,
    };
    if let (Some(Injection::At { cycle, .. }), None) = (&options.inject, &report.figures.injected) {
        return Err(Error::usage(format!(
            "--inject: cycle {cycle} never came; the run has {} cycles",
            report.figures.cycles
        )));
    }

    codes.map_or(Ok(()), Output::commit)?;
    complete(table, || Ok(report.figures.table.clone()))?;
    json_file.map_or(Ok(()), |mut file| file.append_json(&report).and_then(|()| file.commit()))?;
    // Last, so that it stays as it was if anything else cannot be written.
    output.commit()?;
    console.say(&report.to_string())?;
    for trace in [&args.waves.vcd, &args.waves.fst].into_iter().flatten().filter(|trace| trace.is_file()).take(1) {
        console.say(&format!(
            "  {:<11} {}",
            "waves",
            console::shell_line(["gtkwave".into(), trace.with_extension("gtkw").into()])
        ))?;
    }
    if direction == Direction::Decode && args.format.contradict(&report) {
        console::warn("note: the file gives its own format and settings, which differ from the flags");
    }
    // Lanes of whole packets may have got their buffers from the input.
    let fitted = report.build.request().lane_buffer;
    let hardware = if fitted > 0 { args.hardware.0.with_buffers(fitted.into()) } else { args.hardware.0 };
    console::note_idle_flags(hardware, &[report.build]);
    if (2..args.hardware.0.stride).contains(&report.build.stride) && report.figures.dut.is_none() {
        console::warn(&format!("note: this core has a stride of {}, the most that it can have", report.build.stride));
    }
    report.figures.notes.iter().for_each(|note| console::warn(&format!("note: {note}")));
    Ok(())
}
