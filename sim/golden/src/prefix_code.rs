//! Canonical Huffman codes, for the Huffman and LLRUN coders.

use crate::bits::BitReader;
use crate::observer::Observer;
use std::collections::VecDeque;

pub(crate) const LONGEST: u32 = 24;

/// A step towards the lengths of a code.
pub(crate) enum Step<'a> {
    /// Two nodes have become this one.
    Merged { node: u32, weight: u32 },
    /// A tree is whole, with these depths.
    Tree(&'a [u32]),
}

/// Huffman's algorithm on weights in rising order: the depth of each. Of two equal weights, a leaf goes first.
fn depths(weights: &[u32], observer: &mut impl for<'a> Observer<Step<'a>>) -> Vec<u32> {
    let mut leaves: VecDeque<(u32, Vec<usize>)> =
        weights.iter().enumerate().map(|(leaf, &weight)| (weight, vec![leaf])).collect();
    let mut merged: VecDeque<(u32, Vec<usize>)> = VecDeque::new();
    let mut depths = vec![0; weights.len()];
    for node in 1..weights.len() as u32 {
        let (mut weight, mut members) = (0_u32, vec![]);
        for _ in 0..2 {
            let takes_leaf = leaves.front().is_some_and(|leaf| merged.front().is_none_or(|other| leaf.0 <= other.0));
            let (its_weight, its_members) =
                if takes_leaf { leaves.pop_front() } else { merged.pop_front() }.unwrap_or_default();
            weight = weight.wrapping_add(its_weight);
            members.extend(its_members);
        }
        observer.saw(Step::Merged { node: node - 1, weight });
        members.iter().for_each(|&leaf| depths[leaf] += 1);
        merged.push_back((weight, members));
    }
    depths
}

/// The code lengths for these counts; 0 for a symbol that does not occur. If a code would be too
/// long, the counts are halved until none is. Fewer than two symbols get one code of one bit.
pub(crate) fn lengths(counts: &[u32], observer: &mut impl for<'a> Observer<Step<'a>>) -> Vec<u32> {
    let mut symbols: Vec<usize> = (0..counts.len()).filter(|&symbol| counts[symbol] > 0).collect();
    symbols.sort_by_key(|&symbol| counts[symbol]);
    let mut lengths = vec![0; counts.len()];
    if symbols.len() < 2 {
        lengths[symbols.first().copied().unwrap_or(0)] = 1;
        return lengths;
    }
    for halvings in 0.. {
        let weights: Vec<u32> =
            symbols.iter().map(|&symbol| counts[symbol] >> halvings | u32::from(halvings > 0)).collect();
        symbols.iter().zip(depths(&weights, observer)).for_each(|(&symbol, depth)| lengths[symbol] = depth);
        observer.saw(Step::Tree(&lengths));
        if lengths.iter().all(|&length| length <= LONGEST) {
            break;
        }
    }
    lengths
}

/// A prefix code in which shorter codes come first, and codes of one length are in symbol order.
#[derive(Debug, Clone, Default)]
pub(crate) struct Code {
    /// (code, length) of each symbol.
    pub codes: Vec<(u32, u32)>,
    /// The symbols that have a code, in the order of their codes.
    pub ranked: Vec<u8>,
    /// How many codes have each length.
    of_length: [u32; LONGEST as usize + 1],
}

/// What the next bits of a stream are.
pub(crate) enum Decoded {
    Symbol {
        symbol: u8,
        code: u32,
        length: u32,
    },
    /// The other one-bit code of a table with a lone symbol.
    NoCode,
    /// More input is needed to say.
    Incomplete,
}

impl Code {
    /// `None` unless the lengths use every bit pattern exactly once, or are a lone code of one bit.
    pub fn canonical(lengths: &[u32]) -> Option<Self> {
        let mut ranked: Vec<u8> =
            (0..=u8::MAX).zip(lengths).filter(|(_, length)| **length > 0).map(|(symbol, _)| symbol).collect();
        ranked.sort_by_key(|&symbol| lengths[usize::from(symbol)]);
        let (mut code, mut used) = (Self { codes: vec![(0, 0); lengths.len()], ..Self::default() }, 0_u32);
        for &symbol in &ranked {
            let length = lengths[usize::from(symbol)];
            code.codes[usize::from(symbol)] = (used >> (LONGEST - length), length);
            code.of_length[length as usize] += 1;
            used += 1 << (LONGEST - length);
        }
        let is_lone = ranked.len() == 1 && code.of_length[1] == 1;
        (used == 1 << LONGEST || is_lone).then_some(Self { ranked, ..code })
    }

    /// The symbol, if there is only one.
    pub fn lone(&self) -> Option<u8> {
        self.ranked.first().copied().filter(|_| self.ranked.len() == 1)
    }

    /// Takes one code from the stream.
    pub fn read(&self, reader: &mut BitReader) -> Decoded {
        let (window, available) = reader.peek(LONGEST);
        let (mut first_code, mut first_rank) = (0, 0);
        for length in 1..=available {
            let (code, count) = (window >> (available - length), self.of_length[length as usize]);
            if code - first_code < count {
                reader.skip(length);
                return Decoded::Symbol {
                    symbol: self.ranked[(first_rank + code - first_code) as usize],
                    code,
                    length,
                };
            } else if self.lone().is_some() {
                return Decoded::NoCode;
            }
            (first_code, first_rank) = (2 * (first_code + count), first_rank + count);
        }
        Decoded::Incomplete
    }
}
