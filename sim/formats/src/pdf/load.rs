//! Has `lopdf` read a PDF's objects, and makes sure that it has lost none in silence.

use super::filters::{Filter, is_space};
use crate::stream::{Contents, Malformed};
use lopdf::xref::{XrefEntry, XrefRecovery};
use lopdf::{Document, LoadOptions, Object, ObjectId, Stream};
use memchr::memmem::{find, find_iter, rfind};

/// The most that a file's filters may give, and that an object table may expand to.
pub(super) const MAX_EXPANSION: usize = 256 << 20;

pub(super) struct Pdf<'a> {
    file: &'a [u8],
    pub document: Document,
    /// For an encrypted file, its streams as they are stored. `lopdf` passes on one that it cannot
    /// decrypt as if it had, so they are decrypted here.
    stored: Option<Document>,
}

fn parse(file: &[u8], force_reconstruct: bool) -> Result<Document, Malformed> {
    let options = LoadOptions { force_reconstruct, ..LoadOptions::with_max_decompressed_size(MAX_EXPANSION) };
    match Document::load_mem_with_options(file, options) {
        Ok(document) if !document.is_encrypted() => Ok(document),
        Err(cause) if find(file, b"/Encrypt").is_none() => Err(Malformed::new(format!("not a readable PDF: {cause}"))),
        _ => Err(Malformed::new(
            "the PDF is encrypted, and does not open with an empty password; \
             `qpdf --password=... --decrypt --stream-data=preserve` makes a copy that is not",
        )),
    }
}

/// The place of each object that stands in the file by itself, in order.
fn places(document: &Document, file: &[u8]) -> Vec<(usize, ObjectId)> {
    let place = |(&number, entry): (&u32, &XrefEntry)| match *entry {
        XrefEntry::Normal { offset: offset @ 1.., generation } => {
            Some((file.len().min(offset as usize), (number, generation)))
        }
        _ => None,
    };
    let mut places: Vec<_> = document.reference_table.entries.iter().filter_map(place).collect();
    places.sort_unstable();
    places
}

/// Whether `text` starts with the header of this object.
fn is_header(text: &[u8], (number, generation): ObjectId) -> bool {
    let mut words = text[..text.len().min(200)].split(|&byte| is_space(byte)).filter(|word| !word.is_empty());
    let mut is_next =
        |wanted: u32| words.next().and_then(|word| str::from_utf8(word).ok()?.parse().ok()) == Some(wanted);
    is_next(number) && is_next(generation.into()) && words.next().is_some_and(|word| word.starts_with(b"obj"))
}

fn unreadable(number: u32) -> Malformed {
    Malformed::new(format!("object {number}: this LZW stream is cut short, or its dictionary is damaged"))
}

impl<'a> Pdf<'a> {
    pub fn open(file: &'a [u8], contents: &mut Contents) -> Result<Self, Malformed> {
        // Offsets count from the header.
        let start = find(file, b"%PDF-").unwrap_or(0);
        let file = &file[start..];
        if start > 0 {
            contents.note(format!("passed over {start} bytes before the header"));
        }
        let mut document = parse(file, false)?;
        if places(&document, file).iter().any(|&(offset, id)| !is_header(&file[offset..], id)) {
            document = parse(file, true)?;
        }
        let is_rebuilt = document.xref_recovery == Some(XrefRecovery::Reconstructed);
        if is_rebuilt {
            let tail = &file[rfind(file, b"obj").unwrap_or(0)..];
            if ["trailer", "startxref", "%%EOF"].iter().all(|word| find(tail, word.as_bytes()).is_none()) {
                return Err(Malformed::new("truncated: the PDF ends before its trailer, so streams may be missing"));
            }
            contents.note("the cross-reference table is wrong, and was rebuilt from the objects");
        } else if document.xref_recovery.is_some() {
            contents.note("the offset of the cross-reference table is wrong, and was corrected");
        }
        let mut stored = None;
        if document.was_encrypted() {
            contents.note("the file is encrypted, and was opened with the empty password");
            let mut hidden = file.to_vec();
            find_iter(file, b"/Encrypt").for_each(|at| hidden[at + 1] = b'_');
            stored = Some(parse(&hidden, is_rebuilt)?);
        }
        let pdf = Self { file, document, stored };
        pdf.refuse_losses(contents)?;
        Ok(pdf)
    }

    /// `lopdf` skips an object that it cannot parse.
    fn refuse_losses(&self, contents: &mut Contents) -> Result<(), Malformed> {
        let (places, document) = (places(&self.document, self.file), self.stored.as_ref().unwrap_or(&self.document));
        let ends = places.iter().skip(1).map(|&(start, _)| start).chain([self.file.len()]);
        for (&(start, id), end) in places.iter().zip(ends) {
            let text = &self.file[start..end];
            let text = &text[..find(text, b"endobj").unwrap_or(text.len())];
            let is_lost = match document.objects.get(&id) {
                Some(Object::Dictionary(dictionary)) => dictionary.has(b"Length") && find(text, b"stream").is_some(),
                object => object.is_none(),
            };
            if is_lost && find(text, b"/LZW").is_some() {
                return Err(unreadable(id.0));
            } else if is_lost {
                contents.note_unread(format!("passed over object {}, which cannot be parsed", id.0));
            }
        }
        Ok(())
    }

    /// Every stream object, by number.
    pub fn streams(&self) -> impl Iterator<Item = (ObjectId, &Stream)> {
        let objects = self.stored.as_ref().unwrap_or(&self.document).objects.iter();
        objects.filter_map(|(&id, object)| Some((id, object.as_stream().ok()?)))
    }

    /// The bytes that a stream's first filter is to be given.
    pub fn bytes(&self, id: ObjectId, stream: &Stream, filters: &[Filter]) -> Result<Vec<u8>, Malformed> {
        let mut bytes = &stream.content[..];
        if let Some(start) = stream.start_position.filter(|_| bytes.is_empty()) {
            // With no length to go by, a stream reaches to its keyword.
            let rest = self.file.get(start..).unwrap_or_default();
            bytes = &rest[..find(rest, b"endstream").ok_or_else(|| unreadable(id.0))?];
            let length = stream.dict.get_deref(b"Length", &self.document).and_then(Object::as_i64);
            bytes = length.ok().and_then(|length| bytes.get(..usize::try_from(length).ok()?)).unwrap_or(bytes);
        }
        let Some(state) = &self.document.encryption_state else { return Ok(bytes.to_vec()) };
        let is_clear =
            stream.dict.has_type(b"XRef") || (stream.dict.has_type(b"Metadata") && !state.encrypt_metadata());
        let crypt = match filters.iter().find_map(Filter::crypt_name) {
            Some(name) => state.crypt_filters().get(name).cloned(),
            None => (!is_clear).then(|| state.get_stream_filter()),
        };
        let Some(crypt) = crypt else { return Ok(bytes.to_vec()) };
        (crypt.compute_key(state.file_encryption_key(), id).and_then(|key| crypt.decrypt(&key, bytes)))
            .map_err(|cause| Malformed::new(format!("object {}: it cannot be decrypted: {cause}", id.0)))
    }
}
