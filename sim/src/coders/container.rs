//! Joins the bench's packets to the file formats: what is read before decoding, and written around encoding.

use super::{Coder, Packet};
use lzwsim_bench::files::{Data, Input, Output};
use lzwsim_bench::report::flag_name;
use lzwsim_bench::{Error, Result};
use lzwsim_formats::native::{Digest, HEADER_LEN, Header};
use lzwsim_formats::{Contents, Kind, Malformed, Payload, Stream, compress, gif, pdf, tiff};
use lzwsim_golden::Settings;

/// The streams of a GIF or a PDF are gathered in memory.
const MAX_GATHERED: u64 = 256 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Format {
    /// lzwsim's own file, with its settings, length and CRC-32
    #[default]
    Native,
    /// A whole .Z file, as Unix `compress` writes it
    Z,
    /// One bare GIF stream, without sub-blocks; a whole file with --image
    Gif,
    /// One bare TIFF strip; a whole file with --image
    Tiff,
    /// One bare PDF stream
    Pdf,
}

impl Format {
    /// Where a file keeps the streams that `--all-streams` adds.
    pub fn place_of_extras(self) -> &'static str {
        if self == Self::Tiff { "sub-directories" } else { "inline images" }
    }
}

pub(crate) fn digest(data: &Data) -> Result<Digest> {
    let mut hasher = crc32fast::Hasher::new();
    for piece in data.pieces() {
        hasher.update(&piece?);
    }
    Ok(Digest { length: data.len(), crc: hasher.finalize() })
}

/// What to write.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Encoding {
    pub coder: Coder,
    pub format: Format,
    pub settings: Settings,
    pub cut: Cut,
}

/// How a plain file becomes packets.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cut {
    Whole,
    /// Pieces of so many bytes, each a stream of its own.
    Every(u64),
    /// It is a picture. A GIF has one frame, and a TIFF these strips.
    Picture {
        rows_per_strip: Option<u32>,
        predicts: bool,
    },
}

impl Encoding {
    /// Refuses a byte that the dialect has no literal for, whose high bits the core would drop; and
    /// a packet of more bytes than the coder can count.
    pub fn validate(&self, input: &Input, longest_packet: u64) -> Result<()> {
        let longest = self.coder.facts().longest_input;
        if longest_packet > longest {
            return Err(Error::usage(format!(
                "{}: `--coder {}` takes at most {} bytes",
                input.name,
                flag_name(&self.coder),
                longest
            )));
        }
        let bits = self.settings.dialect.literal_bits;
        let mut offset = 0;
        for piece in input.data.pieces().take_while(|_| bits < 8) {
            let piece = piece?;
            if let Some(at) = piece.iter().position(|byte| byte >> bits != 0) {
                let (byte, offset) = (piece[at], offset + at);
                let cause = format!(
                    "byte {byte} at offset {offset} (bit {}) is too large for --literal-bits {bits}",
                    8 * offset
                );
                return Err(Error::invalid(&input.name, cause));
            }
            offset += piece.len();
        }
        Ok(())
    }

    /// Writes what comes before the core's output.
    pub fn begin(&self, output: &mut Output) -> Result<()> {
        match self.format {
            Format::Native => output.append(&[0; HEADER_LEN]),
            Format::Z => output.append(&compress::header(&self.settings.dialect)),
            Format::Gif | Format::Tiff | Format::Pdf => Ok(()),
        }
    }

    /// Completes the file, and returns its length.
    pub fn finish(&self, input: &Input, output: &mut Output) -> Result<u64> {
        let file = output.contents()?;
        if self.format == Format::Native {
            let payload = digest(&file.slice(HEADER_LEN as u64, u64::MAX))?;
            let coder = self.coder.facts().native.number;
            output.rewrite_start(
                &Header { coder, settings: self.settings, original: digest(&input.data)?, payload }.to_bytes(),
            )?;
        }
        Ok(file.len())
    }
}

/// The streams of a file: at least one.
#[derive(Debug, Clone)]
pub(crate) struct Container {
    pub coder: Coder,
    pub format: Format,
    pub packets: Vec<Packet>,
    /// What was repaired or passed over.
    pub notes: Vec<String>,
    /// The streams of sub-directories and inline images that are not among the packets.
    pub left_out: usize,
    header: Option<Header>,
}

impl Container {
    /// Knows a file by its content. `None` is a file of no format that holds LZW.
    pub fn open(input: &Input, all_streams: bool) -> Result<Option<Self>> {
        let Input { name, data } = input;
        let invalid = |cause: Malformed| Error::invalid(name, cause);
        let start = data.slice(0, Kind::SIGNATURE_LEN as u64).to_vec()?;
        let (format, contents) = match Kind::of(&start) {
            Some(Kind::Native) => {
                let forms: Vec<_> = Coder::all().map(|coder| coder.facts().native).collect();
                let header = Header::parse(&start, data.len(), &forms).map_err(invalid)?;
                return Ok(Some(Self {
                    coder: Coder::all().find(|coder| coder.facts().native.number == header.coder).unwrap_or_default(),
                    header: Some(header),
                    ..Self::single(input, Format::Native, header.settings, HEADER_LEN)
                }));
            }
            Some(Kind::Compress) => {
                let dialect = compress::parse(&start).map_err(invalid)?;
                return Ok(Some(Self::single(input, Format::Z, dialect.into(), compress::HEADER_LEN)));
            }
            Some(Kind::Gif | Kind::Pdf) if data.len() > MAX_GATHERED => {
                return Err(Error::invalid(name, "a GIF or PDF file may have at most 256 MiB"));
            }
            Some(Kind::Gif) => (Format::Gif, gif::contents(&data.to_vec()?)),
            Some(Kind::Tiff) => (Format::Tiff, tiff::contents(data.reader())),
            Some(Kind::Pdf) => (Format::Pdf, pdf::contents(&data.to_vec()?)),
            Some(Kind::Gzip) if name.ends_with(".Z") => return Err(Self::unknown(input)),
            Some(Kind::Gzip) | None => return Ok(None),
        };
        let Contents { mut streams, mut extras, damaged_extra, notes, .. } = contents.map_err(invalid)?;
        if all_streams {
            damaged_extra.map_or(Ok(()), |cause| Err(invalid(cause)))?;
            streams.append(&mut extras);
        } else if streams.is_empty() {
            let place = format.place_of_extras();
            return Err(Error::invalid(name, format!("its only LZW is in {place}; --all-streams decodes those")));
        }
        let packet = |stream: Stream| {
            let bytes = match stream.payload {
                Payload::InFile { offset, len, bits_reversed } => {
                    data.slice(offset, len).with_bits_reversed(bits_reversed)
                }
                Payload::Gathered(bytes) => bytes.into(),
            };
            Packet::new(format!("{name}, {}", stream.name), stream.settings, bytes)
        };
        Ok(Some(Self {
            coder: Coder::Lzw,
            format,
            packets: streams.into_iter().map(packet).collect(),
            notes,
            left_out: extras.len(),
            header: None,
        }))
    }

    /// A file that was just written with this encoding.
    pub fn written_as(input: &Input, encoding: &Encoding) -> Result<Self> {
        match (encoding.format, encoding.cut) {
            (Format::Gif | Format::Tiff | Format::Pdf, Cut::Whole) => Self::bare(input, encoding),
            _ => Self::open(input, false)?.ok_or_else(|| Self::unknown(input)),
        }
    }

    /// A file that is one stream with nothing around it.
    pub fn bare(input: &Input, encoding: &Encoding) -> Result<Self> {
        let start = input.data.slice(0, 2).to_vec()?;
        let mut dialect = encoding.settings.dialect;
        match encoding.format {
            // No bare .Z stream starts so: its first code would be no literal.
            Format::Z if Kind::of(&start) == Some(Kind::Gzip) => return Err(Self::unknown(input)),
            Format::Tiff => dialect = tiff::dialect(&start),
            Format::Gif | Format::Pdf => dialect.table_size = 4096,
            Format::Native | Format::Z => {}
        }
        Ok(Self::single(input, encoding.format, dialect.into(), 0))
    }

    fn single(input: &Input, format: Format, settings: Settings, header_len: usize) -> Self {
        let packet = Packet::new(&input.name, settings, input.data.slice(header_len as u64, u64::MAX));
        Self::of(Coder::Lzw, format, vec![packet])
    }

    /// Streams with no file around them.
    pub fn of(coder: Coder, format: Format, packets: Vec<Packet>) -> Self {
        Self { coder, format, packets, notes: vec![], left_out: 0, header: None }
    }

    /// Says what a file is that holds no LZW.
    pub fn unknown(input: &Input) -> Error {
        let cause = match input.data.slice(0, 2).to_vec() {
            Err(error) => return error,
            Ok(start) if start.is_empty() => "the file is empty",
            Ok(start) if Kind::of(&start) == Some(Kind::Gzip) => {
                "this is a gzip file, which holds DEFLATE and no LZW; gunzip opens it"
            }
            Ok(_) => {
                "not an lzwsim, .Z, GIF, TIFF or PDF file: its magic number is none of theirs. For a bare stream, give --format"
            }
        };
        Error::invalid(&input.name, cause)
    }

    /// The bytes past which decoding is to stop. A file that declares more than `max_output` is refused now.
    pub fn output_bound(&self, input: &Input, max_output: u64) -> Result<u64> {
        let in_header = self.header.map(|header| header.original.length);
        let in_streams = self.packets.iter().filter_map(|packet| packet.settings.limit).map(u64::from).sum();
        match in_header.unwrap_or(in_streams) {
            declared if declared > max_output => Err(Error::invalid(
                &input.name,
                format!("it declares {declared} bytes, more than the {max_output} of --max-output"),
            )),
            _ => Ok(in_header.unwrap_or(max_output)),
        }
    }

    /// Says why decoding stopped at that bound.
    pub fn too_long(&self, input: &Input, bound: u64) -> Error {
        let cause = match self.header {
            Some(_) => format!("damaged: it decodes to more than the {bound} bytes that its header says"),
            None => format!("it expands past the {bound} bytes of --max-output"),
        };
        Error::invalid(&input.name, cause)
    }

    /// Holds what the file decoded to against what it says of itself.
    pub fn verify(&self, input: &Input, decoded: &Data) -> Result<()> {
        let Some(header) = self.header else { return Ok(()) };
        let payload = input.data.slice(HEADER_LEN as u64, u64::MAX);
        header.verify(digest(&payload)?, digest(decoded)?).map_err(|cause| Error::invalid(&input.name, cause))
    }
}
