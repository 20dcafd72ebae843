//! Finds the synthesis of a core that a sweep ran.

use crate::coders::Build;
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

    /// `None` for a file from before slots were recorded, if it has lanes: it could be of any slot size.
    /// Such a file has its lanes only in its title.
    fn build(&self) -> Option<Build> {
        let mut fields = serde_json::to_value(self.synthesis).ok()?;
        fields["stride"] = self.core.stride.unwrap_or(1).into();
        let is_vague = fields["lanes"].is_null() && self.synthesis.design.contains(" lane");
        Build::of_fields(&fields, self.side).filter(|_| !is_vague)
    }

    /// Whether this is the core that made the row. One for a fixed dialect is that core with less in it.
    pub fn ran(&self, row: &Row) -> bool {
        let (Some(built), Some(ran)) = (self.build(), row.build(self.side)) else { return false };
        match &self.synthesis.format {
            Some(format) => row.json["format"] == *format && built == Build { has_monitor: built.has_monitor, ..ran },
            None => built == ran,
        }
    }
}
