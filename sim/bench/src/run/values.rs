//! Holds each cycle of a batch against the golden model and the AXI4-Stream rules.

use super::difference::Difference;
use super::model_feed::ModelFeed;
use super::source::Position;
use super::steps::{self, DIFFERS, note};
use crate::backend::{Beat, MAX_TRACED_BATCH, OutputRow, Ran, Stamp, Tap};
use crate::circuit::Circuit;
use crate::error::Result;
use crate::probes::Channel;
use crate::waves::Expectation;

/// A batch that has run, apart from the rows that its taps recorded.
#[derive(Clone, Copy)]
pub(super) struct Finished {
    pub ran: Ran,
    /// The input as it stood before the batch, and after it.
    pub before: Position,
    pub after: Position,
    pub tracing: bool,
}

/// What a back end recorded in one batch.
pub(super) struct Records<'a> {
    pub batch: Finished,
    pub output: &'a [OutputRow],
    /// The tap of each channel, and its rows.
    pub taps: &'a [Tap],
    pub channels: &'a [&'a [u64]],
}

pub(super) struct ValueChecker<'a> {
    pub feed: ModelFeed<'a>,
    channels: Vec<Channel>,
    beat_bytes: usize,
    /// Bytes of the present packet that have been matched.
    bytes_out: u64,
    /// The beat that the sink did not take in the last cycle.
    stalled: Option<Beat>,
    /// The input packets whose output has all left.
    packets_closed: usize,
    /// Those of each cycle, in batches that are traced.
    pub expectations: Vec<Vec<Expectation>>,
}

impl<'a> ValueChecker<'a> {
    pub fn new(feed: ModelFeed<'a>, channels: Vec<Channel>, circuit: &Circuit) -> Self {
        Self {
            feed,
            channels,
            beat_bytes: circuit.output_bytes(),
            bytes_out: 0,
            stalled: None,
            packets_closed: 0,
            expectations: vec![vec![]; MAX_TRACED_BATCH as usize],
        }
    }

    /// The first difference of a batch. Within one cycle, the first channel listed wins.
    pub fn check(&mut self, records: &Records) -> Result<Option<Difference>> {
        self.feed.accepted = records.batch.after;
        if records.batch.tracing {
            self.expectations.iter_mut().for_each(Vec::clear);
        }
        let (mut found, mut column) = (vec![], 0);
        for ((channel, tap), rows) in self.channels.iter().zip(records.taps).zip(records.channels) {
            let trace = records.batch.tracing.then_some((column, &mut self.expectations[..]));
            found.extend(steps::check(&mut self.feed, channel, tap, rows, trace)?);
            column += channel.fields.len();
        }
        found.extend(self.check_output(records, records.batch.tracing.then_some(column))?);
        self.feed.forget_matched_output();
        Ok(found.into_iter().min_by_key(|difference| difference.stamp.cycle()))
    }

    fn check_output(&mut self, records: &Records, column: Option<usize>) -> Result<Option<Difference>> {
        let difference = |stamp, signal: &str, expected, actual, why: &str| {
            Some(Difference::of(stamp, "output", signal, [expected, actual], why))
        };
        let withdrawn = |stamp| difference(stamp, "m_axis_tvalid", 1, 0, "a beat was withdrawn before it was taken");
        // The cycle after the previous row.
        let mut next = Stamp(0);
        let mut rows = records.output;
        // A decoder gives a beat in nearly every cycle. Those that are plainly right take a short cut.
        if column.is_none() && self.stalled.is_none() && records.batch.before.packets_begun() > self.packets_closed {
            let same = match self.beat_bytes {
                1 => self.feed.match_plain::<1>(rows)?,
                4 => self.feed.match_plain::<4>(rows)?,
                8 => self.feed.match_plain::<8>(rows)?,
                _ => 0,
            };
            self.bytes_out += (same * self.beat_bytes) as u64;
            rows = &rows[same..];
        }
        for row in rows {
            let (stamp, (beat, is_taken)) = (Stamp(row[0]), Beat::of(row));
            let begun =
                records.batch.before.packets_begun().max(records.batch.before.packet + usize::from(stamp.beats() > 0));
            let (expected, why) = match self.stalled {
                Some(_) if stamp.cycle() != next.cycle() => return Ok(withdrawn(next)),
                Some(held) => (held, "a beat changed during a stall"),
                None if begun <= self.packets_closed => {
                    let why = if begun == 0 { "the output is not quiet after reset" } else { "a beat follows tlast" };
                    return Ok(difference(stamp, "m_axis_tvalid", 0, 1, why));
                }
                None => match self.feed.beat(self.beat_bytes)? {
                    Some(expected) => (expected, DIFFERS),
                    None => {
                        return Ok(difference(stamp, "m_axis_tvalid", 0, 1, "the input so far makes no further beat"));
                    }
                },
            };
            if let Some(column) = column {
                note(&mut self.expectations, stamp, column, &expected.fields());
            }
            if beat != expected {
                let mut fields = Beat::PORTS.into_iter().zip(expected.fields()).zip(beat.fields());
                let same = beat.bytes().zip(expected.bytes()).take_while(|(a, b)| a == b).count();
                let bits = beat.bytes().zip(expected.bytes()).nth(same).map_or(0, |(a, b)| a ^ b);
                let wrong_byte = Some((self.bytes_out + same as u64, bits));
                let difference =
                    fields.find(|((_, e), a)| e != a).and_then(|((port, e), a)| difference(stamp, port, e, a, why));
                return Ok(difference.map(|difference| Difference { wrong_byte, ..difference }));
            }
            if is_taken {
                self.bytes_out = if beat.last == 1 { 0 } else { self.bytes_out + u64::from(beat.keep.count_ones()) };
            }
            self.stalled = (!is_taken).then_some(beat);
            self.packets_closed += usize::from(is_taken && beat.last == 1) * self.feed.inputs.passes;
            next = Stamp(stamp.0 + 1);
        }
        Ok(if self.stalled.is_some() && next.cycle() != records.batch.ran.cycles { withdrawn(next) } else { None })
    }

    /// A channel on which the model has taken a step that the core has not, with all input used.
    pub fn lagging_channel(&mut self) -> Result<Option<&Channel>> {
        while self.feed.advance()? {}
        Ok(self.channels.iter().find(|channel| !self.feed.model.steps(channel.kind).is_empty()))
    }
}
