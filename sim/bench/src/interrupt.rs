//! Ctrl-C and `kill`. A run stops at its next batch, so that its waves are closed and its drafts removed.

use crate::error::{During, Error, Result};
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// A program that is blocked, on a pipe or on a tool, is ended after this long.
const GRACE: Duration = Duration::from_secs(2);

static SIGNAL: AtomicI32 = AtomicI32::new(0);
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(vec![]);

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While it lives, its file is removed if the program has to be ended.
pub struct Draft(PathBuf);

impl Draft {
    pub fn new(path: &Path) -> Self {
        drafts().push(path.to_owned());
        Self(path.to_owned())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        drafts().retain(|path| *path != self.0);
    }
}

/// Takes over the signals. Only the program does this, never the library.
pub fn watch() -> Result<()> {
    // A file that reaches its size limit is then an error of the write, as a full disk is.
    signal_hook::flag::register(SIGXFSZ, Arc::default()).during("handle signals")?;
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]).during("handle signals")?;
    let wait = move || {
        SIGNAL.store(signals.forever().next().unwrap_or(0), Ordering::Relaxed);
        std::thread::sleep(GRACE);
        die_if_interrupted();
    };
    std::thread::Builder::new().spawn(wait).map(drop).during("handle signals")
}

pub fn check() -> Result<()> {
    if SIGNAL.load(Ordering::Relaxed) == 0 { Ok(()) } else { Err(Error::Interrupted) }
}

/// Ends the program by the signal that it got, if any, so that a shell loop around it stops too.
pub fn die_if_interrupted() {
    if let signal @ 1.. = SIGNAL.load(Ordering::Relaxed) {
        // Nothing is left to do about a failure here.
        drafts().iter().for_each(|path| drop(std::fs::remove_file(path)));
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}
