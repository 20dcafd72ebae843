//! What a run counted.

use crate::error::Result;
use crate::files::{Data, Spool};

#[derive(Debug, Clone, Copy, Default)]
pub struct PacketOutcome {
    pub bytes_in: u64,
    pub bytes_out: u64,
    /// From the end of the previous packet to the end of this one.
    pub cycles: u64,
    /// From its own first beat in, for a core that takes that before the last packet has left. Otherwise `cycles`.
    pub latency: u64,
    /// The core's `error` output with the last beat.
    pub error: u64,
}

impl From<[u64; 5]> for PacketOutcome {
    fn from([bytes_in, bytes_out, cycles, latency, error]: [u64; 5]) -> Self {
        Self { bytes_in, bytes_out, cycles, latency, error }
    }
}

/// Those of all packets so far, and their sums.
#[derive(Debug, Clone, Default)]
pub struct PacketOutcomes {
    each: Spool<5>,
    pub bytes_in: u64,
    pub bytes_out: u64,
    /// The packets that had an error, and the number of the first.
    pub errors: usize,
    pub first_error: Option<usize>,
}

impl PacketOutcomes {
    pub(crate) fn push(
        &mut self,
        PacketOutcome { bytes_in, bytes_out, cycles, latency, error }: PacketOutcome,
    ) -> Result<()> {
        (self.bytes_in, self.bytes_out) = (self.bytes_in + bytes_in, self.bytes_out + bytes_out);
        self.errors += usize::from(error != 0);
        self.first_error = self.first_error.or((error != 0).then_some(self.len()));
        self.each.push([bytes_in, bytes_out, cycles, latency, error])
    }

    pub fn len(&self) -> usize {
        self.each.len()
    }

    pub fn is_empty(&self) -> bool {
        self.each.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = Result<PacketOutcome>> {
        self.each.iter().map(|record| record.map(PacketOutcome::from))
    }

    pub fn to_vec(&self) -> Result<Vec<PacketOutcome>> {
        self.iter().collect()
    }

    /// Each with its part of all the bytes that came out.
    pub fn with_output<'a>(&'a self, output: &'a Data) -> impl Iterator<Item = Result<(PacketOutcome, Data)>> {
        let mut start = 0;
        self.iter().map(move |packet| {
            let packet = packet?;
            start += packet.bytes_out;
            Ok((packet, output.slice(start - packet.bytes_out, packet.bytes_out)))
        })
    }

    /// Those parts alone.
    pub fn split(&self, output: &Data) -> Result<Vec<Data>> {
        self.with_output(output).map(|packet| Ok(packet?.1)).collect()
    }
}

/// The totals at one moment of a run.
#[derive(Debug, Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Progress {
    pub cycles: u64,
    pub bytes_in: u64,
    pub bytes_out: u64,
    pub table_resets: u64,
}

/// Moments evenly spread over a run of any length: whenever there are too many, every other one goes.
#[derive(Debug, Clone, Default)]
pub struct Timeline {
    pub moments: Vec<Progress>,
    /// Cycles from one to the next.
    gap: u64,
}

impl Timeline {
    const MOST: usize = 128;

    pub(crate) fn is_due(&self, cycles: u64) -> bool {
        self.moments.last().is_none_or(|last| cycles >= last.cycles + self.gap.max(1024))
    }

    pub(crate) fn push(&mut self, moment: Progress) {
        self.moments.push(moment);
        if self.moments.len() > Self::MOST {
            self.moments = self.moments.iter().copied().step_by(2).collect();
            self.gap = moment.cycles / self.moments.len() as u64;
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Outcome {
    /// From the first beat accepted to the last beat out, both included.
    pub cycles: u64,
    /// The most that the datasheet allows, stalls aside. Only a checked run knows.
    pub datasheet_cycles: Option<u64>,
    pub power_on_cycles: u64,
    /// From the first beat in to the first beat out, and from the last in to the last out.
    pub first_latency: u64,
    pub last_latency: u64,
    /// The packets that have left the core.
    pub packets: PacketOutcomes,
    /// The run stopped because the core wrote more than the job allows.
    pub overflowed: bool,
    /// The values of the core's activity signal, which add up to `cycles`.
    pub breakdown: Vec<(String, u64)>,
    /// The cycles in which each lane was busy, waited on its input, and waited on its output.
    pub lane_cycles: Vec<[u64; 3]>,
    pub payload_bits: u64,
    pub ram_reads: u64,
    pub ram_writes: u64,
    pub table_resets: u64,
    pub dropped_entries: u64,
    /// Only if the run was asked to count it.
    pub activity: Option<super::Activity>,
    pub timeline: Timeline,
    /// Searches by their number of table reads. The model counts them, so only a checked run has any.
    pub search_depths: Vec<u64>,
    pub sim_seconds: f64,
    /// The processor time of all threads in those seconds, if the process had no other work.
    pub sim_cpu_seconds: Option<f64>,
    /// What `--table` writes, if the run was asked to keep it.
    pub table: String,
    pub coverage: super::Coverage,
    /// Only a run that counts its coverage measures these.
    pub waits: super::Waits,
    /// The flip that was made and went unnoticed.
    pub injected: Option<String>,
    /// For someone else's core: what it printed, and for an encoder the bytes that the model would have written.
    pub printed: String,
    pub model_bytes: Option<u64>,
    /// Things to tell the user that are no errors.
    pub notes: Vec<String>,
}
