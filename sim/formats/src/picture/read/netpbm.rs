//! PBM, PGM, PPM and PAM, as text or as bytes. Samples keep their values, whatever the largest may be.

use crate::picture::{Colour, Picture, STRAIGHT_ALPHA, refusal, set_sample};
use crate::stream::Malformed;

fn unreadable(cause: impl std::fmt::Display) -> Malformed {
    Malformed(format!("not a readable PNM: {cause}"))
}

fn is_space(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || *byte == 0x0b
}

/// What is left of the file.
struct Text<'a>(&'a [u8]);

impl<'a> Text<'a> {
    fn take_while(&mut self, goes_on: impl Fn(&u8) -> bool) -> &'a [u8] {
        let len = self.0.iter().take_while(|byte| goes_on(byte)).count();
        self.0.split_off(..len).unwrap_or_default()
    }

    fn rest_of_line(&mut self) -> &'a [u8] {
        self.take_while(|byte| !b"\r\n".contains(byte))
    }

    /// Passes white space and comments.
    fn skip(&mut self) {
        while !self.take_while(is_space).is_empty() || (self.0.starts_with(b"#") && !self.rest_of_line().is_empty()) {}
    }

    /// `None` at the end of the file.
    fn word(&mut self) -> Option<&'a [u8]> {
        self.skip();
        Some(self.take_while(|byte| !is_space(byte) && *byte != b'#')).filter(|word| !word.is_empty())
    }

    fn number(&mut self) -> Result<Option<u64>, Malformed> {
        let Some(word) = self.word() else { return Ok(None) };
        let number = str::from_utf8(word).ok().and_then(|digits| digits.parse().ok());
        number
            .map(Some)
            .ok_or_else(|| unreadable(format!("`{}` is no number", word[..word.len().min(20)].escape_ascii())))
    }

    fn field(&mut self) -> Result<u64, Malformed> {
        self.number()?.ok_or_else(|| unreadable("it is cut short in its header"))
    }

    /// One byte ends a header, after any comment.
    fn end_header(&mut self) {
        if self.0.starts_with(b"#") {
            self.rest_of_line();
        }
        self.0.split_off_first();
    }
}

struct Header {
    size: [u64; 2],
    colour: Colour,
    samples: u64,
    has_alpha: bool,
    most: u64,
}

fn pam_header(text: &mut Text) -> Result<Header, Malformed> {
    let (mut numbers, mut kind) = ([0; 4], String::new());
    loop {
        let name = text.word().ok_or_else(|| unreadable("it is cut short in its header"))?;
        match ["WIDTH", "HEIGHT", "DEPTH", "MAXVAL"].iter().position(|known| known.as_bytes() == name) {
            Some(index) => numbers[index] = text.field()?,
            None if name == b"TUPLTYPE" => kind += String::from_utf8_lossy(text.rest_of_line()).trim(),
            None if name == b"ENDHDR" => break,
            None => return Err(unreadable(format!("its header has `{}`", name[..name.len().min(20)].escape_ascii()))),
        }
    }
    text.take_while(|byte| *byte != b'\n');
    let [width, height, samples, most] = numbers;
    let (colour, has_alpha) = match (kind.as_str(), samples) {
        ("" | "BLACKANDWHITE" | "GRAYSCALE", 1) => (Colour::GREY, false),
        ("" | "BLACKANDWHITE_ALPHA" | "GRAYSCALE_ALPHA", 2) => (Colour::GREY, true),
        ("" | "RGB", 3) => (Colour::Rgb, false),
        ("" | "RGB_ALPHA", 4) => (Colour::Rgb, true),
        ("CMYK", 4) => (Colour::CMYK, false),
        ("CMYK_ALPHA", 5) => (Colour::CMYK, true),
        _ => {
            let kind = String::from_iter(kind.escape_debug().take(40));
            return Err(refusal(
                format!("no colours are known for a PAM of TUPLTYPE `{kind}` and DEPTH {samples}"),
                "pamchannel",
            ));
        }
    };
    Ok(Header { size: [width, height], colour, samples, has_alpha, most })
}

/// A picture for these samples. TIFF and GIF know white only as all ones, so other grey levels go through a palette.
fn blank(Header { size, colour, samples, has_alpha, most }: Header) -> Result<Picture, Malformed> {
    let (colour, bits) = match most {
        0 | 65_536.. => return Err(unreadable(format!("its maxval is {most}, and must be 1 to 65535"))),
        _ if (most + 1).is_power_of_two() => (colour, most.ilog2() + 1),
        ..256 if samples == 1 => {
            let level = |value| [257 * ((255 * value + most / 2) / most) as u16; 3];
            (Colour::Palette((0..=most).map(level).collect()), 8)
        }
        _ => {
            return Err(refusal(
                format!("a maxval of {most} cannot be kept, since it is not 2^n - 1"),
                "pamdepth 65535",
            ));
        }
    };
    let extras = Vec::from_iter(has_alpha.then_some(STRAIGHT_ALPHA));
    Ok(Picture { extras, ..Picture::blank(size, colour, samples as usize, bits as usize)? })
}

pub(super) fn read(file: &[u8]) -> Result<Picture, Malformed> {
    let (form, mut text) = (file[1] - b'0', Text(&file[2..]));
    let header = match form {
        7 => pam_header(&mut text)?,
        _ => {
            let (size, is_bitmap) = ([text.field()?, text.field()?], form % 3 == 1);
            let (colour, samples) =
                if form % 3 == 0 { (Colour::Rgb, 3) } else { (Colour::Grey { is_zero_white: is_bitmap }, 1) };
            Header { size, colour, samples, has_alpha: false, most: if is_bitmap { 1 } else { text.field()? } }
        }
    };
    text.end_header();
    let (most, mut picture) = (header.most, blank(header)?);
    let (row_bytes, in_row, bits, height) =
        (picture.row_bytes(), picture.width * picture.samples, picture.bits, picture.height);
    let mut byte = 0;
    for (y, row) in picture.rows.chunks_mut(row_bytes).enumerate() {
        for index in 0..in_row {
            let value = match form {
                1 => {
                    text.skip();
                    text.0.split_off_first().map(|digit| digit.wrapping_sub(b'0').into())
                }
                2 | 3 => text.number()?,
                4 => {
                    let bits = if index % 8 == 0 { text.0.split_off_first().copied() } else { Some(byte << 1) };
                    bits.inspect(|bits| byte = *bits).map(|bits| (bits >> 7).into())
                }
                _ => (text.0.split_off(..1 + usize::from(most > 255)))
                    .map(|bytes| bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte))),
            };
            let found = y * in_row + index;
            match value {
                None => {
                    return Err(unreadable(format!(
                        "it is cut short, after {found} of its {} samples",
                        height * in_row
                    )));
                }
                Some(value) if value > most => {
                    return Err(unreadable(format!("sample {found} is above the maxval of {most}")));
                }
                Some(value) => set_sample(row, index, bits, value),
            }
        }
    }
    picture.notes.extend(text.word().map(|_| "only the file's first picture is read".to_owned()));
    Ok(picture)
}
