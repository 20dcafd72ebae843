//! The bits that a format leaves free: the padding of a .Z, and the rest of the last byte.
//!
//! Our encoder writes zeros there, and so hides a decoder that lets them into the next code or the next packet.

use super::place::{entries, has_free_bits};
use super::{Route, Side, Then};
use crate::bins::Goal;
use crate::lzw::Numbering;

pub(super) fn padding(ones: u32) -> String {
    format!("padding with {ones} bits set")
}

pub(super) fn last_byte(ones: u32) -> String {
    format!("a last byte with {ones} spare bits set")
}

/// Each length of either that the first places of a table, and those at which something changes, can give.
pub(super) fn goals(decoder: Side) -> Vec<Goal> {
    let (dialect, mut goals) = (decoder.dialect, vec![]);
    let (marked, mut numbering) = (entries(&dialect), Numbering::new(dialect));
    for entry in (dialect.first_free()..decoder.last()).filter(|_| has_free_bits(&dialect)) {
        let mut add = |bin: fn(u32) -> String, ones: u32, then: Then| {
            goals.extend((ones > 0).then(|| decoder.goal(bin(ones), Route::DIRECT, entry, None, then)));
        };
        numbering.pass(0);
        add(padding, numbering.padding, Then::More);
        let is_early = decoder.codes_to(entry) <= 8;
        if is_early {
            add(last_byte, decoder.bits(Route::DIRECT, entry).wrapping_neg() as u32 % 8, Then::End);
        }
        if dialect.has_clear && (is_early || marked.contains(&entry)) {
            let mut cleared = numbering;
            cleared.pass(dialect.clear_code());
            add(padding, cleared.padding, Then::Clear);
        }
    }
    goals
}
