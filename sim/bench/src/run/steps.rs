//! Holds the rows of one channel against the steps that the model took.

use super::difference::Difference;
use super::oracle::Oracle;
use crate::backend::Stamp;
use crate::error::Result;
use crate::probes::Channel;
use crate::waves::Expectation;

pub(super) const DIFFERS: &str = "the core and the model differ";

/// The first difference in plain rows. With `trace`, what the model expects is noted from that column on.
pub(super) fn check(
    oracle: &mut Oracle,
    channel: &Channel,
    rows: &[u64],
    trace: Option<(usize, &mut [Vec<Expectation>])>,
) -> Result<Option<Difference>> {
    let fields = channel.fields.len();
    let count = rows.len() / (fields + 1);
    let expected = oracle.prepare(channel.kind, count * fields)?;
    if let Some((column, traced)) = trace {
        for (row, values) in rows.chunks_exact(fields + 1).zip(expected.chunks_exact(fields)) {
            note(traced, Stamp(row[0]), column, values);
        }
    }
    let agreed = match fields {
        1 => agreeing_rows::<2, 1>(rows, expected),
        2 => agreeing_rows::<3, 2>(rows, expected),
        3 => agreeing_rows::<4, 3>(rows, expected),
        4 => agreeing_rows::<5, 4>(rows, expected),
        5 => agreeing_rows::<6, 5>(rows, expected),
        _ => (rows.chunks_exact(fields + 1).zip(expected.chunks_exact(fields)))
            .take_while(|(row, values)| row[1..].iter().zip(*values).all(|(a, b)| a == b))
            .count(),
    };
    oracle.model.use_up(channel.kind, agreed * fields);
    let expected = oracle.model.steps(channel.kind);
    let Some(row) = rows.chunks_exact(fields + 1).nth(agreed) else { return Ok(None) };
    let (signal, expected, actual, why) = match (0..fields).find(|&i| expected.get(i).is_some_and(|&e| e != row[i + 1]))
    {
        Some(i) => (&channel.fields[i].1, expected[i], row[i + 1], DIFFERS),
        None => (&channel.when, 0, 1, "the model takes no such step on the input so far"),
    };
    Ok(Some(Difference::of(Stamp(row[0]), &channel.name, signal, [expected, actual], why)))
}

pub(super) fn note(by_cycle: &mut [Vec<Expectation>], stamp: Stamp, first_column: usize, values: &[u64]) {
    let expectations = &mut by_cycle[stamp.cycle() as usize];
    for (index, &value) in values.iter().enumerate() {
        expectations.push(Expectation { column: first_column + index, value });
    }
}

/// How many leading rows match, for the common sizes of row; fixed sizes make the loop tight.
fn agreeing_rows<const ROW: usize, const FIELDS: usize>(rows: &[u64], expected: &[u64]) -> usize {
    let pairs = rows.as_chunks::<ROW>().0.iter().zip(expected.as_chunks::<FIELDS>().0);
    pairs
        .take_while(|(row, values)| (0..FIELDS).fold(0, |bits, field| bits | row[field + 1] ^ values[field]) == 0)
        .count()
}

/// Whether bare rows differ. They have no stamps, so the difference names no cycle and no field.
pub(super) fn check_bare(oracle: &mut Oracle, channel: &Channel, rows: &[u64]) -> Result<Option<Difference>> {
    let fields = channel.fields.len();
    let numbers = rows.len() / fields.div_ceil(2) * fields;
    let agree = oracle.prepare(channel.kind, numbers)?.get(..numbers).is_some_and(|expected| match fields {
        1 => rows == expected,
        3 => all_agree::<2, 3>(rows, expected),
        5 => all_agree::<3, 5>(rows, expected),
        _ => all_agree::<1, 2>(rows, expected),
    });
    if !agree {
        return Ok(Some(Difference::missing(Stamp(0), &channel.name, &channel.when, DIFFERS.to_owned())));
    }
    oracle.model.use_up(channel.kind, numbers);
    Ok(None)
}

/// Whether a channel with fields of these widths can have bare rows.
pub(super) fn can_be_bare(widths: &[u32]) -> bool {
    (1..=6).contains(&widths.len()) && widths.iter().all(|&width| width <= 32)
}

/// It does not stop at a difference, so that the compiler can take several rows at a time.
fn all_agree<const ROW: usize, const FIELDS: usize>(rows: &[u64], expected: &[u64]) -> bool {
    let pairs = rows.as_chunks::<ROW>().0.iter().zip(expected.as_chunks::<FIELDS>().0);
    let differences = pairs.fold(0, |bits, (row, values)| {
        (0..FIELDS)
            .fold(bits, |bits, field| bits | u64::from((row[field / 2] >> (32 * (field % 2))) as u32) ^ values[field])
    });
    differences == 0
}
