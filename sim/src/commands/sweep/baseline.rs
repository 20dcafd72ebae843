//! `--baseline`: which points got worse since an earlier sweep.

use super::Row;
use lzwsim_bench::{Error, Result};

/// The number of points that both sweeps have, and a line for each figure among them that rose by
/// more than `tolerance` percent, with the number of its row.
pub(crate) fn regressions(rows: &[Row], baseline: &[Row], tolerance: f64) -> Result<(usize, Vec<(usize, String)>)> {
    let axes = Row::varying(rows.iter());
    let (mut compared, mut lines) = (0, vec![]);
    for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.status == 0) {
        let Some(old) = baseline.iter().find(|old| old.status == 0 && old.is_comparable(row)) else {
            continue;
        };
        compared += 1;
        let figures = |row: &Row| {
            [
                ("encoder cycles", row.encoder.cycles),
                ("decoder cycles", row.decoder.cycles),
                ("bytes out", row.encoder.bytes_out),
            ]
        };
        for ((name, now), (_, then)) in figures(row).into_iter().zip(figures(old)) {
            let rise = 100.0 * (now as f64 - then as f64) / then as f64;
            if rise > tolerance {
                lines.push((
                    index,
                    format!("{} ({}): {name} rose from {then} to {now}, by {rise:.2}%", row.input, row.label(&axes)),
                ));
            }
        }
    }
    // A check that compared nothing must not pass.
    if compared == 0 && !rows.is_empty() {
        return Err(Error::usage(
            "the baseline has none of these points: file paths, settings and the seed of any stalls must be the same",
        ));
    }
    Ok((compared, lines))
}
