//! The cores for a user's own Rust test. The flags are the interface, so there is only one to learn and to keep.

use super::bench_flags::{BenchFlags, WaveFlags};
use super::format_flags::FormatFlags;
use super::hardware_flags::HardwareFlags;
use crate::commands::transcode::Transcoder;
use clap::Parser;
use lzwsim_bench::files::{Input, Output};
use lzwsim_bench::run::Options;
use lzwsim_bench::{Direction, Error};
use std::ffi::OsString;
use std::fmt;

#[derive(Debug, Clone, Parser)]
#[command(name = "Bench::new", no_binary_name = true)]
struct Flags {
    #[command(flatten)]
    format: FormatFlags,
    #[command(flatten)]
    hardware: HardwareFlags,
    #[command(flatten)]
    bench: BenchFlags,
    #[command(flatten)]
    waves: WaveFlags,
}

/// An encoder and a decoder on the bench, checked against the golden model in every cycle.
///
/// ```
/// let bench = lzwsim::Bench::new(["--engine", "hash", "--stall-out", "0.5"])?;
/// let packed = bench.encode(b"ababcbababaaaaaaaaaaa")?;
/// assert_eq!(bench.decode(&packed.output)?.output, b"ababcbababaaaaaaaaaaa");
/// # Ok::<(), lzwsim::Failure>(())
/// ```
#[derive(Debug, Clone)]
pub struct Bench(Flags);

/// What a core made of its input.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Run {
    /// The bytes that `-o` would write.
    pub output: Vec<u8>,
    /// From the first beat accepted to the last beat out.
    pub cycles: u64,
    /// The report that `--json` would write.
    pub json: String,
}

/// Why a run did not pass. It prints as the program's message would.
pub struct Failure(Error);

impl Bench {
    /// Takes the format, hardware, bench and wave flags of `lzwsim encode`.
    pub fn new(flags: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> Result<Self, Failure> {
        let flags = Flags::try_parse_from(flags).map_err(|error| Failure(Error::usage(error.to_string())))?;
        flags.format.encoding().map_err(Failure)?;
        Ok(Self(flags))
    }

    /// Runs the encoder, as `lzwsim encode` does.
    pub fn encode(&self, plain: &[u8]) -> Result<Run, Failure> {
        self.run(Direction::Encode, plain).map_err(Failure)
    }

    /// Runs the decoder, as `lzwsim decode` does.
    pub fn decode(&self, packed: &[u8]) -> Result<Run, Failure> {
        self.run(Direction::Decode, packed).map_err(Failure)
    }

    fn run(&self, direction: Direction, bytes: &[u8]) -> Result<Run, Error> {
        let Flags { format, hardware, bench, waves } = &self.0;
        let (encoding, hardware) = (format.encoding()?, format.sizing(hardware.0));
        if direction == Direction::Encode {
            hardware.suits(&encoding)?;
            hardware.is_used(encoding.coder, &encoding.settings, &[direction])?;
        }
        let fault_waves = bench.fault_dir.as_ref().map(|folder| folder.join("lzwsim.fault.vcd"));
        let options = &Options { waves: waves.options(), fault_waves, ..bench.options() };
        let (input, output) = (Input::new("the input".to_owned(), bytes.to_vec().into()), &mut Output::scratch()?);
        let transcoder = Transcoder { hardware, options, output, codes: None, dut: None };
        let report = match direction {
            Direction::Encode => transcoder.encode(&input, &encoding)?,
            Direction::Decode => transcoder.decode(&input, &encoding, false, false)?,
        };
        Ok(Run {
            output: output.contents()?.to_vec()?,
            cycles: report.figures.cycles,
            json: super::console::json(&report)?,
        })
    }
}

impl Failure {
    /// The program's exit status: 1 the RTL and the model disagree, 2 usage or I/O, 3 not a valid stream.
    pub fn status(&self) -> u8 {
        self.0.status()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// As `Display`, since this is what a failed test prints.
impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.0)
    }
}

impl std::error::Error for Failure {}
