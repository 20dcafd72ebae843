//! Runs the golden model over a stream that has to be understood in order to find the others.

use lzwsim_golden::lzw::Dialect;
use lzwsim_golden::lzw::bare::{Decoder, Made};

pub(crate) struct Expansion {
    /// How many bytes it gave, and whether its codes were all good.
    pub len: usize,
    pub is_valid: bool,
    /// The bytes of the stream up to its end code, if that was reached.
    pub end: Option<usize>,
}

/// Hands the output to `sink`, and stops soon after `most` bytes. The dialect has an end code.
pub(crate) fn expand(dialect: Dialect, stream: &[u8], most: usize, mut sink: impl FnMut(&[u8])) -> Expansion {
    let (mut decoder, mut len, mut end) = (Decoder::new(dialect, None), 0, None);
    let made = &mut Made { bytes: vec![], codes: Some(vec![]) };
    for piece in stream.chunks(32) {
        decoder.feed(piece, made);
        sink(&made.bytes);
        len += made.bytes.drain(..).len();
        let last = made.codes.iter_mut().flat_map(|codes| codes.drain(..)).last();
        end = last.filter(|code| code.value + 1 == dialect.first_free()).map(|code| code.bit + u64::from(code.width));
        if decoder.is_over() || len > most {
            break;
        }
    }
    Expansion { len, is_valid: decoder.finish().is_ok(), end: end.map(|bits| bits.div_ceil(8) as usize) }
}
