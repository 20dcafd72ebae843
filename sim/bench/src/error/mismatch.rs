//! The report of a difference between the hardware and the model.

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;

#[derive(Debug, Clone, Default, serde::Serialize)]
pub struct Mismatch {
    /// Counted from the first beat accepted; `None` before that.
    pub cycle: Option<u64>,
    /// Counted from the end of reset.
    #[serde(skip)]
    pub tick: u64,
    pub core: &'static str,
    pub stream: String,
    /// Bytes of the stream that the core had accepted.
    pub input_offset: u64,
    pub stage: String,
    pub signal: String,
    pub expected: u64,
    pub actual: u64,
    pub why: String,
    pub bus: Bus,
    /// The statement that gave the signal its value, and then those that fed it.
    pub source: Vec<SourceLine>,
    /// The code behind a wrong output byte.
    pub code: Option<String>,
    /// The `--inject` argument that was in force, with `random` resolved.
    pub injected: Option<String>,
    /// The file that shows the fault, or why it could not be written.
    #[serde(skip)]
    pub waves: Option<Result<PathBuf, String>>,
    pub reproduce: Option<String>,
    /// Whether the core's stream is valid, for an encoder that differs from the model.
    pub note: Option<String>,
    pub shrunk: Option<Shrunk>,
    pub saved: Option<Saved>,
    /// The number of the packet in its job.
    #[serde(skip)]
    pub packet: usize,
    /// What someone else's core has printed in the run.
    #[serde(skip)]
    pub printed: String,
}

/// How the bench treated the core. In JSON it is `calm` or `stalling`.
#[derive(Debug, Clone, Default)]
pub struct Bus {
    pub is_stalling: bool,
    pub details: String,
}

impl serde::Serialize for Bus {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(if self.is_stalling { "stalling" } else { "calm" })
    }
}

/// A statement that drives a signal.
#[derive(Debug, Clone, serde::Serialize)]
pub struct SourceLine {
    pub file: String,
    pub line: usize,
    pub signal: String,
    /// When it set the signal, if that is known.
    pub cycle: Option<u64>,
    pub text: String,
}

impl SourceLine {
    fn place(&self) -> String {
        let when = self.cycle.map(|cycle| format!(" in cycle {cycle}"));
        format!("{}:{} sets {}{}", self.file, self.line, self.signal, when.unwrap_or_default())
    }
}

/// What was sent, cut down as far as it still fails.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Saved {
    /// A file with the build, the packets and the stalls, which `check` runs again.
    pub path: String,
    pub packets: usize,
    /// A file with just the bytes of the packet that fails.
    pub input: String,
    pub bytes: u64,
}

/// A file with a shorter input that fails too.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Shrunk {
    pub path: String,
    pub bytes: usize,
    pub from_bytes: usize,
}

/// An argument as a POSIX shell must be given it.
pub fn shell_word(argument: OsString) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "+,-./:=@_".contains(c);
    match argument.to_str() {
        Some(text) if !text.is_empty() && text.chars().all(is_plain) => text.to_owned(),
        Some(text) => format!("'{}'", text.replace('\'', r"'\''")),
        None => format!(
            "\"$(printf '{}')\"",
            argument.as_encoded_bytes().iter().map(|byte| format!("\\{byte:03o}")).collect::<String>()
        ),
    }
}

const NEXT_LINE: &str = "\n             ";

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.cycle {
            Some(cycle) => write!(f, "mismatch in cycle {cycle}")?,
            None => write!(f, "mismatch in power-on cycle {}", self.tick)?,
        }
        write!(f, ": {}", self.why)?;
        let number = |value: u64| if value < 10 { value.to_string() } else { format!("{value} ({value:#x})") };
        let waves = self.waves.as_ref().map(|waves| match waves {
            Ok(path) => {
                format!("{} (open it with: gtkwave {})", path.display(), shell_word(path.with_extension("gtkw").into()))
            }
            Err(cause) => format!("none: {cause}"),
        });
        let bus = if self.bus.is_stalling { format!("stalling ({})", self.bus.details) } else { "calm".to_owned() };
        let feeders = Vec::from_iter(self.source.iter().skip(1).map(SourceLine::place)).join(NEXT_LINE);
        let lines = [
            ("input", Some(format!("{}, offset {}", self.stream, self.input_offset))),
            ("signal", Some(format!("{}.{} (stage: {})", self.core, self.signal, self.stage))),
            // The two are equal only if the fault is no value, such as an `x`.
            ("expected", (self.expected != self.actual).then(|| number(self.expected))),
            ("actual", (self.expected != self.actual).then(|| number(self.actual))),
            ("source", self.source.first().map(|line| format!("{}:{NEXT_LINE}{}", line.place(), line.text))),
            ("fed by", Some(feeders).filter(|text| !text.is_empty())),
            ("bus", Some(bus)),
            ("code", self.code.clone()),
            ("note", self.note.clone()),
            ("injected", self.injected.clone()),
            ("waves", waves),
            (
                "shrunk",
                self.shrunk.as_ref().map(|Shrunk { path, bytes, from_bytes }| {
                    format!("{path}: {bytes} bytes that fail too, from {from_bytes}")
                }),
            ),
            (
                "saved",
                self.saved.as_ref().map(|Saved { path, packets, input, bytes }| {
                    let among = if *packets > 1 { format!("among {packets} packets, ") } else { String::new() };
                    format!("{input}: the {bytes} bytes that go in;{NEXT_LINE}{path}: the same {among}with the build and the bus")
                }),
            ),
            ("reproduce", self.reproduce.clone()),
        ];
        lines.into_iter().try_for_each(|(label, text)| text.map_or(Ok(()), |text| write!(f, "\n  {label:<10} {text}")))
    }
}
