//! Ctrl-C, `kill` and a closed terminal. A run stops at its next batch, so that its waves are closed, its tools ended and its drafts removed.

use crate::error::{During, Error, Result};
use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
use std::collections::BTreeMap;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// A program that is blocked, on a pipe or on a tool, is ended after this long.
const GRACE: Duration = Duration::from_secs(2);

static SIGNAL: AtomicI32 = AtomicI32::new(0);
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(vec![]);
static WARDENS: Mutex<BTreeMap<u32, Child>> = Mutex::new(BTreeMap::new());

fn locked<T>(list: &'static Mutex<T>) -> MutexGuard<'static, T> {
    list.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While it lives, its file or folder is removed if the program has to be ended.
#[derive(Debug)]
pub struct Draft(PathBuf);

impl Draft {
    pub fn new(path: &Path) -> Self {
        locked(&DRAFTS).push(path.to_owned());
        Self(path.to_owned())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        locked(&DRAFTS).retain(|path| *path != self.0);
    }
}

/// A tool, with all that it starts. They end when this is dropped, or when the program ends in any way.
///
/// They are a process group, with a shell as its *warden*. That waits for our end of a pipe to close, and then kills the group.
pub struct Tree {
    pub root: Child,
    warden: u32,
}

impl Tree {
    pub fn start(command: &mut Command) -> std::io::Result<Self> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", "trap '' HUP INT TERM; read _; kill -s KILL 0"]).env_clear().process_group(0);
        let mut warden = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        let (id, mut wardens) = (warden.id(), locked(&WARDENS));
        let root = command.process_group(id as i32).spawn().inspect_err(|_| drop(warden.wait()))?;
        wardens.insert(id, warden);
        Ok(Self { root, warden: id })
    }
}

impl Drop for Tree {
    /// Each call fails only if its process has gone already.
    fn drop(&mut self) {
        let warden = locked(&WARDENS).remove(&self.warden);
        // Waiting closes the pipe.
        let _ = warden.map(|mut warden| warden.wait());
        let _ = self.root.kill();
        let _ = self.root.wait();
    }
}

/// As SIGHUP is under `nohup`.
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only writes the old one there.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Takes over the signals. Only the program does this, never the library.
pub fn watch() -> Result<()> {
    // A file that reaches its size limit is then an error of the write, as a full disk is.
    signal_hook::flag::register(SIGXFSZ, Arc::default()).during("handle signals")?;
    let others =
        [SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU].into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = signal_hook::iterator::Signals::new(others.chain([SIGINT, SIGTERM])).during("handle signals")?;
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
        // Nothing is left to do about a failure here. Both lists stay locked, so that nothing new begins.
        let (mut wardens, drafts) = (locked(&WARDENS), locked(&DRAFTS));
        wardens.values_mut().for_each(|warden| drop(warden.wait()));
        drafts.iter().for_each(|path| drop(std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path))));
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}
