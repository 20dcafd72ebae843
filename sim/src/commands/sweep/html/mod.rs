//! `--html`: one page that needs no script and no other file.

mod bars;
mod best;
mod built;
mod charts;
mod designs;
mod markup;
mod plot;
mod tables;
mod wish;

pub(crate) use wish::Wish;

use super::Row;
use crate::commands::synth::Synthesis;
use charts::Charts;
use designs::{Design, SIDES, grouped};
use lzwsim_bench::Result;
use lzwsim_bench::report::flag_name;
use markup::escape;

/// Where the clock rates behind MB/s come from.
fn clocks(designs: &[Design]) -> String {
    let cores = || designs.iter().flat_map(|design| SIDES.map(|(_, side)| (design, side)));
    let placed = cores().filter(|(design, side)| design.placed_mhz(*side).is_some());
    let parts = grouped(placed.map(|(design, side)| design.built(side)[0].synthesis.part.as_str()), |part| *part);
    let parts = parts.iter().map(|same| escape(same[0])).collect::<Vec<_>>().join(" or ");
    let placed = (!parts.is_empty())
        .then(|| format!("MB/s is at the clock rate that each core reached when placed on {parts}."));
    let assumed = cores().find(|(design, side)| design.placed_mhz(*side).is_none()).map(|(design, side)| {
        let (mhz, which) = (design.mhz(side), if parts.is_empty() { "MB/s is" } else { "For a core that was not placed, it is" });
        format!("<em>* {which} at an assumed clock of {mhz} MHz, which a real part may not reach.</em> <code>--synth</code> gives the placed rate.")
    });
    placed.into_iter().chain(assumed).collect::<Vec<_>>().join(" ")
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What the best designs have to fit in, and where their block RAMs come from.
fn room(rows: &[Row], wish: Wish) -> (u64, String) {
    let family = rows.first().map(|row| row.family).unwrap_or_default();
    let (budget, kbits) = (wish.budget(family), family.block_ram_kbits());
    let whose =
        if wish.max_block_rams.is_none() { format!(", as the {} has", family.largest().0) } else { String::new() };
    let note = format!(
        "Each core has at most {budget} block RAMs of {kbits} kbit{whose}. \
         <em>≈ marks an estimate for the family {}, from the sizes of the core's memories.</em>",
        flag_name(&family)
    );
    (budget, note)
}

/// The sentences that name the smallest design for a wanted rate.
pub(crate) fn recommendations(rows: &[Row], syntheses: &[Synthesis], wish: Wish) -> Vec<String> {
    let axes = Row::varying(rows.iter());
    wish.answers(&Design::all(rows, &axes, syntheses), &axes)
}

/// `command` is the line that asked for the page.
pub(crate) fn html(rows: &[Row], syntheses: &[Synthesis], wish: Wish, command: &str) -> Result<String> {
    let axes = Row::varying(rows.iter());
    let designs = Design::all(rows, &axes, syntheses);
    let (charts, clocks) = (Charts::new(&designs, &axes), clocks(&designs));
    let failures: Vec<&Row> = rows.iter().filter(|row| row.status != 0).collect();
    let grid = |charts: String| if charts.is_empty() { charts } else { format!("<section>\n{charts}</section>\n") };

    let (budget, room) = room(rows, wish);
    let best = match &best::unbeaten(&designs, budget)[..] {
        [] if !designs.is_empty() => "<p><b>No design of this sweep fits.</b></p>\n".to_owned(),
        best => tables::designs(best, true),
    };
    let answers = wish.answers(&designs, &axes).into_iter().map(|text| format!("<p><b>{}</b></p>\n", escape(&text)));

    let sections = [
        ("For the wanted rate", String::new(), answers.collect()),
        (
            "The best designs",
            format!(
                "No other design beats one of these in speed, ratio and area, under the same packets and stalls. \
                 A ratio is compressed size over plain size. Figures are summed over the files. {room} {clocks}"
            ),
            best,
        ),
        (
            "Failed points",
            "A design that failed on a file which others passed is in no chart, and is not among the best.".to_owned(),
            tables::failures(&failures, &axes),
        ),
        (
            "Speed against area",
            "The placed clock rate over the cycles a byte in this sweep. A grey point is no design of this sweep: \
             its cycles are those of the file that <code>synth</code> was given."
                .to_owned(),
            grid(charts.area(syntheses)?),
        ),
        (
            "Packets",
            "A latency is the encoder's cycles for one packet, in the file where that figure is highest. \
             On a link it is end to end, so it also has the decoder's cycles."
                .to_owned(),
            grid(charts.packets()?),
        ),
        (
            "Trade-offs",
            "Point at a mark to see its values. Designs that coincide share a line, in dashes.".to_owned(),
            grid(charts.trade_offs()?),
        ),
        (
            "Activity",
            "Bits for each plain byte. They rank designs by likely power, and are no measure of it.".to_owned(),
            tables::activity(&designs),
        ),
        ("Where the cycles go", String::new(), grid(charts.cycles()?)),
        ("Along the longest file", clocks.clone(), grid(charts.along_a_file()?)),
        (
            "When compressing pays",
            format!(
                "On a slower link, encoding a message, sending it and decoding it, one after another, \
                 is sooner than sending it plain. {clocks}"
            ),
            grid(charts.break_even()?),
        ),
        ("All designs", clocks, tables::designs(&designs.iter().collect::<Vec<_>>(), true)),
        ("Each file", String::new(), tables::files(&designs)),
    ];
    let section = |(title, note, body): &(&str, String, String)| format!("<h2>{title}</h2><p>{note}</p>\n{body}");
    let body: String = sections.iter().filter(|(.., body)| !body.is_empty()).map(section).collect();
    let counts = [(rows.len(), "point"), (designs.len(), "design"), (grouped(rows, |row| &row.input).len(), "file")];
    let [points, designs, files] = counts.map(|(count, noun)| counted(count, noun));
    let checks = if rows.iter().any(|row| row.json["checked"] == false) { " The runs were not checked." } else { "" };
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>lzwsim sweep</title><style>\n{}</style></head>\n<body><h1>lzwsim sweep</h1>\
         <p>{points}: {designs} on {files}; {} failed.{checks}</p>\n{body}\
         <h2>How it was made</h2><p>By lzwsim {}, with this command:</p><pre>{}</pre></body></html>\n",
        include_str!("page.css"),
        failures.len(),
        env!("CARGO_PKG_VERSION"),
        escape(command)
    ))
}
