//! The designs that no other beats.

use super::designs::{Design, SIDES};

/// Pairs of costs, the first of each for `a`. `None` if the two cannot be compared.
fn costs(a: &Design, b: &Design) -> Option<Vec<[f64; 2]>> {
    let mut costs = vec![[a.ratio(), b.ratio()]];
    for (_, side) in SIDES {
        let [ours, theirs] = [a, b].map(|design| design.built(side).first());
        // A placed clock is never held against an assumed one.
        let mut mhz = [1.0; 2];
        match (ours, theirs) {
            (Some(ours), Some(theirs)) if ours.synthesis.part == theirs.synthesis.part => {
                costs.push([ours, theirs].map(|built| built.core.luts as f64));
                costs.push([ours, theirs].map(|built| built.core.block_rams as f64));
                mhz = ours.core.fmax_mhz.zip(theirs.core.fmax_mhz).map_or(mhz, Into::into);
            }
            // `b` may be the smaller of the two.
            (_, Some(_)) => return None,
            (_, None) => match [a, b].map(|design| design.block_rams(side)) {
                [Some(ours), Some(theirs)] => costs.push([ours as f64, theirs as f64]),
                [None, Some(_)] => return None,
                [_, None] => {}
            },
        }
        costs.push([a.cycles_per_byte(side) / mhz[0], b.cycles_per_byte(side) / mhz[1]]);
    }
    Some(costs)
}

/// Whether `a` is better in something and worse in nothing, in the same traffic.
fn beats(a: &Design, b: &Design) -> bool {
    /// The few cycles that start and end a packet are not to decide anything.
    const TIE: f64 = 1.001;
    let is_better = |costs: Vec<[f64; 2]>| {
        costs.iter().all(|[a, b]| *a <= b * TIE) && costs.iter().any(|[a, b]| a * TIE * TIE < *b)
    };
    a.traffic() == b.traffic() && costs(a, b).is_some_and(is_better)
}

/// Fastest encoder first. A design takes no part if it failed on a file which another passed, or if one of its cores
/// is known to need more block RAMs than the `budget`.
pub(super) fn unbeaten<'a>(designs: &'a [Design<'a>], budget: u64) -> Vec<&'a Design<'a>> {
    let fits = |design: &Design| SIDES.iter().all(|&(_, side)| design.block_rams(side).unwrap_or(0) <= budget);
    let whole = || designs.iter().filter(|design| design.is_whole && fits(design));
    let mut best: Vec<_> = whole().filter(|design| !whole().any(|other| beats(other, design))).collect();
    let side = SIDES[0].1;
    best.sort_by(|a, b| {
        let is_assumed = |design: &Design| design.placed_mhz(side).is_none();
        is_assumed(a).cmp(&is_assumed(b)).then(b.mb_per_second(side).total_cmp(&a.mb_per_second(side)))
    });
    best
}
