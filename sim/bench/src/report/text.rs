//! The report as a person reads it.

use super::{Figures, StreamReport};
use crate::run::Activity;
use std::fmt;

/// A count with thousands separated: 1,234,567.
pub fn grouped(count: u64) -> String {
    indicatif::HumanCount(count).to_string()
}

/// The name that a choice has on the command line.
pub fn flag_name(choice: &impl clap::ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// The text in lines of at most 80 columns. A word that is longer stays whole, so that a path can be copied.
pub fn folded(first_indent: &str, indent: &str, text: &str) -> String {
    let (mut lines, mut line, mut is_fresh) = (String::new(), first_indent.to_owned(), true);
    for word in text.split(' ') {
        if !is_fresh && line.chars().count() + 1 + word.chars().count() > 80 {
            lines += &(std::mem::replace(&mut line, indent.to_owned()) + "\n");
        } else if !is_fresh {
            line.push(' ');
        }
        (line, is_fresh) = (line + word, false);
    }
    lines + &line + "\n"
}

/// One entry of a report.
pub fn labelled(label: &str, text: &str) -> String {
    folded(&format!("  {label:<11} "), &" ".repeat(14), text)
}

fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}

/// Searches by their number of reads, in bins that double.
fn depths(histogram: &[u64]) -> String {
    let searches: u64 = histogram.iter().sum();
    let reads: u64 = (0..).zip(histogram).map(|(depth, count)| depth * count).sum();
    let bins =
        [("0", 0..1), ("1", 1..2), ("2", 2..3), ("3-4", 3..5), ("5-8", 5..9), ("9-16", 9..17), ("17+", 17..usize::MAX)];
    let shares = bins.into_iter().filter_map(|(label, range)| {
        let count: u64 = histogram.iter().take(range.end).skip(range.start).sum();
        (count > 0).then(|| format!("{label}: {}", percent(count, searches)))
    });
    let shares = shares.collect::<Vec<_>>().join(", ");
    format!("{:.2} reads a search, at most {} ({shares})", reads as f64 / searches as f64, histogram.len() - 1)
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut line = |label: &str, text: String| f.write_str(&labelled(label, &text));

        let (_, plain, compressed) = self.file;
        let verdict = match (self.checked, &self.injected) {
            (true, None) if self.dut.is_some() => "PASS: its stream is right, and it keeps the protocol".to_owned(),
            (true, None) => "PASS: the RTL agrees with the golden model in every cycle".to_owned(),
            (true, Some(flip)) => format!("PASS: flipping {flip} changed nothing that is checked"),
            (false, _) => "not checked".to_owned(),
        };
        line("verdict", verdict)?;
        let ratio =
            |bytes: f64| if plain == 0 { String::new() } else { format!(", ratio {:.3}", bytes / plain as f64) };
        let (bytes_in, bytes_out, payload) =
            (grouped(self.bytes_in), grouped(self.bytes_out), grouped(self.payload_bits));
        let (whole_ratio, payload_ratio) = (ratio(compressed as f64), ratio(self.payload_bits as f64 / 8.0));
        line("size", format!("{bytes_in} -> {bytes_out} bytes{whole_ratio}"))?;
        line("codes", format!("{payload} bits{payload_ratio}"))?;
        if let Some(bytes) = self.model_bytes {
            line(
                "model",
                format!("{} bytes of payload; this core wrote {}", grouped(bytes), grouped(self.payload_bits / 8)),
            )?;
        }
        let rate = self.cycles_per_byte.map(|rate| {
            format!(", {rate:.3} a byte: {:.1} MB/s at an assumed {} MHz", self.mb_per_second, self.clock_mhz)
        });
        line("cycles", grouped(self.cycles) + &rate.unwrap_or_default())?;
        if let Some(allowed) = self.datasheet_cycles {
            line("timing", format!("the datasheet allows {} cycles, stalls aside", grouped(allowed)))?;
        }
        let spent = self.cycle_breakdown.iter().filter(|(_, cycles)| *cycles > 0);
        let spent = spent.map(|(name, cycles)| format!("{} {}", name.replace('_', " "), percent(*cycles, self.cycles)));
        line("spent on", spent.collect::<Vec<_>>().join(", "))?;
        let lanes = [
            ("lanes busy", &self.lane_busy),
            ("  no input", &self.lane_waiting_on_input),
            ("  no room", &self.lane_waiting_on_output),
        ];
        for (label, shares) in lanes.into_iter().filter(|(_, shares)| !shares.is_empty()) {
            line(label, Vec::from_iter(shares.iter().map(|share| format!("{:.1}%", 100.0 * share))).join(", "))?;
        }
        let [first, last, power_on] = [self.latency_cycles, self.drain_cycles, self.power_on_cycles].map(grouped);
        line(
            "latency",
            format!("{first} cycles to the first beat out, {last} after the last beat in, {power_on} at power-on"),
        )?;
        if self.dut.is_none() {
            let [reads, writes, resets] = [self.ram_reads, self.ram_writes, self.table_resets].map(grouped);
            line("table RAM", format!("{reads} reads, {writes} writes, {resets} resets"))?;
        }
        if let Some([Some(read), Some(written), Some(toggled)]) = self.activity_per_byte.map(Activity::counts) {
            let counts = format!("{read:.1} RAM bits read, {written:.1} written, {toggled:.1} register bits toggled");
            line("activity", format!("for each byte, {counts}"))?;
        }
        if self.dropped_entries > 0 {
            line("dropped", format!("{} entries took a code and were not stored", grouped(self.dropped_entries)))?;
        }
        if let Some(histogram) = &self.search_depth_histogram {
            line("depth", depths(histogram))?;
        }
        let speed = self.sim_cycles_per_second / 1e6;
        let used = self.sim_cpu_seconds.map_or(String::new(), |seconds| format!("; processor time {seconds:.3} s"));
        line(
            "simulator",
            format!("{speed:.3} Mcycles/s ({}, {:.3} s{used})", flag_name(&self.backend), self.sim_seconds),
        )
    }
}

impl Figures {
    /// A line for each stream, or a summary of many. A file that is one stream has said it all already.
    pub fn stream_lines(&self) -> String {
        const MOST_LISTED: usize = 20;
        let streams = || {
            let named = |stream: StreamReport| {
                Some((stream.name.strip_prefix(&self.file.0)?.strip_prefix(", ")?.to_owned(), stream))
            };
            self.streams.iter().flatten().filter_map(named)
        };
        let line = |(name, stream): (String, StreamReport)| {
            let [bytes_in, bytes_out, cycles] = [stream.bytes_in, stream.bytes_out, stream.cycles].map(grouped);
            labelled(&name, &format!("{bytes_in} -> {bytes_out} bytes, {cycles} cycles"))
        };
        if streams().nth(MOST_LISTED).is_none() {
            return streams().map(line).collect();
        }
        let (mut count, mut ranges, mut longest) = (0, [[u64::MAX, 0]; 3], String::new());
        for (name, stream) in streams() {
            (count, longest) = (count + 1, if stream.cycles > ranges[2][1] { name } else { longest });
            for ([least, most], figure) in ranges.iter_mut().zip([stream.bytes_in, stream.bytes_out, stream.cycles]) {
                (*least, *most) = (figure.min(*least), figure.max(*most));
            }
        }
        let [bytes_in, bytes_out, cycles] =
            ranges.map(
                |[least, most]| {
                    if least == most { grouped(most) } else { format!("{} to {}", grouped(least), grouped(most)) }
                },
            );
        let each = format!("each of {bytes_in} bytes in, {bytes_out} out and {cycles} cycles");
        labelled("streams", &format!("{}, {each}; {longest} takes longest, and --json lists all", grouped(count)))
    }
}
