//! From a wrong signal to the statements behind it.

use crate::circuit::Circuit;
use crate::error::{Mismatch, SourceLine};
use lzwsim_kernel::{Lines, SignalId};
use std::collections::HashMap;

/// The most statements that a message names, and the most inputs of the first that a view shows.
const MOST_CAUSES: usize = 8;
const MOST_INPUTS: usize = 6;

/// `history` has the values of `signals` in each cycle up to the mismatch. With the lines come the signals to look at.
pub(super) fn explain(
    circuit: &Circuit,
    mismatch: &Mismatch,
    signals: &[SignalId],
    history: &[Vec<u64>],
) -> (Vec<SourceLine>, Vec<SignalId>) {
    let (design, is_known) = (&circuit.design, !history.is_empty() && !circuit.design.signals().is_empty());
    let Some(signal) = circuit.find(&mismatch.signal).ok().filter(|_| is_known) else { return Default::default() };
    let columns: HashMap<SignalId, usize> = signals.iter().copied().zip(0..).collect();
    let record = |ago: usize, signal: SignalId| {
        Some(history[history.len() - 1 - ago][*columns.get(&circuit.wires[signal].same_as)?])
    };
    let (causes, lines) =
        (design.causes(signal, history.len(), &record, MOST_CAUSES), Lines::of(design, circuit.sources));
    let source = causes.iter().filter_map(|cause| {
        let line = lines.find(cause.site)?;
        let cycle = mismatch.cycle.zip(cause.cycles_ago).and_then(|(cycle, ago)| cycle.checked_sub(ago as u64));
        Some(SourceLine {
            file: line.file,
            line: line.number,
            signal: circuit.wires[cause.signal].path.clone(),
            cycle,
            text: line.text,
        })
    });
    let inputs = causes.first().into_iter().flat_map(|cause| design.reads(cause.site)).take(MOST_INPUTS);
    let set = causes.iter().map(|cause| cause.signal);
    (source.collect(), set.clone().take(1).chain(inputs).chain(set).collect())
}
