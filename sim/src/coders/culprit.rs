//! Names the code behind a wrong output bit, for a core whose inner signals are not known.

use super::{Build, Packet};
use lzwsim_bench::{Direction, Result};
use lzwsim_golden::lzw::bare::Code;
use lzwsim_golden::{Log, Place};

/// Runs the model again over `packet`, up to byte `offset` of its output, where the core's byte
/// differs in the bits of `difference`.
/// `written` is all that the core has written, if that is known.
pub(super) fn wrong_code(
    core: &Build,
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
    let written = if core.coder.facts().has_dialects { written } else { &[] };
    Ok(culprit.map(|Place { code, width, output_bit }| {
        let code = Code { value: code, width, bit: output_bit, offset: output_bit / 8 };
        match core.direction {
            Direction::Encode => code.as_due(count - 1, written, packet.settings.dialect.msb_first),
            Direction::Decode => code.as_read(count - 1),
        }
    }))
}
