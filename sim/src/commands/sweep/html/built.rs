//! Finds the synthesis of a core that a sweep ran.

use crate::commands::sweep::Row;
use crate::commands::synth::{CoreFigures, Synthesis};
use lzwsim_bench::Direction;

/// One core of a synthesis.
#[derive(Clone, Copy)]
pub(super) struct Built<'a> {
    pub synthesis: &'a Synthesis,
    pub core: &'a CoreFigures,
    side: Direction,
}

impl<'a> Built<'a> {
    pub fn all(syntheses: &'a [Synthesis], side: Direction) -> impl Iterator<Item = Self> {
        syntheses.iter().filter_map(move |synthesis| {
            let core = if side == Direction::Encode { &synthesis.encoder } else { &synthesis.decoder };
            Some(Self { synthesis, core: core.as_ref()?, side })
        })
    }

    /// Whether this is the core that made the row.
    pub fn ran(&self, row: &Row) -> bool {
        let stride = row.strides()[usize::from(self.side == Direction::Decode)];
        let (built, row, is_encoder) = (self.synthesis, &row.json, self.side == Direction::Encode);
        // The axes name someone else's core on either side. An encoder of theirs has no FIFO of ours.
        let is_theirs = !row["dut"].is_null() && row["fifo_depth"].is_null() == is_encoder;
        let has_lanes = match row["lanes"].as_u64().filter(|_| !row["slot_size"].is_null()) {
            Some(lanes) => built.design.contains(&format!(", {lanes} lane")),
            None => !built.design.contains(" lane"),
        };
        let has_search = (row["engine"].is_null() || row["engine"] == built.engine)
            && row["line_rate"] == built.line_rate
            && row["fifo_depth"] == built.fifo_depth;
        !is_theirs
            && row["coder"] == built.coder
            && row["table_size"].as_u64().is_none_or(|size| size.next_power_of_two() == u64::from(built.table_size))
            && stride == u64::from(self.core.stride.unwrap_or(1))
            && has_lanes
            && (row["tables"] == "shared") == built.design.contains("a shared table")
            && (has_search || !is_encoder)
    }
}
