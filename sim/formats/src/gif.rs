//! GIF: one stream for each frame, with its sub-blocks joined. What lies between frames is passed over.

use crate::stream::{Contents, Malformed, Payload, Stream};
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::Dialect;

pub(crate) const FRAME: u8 = b',';
pub(crate) const TRAILER: u8 = b';';
const EXTENSION: u8 = b'!';
pub(crate) const HAS_PALETTE: u8 = 0x80;

/// The frames, in file order.
pub fn streams(file: &[u8]) -> Result<Vec<Stream>, Malformed> {
    contents(file).map(|contents| contents.streams)
}

/// The same, with what was passed over.
pub fn contents(file: &[u8]) -> Result<Contents, Malformed> {
    let (mut rest, mut contents) = (file, Contents::default());
    let screen = rest.split_off(..13).and_then(|screen| skip_palette(&mut rest, screen[10]));
    screen.ok_or_else(|| Malformed::new("truncated: the GIF ends inside its header"))?;
    loop {
        let (at, strays) = (file.len() - rest.len(), rest.iter().take_while(|byte| !b",;!".contains(byte)).count());
        if strays > 0 {
            contents.note(format!("passed over {strays} stray bytes at offset {at}"));
            rest = &rest[strays..];
        }
        match rest.split_off_first() {
            Some(&FRAME) => frame(&mut rest, &mut contents)?,
            Some(&EXTENSION) => extension(&mut rest, at + strays, &mut contents),
            Some(_) if rest.is_empty() => break,
            Some(_) => {
                contents.note(format!("passed over {} bytes after the trailer", rest.len()));
                break;
            }
            None => {
                contents.note_unread("the file has no trailer, so it may be cut short".to_owned());
                break;
            }
        }
    }
    contents.unless_empty("GIF", "it has no frames")
}

fn skip_palette(rest: &mut &[u8], flags: u8) -> Option<()> {
    rest.split_off(..if flags & HAS_PALETTE == 0 { 0 } else { 6 << (flags & 7) }).map(drop)
}

/// Joins sub-blocks, and says whether the empty one that ends them was there.
fn sub_blocks(rest: &mut &[u8]) -> (Vec<u8>, bool) {
    let mut bytes = vec![];
    while let Some(&len) = rest.split_off_first() {
        if len == 0 {
            return (bytes, true);
        }
        bytes.extend_from_slice(rest.split_off(..rest.len().min(len.into())).unwrap_or_default());
    }
    (bytes, false)
}

fn extension(rest: &mut &[u8], at: usize, contents: &mut Contents) {
    const CONTROL: u8 = 0xf9;
    let label = rest.split_off_first().copied().unwrap_or(0);
    match (label, sub_blocks(rest).0.len()) {
        // Plain text, a comment and an application's data are the others that are defined.
        (CONTROL, 4) | (0x01 | 0xfe | 0xff, _) => {}
        (CONTROL, len) => contents.note(format!("passed over a control extension of {len} bytes at offset {at}")),
        (_, len) => {
            contents.note(format!("passed over the unknown extension {label:#04x}, of {len} bytes, at offset {at}"))
        }
    }
}

fn frame(rest: &mut &[u8], contents: &mut Contents) -> Result<(), Malformed> {
    let name = format!("frame {}", contents.streams.len());
    let cut_short = || Malformed::new(format!("{name}: truncated: the file ends before its code size"));
    let descriptor = rest.split_off(..9).ok_or_else(cut_short)?;
    let &code_size = skip_palette(rest, descriptor[8]).and_then(|()| rest.split_off_first()).ok_or_else(cut_short)?;
    if !(1..=11).contains(&code_size) {
        return Err(Malformed::new(format!("{name}: its code size is {code_size}, and must be 1 to 11")));
    }
    let (bytes, is_ended) = sub_blocks(rest);
    if !is_ended {
        contents.note(format!("{name} has no block terminator"));
    }
    let [width, height] = [4, 6].map(|at| u32::from(u16::from_le_bytes([descriptor[at], descriptor[at + 1]])));
    let settings = Settings::from(Dialect::gif(code_size.into())).limited_to(width * height);
    contents.add(Stream { name, settings, payload: Payload::Gathered(bytes) }, false)
}
