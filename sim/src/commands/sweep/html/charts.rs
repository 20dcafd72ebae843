//! What each chart of the page shows.

use super::designs::{DECODER, Design, ENCODER, Side, grouped};
use super::plot::{Chart, Look, Series, bars};
use crate::commands::synth::{CoreFigures, Synthesis};
use lzwsim_bench::Result;
use lzwsim_bench::run::Progress;

/// The axes that are numbers: (field, its name on a chart, whether it goes by powers of two).
const SCALES: [(&str, &str, bool); 7] = [
    ("stride", "stride", true),
    ("table_size", "table size", true),
    ("slot_size", "slot size", true),
    ("lanes", "lanes", true),
    ("fifo_depth", "output FIFO depth", false),
    ("stall_in", "chance of an idle source", false),
    ("stall_out", "chance of a busy sink", false),
];

pub(super) struct Charts<'a> {
    designs: &'a [Design<'a>],
    /// The axes that vary.
    axes: &'a [&'a str],
    /// The designs with the table size nearest to the default, and those with no table.
    typical: Vec<&'a Design<'a>>,
}

fn chart(title: &str, x_name: &str, y_name: &str, series: Vec<Series>) -> Chart {
    Chart {
        title: title.to_owned(),
        x_name: x_name.to_owned(),
        y_name: y_name.to_owned(),
        is_logarithmic: false,
        series,
    }
}

/// Lines that coincide would hide each other, so they become one line with all their names.
fn merged(series: impl IntoIterator<Item = Series>) -> Vec<Series> {
    let join = |a: Series, b: Series| Series { name: format!("{}; {}", a.name, b.name), ..a };
    grouped(series, |series| series.points.clone())
        .into_iter()
        .filter_map(|same| same.into_iter().reduce(join))
        .collect()
}

impl<'a> Charts<'a> {
    pub fn new(designs: &'a [Design<'a>], axes: &'a [&'a str]) -> Self {
        let size = |design: &Design| design.axis("table_size").as_u64();
        let nearest = designs.iter().filter_map(size).min_by_key(|size| size.abs_diff(4096));
        Self {
            designs,
            axes,
            typical: designs.iter().filter(|design| size(design).is_none() || size(design) == nearest).collect(),
        }
    }

    /// A line for each design that has the axis, with all else held.
    fn against(&self, axis: &str, value: impl Fn(&Design) -> f64) -> Vec<Series> {
        let others: Vec<&str> = self.axes.iter().copied().filter(|other| *other != axis).collect();
        let line = |designs: Vec<&Design>| {
            let mut points: Vec<_> =
                designs.iter().filter_map(|design| Some((design.axis(axis).as_f64()?, value(design)))).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            Series {
                name: designs[0].label(if others.is_empty() { &["coder", "engine"] } else { &others }),
                points,
                look: Look::Marked,
            }
        };
        merged(grouped(self.designs, |design| design.label(&others)).into_iter().map(line))
    }

    /// The ratios of other programs that were there for every file.
    fn references(&self) -> Vec<Series> {
        let level = |(program, name): (&str, &str)| {
            let design = self.designs.iter().max_by_key(|design| design.rows.len())?;
            let size = |row: &crate::commands::sweep::Row| row.reference_bytes.get(program).copied().flatten();
            design.rows.iter().all(|row| size(row).is_some()).then(|| Series {
                name: name.to_owned(),
                points: vec![(1.0, design.per_byte(|row| size(row).unwrap_or(0)))],
                look: Look::Level,
            })
        };
        [("compress", "compress"), ("gzip", "gzip -9")].into_iter().filter_map(level).collect()
    }

    pub fn trade_offs(&self) -> Result<String> {
        let mut figures = String::new();
        if self.axes.contains(&"coder") {
            let designs = grouped(&self.typical, |design| design.ratio().to_bits());
            let bar = |same: &Vec<&&Design>| (same[0].label(self.axes), vec![("ratio".to_owned(), same[0].ratio())]);
            figures += &bars("Ratio of each coder", "ratio", designs.iter().map(bar).collect())?;
        }
        for (axis, name, is_logarithmic) in
            SCALES.into_iter().filter(|(axis, ..)| *axis == "table_size" || self.axes.contains(axis))
        {
            let mut charts = vec![];
            if axis.ends_with("_size") {
                let series = self.against(axis, |design| design.ratio()).into_iter().chain(self.references()).collect();
                charts.push(chart(&format!("Ratio against {name}"), name, "ratio", series));
            }
            for (core, side) in [("Encoder", ENCODER), ("Decoder", DECODER)] {
                let series = self.against(axis, |design| design.cycles_per_byte(side));
                charts.push(chart(&format!("{core}: cycles a byte against {name}"), name, "cycles a byte", series));
            }
            for chart in charts {
                figures += &Chart { is_logarithmic, ..chart }.draw()?;
            }
        }
        Ok(figures)
    }

    pub fn cycles(&self) -> Result<String> {
        let spent = |title, side: Side| {
            let designs = grouped(&self.typical, |design| design.breakdown(side));
            let label =
                |same: &[&&Design]| same.iter().map(|design| design.label(self.axes)).collect::<Vec<_>>().join("; ");
            bars(title, "cycles a byte", designs.iter().map(|same| (label(same), same[0].breakdown(side))).collect())
        };
        let depths = |design: &&Design| {
            const DEEPEST: usize = 16;
            let mut counts = [0.0; DEEPEST + 1];
            for histogram in design.rows.iter().filter_map(|row| row.encoder.search_depth_histogram.as_ref()) {
                histogram.iter().enumerate().for_each(|(depth, &count)| counts[depth.min(DEEPEST)] += count as f64);
            }
            let total: f64 = counts.iter().sum();
            Series {
                name: design.label(self.axes),
                points: (0..).zip(counts).map(|(depth, count)| (f64::from(depth), 100.0 * count / total)).collect(),
                look: Look::Marked,
            }
        };
        let histogram = chart(
            "Search depth",
            "table reads (the last point: 16 or more)",
            "% of searches",
            merged(self.typical.iter().map(depths)),
        );
        Ok(spent("Encoder", ENCODER)? + &spent("Decoder", DECODER)? + &histogram.draw()?)
    }

    pub fn along_a_file(&self) -> Result<String> {
        let Some(first) = self.typical.first() else { return Ok(String::new()) };
        let line = |design: &Design, suffix: &str, points| Series {
            name: design.label(self.axes) + suffix,
            points,
            look: Look::Line,
        };
        let so_far = self.typical.iter().flat_map(|design| {
            let row = design.longest_file();
            [
                line(
                    design,
                    ": encoder",
                    row.encoder.timeline.iter().map(|at| (at.bytes_in as f64, at.cycles as f64)).collect(),
                ),
                line(
                    design,
                    ": decoder",
                    row.decoder.timeline.iter().map(|at| (at.bytes_out as f64, at.cycles as f64)).collect(),
                ),
            ]
        });
        let steps = |design: &Design, value: &dyn Fn(&Progress, &Progress) -> f64| {
            let timeline = &design.longest_file().encoder.timeline;
            timeline.windows(2).map(|pair| (pair[1].bytes_in as f64, value(&pair[0], &pair[1]))).collect::<Vec<_>>()
        };
        let stretch = |from: u64, to: u64| to as f64 - from as f64;
        let with_resets = |value: &dyn Fn(&Progress, &Progress) -> f64, designs: &[&Design]| {
            let resets = steps(first, &|a, b| stretch(a.table_resets, b.table_resets))
                .into_iter()
                .filter(|&(_, resets)| resets > 0.0);
            let ticks = Series {
                name: format!("table resets ({})", first.label(self.axes)),
                points: resets.map(|(x, _)| (x, 0.0)).collect(),
                look: Look::Ticks,
            };
            designs.iter().map(|design| line(design, "", steps(design, value))).chain([ticks]).collect()
        };
        let (name, mhz) = (&first.longest_file().input, first.rows[0].encoder.clock_mhz);
        let rate =
            with_resets(&|a, b| mhz * stretch(a.bytes_in, b.bytes_in) / stretch(a.cycles, b.cycles), &self.typical);
        // Designs that give the same bytes need one line.
        let outputs: Vec<&Design> = grouped(&self.typical, |design| design.longest_file().encoder.bytes_out)
            .iter()
            .map(|same| *same[0])
            .collect();
        let ratio = with_resets(&|a, b| stretch(a.bytes_out, b.bytes_out) / stretch(a.bytes_in, b.bytes_in), &outputs);
        let charts = [
            chart(&format!("Cycles against input length: {name}"), "plain bytes", "cycles", merged(so_far)),
            chart(&format!("Encoder throughput along {name}"), "plain bytes", &format!("MB/s at {mhz} MHz"), rate),
            chart(&format!("Ratio along {name}"), "plain bytes", "ratio", ratio),
        ];
        charts.into_iter().map(Chart::draw).collect()
    }

    pub fn area(&self, syntheses: &[Synthesis]) -> Result<String> {
        let against = |name: &str, area: fn(&CoreFigures) -> u64| {
            let point = |synthesis: &Synthesis| {
                let core = synthesis.encoder.as_ref()?;
                let is_built = |design: &&Design| {
                    let has =
                        |axis, value: serde_json::Value| design.axis(axis).is_null() || *design.axis(axis) == value;
                    has("coder", synthesis.coder.clone().into())
                        && has("engine", synthesis.engine.clone().into())
                        && has("table_size", synthesis.table_size.into())
                        && has("encoder_stride", core.stride.unwrap_or(1).into())
                        && has("line_rate", synthesis.line_rate.into())
                };
                let cycles = self
                    .designs
                    .iter()
                    .find(is_built)
                    .map(|design| design.cycles_per_byte(ENCODER))
                    .or(core.cycles_per_byte)?;
                let name = format!("{}, on {}", synthesis.design, synthesis.part);
                Some(Series { name, points: vec![(area(core) as f64, core.fmax_mhz? / cycles)], look: Look::Points })
            };
            chart(&format!("Encoder MB/s against {name}"), name, "MB/s", syntheses.iter().filter_map(point).collect())
                .draw()
        };
        Ok(against("block RAMs", |core| core.block_rams)? + &against("LUTs", |core| core.luts)?)
    }

    pub fn break_even(&self) -> Result<String> {
        let Some(first) = self.designs.first() else { return Ok(String::new()) };
        let (title, unit) = (
            "Link speed below which compressing first is sooner",
            format!("MB/s, with the cores at {} MHz", first.rows[0].encoder.clock_mhz),
        );
        let bar =
            |design: &&Design| (design.label(self.axes), vec![("compressing pays".to_owned(), design.break_even())]);
        let by_size = Chart {
            is_logarithmic: true,
            ..chart(
                "The same against table size",
                "table size",
                "MB/s",
                self.against("table_size", |design| design.break_even()),
            )
        };
        Ok(bars(title, &unit, self.typical.iter().map(bar).collect())?
            + &if self.axes.contains(&"table_size") { by_size.draw()? } else { String::new() })
    }
}
