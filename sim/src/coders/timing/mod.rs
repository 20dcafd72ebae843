//! How the bench holds a core to the datasheet's costs, which the golden model adds up.

use lzwsim_bench::probes::{Pace, REASON_BITS, StepKind, Timing};
use lzwsim_golden::Event;
use lzwsim_golden::timing::{COST_BITS, Milestone, explain};

const _: () = assert!(COST_BITS == REASON_BITS, "the model and the bench must read a due alike");

fn kind(milestone: Milestone) -> StepKind {
    StepKind::new(Event::Due(milestone))
}

/// Only each packet's last beat has its time.
pub(super) fn of_packets() -> Option<Timing> {
    of_steps(vec![])
}

fn of_steps(paces: Vec<Pace>) -> Option<Timing> {
    Some(Timing { paces, end: kind(Milestone::End), explain })
}

/// For a sequencer with a look-up loop, whose look-ups end on `retires`.
pub(super) fn of_look_ups(retires: &str) -> Option<Timing> {
    // A gap in the input is felt within the few registers that lie before the loop.
    let (when, most_in_hand) = (retires.to_owned(), 4);
    of_steps(vec![Pace { kind: kind(Milestone::LookUp), name: "the end of a look-up", when, most_in_hand }])
}

/// For a decoder with a reversal buffer, which can pass a stall on much later.
pub(super) fn of_strings() -> Option<Timing> {
    let pace = |milestone, name, when: &str| Pace {
        kind: kind(milestone),
        name,
        when: when.to_owned(),
        most_in_hand: u64::MAX,
    };
    of_steps(vec![
        pace(Milestone::Expansion, "the end of a code's expansion", "reverser.ends.push"),
        pace(Milestone::Delivery, "the start of a string's delivery", "reverser.turns"),
    ])
}

/// For a decoder with a stride.
pub(super) fn of_pieces() -> Option<Timing> {
    let (name, when) = ("the start of a code's expansion", "measurer.down_start".to_owned());
    of_steps(vec![Pace { kind: kind(Milestone::Expansion), name, when, most_in_hand: u64::MAX }])
}

#[cfg(test)]
mod tests;
