//! The tables of the page.

use super::designs::{Design, LATENCIES, SIDES, grouped, names};
use super::markup::{decimal, escape, keyed};
use crate::commands::sweep::Row;
use lzwsim_bench::Direction;
use lzwsim_bench::report::grouped as thousands;

fn table(class: &str, head: &str, lines: impl Iterator<Item = Vec<String>>) -> String {
    let line = |cells: Vec<String>| format!("<tr><td>{}</td></tr>\n", cells.join("</td><td>"));
    let body: String = lines.map(line).collect();
    format!("<div class=\"{class}\"><table><thead>{head}</thead><tbody>\n{body}</tbody></table></div>\n")
}

/// (heading, a cell for each design)
type Column = (String, Vec<String>);

fn core_columns(designs: &[&Design], side: Direction, has_area: bool) -> Vec<Column> {
    let column = |head: &str, cell: &dyn Fn(&Design) -> String| {
        (head.to_owned(), designs.iter().map(|design| cell(design)).collect())
    };
    let at_its_clock = |design: &Design, value: f64| match design.placed_mhz(side) {
        None if value.is_finite() => format!("<em title=\"at an assumed clock\">{}*</em>", decimal(value, 1)),
        _ => decimal(value, 1),
    };
    let mut columns = vec![
        column("MB/s", &|design| at_its_clock(design, design.mb_per_second(side))),
        column("cycles a byte", &|design| decimal(design.cycles_per_byte(side), 3)),
    ];
    if designs.iter().any(|design| design.rows[0].strides() != [1, 1]) {
        columns.push(column("stride", &|design| design.stride(side).to_string()));
    }
    if has_area && designs.iter().any(|design| !design.built(side).is_empty()) {
        let luts =
            |design: &Design| design.built(side).first().map_or("-".to_owned(), |built| thousands(built.core.luts));
        columns.extend([column("MHz", &|design| at_its_clock(design, design.mhz(side))), column("LUTs", &luts)]);
    }
    if has_area {
        let block_rams = |design: &Design| {
            let measured = design.built(side).first().map(|built| thousands(built.core.block_rams));
            let estimate = design
                .estimated_block_rams(side)
                .map(|count| format!("<em title=\"an estimate\">≈{}</em>", thousands(count)));
            measured.into_iter().chain(estimate).reduce(|measured, estimate| format!("{measured} ({estimate})"))
        };
        let kbits = |design: &Design| design.ram_bits(side).map(|bits| thousands(bits.div_ceil(1024)));
        columns.push(column("block RAMs", &|design| block_rams(design).unwrap_or("-".to_owned())));
        columns.push(column("RAM, kbit", &|design| kbits(design).unwrap_or("-".to_owned())));
    }
    columns
}

fn packet_columns(designs: &[&Design]) -> Vec<Column> {
    let column = |head: &str, places, value: &dyn Fn(&Design) -> f64| {
        (head.to_lowercase(), designs.iter().map(|design| decimal(value(design), places)).collect())
    };
    let latencies =
        LATENCIES.map(|(name, which)| column(&format!("{name} latency"), 0, &|design| design.latency(which)));
    let columns = [column("% that grew", 1, &|design| design.grown())].into_iter().chain(latencies);
    columns.filter(|_| designs.iter().any(|design| design.rows[0].encoder.packets.is_some())).collect()
}

pub(super) fn designs(designs: &[&Design], has_area: bool) -> String {
    let cores = SIDES.map(|(core, side)| (core, core_columns(designs, side, has_area)));
    of_columns(designs, cores.into_iter().chain([("Packets", packet_columns(designs))]))
}

/// Nothing, if the sweep did not count it.
pub(super) fn activity(designs: &[Design]) -> String {
    let counted = |design: &&Design| SIDES.iter().any(|&(_, side)| design.activity(side, 0).is_finite());
    let designs = Vec::from_iter(designs.iter().filter(counted));
    let columns = |side| {
        let cells = |which| designs.iter().map(|design| decimal(design.activity(side, which), 1)).collect();
        let heads = ["RAM bits read", "RAM bits written", "register bits toggled"];
        heads.into_iter().enumerate().map(|(which, head)| (head.to_owned(), cells(which))).collect()
    };
    of_columns(&designs, SIDES.into_iter().map(|(core, side)| (core, columns(side))))
}

/// A line for each design, with groups of columns that each have a heading.
fn of_columns<'a>(designs: &[&Design], groups: impl Iterator<Item = (&'a str, Vec<Column>)>) -> String {
    if designs.is_empty() {
        return String::new();
    }
    let groups: Vec<_> = groups.filter(|(_, columns)| !columns.is_empty()).collect();
    let columns = || groups.iter().flat_map(|(_, columns)| columns);
    let upper: String =
        groups.iter().map(|(name, columns)| format!("<th colspan=\"{}\">{name}</th>", columns.len())).collect();
    let lower: String = columns().map(|(head, _)| format!("<th>{head}</th>")).collect();
    let line = |(index, design): (usize, &&Design)| {
        let caveat = if design.is_whole { "" } else { " <em>(without the files that failed)</em>" };
        let first = [keyed(design.colour, &design.full_name) + caveat, decimal(design.ratio(), 3)];
        first.into_iter().chain(columns().map(|(_, cells)| cells[index].clone())).collect()
    };
    let head = format!("<tr><th rowspan=\"2\">Design</th><th rowspan=\"2\">Ratio</th>{upper}</tr><tr>{lower}</tr>");
    table("figures", &head, designs.iter().enumerate().map(line))
}

/// A table for each file. They start folded if there are many.
pub(super) fn files(all: &[Design]) -> String {
    let runs = all.iter().flat_map(|design| design.rows.iter().map(|row| design.on(row)));
    let files = grouped(runs, |design| design.rows[0].input.clone());
    let file = |runs: &Vec<Design>| {
        let (row, open) = (runs[0].rows[0], if files.len() <= 3 { " open" } else { "" });
        let (name, size) = (escape(&row.input), thousands(row.encoder.bytes_in));
        let table = designs(&runs.iter().collect::<Vec<_>>(), false);
        format!("<details{open}><summary>{name}, {size} bytes</summary>{table}</details>\n")
    };
    files.iter().map(file).collect()
}

pub(super) fn failures(rows: &[&Row], axes: &[&str]) -> String {
    let line =
        |row: &&Row| [&row.input, &names(row, axes)[1], row.error.as_deref().unwrap_or_default()].map(escape).to_vec();
    let head = "<tr><th>File</th><th>Design</th><th>Cause</th></tr>";
    if rows.is_empty() { String::new() } else { table("words", head, rows.iter().map(line)) }
}
