//! Has `lopdf` read a PDF's objects, and makes sure that it has lost none in silence.

use super::encryption::{ENCRYPT, Encryption, OBJECT_STREAM, hide};
use super::filters::{Filter, is_space};
use crate::stream::{Contents, Malformed};
use lopdf::xref::{XrefEntry, XrefRecovery};
use lopdf::{Document, LoadOptions, Object, ObjectId, ObjectStream, Stream};
use memchr::memmem::{find, rfind};

/// The most that a file's filters may give, and that an object table may expand to.
pub(super) const MAX_EXPANSION: usize = 256 << 20;

pub(super) struct Pdf<'a> {
    file: &'a [u8],
    pub document: Document,
    /// The document's streams are as they are stored, so they need this.
    encryption: Option<Encryption>,
}

fn parse(file: &[u8]) -> Result<Document, Malformed> {
    let load = |force_reconstruct| {
        let options = LoadOptions { force_reconstruct, ..LoadOptions::with_max_decompressed_size(MAX_EXPANSION) };
        Document::load_mem_with_options(file, options)
            .map_err(|cause| Malformed(format!("not a readable PDF: {cause}")))
    };
    let document = load(false)?;
    let is_right = places(&document, file).iter().all(|&(offset, id)| is_header(&file[offset..], id));
    if is_right { Ok(document) } else { load(true) }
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
        let hidden = hide(file).and_then(|hidden| parse(&hidden).ok());
        let document = hidden
            .filter(|it| it.trailer.get(ENCRYPT).is_ok_and(|entry| !entry.is_null()))
            .map_or_else(|| parse(file), Ok)?;
        if document.trailer.has(b"Encrypt") && document.is_encrypted() {
            return Err(Malformed::new(
                "the PDF is encrypted and damaged; `qpdf --decrypt --stream-data=preserve` may mend it",
            ));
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
        let encryption = document.trailer.has(ENCRYPT).then(|| Encryption::open(&document)).transpose()?;
        let mut pdf = Self { file, document, encryption };
        if pdf.encryption.is_some() {
            contents.note("the file is encrypted, and was opened with the empty password");
            pdf.open_object_streams(contents);
        }
        pdf.refuse_losses(contents)?;
        Ok(pdf)
    }

    /// Adds the objects that an encrypted file keeps in streams.
    fn open_object_streams(&mut self, contents: &mut Contents) {
        let mut found = vec![];
        for (id, stream) in self.streams().filter(|(_, stream)| stream.dict.has_type(OBJECT_STREAM)) {
            let plain = self.bytes(id, stream, &[]).ok().map(|bytes| Stream::new(stream.dict.clone(), bytes));
            let Some(inner) = plain.and_then(|plain| ObjectStream::new_with_limit(&plain, Some(MAX_EXPANSION)).ok())
            else {
                contents.note_unread(format!("passed over object {}, which cannot be parsed", id.0));
                continue;
            };
            let is_current = |(number, _): &ObjectId| match self.document.reference_table.get(*number) {
                Some(XrefEntry::Compressed { container, .. }) => *container == id.0,
                entry => entry.is_none(),
            };
            found.extend(inner.objects.into_iter().filter(|(inner, _)| is_current(inner)));
        }
        self.document.objects.extend(found);
    }

    /// `lopdf` skips an object that it cannot parse.
    fn refuse_losses(&self, contents: &mut Contents) -> Result<(), Malformed> {
        let (places, document) = (places(&self.document, self.file), &self.document);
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
        self.document.objects.iter().filter_map(|(&id, object)| Some((id, object.as_stream().ok()?)))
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
        let crypt = filters.iter().find_map(Filter::crypt_name);
        self.encryption.as_ref().map_or_else(|| Ok(bytes.to_vec()), |it| it.decrypt(id, stream, crypt, bytes))
    }
}
