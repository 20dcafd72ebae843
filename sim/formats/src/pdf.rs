//! PDF: every stream object with an LZWDecode filter. `lopdf` reads the objects, and undoes the
//! filters that come before LZW, such as ASCII85 and ASCIIHex.

use crate::stream::{Malformed, Payload, Stream, add_stream};
use lopdf::xref::{XrefEntry, XrefRecovery};
use lopdf::{Dictionary, Document, LoadOptions, Object};
use lzwsim_golden::lzw::Dialect;
use memchr::memmem::{find, rfind};

/// The most that the filters before LZW may give over a whole file, and that an object table may expand to.
const MAX_EXPANSION: usize = 256 << 20;

/// Readers accept bytes before the header, but a mention of `%PDF-` in running text is no header.
pub(crate) fn is_pdf(start: &[u8]) -> bool {
    let lines = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start).split(|byte| b"\r\n\0".contains(byte));
    lines.map(<[u8]>::trim_ascii_start).any(|line| matches!(line.strip_prefix(b"%PDF-"), Some([b'1' | b'2', b'.', ..])))
}

/// The LZW streams, by object number.
pub fn streams(file: &[u8]) -> Result<Vec<Stream>, Malformed> {
    // Offsets count from the header.
    let file = &file[find(file, b"%PDF-").unwrap_or(0)..];
    let document = Document::load_mem_with_options(file, LoadOptions::with_max_decompressed_size(MAX_EXPANSION));
    let document = match document {
        Ok(document) if !document.is_encrypted() && !document.was_encrypted() => document,
        Err(cause) if find(file, b"/Encrypt").is_none() => {
            return Err(Malformed::new(format!("not a readable PDF: {cause}")));
        }
        _ => {
            return Err(Malformed::new(
                "the PDF is encrypted; `qpdf --decrypt --stream-data=preserve` makes a copy that is not",
            ));
        }
    };
    refuse_losses(&document, file)?;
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

        let mut bytes = match stream.start_position {
            // With no length to go by, a stream reaches to its keyword.
            Some(start) if stream.content.is_empty() => {
                let rest = file.get(start..).unwrap_or_default();
                rest[..find(rest, b"endstream").ok_or_else(|| unreadable(*number))?].to_vec()
            }
            _ => stream.content.clone(),
        };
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

fn unreadable(number: u32) -> Malformed {
    Malformed::new(format!("object {number}: this LZW stream is cut short, or its dictionary is damaged"))
}

/// `lopdf` skips what it cannot parse, and rebuilds the table of a file that is cut short. Neither
/// may lose a stream in silence.
fn refuse_losses(document: &Document, file: &[u8]) -> Result<(), Malformed> {
    let mut places: Vec<_> = (document.reference_table.entries.iter())
        .filter_map(|(&number, entry)| match *entry {
            XrefEntry::Normal { offset, generation } => Some((file.len().min(offset as usize), (number, generation))),
            _ => None,
        })
        .collect();
    places.sort_unstable();
    let ends = places.iter().skip(1).map(|&(start, _)| start).chain([file.len()]);
    for (&(start, id), end) in places.iter().zip(ends) {
        let is_lost = match document.objects.get(&id) {
            Some(Object::Dictionary(dictionary)) => dictionary.has(b"Length"),
            object => object.is_none(),
        };
        let text = &file[start..end];
        if is_lost && find(&text[..find(text, b"endobj").unwrap_or(text.len())], b"/LZW").is_some() {
            return Err(unreadable(id.0));
        }
    }
    let tail = &file[rfind(file, b"obj").unwrap_or(0)..];
    let has_end = ["trailer", "startxref", "%%EOF"].iter().any(|word| find(tail, word.as_bytes()).is_some());
    if document.xref_recovery == Some(XrefRecovery::Reconstructed) && !has_end {
        return Err(Malformed::new("truncated: the PDF ends before its trailer, so streams may be missing"));
    }
    Ok(())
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
