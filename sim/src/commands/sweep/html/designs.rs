//! The rows of a sweep, summed over its files, with a name and a colour for each design.

use super::built::Built;
use super::markup::{Colour, design_colour};
use crate::coders::{Axis, Role};
use crate::commands::packet_figures::PacketFigures;
use crate::commands::sweep::Row;
use crate::commands::sweep::rows::Figures;
use crate::commands::synth::Synthesis;
use lzwsim_bench::Direction;
use serde_json::Value;
use std::collections::BTreeSet;

/// One point of the grid, with the row of each file.
pub(super) struct Design<'a> {
    pub rows: Vec<&'a Row>,
    /// Such as `hash, stride 4`. It is the same at every size, and in all traffic.
    pub name: String,
    /// The name, and its place on those of the scales that vary.
    pub full_name: String,
    pub colour: Colour,
    /// Whether it passed every file that any design did. If not, its sums cannot be held against theirs.
    pub is_whole: bool,
    built: [Vec<Built<'a>>; 2],
}

pub(super) const SIDES: [(&str, Direction); 2] = [("Encoder", Direction::Encode), ("Decoder", Direction::Decode)];

pub(super) fn figures(row: &Row, side: Direction) -> &Figures {
    if side == Direction::Encode { &row.encoder } else { &row.decoder }
}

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

/// The short and the full name. They leave out a choice of nothing, such as stride 1.
pub(super) fn names(row: &Row, varying: &[&str]) -> [String; 2] {
    let is_nothing = |name: &str| {
        Axis::swept().any(|axis| axis.name == name && axis.nothing.is_some_and(|value| row.json[name] == value))
    };
    let has_coder = varying.contains(&"coder") || (row.json["engine"].is_null() && row.json["dut"].is_null());
    let first = if has_coder { &["coder", "engine"][..] } else { &["engine"] };
    let rest = varying.iter().copied().filter(|axis| !["coder", "engine"].contains(axis) && !is_nothing(axis));
    let (scales, choices): (Vec<&str>, Vec<&str>) = rest.partition(|axis| Axis::is_scale(axis));
    [row.label(&[first, &choices].concat()), row.label(&[first, &choices, &scales].concat())]
}

impl<'a> Design<'a> {
    pub fn all(rows: &'a [Row], varying: &[&str], syntheses: &'a [Synthesis]) -> Vec<Self> {
        let passed = || rows.iter().filter(|row| row.status == 0);
        let files = |rows: Vec<&Row>| BTreeSet::from_iter(rows.into_iter().map(|row| &row.input)).len();
        let (mut known, all_files) = (Vec::<String>::new(), files(passed().collect()));
        let design = |rows: Vec<&'a Row>| {
            let [name, full_name] = names(rows[0], varying);
            let number = known.iter().position(|other| *other == name).unwrap_or_else(|| {
                known.push(name.clone());
                known.len() - 1
            });
            let built = SIDES.map(|(_, side)| Built::all(syntheses, side).filter(|built| built.ran(rows[0])).collect());
            Self {
                is_whole: files(rows.clone()) == all_files,
                rows,
                name,
                full_name,
                colour: design_colour(number),
                built,
            }
        };
        grouped(passed(), |row| row.axes()).into_iter().map(design).collect()
    }

    pub fn axis(&self, name: &str) -> &'a Value {
        &self.rows[0].json[name]
    }

    /// What `synth` made of one of its cores, in the order of the flags. The first gives its clock rate.
    pub fn built(&self, side: Direction) -> &[Built<'a>] {
        &self.built[usize::from(side == Direction::Decode)]
    }

    pub fn placed_mhz(&self, side: Direction) -> Option<f64> {
        self.built(side).first()?.core.fmax_mhz
    }

    pub fn mhz(&self, side: Direction) -> f64 {
        self.placed_mhz(side).unwrap_or(self.rows[0].encoder.clock_mhz)
    }

    /// Those of the largest core that a file needed.
    pub fn ram_bits(&self, side: Direction) -> Option<u64> {
        self.rows.iter().map(|row| figures(row, side).ram_bits).max()?
    }

    /// The same for its block RAMs in the sweep's family.
    pub fn estimated_block_rams(&self, side: Direction) -> Option<u64> {
        self.rows.iter().map(|row| figures(row, side).block_rams).max()?
    }

    /// A synthesis outranks the estimate, if it counted blocks of the same size.
    pub fn measured_block_rams(&self, side: Direction) -> Option<u64> {
        let is_alike = |built: &&Built| built.synthesis.block_ram_kbits == self.rows[0].family.block_ram_kbits();
        Some(self.built(side).iter().find(is_alike)?.core.block_rams)
    }

    pub fn block_rams(&self, side: Direction) -> Option<u64> {
        self.measured_block_rams(side).or(self.estimated_block_rams(side))
    }

    /// One of the counts of `--activity`, for each byte.
    pub fn activity(&self, side: Direction, which: usize) -> f64 {
        let count = |row: &Row| figures(row, side).activity.map(|activity| activity.counts()[which]);
        if self.rows.iter().all(|row| count(row).is_some()) {
            self.per_byte(|row| count(row).unwrap_or(0))
        } else {
            f64::NAN
        }
    }

    /// Its packets and its stalls. Only designs in the same traffic are compared.
    pub fn traffic(&self) -> Vec<&'a Value> {
        Axis::swept().filter(|axis| axis.role == Role::Traffic).map(|axis| self.axis(axis.name)).collect()
    }

    /// The bytes a clock that a core was built for, which may be fewer than the sweep asked for.
    pub fn stride(&self, side: Direction) -> u64 {
        self.rows[0].strides()[usize::from(side == Direction::Decode)]
    }

    /// A count over all files, for each plain byte. It is not a number if there is no such byte.
    pub fn per_byte(&self, count: impl Fn(&Row) -> u64) -> f64 {
        let bytes: f64 = self.rows.iter().map(|row| row.encoder.bytes_in as f64).sum();
        if bytes == 0.0 { f64::NAN } else { self.rows.iter().map(|row| count(row) as f64).sum::<f64>() / bytes }
    }

    pub fn ratio(&self) -> f64 {
        self.per_byte(|row| row.encoder.bytes_out)
    }

    pub fn cycles_per_byte(&self, side: Direction) -> f64 {
        self.per_byte(|row| figures(row, side).cycles)
    }

    pub fn mb_per_second(&self, side: Direction) -> f64 {
        self.mhz(side) / self.cycles_per_byte(side)
    }

    /// Cycles a byte, by what they were spent on.
    pub fn breakdown(&self, side: Direction) -> Vec<(String, f64)> {
        let part = |name: &String| {
            self.per_byte(|row| figures(row, side).cycle_breakdown.get(name).and_then(Value::as_u64).unwrap_or(0))
        };
        figures(self.rows[0], side).cycle_breakdown.keys().map(|name| (name.replace('_', " "), part(name))).collect()
    }

    /// The link speed in MB/s below which encoding a message, sending it and decoding it, one
    /// after another, takes less time than sending it plain.
    pub fn break_even(&self) -> f64 {
        let microseconds: f64 = SIDES.iter().map(|&(_, side)| 1.0 / self.mb_per_second(side)).sum();
        (1.0 - self.ratio()).max(0.0) / microseconds
    }

    /// The percentage of all packets that grew.
    pub fn grown(&self) -> f64 {
        let packets = || self.rows.iter().filter_map(|row| row.encoder.packets.as_ref());
        100.0 * packets().map(|packets| packets.grown * packets.count as f64).sum::<f64>()
            / packets().map(|packets| packets.count as f64).sum::<f64>()
    }

    /// One of the encoder's latencies, from the file in which it is highest.
    pub fn latency(&self, which: fn(&PacketFigures) -> u64) -> f64 {
        let latencies = self.rows.iter().filter_map(|row| row.encoder.packets.as_ref()).map(which);
        latencies.max().map_or(f64::NAN, |cycles| cycles as f64)
    }

    /// The same design, on one of its files.
    pub fn on(&self, row: &'a Row) -> Self {
        let (name, full_name) = (self.name.clone(), self.full_name.clone());
        Self { rows: vec![row], name, full_name, colour: self.colour, is_whole: true, built: self.built.clone() }
    }
}

/// The name of a latency, and where to find it.
pub(super) type Latency = (&'static str, fn(&PacketFigures) -> u64);
pub(super) const LATENCIES: [Latency; 3] = [
    ("Median", |packets| packets.median_latency),
    ("99th percentile", |packets| packets.p99_latency),
    ("Worst", |packets| packets.worst_latency),
];
