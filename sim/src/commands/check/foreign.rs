//! What someone else's core is sent. The golden model stands in for the other direction.

use super::Totals;
use super::runner::Runner;
use super::shrink::shrink;
use super::stimulus::damaged;
use crate::coders::Packet;
use crate::coders::payloads::Random;
use crate::commands::transcode::with_data;
use lzwsim_bench::backend::Dut;
use lzwsim_bench::error::Shrunk;
use lzwsim_bench::files::write_whole;
use lzwsim_bench::run::Options;
use lzwsim_bench::{Direction, Error, Result};
use lzwsim_golden::lzw::pack;
use lzwsim_golden::lzw::unusual::{self, Habit};
use lzwsim_golden::transform;
use rand::{Rng, SeedableRng};

/// The most of an input that unusual streams are made of. That fills any table of 16 bits.
const UNUSUAL_BYTES: u64 = 1 << 18;
/// With more packets than this, each short one is written with one habit, and not with all.
const FEW_PACKETS: usize = 4;

/// What a pass of this core does not show.
pub(super) fn left_out(dut: &Dut) -> Vec<String> {
    let (is_decoder, granule, is_lax) =
        (dut.direction == Direction::Decode, dut.granule("s_axis"), !dut.manners.is_strict);
    let has_null_bytes = dut.has_port("s_axis_tkeep") && !dut.has_codes_on("s_axis");
    let reasons = [
        (is_lax && has_null_bytes, "null bytes (--strict tries them)"),
        (is_lax, "a reset in mid-packet (--strict tries it)"),
        (is_lax && is_decoder, "damaged streams (--strict tries them)"),
        (!has_null_bytes && !dut.has_codes_on("s_axis"), "null bytes, as there is no s_axis_tkeep"),
        (!dut.takes_empty_packets(), "empty packets, which need a tkeep on each side"),
        (granule > 1 && !is_decoder, "the bytes of each input after its last whole beat"),
        (!dut.has_port("m_axis_tready"), "a stalled output, as there is no m_axis_tready"),
    ];
    reasons.into_iter().filter(|(is_left_out, _)| *is_left_out).map(|(_, what)| what.to_owned()).collect()
}

/// Sends plain packets, or streams made of them. After a mismatch, looks for a shorter input that fails too.
pub(super) fn check(runner: &mut Runner, dut: &Dut, plain: Vec<Packet>) -> Result<()> {
    let (mut mismatch, culprit) = match send(runner, dut, &plain) {
        Err((Error::Mismatch(mismatch), Some(culprit))) => (mismatch, culprit),
        result => return result.map_err(|(error, _)| error),
    };
    // A file that is given to `check` runs alone, with the settings of the flags.
    let Runner { suite, hardware, .. } = *runner;
    let options = Options { waves: None, fault_waves: None, ..runner.options.clone() };
    let fails = |bytes: &[u8]| {
        let mut runner = Runner {
            suite,
            coder: suite.encoding.coder,
            hardware,
            options: options.clone(),
            totals: Totals::default(),
        };
        let packet = Packet::new("", suite.encoding.settings, bytes.to_vec().into());
        matches!(send(&mut runner, dut, &[packet]), Err((Error::Mismatch(_), _)))
    };
    let whole = plain[culprit].data.to_vec()?;
    let shorter = shrink(&whole, &suite.encoding.settings, fails);
    lzwsim_bench::interrupt::check()?;
    // Even one input makes several streams, so a core that never takes a second one fails with any input.
    let never_started = mismatch.stage == "progress" && mismatch.input_offset == 0;
    if mismatch.packet > 0 && (shorter.is_none() || never_started) {
        let sign = if never_started { "the core took the stream before this one" } else { "this input passes alone" };
        let hint = format!("{sign}; if the core needs a reset after a stream, give --reset-each-stream");
        mismatch.note = Some(mismatch.note.map_or(hint.clone(), |note| format!("{note}. But {hint}")));
    }
    if let (Some(shorter), Some(waves)) = (shorter, &runner.options.fault_waves) {
        let path = waves.with_extension("input");
        write_whole(&path, &shorter)?;
        mismatch.shrunk =
            Some(Shrunk { path: path.display().to_string(), bytes: shorter.len(), from_bytes: whole.len() });
    }
    Err(Error::Mismatch(mismatch))
}

/// With an error comes the number of the plain packet that was running, if one was.
fn send(runner: &mut Runner, dut: &Dut, plain: &[Packet]) -> std::result::Result<(), (Error, Option<usize>)> {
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
    let jobs = match dut.direction {
        _ if plain.is_empty() => vec![],
        Direction::Encode => vec![plain.iter().cloned().enumerate().collect()],
        Direction::Decode => streams(runner, dut, &plain).map_err(|error| (error, None))?.into(),
    };
    for (index, job) in jobs.into_iter().filter(|job: &Vec<_>| !job.is_empty()).enumerate() {
        let (sources, packets): (Vec<usize>, Vec<Packet>) = job.into_iter().unzip();
        let (core, rate) = (runner.core(dut.direction, &packets), runner.totals.decoder);
        runner.transform(core, packets).map_err(|error| {
            let culprit =
                if let Error::Mismatch(mismatch) = &error { Some(numbers[sources[mismatch.packet]]) } else { None };
            (error, culprit)
        })?;
        // Only the usual streams count towards its cycles a byte.
        runner.totals.decoder = if index > 0 { rate } else { runner.totals.decoder };
    }
    Ok(())
}

/// For a decoder: the model's streams, and then unusual and damaged ones. Each comes with the number of its plain packet.
fn streams(runner: &Runner, dut: &Dut, plain: &[Packet]) -> Result<[Vec<(usize, Packet)>; 2]> {
    let (encoder, mut random) = (runner.core(Direction::Encode, plain), Random::seed_from_u64(runner.options.seed));
    let [mut usual, mut others] = [vec![], vec![]];
    for (index, packet) in plain.iter().enumerate() {
        let as_stream =
            |plain: &Packet, bytes: Vec<u8>| with_data(std::slice::from_ref(plain), vec![bytes.into()]).remove(0);
        let (mut model, log) = encoder.golden();
        let bytes = transform(&mut *model, log, &packet.settings, &packet.data.to_vec()?)
            .map_err(|cause| Error::invalid(&packet.name, cause))?;
        let stream = as_stream(packet, bytes);
        if dut.manners.is_strict {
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
        let habits = if runner.coder.facts().has_dialects && packet.settings.slots.is_none() {
            Habit::all(&dialect)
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
            let codes =
                unusual::codes(dialect, habit, &start.data.to_vec()?, &mut |sides| random.random_range(0..sides));
            others.push((
                index,
                Packet { name: format!("{}, with {name}", packet.name), ..as_stream(&start, pack(dialect, &codes)) },
            ));
        }
        usual.push((index, stream));
    }
    Ok([usual, others])
}
