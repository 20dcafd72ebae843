//! GIF: one stream for each frame, with its sub-blocks joined. The `gif` crate walks the file.

use crate::stream::{Malformed, Payload, Stream, add_stream};
use gif::{DecodeOptions, DecodingError, MemoryLimit};
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::Dialect;
use std::io::{Cursor, Read};

/// The frames, in file order.
pub fn streams(file: &[u8]) -> Result<Vec<Stream>, Malformed> {
    // Unknown extensions are made to be skipped. But the crate then also takes any stray byte for
    // one, and could skip a frame with it, so that is allowed only where it is needed.
    match walk(file, false) {
        Err(Malformed(cause)) if cause.contains("unknown extension") => walk(file, true),
        result => result,
    }
}

/// The file as the crate wants it: with a palette, and with the trailer that some writers leave out.
fn completed(file: &[u8]) -> impl Read {
    const HAS_PALETTE: u8 = 0x80;
    let (screen, rest) = file.split_at(file.len().min(13));
    let mut screen = screen.to_vec();
    if screen.len() == 13 && screen[10] & HAS_PALETTE == 0 {
        screen[10] = HAS_PALETTE;
        screen.extend([0; 6]);
    }
    Cursor::new(screen).chain(rest).chain(&b";"[..])
}

fn walk(file: &[u8], skips_unknown: bool) -> Result<Vec<Stream>, Malformed> {
    let mut options = DecodeOptions::new();
    options.allow_unknown_blocks(skips_unknown);
    options.skip_frame_decoding(true);
    // No pixels are held here, so a frame may be of any size.
    options.set_memory_limit(MemoryLimit::Unlimited);
    let mut decoder =
        (options.read_info(completed(file))).map_err(|cause| Malformed::new(format!("not a readable GIF: {cause}")))?;
    let mut streams = vec![];
    loop {
        let name = format!("frame {}", streams.len());
        let frame = match decoder.read_next_frame() {
            Ok(Some(frame)) => frame,
            Ok(None) if streams.is_empty() => return Err(Malformed::new("the GIF has no frames, so no LZW")),
            Ok(None) => return Ok(streams),
            // The crate reserves address space in proportion to the pixels that a frame declares.
            Err(DecodingError::OutOfMemory) => {
                return Err(Malformed::new(format!("{name}: it declares more pixels than there is memory for")));
            }
            Err(cause) => return Err(Malformed::new(format!("{name}: {cause}"))),
        };
        // The crate puts the code size, which it has checked, before the stream.
        let Some((&code_size, bytes)) = frame.buffer.split_first() else {
            return Err(Malformed::new(format!("{name}: the code size is missing")));
        };
        let settings =
            Settings::from(Dialect::gif(code_size.into())).limited_to(u32::from(frame.width) * u32::from(frame.height));
        add_stream(&mut streams, Stream { name, settings, payload: Payload::Gathered(bytes.to_vec()) })?;
    }
}
