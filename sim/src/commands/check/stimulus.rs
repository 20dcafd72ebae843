//! Built-in stimulus: packets of many kinds, sent back to back through one core.

use super::Suite;
use super::runner::{Runner, require_decoded};
use crate::coders::container::Encoding;
use crate::coders::payloads::{EXAMPLE, Random, as_literals, no_repeats, noise, payloads};
use crate::coders::{Coder, CoreSpec, Limit, Packet, as_ports};
use crate::commands::transcode::with_data;
use lzwsim_bench::backend::Dut;
use lzwsim_bench::{Direction, Result};
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::Dialect;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use std::sync::Arc;

/// Packets of all these settings go through one encoder, and then through one decoder.
pub(crate) struct Scenario {
    pub name: String,
    settings: Vec<Settings>,
}

pub(super) fn scenarios(suite: &Suite) -> Vec<Scenario> {
    let scenario = |(name, settings)| Scenario { name: format!("built-in: {name}"), settings };
    let Encoding { coder, settings, .. } = suite.encoding;
    let all = if suite.is_encoding_chosen {
        vec![("the chosen settings", vec![settings])]
    } else {
        coder.family().scenarios(settings)
    };
    // Lanes take neither, and would only run the plain cores.
    let is_plain = suite.hardware.stride == 1 && !suite.hardware.line_rate;
    all.into_iter().filter(|(_, settings)| is_plain || settings[0].slots.is_none()).map(scenario).collect()
}

/// Plain packets for an exported test bench: few enough for Icarus, yet with a width step in each
/// dialect that the core speaks, and a table reset.
pub(crate) fn testbench_packets(core: &CoreSpec, settings: Settings, is_fixed: bool) -> Vec<Packet> {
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

/// With lanes, the records give the limits.
fn limit_of(coder: Coder, settings: &Settings) -> Limit {
    if settings.slots.is_none() { coder.facts().limit } else { Limit::Absent }
}

/// The first bytes of a stream with one bit changed, and perhaps a limit that it may not reach.
pub(super) fn damaged(coder: Coder, packet: &Packet, plain_len: u64, random: &mut Random) -> Result<Packet> {
    let len = if random.random() { random.random_range(0..60) } else { random.random_range(0..600) };
    let mut bytes = packet.data.slice(0, len).to_vec()?;
    if !bytes.is_empty() && random.random_ratio(2, 3) {
        let at = random.random_range(0..bytes.len());
        bytes[at] ^= 1 << random.random_range(0..8);
    }
    let settings = match limit_of(coder, &packet.settings) {
        Limit::CutsOutput if random.random() => {
            packet.settings.limited_to(random.random_range(0..2 * bytes.len() as u32 + 2))
        }
        // A damaged length could otherwise ask for gigabytes of one byte.
        Limit::ChecksHeader => packet.settings.limited_to(plain_len as u32),
        _ => packet.settings,
    };
    Ok(Packet { is_damaged: true, ..Packet::new(format!("{}, damaged", packet.name), settings, bytes.into()) })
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
        for &settings in self.settings.iter().filter(|settings| settings.slots.is_none()) {
            packets.extend(
                coder.family().bad_streams(&settings).iter().map(|(name, bytes)| packet(name, settings, bytes)),
            );
        }
        if limit_of(coder, &good.settings) == Limit::CutsOutput {
            // Each bit of the limit has to count.
            let limited = |bit: u32| packet("a distant limit", good.settings.limited_to((1 << bit) + 2), &start);
            packets.extend((0..32).map(limited));
        }
        Ok(packets)
    }

    /// Packets with settings that no format has, some of them illegal. A few are long enough to fill their table.
    fn with_odd_settings(&self, core: &CoreSpec, random: &mut Random) -> Vec<Packet> {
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

    pub(super) fn check(&self, runner: &mut Runner) -> Result<()> {
        let mut random = Random::seed_from_u64(runner.options.seed);
        let mut plain = vec![];
        for settings in &self.settings {
            // Tiny slots are mostly headers and tables.
            let most = settings.slots.map_or(usize::MAX, |slots| 40 * slots.size as usize);
            let layout = CoreSpec::fitting(runner.coder, Direction::Encode, [settings], runner.hardware).layout();
            for (name, mut bytes) in payloads(runner.coder, settings, layout, &mut random) {
                bytes.truncate(most);
                let packet = Packet::new(format!("{}, {name}", self.name), *settings, bytes.into());
                plain.push(Packet { ends_with_null_beat: random.random_ratio(1, 4), ..packet });
            }
        }
        if let Some(dut) = runner.foreign() {
            plain.shuffle(&mut random);
            return super::foreign::check(runner, &dut, plain);
        } else if !runner.suite.is_encoding_chosen {
            runner.hardware.lanes = runner.hardware.lanes.max(2);
        }
        let [encoder, decoder] = [Direction::Encode, Direction::Decode].map(|way| runner.core(way, &plain));
        let is_fixed = |dut: &Arc<Dut>| !dut.has_port("cfg_table_size") && !dut.has_port("cfg_slot_size");
        if !runner.suite.dut.as_ref().is_some_and(is_fixed) {
            plain.extend(self.with_odd_settings(&encoder, &mut random));
        }
        // Neighbours then differ in their settings.
        plain.shuffle(&mut random);

        let mut encoded = with_data(&plain, runner.transform(encoder, plain.clone())?);
        // Nothing comes of a refused packet. The decoder gets its bytes instead, and must refuse them too.
        for (packet, original) in
            encoded.iter_mut().zip(&mut plain).filter(|(packet, _)| encoder.refuses(&packet.settings))
        {
            std::mem::swap(&mut packet.data, &mut original.data);
        }
        // Each good stream follows damaged ones, from which the decoder has to recover.
        const DAMAGED: usize = 3;
        let mut streams = vec![];
        for (packet, original) in encoded.into_iter().zip(&plain) {
            for _ in 0..DAMAGED {
                streams.push(damaged(runner.coder, &packet, original.data.len(), &mut random)?);
            }
            // As a strip of a TIFF does, it may come with its size.
            let is_limited = limit_of(runner.coder, &packet.settings) == Limit::CutsOutput && random.random();
            let size = original.data.len() as u32;
            let settings = if is_limited { packet.settings.limited_to(size) } else { packet.settings };
            streams.push(Packet { settings, ..packet });
        }
        let good =
            streams.iter().skip(DAMAGED).step_by(DAMAGED + 1).filter(|packet| !decoder.refuses(&packet.settings));
        let longest = good.max_by_key(|packet| packet.data.len()).cloned();
        streams.extend(longest.map_or(Ok(vec![]), |good| self.directed_damage(runner.coder, &good))?);
        require_decoded(&plain, runner.transform(decoder, streams)?.into_iter().skip(DAMAGED).step_by(DAMAGED + 1))
    }
}
