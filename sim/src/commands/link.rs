//! The way from an encoder's streams to the decoder, and what arrives there.

use crate::coders::channel::{Channel, Harm};
use crate::coders::payloads::Random;
use crate::coders::{Build, Job, Packet, Request};
use lzwsim_bench::files::{Data, Output, Spool};
use lzwsim_bench::run::PacketOutcomes;
use lzwsim_bench::{Direction, Error, Result};
use lzwsim_golden::{Log, Model, Settings};
use rand::SeedableRng;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// What a model makes of its next packet; `None` for an error.
pub(crate) fn through((model, log): &mut (Box<dyn Model>, Log), settings: &Settings, bytes: &[u8]) -> Option<Vec<u8>> {
    let mut result = Ok(());
    for _ in 0..model.passes() {
        model.open(settings, log);
        model.feed(bytes, log);
        while model.resume(log) {}
        result = model.finish(log);
    }
    log.forget_events();
    Some(std::mem::take(&mut log.output)).filter(|_| result.is_ok())
}

/// Marks the packets of an encoder's job that get `cfg_restart`, and returns how many those are.
/// Each core runs alone, so the models stand in for the link beforehand, to say when the decoder would complain.
pub(super) fn plan_restarts(job: &mut Job, hardware: Request, channel: &Channel, seed: u64) -> Result<u64> {
    let delay = channel.restart_after.filter(|_| channel.harms());
    let Some(old) = job.cuts.clone().filter(|_| delay.or(channel.restart_every).is_some()) else { return Ok(0) };
    let mut restarting = job.packets[0].clone();
    restarting.settings.restarts = true;
    job.packets.push(restarting);
    let decoder = Build::resolve(job.core.coder, Direction::Decode, [&job.packets[0].settings], hardware);
    let (mut ends, random) = ([job.core.golden(), decoder.golden()], &mut Random::seed_from_u64(seed));
    let (mut cuts, mut due, mut count) = (Spool::default(), None, 0);
    for (number, cut) in (0_u64..).zip(old.iter()) {
        let [_, start, len] = cut?;
        let is_routine = number > 0 && channel.restart_every.is_some_and(|every| number.is_multiple_of(every));
        let restarts = due.take_if(|due| *due <= number).is_some() || is_routine;
        count += u64::from(restarts);
        cuts.push([restarts.into(), start, len])?;
        let (Some(delay), Packet { settings, data, .. }) = (delay, &job.packets[usize::from(restarts)]) else {
            continue;
        };
        // One that is longer gets an error all the same.
        let frame = through(&mut ends[0], settings, &data.slice(start, len.min(1 << 16)).to_vec()?).unwrap_or_default();
        for frame in channel.carry(frame, &mut Harm::default(), random) {
            if through(&mut ends[1], settings, &frame).is_none() {
                due.get_or_insert((number + 1).saturating_add(delay));
            }
        }
    }
    job.cuts = Some(cuts.into());
    Ok(count)
}

/// For each packet that was sent, how many copies of its stream have arrived.
pub(super) struct Passage {
    copies: Spool<1>,
    harm: Harm,
    has_harmed: bool,
    raw: u64,
}

/// The streams of an encoder's job as they arrive, in a job that still needs its core.
pub(super) fn way_back(
    job: &Job,
    (sent, streams): (&PacketOutcomes, &Data),
    channel: &Channel,
    seed: u64,
) -> Result<(Job, Passage)> {
    let mut passage = Passage { copies: Spool::default(), harm: Harm::default(), has_harmed: channel.harms(), raw: 0 };
    let (mut arrived, mut cuts, mut end) = (Output::scratch()?, Spool::default(), 0);
    let random = &mut Random::seed_from_u64(seed);
    for packet in sent.with_output(streams) {
        let frame = packet?.1.to_vec()?;
        passage.raw += u64::from(frame.first().is_some_and(|&byte| lzwsim_golden::link::Header::from(byte).is_raw));
        let copies = channel.carry(frame, &mut passage.harm, random);
        passage.copies.push([copies.len() as u64])?;
        for frame in copies {
            arrived.append(&frame)?;
            cuts.push([0, end, frame.len() as u64])?;
            end += frame.len() as u64;
        }
    }
    if cuts.is_empty() {
        return Err(Error::usage("--drop: no frame is left for the decoder"));
    }
    let whole = Packet { data: arrived.contents()?, ..job.packets[0].clone() };
    let max_output = if channel.harms() { u64::MAX } else { sent.bytes_in };
    Ok((
        Job {
            cuts: Some(cuts.into()),
            survives_errors: channel.harms(),
            max_output,
            ..Job::new(job.core, vec![whole])
        },
        passage,
    ))
}

/// What came of the harm.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Losses {
    #[serde(flatten)]
    pub harm: Harm,
    /// Packets that did not arrive right.
    pub lost: u64,
    /// Runs of such packets, each up to a recovery, and the packets in the longest.
    pub outages: u64,
    pub longest_outage: u64,
    /// Packets that came out with no error, and were wrong; and ones that came out a second time.
    pub wrong: u64,
    pub duplicates: u64,
}

pub(super) struct Arrivals {
    pub raw: u64,
    pub losses: Option<Losses>,
    /// The packets that arrived right, by their cycles in the encoder and the decoder together.
    pub latencies: BTreeMap<u64, u64>,
}

impl Passage {
    /// Holds what the decoder gave against the packets of the encoder's job. With no harm, each must be there.
    pub fn judge(
        self,
        job: &Job,
        sent: &PacketOutcomes,
        (received, bytes): (&PacketOutcomes, &Data),
    ) -> Result<Arrivals> {
        let (mut received, mut outage) = (received.with_output(bytes), 0);
        let (mut losses, mut latencies) = (Losses { harm: self.harm, ..Losses::default() }, BTreeMap::new());
        for ((packet, sent), copies) in job.sent().zip(sent.iter()).zip(self.copies.iter()) {
            let (packet, sent, [copies], mut right) = (packet?, sent?, copies?, 0);
            for copy in received.by_ref().take(copies as usize) {
                let (outcome, data) = copy?;
                if outcome.error == 0 && packet.data.first_difference(&data)?.is_some() {
                    losses.wrong += 1;
                } else if outcome.error == 0 {
                    *latencies.entry(sent.latency + outcome.latency).or_default() += 1;
                    right += 1;
                }
            }
            if right == 0 && !self.has_harmed {
                return Err(Error::Failed(format!("{}: decoding does not give the input back", packet.name)));
            }
            outage = if right == 0 { outage + 1 } else { 0 };
            losses.duplicates += u64::from(right > 1);
            losses.lost += u64::from(right == 0);
            losses.outages += u64::from(outage == 1);
            losses.longest_outage = losses.longest_outage.max(outage);
        }
        Ok(Arrivals { raw: self.raw, losses: self.has_harmed.then_some(losses), latencies })
    }
}
