//! What the Huffman and LLRUN cores have in common.

use super::Watch;
use crate::observer::Observer;
use crate::prefix_code::{Code, LONGEST, Step, lengths};
use crate::timing::prefix_code::{Building, Reading};
use crate::{Event, Log};

/// The code lengths for these counts, with the builder's steps and its clocks.
pub(super) fn build(counts: &[u32], log: &mut Log) -> Vec<u32> {
    let mut building = Building::sort(counts);
    let lengths = lengths(counts, &mut Watch { state: &mut building, log });
    building.assign(&mut log.clock);
    lengths
}

impl Observer<Step<'_>> for Watch<'_, Building> {
    fn saw(&mut self, step: Step) {
        match step {
            Step::Merged { node, weight } => self.log.note(Event::Merge, [node, weight]),
            Step::Tree(depths) => self.state.merge(depths, LONGEST),
        }
    }
}

/// A decoder checks a table's lengths. If they make a code, it stores the symbols by their rank.
pub(super) fn load(code: Option<&Code>, log: &mut Log) {
    let ranked = code.into_iter().flat_map(|code| &code.ranked);
    let mut writes: Vec<[u32; 2]> = (0..).zip(ranked).map(|(rank, &symbol)| [rank, symbol.into()]).collect();
    writes.sort_by_key(|&[_, symbol]| symbol);
    writes.into_iter().for_each(|write| log.note(Event::WriteSymbol, write));
    Reading::load(code.map_or(0, |code| code.codes.len()), &mut log.clock);
}
