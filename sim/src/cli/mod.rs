//! The command line. Flags become typed settings here, and results become text.

mod bench_flags;
mod check;
mod console;
mod cut_flags;
mod dut_flags;
mod equiv;
mod format_flags;
mod grid_flags;
mod hardware_flags;
mod library;
mod run;
mod sweep;
mod synth;
mod verilog;

pub use library::{Bench, Failure, Run};

use clap::{CommandFactory, Parser};
use lzwsim_bench::Result;
use lzwsim_bench::interrupt;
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
  lzwsim encode book.txt --engine hash --stride 4 --packet-size 1500
  lzwsim encode photo.png --image --format tiff --predictor 2 -o photo.tif
  lzwsim encode book.txt --vcd reset.vcd --trace-start table-reset --trace-cycles 500
  lzwsim encode book.txt --inject prefix:3@1000")]
    Encode(run::EncodeArgs),
    /// Run the decoder core on a file, with the settings that the file gives
    #[command(after_help = "\
Examples:
  lzwsim decode book.lzs -o book.txt
  lzwsim decode photo.tif -o strips.bin                 also .Z, GIF and PDF
  lzwsim decode scan.pdf --all-streams --stride 8
  lzwsim decode bare.lzw --format pdf --early-change 0
  lzwsim decode captured.bin --format native --coder lz78   a core's own output, with no header
  lzwsim decode book.lzs --stall-out 0.5 --fst waves.fst")]
    Decode(run::DecodeArgs),
    /// Run both cores, with and without stalls, and fail if either differs from the model
    #[command(after_help = "\
Examples:
  lzwsim check                                  the built-in stimulus
  lzwsim check --all-builds --require-coverage  the same for every kind of core
  lzwsim check --engine hash --fuzz 60          and then a guided search
  lzwsim check corpus/ --junit results.xml
  lzwsim check --engine hash --faults 1000      test the checker itself
  lzwsim check --faults 1000 --shard 2/4 --json 2.json
  lzwsim check --merge 1.json 2.json 3.json 4.json --junit results.xml
  lzwsim check corpus/ --dut my_encoder.v --top my_encoder --format gif --port rst=!rst_n
  lzwsim check --dut my_encoder.v --top my_encoder --format gif --write-bench bench
  lzwsim check --format tiff --judge valid --strict --dut rtl/files.f --top lzw -G TABLE_BITS=12")]
    Check(check::Args),
    /// Prove two versions of a core equivalent, or show a run in which they differ
    #[command(after_help = "\
Examples:
  lzwsim equiv before/ after/                   two exports: their encoders, and their decoders
  lzwsim equiv before/ --engine hash            an export against the RTL as it is now
  lzwsim equiv old.f new.f --top my_encoder --junit results.xml

Exit status: 0 equivalent, 1 different or unproved, 2 usage, I/O or a tool.")]
    Equiv(equiv::Args),
    /// Run files against a grid of settings; a comma list in a flag makes an axis
    #[command(after_help = "\
Examples:
  lzwsim sweep corpus/ --engine tree,wide,hash --table-bits 10,12,14,16 --html report.html
  lzwsim sweep corpus/ --table-bits 10,12,14,16 --shard 2/4 --json 2.jsonl
  lzwsim sweep --merge 1.jsonl 2.jsonl 3.jsonl 4.jsonl --csv all.csv
  lzwsim sweep corpus/ --baseline last.jsonl --tolerance 0.5")]
    Sweep(sweep::Args),
    /// Export the encoder and the decoder as Verilog-2005, with test benches, an include file and a datasheet
    #[command(after_help = "\
Examples:
  lzwsim verilog -o cores
  lzwsim verilog -o cores --name gif --format gif --fixed-dialect")]
    Verilog(verilog::Args),
    /// Report area, clock rate and MB/s on an FPGA part, through Yosys and nextpnr
    #[command(after_help = "\
Examples:
  lzwsim synth book.txt --json ecp5.json
  lzwsim synth --family ice40 --table-bits 11 --fixed-dialect --verify
  lzwsim synth book.txt --family nexus --engine hash")]
    Synth(synth::Args),
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "\
Examples:
  lzwsim completions bash > ~/.local/share/bash-completion/completions/lzwsim
  lzwsim completions fish > ~/.config/fish/completions/lzwsim.fish")]
    Completions { shell: clap_complete::Shell },
}

impl Command {
    fn run(self) -> Result<()> {
        interrupt::watch()?;
        match self {
            Self::Encode(args) => run::encode(&args),
            Self::Decode(args) => run::decode(&args),
            Self::Check(args) => check::run(&args),
            Self::Equiv(args) => equiv::run(&args),
            Self::Sweep(args) => sweep::run(&args),
            Self::Verilog(args) => verilog::run(&args),
            Self::Synth(args) => synth::run(&args),
            Self::Completions { shell } => {
                let mut script = vec![];
                clap_complete::generate(shell, &mut Self::command(), "lzwsim", &mut script);
                console::Console::beside([]).say(&String::from_utf8_lossy(&script))
            }
        }
    }
}

/// Runs the `lzwsim` program.
pub fn command_line() -> ExitCode {
    let Err(error) = Command::parse().run() else { return ExitCode::SUCCESS };
    // Whatever failed after a signal, such as a tool that got it too, failed because of it.
    console::warn(&format!("error: {}", interrupt::check().err().as_ref().unwrap_or(&error)));
    interrupt::die_if_interrupted();
    ExitCode::from(error.status())
}
