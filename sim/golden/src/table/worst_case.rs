//! Input on which an LZW or LZ78 encoder searches a layout slowly.

use super::{Layout, stride};
use std::collections::HashMap;

/// Where an encoder's next string begins after a miss.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Restart {
    /// With the symbol that missed, as in LZW.
    Symbol,
    /// With nothing, as in LZ78.
    Empty,
}

impl Layout {
    /// Bytes that fill about one table of 2^`code_bits` entries, as badly as is known.
    pub fn worst_case(self, restart: Restart, code_bits: u32) -> Vec<u8> {
        match self {
            Self::Tree | Self::Wide => long_families(code_bits),
            Self::Hash | Self::Strided { .. } => collisions(restart == Restart::Empty, code_bits, self.stride()),
        }
    }

    /// For each byte of a step: the changes of that byte alone which leave a key in one of its two buckets.
    /// The hashes are linear, so those are the same for every key. A tree has none.
    pub fn twins(self, code_bits: u32) -> Vec<Vec<u8>> {
        let stays = |place: u32, change: u8| {
            stride::rows_of(0, u32::from(change) << (8 * place)).iter().any(|row| row.trailing_zeros() >= code_bits - 2)
        };
        let places = if matches!(self, Self::Tree | Self::Wide) { 0 } else { self.stride() };
        (0..places).map(|place| (1..=u8::MAX).filter(|&change| stays(place, change)).collect()).collect()
    }
}

/// One prefix after another gets 240 children in falling order, which chains a binary tree and
/// fills every level of a wide one.
fn long_families(code_bits: u32) -> Vec<u8> {
    let prefixes = 0..1 << (code_bits - 9).min(4);
    prefixes.flat_map(|prefix| (16..=255).rev().flat_map(move |symbol| [prefix, symbol])).collect()
}

/// Follows the encoder's table, and adds only strings that hash near the first buckets of both
/// tables where it can. The full buckets then form one run, which every search must cross.
fn collisions(is_lz78: bool, code_bits: u32, stride: u32) -> Vec<u8> {
    let rows = 1 << (code_bits - 2);
    let near = rows * 150 / 1024;
    let distance = |anchor: u32, bytes: u32| {
        let [first, second] = stride::rows_of(anchor, bytes);
        (first % rows).max(second % rows)
    };
    let (first_code, mut bytes) = if is_lz78 { (1, vec![]) } else { (256, vec![0]) };
    let (mut table, mut prefix) = (HashMap::<(u32, u8), u32>::new(), 0);
    // The code before the present step, and the bytes of that step so far.
    let (mut anchor, mut step, mut len) = (0, 0, 0);
    while table.len() < (1 << code_bits) - first_code as usize {
        let (known, new): (Vec<u8>, Vec<u8>) = (0..=255).partition(|&symbol| table.contains_key(&(prefix, symbol)));
        if len == 0 {
            (anchor, step) = (prefix, 0);
        }
        let distance = |symbol: u8| distance(anchor, step | u32::from(symbol) << (8 * len));
        let nearest = new.into_iter().min_by_key(|&symbol| distance(symbol));
        let symbol = match nearest {
            Some(symbol) if distance(symbol) < near || known.is_empty() => symbol,
            _ => known[bytes.len() % known.len()],
        };
        bytes.push(symbol);
        let next_code = first_code + table.len() as u32;
        let code = *table.entry((prefix, symbol)).or_insert(next_code);
        step |= u32::from(symbol) << (8 * len);
        len = if code == next_code { 0 } else { (len + 1) % stride };
        prefix = match (code == next_code, is_lz78) {
            (false, _) => code,
            (true, false) => symbol.into(),
            (true, true) => 0,
        };
    }
    bytes
}
