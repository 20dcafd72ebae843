//! The netlist's coverage points that a run is to watch.

use crate::circuit::Circuit;
use crate::error::Result;
use crate::probes::Probes;
use lzwsim_kernel::Point;
use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A point's name; and in a fine ledger, the size of its core and its number there.
type Key = (String, Option<[usize; 2]>);

/// Whether the runs of one check have reached each point. Watching a point takes time, so a later run leaves out those that they have.
#[derive(Debug, Default)]
pub struct Ledger {
    points: Mutex<BTreeMap<Key, bool>>,
    /// Whether each instance of a block has points of its own.
    is_fine: bool,
    /// Says by its name that a point is out of reach, and not worth watching.
    is_hopeless: Option<fn(&str) -> bool>,
}

impl Ledger {
    pub fn without(is_hopeless: Option<fn(&str) -> bool>) -> Self {
        Self { is_hopeless, ..Self::default() }
    }

    /// An empty one of the same kind.
    pub fn fresh(&self) -> Self {
        Self::without(self.is_hopeless)
    }

    fn points(&self) -> MutexGuard<'_, BTreeMap<Key, bool>> {
        self.points.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A copy that tells instances apart, for a search to be guided by.
    pub fn fine_copy(&self) -> Self {
        Self { points: self.points().clone().into(), is_fine: true, is_hopeless: None }
    }

    /// Returns how many of the other's points are newly reached.
    pub fn absorb(&self, other: &Self) -> usize {
        let mut ours = self.points();
        let is_new = |(key, _): &(&Key, &bool)| ours.insert((*key).clone(), true) != Some(true);
        other.points().iter().filter(|(_, is_reached)| **is_reached).filter(is_new).count()
    }

    /// By name: 1 if it has been reached, and otherwise 0.
    pub fn bins(&self) -> BTreeMap<String, u64> {
        let mut bins = BTreeMap::new();
        self.points()
            .iter()
            .for_each(|((name, _), &is_reached)| *bins.entry(name.clone()).or_default() |= u64::from(is_reached));
        bins
    }
}

/// A block in a lane counts as the same block as it does alone.
pub(super) fn without_lanes(path: &str, lane_array: Option<&str>) -> String {
    let parts = path.split('.').map(|part| part.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_'));
    let parts = parts.filter(|&part| Some(part) != lane_array && part != "state");
    parts.collect::<Vec<_>>().join(".")
}

/// The points in a plan.
pub(super) struct Watched<'a>(&'a Ledger, Vec<Key>);

impl<'a> Watched<'a> {
    /// `core` starts each name.
    pub fn new(ledger: &'a Ledger, core: &str, circuit: &Circuit, probes: &Probes) -> Result<(Self, Vec<Point>)> {
        let with_key = |(number, point): (usize, Point)| {
            let block = Some(without_lanes(&point.block, probes.lane_array)).filter(|block| !block.is_empty());
            let name = format!("{core}, {}: {}", block.as_deref().unwrap_or("top"), point.what);
            ((name, ledger.is_fine.then_some([circuit.wires.len(), number])), point)
        };
        let (all, mut known) = (circuit.design.points()?, ledger.points());
        let is_open = |(key, _): &(Key, Point)| {
            let is_hopeless =
                known.get(key) != Some(&true) && ledger.is_hopeless.is_some_and(|is_hopeless| is_hopeless(&key.0));
            if is_hopeless {
                known.insert(key.clone(), false);
            }
            !is_hopeless && known.get(key) != Some(&true)
        };
        let is_covered = |(_, point): &(usize, Point)| probes.covers(&point.block) || probes.covers(&point.what);
        let (keys, points) = all.into_iter().enumerate().filter(is_covered).map(with_key).filter(is_open).unzip();
        Ok((Self(ledger, keys), points))
    }

    /// Enters whether each has been reached. A back end that cannot watch gives no `flags`.
    pub fn enter(&self, flags: &[bool]) {
        let mut points = self.0.points();
        self.1.iter().zip(flags).for_each(|(key, is_reached)| *points.entry(key.clone()).or_default() |= is_reached);
    }
}
