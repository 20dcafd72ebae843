//! What a core does with a packet whose settings are illegal: it drains it, and ends its own with no bytes.

use crate::timing::{Cost, Supply};
use crate::{Invalid, Log, Model, Settings};

/// How long that takes.
#[derive(Debug, Clone, Copy)]
pub enum Drain {
    /// A clock for each beat of so many bytes in each pass, and then so many more.
    #[allow(missing_docs, reason = "said above")]
    Beats { bytes: u64, more: u64 },
    /// As after a bad code, in a decoder that has stopped at this clock.
    Shell(u64),
    /// As the dispatcher of a core with lanes does.
    Frame,
}

/// A model that first asks whether a packet's settings are legal.
pub struct Guarded<Rule> {
    model: Box<dyn Model>,
    /// Names the rule that the settings break, if any.
    broken_rule: Rule,
    drain: Drain,
    refusal: Option<&'static str>,
    bytes: u64,
    pass: usize,
}

impl<Rule: Fn(&Settings) -> Option<&'static str>> Guarded<Rule> {
    /// `model` sees only the packets for which `broken_rule` gives `None`.
    pub fn new(model: Box<dyn Model>, drain: Drain, broken_rule: Rule) -> Self {
        Self { model, broken_rule, drain, refusal: None, bytes: 0, pass: 0 }
    }
}

impl<Rule: Fn(&Settings) -> Option<&'static str>> Model for Guarded<Rule> {
    fn passes(&self) -> usize {
        self.model.passes()
    }

    fn open(&mut self, settings: &Settings, log: &mut Log) {
        (self.refusal, self.bytes) = ((self.broken_rule)(settings), 0);
        if self.refusal.is_none() {
            self.model.open(settings, log);
        }
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.bytes += bytes.len() as u64;
        if self.refusal.is_none() {
            self.model.feed(bytes, log);
        }
    }

    fn resume(&mut self, log: &mut Log) -> bool {
        self.refusal.is_none() && self.model.resume(log)
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let Some(rule) = self.refusal else { return self.model.finish(log) };
        self.pass = (self.pass + 1) % self.passes();
        if self.pass == 0 {
            let clocks = match self.drain {
                Drain::Beats { bytes, more } => self.passes() as u64 * (self.bytes.div_ceil(bytes) + 1) + more,
                Drain::Frame => log.frame.refusal(self.passes() as u64, self.bytes),
                Drain::Shell(stop) => Supply::default().end(self.bytes, stop, 0),
            };
            log.clock.spend(Cost::End, clocks);
            log.end_packet();
        }
        Err(Invalid::IllegalSettings { rule })
    }
}
