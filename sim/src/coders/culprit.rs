//! Names the code behind a wrong output bit, for a core whose inner signals are not known.

use super::{CoreSpec, Packet};
use lzwsim_bench::{Direction, Result};
use lzwsim_golden::{Log, Place};

fn bits_at(bytes: &[u8], start: u64, width: u32, msb_first: bool) -> Option<u32> {
    (0..width).try_fold(0, |code, index| {
        let (byte, place) = (bytes.get((start + u64::from(index)) as usize / 8)?, (start + u64::from(index)) % 8);
        Some(if msb_first {
            code << 1 | u32::from(byte >> (7 - place) & 1)
        } else {
            code | u32::from(byte >> place & 1) << index
        })
    })
}

/// Runs the model again over `packet`, up to byte `offset` of its output, where the core's byte
/// differs in the bits of `difference`.
/// `written` is all that the core has written, if that is known.
pub(super) fn wrong_code(
    core: &CoreSpec,
    packet: &Packet,
    offset: u64,
    difference: u8,
    written: &[u8],
) -> Result<Option<String>> {
    let first_bit =
        if packet.settings.dialect.msb_first { difference.leading_zeros() } else { difference.trailing_zeros() };
    let wrong_bit = 8 * offset + u64::from(first_bit % 8);
    let (mut model, mut log) = core.golden();
    log.places = Some(vec![]);
    model.open(&packet.settings, &mut log);
    let (mut count, mut culprit) = (0, None);
    // Returns whether the model is past the wrong bit.
    let mut scan = |log: &mut Log| {
        log.forget_events();
        log.output.clear();
        log.places.iter_mut().flat_map(|places| places.drain(..)).any(|place| {
            if place.output_bit <= wrong_bit {
                (count, culprit) = (count + 1, Some(place));
            }
            place.output_bit > wrong_bit
        })
    };
    let mut is_past = false;
    for piece in packet.data.pieces() {
        is_past = piece?.chunks(32).any(|bytes| {
            model.feed(bytes, &mut log);
            scan(&mut log)
        });
        if is_past {
            break;
        }
    }
    if !is_past && model.finish(&mut log).is_ok() {
        scan(&mut log);
    }
    Ok(culprit.map(|Place { code, width, output_bit }| match core.direction {
        Direction::Encode => {
            let sent = bits_at(written, output_bit, width, packet.settings.dialect.msb_first);
            let sent = sent
                .filter(|_| core.coder.facts().has_dialects)
                .map(|sent| format!("; the core sent {sent}"))
                .unwrap_or_default();
            format!("number {} (from 0) should be {code}, in {width} bits from bit {output_bit}{sent}", count - 1)
        }
        Direction::Decode => {
            format!("number {} (from 0) is {code}, whose string starts at output byte {}", count - 1, output_bit / 8)
        }
    }))
}
