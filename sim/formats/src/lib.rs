//! File containers, to and from bare streams and their settings. What they hold is left to the cores.
//!
//! - A *container* is a file format that wraps compressed data. [`Kind::of`] tells which one a file
//!   is, and each has a module.
//! - A *bare stream* is what a core reads or writes: the codes, with none of the container's framing.
//! - A [`compress`] (.Z) or [`native`] file is a header and then one stream. Those modules read and write the header.
//! - A [`gif`], [`tiff`] or [`pdf`] file may hold many. Those modules give its [`Contents`], which list each as a
//!   [`Stream`]: its name, the [`Settings`](lzwsim_golden::Settings) that decode it, and its [`Payload`], which is its
//!   bytes or their place in the file.
//! - A [`picture`] is read as pixels, and written as a whole TIFF or GIF around the streams that a core made of them.
//! - [`Malformed`] says why a file is not what it claims to be.
//!
//! This takes a .Z file apart, and hands its stream to the golden model:
//!
//! ```
//! use lzwsim_formats::{Kind, compress};
//! use lzwsim_golden::{Log, models, transform};
//!
//! let file = [0x1f, 0x9d, 0x90, 0x61, 0x02, 0x02];
//! assert_eq!(Kind::of(&file), Some(Kind::Compress));
//! let dialect = compress::parse(&file)?;
//! assert_eq!(dialect.table_size, 1 << 16);
//!
//! let stream = &file[compress::HEADER_LEN..];
//! let plain = transform(&mut models::LzwDecoder::default(), Log::default(), &dialect.into(), stream)?;
//! assert_eq!(plain, b"aaa");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod compress;
mod contain;
mod expand;
pub mod gif;
mod kind;
pub mod native;
pub mod packets;
pub mod pdf;
pub mod picture;
mod stream;
pub mod tiff;

pub use contain::contain;
pub use kind::Kind;
pub use stream::{Contents, Malformed, Payload, Stream};
