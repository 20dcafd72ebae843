//! Runs the golden model over a stream that has to be understood in order to find the others.

use lzwsim_golden::lzw::{Decoder, Dialect};
use lzwsim_golden::{Log, Model};

pub(crate) struct Expansion {
    /// How many bytes it gave, and whether its codes were all good.
    pub len: usize,
    pub is_valid: bool,
    /// The bytes of the stream up to its end code, if that was reached.
    pub end: Option<usize>,
}

/// Hands the output to `sink`, and stops soon after `most` bytes. The dialect has an end code.
pub(crate) fn expand(dialect: Dialect, stream: &[u8], most: usize, mut sink: impl FnMut(&[u8])) -> Expansion {
    let (mut model, mut log) = (Decoder::default(), Log::default());
    let (mut len, mut bits, mut has_ended) = (0, 0, false);
    log.places = Some(vec![]);
    model.open(&dialect.into(), &mut log);
    for piece in stream.chunks(32) {
        model.feed(piece, &mut log);
        sink(&log.output);
        len += log.output.drain(..).len();
        log.forget_events();
        let codes = log.places.as_mut().map(std::mem::take).unwrap_or_default();
        for place in &codes {
            (bits, has_ended) = (bits + place.width as usize, place.code + 1 == dialect.first_free());
        }
        // A whole piece with no code in it means that a bad one has stopped the model.
        if has_ended || codes.is_empty() || len > most {
            break;
        }
    }
    Expansion { len, is_valid: model.finish(&mut log).is_ok(), end: has_ended.then(|| bits.div_ceil(8)) }
}
