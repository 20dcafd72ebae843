//! PDF: every stream object with an LZWDecode filter. `lopdf` reads the objects, and undoes the
//! filters that come before LZW, such as ASCII85 and ASCIIHex.

use crate::{Malformed, Payload, Stream, add_stream};
use lopdf::{Dictionary, Document, LoadOptions, Object};
use lzwsim_golden::lzw::Dialect;

/// The most that the filters before LZW may give over a whole file, and that an object table may expand to.
const MAX_EXPANSION: usize = 256 << 20;

/// Readers accept bytes before the header, but a mention of `%PDF-` in running text is no header.
pub(crate) fn is_pdf(start: &[u8]) -> bool {
    let lines = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start).split(|byte| b"\r\n\0".contains(byte));
    lines.map(<[u8]>::trim_ascii_start).any(|line| matches!(line.strip_prefix(b"%PDF-"), Some([b'1' | b'2', b'.', ..])))
}

/// The LZW streams, by object number.
pub fn streams(file: &[u8]) -> Result<Vec<Stream>, Malformed> {
    let document = Document::load_mem_with_options(file, LoadOptions::with_max_decompressed_size(MAX_EXPANSION));
    let document = match document {
        Ok(document) if !document.is_encrypted() && !document.was_encrypted() => document,
        Err(cause) if !file.windows(8).any(|word| word == b"/Encrypt") => {
            return Err(Malformed::new(format!("not a readable PDF: {cause}")));
        }
        _ => {
            return Err(Malformed::new(
                "the PDF is encrypted; `qpdf --decrypt --stream-data=preserve` makes a copy that is not",
            ));
        }
    };
    let (mut streams, mut allowance) = (vec![], MAX_EXPANSION);
    for ((number, _), object) in &document.objects {
        let Object::Stream(stream) = object else { continue };
        let (filters, parameters) =
            (list(&document, &stream.dict, b"Filter"), list(&document, &stream.dict, b"DecodeParms"));
        let Some(place) = filters.iter().position(|filter| matches!(filter.as_name(), Ok(b"LZWDecode" | b"LZW")))
        else {
            continue;
        };
        let name = format!("object {number}");

        let mut bytes = stream.content.clone();
        for (index, filter) in filters[..place].iter().enumerate() {
            let entries =
                [("Filter", filter.clone()), ("DecodeParms", parameters.get(index).cloned().unwrap_or(Object::Null))];
            bytes = (lopdf::Stream::new(Dictionary::from_iter(entries), bytes)
                .decompressed_content_with_limit(allowance))
            .map_err(|cause| Malformed::new(format!("{name}: the filter {filter:?} before LZW fails: {cause}")))?;
        }
        allowance = allowance.saturating_sub(bytes.len());

        // A lone dictionary is LZW's, wherever LZW stands in the list.
        let own = parameters.get(place).or(parameters.first().filter(|_| parameters.len() == 1));
        let early_change = own.and_then(|own| own.as_dict().ok()).map(|own| list(&document, own, b"EarlyChange"));
        let dialect = Dialect::pdf(early_change != Some(vec![Object::Integer(0)]));
        add_stream(&mut streams, Stream { name, settings: dialect.into(), payload: Payload::Gathered(bytes) })?;
    }
    if streams.is_empty() {
        Err(Malformed::new("the PDF has no LZW in it: no stream has an LZWDecode filter"))
    } else {
        Ok(streams)
    }
}

/// An entry that may be absent, one value or an array, with references followed.
fn list(document: &Document, dictionary: &Dictionary, key: &[u8]) -> Vec<Object> {
    let follow = |object: &Object| document.dereference(object).map_or(Object::Null, |(_, target)| target.clone());
    match dictionary.get(key).map(follow) {
        Ok(Object::Array(items)) => items.iter().map(follow).collect(),
        Ok(single) => vec![single],
        Err(_) => vec![],
    }
}
