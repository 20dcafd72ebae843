//! Holds the rows of one channel against the steps that the model took.

use super::difference::Difference;
use super::model_feed::ModelFeed;
use crate::backend::{Form, Stamp, Tap};
use crate::error::Result;
use crate::probes::Channel;
use crate::waves::Expectation;

pub(super) const DIFFERS: &str = "the core and the model differ";

/// The first difference in a tap's rows. With `trace`, what the model expects is noted from that column on.
pub(super) fn check(
    feed: &mut ModelFeed,
    channel: &Channel,
    tap: &Tap,
    rows: &[u64],
    trace: Option<(usize, &mut [Vec<Expectation>])>,
) -> Result<Option<Difference>> {
    let (fields, count) = (channel.fields.len(), rows.len() / tap.row_len());
    let expected = feed.prepare(channel.kind, count * fields)?;
    if let Some((column, traced)) = trace {
        for (row, values) in rows.chunks_exact(fields + 1).zip(expected.chunks_exact(fields)) {
            note(traced, Stamp(row[0]), column, values);
        }
    }
    let agreed = agreeing(tap.form, fields, rows, expected);
    feed.model.use_up(channel.kind, agreed * fields);
    let expected = feed.model.steps(channel.kind);
    let Some(row) = rows.chunks_exact(tap.row_len()).nth(agreed) else { return Ok(None) };
    if tap.form == Form::Bare {
        // It has no stamp, so the difference names no cycle and no field.
        return Ok(Some(Difference::missing(Stamp(0), &channel.name, &channel.when, DIFFERS.to_owned())));
    }
    let (signal, expected, actual, why) = match (0..fields).find(|&i| expected.get(i).is_some_and(|&e| e != row[i + 1]))
    {
        Some(i) => (&channel.fields[i].1, expected[i], row[i + 1], DIFFERS),
        None => (&channel.when, 0, 1, "the model takes no such step on the input so far"),
    };
    Ok(Some(Difference::of(Stamp(row[0]), &channel.name, signal, [expected, actual], why)))
}

/// How many leading rows match. Of bare rows, that is all or none. Fixed sizes make the loops tight.
fn agreeing(form: Form, fields: usize, rows: &[u64], expected: &[u64]) -> usize {
    match (form, fields) {
        (Form::Bare, 1) => bare_rows::<1, 1>(rows, expected),
        (Form::Bare, 3) => bare_rows::<2, 3>(rows, expected),
        (Form::Bare, 5) => bare_rows::<3, 5>(rows, expected),
        (Form::Bare, _) => bare_rows::<1, 2>(rows, expected) / (fields / 2),
        (_, 1) => stamped_rows::<2, 1>(rows, expected),
        (_, 2) => stamped_rows::<3, 2>(rows, expected),
        (_, 3) => stamped_rows::<4, 3>(rows, expected),
        (_, 4) => stamped_rows::<5, 4>(rows, expected),
        (_, 5) => stamped_rows::<6, 5>(rows, expected),
        _ => (rows.chunks_exact(fields + 1).zip(expected.chunks_exact(fields)))
            .take_while(|(row, values)| row[1..] == **values)
            .count(),
    }
}

pub(super) fn note(by_cycle: &mut [Vec<Expectation>], stamp: Stamp, first_column: usize, values: &[u64]) {
    let expectations = &mut by_cycle[stamp.cycle() as usize];
    for (index, &value) in values.iter().enumerate() {
        expectations.push(Expectation { column: first_column + index, value });
    }
}

fn stamped_rows<const ROW: usize, const FIELDS: usize>(rows: &[u64], expected: &[u64]) -> usize {
    let pairs = rows.as_chunks::<ROW>().0.iter().zip(expected.as_chunks::<FIELDS>().0);
    pairs
        .take_while(|(row, values)| (0..FIELDS).fold(0, |bits, field| bits | row[field + 1] ^ values[field]) == 0)
        .count()
}

/// Whether a channel with fields of these widths can have bare rows.
pub(super) fn can_be_bare(widths: &[u32]) -> bool {
    (1..=6).contains(&widths.len()) && widths.iter().all(|&width| width <= 32)
}

/// It does not stop at a difference, so that the compiler can take several rows at a time.
fn bare_rows<const ROW: usize, const FIELDS: usize>(rows: &[u64], expected: &[u64]) -> usize {
    let pairs = rows.as_chunks::<ROW>().0.iter().zip(expected.as_chunks::<FIELDS>().0);
    let differences = pairs.fold(0, |bits, (row, values)| {
        (0..FIELDS)
            .fold(bits, |bits, field| bits | u64::from((row[field / 2] >> (32 * (field % 2))) as u32) ^ values[field])
    });
    let count = rows.len() / ROW;
    if differences == 0 && count * FIELDS <= expected.len() { count } else { 0 }
}
