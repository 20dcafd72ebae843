//! The golden models: plain software versions of the coders, which say what is right. They share no
//! code with the RTL and know nothing of clocks.
//!
//! - A [`Model`] is an encoder or a decoder. [`lzw`], [`lz78`], [`huffman`] and [`llrun`] have one of each.
//! - A *packet* is one whole input: a file, say, or a strip of an image. A model turns it into one packet of output.
//! - [`Settings`] say how a packet is coded. For LZW they hold the [`lzw::Dialect`]: .Z, GIF, TIFF, PDF or native.
//! - A [`Layout`] is how an encoder stores its string table. It changes the steps taken, never the output.
//! - A [`Log`] collects a model's output and its steps, each an [`Event`] such as a code or a table write.
//!   The checker holds every step of the hardware against the next one in the log.
//! - A *slot* is a piece of a packet that is coded alone, on one of several *lanes*; see [`slots`].
//! - [`Invalid`] is a decoder's reason for refusing a stream.
//!
//! [`transform`] runs a model over a whole packet. Here it is on the example of the PDF specification:
//!
//! ```
//! use lzwsim_golden::lzw::{Decoder, Dialect, Encoder};
//! use lzwsim_golden::{Layout, Log, Settings, transform};
//!
//! let settings = Settings::from(Dialect::pdf(true));
//! let (code_bits, has_ratio_monitor) = (12, true);
//! let mut log = Log::default();
//! let mut encoder = Encoder::new(Layout::Tree, code_bits, has_ratio_monitor, &mut log);
//! let stream = transform(&mut encoder, log, &settings, b"-----A---B")?;
//! assert_eq!(stream, [0x80, 0x0b, 0x60, 0x50, 0x22, 0x0c, 0x0c, 0x85, 0x01]);
//!
//! let plain = transform(&mut Decoder::default(), Log::default(), &settings, &stream)?;
//! assert_eq!(plain, b"-----A---B");
//! # Ok::<(), lzwsim_golden::Invalid>(())
//! ```

mod bits;
pub mod huffman;
mod invalid;
pub mod llrun;
mod log;
pub mod lz78;
pub mod lzw;
mod prefix_code;
mod settings;
pub mod slots;
mod table;

pub use invalid::Invalid;
pub use log::{Event, Log, Place};
pub use settings::{Settings, Slots};
pub use table::{Layout, Restart};

/// An encoder or a decoder. It takes packets one after another, as a core does.
pub trait Model {
    /// How many times in a row it must be given each packet. Only the last time ends a packet of output.
    fn passes(&self) -> usize {
        1
    }

    /// Begins a packet.
    fn open(&mut self, settings: &Settings, log: &mut Log);

    /// Takes the next bytes of the packet.
    fn feed(&mut self, bytes: &[u8], log: &mut Log);

    /// Writes more of an output that was too long to write at once. Call it after `feed` until it returns false.
    fn resume(&mut self, _log: &mut Log) -> bool {
        false
    }

    /// Ends the packet. A decoder says here why its stream was not valid.
    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid>;
}

/// Runs a model over a whole packet, and returns its output. `log` is the one that it was made with.
pub fn transform(model: &mut dyn Model, mut log: Log, settings: &Settings, input: &[u8]) -> Result<Vec<u8>, Invalid> {
    for _ in 0..model.passes() {
        model.open(settings, &mut log);
        for piece in input.chunks(4096) {
            model.feed(piece, &mut log);
            while model.resume(&mut log) {}
            log.forget_events();
        }
        model.finish(&mut log)?;
    }
    Ok(log.output)
}
