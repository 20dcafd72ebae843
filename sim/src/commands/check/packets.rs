//! The packets of a case, and how one is damaged.

use crate::coders::payloads::Random;
use crate::coders::{Coder, Limit, Packet};
use lzwsim_bench::Result;
use lzwsim_golden::Settings;
use rand::Rng;

/// What a case sends.
#[derive(Default)]
pub(super) struct Stimulus {
    /// An encoder gets these, and a decoder their streams.
    pub plain: Vec<Packet>,
    /// Streams that our encoder would not write, each after the packet that it decodes to.
    pub written: Vec<(Packet, Packet)>,
    /// Whether a decoder also gets the plain packets' streams damaged, or written in other ways.
    pub is_varied: bool,
}

/// With lanes, the records give the limits.
pub(super) fn limit_of(coder: Coder, settings: &Settings) -> Limit {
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
