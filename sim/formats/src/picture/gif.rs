//! A picture as the one frame of a GIF.

use super::{Colour, Packets, Picture};
use crate::gif::{FRAME, HAS_PALETTE, TRAILER};
use crate::stream::Malformed;
use lzwsim_golden::lzw::Dialect;
use std::collections::HashMap;

const HINT: &str = "use `--format tiff`, or first reduce it with a tool such as `pngquant` or `pnmquant 256`";

impl Picture {
    /// The colour of a pixel, at 16 bits a part, and whether it is opaque.
    fn colour_at(&self, row: &[u8], x: usize) -> ([u16; 3], bool) {
        let level = |part| self.sample(row, x * self.samples() + part) * (u16::MAX / (u16::MAX >> (16 - self.bits)));
        let colour = match &self.colour {
            Colour::Grey { is_zero_white } => [if *is_zero_white { !level(0) } else { level(0) }; 3],
            Colour::Rgb => [0, 1, 2].map(level),
            Colour::Palette(colours) => colours.get(usize::from(self.sample(row, x))).copied().unwrap_or_default(),
        };
        (colour, !self.has_alpha || level(self.samples() - 1) == u16::MAX)
    }

    /// A palette, and each pixel's place in it. Indices and grey levels of up to 8 bits are kept as they are.
    fn indexed(&self) -> Result<(Vec<[u16; 3]>, Vec<u8>), Malformed> {
        let pixels = self.rows.chunks(self.row_bytes()).flat_map(|row| (0..self.width).map(move |x| (row, x)));
        if self.samples() == 1 && self.bits <= 8 {
            let palette = (0..1_u16 << self.bits).map(|index| self.colour_at(&[(index << (8 - self.bits)) as u8], 0).0);
            return Ok((palette.collect(), pixels.map(|(row, x)| self.sample(row, x) as u8).collect()));
        }
        let (mut palette, mut places, mut indices) = (vec![], HashMap::new(), vec![]);
        for (colour, is_opaque) in pixels.map(|(row, x)| self.colour_at(row, x)) {
            let place = *places.entry(colour).or_insert(palette.len());
            palette.extend((place == palette.len()).then_some(colour));
            if !is_opaque {
                return Err(Malformed::new("the picture has pixels that are not opaque; `--format tiff` keeps them"));
            } else if place == 256 {
                return Err(Malformed::new(format!(
                    "the picture has more than the 256 colours that a GIF can hold; {HINT}"
                )));
            }
            indices.push(place as u8);
        }
        if self.bits == 16 && palette.as_flattened().iter().any(|level| level % 257 != 0) {
            return Err(Malformed::new(format!("the picture has levels of 16 bits, and a GIF has 8; {HINT}")));
        }
        Ok((palette, indices))
    }

    /// Refuses a picture that a GIF cannot hold exactly.
    pub fn into_frame(self) -> Result<Packets, Malformed> {
        let (Ok(width), Ok(height)) = (u16::try_from(self.width), u16::try_from(self.height)) else {
            return Err(Malformed::new("a GIF has at most 65,535 pixels across and down; use `--format tiff`"));
        };
        let (mut palette, indices) = self.indexed()?;
        let depth = palette.len().next_power_of_two().ilog2().max(1) as u8;
        palette.resize(1 << depth, [0; 3]);
        let (code_size, size) = (depth.max(2), [width.to_le_bytes(), height.to_le_bytes()].concat());
        let levels: Vec<u8> = palette.as_flattened().iter().map(|level| (level >> 8) as u8).collect();
        // The primaries have 8 bits.
        let screen = [HAS_PALETTE | 0x70 | (depth - 1), 0, 0];
        let start = [&b"GIF87a"[..], &size, &screen, &levels, &[FRAME, 0, 0, 0, 0], &size, &[0, code_size]].concat();
        let wrap = move |streams: &[Vec<u8>]| {
            let blocks = streams[0].chunks(255).flat_map(|block| [&[block.len() as u8], block].concat());
            start.iter().copied().chain(blocks).chain([0, TRAILER]).collect()
        };
        Ok(Packets {
            dialect: Dialect::gif(code_size.into()),
            packets: vec![("frame 0".to_owned(), indices)],
            wrap: Box::new(wrap),
        })
    }
}
