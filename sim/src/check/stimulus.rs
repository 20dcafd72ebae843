//! Built-in stimulus: directed and random packets, sent back to back through one core.

use super::{Suite, Totals, for_core, passes};
use crate::bench::{self, Job, Options, Outputs, Packet};
use crate::coder::{CoreSpec, Direction};
use crate::error::{Error, Result};
use crate::files::{Data, Output};
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::Dialect;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) struct Scenario {
    pub name: String,
    settings: Settings,
}

pub(super) fn scenarios(suite: &Suite) -> Vec<Scenario> {
    let scenario = |name: &str, settings: Settings| Scenario { name: format!("built-in: {name}"), settings };
    if suite.is_encoding_chosen {
        return vec![scenario("the chosen settings", suite.encoding.settings)];
    }
    let dialects = [
        ("512 entries", Dialect::native(512, false, false)),
        ("513 entries, frozen", Dialect::native(513, true, false)),
        ("1,000 entries, fixed width", Dialect::native(1000, false, true)),
        ("4,096 entries", Dialect::native(4096, false, false)),
        ("Welch's machine", Dialect::native(4096, true, true)),
    ];
    dialects.into_iter().map(|(name, dialect)| scenario(name, dialect.into())).collect()
}

/// Bytes in which no pair of neighbours comes twice, so that each makes one code.
fn no_repeats(len: usize) -> Vec<u8> {
    (0..len).map(|i| (i % 256 * (2 * (i / 256) + 1)) as u8).collect()
}

fn payloads(dialect: &Dialect, random: &mut Xoshiro256PlusPlus) -> Vec<(String, Vec<u8>)> {
    let mut payloads = vec![
        ("empty".to_owned(), vec![]),
        ("one byte".to_owned(), vec![0xff]),
        ("the worked example".to_owned(), b"ababcbababaaaaaaaaaaa".to_vec()),
        ("empty again".to_owned(), vec![]),
        ("one long run".to_owned(), vec![0; 20_000]),
        ("two symbols in turn".to_owned(), b"ab".repeat(600)),
        ("every byte, falling".to_owned(), (0..=255).rev().flat_map(|byte| [7, byte]).collect()),
    ];
    let table_size = dialect.table_size as usize;
    let steps = (dialect.first_width..dialect.max_width).map(|width| 1 << width).chain([table_size]);
    for entries in steps.filter(|&entries| entries <= table_size.min(1 << 14)) {
        let codes = entries.saturating_sub(dialect.first_free() as usize);
        payloads.extend((codes.saturating_sub(2)..codes + 4).map(|len| (format!("{len} codes"), no_repeats(len))));
    }
    for alphabet in [2, 5, 40, 256] {
        let len = random.random_range(3..6) * table_size.min(1 << 14) + random.random_range(0..100);
        payloads.push((
            format!("random, {alphabet} symbols"),
            (0..len).map(|_| random.random_range(0..alphabet) as u8).collect(),
        ));
    }
    payloads
}

impl Scenario {
    pub(super) fn check(&self, suite: &Suite, options: &Options) -> Result<Totals> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(options.seed);
        let packet = |(name, bytes): (String, Vec<u8>)| {
            Packet::new(format!("{}, {name}", self.name), self.settings, bytes.into())
        };
        let mut plain: Vec<Packet> = payloads(&self.settings.dialect, &mut random).into_iter().map(packet).collect();
        plain.iter_mut().for_each(|packet| packet.ends_with_null_beat = random.random_ratio(1, 4));

        let mut totals = Totals::default();
        let mut run = |direction, packets: Vec<Packet>| -> Result<Vec<Data>> {
            let job = Job {
                survives_errors: true,
                ..Job::new(CoreSpec::fitting(direction, &self.settings, suite.hardware), packets)
            };
            let mut pieces = vec![];
            for options in passes(&for_core(options, &job.core)?) {
                let mut output = Output::scratch()?;
                let outcome = bench::run(&job, &options, Outputs { bytes: Some(&mut output), codes: None })?;
                totals.add(outcome.cycles);
                pieces = outcome.split(&output.contents()?);
            }
            Ok(pieces)
        };
        let encoded = run(Direction::Encode, plain.clone())?;
        let encoded: Vec<Packet> =
            plain.iter().zip(encoded).map(|(packet, data)| Packet { data, ..packet.clone() }).collect();

        // Each good stream follows a damaged one, from which the decoder has to recover.
        let mut streams = vec![];
        for packet in encoded {
            let mut bytes = packet.data.slice(0, random.random_range(0..400)).to_vec()?;
            if !bytes.is_empty() {
                let at = random.random_range(0..bytes.len());
                bytes[at] ^= random.random_range(1..=255);
            }
            streams.extend([Packet::new(format!("{}, damaged", packet.name), packet.settings, bytes.into()), packet]);
        }
        for (packet, decoded) in plain.iter().zip(run(Direction::Decode, streams)?.iter().skip(1).step_by(2)) {
            if let Some(offset) = packet.data.first_difference(decoded)? {
                return Err(Error::Failed(format!(
                    "{}: decoding does not give the input back, first at offset {offset}",
                    packet.name
                )));
            }
        }
        Ok(totals)
    }
}
