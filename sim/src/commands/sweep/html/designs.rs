//! The rows of a sweep, summed over its files.

use crate::commands::sweep::Row;
use crate::commands::sweep::rows::Figures;
use serde_json::Value;

/// One point of the grid, with the row of each file.
pub(super) struct Design<'a> {
    pub rows: Vec<&'a Row>,
}

/// Picks the encoder's figures from a row, or the decoder's.
pub(super) type Side = fn(&Row) -> &Figures;
pub(super) const ENCODER: Side = |row| &row.encoder;
pub(super) const DECODER: Side = |row| &row.decoder;

/// Items with equal keys together, in order of first appearance.
pub(super) fn grouped<T, K: PartialEq>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<Vec<T>> {
    let mut groups: Vec<(K, Vec<T>)> = vec![];
    for item in items {
        let key = key(&item);
        match groups.iter_mut().find(|(other, _)| *other == key) {
            Some((_, group)) => group.push(item),
            None => groups.push((key, vec![item])),
        }
    }
    groups.into_iter().map(|(_, group)| group).collect()
}

impl<'a> Design<'a> {
    pub fn all(rows: &'a [Row]) -> Vec<Self> {
        grouped(rows.iter().filter(|row| row.status == 0), |row| row.axes())
            .into_iter()
            .map(|rows| Self { rows })
            .collect()
    }

    pub fn axis(&self, name: &str) -> &'a Value {
        &self.rows[0].json[name]
    }

    pub fn label(&self, axes: &[&str]) -> String {
        self.rows[0].label(axes)
    }

    /// A count over all files, for each plain byte.
    pub fn per_byte(&self, count: impl Fn(&Row) -> u64) -> f64 {
        self.rows.iter().map(|row| count(row) as f64).sum::<f64>()
            / self.rows.iter().map(|row| row.encoder.bytes_in as f64).sum::<f64>()
    }

    pub fn ratio(&self) -> f64 {
        self.per_byte(|row| row.encoder.bytes_out)
    }

    pub fn cycles_per_byte(&self, side: Side) -> f64 {
        self.per_byte(|row| side(row).cycles)
    }

    /// Cycles a byte, by what they were spent on.
    pub fn breakdown(&self, side: Side) -> Vec<(String, f64)> {
        let part = |name: &String| {
            self.per_byte(|row| side(row).cycle_breakdown.get(name).and_then(Value::as_u64).unwrap_or(0))
        };
        side(self.rows[0]).cycle_breakdown.keys().map(|name| (name.replace('_', " "), part(name))).collect()
    }

    /// The link speed in MB/s below which encoding a message, sending it and decoding it, one
    /// after another, takes less time than sending it plain.
    pub fn break_even(&self) -> f64 {
        let microseconds =
            (self.cycles_per_byte(ENCODER) + self.cycles_per_byte(DECODER)) / self.rows[0].encoder.clock_mhz;
        (1.0 - self.ratio()).max(0.0) / microseconds
    }

    pub fn longest_file(&self) -> &'a Row {
        self.rows.iter().copied().fold(self.rows[0], |longest, row| {
            if row.encoder.bytes_in > longest.encoder.bytes_in { row } else { longest }
        })
    }
}
