//! Built-in stimulus: packets that are written for the stream's bins and the netlist's, sent back to back through one core.

use super::goals::construct;
use super::packets::{Stimulus, damaged, limit_of};
use super::runner::{Passes, Runner, require_decoded};
use super::sequences::{PERIODS, backlog, many_packets, repeated_tables, returning_tables, small_slots};
use super::{Suite, link};
use crate::coders::container::Encoding;
use crate::coders::payloads::{EXAMPLE, Random, as_literals, bad_streams, no_repeats, noise, payloads};
use crate::coders::{Build, Coder, Limit, Packet, as_ports, lanes};
use crate::commands::transcode::with_data;
use lzwsim_bench::backend::Dut;
use lzwsim_bench::report::flag_name;
use lzwsim_bench::{Direction, Result};
use lzwsim_golden::Settings;
use lzwsim_golden::bins::Aim;
use lzwsim_golden::lzw::Dialect;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use std::sync::Arc;

/// A small table's longest strings cost little, so it gets them along with its codes.
const SMALL_TABLE: u32 = 513;
/// A count within such a slot has more than 16 bits.
const LARGE_SLOT: u32 = 1 << 17;

/// Packets of all these settings go through one encoder, and then through one decoder.
pub(crate) struct Scenario {
    pub name: String,
    pub(super) settings: Vec<Settings>,
    /// With [`Aim::Codes`] come the coder's payloads, odd settings and damaged streams.
    pub(super) aim: Aim,
}

pub(super) fn scenarios(suite: &Suite) -> Vec<Scenario> {
    let Encoding { coder, settings: own, .. } = suite.encoding;
    let has_bank = suite.hardware.lane_buffer > 0 && coder.facts().has_dialects;
    let mut groups = match (suite.is_encoding_chosen, suite.hardware.link) {
        (true, _) => vec![("the chosen settings", vec![own])],
        (false, true) => link::scenarios(),
        (false, false) if has_bank => lanes::scenarios(),
        (false, false) => coder.family().scenarios(own),
    };
    // Lanes with a stride take long to check, so they wait to be asked for.
    let is_plain = has_bank || suite.hardware.lanes > 1 || (suite.hardware.stride == 1 && !suite.hardware.line_rate);
    groups.retain(|(_, settings)| is_plain || suite.is_encoding_chosen || settings[0].slots.is_none());
    let (in_slots, whole): (Vec<_>, Vec<_>) = groups.iter().partition(|(_, settings)| settings[0].slots.is_some());

    let scenario = |name: &str, settings, aim| Scenario { name: format!("built-in: {name}"), settings, aim };
    let mut all = Vec::from_iter(groups.iter().map(|(name, settings)| scenario(name, settings.clone(), Aim::Codes)));
    if suite.hardware.link {
        return all;
    }
    let firsts = Vec::from_iter(whole.iter().map(|(_, settings)| settings[0]));
    all.extend((!firsts.is_empty()).then(|| scenario("every last bit", firsts, Aim::Ends)));
    // The limits are the core's rather than the format's, so one set of settings for each core will do.
    let slotted = in_slots
        .iter()
        .filter(|_| !suite.is_encoding_chosen)
        .flat_map(|(name, all)| Some((format!("{name}, "), *all.last()?)));
    for (prefix, settings) in [(String::new(), own)].into_iter().chain(slotted) {
        let has_strings =
            coder.facts().has_strings() && settings.slots.is_none() && settings.dialect.table_size > SMALL_TABLE;
        let limits = [
            ("many packets and long waits", Aim::Sizes),
            ("large counts", Aim::Counts),
            ("the longest strings", Aim::Strings),
        ];
        let limits = limits.into_iter().take(2 + usize::from(has_strings));
        let large = settings
            .slots
            .filter(|_| !suite.is_encoding_chosen)
            .map(|slots| settings.in_slots(LARGE_SLOT, slots.share_table));
        let of = |aim| large.filter(|_| aim == Aim::Counts).unwrap_or(settings);
        all.extend(limits.map(|(name, aim)| scenario(&format!("{prefix}{name}"), vec![of(aim)], aim)));
    }
    all
}

/// Plain packets for an exported test bench: few enough for Icarus, yet with a width step in each
/// dialect that the core speaks, and a table reset.
pub(crate) fn testbench_packets(core: &Build, settings: Settings, is_fixed: bool) -> Vec<Packet> {
    if let Some(link) = core.link {
        let packets = [
            vec![],
            vec![1],
            EXAMPLE.to_vec(),
            EXAMPLE.repeat(9),
            no_repeats(700),
            EXAMPLE.to_vec(),
            EXAMPLE.to_vec(),
            EXAMPLE.to_vec(),
        ];
        let packet = |(number, mut bytes): (usize, Vec<u8>)| {
            let mut settings = settings;
            bytes.truncate(link.max_packet as usize);
            settings.restarts = number == 7;
            Packet::new("", settings, bytes.into())
        };
        return packets.into_iter().enumerate().map(packet).collect();
    }
    let has_dialects = !is_fixed && core.coder.facts().has_dialects && settings.slots.is_none();
    let others = [Dialect::native(512, false, false), Dialect::compress(9, true), Dialect::gif(4), Dialect::tiff()];
    let others =
        others.into_iter().filter(|dialect| has_dialects && dialect.code_bits() <= core.code_bits).map(Settings::from);
    let own = [vec![], vec![1], EXAMPLE.to_vec(), no_repeats(settings.dialect.table_size.min(4096) as usize)]
        .map(|bytes| (settings, bytes));
    let packet =
        |(settings, bytes): (Settings, Vec<u8>)| Packet::new("", settings, as_literals(bytes, &settings).into());
    own.into_iter()
        .chain(others.map(|settings| (settings, [no_repeats(300), EXAMPLE.repeat(9)].concat())))
        .map(packet)
        .collect()
}

impl Scenario {
    /// What random damage is unlikely to make. `good` is a valid stream.
    fn directed_damage(&self, coder: Coder, good: &Packet) -> Result<Vec<Packet>> {
        let packet = |name: &str, settings, bytes: &[u8]| {
            Packet::new(format!("{}, {name}", self.name), settings, bytes.to_vec().into())
        };
        let start = good.data.slice(0, 17).to_vec()?;
        let mut packets: Vec<_> =
            (0..start.len()).map(|len| packet("cut short", good.settings, &start[..len])).collect();
        for &settings in &self.settings {
            packets.extend(bad_streams(coder, &settings).iter().map(|(name, bytes)| packet(name, settings, bytes)));
        }
        if limit_of(coder, &good.settings) == Limit::CutsOutput {
            // Each bit of the limit has to count.
            let limited = |bytes: u32| packet("a distant limit", good.settings.limited_to(bytes), &start);
            packets.extend((0..32).flat_map(|bit| [1 << bit, (1 << bit) + 2]).map(limited));
        }
        Ok(packets)
    }

    /// Packets with settings that no format has, some of them illegal. A few are long enough to fill their table.
    fn with_odd_settings(&self, core: &Build, random: &mut Random) -> Vec<Packet> {
        let odd = core.coder.family().odd_settings(core, &self.settings[self.settings.len() - 1], random);
        let packet = |settings: Settings| {
            let (kind, most) = match core.refuses(&settings) {
                true => ("illegal", 40),
                false => ("odd", 3 * settings.dialect.table_size.min(1024) as usize + 40),
            };
            let len = random.random_range(0..=most) >> random.random_range(0..4);
            let bytes = as_literals(noise(len, 1 << random.random_range(1..=8), random), &settings);
            Packet::new(format!("{}, {kind} settings: {}", self.name, as_ports(&settings)), settings, bytes.into())
        };
        odd.into_iter().map(packet).collect()
    }

    /// The most plain bytes in a packet that is written for a bin, under a slow simulator.
    pub(super) fn budget(&self) -> usize {
        if self.aim == Aim::Ends { 6000 } else { 80_000 }
    }

    fn stimulus(&self, runner: &mut Runner, random: &mut Random) -> Result<Stimulus> {
        let mut stimulus = Stimulus { is_varied: self.aim == Aim::Codes, ..Stimulus::default() };
        let direction = runner.subjects().pop().unwrap_or(Direction::Decode);
        let told = runner.longest_plain();
        let most = told.min(if runner.suite.is_cut_short() { self.budget() } else { usize::MAX });
        let whole = Build::resolve(runner.coder, Direction::Encode, &self.settings, runner.hardware);
        for settings in &self.settings {
            let packet =
                |name: &str, bytes: Vec<u8>| Packet::new(format!("{}, {name}", self.name), *settings, bytes.into());
            let with_strings = stimulus.is_varied && settings.dialect.table_size <= SMALL_TABLE;
            for aim in [self.aim].into_iter().chain(with_strings.then_some(Aim::Strings)) {
                runner.aim_at(*settings, aim);
                for (bin, sample) in construct(&whole, settings, (aim, direction), most, random)? {
                    let plain = packet(&bin, sample.plain);
                    match sample.stream {
                        Some(stream) => stimulus.written.push((plain, packet(&bin, stream))),
                        None => stimulus.plain.push(plain),
                    }
                }
            }
            if stimulus.is_varied {
                // Tiny slots are mostly headers and tables.
                let most = told.min(settings.slots.map_or(usize::MAX, |slots| 40 * slots.size as usize));
                let layout = Build::resolve(runner.coder, Direction::Encode, [settings], runner.hardware).layout();
                let payloads = payloads(runner.coder, settings, layout, random);
                stimulus.plain.extend(
                    payloads.into_iter().map(|(name, bytes)| packet(&name, bytes[..most.min(bytes.len())].to_vec())),
                );
            }
        }
        // After a null beat, a count of the bytes is tested with all its low bits at 0.
        let is_round = |packet: &Packet| !packet.data.is_empty() && packet.data.len().is_multiple_of(1 << 16);
        stimulus
            .plain
            .iter_mut()
            .for_each(|packet| packet.ends_with_null_beat = is_round(packet) || random.random_ratio(1, 4));
        Ok(stimulus)
    }

    pub(super) fn check(&self, runner: &mut Runner) -> Result<()> {
        let random = &mut Random::seed_from_u64(runner.options.seed);
        if runner.hardware.link {
            let packets = link::stimulus(runner, &self.name, &self.settings, random);
            return link::send(runner, &self.settings, packets, random);
        } else if !runner.suite.is_encoding_chosen {
            runner.hardware.lanes = runner.hardware.lanes.max(2);
        }
        let mut stimulus = self.stimulus(runner, random)?;
        let is_fixed = |dut: &Arc<Dut>| !dut.has_port("cfg_table_size") && !dut.has_port("cfg_slot_size");
        if stimulus.is_varied && runner.foreign().is_none() && !runner.suite.dut.as_ref().is_some_and(is_fixed) {
            stimulus.plain.extend(self.with_odd_settings(&runner.core(Direction::Encode, &stimulus.plain), random));
        }
        if stimulus.is_varied && runner.foreign().is_none() {
            self.send_wide_bytes(runner, random)?;
        }
        // Neighbours then differ in their settings.
        stimulus.plain.shuffle(random);
        match self.aim {
            Aim::Codes => self.send(runner, stimulus, random),
            Aim::Ends => self.send_in(Passes::Calm, runner, stimulus, random),
            Aim::Counts => self.send_counts(runner, stimulus, random),
            Aim::Sizes => self.send_sizes(runner, stimulus, random),
            // Stalls fill a buffer with long strings, and only unequal bytes show it if that overflows.
            Aim::Strings => {
                let is_run = |packet: &Packet| {
                    packet.data.slice(0, 64).to_vec().is_ok_and(|start| start.iter().all(|&byte| byte == start[0]))
                };
                let (runs, others) = stimulus.plain.into_iter().partition(is_run);
                self.send_in(Passes::CalmAndRough, runner, Stimulus { plain: others, ..Stimulus::default() }, random)?;
                self.send_in(Passes::Calm, runner, Stimulus { plain: runs, ..stimulus }, random)
            }
        }
    }

    /// Our encoder is to ignore the bits above its literals, so these do not come back from the decoder as they were.
    fn send_wide_bytes(&self, runner: &mut Runner, random: &mut Random) -> Result<()> {
        let narrow = self.settings.iter().filter(|settings| settings.dialect.literal_bits < 8);
        let name = format!("{}, bits above the literals", self.name);
        let packets =
            Vec::from_iter(narrow.map(|&settings| Packet::new(&name, settings, noise(200, 256, random).into())));
        if !packets.is_empty() && runner.subjects().contains(&Direction::Encode) {
            runner
                .transform(Build::resolve(runner.coder, Direction::Encode, &self.settings, runner.hardware), packets)?;
            Self::enter(runner, &[Direction::Encode], "bytes with bits above the literals");
        }
        Ok(())
    }

    /// Enters a bin that the order of the packets reaches, for each core under test that works in one of these ways.
    fn enter(runner: &Runner, ways: &[Direction], bin: &str) {
        let cores = runner.subjects().into_iter().filter(|way| ways.contains(way));
        runner
            .suite
            .board
            .enter(cores.map(|way| (format!("{} {}: {bin}", flag_name(&runner.coder), way.core_name()), true)));
    }

    fn send_counts(&self, runner: &mut Runner, mut stimulus: Stimulus, random: &mut Random) -> Result<()> {
        let settings = self.settings[0];
        let keeps_tables = runner.coder.facts().has_strings() && settings.slots.is_none() && runner.is_unbroken();
        let returns = keeps_tables
            && runner.subjects()[0] == Direction::Encode
            && !runner.suite.is_cut_short()
            && runner.longest_plain() >= 1 << 12;
        if returns {
            stimulus.plain.extend(repeated_tables(&self.name, settings));
            stimulus.plain.extend(returning_tables(&self.name, settings, runner, random));
        }
        self.send_in(Passes::Calm, runner, stimulus, random)?;
        for period in [1].into_iter().chain(PERIODS).filter(|_| returns) {
            Self::enter(runner, &[Direction::Encode], &format!("a full table again after {period} resets of it"));
        }
        Ok(())
    }

    fn send_sizes(&self, runner: &mut Runner, mut stimulus: Stimulus, random: &mut Random) -> Result<()> {
        let (settings, granule) = (self.settings[0], runner.foreign().map_or(1, |dut| dut.granule("s_axis") as u64));
        let is_short = |packet: &&Packet| [1, 2, 5, 9, 16].map(|beats| beats * granule).contains(&packet.data.len());
        let few = Stimulus { plain: stimulus.plain.iter().filter(is_short).cloned().collect(), ..Stimulus::default() };
        // What is long is there for a count, which a slow sink adds nothing to.
        let long = Vec::from_iter(stimulus.plain.extract_if(.., |packet| packet.data.len() > 1 << 16));
        self.send_in(Passes::Calm, runner, Stimulus { plain: long, ..Stimulus::default() }, random)?;
        stimulus.plain.extend(many_packets(&self.name, settings, random));
        stimulus.plain.extend(backlog(&self.name, settings, runner, random));
        stimulus.plain.extend(small_slots(&self.name, settings, runner, random));
        self.send_in(
            if runner.suite.is_cut_short() { Passes::CalmAndRough } else { Passes::Backlog },
            runner,
            stimulus,
            random,
        )?;
        if runner.is_unbroken() {
            Self::enter(runner, &[Direction::Encode, Direction::Decode], "more than 2^8 packets between two resets");
        }
        self.send_in(Passes::Crawl, runner, few, random)
    }

    fn send_in(&self, passes: Passes, runner: &mut Runner, stimulus: Stimulus, random: &mut Random) -> Result<()> {
        runner.passes = passes;
        self.send(runner, stimulus, random)
    }

    pub(super) fn send(&self, runner: &mut Runner, stimulus: Stimulus, random: &mut Random) -> Result<()> {
        if let Some(dut) = runner.foreign() {
            return super::foreign::check(runner, &dut, stimulus);
        }
        let Stimulus { mut plain, written, is_varied } = stimulus;
        if plain.is_empty() {
            return Ok(());
        } else if runner.hardware.link {
            return link::send(runner, &self.settings, link::chopped(&plain, runner, random), random);
        }
        // Odd settings have no say in the size of the cores.
        let [encoder, decoder] = [Direction::Encode, Direction::Decode]
            .map(|way| Build::resolve(runner.coder, way, &self.settings, runner.hardware));
        let mut encoded = with_data(&plain, runner.transform(encoder, plain.clone())?);
        // Nothing comes of a refused packet. The decoder gets its bytes instead, and must refuse them too.
        for (packet, original) in
            encoded.iter_mut().zip(&mut plain).filter(|(packet, _)| is_varied && encoder.refuses(&packet.settings))
        {
            std::mem::swap(&mut packet.data, &mut original.data);
            // That of joined slots is a plain one, and takes more settings.
            if !decoder.refuses(&packet.settings) {
                packet.data = original.data.clone();
            }
        }
        for (original, stream) in written {
            encoded.extend(with_data(std::slice::from_ref(&original), vec![stream.data]));
            plain.push(original);
        }
        // Each good stream follows damaged ones, from which the decoder has to recover.
        let (mut streams, spoilt) = (vec![], if is_varied { 3 } else { 0 });
        for (packet, original) in encoded.into_iter().zip(&plain) {
            for _ in 0..spoilt {
                streams.push(damaged(runner.coder, &packet, original.data.len(), random)?);
            }
            // As a strip of a TIFF does, it may come with its size.
            let is_limited = limit_of(runner.coder, &packet.settings) == Limit::CutsOutput && random.random();
            let size = original.data.len() as u32;
            let settings = if is_limited { packet.settings.limited_to(size) } else { packet.settings };
            streams.push(Packet { settings, ..packet });
        }
        let good = streams
            .iter()
            .skip(spoilt)
            .step_by(spoilt + 1)
            .filter(|packet| is_varied && !decoder.refuses(&packet.settings));
        let longest = good.max_by_key(|packet| packet.data.len()).cloned();
        streams.extend(longest.map_or(Ok(vec![]), |good| self.directed_damage(runner.coder, &good))?);
        require_decoded(&plain, runner.transform(decoder, streams)?.into_iter().skip(spoilt).step_by(spoilt + 1))
    }
}
