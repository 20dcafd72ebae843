//! The check of a link. What is sent, harmed and shrunk is a run of packets, since each depends on those before it.

use super::runner::{Passes, Runner, require_decoded};
use crate::coders::channel::{Channel, Harm};
use crate::coders::payloads::{Random, no_repeats, noise, payloads, stutter};
use crate::coders::{Build, Packet, in_words};
use crate::commands::link::through;
use crate::commands::transcode::with_data;
use lzwsim_bench::{Core, Direction, Result};
use lzwsim_golden::bins::link::{of_decoder, of_encoder};
use lzwsim_golden::link::{COUNTS, FULL_CREDIT, REFILL};
use lzwsim_golden::lzw::Dialect;
use lzwsim_golden::{Log, Model, Settings};
use rand::Rng;
use rand::seq::IndexedRandom;
use std::collections::BTreeSet;

/// The most packets that are written for each entry of the table, in the search for the bins of its places.
const PATIENCE: usize = 24;

/// The cases of the built-in stimulus. All settings of one go through one link, with restarts between them.
pub(super) fn scenarios() -> Vec<(&'static str, Vec<Settings>)> {
    let of = |sizes: [(u32, bool, bool); 2]| {
        sizes.map(|(size, freezes, is_fixed)| Dialect::native(size, freezes, is_fixed).into()).into()
    };
    vec![
        ("a link of 1,024 entries", of([(1024, false, false), (600, true, false)])),
        ("a link of 4,096 entries", of([(4096, false, false), (3000, true, true)])),
    ]
}

/// A run of packets that is being written, with the model that says what it has reached.
struct Script<'a> {
    name: &'a str,
    settings: Settings,
    model: (Box<dyn Model>, Log),
    packets: Vec<Packet>,
    random: &'a mut Random,
}

fn counting(core: &Build) -> (Box<dyn Model>, Log) {
    let (model, mut log) = core.golden();
    log.bins = Some(BTreeSet::new());
    (model, log)
}

impl Script<'_> {
    /// Returns the length of its frame.
    fn send(&mut self, bytes: Vec<u8>, restarts: bool) -> usize {
        self.settings.restarts = restarts;
        let frame = through(&mut self.model, &self.settings, &bytes);
        let packet = Packet::new(format!("{}, packet {}", self.name, self.packets.len()), self.settings, bytes.into());
        self.packets.push(Packet { ends_with_null_beat: self.random.random_ratio(1, 4), ..packet });
        frame.map_or(0, |frame| frame.len())
    }

    fn lacks(&self, goals: &[String]) -> bool {
        goals.iter().any(|goal| self.model.1.bins.as_ref().is_some_and(|bins| !bins.contains(goal)))
    }

    /// Packets of few symbols add an entry or two each and never go raw, so their ends visit every place in the table.
    fn walk_the_table(&mut self, goals: &[String], most: usize) {
        let size = self.settings.dialect.table_size as usize;
        for number in 0..PATIENCE * size {
            if number % 64 == 0 && !self.lacks(goals) {
                break;
            }
            let len = self.random.random_range(2..=if number % (2 * size) < 16 { 3 } else { 24 });
            let bytes = noise(len.min(most), 2, self.random);
            self.send(bytes, number % (2 * size) == 0);
        }
    }

    /// Packets of every kind follow each other: short ones of noise spend the credit, and runs refill it.
    fn mix(&mut self, goals: &[String], most: usize) {
        for number in 0..20_000 {
            if number % 64 == 63 && !self.lacks(goals) {
                break;
            }
            let len = match self.random.random_range(0..24) {
                0 => most - 1 + self.random.random_range(0..3),
                1 => self.random.random_range(0..=(8 * FULL_CREDIT as usize + 40).min(2 * most)),
                _ => self.random.random_range(0..=34),
            };
            let alphabet = *[1, 256, 256, 256].choose(self.random).unwrap_or(&1);
            let (bytes, restarts) = (noise(len, alphabet, self.random), self.random.random_ratio(1, 6));
            self.send(bytes, restarts);
        }
    }

    /// From an empty table, a byte of noise costs nine bits, so 8n of them spend n bytes of credit.
    fn spend_the_credit(&mut self, most: usize) {
        for left in 0..=34 {
            (0..FULL_CREDIT as usize).for_each(|_| _ = self.send(no_repeats(8.min(most)), true));
            let bytes = noise(left, 256, self.random);
            self.send(bytes, true);
        }
    }

    /// The longest packets, with so much noise in them that their codes just fit the buffer and the credit, and just do not.
    fn fill_the_buffer(&mut self, core: &Build, most: usize) {
        let source = noise(most, 256, self.random);
        let packet = |noisy: usize| [&source[..noisy], &vec![0; most - noisy]].concat();
        let (mut bare, settings) = (Build { link: None, ..*core }.golden(), self.settings);
        let fits = |&noisy: &usize| {
            through(&mut bare, &settings, &packet(noisy))
                .is_some_and(|codes| codes.len() <= most + FULL_CREDIT as usize)
        };
        let edge = Vec::from_iter(0..=most).partition_point(fits);
        for noisy in edge.saturating_sub(12)..=(edge + 12).min(most) {
            self.send(vec![0; most], true);
            self.send(packet(noisy), true);
        }
        (most.saturating_sub(8)..most + 8).for_each(|len| _ = self.send(vec![1; len], false));
    }
}

/// The packets of a built-in case.
pub(super) fn stimulus(runner: &Runner, name: &str, all: &[Settings], random: &mut Random) -> Vec<Packet> {
    let core = Build::resolve(runner.coder, Direction::Encode, all, runner.hardware);
    let (most, is_cut_short) = (runner.hardware.max_packet as usize, runner.suite.is_cut_short());
    let mut script = Script { name, settings: all[0], model: counting(&core), packets: vec![], random };
    for &settings in all {
        script.settings = settings;
        let (places, others): (Vec<_>, Vec<_>) =
            [true, false].map(|is_place| of_encoder(&settings.dialect, most as u64, is_place)).into();
        script.model.1.bins = Some(BTreeSet::new());
        script.walk_the_table(if is_cut_short { &places[..0] } else { &places }, most);
        script.send(vec![], true);
        script.spend_the_credit(most);
        script.fill_the_buffer(&core, most);
        script.mix(if is_cut_short { &others[..0] } else { &others }, most);
        // What is aimed at the search engine, and counts of bytes with each bit set.
        let aimed = payloads(runner.coder, &settings, core.layout(), script.random).into_iter().map(|(_, bytes)| bytes);
        for bytes in aimed.chain([stutter(5 * REFILL as usize, script.random)]).filter(|_| !is_cut_short) {
            bytes[..bytes.len().min(1 << 15)].chunks(most).for_each(|piece| _ = script.send(piece.to_vec(), false));
        }
        for len in (0..17).map(|bit| 1 << bit).filter(|&len| len < 4 * most) {
            script.send(vec![0; len], false);
            let bytes = noise(len, 256, script.random);
            script.send(bytes, false);
        }
    }
    // Each restart of a hash table blanks a row, and takes an epoch.
    for number in 0..if is_cut_short { 0 } else { 2 << core.code_bits.min(12) } {
        script.send(vec![(number % 251) as u8; 3.min(most)], true);
    }
    if runner.dut.is_none() {
        for odd in core.coder.family().odd_settings(&core, &all[0], script.random) {
            script.settings = odd;
            let bytes = noise(20.min(most), 4, script.random);
            script.send(bytes.clone(), true);
            // They count only with an empty table.
            script.settings = all[0];
            script.send(bytes.clone(), false);
            script.settings = odd;
            script.send(bytes, false);
        }
    }
    script.packets
}

/// The bytes of packets that were written for no link, in pieces of any length that it takes.
pub(super) fn chopped(plain: &[Packet], runner: &Runner, random: &mut Random) -> Vec<Packet> {
    let mut pieces = vec![];
    for packet in plain {
        let (mut start, most) = (0, u64::from(runner.hardware.max_packet + 1) >> random.random_range(0..8));
        while start < packet.data.len() {
            let mut piece =
                Packet { data: packet.data.slice(start, random.random_range(0..=most + 1)), ..packet.clone() };
            (piece.settings.restarts, start) = (start == 0, start + piece.data.len());
            pieces.push(piece);
        }
    }
    pieces
}

/// The frames as a bad channel leaves them. Here and there a whole round of counts is lost, or a frame is cut short.
fn harmed(frames: &[Packet], random: &mut Random) -> Result<Vec<Packet>> {
    let (channel, mut arrived) =
        (Channel { drop: 0.04, repeat: 0.04, damage: 0.2, pad: 0.15, ..Channel::default() }, vec![]);
    for (number, frame) in
        frames.iter().enumerate().filter(|(number, _)| number % 1000 >= usize::from(COUNTS) || *number < 1000)
    {
        let channel = if number % 1000 < 100 { Channel::default() } else { channel };
        for mut bytes in channel.carry(frame.data.to_vec()?, &mut Harm::default(), random) {
            if channel.harms() && random.random_ratio(1, 8) {
                bytes.truncate(random.random_range(0..=bytes.len()) >> random.random_range(0..3));
            }
            arrived.push(Packet { data: bytes.into(), is_damaged: true, ..frame.clone() });
        }
    }
    Ok(arrived)
}

/// Enters the bins that a core reaches on these packets, for each of the settings in `all`.
fn count(runner: &Runner, core: &Build, all: &[Settings], packets: &[Packet]) -> Result<()> {
    let mut model = counting(core);
    let mut reached = vec![BTreeSet::new(); all.len()];
    for packet in packets {
        through(&mut model, &packet.settings, &packet.data.to_vec()?);
        let place =
            all.iter().position(|it| it.dialect == packet.settings.dialect || core.direction == Direction::Decode);
        let bins = model.1.bins.replace(BTreeSet::new()).unwrap_or_default();
        place.into_iter().for_each(|place| reached[place].extend(bins.clone()));
    }
    for (settings, reached) in
        all.iter().zip(reached).take(if core.direction == Direction::Decode { 1 } else { all.len() })
    {
        let most = runner.hardware.max_packet.into();
        let (form, goals) = match core.direction {
            Direction::Encode => (
                format!(", {}", in_words(&settings.dialect)),
                [true, false].map(|is_place| of_encoder(&settings.dialect, most, is_place)).concat(),
            ),
            Direction::Decode => (String::new(), of_decoder(runner.hardware.guard)),
        };
        let name =
            |goal: String| (format!("{} {}{form}: {goal}", core.coder_name(), core.name()), reached.contains(&goal));
        runner.suite.board.enter(goals.into_iter().filter(|_| runner.subjects().contains(&core.direction)).map(name));
    }
    Ok(())
}

/// Sends packets through both ends, and then their frames again through a bad channel.
pub(super) fn send(runner: &mut Runner, all: &[Settings], plain: Vec<Packet>, random: &mut Random) -> Result<()> {
    let [encoder, decoder] =
        [Direction::Encode, Direction::Decode].map(|way| Build::resolve(runner.coder, way, all, runner.hardware));
    let frames = with_data(&plain, runner.transform(encoder, plain.clone())?);
    count(runner, &encoder, all, &plain)?;
    runner.totals.coverage.largest_packet = plain.iter().map(|packet| packet.data.len()).max().unwrap_or(0);
    let start = plain[..plain.len().min(400)].to_vec();
    // A packet that got an error has no frame.
    let (plain, frames): (Vec<_>, Vec<_>) =
        plain.into_iter().zip(frames).filter(|(_, frame)| !frame.data.is_empty()).unzip();
    if frames.is_empty() {
        return Ok(());
    }
    require_decoded(&plain, runner.transform(decoder, frames.clone())?)?;
    let (rates, harmed) = ([runner.totals.encoder, runner.totals.decoder], harmed(&frames, random)?);
    count(runner, &decoder, all, &harmed)?;
    runner.transform(decoder, harmed)?;
    // A slow sink fills the buffers.
    let long =
        plain.iter().filter(|packet| 2 * packet.data.len() > u64::from(runner.hardware.max_packet)).take(40).cloned();
    runner.passes = Passes::Backlog;
    runner.transform(encoder, long.chain(start).collect())?;
    runner.passes = Passes::Crawl;
    let few = |packets: &[Packet]| {
        Vec::from_iter(
            packets
                .iter()
                .filter(|it| it.data.len() > 12)
                .take(6)
                .map(|it| Packet { data: it.data.slice(0, 16), ..it.clone() }),
        )
    };
    runner.transform(encoder, few(&plain))?;
    runner.transform(decoder, few(&frames))?;
    [runner.totals.encoder, runner.totals.decoder] = rates;
    Ok(())
}
