//! A run that has failed, cut down and kept in a file that `check` runs again.

use super::shrink::shrink;
use crate::coders::{Build, Coder, Job, MOST_LINK_BYTES, Packet, Request, SlotForm, from_ports, ports};
use lzwsim_bench::error::{Mismatch, Saved};
use lzwsim_bench::files::{Input, write_whole};
use lzwsim_bench::run::{Options, Outputs, Stalls};
use lzwsim_bench::{Direction, Error, Result};
use lzwsim_golden::lzw::Dialect;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;
use std::time::Instant;

/// How such a file starts.
const MAGIC: &[u8] = b"{\"lzwsim_case\":";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct File {
    lzwsim_case: u32,
    coder: Coder,
    direction: Direction,
    code_bits: u32,
    hardware: Request,
    /// With lanes: the bits of a slot's size, and whether all slots share a table.
    slots: Option<(u32, bool)>,
    #[serde(default)]
    joins_slots: bool,
    stalls: Stalls,
    seed: u64,
    resets: bool,
    null_bytes: bool,
    packets: Vec<Record>,
}

#[derive(Serialize, Deserialize)]
struct Record {
    name: String,
    settings: BTreeMap<String, u64>,
    ends_with_null_beat: bool,
    is_damaged: bool,
    #[serde(with = "hex")]
    bytes: Vec<u8>,
}

/// `None` if it is another kind of file.
pub(super) fn read(input: &Input) -> Result<Option<File>> {
    if input.data.slice(0, MAGIC.len() as u64).to_vec()? != MAGIC {
        return Ok(None);
    }
    let invalid = |cause: String| {
        Error::invalid(&input.name, format!("this saved case is damaged, or of a later lzwsim: {cause}"))
    };
    let file: File = serde_json::from_slice(&input.data.to_vec()?).map_err(|cause| invalid(cause.to_string()))?;
    let (Request { lanes, stride, fifo_depth, max_packet, lane_buffer, .. }, Stalls { input, output, .. }) =
        (file.hardware, file.stalls);
    let rules = [
        (file.lzwsim_case == VERSION, "its version is not 1"),
        (
            (9..=20).contains(&file.code_bits) && file.slots.is_none_or(|(bits, _)| (3..=20).contains(&bits)),
            "no core has its size",
        ),
        (
            [lanes, stride].iter().all(|count| [1, 2, 4, 8].contains(count))
                && fifo_depth <= 1 << 16
                && lane_buffer <= 1 << 20
                && (1..=MOST_LINK_BYTES).contains(&u64::from(max_packet)),
            "no core has its hardware",
        ),
        (file.slots.is_none() || file.coder.facts().has_lanes(), "its coder has no lanes"),
        ([input, output].iter().all(|chance| (0.0..=1.0).contains(chance)), "a chance of a stall is not from 0 to 1"),
        (file.packets().is_some_and(|packets| !packets.is_empty()), "it has no packets, or one with a bad setting"),
    ];
    rules.into_iter().find(|(holds, _)| !holds).map_or(Ok(Some(file)), |(_, cause)| Err(invalid(cause.to_owned())))
}

impl File {
    fn slot_form(&self) -> Option<SlotForm> {
        self.slots.map(|(bits, shares_table)| SlotForm { bits, shares_table, are_joined: self.joins_slots })
    }

    fn packets(&self) -> Option<Vec<Packet>> {
        let packet = |&Record { ref name, ref settings, ends_with_null_beat, is_damaged, ref bytes }: &Record| {
            let settings = from_ports(settings, self.slot_form())?;
            Some(Packet { ends_with_null_beat, is_damaged, ..Packet::new(name, settings, bytes.clone().into()) })
        };
        self.packets.iter().map(packet).collect()
    }

    /// Its core, its packets, and `options` with its own stalls.
    pub fn unpack(&self, options: &Options) -> (Build, Vec<Packet>, Options) {
        let Self { coder, direction, code_bits, hardware, stalls, seed, resets, null_bytes, .. } = *self;
        let core = Build::of(coder, direction, code_bits, self.slot_form(), hardware);
        (core, self.packets().unwrap_or_default(), Options { stalls, seed, resets, null_bytes, ..options.clone() })
    }
}

/// The fewest packets, and then the fewest bytes, that were found to fail. With them comes the number of the packet that does.
fn cut_down(job: &Job, options: &Options, mismatch: &Mismatch, deadline: Instant) -> (Vec<Packet>, usize) {
    let options = Options { waves: None, fault_waves: None, ledger: None, ..options.clone() };
    let fails = |packets: &[Packet]| {
        let result = crate::coders::run(
            &Job { packets: packets.to_vec(), cuts: None, dut: job.dut.clone(), ..*job },
            &options,
            Outputs::default(),
        );
        matches!(result, Err(Error::Mismatch(_)))
    };
    let end = mismatch.packet + 1;
    let tails = (0..)
        .map(|power| 1 << (2 * power))
        .take_while(|&len| len < 4 * end)
        .map(|len| &job.packets[end.saturating_sub(len)..end]);
    let Some(tail) = tails.take_while(|tail| tail.len() == 1 || Instant::now() < deadline).find(|tail| fails(tail))
    else {
        return (job.packets.clone(), mismatch.packet);
    };
    // A stream that is cut short is no longer one that someone else's decoder has to read.
    if let ([packet], false) = (tail, job.is_foreign() && job.core.direction == Direction::Decode)
        && let Ok(bytes) = packet.data.to_vec()
    {
        let with = |bytes: &[u8]| vec![Packet { data: bytes.to_vec().into(), ..packet.clone() }];
        let is_plain = job.core.direction == Direction::Encode && !job.core.refuses(&packet.settings);
        let alphabet = if is_plain { packet.settings } else { Dialect::gif(8).into() };
        return (with(&shrink(&bytes, &alphabet, deadline, |bytes| fails(&with(bytes))).unwrap_or(bytes)), 0);
    }
    (tail.to_vec(), tail.len() - 1)
}

/// Writes the run that gave a mismatch, beside its `waves`.
pub(super) fn save(
    job: &Job,
    options: &Options,
    mismatch: &Mismatch,
    waves: &Path,
    deadline: Instant,
) -> Result<Saved> {
    let (packets, culprit) = cut_down(job, options, mismatch, deadline);
    let record = |packet: &Packet| {
        let settings = ports(&packet.settings).map(|(name, value)| (name.to_owned(), value)).collect();
        let Packet { ends_with_null_beat, is_damaged, .. } = *packet;
        Ok(Record {
            name: packet.name.clone(),
            settings,
            ends_with_null_beat,
            is_damaged,
            bytes: packet.data.to_vec()?,
        })
    };
    let (Build { coder, direction, code_bits, .. }, &Options { stalls, seed, resets, null_bytes, .. }) =
        (job.core, options);
    let (hardware, slots) = (job.core.request(), job.core.slot_form().map(|form| (form.bits, form.shares_table)));
    let packets = packets.iter().map(record).collect::<Result<Vec<_>>>()?;
    let file = File {
        lzwsim_case: VERSION,
        coder,
        direction,
        code_bits,
        hardware,
        slots,
        joins_slots: job.core.joins_slots(),
        stalls,
        seed,
        resets,
        null_bytes,
        packets,
    };
    let [path, input] = ["case", "input"].map(|extension| waves.with_extension(extension));
    write_whole(&path, serde_json::to_vec(&file).map_err(|cause| Error::usage(cause.to_string()))?)?;
    write_whole(&input, &file.packets[culprit].bytes)?;
    let [path, input] = [path, input].map(|path| path.display().to_string());
    Ok(Saved { path, packets: file.packets.len(), input, bytes: file.packets[culprit].bytes.len() as u64 })
}
