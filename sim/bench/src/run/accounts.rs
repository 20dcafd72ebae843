//! Counts what leaves a core, and passes it on.

use super::driver::Driver;
use super::sink;
use super::wiring::Wiring;
use super::work::Work;
use super::{Outcome, Outputs, PacketOutcome, Progress};
use crate::backend::{Beat, Counters, OUTPUT_TAP, OutputRow, Stamp};
use crate::error::Result;
use std::collections::VecDeque;

pub(super) struct Accounts<'a, 'o> {
    work: &'a Work<'a>,
    outputs: Outputs<'o>,
    pub outcome: Outcome,
    /// The back end's counters just before cycle 0.
    pub counters_at_origin: Counters,
    /// The tick in which the last beat so far left the core.
    pub last_delivery: Option<u64>,
    /// Bytes that have left: in all, and of the packet that is leaving.
    bytes_out: u64,
    packet_bytes_out: u64,
    buffer: Vec<u8>,
    /// The tick of the first beat of each packet that is in the core, if the probes tell it.
    pub opened: VecDeque<u64>,
    /// The packet that a reset is to cut short, whose output does not count, and whether it has left even so.
    pub doomed: Option<usize>,
    pub has_doomed_left: bool,
}

impl<'a, 'o> Accounts<'a, 'o> {
    pub fn new(work: &'a Work<'a>, outputs: Outputs<'o>) -> Self {
        Self {
            work,
            outputs,
            outcome: Outcome::default(),
            counters_at_origin: Counters::default(),
            last_delivery: None,
            bytes_out: 0,
            packet_bytes_out: 0,
            buffer: vec![],
            opened: VecDeque::new(),
            doomed: None,
            has_doomed_left: false,
        }
    }

    /// Whether the run is to stop before its last packet.
    pub fn is_cut_short(&self) -> bool {
        let failed = self.outcome.packets.errors > 0;
        self.outcome.overflowed || (failed && !self.work.survives_errors)
    }

    /// Whether the packet that is next to leave is the one that a reset is to cut short.
    pub fn is_doomed(&self) -> bool {
        self.doomed == Some(self.outcome.packets.len())
    }

    /// Takes the output bytes and codes of the batch that has just run.
    pub fn deliver(&mut self, driver: &Driver, wiring: &Wiring) -> Result<()> {
        let rows: &[OutputRow] = driver.backend.rows(OUTPUT_TAP).as_chunks().0;
        let opens = wiring.opening_tap.into_iter().flat_map(|tap| driver.backend.rows(tap));
        self.opened.extend(opens.map(|&stamp| driver.tick + Stamp(stamp).cycle()));
        self.buffer.clear();
        if let Some(last_row) = sink::collect(rows, &mut self.buffer) {
            let tick_of = |row: &OutputRow| driver.tick + Stamp(row[0]).cycle();
            let origin = driver.origin.unwrap_or(driver.tick);
            if self.last_delivery.replace(tick_of(last_row)).is_none() {
                self.outcome.first_latency = tick_of(&rows[0]) - origin;
            }
            if self.is_doomed() {
                self.has_doomed_left = Beat::of(last_row).0.last == 1;
                return Ok(());
            }
            self.packet_bytes_out += self.buffer.len() as u64;
            self.bytes_out += self.buffer.len() as u64;
            self.outcome.overflowed = self.bytes_out > self.work.max_output;
            if let (Beat { last: 1, error, .. }, _) = Beat::of(last_row)
                && let Some(packet) = self.work.packets.get(self.outcome.packets.len())?
            {
                let cycles = tick_of(last_row) + 1 - origin - self.outcome.cycles;
                let bytes_out = std::mem::take(&mut self.packet_bytes_out);
                let latency = self.opened.pop_front().map_or(cycles, |tick| tick_of(last_row) + 1 - tick);
                self.outcome.packets.push(PacketOutcome {
                    bytes_in: packet.data.len(),
                    bytes_out,
                    cycles,
                    latency,
                    error,
                })?;
                self.outcome.cycles += cycles;
            }
            if let Some(output) = &mut self.outputs.bytes {
                output.append(&self.buffer)?;
            }
        }
        if let (Some(output), Some(tap)) = (&mut self.outputs.codes, wiring.code_tap) {
            let rows = driver.backend.rows(tap).as_chunks().0;
            let lines: String = rows.iter().map(|&[_, code, _]| self.work.core.code_line(code)).collect();
            output.append(lines.as_bytes())?;
        }
        Ok(())
    }

    /// Reads the counters, and adds a moment to the timeline.
    pub fn note_progress(&mut self, driver: &Driver, wiring: &Wiring) {
        wiring.read(&self.counters_at_origin, &driver.backend.counters(), &mut self.outcome);
        let (bytes_in, bytes_out, table_resets) =
            (driver.source.total / self.work.passes as u64, self.bytes_out, self.outcome.table_resets);
        self.outcome.timeline.push(Progress { cycles: driver.cycle(), bytes_in, bytes_out, table_resets });
    }

    /// Call it as the last packet has left.
    pub fn close(&mut self, driver: &Driver, wiring: &Wiring) {
        self.note_progress(driver, wiring);
        self.outcome.power_on_cycles = driver.origin.unwrap_or(0);
        self.outcome.last_latency = self.last_delivery.unwrap_or(0).saturating_sub(driver.last_accept);
    }
}
