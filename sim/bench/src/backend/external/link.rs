//! A simulator's process, and the socket to its harness.

use super::batch::{Records, Script, Stop};
use crate::error::{During, Error, Result};
use crate::interrupt::Tree;
use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::{Duration, Instant};

/// Starts a harness's own lines, among any that the core prints.
pub(super) const MARK: &str = "@lzwsim";
/// A loop with no delay in it would otherwise never answer.
pub(super) const PATIENCE: Duration = Duration::from_secs(120);
const DOZE: Duration = Duration::from_micros(300);
const LINES_IN_A_DOZE: usize = 32;
const GLANCE: Duration = Duration::from_millis(100);
/// The most of a core's printing that is kept, and the lines that a stop is shown with.
const MOST_PRINTED: usize = 1 << 16;
const SHOWN_LINES: usize = 6;

/// How a harness talks. docs/extending.md has the layout of a batch.
pub(super) enum Language {
    /// A line for each beat and cycle. The function says whether a line of the core's reports a failed assertion.
    Lines(fn(&str) -> bool),
    /// Bytes. What the core prints goes to a file.
    Bytes,
}

/// A socket that gives up at the deadline, or on Ctrl-C.
struct Socket {
    stream: UnixStream,
    deadline: Instant,
}

impl Socket {
    fn patiently(&mut self, mut attempt: impl FnMut(&mut UnixStream) -> io::Result<usize>) -> io::Result<usize> {
        while Instant::now() < self.deadline && crate::interrupt::check().is_ok() {
            match attempt(&mut self.stream) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                result => return result,
            }
        }
        Err(ErrorKind::TimedOut.into())
    }
}

impl Read for Socket {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.patiently(|stream| stream.read(bytes))
    }
}

impl Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.patiently(|stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) struct Link {
    name: &'static str,
    process: Tree,
    socket: BufReader<Socket>,
    language: Language,
    log: File,
    pub patience: Duration,
    /// The cycles that it has run.
    cycles: u64,
    /// What the core has printed: at first, and in the last few lines.
    pub printed: String,
    recent: Vec<String>,
}

fn hex_line(text: &mut Vec<u8>, bytes: &[u8]) {
    let digits = bytes.iter().rev().flat_map(|byte| [byte >> 4, byte & 15]);
    text.extend(digits.map(|digit| b"0123456789abcdef"[usize::from(digit)]).chain([b'\n']));
}

impl Link {
    pub fn start(name: &'static str, mut command: Command, language: Language) -> Result<Self> {
        let mut start = || -> io::Result<_> {
            let ((stream, theirs), log) = (UnixStream::pair()?, tempfile::tempfile()?);
            stream.set_read_timeout(Some(GLANCE))?;
            stream.set_write_timeout(Some(GLANCE))?;
            let end = || theirs.try_clone().map(OwnedFd::from);
            let errors = if let Language::Bytes = language { log.try_clone()?.into() } else { end()? };
            Ok((Tree::start(command.stdin(end()?).stdout(end()?).stderr(errors))?, stream, log))
        };
        let (process, stream, log) = start().during(&format!("run {name}"))?;
        let socket = BufReader::with_capacity(1 << 16, Socket { stream, deadline: Instant::now() });
        let (printed, recent) = Default::default();
        Ok(Self { name, process, socket, language, log, patience: PATIENCE, cycles: 0, printed, recent })
    }

    fn note(&mut self, line: &str) {
        if self.printed.len() < MOST_PRINTED {
            self.printed += &format!("{line}\n");
            self.printed += if self.printed.len() < MOST_PRINTED { "" } else { "[and more, which is left out]\n" };
        }
        self.recent.drain(..(self.recent.len() + 1).saturating_sub(SHOWN_LINES));
        self.recent.push(line.trim().to_owned());
    }

    fn stop(&mut self, records: &mut Records, is_final: bool) {
        let text = std::mem::take(&mut self.recent).join("\n    ");
        records.stops.push(Stop { cycle: records.flags.len().saturating_sub(1), text, is_final });
    }

    /// Runs a batch. It gives at least one cycle, or an error.
    pub fn run(&mut self, script: &Script, records: &mut Records) -> Result<()> {
        self.socket.get_mut().deadline = Instant::now() + self.patience;
        let result = match self.language {
            Language::Lines(is_failure) => self.run_lines(script, records, is_failure),
            Language::Bytes => self.run_bytes(script, records),
        };
        self.cycles += records.flags.len() as u64;
        crate::interrupt::check()?;
        match result {
            Ok(()) if !records.flags.is_empty() => Ok(()),
            Err(error) if error.kind() == ErrorKind::TimedOut => Err(Error::Failed(format!(
                "{} has not finished a cycle for {} s, after {} of them: the core's logic does not settle",
                self.name,
                self.patience.as_secs(),
                self.cycles
            ))),
            _ => self.ended(records),
        }
    }

    /// The process has gone. A core can make it exit, so that is the core's doing. A signal is no verdict.
    fn ended(&mut self, records: &mut Records) -> Result<()> {
        let status = crate::tools::wait(&mut self.process.root, Some(Duration::from_secs(5)))?;
        self.read_log().during("read the simulator's log")?;
        if status.is_some_and(|status| status.signal().is_none()) && (self.cycles > 0 || !self.printed.is_empty()) {
            records.fill_one();
            self.stop(records, true);
            return Ok(());
        }
        let ending = status.map_or("it closed its output".to_owned(), |status| status.to_string());
        let last_words: String = self.recent.iter().map(|line| format!("\n    {line}")).collect();
        let (name, cycles) = (self.name, self.cycles);
        Err(Error::usage(format!("{name} ended after {cycles} cycles with no verdict ({ending}){last_words}")))
    }

    fn read_log(&mut self) -> io::Result<()> {
        // The process shares the file's position, and is waiting or gone.
        if self.log.stream_position()? > 0 {
            let mut bytes = vec![];
            self.log.rewind()?;
            self.log.read_to_end(&mut bytes)?;
            self.log.rewind()?;
            self.log.set_len(0)?;
            String::from_utf8_lossy(&bytes).lines().for_each(|line| self.note(line));
        }
        Ok(())
    }

    fn run_bytes(&mut self, script: &Script, records: &mut Records) -> io::Result<()> {
        let counts = script.counts().map(u32::to_le_bytes);
        self.socket
            .get_mut()
            .write_all(&[counts.as_flattened(), &script.held, &script.beats, &script.cycles].concat())?;
        let mut head = [0; 4];
        self.socket.read_exact(&mut head)?;
        let (cycles, ending) = (usize::from(u16::from_le_bytes([head[0], head[1]])), head[2]);
        let (mut flags, mut outputs) = (vec![0; cycles], vec![0; cycles * records.width]);
        self.socket.read_exact(&mut flags)?;
        self.socket.read_exact(&mut outputs)?;
        records.unknown.resize(outputs.len(), 0);
        (records.flags, records.outputs) = (flags, outputs);
        self.read_log()?;
        match ending {
            0 => {}
            1 => self.stop(records, false),
            _ => return Err(ErrorKind::UnexpectedEof.into()),
        }
        Ok(())
    }

    fn run_lines(&mut self, script: &Script, records: &mut Records, is_failure: fn(&str) -> bool) -> io::Result<()> {
        let [beats, cycles] = script.counts();
        let mut text = format!("{beats} {cycles}\n").into_bytes();
        let lines = script.beats.chunks(script.beat.len()).chain(script.cycles.chunks(script.beat.len() + 1));
        [&script.held[..]].into_iter().chain(lines).for_each(|bytes| hex_line(&mut text, bytes));
        // If the simulation has ended, what it printed says so better than this error would.
        let _ = self.socket.get_mut().write_all(&text);
        let mut has_failed = false;
        loop {
            text.clear();
            // GHDL writes line by line, and waking up for each would take longer than its cycle.
            if self.socket.buffer().is_empty()
                && (LINES_IN_A_DOZE..(cycles as usize).saturating_sub(LINES_IN_A_DOZE)).contains(&records.flags.len())
            {
                std::thread::sleep(DOZE);
            }
            if self.socket.by_ref().take(MOST_PRINTED as u64).read_until(b'\n', &mut text)? == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            let line = String::from_utf8_lossy(text.trim_ascii_end());
            let (printed, answer) =
                line.split_once(MARK).map_or((&*line, None), |(before, after)| (before, Some(after)));
            if !printed.is_empty() {
                has_failed |= is_failure(printed);
                self.note(printed);
            }
            let Some(answer) = answer else { continue };
            if std::mem::take(&mut has_failed) {
                self.stop(records, false);
            }
            if !records.add_line(answer.trim().as_bytes()) {
                return Ok(());
            }
            self.socket.get_mut().deadline = Instant::now() + self.patience;
        }
    }
}

impl Drop for Link {
    /// At the end of its input a harness finishes, and so completes its waves and its counts.
    fn drop(&mut self) {
        let socket = self.socket.get_mut();
        socket.deadline = Instant::now() + Duration::from_secs(10);
        // Each of these fails only if the process has gone already.
        let _ = socket.stream.shutdown(std::net::Shutdown::Write);
        let _ = io::copy(socket, &mut io::sink());
    }
}
