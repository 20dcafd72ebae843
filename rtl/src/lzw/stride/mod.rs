//! LZW cores that take or give several bytes a clock, on the same stream as the others.
//!
//! The *stride* is the most bytes in one clock. The const parameter `K` is the stride, and `D` is its bits.

mod budget;
mod chain;
mod decoder;
mod encoder;
mod measurer;
mod pieces;
mod placer;
mod probe;
mod ring;
mod sequencer;
mod spread;
mod strider;
mod table;
mod window;

use super::encoder::Encoder;
use crate::build::for_code_bits;
use crate::{Build, Core, Engine};
use decoder::StrideDecoder;
use encoder::StrideEncoder;

type Encoder2<const W: usize, const N: usize> = StrideEncoder<W, N, 16, 2>;
type Encoder4<const W: usize, const N: usize> = StrideEncoder<W, N, 32, 4>;
type Decoder2<const W: usize, const N: usize> = StrideDecoder<W, N, 16, 2>;
type Decoder4<const W: usize, const N: usize> = StrideDecoder<W, N, 32, 4>;
type Decoder8<const W: usize, const N: usize> = StrideDecoder<W, N, 64, 8>;

/// The encoder that takes up to `stride` bytes a clock: 1, 2 or 4. At line rate it drops an entry
/// rather than lose a clock. Either needs the hash engine and no lanes; otherwise this gives `None`.
pub fn stride_encoder(build: &Build, stride: u32, is_line_rate: bool) -> Option<Box<dyn Core>> {
    match stride {
        1 if !is_line_rate => super::encoder(build),
        _ if build.checked_slots()?.is_some() || build.engine != Engine::Hash => None,
        1 => for_code_bits!(build, Encoder::at_line_rate(build)),
        2 => for_code_bits!(build, Encoder2(build, is_line_rate)),
        4 => for_code_bits!(build, Encoder4(build, is_line_rate)),
        _ => None,
    }
}

/// The decoder that gives up to `stride` bytes a clock: 1, or without lanes 2, 4 or 8.
pub fn stride_decoder(build: &Build, stride: u32) -> Option<Box<dyn Core>> {
    match stride {
        1 => super::decoder(build),
        _ if build.checked_slots()?.is_some() => None,
        2 => for_code_bits!(build, Decoder2()),
        4 => for_code_bits!(build, Decoder4()),
        8 => for_code_bits!(build, Decoder8()),
        _ => None,
    }
}
