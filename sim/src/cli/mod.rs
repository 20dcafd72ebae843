//! The command line. Flags become typed settings here; nothing below sees a flag or prints.

mod bench_flags;
mod check;
mod console;
mod dut_flags;
mod format_flags;
mod grid_flags;
mod run;
mod sweep;
mod synth;
mod verilog;

use crate::coder::Direction;
use clap::Parser;
use std::process::ExitCode;

/// LZW compression hardware, simulated cycle by cycle and checked against a golden model.
#[derive(Parser)]
#[command(
    name = "lzwsim",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  lzwsim encode book.txt -o book.lzs --vcd book.vcd   compress in RTL; then: gtkwave book.gtkw
  lzwsim decode book.lzs -o copy.txt
  lzwsim check corpus/ --junit results.xml            both directions, with and without stalls

Exit status: 0 done, 1 the RTL and the model disagree, 2 usage or I/O, 3 the input is not a valid stream."
)]
enum Command {
    /// Run the encoder core on a file
    #[command(after_help = "\
Examples:
  lzwsim encode book.txt -o book.lzs --table-bits 16 --json report.json
  lzwsim encode book.txt --format z -o book.txt.Z
  lzwsim encode book.txt --vcd reset.vcd --trace-start table-reset --trace-cycles 500
  lzwsim encode book.txt --inject prefix:3@1000")]
    Encode(run::Args),
    /// Run the decoder core on a file, with the settings that the file gives
    #[command(after_help = "\
Examples:
  lzwsim decode book.lzs -o book.txt
  lzwsim decode photo.tif -o strips.bin                 also .Z, GIF and PDF
  lzwsim decode bare.lzw --format pdf --early-change 0
  lzwsim decode book.lzs --stall-out 0.5 --fst waves.fst")]
    Decode(run::Args),
    /// Run both cores, with and without stalls, and fail if either differs from the model
    #[command(after_help = "\
Examples:
  lzwsim check                                  the built-in stimulus
  lzwsim check corpus/ --junit results.xml
  lzwsim check corpus/ --dut my_encoder.v --top my_encoder --format gif --port rst=!rst_n")]
    Check(check::Args),
    /// Run files against a grid of settings; a comma list in a flag makes an axis
    #[command(after_help = "\
Examples:
  lzwsim sweep corpus/ --engine tree,wide,hash --table-bits 10,12,14,16 --html report.html
  lzwsim sweep corpus/ --table-bits 10,12,14,16 --shard 2/4 --json 2.jsonl
  lzwsim sweep --merge 1.jsonl 2.jsonl 3.jsonl 4.jsonl --csv all.csv
  lzwsim sweep corpus/ --baseline last.jsonl --tolerance 0.5")]
    Sweep(sweep::Args),
    /// Export the encoder and the decoder as Verilog-2005, with test benches and a FuseSoC core file
    #[command(after_help = "\
Examples:
  lzwsim verilog -o cores
  lzwsim verilog -o cores --name gif --format gif --fixed-dialect")]
    Verilog(verilog::Args),
    /// Report area, clock rate and MB/s on an FPGA part, through Yosys and nextpnr
    #[command(after_help = "\
Examples:
  lzwsim synth book.txt --json ecp5.json
  lzwsim synth --family ice40 --table-bits 11 --fixed-dialect")]
    Synth(synth::Args),
}

/// Runs the `lzwsim` program.
pub fn command_line() -> ExitCode {
    let result = match Command::parse() {
        Command::Encode(args) => run::run(Direction::Encode, &args),
        Command::Decode(args) => run::run(Direction::Decode, &args),
        Command::Check(args) => check::run(&args),
        Command::Sweep(args) => sweep::run(&args),
        Command::Verilog(args) => verilog::run(&args),
        Command::Synth(args) => synth::run(&args),
    };
    result.map_or_else(
        |error| {
            console::warn(&format!("error: {error}"));
            ExitCode::from(error.status())
        },
        |()| ExitCode::SUCCESS,
    )
}
