//! Packets for a search that knows only a core's ports.

use super::goals::{construct, encoded};
use super::packets::damaged;
use crate::coders::payloads::{Random, bad_streams, payloads};
use crate::coders::{Build, Coder, Packet, Request, ports};
use lzwsim_bench::equiv::Traffic;
use lzwsim_bench::{Direction, Result};
use lzwsim_golden::bins::Aim;
use lzwsim_golden::lzw::Dialect;
use rand::SeedableRng;

/// Such a search gets through some thousands of cycles in each run.
const MOST_BYTES: usize = 6000;

/// The shorter packets of the built-in stimulus, with slots or without.
pub(crate) fn traffic(coder: Coder, direction: Direction, has_slots: bool) -> Result<Vec<Traffic>> {
    let (random, mut all) = (&mut Random::seed_from_u64(1), vec![]);
    let groups = coder.family().scenarios(Dialect::native(4096, false, false).into());
    for settings in groups.iter().flat_map(|(_, all)| all.iter().take(3)).filter(|it| it.slots.is_some() == has_slots) {
        let encoder = Build::resolve(coder, Direction::Encode, [settings], Request::default());
        let written = construct(&encoder, settings, (Aim::Codes, direction), MOST_BYTES, random)?
            .into_iter()
            .map(|(_, sample)| sample);
        let others = payloads(coder, settings, encoder.layout(), random)
            .into_iter()
            .map(|(_, bytes)| bytes[..bytes.len().min(MOST_BYTES)].to_vec().into());
        for sample in Vec::from_iter(written.chain(others)) {
            if direction == Direction::Encode {
                all.push((ports(settings).collect(), sample.plain));
                continue;
            }
            let stream = sample.stream.map_or_else(|| encoded(&encoder, settings, &sample.plain), Ok)?;
            let spoilt =
                damaged(coder, &Packet::new("", *settings, stream.clone().into()), sample.plain.len() as u64, random)?;
            all.extend([
                (ports(settings).collect(), stream),
                (ports(&spoilt.settings).collect(), spoilt.data.to_vec()?),
            ]);
        }
        let bad = bad_streams(coder, settings).into_iter().filter(|_| direction == Direction::Decode);
        all.extend(bad.map(|(_, bytes)| (ports(settings).collect(), bytes)));
    }
    Ok(all)
}
