//! `--baseline`: which points got worse since an earlier sweep.

use super::Row;
use super::rows::axes;
use lzwsim_bench::{Error, Result};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path};

/// A point of this sweep, as it is known before the run.
pub(crate) struct Point {
    pub input: String,
    /// The axes and the seed, by name.
    pub settings: Value,
}

pub(crate) struct Baseline {
    /// For each file of this sweep that the earlier one had too, its rows that passed there.
    rows: BTreeMap<String, Vec<Row>>,
}

/// A name with one mark for each run of bytes that are not UTF-8. Earlier baselines have such marks in place of the bytes.
fn blurred(name: &str) -> String {
    let mut parts = name.split("\\x");
    let (start, mark) = (parts.next().unwrap_or_default().to_owned(), char::REPLACEMENT_CHARACTER);
    let marked = parts.fold(start, |name, part| format!("{name}{mark}{}", part.get(2..).unwrap_or_default()));
    let mut letters = Vec::from_iter(marked.chars());
    letters.dedup_by(|a, b| a == b && *a == mark);
    String::from_iter(letters)
}

/// How surely two paths, each with its file's size, name one file: by the parts that they end with
/// in common. A name alone, in folders of different names, counts only if the sizes agree too.
fn likeness(a: (&str, u64), b: (&str, u64)) -> Option<(usize, bool)> {
    let is_blurred = [a.0, b.0].iter().any(|path| path.contains(char::REPLACEMENT_CHARACTER));
    let paths = [a.0, b.0].map(|path| if is_blurred { blurred(path) } else { path.to_owned() });
    let [ours, theirs] = paths
        .each_ref()
        .map(|path| Path::new(path).components().rev().filter(|part| *part != Component::CurDir).collect::<Vec<_>>());
    let common = ours.iter().zip(&theirs).take_while(|(ours, theirs)| ours == theirs).count();
    let is_sure = common > 1 || common == ours.len().min(theirs.len()) || a.1 == b.1;
    (common > 0 && is_sure).then_some((common, ours == theirs))
}

/// The one file that is more like `file` than any other is.
fn likest<'a>(file: (&str, u64), among: &BTreeMap<&'a str, u64>) -> Option<(&'a str, u64)> {
    if let Some((&path, &size)) = among.get_key_value(file.0) {
        return Some((path, size));
    }
    let scored = among.iter().filter_map(|(&path, &size)| Some((likeness(file, (path, size))?, (path, size))));
    let mut scored: Vec<_> = scored.collect();
    scored.sort();
    let (best, found) = scored.pop()?;
    scored.last().is_none_or(|(second, _)| *second < best).then_some(found)
}

impl Baseline {
    /// `files` has the size of each file of the sweep. A baseline that has none of `points` is
    /// refused, since a check that compares nothing must not pass.
    pub fn new(old: &[Row], files: &BTreeMap<&str, u64>, points: &[Point]) -> Result<Self> {
        let passed = || old.iter().filter(|row| row.status == 0);
        let old_files = passed().map(|row| (row.input.as_str(), row.encoder.bytes_in)).collect();
        let rows_of = |(&path, &size): (&&str, &u64)| {
            let partner = likest((path, size), &old_files)?;
            let is_twice = |other: &str| likeness((other, 0), (path, 0)).is_some_and(|(_, is_same)| is_same);
            likest(partner, files).filter(|&(other, _)| is_twice(other))?;
            Some((path.to_owned(), passed().filter(|row| row.input == partner.0).cloned().collect()))
        };
        let baseline = Self { rows: files.iter().filter_map(rows_of).collect() };
        if points.is_empty() || points.iter().any(|point| baseline.row(&point.input, &point.settings).is_some()) {
            return Ok(baseline);
        }
        let cause = match old_files.keys().next() {
            None => "it has no point that passed".to_owned(),
            Some(file) if baseline.rows.is_empty() => format!("its files, such as {file}, are not among the inputs"),
            Some(_) => "the files, the settings and the seed of any stalls must be the same".to_owned(),
        };
        Err(Error::usage(format!("the baseline has none of these points: {cause}")))
    }

    /// The row that sent the same file through the same cores, under the same stalls.
    fn row(&self, input: &str, settings: &Value) -> Option<&Row> {
        let is_calm = settings["stall_in"] == 0.0 && settings["stall_out"] == 0.0;
        let fields = || axes().chain((!is_calm).then_some("seed"));
        self.rows.get(input)?.iter().find(|old| fields().all(|field| old.json[field] == settings[field]))
    }

    /// A line for each file whose size has changed. Its figures then say little about the cores.
    pub fn resized(&self, rows: &[Row]) -> BTreeSet<String> {
        let line = |row: &Row| {
            let [then, now] = [self.row(&row.input, &row.json)?, row].map(|row| row.encoder.bytes_in);
            (then != now).then(|| format!("{} has {now} bytes, but had {then} in the baseline", row.input))
        };
        rows.iter().filter(|row| row.status == 0).filter_map(line).collect()
    }

    /// The number of points that both sweeps have, and a line for each figure among them that rose by
    /// more than `tolerance` percent, with the number of its row.
    pub fn regressions(&self, rows: &[Row], tolerance: f64) -> (usize, Vec<(usize, String)>) {
        let axes = Row::varying(rows.iter());
        let (mut compared, mut lines) = (0, vec![]);
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.status == 0) {
            let Some(old) = self.row(&row.input, &row.json) else { continue };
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
                    let point = format!("{} ({})", row.input, row.label(&axes));
                    lines.push((index, format!("{point}: {name} rose from {then} to {now}, by {rise:.2}%")));
                }
            }
        }
        (compared, lines)
    }
}
