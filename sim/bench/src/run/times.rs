//! Holds a core to the clocks that its model allows.
//!
//! A packet's clock starts in the cycle after the last packet has left, or with the first beat after a
//! reset. It stands still in each cycle in which a port stalls the core.

use super::difference::Difference;
use super::model_feed::ModelFeed;
use super::wiring::Wiring;
use crate::backend::{Beat, OUTPUT_TAP, Ran, Stamp};
use crate::error::Result;
use crate::probes::{REASON_BITS, Timing};

pub(super) struct TimeChecker {
    timing: Timing,
    /// The packet's clock at the start of the batch.
    clock: u64,
    /// Whether a beat has gone in since the reset.
    has_begun: bool,
    /// For each pace, the clocks that the core had in hand and may no longer use.
    forfeited: Vec<i64>,
    /// What the packets that have left were allowed, stalls aside.
    pub allowed_cycles: u64,
}

impl TimeChecker {
    pub fn new(timing: Timing) -> Self {
        Self { clock: 0, has_begun: false, forfeited: vec![0; timing.paces.len()], allowed_cycles: 0, timing }
    }

    /// The first late step of a batch. Until a beat has gone in, a batch must be a single cycle.
    pub fn check(
        &mut self,
        feed: &mut ModelFeed,
        taps: &[&[u64]],
        wiring: &Wiring,
        ran: Ran,
    ) -> Result<Option<Difference>> {
        self.has_begun |= ran.beats > 0;
        if !self.has_begun {
            return Ok(None);
        }
        let (start, explain) = (self.clock, self.timing.explain);
        let clock = |stamp: u64| start + Stamp(stamp).cycle() - Stamp(stamp).stalls();
        let mut found = vec![];
        let mut late = |stamp, signal: &str, name: &str, due: u64, late_by: u64| {
            let (clocks, reasons) = (if late_by == 1 { "clock" } else { "clocks" }, explain(due % (1 << REASON_BITS)));
            let why = format!(
                "{name} was due in this cycle and came {late_by} {clocks} late; the datasheet allows for {reasons}"
            );
            found.push(Difference { late_by, ..Difference::missing(Stamp(stamp), "timing", signal, why) });
        };

        for ((pace, &tap), forfeited) in self.timing.paces.iter().zip(&wiring.pace_taps).zip(&mut self.forfeited) {
            let rows = taps[tap].chunks_exact(wiring.plan.taps[tap].row_len());
            // A step that the model does not take at all is the business of a channel.
            let dues = feed.prepare(pace.kind, rows.len())?;
            let count = rows.len().min(dues.len());
            let (mut lost, most_in_hand) = (*forfeited, i64::try_from(pace.most_in_hand).unwrap_or(i64::MAX));
            let mut steps = rows.zip(dues).map(|(row, &due)| (row[0], due));
            let first_late = steps.find(|&(stamp, due)| {
                let in_hand = (due >> REASON_BITS).cast_signed() - clock(stamp).cast_signed();
                let is_late = in_hand < lost;
                if in_hand - lost > most_in_hand {
                    lost = in_hand - most_in_hand;
                }
                is_late
            });
            if let Some((stamp, due)) = first_late {
                late(stamp, &pace.when, pace.name, due, clock(stamp) + lost.cast_unsigned() - (due >> REASON_BITS));
            }
            *forfeited = lost;
            feed.model.use_up(pace.kind, count);
        }

        self.clock += ran.cycles - ran.stalls;
        if let Some(row) = taps[OUTPUT_TAP].as_chunks().0.last()
            && let (Beat { last: 1, .. }, true) = Beat::of(row)
            && let Some(&due) = feed.prepare(self.timing.end, 1)?.first()
        {
            feed.model.use_up(self.timing.end, 1);
            if let Some(late_by @ 1..) = clock(row[0]).checked_sub(due >> REASON_BITS) {
                late(row[0], "m_axis_tlast", "the packet's last beat", due, late_by);
            }
            self.allowed_cycles += (due >> REASON_BITS) + 1;
            self.clock = 0;
            self.forfeited.fill(0);
        }
        Ok(found.into_iter().min_by_key(|difference| difference.stamp.cycle()))
    }
}
