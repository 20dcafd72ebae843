//! `--html`: one page that needs no script and no other file.

mod charts;
mod designs;
mod plot;

use super::Row;
use crate::commands::synth::Synthesis;
use charts::Charts;
use designs::{DECODER, Design, ENCODER};
use lzwsim_bench::Result;
use lzwsim_bench::report::grouped;

fn escape(text: &str) -> String {
    html_escape::encode_quoted_attribute(text).into_owned()
}

fn table(heads: &[&str], lines: impl Iterator<Item = Vec<String>>) -> String {
    let line = |tag: &str, cells: Vec<String>| {
        format!(
            "<tr>{}</tr>\n",
            cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect::<String>()
        )
    };
    let head = line("th", heads.iter().map(|head| (*head).to_owned()).collect());
    format!("<table>{head}{}</table>\n", lines.map(|cells| line("td", cells)).collect::<String>())
}

fn decimal(value: f64, places: usize) -> String {
    if value.is_finite() { format!("{value:.places$}") } else { "-".to_owned() }
}

pub(crate) fn html(rows: &[Row], syntheses: &[Synthesis]) -> Result<String> {
    let (designs, axes) = (Design::all(rows), Row::varying(rows.iter()));
    let charts = Charts::new(&designs, &axes);
    let files = designs::grouped(rows, |row| row.input.clone());
    let failures: Vec<&Row> = rows.iter().filter(|row| row.status != 0).collect();

    let failure = |row: &&Row| vec![row.input.clone(), row.label(&axes), row.error.clone().unwrap_or_default()];
    let design = |design: &Design| {
        let rates = [design.ratio(), design.cycles_per_byte(ENCODER), design.cycles_per_byte(DECODER)]
            .map(|value| decimal(value, 3));
        [&[design.label(&axes), design.rows.len().to_string()][..], &rates, &[decimal(design.break_even(), 1)]].concat()
    };
    let file = |rows: &Vec<&Row>| {
        vec![rows[0].input.clone(), grouped(rows.iter().map(|row| row.encoder.bytes_in).max().unwrap_or(0))]
    };
    let heads = ["Design", "Files", "Ratio", "Encoder, cycles a byte", "Decoder, cycles a byte", "Pays below, MB/s"];
    let sections = [
        (
            "Failed points",
            "These are left out of every chart.",
            if failures.is_empty() {
                String::new()
            } else {
                table(&["File", "Design", "Cause"], failures.iter().map(failure))
            },
        ),
        (
            "Trade-offs",
            "Each figure is summed over the files. A ratio is compressed size over plain size.",
            charts.trade_offs()?,
        ),
        (
            "Where the cycles go",
            "The designs are those with the table size nearest to 4,096 entries.",
            charts.cycles()?,
        ),
        ("Along a file", "The longest file, on the same designs.", charts.along_a_file()?),
        (
            "Speed against area",
            "The placed-and-routed clock rate over the encoder's cycles a byte in this sweep.",
            charts.area(syntheses)?,
        ),
        (
            "When compressing pays",
            "On a slower link, encoding a message, sending it and decoding it, one after another, is sooner than sending it plain.",
            charts.break_even()?,
        ),
        ("All designs", "", table(&heads, designs.iter().map(design))),
        ("Files", "", table(&["File", "Bytes"], files.iter().map(file))),
    ];
    let section = |(title, note, body): &(&str, &str, String)| {
        format!("<h2>{title}</h2><p>{note}</p><section>\n{body}</section>\n")
    };
    let body: String = sections.iter().filter(|(.., body)| !body.is_empty()).map(section).collect();
    let summary = format!(
        "{} points: {} designs on {} files; {} failed.",
        rows.len(),
        designs.len(),
        files.len(),
        failures.len()
    );
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>lzwsim sweep</title><style>\n{}</style></head>\n<body><h1>lzwsim sweep</h1><p>{summary}</p>\n{body}</body></html>\n",
        include_str!("page.css")
    ))
}
