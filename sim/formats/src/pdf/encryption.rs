//! Opens a PDF whose user password is empty, and forgives in its `/Encrypt` dictionary what qpdf forgives.
//!
//! `lopdf` would take only the tidiest such file, and passes on a stream that it cannot decrypt as if it had. So it is
//! given the file with the encryption [hidden](hide), and is used here only for its ciphers.

use crate::stream::Malformed;
use lopdf::encryption::EncryptionState;
use lopdf::{Dictionary, Document, Object, ObjectId, Stream};
use memchr::memmem::find_iter;

/// What `/Encrypt` and `/ObjStm` are called once they are hidden.
pub(super) const ENCRYPT: &[u8] = b"_ncrypt";
pub(super) const OBJECT_STREAM: &[u8] = b"_bjStm";

/// The same file under names that `lopdf` does nothing for, if it mentions encryption.
pub(super) fn hide(file: &[u8]) -> Option<Vec<u8>> {
    let places = |name: &'static [u8]| {
        find_iter(file, name).filter(move |at| !file.get(at + name.len()).is_some_and(u8::is_ascii_alphanumeric))
    };
    let mut hidden = places(b"/Encrypt").next().map(|_| file.to_vec())?;
    places(b"/Encrypt").chain(places(b"/ObjStm")).for_each(|at| hidden[at + 1] = b'_');
    Some(hidden)
}

/// The object with its references followed, to the depth of a crypt filter's values.
fn resolved(document: &Document, object: &Object, depth: usize) -> Object {
    let inner = |object| if depth > 0 { resolved(document, object, depth - 1) } else { Object::Null };
    match document.dereference(object).map_or(&Object::Null, |(_, object)| object) {
        Object::Dictionary(entries) => {
            let entries = entries.iter().take(64).map(|(key, value)| (key.clone(), inner(value)));
            Dictionary::from_iter(entries.filter(|(_, value)| !value.is_null())).into()
        }
        Object::Stream(_) | Object::Array(_) => Object::Null,
        value => value.clone(),
    }
}

pub(super) struct Encryption(EncryptionState);

impl Encryption {
    /// That of a document which was parsed hidden.
    pub fn open(document: &Document) -> Result<Self, Malformed> {
        let unreadable =
            |cause: &dyn std::fmt::Display| Malformed(format!("the PDF's encryption cannot be read: {cause}"));
        let entry = document.trailer.get(ENCRYPT).map(|entry| resolved(document, entry, 3));
        let Ok(Object::Dictionary(mut entries)) = entry else {
            return Err(unreadable(&"its /Encrypt is no dictionary"));
        };
        let handler = entries.get(b"Filter").and_then(Object::as_name).unwrap_or_default();
        if handler != b"Standard" {
            return Err(unreadable(&format!(
                "its security handler is `{}`, and only `Standard` is known",
                handler.escape_ascii()
            )));
        }
        let number = |key: &[u8]| entries.get(key).and_then(Object::as_i64).unwrap_or(0);
        let (version, lengths) = match (number(b"V"), number(b"Length")) {
            (..=1, _) => (1, vec![40]),
            (2 | 3, length @ 40..=128) if length % 8 == 0 => (2, vec![length]),
            (2 | 3, _) => (2, vec![128, 40]),
            (version, _) => (version, vec![if version == 4 { 128 } else { 256 }]),
        };
        entries.set("V", version);
        for key in [b"O", b"U"].into_iter().filter(|_| version < 5) {
            entries.get_mut(key).and_then(Object::as_str_mut).into_iter().for_each(|hash| hash.resize(32, 0));
        }
        // With no /ID, the key is made from an empty one.
        let id =
            document.trailer.get_deref(b"ID", document).and_then(Object::as_array).ok().and_then(|ids| ids.first());
        let id = id
            .map(|id| resolved(document, id, 0))
            .filter(|id| id.as_str().is_ok())
            .unwrap_or(Object::string_literal(""));
        for length in lengths {
            entries.set("Length", length);
            let mut tidy = Document::new();
            let reference = tidy.add_object(entries.clone());
            tidy.trailer.set("Encrypt", reference);
            tidy.trailer.set("ID", vec![id.clone(), id.clone()]);
            match tidy.authenticate_raw_password("").and_then(|()| EncryptionState::decode(&tidy, "")) {
                Ok(state) => return Ok(Self(state)),
                Err(lopdf::Error::Decryption(lopdf::encryption::DecryptionError::IncorrectPassword)) => {}
                Err(cause) => return Err(unreadable(&cause)),
            }
        }
        Err(Malformed::new(
            "the PDF is encrypted, and needs a password: it does not open with an empty password; \
             `qpdf --password=... --decrypt --stream-data=preserve` makes a copy that is not encrypted",
        ))
    }

    /// The plain form of a stream's `bytes`. `crypt` is the name in its own Crypt filter, if it has one.
    pub fn decrypt(
        &self,
        id: ObjectId,
        stream: &Stream,
        crypt: Option<&[u8]>,
        bytes: &[u8],
    ) -> Result<Vec<u8>, Malformed> {
        let state = &self.0;
        let is_clear =
            stream.dict.has_type(b"XRef") || (stream.dict.has_type(b"Metadata") && !state.encrypt_metadata());
        // A name that is not among the crypt filters is `Identity`.
        let filter = match crypt {
            Some(name) if state.version() >= 4 => state.crypt_filters().get(name).cloned(),
            _ if is_clear => None,
            _ if state.version() >= 4 => state.crypt_filters().get(state.default_stream_filter()).cloned(),
            _ => Some(state.get_stream_filter()),
        };
        let Some(filter) = filter else { return Ok(bytes.to_vec()) };
        (filter.compute_key(state.file_encryption_key(), id).and_then(|key| filter.decrypt(&key, bytes)))
            .map_err(|cause| Malformed(format!("object {}: it cannot be decrypted: {cause}", id.0)))
    }
}
