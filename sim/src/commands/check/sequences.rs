//! Packets whose order matters, or that are aimed at a core's queues rather than at its code.

use super::runner::Runner;
use crate::coders::payloads::{Random, as_literals, dice, no_repeats, noise};
use crate::coders::{Build, Packet, Request};
use lzwsim_bench::Direction;
use lzwsim_golden::Settings;

/// A count of table resets that has up to 8 bits comes round after one of these, whether or not it skips a value.
pub(super) const PERIODS: [usize; 5] = [31, 63, 127, 255, 256];
/// More than 2^8.
const MANY_PACKETS: usize = 300;
/// How often a full table comes back after each of the two longest periods. It uses about half of a hash table's slots each time.
const RETURNS: usize = 8;

fn packet(name: String, settings: Settings, bytes: Vec<u8>) -> Packet {
    Packet::new(name, settings, as_literals(bytes, &settings).into())
}

/// Short packets in which words come back after each period.
pub(super) fn many_packets(name: &str, settings: Settings, random: &mut Random) -> Vec<Packet> {
    let words = PERIODS.map(|period| Vec::from_iter((0..period).map(|_| noise(3, 256, random))));
    let bytes = |number: usize| words.iter().flat_map(|words| words[number % words.len()].clone()).collect();
    (0..MANY_PACKETS).map(|number| packet(format!("{name}, packet {number}"), settings, bytes(number))).collect()
}

/// A packet that nearly fills the table, and the same again a period later. Those between add no entry, so any that a reset has missed is still there.
pub(super) fn returning_tables(name: &str, settings: Settings, runner: &Runner, random: &mut Random) -> Vec<Packet> {
    let bins = Build::resolve(runner.coder, Direction::Encode, [&settings], runner.hardware).bins(&settings);
    let granule = runner.foreign().map_or(1, |dut| dut.granule("s_axis"));
    let round = |(most, period): (u32, usize)| {
        let entries = settings.dialect.table_size.min(most).saturating_sub(settings.dialect.first_free() + 8);
        let mut bytes = bins.table(entries, &mut dice(random));
        bytes.truncate(runner.longest_plain());
        let full = packet(format!("{name}, a table that comes back after {period} resets"), settings, bytes);
        let between =
            vec![packet(format!("{name}, a packet between two tables"), settings, vec![0; granule]); period - 1];
        [vec![full.clone()], between, vec![full]].concat()
    };
    // Only the first after each period is worth a large table's time.
    let later = [&PERIODS[..3], &PERIODS[3..].repeat(RETURNS - 1)].concat().into_iter().map(|period| (1 << 12, period));
    let rounds = PERIODS.into_iter().map(|period| (1 << 16, period)).chain(later);
    rounds.flat_map(round).collect()
}

/// Packets that end around the table's first entries or its last, each twice in a row: the second looks up all that the first has left.
pub(super) fn repeated_tables(name: &str, settings: Settings) -> Vec<Packet> {
    let entries = settings.dialect.table_size.min(1 << 12).saturating_sub(settings.dialect.first_free()) as usize;
    let twice = |len| vec![packet(format!("{name}, the same {len} bytes twice"), settings, no_repeats(len)); 2];
    (2..6).chain(entries..entries + 3).flat_map(twice).collect()
}

/// A packet that is longer than any queue, unless the simulator is slow or the core cannot be told its length.
/// Its noise fills the queues of bytes. The zeros behind that fill those which count strings or slots.
pub(super) fn backlog(name: &str, settings: Settings, runner: &Runner, random: &mut Random) -> Option<Packet> {
    let Request { lanes, fifo_depth, .. } = runner.hardware;
    let len =
        (settings.slots.map_or(0, |slots| 12 * lanes * slots.size) + 8 * fifo_depth + 12_000).min(1 << 20) as usize;
    let fits = !runner.suite.is_cut_short() && 2 * len <= runner.longest_plain();
    fits.then(|| packet(format!("{name}, a backlog"), settings, [noise(len, 256, random), vec![0; len]].concat()))
}

/// A packet in slots so small that one of our lanes runs out of places for them before it runs out of bytes.
pub(super) fn small_slots(name: &str, settings: Settings, runner: &Runner, random: &mut Random) -> Option<Packet> {
    let slots = settings.slots.filter(|_| runner.foreign().is_none() && !runner.suite.is_encoding_chosen)?;
    let size = slots.size / 8;
    let bytes = noise(24 * (runner.hardware.lanes * size) as usize, 4, random);
    Some(packet(format!("{name}, a backlog of small slots"), settings.in_slots(size, slots.share_table), bytes))
}
