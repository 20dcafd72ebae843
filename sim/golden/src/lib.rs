//! What is right: plain software models of the coders. They share no code with the RTL.
//!
//! A model knows nothing of clocks. It turns bytes into bytes, and notes each step it takes in a
//! [`Log`]. The checker then holds every step of the hardware against the next one noted.

mod bits;
mod invalid;
mod log;
pub mod lzw;
mod table;

pub use invalid::Invalid;
pub use log::{Event, Log, Place};
pub use table::Layout;

/// What a core is told about a packet, besides its bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The form of LZW.
    pub dialect: lzw::Dialect,
    /// A decoder must give this many bytes, and ignores whatever follows them.
    pub limit: Option<u32>,
}

impl Settings {
    /// The same, for a stream that must give exactly `bytes`.
    pub fn limited_to(self, bytes: u32) -> Self {
        Self { limit: Some(bytes), ..self }
    }
}

impl From<lzw::Dialect> for Settings {
    fn from(dialect: lzw::Dialect) -> Self {
        Self { dialect, limit: None }
    }
}

/// An encoder or a decoder. It takes packets one after another, as a core does.
pub trait Model {
    /// Begins a packet.
    fn open(&mut self, settings: &Settings, log: &mut Log);

    /// Takes the next bytes of the packet.
    fn feed(&mut self, bytes: &[u8], log: &mut Log);

    /// Ends the packet. A decoder says here why its stream was not valid.
    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid>;
}

/// Runs a model over a whole packet, and returns its output.
pub fn transform(model: &mut dyn Model, settings: &Settings, input: &[u8]) -> Result<Vec<u8>, Invalid> {
    let mut log = Log::default();
    model.open(settings, &mut log);
    for piece in input.chunks(4096) {
        model.feed(piece, &mut log);
        log.forget_events();
    }
    model.finish(&mut log)?;
    Ok(log.output)
}
