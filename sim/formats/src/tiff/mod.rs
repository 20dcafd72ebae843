//! TIFF and BigTIFF: one stream for each strip or tile. Only what says where they lie and how long
//! they decode is read, and as forgivingly as libtiff reads it.

pub(crate) mod directory;
pub(crate) mod page;
pub(crate) mod unpack;

use crate::expand::expand;
use crate::stream::{Contents, Malformed, Payload, Stream};
use directory::{Directory, Reader, tag};
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::Dialect;
use page::Page;
use std::collections::{HashSet, VecDeque};
use std::io::{Read, Seek};

pub(crate) const LZW: u64 = 5;
pub(crate) const LOW_BIT_FIRST: u64 = 2;
const MAX_DIRECTORIES: usize = 1 << 20;

/// The LZW strips and tiles of all pages, in directory order.
pub fn streams(file: impl Read + Seek) -> Result<Vec<Stream>, Malformed> {
    contents(file).map(|contents| contents.streams)
}

/// The same, with those of the sub-directories, and with what was repaired or passed over.
pub fn contents(file: impl Read + Seek) -> Result<Contents, Malformed> {
    let (reader, first) = Reader::open(file)?;
    let mut walk =
        Walk { reader, contents: Contents::default(), seen: HashSet::new(), subs: VecDeque::new(), has_lzw: false };
    walk.pages(first)?;
    walk.sub_directories()?;
    if walk.has_lzw && walk.contents.streams.is_empty() {
        // Every chunk is sparse, so the file decodes to nothing.
        let (settings, payload) = (Settings::from(Dialect::tiff()).limited_to(0), Payload::Gathered(vec![]));
        walk.contents.add(Stream { name: "no strip".to_owned(), settings, payload }, false)?;
    }
    walk.contents.unless_empty("TIFF", "no directory has Compression 5")
}

struct Walk<R> {
    reader: Reader<R>,
    contents: Contents,
    seen: HashSet<u64>,
    /// The sub-directories that are still to be read.
    subs: VecDeque<u64>,
    /// Some page has LZW as its compression.
    has_lzw: bool,
}

impl<R: Read + Seek> Walk<R> {
    /// `None` if what lies there is no image's directory.
    fn directory(&mut self, offset: u64) -> Result<Option<Directory>, Malformed> {
        let directory = match self.reader.directory(offset) {
            Err(cause) if self.seen.len() == 1 || self.reader.is_spent() => return Err(cause),
            _ if self.seen.len() + self.subs.len() > MAX_DIRECTORIES => {
                return Err(Malformed::new("it holds more than 2^20 directories"));
            }
            directory => directory.ok(),
        };
        let is_image =
            |directory: &Directory| [tag::WIDTH, tag::HEIGHT, tag::COMPRESSION].iter().any(|&tag| directory.has(tag));
        let Some(directory) = directory.filter(is_image) else { return Ok(None) };
        match self.reader.values(&directory, tag::SUB_DIRECTORIES) {
            Ok(offsets) => self.subs.extend(offsets.into_iter().filter(|&offset| offset != 0)),
            Err(cause) => self.contents.note_unread(format!("passed over a list of sub-directories: {cause}")),
        }
        Ok(Some(directory))
    }

    fn pages(&mut self, mut offset: u64) -> Result<(), Malformed> {
        while offset != 0 {
            let number = self.seen.len();
            if !self.seen.insert(offset) {
                return Err(Malformed::new(format!(
                    "the TIFF's directories loop: page {number} is an earlier page again"
                )));
            }
            let Some(directory) = self.directory(offset)? else {
                self.contents.note_unread(format!(
                    "the pointer to page {number} leads to no directory, so the file may be cut short"
                ));
                break;
            };
            offset = directory.next.unwrap_or_else(|| {
                self.contents.note(format!("the file ends before the pointer after page {number}"));
                0
            });
            let prefix = if number > 0 || offset != 0 { format!("page {number}, ") } else { String::new() };
            self.has_lzw |=
                self.image(&directory, &prefix, false).map_err(|cause| Malformed(format!("page {number}: {cause}")))?;
        }
        Ok(())
    }

    /// A writer may both list its sub-directories and chain them, so one that is met again is no loop.
    fn sub_directories(&mut self) -> Result<(), Malformed> {
        let pages = self.seen.len();
        while let Some(offset) = self.subs.pop_front() {
            let name = format!("sub-directory {}", self.seen.len() - pages);
            if !self.seen.insert(offset) {
                continue;
            }
            let Some(directory) = self.directory(offset)? else {
                self.contents.note_unread(format!("the pointer to {name} leads to no directory"));
                continue;
            };
            directory.next.filter(|&next| next != 0).into_iter().for_each(|next| self.subs.push_front(next));
            if let Err(cause) = self.image(&directory, &format!("{name}, "), true) {
                self.contents.note_damaged_extra(Malformed(format!("{name}: {cause}")));
            }
        }
        Ok(())
    }

    /// Up to `most` bytes from the start of a chunk.
    fn start_of(&mut self, (offset, len): (u64, u64), most: u64, bits_reversed: bool) -> Result<Vec<u8>, Malformed> {
        // A strip past the end of the file is reported later, as having too few bytes.
        let offset = offset.min(self.reader.len);
        let bytes = self.reader.bytes(offset, len.min(most).min(self.reader.len - offset))?;
        Ok(bytes.into_iter().map(|byte| if bits_reversed { byte.reverse_bits() } else { byte }).collect())
    }

    /// Adds the chunks of a directory, and says whether it is LZW.
    fn image(&mut self, directory: &Directory, prefix: &str, is_extra: bool) -> Result<bool, Malformed> {
        if self.reader.value(directory, tag::COMPRESSION, 1)? != LZW {
            return Ok(false);
        }
        let mut page = Page::read(&mut self.reader, directory)?;
        let bits_reversed = self.reader.value(directory, tag::FILL_ORDER, 1) == Ok(LOW_BIT_FIRST);
        let chunks =
            page.chunks(&mut self.reader, directory, &mut |note| self.contents.note(format!("{prefix}{note}")))?;

        // The standard subsamples chroma planes, and libtiff writes them whole. The first one shows which this is.
        let chroma = page.chunks_in_plane();
        if let Some(&chunk) = chunks.get(chroma as usize).filter(|_| page.subsampling != [1, 1]) {
            let subsampled = std::mem::replace(&mut page.subsampling, [1, 1]);
            let whole = page.bytes_of(chroma).unwrap_or(u32::MAX) as usize;
            let bytes = self.start_of(chunk, 64 << 20, bits_reversed)?;
            if expand(Dialect::of_strip(&bytes), &bytes, whole, |_| ()).len < whole {
                page.subsampling = subsampled;
            }
        }

        // A sparse file leaves out what was never written.
        let (kind, sparse) =
            (if page.is_tiled { "tile" } else { "strip" }, chunks.iter().filter(|chunk| **chunk == (0, 0)).count());
        if sparse > 0 {
            self.contents.note(format!("{prefix}{sparse} of {} {kind}s are sparse, and give no bytes", chunks.len()));
        }
        for (index, &(offset, len)) in (0..).zip(&chunks).filter(|(_, chunk)| **chunk != (0, 0)) {
            let size = page
                .bytes_of(index)
                .ok_or_else(|| Malformed::new(format!("{kind} {index}: its size is 4 GiB or more")))?;
            let settings =
                Settings::from(Dialect::of_strip(&self.start_of((offset, len), 2, bits_reversed)?)).limited_to(size);
            let (name, payload) = (format!("{prefix}{kind} {index}"), Payload::InFile { offset, len, bits_reversed });
            self.contents.add(Stream { name, settings, payload }, is_extra)?;
        }
        Ok(true)
    }
}
