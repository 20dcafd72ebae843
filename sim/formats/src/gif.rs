//! GIF: one stream for each frame, with its sub-blocks joined. The `gif` crate walks the file.

use crate::{Malformed, Payload, Stream, add_stream};
use gif::{DecodeOptions, DecodingError, MemoryLimit};
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::Dialect;
use std::io::Read;

/// The frames, in file order.
pub fn streams(file: impl Read) -> Result<Vec<Stream>, Malformed> {
    let mut options = DecodeOptions::new();
    options.skip_frame_decoding(true);
    // No pixels are held here, so a frame may be of any size.
    options.set_memory_limit(MemoryLimit::Unlimited);
    // Some writers leave out the trailer.
    let mut decoder = (options.read_info(file.chain(&b";"[..])))
        .map_err(|cause| Malformed::new(format!("not a readable GIF: {cause}")))?;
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
