//! A picture from a file.

mod netpbm;
mod png;
mod tiff;

use super::Picture;
use crate::stream::Malformed;
use crate::{Kind, contain};

impl Picture {
    /// Knows a file by its content.
    pub fn read(file: &[u8]) -> Result<Self, Malformed> {
        match file {
            [0x89, b'P', b'N', b'G', ..] => contain("PNG", || png::read(file)),
            [b'P', b'1'..=b'7', ..] => contain("PNM", || netpbm::read(file)),
            _ if Kind::of(file) == Some(Kind::Tiff) => contain("TIFF", || tiff::read(file)),
            _ => Err(super::refusal(
                "--image takes a PNG, PNM or TIFF file, and this is none of them",
                "magick IN out.png",
            )),
        }
    }
}
