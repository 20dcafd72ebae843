//! The report of a difference between the hardware and the model.

use std::fmt;
use std::path::PathBuf;

#[derive(Debug, Clone, serde::Serialize)]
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
            Ok(path) => format!("{} (open it with: gtkwave {})", path.display(), path.with_extension("gtkw").display()),
            Err(cause) => format!("none: {cause}"),
        });
        let lines = [
            ("input", Some(format!("{}, offset {}", self.stream, self.input_offset))),
            ("signal", Some(format!("{}.{} (stage: {})", self.core, self.signal, self.stage))),
            // The two are equal only if the fault is no value, such as an `x`.
            ("expected", (self.expected != self.actual).then(|| number(self.expected))),
            ("actual", (self.expected != self.actual).then(|| number(self.actual))),
            ("code", self.code.clone()),
            ("injected", self.injected.clone()),
            ("waves", waves),
            ("reproduce", self.reproduce.clone()),
        ];
        lines.into_iter().try_for_each(|(label, text)| text.map_or(Ok(()), |text| write!(f, "\n  {label:<10} {text}")))
    }
}
