//! The sums of a fault campaign, for the report.

use super::campaign::{Fate, Fault};
use super::survivors::Account;
use super::{Totals, Verdict};
use lzwsim_bench::Error;
use lzwsim_bench::report::folded;
use std::fmt;
use std::time::Duration;

#[derive(Debug, serde::Serialize)]
struct Spread {
    min: u64,
    median: u64,
    max: u64,
}

#[derive(Debug, serde::Serialize)]
struct Counts {
    total: usize,
    detected: usize,
    masked: usize,
    /// Those of the masked that moved the end of a packet.
    retimed: usize,
    /// Those of the retimed that made a packet take longer, with no stalls.
    slower: usize,
    silent: usize,
    cycles_to_detection: Option<Spread>,
}

#[derive(Debug, serde::Serialize)]
pub(crate) struct Tally {
    #[serde(flatten)]
    all: Counts,
    logic: Counts,
    flips: Counts,
    masked_logic: Vec<String>,
    silent_faults: Vec<String>,
    /// How the masked changes to the logic were sorted, if they were.
    survivors: Option<Sorted>,
    /// Each of them once, by its place in the source.
    by_line: Vec<Survivor>,
}

#[derive(Debug, Default, serde::Serialize)]
struct Sorted {
    proved: usize,
    killed: usize,
    waived: usize,
    unexplained: usize,
}

#[derive(Debug, PartialEq, serde::Serialize)]
struct Survivor {
    file: Option<String>,
    line: Option<usize>,
    change: String,
    #[serde(flatten)]
    account: Option<Account>,
}

impl Sorted {
    fn with(mut self, account: &Account) -> Self {
        *match account {
            Account::Proved => &mut self.proved,
            Account::Killed { .. } => &mut self.killed,
            Account::Waived { .. } => &mut self.waived,
            Account::Unexplained { .. } => &mut self.unexplained,
        } += 1;
        self
    }
}

impl Survivor {
    fn of(fault: &Fault) -> Self {
        let (file, line) = fault.place.clone().unzip();
        Self { file, line, change: fault.label(), account: fault.account.clone() }
    }

    /// `None` for one that needs no more thought.
    fn in_words(&self) -> Option<(&'static str, String)> {
        let place = self.file.as_ref().zip(self.line).map(|(file, line)| format!("{file}:{line}: "));
        let text = format!("{}{}", place.unwrap_or_default(), self.change);
        match &self.account {
            None => Some(("  masked  ", text)),
            Some(Account::Unexplained { .. }) => Some(("  unexplained  ", text)),
            Some(Account::Killed { port, cycle }) => {
                Some(("  killed  ", format!("{text}; a search made {port} differ in cycle {cycle}")))
            }
            Some(Account::Proved | Account::Waived { .. }) => None,
        }
    }
}

impl Counts {
    fn of<'a>(faults: impl Iterator<Item = &'a Fault>) -> Self {
        let fates: Vec<Fate> = faults.map(|fault| fault.fate).collect();
        let count = |wanted| fates.iter().filter(|&&fate| fate == wanted).count();
        let mut delays: Vec<u64> = fates
            .iter()
            .filter_map(|fate| if let Fate::Detected(cycles) = fate { Some(*cycles) } else { None })
            .collect();
        delays.sort_unstable();
        Self {
            total: fates.len(),
            detected: delays.len(),
            masked: count(Fate::Masked) + count(Fate::Retimed) + count(Fate::Slower),
            retimed: count(Fate::Retimed) + count(Fate::Slower),
            slower: count(Fate::Slower),
            silent: count(Fate::Silent),
            cycles_to_detection: delays.last().map(|&max| Spread {
                min: delays[0],
                median: delays[delays.len() / 2],
                max,
            }),
        }
    }
}

impl Tally {
    /// The campaign as a case, which fails if a fault was silent.
    pub fn verdict(&self, time: Duration) -> Verdict {
        let result = match self.all.silent {
            0 => Ok(Totals { runs: self.all.total as u64, ..Totals::default() }),
            silent => Err(Error::Failed(format!(
                "{silent} faults gave a wrong result that passed:\n  {}",
                self.silent_faults.join("\n  ")
            ))),
        };
        Verdict { name: "planted faults".to_owned(), file: None, time, result }
    }
    pub(super) fn of(faults: &[Fault]) -> Self {
        let masked = || {
            faults
                .iter()
                .filter(|fault| fault.is_logic && matches!(fault.fate, Fate::Masked | Fate::Retimed | Fate::Slower))
        };
        let mut by_line = Vec::from_iter(masked().map(Survivor::of));
        by_line.sort_by(|a, b| (&a.file, a.line, &a.change).cmp(&(&b.file, b.line, &b.change)));
        by_line.dedup();
        let is_sorted = masked().all(|fault| fault.account.is_some());
        let logic = faults.iter().filter(|fault| fault.is_logic);
        Self {
            all: Counts::of(faults.iter()),
            flips: Counts::of(faults.iter().filter(|fault| !fault.is_logic)),
            logic: Counts::of(logic),
            survivors: is_sorted
                .then(|| masked().flat_map(|fault| &fault.account).fold(Sorted::default(), Sorted::with)),
            by_line,
            masked_logic: Vec::from_iter(masked().map(Fault::label).collect::<std::collections::BTreeSet<_>>()),
            silent_faults: faults
                .iter()
                .filter(|fault| fault.fate == Fate::Silent)
                .map(|fault| fault.text.clone())
                .collect(),
        }
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { total, detected, masked, retimed, slower, silent, cycles_to_detection } = self;
        write!(
            f,
            "{total}: {detected} detected, {masked} masked ({retimed} of them retimed, {slower} slower), {silent} silent"
        )?;
        cycles_to_detection.as_ref().map_or(Ok(()), |Spread { median, max, .. }| {
            write!(f, "; detected after {median} cycles (median), {max} at most")
        })
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let counts = [("flipped bits   ", self.flips.to_string()), ("logic changes  ", self.logic.to_string())];
        let sorted = self.survivors.iter().map(|Sorted { proved, killed, waived, unexplained }| {
            ("masked changes ", format!("{proved} proved to change nothing, {killed} killed by a search, {waived} waived, {unexplained} unexplained"))
        });
        let mut lines = counts.into_iter().chain(sorted).chain(self.by_line.iter().filter_map(Survivor::in_words));
        lines.try_for_each(|(label, text)| f.write_str(&folded(label, &" ".repeat(label.len()), &text)))
    }
}
