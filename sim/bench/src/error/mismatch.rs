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
    /// The number of the packet in its job.
    #[serde(skip)]
    pub packet: usize,
    /// What someone else's core has printed in the run.
    #[serde(skip)]
    pub printed: String,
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
        let lines = [
            ("input", Some(format!("{}, offset {}", self.stream, self.input_offset))),
            ("signal", Some(format!("{}.{} (stage: {})", self.core, self.signal, self.stage))),
            // The two are equal only if the fault is no value, such as an `x`.
            ("expected", (self.expected != self.actual).then(|| number(self.expected))),
            ("actual", (self.expected != self.actual).then(|| number(self.actual))),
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
            ("reproduce", self.reproduce.clone()),
        ];
        lines.into_iter().try_for_each(|(label, text)| text.map_or(Ok(()), |text| write!(f, "\n  {label:<10} {text}")))
    }
}
