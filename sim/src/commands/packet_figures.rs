//! How the packets of a run fared.

use super::link::{Arrivals, Losses};
use crate::coders::container::Cut;
use lzwsim_bench::report::{Figures, grouped, labelled};
use lzwsim_bench::{Direction, Result};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct PacketFigures {
    /// That of `--packet-size`, or else the longest packet's.
    size: u64,
    pub count: usize,
    /// The share whose stream is longer than their plain bytes.
    pub grown: f64,
    /// The most bytes by which one grew, its header included. It is below 0 if all shrank.
    worst_growth: i64,
    per_second: f64,
    /// Cycles from the end of the packet before to a packet's own last beat. For a link's encoder, they are
    /// from its first beat in to the decoder's last beat out.
    pub median_latency: u64,
    pub p99_latency: u64,
    pub worst_latency: u64,
    /// The rest is for a link's encoder. This is the share of raw frames.
    #[serde(skip_serializing_if = "Option::is_none")]
    raw: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    restarts: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    losses: Option<Losses>,
}

impl PacketFigures {
    pub fn of(cut: Cut, direction: Direction, run: &Figures) -> Result<Self> {
        let (outcomes, mut latencies) = (&run.streams.outcomes, BTreeMap::new());
        let mut figures = Self { count: outcomes.len(), worst_growth: i64::MIN, ..Self::default() };
        let mut grown = 0;
        for packet in outcomes.iter() {
            let packet = packet?;
            let mut sizes = [packet.bytes_in, packet.bytes_out];
            sizes.rotate_left(usize::from(direction == Direction::Decode));
            let [plain, coded] = sizes;
            figures.size = if let Cut::Every(size) = cut { size } else { figures.size.max(plain) };
            figures.worst_growth = figures.worst_growth.max(coded as i64 - plain as i64);
            grown += usize::from(coded > plain);
            *latencies.entry(packet.latency).or_default() += 1;
        }
        let per_second = 1e6 * run.clock_mhz * figures.count as f64 / run.cycles as f64;
        Ok(Self { grown: grown as f64 / figures.count as f64, per_second, ..figures }.with_latencies(&latencies))
    }

    /// `counts` has the number of packets with each latency.
    fn with_latencies(self, counts: &BTreeMap<u64, u64>) -> Self {
        let [median_latency, p99_latency, worst_latency] = [50, 99, 100].map(|percent| {
            let mut left = (counts.values().sum::<u64>() * percent).div_ceil(100);
            let is_it = |&(_, &count): &(&u64, &u64)| {
                left = left.saturating_sub(count);
                left == 0
            };
            counts.iter().find(is_it).map_or(0, |(&latency, _)| latency)
        });
        Self { median_latency, p99_latency, worst_latency, ..self }
    }

    pub(super) fn on_link(self, Arrivals { raw, losses, latencies }: Arrivals, restarts: u64) -> Self {
        let raw = Some(raw as f64 / self.count as f64);
        Self { raw, restarts: Some(restarts), losses, ..self }.with_latencies(&latencies)
    }
}

impl fmt::Display for PacketFigures {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut line = |label: &str, text: String| f.write_str(&labelled(label, &text));
        let bytes = |count: u64| format!("{} byte{}", grouped(count), if count == 1 { "" } else { "s" });
        let growth = (self.worst_growth > 0).then(|| format!(", by {} at most", bytes(self.worst_growth as u64)));
        let raw = self.raw.map(|share| format!("; {:.1}% went raw", 100.0 * share));
        let (count, size, grown) = (grouped(self.count as u64), bytes(self.size), 100.0 * self.grown);
        line(
            "packets",
            format!(
                "{count} of up to {size}; {grown:.1}% of them grew{}{}",
                growth.unwrap_or_default(),
                raw.unwrap_or_default()
            ),
        )?;
        line("rate", format!("{} packets a second at that clock", grouped(self.per_second as u64)))?;
        let [median, p99, worst] = [self.median_latency, self.p99_latency, self.worst_latency].map(grouped);
        let label = if self.raw.is_some() { "end to end" } else { "each takes" };
        let cycles = format!("{median} cycles (median), {p99} (99th percentile), {worst} (worst)");
        line(label, if self.worst_latency == 0 { "no packet has arrived".to_owned() } else { cycles })?;
        if let Some(restarts @ 1..) = self.restarts {
            line("restarts", grouped(restarts))?;
        }
        let Some(Losses { harm, lost, outages, longest_outage, wrong, duplicates }) = self.losses else {
            return Ok(());
        };
        let [dropped, repeated, damaged, padded] =
            [harm.dropped, harm.repeated, harm.damaged, harm.padded].map(grouped);
        line("frames", format!("{dropped} dropped, {repeated} repeated, {damaged} damaged, {padded} padded"))?;
        let each = lost as f64 / outages.max(1) as f64;
        let [lost, longest, wrong, duplicates] = [lost, longest_outage, wrong, duplicates].map(grouped);
        line("lost", format!("{lost} packets, in runs of {each:.1} on average and {longest} at most"))?;
        line("unnoticed", format!("{wrong} wrong packets had no error, and {duplicates} came twice"))
    }
}
