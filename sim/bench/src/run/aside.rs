//! A checker on a second thread, which reads copies of the batches while the core runs on.
//!
//! It says only that a run is wrong, and not where. The run is then repeated with its checker in step,
//! so a fault is reported in the same cycle and the same words either way.

use super::checker::Checker;
use super::values::Finished;
use super::wiring::Wiring;
use crate::error::{Error, Result};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};

/// Batches are sent on once they hold this many words: enough that waking the thread costs little.
const BUNDLE_WORDS: usize = 1 << 15;
/// The most bundles that the core may be ahead: enough to run on while the checker shares its processor with the compiler.
const LEAD: usize = 32;

#[derive(Default)]
struct Bundle {
    batches: Vec<Finished>,
    /// The rows of each tap of each batch, end to end, and how many words each tap had.
    words: Vec<u64>,
    lens: Vec<usize>,
}

enum Message {
    Check(Bundle),
    Ask(Box<dyn FnOnce(&mut Checker) + Send>),
}

/// The end that the run holds.
pub(super) struct Aside {
    bundle: Bundle,
    messages: SyncSender<Message>,
    emptied: Receiver<Bundle>,
}

/// The end that the second thread holds.
pub(super) struct Inbox {
    messages: Receiver<Message>,
    emptied: Sender<Bundle>,
}

pub(super) fn pair() -> (Aside, Inbox) {
    let (messages, emptied) = (mpsc::sync_channel(LEAD), mpsc::channel());
    let aside = Aside { bundle: Bundle::default(), messages: messages.0, emptied: emptied.1 };
    (aside, Inbox { messages: messages.1, emptied: emptied.0 })
}

/// The checker hangs up when it finds a difference, or cannot go on.
fn hung_up(_: impl Sized) -> Error {
    Error::Failed("the check on the second thread failed, and passed when it was repeated".to_owned())
}

impl Aside {
    pub fn check(&mut self, batch: Finished, taps: &[&[u64]]) -> Result<()> {
        if self.bundle.batches.is_empty() {
            self.bundle.words.reserve(2 * BUNDLE_WORDS);
        }
        self.bundle.batches.push(batch);
        self.bundle.lens.extend(taps.iter().map(|rows| rows.len()));
        taps.iter().for_each(|rows| self.bundle.words.extend_from_slice(rows));
        if self.bundle.words.len() + self.bundle.lens.len() < BUNDLE_WORDS { Ok(()) } else { self.send() }
    }

    fn send(&mut self) -> Result<()> {
        let full = std::mem::replace(&mut self.bundle, self.emptied.try_recv().unwrap_or_default());
        self.messages.send(Message::Check(full)).map_err(hung_up)
    }

    /// The checker's answer, once it has passed every batch so far.
    pub fn ask<T: Send + 'static>(&mut self, question: fn(&mut Checker) -> Result<T>) -> Result<T> {
        self.send()?;
        let (reply, answer) = mpsc::channel();
        self.messages
            .send(Message::Ask(Box::new(move |checker| drop(reply.send(question(checker))))))
            .map_err(hung_up)?;
        answer.recv().map_err(hung_up)?
    }
}

impl Inbox {
    /// Returns at the first batch that does not pass, or when the run has ended.
    pub fn serve(self, mut checker: Checker, wiring: &Wiring) {
        for message in &self.messages {
            match message {
                Message::Ask(question) => question(&mut checker),
                Message::Check(mut bundle) => {
                    let mut words = &bundle.words[..];
                    for (batch, lens) in bundle.batches.drain(..).zip(bundle.lens.chunks(wiring.checked_taps)) {
                        let taps: Vec<_> = lens.iter().filter_map(|&len| words.split_off(..len)).collect();
                        if !matches!(checker.check(wiring, batch, &taps), Ok(None)) {
                            return;
                        }
                    }
                    bundle.words.clear();
                    bundle.lens.clear();
                    // If nobody takes it back, the run has ended.
                    self.emptied.send(bundle).ok();
                }
            }
        }
    }
}
