//! The images that stand inside a page's own drawing operators, between `BI` and `EI`.

use super::filters::{Filter, filters, is_space};
use crate::expand::expand;
use lopdf::content::Content;
use lopdf::{Dictionary, Document, Object};
use memchr::memmem::find_iter;

fn is_regular(byte: u8) -> bool {
    !is_space(byte) && !b"()<>[]{}/%".contains(&byte)
}

/// Moves `rest` past the next operator of this name. Strings, comments and names are no operators.
fn skip_to(rest: &mut &[u8], operator: &[u8]) -> Option<()> {
    loop {
        let len = match *rest.first()? {
            b'%' => rest.iter().position(|byte| b"\r\n".contains(byte))?,
            b'(' => {
                let (mut depth, mut is_escaped) = (0, false);
                1 + rest.iter().position(|&byte| {
                    depth += if is_escaped { 0 } else { i64::from(byte == b'(') - i64::from(byte == b')') };
                    is_escaped = !is_escaped && byte == b'\\';
                    depth == 0
                })?
            }
            byte if byte == b'/' || is_regular(byte) => {
                1 + rest[1..].iter().take_while(|&&byte| is_regular(byte)).count()
            }
            _ => 1,
        };
        if rest.split_off(..len)? == operator {
            return Some(());
        }
    }
}

/// The fewest bytes that an image's data can have. `EI` may occur among them by chance.
fn least_len(dictionary: &Dictionary, filters: &[Filter], data: &[u8]) -> usize {
    let entry = |keys: [&[u8]; 2]| keys.into_iter().find_map(|key| dictionary.get(key).ok());
    let number = |keys| entry(keys).and_then(|value| usize::try_from(value.as_i64().ok()?).ok());
    let after = |mark: u8| data.iter().position(|&byte| byte == mark);
    let len = match filters.first().map(|filter| (&filter.name[..], filter.dialect())) {
        Some((_, Some(dialect))) => expand(dialect, data, super::load::MAX_EXPANSION, |_| ()).end,
        Some((b"A85" | b"ASCII85Decode", _)) => after(b'~'),
        Some(_) => number([b"L", b"Length"]),
        None => {
            let colours = match entry([b"CS", b"ColorSpace"]).and_then(|space| space.as_name().ok()) {
                Some(b"RGB" | b"DeviceRGB") => 3,
                Some(b"CMYK" | b"DeviceCMYK") => 4,
                _ => 1,
            };
            let bits = number([b"BPC", b"BitsPerComponent"]).unwrap_or(1).saturating_mul(colours);
            let size = number([b"W", b"Width"]).zip(number([b"H", b"Height"]));
            size.map(|(width, height)| width.saturating_mul(bits).div_ceil(8).saturating_mul(height))
        }
    };
    len.filter(|&len| len <= data.len()).unwrap_or(0)
}

/// Where the data ends: at the first `EI` that stands alone and is followed by text.
fn end_of(data: &[u8], least: usize) -> Option<usize> {
    let is_end = |&at: &usize| {
        let is_text = |&byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        let after = &data[at + 2..];
        // Past a length that is known, the next string or image may hold any bytes.
        let next = after.iter().take(16).take_while(|&&byte| byte != b'(');
        after.first().is_none_or(|&byte| !is_regular(byte)) && ((least > 0 && at <= least + 4) || { next }.all(is_text))
    };
    find_iter(&data[least..], b"EI").map(|at| least + at).find(is_end)
}

/// Its filters, and its data.
type Image<'a> = (Vec<Filter>, &'a [u8]);

/// The next image in `rest`, or why it cannot be read.
pub(super) fn next_image<'a>(document: &Document, rest: &mut &'a [u8]) -> Option<Result<Image<'a>, &'static str>> {
    skip_to(rest, b"BI")?;
    let entries = *rest;
    if skip_to(rest, b"ID").is_none() {
        *rest = &[];
        return Some(Err("it has no ID"));
    }
    let text = [b"<<", &entries[..entries.len() - rest.len() - 2], b"\n>> x"].concat();
    let operands =
        Content::decode(&text).ok().and_then(|content| Some(content.operations.into_iter().next()?.operands));
    let Some([Object::Dictionary(dictionary)]) = operands.as_deref() else {
        return Some(Err("its dictionary is damaged"));
    };
    let keys: [&[u8]; 2] = [
        if dictionary.has(b"F") { b"F" } else { b"Filter" },
        if dictionary.has(b"DP") { b"DP" } else { b"DecodeParms" },
    ];
    let (filters, data) = (filters(document, dictionary, keys), rest.get(1..).unwrap_or_default());
    let end = end_of(data, least_len(dictionary, &filters, data));
    *rest = end.map_or(&[], |end| &data[end + 2..]);
    Some(end.map(|end| (filters, &data[..end])).ok_or("it has no EI"))
}
