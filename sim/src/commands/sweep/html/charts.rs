//! What each chart of the page shows.

use super::bars::{bars, stacked};
use super::built::Built;
use super::designs::{Design, LATENCIES, SIDES, figures, grouped};
use super::markup::{BLACK, Colour, GREY};
use super::plot::{Axis, Look, Series, chart, linear, logarithmic};
use crate::coders::{self, Role};
use crate::commands::sweep::Row;
use crate::commands::synth::{CoreFigures, Synthesis};
use lzwsim_bench::run::Progress;
use lzwsim_bench::{Direction, Result};

/// The axes that are numbers, packet size aside.
const NUMBERS: [(&str, Axis); 8] = [
    ("stride", logarithmic("stride")),
    ("table_size", logarithmic("table size")),
    ("slot_size", logarithmic("slot size")),
    ("rows_per_strip", logarithmic("rows in a strip")),
    ("lanes", logarithmic("lanes")),
    ("fifo_depth", linear("output FIFO depth")),
    ("stall_in", linear("chance of an idle source")),
    ("stall_out", linear("chance of a busy sink")),
];

pub(super) struct Charts<'a> {
    designs: &'a [Design<'a>],
    /// The axes that vary.
    axes: &'a [&'a str],
    /// Where each scale is held in a chart that does not run along it: the table size nearest to the
    /// default, the most stalls if FIFOs are compared, and otherwise the first value.
    held: Vec<(&'static str, &'a Design<'a>)>,
}

fn series(design: &Design, look: Look, points: Vec<(f64, f64)>) -> Series {
    Series { name: design.name.clone(), full_name: design.name.clone(), colour: design.colour, points, look }
}

/// A series that is no design's.
fn other(name: &str, colour: Colour, look: Look, points: Vec<(f64, f64)>) -> Series {
    Series { name: name.to_owned(), full_name: name.to_owned(), colour, points, look }
}

impl<'a> Charts<'a> {
    pub fn new(designs: &'a [Design<'a>], axes: &'a [&'a str]) -> Self {
        let hold = |scale: &'static str| {
            let distance = |design: &Design| match (scale, design.axis(scale).as_f64()) {
                ("table_size", Some(size)) => (size - 4096.0).abs(),
                ("stall_in" | "stall_out", Some(chance)) if axes.contains(&"fifo_depth") => -chance,
                _ => 0.0,
            };
            let choices = designs.iter().filter(|design| design.is_whole && !design.axis(scale).is_null());
            Some((scale, choices.min_by(|a, b| distance(a).total_cmp(&distance(b)))?))
        };
        let scales = [Role::Size, Role::Traffic]
            .into_iter()
            .flat_map(|role| coders::Axis::swept().filter(move |axis| axis.role == role));
        Self {
            designs,
            axes,
            held: scales.map(|axis| axis.name).filter(|scale| axes.contains(scale)).filter_map(hold).collect(),
        }
    }

    /// The whole designs with every scale held, but for `free`.
    fn typical(&self, free: &str) -> Vec<&'a Design<'a>> {
        let is_held = |design: &&Design| {
            let is_at =
                |(scale, at): &(&str, &Design)| design.axis(scale).is_null() || design.axis(scale) == at.axis(scale);
            self.held.iter().filter(|(scale, _)| *scale != free).all(is_at)
        };
        self.designs.iter().filter(|design| design.is_whole).filter(is_held).collect()
    }

    /// A title, with where the scales other than `free` are held.
    fn titled(&self, title: &str, free: &str) -> String {
        let held = self.held.iter().filter(|(scale, _)| *scale != free).map(|(scale, at)| at.rows[0].label(&[scale]));
        let held = held.collect::<Vec<_>>().join(", ");
        if held.is_empty() { title.to_owned() } else { format!("{title} ({held})") }
    }

    /// Along a scale, each design is a line. Along another axis each is a point, and a guide joins those that differ only there.
    fn against(&self, axis: &str, value: impl Fn(&Design) -> f64) -> Vec<Series> {
        let points = |designs: &[&Design]| {
            let mut points: Vec<_> =
                designs.iter().filter_map(|design| Some((design.axis(axis).as_f64()?, value(design)))).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points
        };
        let others: Vec<&str> = self.axes.iter().copied().filter(|other| *other != axis).collect();
        let line = |designs: Vec<&Design>| match coders::Axis::is_scale(axis) {
            true => vec![series(designs[0], Look::Marked, points(&designs))],
            false => [other("", GREY, Look::Guide, points(&designs))]
                .into_iter()
                .chain(designs.iter().map(|design| series(design, Look::Points, points(&[design]))))
                .collect(),
        };
        grouped(self.typical(axis), |design| design.rows[0].label(&others)).into_iter().flat_map(line).collect()
    }

    fn along(&self, what: &str, (axis, x): (&str, Axis), y: Axis, value: impl Fn(&Design) -> f64) -> Result<String> {
        chart(&self.titled(&format!("{what} against {}", x.name), axis), x, y, self.against(axis, value))
    }

    /// The ratios of other programs that were there for every file.
    fn references(&self) -> Vec<Series> {
        let level = |(program, name, colour): (&str, &str, Colour)| {
            let design = self.designs.iter().max_by_key(|design| design.rows.len())?;
            let size = |row: &Row| row.reference_bytes.get(program).copied().flatten();
            let points = vec![(1.0, design.per_byte(|row| size(row).unwrap_or(0)))];
            design.rows.iter().all(|row| size(row).is_some()).then(|| other(name, colour, Look::Level, points))
        };
        [("compress", "compress", GREY), ("gzip", "gzip -9", BLACK)].into_iter().filter_map(level).collect()
    }

    fn trade_off(&self, (axis, x): (&str, Axis)) -> Result<String> {
        let mut figures = String::new();
        if coders::Axis::is_scale(axis) && x.is_logarithmic {
            let series = self.against(axis, |design| design.ratio()).into_iter().chain(self.references()).collect();
            figures += &chart(&self.titled(&format!("Ratio against {}", x.name), axis), x, linear("ratio"), series)?;
        }
        for (core, side) in SIDES {
            let what = format!("{core}: cycles a byte");
            figures += &self.along(&what, (axis, x), linear("cycles a byte"), |design| design.cycles_per_byte(side))?;
        }
        Ok(figures)
    }

    pub fn trade_offs(&self) -> Result<String> {
        let axes = NUMBERS.into_iter().filter(|(axis, _)| self.axes.contains(axis));
        let charts = axes.map(|axis| self.trade_off(axis)).collect::<Result<String>>()?;
        let has_bars = charts.is_empty() || self.axes.contains(&"coder");
        let ratios = has_bars
            .then(|| bars(&self.titled("Ratio of each design", ""), &self.typical(""), |design| design.ratio()));
        Ok(ratios.unwrap_or_default() + &charts)
    }

    pub fn packets(&self) -> Result<String> {
        let size = ("packet_size", logarithmic("packet size"));
        let latency = |(name, which)| {
            self.along(&format!("{name} latency"), size, logarithmic("cycles"), |design| design.latency(which))
        };
        let grown = self.along("Packets that grew", size, linear("% of packets"), |design| design.grown());
        [self.trade_off(size), grown].into_iter().chain(LATENCIES.map(latency)).collect()
    }

    pub fn cycles(&self) -> Result<String> {
        let typical = self.typical("");
        let mut shaded = vec![];
        let spent = SIDES.map(|(core, side)| {
            let title = self.titled(&format!("{core}: cycles a byte"), "");
            stacked(&title, &typical, &mut shaded, |design| design.breakdown(side))
        });
        let depths = |design: &&Design| {
            const DEEPEST: usize = 16;
            let mut counts = [0.0; DEEPEST + 1];
            for histogram in design.rows.iter().filter_map(|row| row.encoder.search_depth_histogram.as_ref()) {
                histogram.iter().enumerate().for_each(|(depth, &count)| counts[depth.min(DEEPEST)] += count as f64);
            }
            let total: f64 = counts.iter().sum();
            let shares = (0..).zip(counts).map(|(depth, count)| (f64::from(depth), 100.0 * count / total));
            series(design, Look::Marked, shares.collect())
        };
        let title = self.titled("Search depth; the last point is 16 or more", "");
        let depths = typical.iter().map(depths).collect();
        Ok(spent.concat() + &chart(&title, linear("table reads"), linear("% of searches"), depths)?)
    }

    pub fn along_a_file(&self) -> Result<String> {
        let typical = self.typical("");
        let rows = || typical.iter().flat_map(|design| design.rows.iter().map(move |row| (*design, *row)));
        let Some((_, longest)) = rows().max_by_key(|(_, row)| row.encoder.bytes_in) else { return Ok(String::new()) };
        let (name, x) = (&longest.input, linear("plain bytes"));
        let runs: Vec<_> = rows().filter(|(_, row)| row.input == *name).collect();
        let so_far = |(core, side): (&str, Direction)| {
            let point = |at: &Progress| {
                (if side == Direction::Encode { at.bytes_in } else { at.bytes_out } as f64, at.cycles as f64)
            };
            let line = |&(design, row): &_| {
                series(design, Look::Line, figures(row, side).timeline.iter().map(point).collect())
            };
            let title = self.titled(&format!("{core}: cycles against input length"), "");
            chart(&title, x, linear("cycles"), runs.iter().map(line).collect())
        };
        // For each stretch of the file, the rise in one count over the rise in another.
        let steps = |row: &Row, counts: fn(&Progress) -> [u64; 2], scale: f64| {
            let step = |pair: &[Progress]| {
                let [above, below] =
                    [0, 1].map(|which| counts(&pair[1])[which] as f64 - counts(&pair[0])[which] as f64);
                (pair[1].bytes_in as f64, scale * above / below)
            };
            row.encoder.timeline.windows(2).map(step).collect::<Vec<_>>()
        };
        let with_resets = |title: &str, y: &str, counts, scale: fn(&Design) -> f64| {
            let resets = steps(runs[0].1, |at| [at.table_resets, at.bytes_in], 1.0);
            let resets = resets.into_iter().filter(|&(_, resets)| resets > 0.0).map(|(x, _)| (x, 0.0)).collect();
            let ticks = other(&format!("table resets in {}", runs[0].0.name), BLACK, Look::Ticks, resets);
            let lines = runs.iter().map(|&(design, row)| series(design, Look::Line, steps(row, counts, scale(design))));
            chart(&self.titled(&format!("{title} along {name}"), ""), x, linear(y), lines.chain([ticks]).collect())
        };
        let rate = with_resets(
            "Encoder throughput",
            "MB/s",
            |at| [at.bytes_in, at.cycles],
            |design| design.mhz(Direction::Encode),
        );
        let ratio = with_resets("Ratio", "ratio", |at| [at.bytes_out, at.bytes_in], |_| 1.0);
        [rate, ratio].into_iter().chain(SIDES.map(so_far)).collect()
    }

    pub fn area(&self, syntheses: &[Synthesis]) -> Result<String> {
        let against = |(core, side): (&str, Direction), name: &str, area: fn(&CoreFigures) -> u64| {
            let point = |built: Built| {
                let has_it = |design: &&Design| design.built(side).iter().any(|own| std::ptr::eq(own.core, built.core));
                let at = |cycles: f64| Some(vec![(area(built.core) as f64, built.core.fmax_mhz? / cycles)]);
                let on_part = |name: &str| format!("{name}, on {}", built.synthesis.part);
                // A decoder belongs to the design of every engine, and is shown as that of its own synthesis.
                let owners = self.typical("table_size").into_iter().filter(has_it);
                Some(
                    match owners.min_by_key(|design| {
                        *design.axis("engine") != built.synthesis.hardware["engine"].as_str().unwrap_or_default()
                    }) {
                        Some(design) => Series {
                            full_name: on_part(&design.full_name),
                            ..series(design, Look::Points, at(design.cycles_per_byte(side))?)
                        },
                        // It is not in this sweep, but was measured on a file of its own.
                        None => other(
                            &on_part(&built.synthesis.design),
                            GREY,
                            Look::Points,
                            at(built.core.cycles_per_byte?)?,
                        ),
                    },
                )
            };
            let points = Built::all(syntheses, side).filter_map(point).collect();
            chart(&format!("{core} MB/s against {name}"), linear(name), linear("MB/s"), points)
        };
        let both =
            |side| [against(side, "block RAMs", |core| core.block_rams), against(side, "LUTs", |core| core.luts)];
        SIDES.into_iter().flat_map(both).collect()
    }

    pub fn break_even(&self) -> Result<String> {
        let title = self.titled("Link speed in MB/s below which compressing first is sooner", "");
        let by_size = (self.axes.contains(&"table_size"))
            .then(|| self.along("That speed", NUMBERS[1], linear("MB/s"), |design| design.break_even()));
        Ok(bars(&title, &self.typical(""), |design| design.break_even()) + &by_size.transpose()?.unwrap_or_default())
    }
}
