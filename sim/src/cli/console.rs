//! Printing. A closed pipe is no error here.

use crate::coders::{Build, Request};
use crate::commands::report::SCHEMA;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use lzwsim_bench::error::{During, shell_word};
use lzwsim_bench::files::{Output, is_standard_stream};
use lzwsim_bench::{Error, Result};
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

/// Where text for a person goes: standard output, unless data is going there.
#[derive(Clone, Copy)]
pub(super) struct Console {
    uses_standard_error: bool,
}

impl Console {
    pub fn beside<'a>(outputs: impl IntoIterator<Item = &'a Option<PathBuf>>) -> Self {
        Self {
            uses_standard_error: outputs
                .into_iter()
                .flatten()
                .any(|path| is_standard_stream(path) || path.as_os_str() == "/dev/stdout"),
        }
    }

    pub fn say(self, text: &str) -> Result<()> {
        let line = format!("{}\n", text.trim_end());
        let mut stream: Box<dyn Write> =
            if self.uses_standard_error { Box::new(io::stderr()) } else { Box::new(io::stdout()) };
        match stream.write_all(line.as_bytes()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.during("print the report"),
        }
    }
}

pub(super) fn warn(text: &str) {
    // There is nowhere left to report a failure to write this.
    let _ = writeln!(io::stderr(), "{text}");
}

/// Tells of each hardware flag that changes none of these cores.
pub(super) fn note_idle_flags(request: Request, cores: &[Build]) {
    let what = if let [core] = cores { format!("this {}", core.name()) } else { "these cores".to_owned() };
    request.idle_flags(cores).into_iter().for_each(|flag| warn(&format!("note: --{flag} has no effect on {what}")));
}

/// A bar that shows only on a terminal, and leaves nothing behind.
pub(super) fn progress_bar(len: u64, counts: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(&format!("{{wide_bar}} {counts}, {{eta}} left"))
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::with_draw_target(Some(len), ProgressDrawTarget::stderr_with_hz(5)).with_style(style)
}

/// Opens an optional output now, so that a bad path is found before a long run.
pub(super) fn prepare(path: &Option<PathBuf>) -> Result<Option<Output>> {
    path.as_deref().map(Output::create).transpose()
}

pub(super) fn complete(output: Option<Output>, text: impl FnOnce() -> Result<String>) -> Result<()> {
    let Some(mut output) = output else { return Ok(()) };
    output.append(text()?.as_bytes())?;
    output.commit()
}

pub(super) fn json(value: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string(value).map(|text| text + "\n").during("write JSON")
}

/// The report of a run that ends with status 1 or 3.
pub(super) fn failure_json(error: &Error) -> serde_json::Value {
    let mut report = serde_json::json!({ "schema": SCHEMA, "status": error.status(), "error": error.to_string() });
    if let Error::Mismatch(mismatch) = error {
        report["mismatch"] = serde_json::json!(mismatch);
    }
    report
}

/// Arguments as a line for a POSIX shell.
pub(super) fn shell_line(arguments: impl IntoIterator<Item = OsString>) -> String {
    arguments.into_iter().map(shell_word).collect::<Vec<_>>().join(" ")
}
