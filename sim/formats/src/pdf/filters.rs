//! A stream's filters, undone so that any damage is an error. `lopdf`'s give what they have so far.

use crate::expand::expand;
use lopdf::{Dictionary, Document, Object};
use lzwsim_golden::lzw::Dialect;
use std::io::Read;

pub(super) struct Filter {
    pub name: Vec<u8>,
    parameters: Dictionary,
}

pub(super) fn is_space(byte: u8) -> bool {
    b"\0\t\n\x0c\r ".contains(&byte)
}

/// An entry that may be absent, one value or an array, with references followed.
pub(super) fn list(document: &Document, dictionary: &Dictionary, key: &[u8]) -> Vec<Object> {
    let follow = |object: &Object| document.dereference(object).map_or(Object::Null, |(_, target)| target.clone());
    match dictionary.get(key).map(follow) {
        Ok(Object::Array(items)) => items.iter().map(follow).collect(),
        Ok(Object::Null) | Err(_) => vec![],
        Ok(single) => vec![single],
    }
}

/// The filters that a dictionary names under `keys`: that of the names, and that of their parameters.
pub(super) fn filters(document: &Document, dictionary: &Dictionary, keys: [&[u8]; 2]) -> Vec<Filter> {
    let [names, parameters] = keys.map(|key| list(document, dictionary, key));
    let filter = |(index, name): (usize, &Object)| {
        let name = name.as_name().unwrap_or(b"?").to_vec();
        // A lone dictionary serves whichever filter has a use for it.
        let own = parameters.get(index).or(parameters.first().filter(|_| parameters.len() == 1));
        let entries = own.and_then(|own| own.as_dict().ok()).into_iter().flat_map(|own| {
            own.iter().filter_map(|(key, _)| Some((key.clone(), list(document, own, key).into_iter().next()?)))
        });
        Filter { name, parameters: entries.collect() }
    };
    names.iter().enumerate().map(filter).collect()
}

impl Filter {
    fn number(&self, key: &[u8], default: i64) -> i64 {
        self.parameters.get(key).and_then(Object::as_i64).unwrap_or(default)
    }

    /// Its dialect, if it is LZW.
    pub fn dialect(&self) -> Option<Dialect> {
        matches!(&self.name[..], b"LZWDecode" | b"LZW").then(|| Dialect::pdf(self.number(b"EarlyChange", 1) != 0))
    }

    /// The crypt filter that it chooses, if it is one.
    pub fn crypt_name(&self) -> Option<&[u8]> {
        (self.name == b"Crypt").then(|| self.parameters.get(b"Name").and_then(Object::as_name).unwrap_or(b"Identity"))
    }

    /// Gives at most `most` bytes, or the cause.
    pub fn undo(&self, bytes: &[u8], most: usize) -> Result<Vec<u8>, String> {
        let mut output = vec![];
        let result = match (&self.name[..], self.dialect()) {
            (_, Some(dialect)) => {
                let is_valid = expand(dialect, bytes, most, |piece| output.extend_from_slice(piece)).is_valid;
                if is_valid { self.unpredict(&mut output) } else { Err("it has a code that is not defined".to_owned()) }
            }
            (b"FlateDecode" | b"Fl", _) => {
                let inflated = flate2::read::ZlibDecoder::new(bytes).take(most as u64 + 1).read_to_end(&mut output);
                inflated.map_err(|cause| cause.to_string()).and_then(|_| self.unpredict(&mut output))
            }
            (b"ASCII85Decode" | b"A85", _) => ascii85(bytes, most, &mut output),
            (b"ASCIIHexDecode" | b"AHx", _) => hex(bytes, &mut output),
            (b"RunLengthDecode" | b"RL", _) => runs(bytes, most, &mut output),
            // Decryption has come first.
            (b"Crypt", _) => return Ok(bytes.to_vec()),
            _ => Err("lzwsim cannot undo it".to_owned()),
        };
        let result =
            if output.len() > most { Err("the file's filters give more than 256 MiB".to_owned()) } else { result };
        result.map(|()| output).map_err(|cause| format!("the filter /{} fails: {cause}", self.name.escape_ascii()))
    }

    fn unpredict(&self, bytes: &mut Vec<u8>) -> Result<(), String> {
        let [colours, bits, columns] = [(&b"Colors"[..], 1), (b"BitsPerComponent", 8), (b"Columns", 1)]
            .map(|(key, default)| self.number(key, default).clamp(1, 1 << 20) as usize);
        let (pixel, row) = ((colours * bits).div_ceil(8), (colours * bits * columns).div_ceil(8));
        match self.number(b"Predictor", 1) {
            ..=1 => {}
            2 if bits == 8 => {
                for row in bytes.chunks_mut(row) {
                    (pixel..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - pixel]));
                }
            }
            10..=15 if bytes.len().is_multiple_of(row + 1) && row < bytes.len() => {
                *bytes = lopdf::filters::png::decode_frame(bytes, pixel, row).map_err(|cause| cause.to_string())?;
            }
            predictor => return Err(format!("its predictor {predictor} cannot be undone")),
        }
        Ok(())
    }
}

fn ascii85(text: &[u8], most: usize, output: &mut Vec<u8>) -> Result<(), String> {
    let word = |digits: &[u8]| {
        let number = (0..5).fold(0_u64, |number, at| 85 * number + u64::from(digits.get(at).copied().unwrap_or(84)));
        u32::try_from(number).map(u32::to_be_bytes).map_err(|_| "a group is too large".to_owned())
    };
    let (text, mut group) = (text.trim_ascii_start(), vec![]);
    for &byte in text.strip_prefix(b"<~").unwrap_or(text).iter().take_while(|&&byte| byte != b'~') {
        match byte {
            b'z' if group.is_empty() => output.extend([0; 4]),
            b'!'..=b'u' => group.push(byte - b'!'),
            _ if is_space(byte) => {}
            _ => return Err(format!("the byte {byte:#04x} has no place in it")),
        }
        if group.len() == 5 {
            output.extend(word(&group)?);
            group.clear();
        } else if output.len() > most {
            return Ok(());
        }
    }
    if text
        .iter()
        .skip(2)
        .skip_while(|&&byte| byte != b'~')
        .skip(1)
        .find(|&&byte| !is_space(byte))
        .is_some_and(|&byte| byte != b'>')
    {
        return Err("it has a `~` before its end".to_owned());
    } else if group.len() > 1 {
        output.extend(&word(&group)?[..group.len() - 1]);
    }
    Ok(())
}

fn hex(text: &[u8], output: &mut Vec<u8>) -> Result<(), String> {
    let digits = text.iter().take_while(|&&byte| byte != b'>').filter(|&&byte| !is_space(byte));
    for (index, &byte) in digits.enumerate() {
        let digit =
            char::from(byte).to_digit(16).ok_or_else(|| format!("the byte {byte:#04x} has no place in it"))? as u8;
        match output.last_mut() {
            Some(last) if index % 2 == 1 => *last |= digit,
            _ => output.push(digit << 4),
        }
    }
    Ok(())
}

fn runs(mut bytes: &[u8], most: usize, output: &mut Vec<u8>) -> Result<(), String> {
    while let Some(&count) = bytes.split_off_first().filter(|&&count| count != 128 && output.len() <= most) {
        let (len, times) = if count < 128 { (usize::from(count) + 1, 1) } else { (1, 257 - usize::from(count)) };
        output.extend(bytes.split_off(..len).ok_or("it ends inside a run")?.repeat(times));
    }
    Ok(())
}
