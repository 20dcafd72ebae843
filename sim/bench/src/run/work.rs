//! A job without the type of its core, so that the bench is compiled once and not for each coder.
//! A packet's settings then go by its place in the job's list.

use super::pieces::{Inputs, Pieces};
use crate::backend::{Direction, Dut, Hardware, Shelf};
use crate::error::Result;
use crate::files::Data;
use crate::job::{Core, Job, Packet, Reference, Stored};
use crate::probes::{Probes, StepKind, Timing};
use std::ops::Range;
use std::sync::Arc;

pub(super) struct Work<'a> {
    pub core: &'a dyn AnyCore,
    pub direction: Direction,
    /// Such as `lzw encoder`.
    pub title: String,
    pub passes: usize,
    pub dut: Option<&'a Dut>,
    /// Where compiled code for its circuit may be kept.
    pub shelf: Option<&'a Arc<Shelf>>,
    pub packets: Pieces,
    pub survives_errors: bool,
    pub max_output: u64,
}

impl<'a> Work<'a> {
    pub fn of<C: Core>(job: &'a Job<C>) -> Self {
        let direction = job.core.direction();
        Self {
            core: job,
            direction,
            title: format!("{} {}", job.core.coder_name(), direction.core_name()),
            passes: job.core.passes(),
            dut: job.dut.as_deref(),
            shelf: None,
            packets: Pieces::of(job),
            survives_errors: job.survives_errors,
            max_output: job.max_output,
        }
    }

    pub fn inputs(&self, range: Range<usize>) -> Inputs<'_> {
        Inputs { packets: &self.packets, first: range.start, end: range.end, passes: self.passes }
    }
}

/// The methods of [`Core`] that a run calls.
pub(super) trait AnyCore {
    fn hardware(&self) -> Result<Box<dyn Hardware>>;
    fn model(&self) -> Box<dyn Reference<usize> + '_>;
    fn probes(&self) -> Probes;
    fn setting(&self, packet: usize, port: &str) -> Option<u64>;
    fn code_line(&self, code: u64) -> String;
    fn table(&self, packet: usize, stored: &Stored) -> String;
    fn culprit(&self, packet: usize, data: Data, offset: u64, difference: u8) -> Option<String>;
}

impl<C: Core> AnyCore for Job<C> {
    fn hardware(&self) -> Result<Box<dyn Hardware>> {
        self.core.hardware()
    }

    fn model(&self) -> Box<dyn Reference<usize> + '_> {
        Box::new(Numbered { model: self.core.model(), packets: &self.packets })
    }

    fn probes(&self) -> Probes {
        match &self.dut {
            // Only its ports can be seen.
            Some(_) => {
                let Probes { timing, progress_bound, .. } = self.core.probes();
                Probes {
                    timing: timing.map(|timing| Timing { paces: vec![], ..timing }),
                    progress_bound,
                    ..Probes::default()
                }
            }
            None => self.core.probes(),
        }
    }

    fn setting(&self, packet: usize, port: &str) -> Option<u64> {
        self.core.setting(&self.packets[packet].settings, port)
    }

    fn code_line(&self, code: u64) -> String {
        self.core.code_line(code)
    }

    fn table(&self, packet: usize, stored: &Stored) -> String {
        self.core.table(&self.packets[packet].settings, stored)
    }

    fn culprit(&self, packet: usize, data: Data, offset: u64, difference: u8) -> Option<String> {
        self.core.culprit(&Packet::new("", self.packets[packet].settings.clone(), data), offset, difference)
    }
}

struct Numbered<'a, Settings> {
    model: Box<dyn Reference<Settings>>,
    packets: &'a [Packet<Settings>],
}

impl<Settings> Reference<usize> for Numbered<'_, Settings> {
    fn open(&mut self, packet: &usize) {
        self.model.open(&self.packets[*packet].settings);
    }

    fn feed(&mut self, bytes: &[u8]) {
        self.model.feed(bytes);
    }

    fn resume(&mut self) -> bool {
        self.model.resume()
    }

    fn finish(&mut self) -> u64 {
        self.model.finish()
    }

    fn take_output(&mut self, output: &mut Vec<u8>) {
        self.model.take_output(output);
    }

    fn steps(&self, kind: StepKind) -> &[u64] {
        self.model.steps(kind)
    }

    fn use_up(&mut self, kind: StepKind, count: usize) {
        self.model.use_up(kind, count);
    }

    fn search_depths(&self) -> Vec<u64> {
        self.model.search_depths()
    }
}
