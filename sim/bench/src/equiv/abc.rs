//! Asks ABC whether a miter's claims can fail.

use super::miter::Miter;
use crate::error::{During, Error, Result};
use crate::tools::{ABC, work_folder};
use lzwsim_kernel::gates::{Aig, Bit};
use std::sync::OnceLock;
use std::time::Instant;

/// ABC's commands: for a miter with no latches, and two for one with.
pub(super) const ONE_CYCLE: &str = "iprove -N 30";
pub(super) const REACHABILITY: &str = "scleanup; pdr";
pub(super) const EVERYTHING: &str = "dprove -T 1000000";

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Answer {
    Never,
    /// With the value of each free leaf, cycle after cycle.
    Can(Vec<bool>),
    Undecided,
}

fn ask(aiger: &[u8], commands: &str, deadline: Option<Instant>) -> Result<Answer> {
    let folder = work_folder()?;
    std::fs::write(folder.path().join("miter.aig"), aiger).during("write the miter")?;
    let script = format!("read miter.aig; {commands}; write_status status");
    let patience = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
    ABC.finish_within(ABC.command(folder.path())?.args(["-s", "-q", &script]), patience)?;
    // Its lines are the verdict, the latches' first values, and the inputs.
    let status = std::fs::read_to_string(folder.path().join("status")).unwrap_or_default();
    Ok(match status.split_whitespace().next() {
        Some("snl_UNSAT") => Answer::Never,
        Some("snl_SAT") => Answer::Can(
            status
                .lines()
                .nth(2)
                .unwrap_or_default()
                .bytes()
                .filter(u8::is_ascii_digit)
                .map(|bit| bit == b'1')
                .collect(),
        ),
        _ => Answer::Undecided,
    })
}

/// Before its first use, it must prove a small truth and refute a small falsehood, with latches and without.
pub(super) fn qualify() -> Result<()> {
    static HAS_PASSED: OnceLock<()> = OnceLock::new();
    ABC.installed_name()?;
    let mut aig = Aig::default();
    let [a, b, c] = [(); 3].map(|()| aig.leaf());
    let (first_two, last_two) = (aig.and(a, !b), aig.and(!b, c));
    let (all, again) = (aig.and(first_two, c), aig.and(a, last_two));
    let trials = [
        (aig.xor(all, again), vec![], ONE_CYCLE, true),
        (all, vec![], ONE_CYCLE, false),
        (all, vec![(c, again)], REACHABILITY.trim_start_matches("scleanup; "), true),
        (all, vec![(c, a)], REACHABILITY, false),
    ];
    for (output, latches, commands, is_true) in trials.into_iter().filter(|_| HAS_PASSED.get().is_none()) {
        match ask(&aig.aiger(&latches, output), commands, Some(Instant::now() + std::time::Duration::from_secs(20)))? {
            Answer::Never if is_true => {}
            Answer::Can(bits)
                if !is_true && (bits.ends_with(&[true, false, true]) || bits.ends_with(&[true, false])) => {}
            answer => {
                return Err(Error::usage(format!(
                    "the tool is at fault: ABC answers {answer:?} to a small problem of lzwsim's own"
                )));
            }
        }
    }
    HAS_PASSED.get_or_init(|| ());
    Ok(())
}

pub(super) fn can_fail(miter: &mut Miter, commands: &str, deadline: Instant) -> Result<Answer> {
    match miter.aig.any(Vec::from_iter(miter.claims.iter().map(|&(_, fails)| fails))) {
        Bit::ZERO => Ok(Answer::Never),
        _ if Instant::now() >= deadline => Ok(Answer::Undecided),
        any => ask(&miter.aig.aiger(&miter.latches, any), commands, Some(deadline)),
    }
}
