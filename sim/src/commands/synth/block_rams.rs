//! How many block RAMs a core's memories take in each family, with no synthesis.

use super::Family;
use lzwsim_kernel::RamSize;

/// A RAM with fewer words than this is not marked for block RAM in the export, and goes into LUTs.
const FEWEST_WORDS: u64 = 64;

impl Family {
    /// The (words, bits) that one block can have with one read port and one write port, by the makers' memory guides.
    fn shapes(self) -> &'static [(u64, u64)] {
        match self {
            Self::Ice40 => &[(2048, 2), (1024, 4), (512, 8), (256, 16)],
            Self::Ecp5 | Self::Nexus | Self::Xc7 => {
                &[(16384, 1), (8192, 2), (4096, 4), (2048, 9), (1024, 18), (512, 36)]
            }
        }
    }

    /// Each memory takes the shape that needs the fewest. One that is deeper than a block is cut into
    /// several ranges of words, which may lie side by side in one block if it can write them apart.
    pub fn block_rams(self, rams: &[RamSize]) -> u64 {
        let of = |ram: &RamSize| {
            let blocks = |&(words, bits): &(u64, u64)| {
                let byte = bits.min(if self == Self::Ice40 { bits } else { 9 });
                (ram.words.div_ceil(words) * u64::from(ram.bits).next_multiple_of(byte)).div_ceil(bits)
            };
            self.shapes().iter().map(blocks).min().unwrap_or(0)
        };
        rams.iter().filter(|ram| ram.words >= FEWEST_WORDS).map(of).sum()
    }

    /// Its largest part, and the block RAMs of that.
    pub fn largest(self) -> (&'static str, u64) {
        match self {
            Self::Ecp5 => ("ECP5 85k", 208),
            Self::Ice40 => ("iCE40 HX8K", 32),
            Self::Nexus => ("Nexus LFCPNX-100", 208),
            Self::Xc7 => ("Virtex-7 1140T", 3760),
        }
    }

    /// The size of the block RAM that reports count in.
    pub fn block_ram_kbits(self) -> u32 {
        if self == Self::Ice40 { 4 } else { 18 }
    }
}
