//! GIF's framing around a stream, for a core that reads or writes it: a code-size byte, sub-blocks of 1 to 255 bytes
//! that each start with their length, and an empty one.

/// `len` gives the length of each sub-block in turn.
pub(super) fn wrap(code_size: u32, mut stream: &[u8], mut len: impl FnMut() -> u8) -> Vec<u8> {
    let mut framed = vec![code_size as u8];
    while let Some(block) = stream.split_off(..stream.len().min(len().max(1).into())).filter(|block| !block.is_empty())
    {
        framed.push(block.len() as u8);
        framed.extend(block);
    }
    framed.push(0);
    framed
}

/// What a core has written so far, taken apart.
#[derive(Default)]
pub(super) struct Unwrapped {
    pub stream: Vec<u32>,
    /// Where each byte of the stream stood.
    pub places: Vec<usize>,
}

/// The place of each length byte, up to the empty sub-block or the end of what there is.
fn heads(framed: &[u32]) -> impl Iterator<Item = (usize, usize)> {
    let head = |at: usize| Some((at, *framed.get(at)? as usize));
    std::iter::successors(head(1), move |&(at, len)| head(at + 1 + len).filter(|_| len > 0))
}

/// The number of bytes up to and including the empty sub-block, if that has come.
pub(super) fn end(framed: &[u32]) -> Option<usize> {
    heads(framed).find(|&(_, len)| len == 0).map(|(at, _)| at + 1)
}

pub(super) fn unwrap(framed: &[u32]) -> Unwrapped {
    let places: Vec<usize> = heads(framed).flat_map(|(at, len)| at + 1..framed.len().min(at + 1 + len)).collect();
    Unwrapped { stream: places.iter().map(|&at| framed[at]).collect(), places }
}
