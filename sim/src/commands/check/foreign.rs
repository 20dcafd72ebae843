//! What someone else's core is sent. The golden model stands in for the other direction.

use super::goals::encoded;
use super::packets::{Stimulus, damaged};
use super::reach::takes_damage;
use super::runner::Runner;
use super::shrink::shrink;
use crate::coders::Packet;
use crate::coders::payloads::{Random, dice};
use crate::commands::transcode::with_data;
use lzwsim_bench::backend::Dut;
use lzwsim_bench::error::Shrunk;
use lzwsim_bench::files::write_whole;
use lzwsim_bench::run::Options;
use lzwsim_bench::{Direction, Error, Result};
use lzwsim_golden::lzw::pack;
use lzwsim_golden::lzw::unusual::{self, Habit};
use rand::SeedableRng;

/// The most of an input that unusual streams are made of. That fills any table of 16 bits.
const UNUSUAL_BYTES: u64 = 1 << 18;
/// With more packets than this, each short one is written with one habit, and not with all.
const FEW_PACKETS: usize = 4;

/// Sends plain packets, or streams made of them. After a mismatch, looks for a shorter input that fails too.
pub(super) fn check(runner: &mut Runner, dut: &Dut, stimulus: Stimulus) -> Result<()> {
    let (mut mismatch, culprit) = match send(runner, dut, &stimulus) {
        Err((Error::Mismatch(mismatch), culprit)) => (mismatch, culprit),
        result => return result.map_err(|(error, _)| error),
    };
    let (suite, coder, passes) = (runner.suite, runner.coder, runner.passes);
    let options = Options { waves: None, fault_waves: None, ..runner.options.clone() };
    if mismatch.packet > 0 && !dut.manners.resets_each_stream {
        let (mut resetting, mut second_try) = (dut.clone(), Runner::new(suite, options.clone()));
        resetting.manners.resets_each_stream = true;
        (second_try.dut, second_try.coder, second_try.passes) = (Some(resetting.clone().into()), coder, passes);
        if send(&mut second_try, &resetting, &stimulus).is_ok() {
            let hint = "the case passes with a reset after each stream, so something outlives a stream; \
                        if the core is meant to need that reset, give --reset-each-stream";
            mismatch.note = Some(mismatch.note.map_or(hint.to_owned(), |note| format!("{note}. But {hint}")));
        }
    }
    // A file that is given to `check` runs alone, with the settings of the flags.
    let fails = |bytes: &[u8]| {
        let plain = vec![Packet::new("", suite.encoding.settings, bytes.to_vec().into())];
        let alone = Stimulus { plain, is_varied: true, ..Stimulus::default() };
        matches!(send(&mut Runner::new(suite, options.clone()), dut, &alone), Err((Error::Mismatch(_), _)))
    };
    if let (Some(culprit), Some(waves)) = (culprit, &runner.options.fault_waves) {
        let (whole, path) = (stimulus.plain[culprit].data.to_vec()?, waves.with_extension("input"));
        if let Some(shorter) = shrink(&whole, &suite.encoding.settings, suite.shrinking_deadline(), fails) {
            write_whole(&path, &shorter)?;
            mismatch.shrunk =
                Some(Shrunk { path: path.display().to_string(), bytes: shorter.len(), from_bytes: whole.len() });
        }
    }
    lzwsim_bench::interrupt::check()?;
    Err(Error::Mismatch(mismatch))
}

/// With an error comes the number of the plain packet that was running, if one was.
fn send(runner: &mut Runner, dut: &Dut, stimulus: &Stimulus) -> std::result::Result<(), (Error, Option<usize>)> {
    let plain = &stimulus.plain;
    let granule = if dut.direction == Direction::Encode { dut.granule("s_axis") as u64 } else { 1 };
    let whole_beats = |packet: &Packet| Packet {
        data: packet.data.slice(0, packet.data.len() / granule * granule),
        ..packet.clone()
    };
    let (numbers, plain): (Vec<usize>, Vec<Packet>) = plain
        .iter()
        .map(whole_beats)
        .enumerate()
        .filter(|(_, packet)| dut.takes_empty_packets() || !packet.data.is_empty())
        .unzip();
    let mut jobs = match dut.direction {
        Direction::Encode => [plain.iter().cloned().enumerate().collect(), vec![]],
        Direction::Decode => streams(runner, dut, &plain, stimulus.is_varied).map_err(|error| (error, None))?,
    };
    // These come of no plain packet.
    jobs[1].extend(stimulus.written.iter().map(|(_, stream)| (usize::MAX, stream.clone())));
    for (index, job) in jobs.into_iter().enumerate().filter(|(_, job)| !job.is_empty()) {
        let (sources, packets): (Vec<usize>, Vec<Packet>) = job.into_iter().unzip();
        let (core, rate) = (runner.core(dut.direction, &packets), runner.totals.decoder);
        runner.transform(core, packets).map_err(|error| {
            let culprit = if let Error::Mismatch(mismatch) = &error {
                numbers.get(sources[mismatch.packet]).copied()
            } else {
                None
            };
            (error, culprit)
        })?;
        // Only the usual streams count towards its cycles a byte.
        runner.totals.decoder = if index > 0 { rate } else { runner.totals.decoder };
    }
    Ok(())
}

/// For a decoder: the model's streams, and then unusual and damaged ones. Each comes with the number of its plain packet.
fn streams(runner: &Runner, dut: &Dut, plain: &[Packet], is_varied: bool) -> Result<[Vec<(usize, Packet)>; 2]> {
    let (encoder, mut random) = (runner.core(Direction::Encode, plain), Random::seed_from_u64(runner.options.seed));
    let [mut usual, mut others] = [vec![], vec![]];
    for (index, packet) in plain.iter().enumerate() {
        let as_stream =
            |plain: &Packet, bytes: Vec<u8>| with_data(std::slice::from_ref(plain), vec![bytes.into()]).remove(0);
        let stream = as_stream(packet, encoded(&encoder, &packet.settings, &packet.data.to_vec()?)?);
        if is_varied && dut.manners.is_strict && takes_damage(dut) {
            let spoilt = (0..3)
                .map(|_| damaged(runner.coder, &stream, packet.data.len(), &mut random))
                .collect::<Result<Vec<_>>>()?;
            // A good stream follows, which shows whether the core has recovered.
            let spoilt = spoilt
                .into_iter()
                .filter(|packet| packet.data.len() > 3 || (dut.takes_empty_packets() && !dut.has_codes_on("s_axis")));
            others.extend(spoilt.chain([stream.clone()]).map(|packet| (index, packet)));
        }
        let (dialect, start) =
            (packet.settings.dialect, Packet { data: packet.data.slice(0, UNUSUAL_BYTES), ..packet.clone() });
        let habits = if is_varied && runner.coder.facts().has_dialects && packet.settings.slots.is_none() {
            Habit::all(&dialect)
                .into_iter()
                .chain(Habit::frowned_on(&dialect).filter(|_| dut.manners.is_strict))
                .collect()
        } else {
            vec![]
        };
        // A short packet never fills its table.
        let is_tried = |turn: usize| {
            plain.len() <= FEW_PACKETS
                || packet.data.len() > u64::from(dialect.table_size.saturating_sub(dialect.first_free()))
                || turn == index % habits.len()
        };
        for (_, &(habit, name)) in habits.iter().enumerate().filter(|&(turn, _)| is_tried(turn)) {
            let codes = unusual::codes(dialect, habit, &start.data.to_vec()?, &mut dice(&mut random));
            others.push((
                index,
                Packet { name: format!("{}, with {name}", packet.name), ..as_stream(&start, pack(dialect, &codes)) },
            ));
        }
        usual.push((index, stream));
    }
    Ok([usual, others])
}
