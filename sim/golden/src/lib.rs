//! The golden models: plain software versions of the coders, which say what is right. They share no
//! code with the RTL, and know clocks only as the costs in [`timing`].
//!
//! - A *coder* is an algorithm alone: `lzw/encoder.rs`, say. It tells an *observer* of its steps, and knows no clocks.
//! - A [`Model`] is a coder with the observer that says what a core must do for those steps; see [`models`].
//! - A *packet* is one whole input: a file, say, or a strip of an image. A model turns it into one packet of output.
//! - [`Settings`] say how a packet is coded. For LZW they hold the [`lzw::Dialect`]: .Z, GIF, TIFF, PDF or native.
//! - A [`Layout`] is how an encoder stores its string table. It changes the steps taken, never the output.
//! - A [`Log`] collects a model's output and its steps, each an [`Event`] such as a code or a table write.
//!   The checker holds every step of the hardware against the next one in the log.
//! - A *slot* is a piece of a packet that is coded alone, on one of several *lanes*; see [`slots`].
//! - [`bins`] name what can happen in a stream, count it, and write packets that make it happen.
//! - [`Invalid`] is a decoder's reason for refusing a stream.
//!
//! [`transform`] runs a model over a whole packet. Here it is on the example of the PDF specification:
//!
//! ```
//! use lzwsim_golden::lzw::Dialect;
//! use lzwsim_golden::models::{LzwDecoder, LzwEncoder};
//! use lzwsim_golden::{Layout, Log, Settings, transform};
//!
//! let settings = Settings::from(Dialect::pdf(true));
//! let (code_bits, has_ratio_monitor) = (12, true);
//! let mut log = Log::default();
//! let mut encoder = LzwEncoder::new(Layout::Tree, code_bits, has_ratio_monitor, &mut log);
//! let stream = transform(&mut encoder, log, &settings, b"-----A---B")?;
//! assert_eq!(stream, [0x80, 0x0b, 0x60, 0x50, 0x22, 0x0c, 0x0c, 0x85, 0x01]);
//!
//! let plain = transform(&mut LzwDecoder::default(), Log::default(), &settings, &stream)?;
//! assert_eq!(plain, b"-----A---B");
//! # Ok::<(), lzwsim_golden::Invalid>(())
//! ```

pub mod bins;
mod bits;
mod dialect;
mod huffman;
mod invalid;
mod lanes;
pub mod link;
mod llrun;
mod log;
mod lz78;
pub mod lzw;
mod model;
pub mod models;
mod observer;
mod prefix_code;
mod refusal;
mod settings;
pub mod slots;
mod table;
pub mod timing;

pub use invalid::Invalid;
pub use log::{Event, Log, Place};
pub use model::{Model, run_packet, transform};
pub use refusal::{Drain, Guarded};
pub use settings::{Settings, Slots};
pub use table::{Layout, Restart};
