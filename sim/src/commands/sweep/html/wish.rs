//! What the user wants of a design, and which one gives that.

use super::designs::{Design, SIDES, grouped};
use crate::coders::{Axis, Role};
use crate::commands::synth::Family;
use lzwsim_bench::Direction;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Wish {
    /// For each core. With none, those of the family's largest part.
    pub max_block_rams: Option<u64>,
    pub mb_per_second: Option<f64>,
}

/// Such as `hash, stride 2: 177.3 MB/s at an assumed 100 MHz, in about 32 block RAMs`.
fn in_words(design: &Design, side: Direction) -> String {
    let clock = if design.placed_mhz(side).is_some() { "its placed" } else { "an assumed" };
    let about = if design.measured_block_rams(side).is_some() { "" } else { "an estimated " };
    let (rate, mhz, blocks) = (design.mb_per_second(side), design.mhz(side), design.block_rams(side).unwrap_or(0));
    format!("{}: {rate:.1} MB/s at {clock} {mhz:.1} MHz, in {about}{blocks} block RAMs", design.full_name)
}

impl Wish {
    pub(super) fn budget(self, family: Family) -> u64 {
        self.max_block_rams.unwrap_or(family.largest().1)
    }

    /// The answer for one core, among designs in the same traffic.
    fn answer(self, designs: &[&Design], side: Direction, rate: f64) -> String {
        let (core, budget) = (side.core_name(), self.budget(designs[0].rows[0].family));
        let sized = designs.iter().filter(|design| design.mb_per_second(side).is_finite());
        let fitting = sized.filter(|design| design.block_rams(side).is_some_and(|blocks| blocks <= budget));
        // Of two that are equally small, the one that compresses better.
        let by_size = |a: &Design, b: &Design| {
            let size = |design: &Design| (design.block_rams(side), design.ram_bits(side));
            size(a).cmp(&size(b)).then(a.ratio().total_cmp(&b.ratio()))
        };
        let smallest = fitting.clone().filter(|design| design.mb_per_second(side) >= rate).min_by(|a, b| by_size(a, b));
        let nearest =
            fitting.min_by(|a, b| b.mb_per_second(side).total_cmp(&a.mb_per_second(side)).then(by_size(a, b)));
        match (smallest, nearest) {
            (Some(design), _) => format!("The smallest {core} that reaches {rate} MB/s is {}.", in_words(design, side)),
            (_, Some(design)) => format!(
                "No {core} of at most {budget} block RAMs reaches {rate} MB/s. The nearest is {}.",
                in_words(design, side)
            ),
            _ => format!("No {core} is known to fit in {budget} block RAMs."),
        }
    }

    /// A sentence for each core in each traffic; none if no rate is wanted.
    pub(super) fn answers(self, designs: &[Design], varying: &[&str]) -> Vec<String> {
        let Some(rate) = self.mb_per_second else { return vec![] };
        let traffic = Axis::swept().filter(|axis| axis.role == Role::Traffic && varying.contains(&axis.name));
        let traffic = Vec::from_iter(traffic.map(|axis| axis.name));
        let of_group = |group: Vec<&Design>| {
            let label = group[0].rows[0].label(&traffic);
            let start = if label.is_empty() { label } else { format!("With {label}: ") };
            SIDES.map(|(_, side)| format!("{start}{}", self.answer(&group, side, rate)))
        };
        let whole = designs.iter().filter(|design| design.is_whole);
        grouped(whole, |design| design.traffic()).into_iter().flat_map(of_group).collect()
    }
}
