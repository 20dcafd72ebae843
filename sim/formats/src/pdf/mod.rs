//! PDF: every stream object and inline image with an LZWDecode filter, after the filters that come before it.

mod encryption;
mod filters;
mod inline;
mod load;

use crate::stream::{Contents, Malformed, Payload, Stream};
use filters::{Filter, filters};
use load::{MAX_EXPANSION, Pdf};
use lopdf::{Dictionary, Document, Object, ObjectId};
use memchr::memmem::{find, find_iter};
use std::collections::{BTreeSet, HashMap};

const KEYS: [&[u8]; 2] = [b"Filter", b"DecodeParms"];

/// Readers accept bytes before the header, but a mention of `%PDF-` in running text is no header.
pub(crate) fn is_pdf(start: &[u8]) -> bool {
    let start = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start);
    find_iter(start, b"%PDF-").any(|at| {
        let line = start[..at].rsplit(|byte| b"\r\n\0".contains(byte)).next().unwrap_or_default();
        let [b'1' | b'2', b'.', rest @ ..] = &start[at + 5..] else { return false };
        let opens_a_file = matches!(rest, [_, b'\r' | b'\n' | b' ', ..]) && find(rest, b" 0 obj").is_some();
        line.trim_ascii().is_empty() || opens_a_file
    })
}

/// The LZW streams, by object number.
pub fn streams(file: &[u8]) -> Result<Vec<Stream>, Malformed> {
    contents(file).map(|contents| contents.streams)
}

/// The same, with the inline images, and with what was repaired or passed over.
pub fn contents(file: &[u8]) -> Result<Contents, Malformed> {
    crate::contain("PDF", || search(file))
}

fn search(file: &[u8]) -> Result<Contents, Malformed> {
    let mut contents = Contents::default();
    let pdf = &Pdf::open(file, &mut contents)?;
    let mut search = Search { pdf, contents, allowance: MAX_EXPANSION };
    for (id, stream) in pdf.streams() {
        let filters = filters(&pdf.document, &stream.dict, KEYS);
        if filters.iter().any(|filter| filter.dialect().is_some()) {
            search.add(format!("object {}", id.0), &filters, pdf.bytes(id, stream, &filters)?, false)?;
        }
    }
    let streams: HashMap<ObjectId, &lopdf::Stream> = pdf.streams().collect();
    for parts in drawings(&pdf.document) {
        search.drawing(&Vec::from_iter(parts.into_iter().filter_map(|id| Some((id, *streams.get(&id)?)))));
    }
    search.contents.unless_empty("PDF", "no stream or inline image has an LZWDecode filter")
}

/// The streams that hold drawing operators: each page's parts together, and each form, pattern and glyph.
fn drawings(document: &Document) -> BTreeSet<Vec<ObjectId>> {
    let references = |object: &Object| match document.dereference(object) {
        Ok((_, Object::Array(parts))) => parts.iter().filter_map(|part| part.as_reference().ok()).collect(),
        Ok((id, Object::Stream(_))) => Vec::from_iter(id),
        _ => vec![],
    };
    let (mut drawings, mut pending): (BTreeSet<_>, Vec<&Dictionary>) = (BTreeSet::new(), vec![]);
    for (&id, object) in &document.objects {
        let is_form = |stream: &lopdf::Stream| {
            stream.dict.has(b"BBox")
                || stream.dict.get(b"Subtype").and_then(Object::as_name).is_ok_and(|name| name == b"Form")
        };
        drawings.extend(object.as_stream().is_ok_and(is_form).then(|| vec![id]));
        pending.extend(object.as_dict().or(object.as_stream().map(|stream| &stream.dict)));
    }
    // A font may stand inside another dictionary.
    while let Some(dictionary) = pending.pop() {
        drawings.extend(dictionary.get(b"Contents").map(references));
        let glyphs = dictionary.get_deref(b"CharProcs", document).and_then(Object::as_dict);
        drawings.extend(glyphs.into_iter().flat_map(Dictionary::iter).map(|(_, glyph)| references(glyph)));
        pending.extend(dictionary.iter().filter_map(|(_, value)| value.as_dict().ok()));
    }
    drawings
}

struct Search<'a> {
    pdf: &'a Pdf<'a>,
    contents: Contents,
    /// What is left of the bytes that the filters may give.
    allowance: usize,
}

impl Search<'_> {
    fn undo(&mut self, filters: &[Filter], bytes: Vec<u8>) -> Result<Vec<u8>, String> {
        filters.iter().try_fold(bytes, |bytes, filter| {
            // A failure is charged too, so that many of them cannot take long.
            let output = filter.undo(&bytes, self.allowance);
            self.allowance = self.allowance.saturating_sub(output.as_ref().map_or(MAX_EXPANSION / 16, Vec::len));
            output
        })
    }

    /// Adds the first LZW among some filters, if there is any.
    fn add(&mut self, name: String, filters: &[Filter], bytes: Vec<u8>, is_extra: bool) -> Result<(), Malformed> {
        let mut all = filters.iter().enumerate().filter_map(|(place, filter)| Some((place, filter.dialect()?)));
        let Some((place, dialect)) = all.next() else { return Ok(()) };
        if all.next().is_some() {
            self.contents.note(format!("{name} has a second LZW filter, which is not applied"));
        }
        let bytes =
            self.undo(&filters[..place], bytes).map_err(|cause| Malformed(format!("{name}: before LZW, {cause}")))?;
        self.contents.add(Stream { name, settings: dialect.into(), payload: Payload::Gathered(bytes) }, is_extra)
    }

    /// Adds the inline images of the operators that these streams hold together.
    fn drawing(&mut self, parts: &[(ObjectId, &lopdf::Stream)]) {
        let (document, mut text) = (&self.pdf.document, vec![]);
        for &(id, stream) in parts {
            let filters = filters(document, &stream.dict, KEYS);
            let bytes = self.pdf.bytes(id, stream, &filters).map_err(|cause| cause.0);
            match bytes.and_then(|bytes| self.undo(&filters, bytes)) {
                Ok(bytes) if text.len() + bytes.len() <= MAX_EXPANSION => text.extend(bytes.into_iter().chain([b'\n'])),
                result => {
                    let cause = result.err().unwrap_or_else(|| "its page has more than 256 MiB".to_owned());
                    self.contents.note_unread(format!("object {} was not searched for inline images: {cause}", id.0));
                }
            }
        }
        let mut rest = &text[..];
        for (index, image) in std::iter::from_fn(|| inline::next_image(document, &mut rest)).enumerate() {
            let name = format!("object {}, inline image {index}", parts[0].0.0);
            match image.map(|(filters, data)| self.add(name.clone(), &filters, data.to_vec(), true)) {
                Ok(Ok(())) => {}
                Ok(Err(cause)) => self.contents.note_damaged_extra(cause),
                Err(cause) => self.contents.note_unread(format!("passed over {name}: {cause}")),
            }
        }
    }
}
