//! What the bins of the coders with a string table share.

use super::{Dice, Goal, LONGEST_STRING, Reached, Sample, powers};

/// The lengths of the strings that a census has seen. A run would hide a stack that wraps, so their bytes count too.
#[derive(Default)]
pub(super) struct Strings {
    /// For each length, a bit for each [`Texture`].
    seen: Vec<u8>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Texture {
    Run,
    Unequal,
    /// At least a quarter of its bytes differ from the first.
    Varied,
    /// Its entry was made some codes ago, so it comes from the table and by no shortcut.
    Recalled,
}

impl Texture {
    pub(super) fn bin(self, len: u32) -> String {
        match self {
            Self::Run => format!("a run of {len} bytes in one string"),
            Self::Unequal => format!("a string of {len} bytes, not all equal"),
            Self::Varied => format!("a string of {len} varied bytes"),
            Self::Recalled => format!("a string of {len} bytes from an older entry"),
        }
    }

    /// The goals for strings of up to `longest` bytes. `write` gives a packet with each length up to the one that it is told.
    pub(super) fn goals(self, longest: u32, write: impl Fn(u32, Dice) -> Sample + Copy + 'static) -> Vec<Goal> {
        let longest = longest.min(LONGEST_STRING);
        let lens = [longest].into_iter().chain(powers(longest.saturating_sub(1)));
        let lens = lens.filter(|&len| len >= if matches!(self, Self::Varied | Self::Recalled) { 16 } else { 2 });
        lens.map(|len| Goal::new(self.bin(len), move |dice| write(len, dice))).collect()
    }
}

/// A string, as far as its bins go.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    len: u32,
    pub first: u8,
    /// The bytes that differ from the first.
    others: u32,
}

impl Shape {
    pub(super) fn of(byte: u8) -> Self {
        Self { len: 1, first: byte, others: 0 }
    }

    pub(super) fn and(self, byte: u8) -> Self {
        Self { len: self.len + 1, others: self.others + u32::from(byte != self.first), ..self }
    }
}

impl Strings {
    pub(super) fn note(&mut self, Shape { len, others, .. }: Shape) {
        if self.seen.len() <= len as usize {
            self.seen.resize(len as usize + 1, 0);
        }
        self.seen[len as usize] |= u8::from(others == 0) | u8::from(others > 0) << 1 | u8::from(4 * others >= len) << 2;
    }

    /// Call it after `note`.
    pub(super) fn note_recalled(&mut self, Shape { len, .. }: Shape) {
        self.seen[len as usize] |= 1 << Texture::Recalled as u8;
    }

    pub(super) fn add_to(self, reached: &mut Reached) {
        reached.longest_string = self.seen.len().saturating_sub(1) as u64;
        for (len, seen) in (0..=LONGEST_STRING).zip(self.seen) {
            let textures = [Texture::Run, Texture::Unequal, Texture::Varied, Texture::Recalled].into_iter();
            reached.bins.extend(textures.filter(|&kind| seen >> kind as u8 & 1 == 1).map(|kind| kind.bin(len)));
        }
    }
}

/// A set of bytes: those that follow a string in a table.
#[derive(Clone, Copy, Default)]
pub(super) struct Followers([u64; 4]);

impl Followers {
    pub(super) fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    pub(super) fn add(&mut self, byte: u8) {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    pub(super) fn len(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }
}
