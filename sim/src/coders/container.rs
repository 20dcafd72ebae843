//! Joins the bench's packets to the file formats: what is read before decoding, and written around encoding.

use super::channel::Channel;
use super::{Build, Coder, Job, Packet, Request, packet_file};
use lzwsim_bench::files::{Data, Input, Output, Spool};
use lzwsim_bench::report::flag_name;
use lzwsim_bench::run::PacketOutcomes;
use lzwsim_bench::{Cuts, Direction, Error, Result};
use lzwsim_formats::native::{Digest, HEADER_LEN, Header, Packets};
use lzwsim_formats::{Contents, Kind, Malformed, Payload, Stream, compress, gif, pdf, tiff};
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::{Dialect, Form};
use std::path::PathBuf;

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
    fn of(dialect: &Dialect) -> Self {
        match (dialect.groups, dialect.has_end, dialect.msb_first) {
            (true, ..) => Self::Z,
            (_, false, _) => Self::Native,
            (_, _, false) => Self::Gif,
            _ if dialect.early_change => Self::Tiff,
            _ => Self::Pdf,
        }
    }

    pub fn form(self) -> Form {
        match self {
            Self::Native => Form::Native,
            Self::Z => Form::Z,
            Self::Gif => Form::Gif,
            Self::Tiff => Form::Tiff,
            Self::Pdf => Form::Pdf,
        }
    }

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
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Encoding {
    pub coder: Coder,
    pub format: Format,
    /// Only then is a file of no known kind read as a bare stream.
    pub is_format_named: bool,
    pub settings: Settings,
    pub cut: Cut,
    pub channel: Channel,
}

/// What a file's packets are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Delimiter {
    /// Lines, each with its end
    Lines,
    /// The frames of a pcap or pcapng capture
    Pcap,
    /// Records that each follow their length: four bytes, the lowest first
    U32le,
    /// Whole files: those that are given, and those in a folder that is
    Files,
}

/// How a plain file becomes packets.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cut {
    Whole,
    /// Pieces of so many bytes.
    Every(u64),
    By(Delimiter),
    /// It is a picture. A GIF has one frame, and a TIFF these strips.
    Picture {
        rows_per_strip: Option<u32>,
        predicts: bool,
    },
}

impl Encoding {
    /// What is to be encoded: the first of `paths`, unless its packets are files.
    pub fn open(&self, paths: &[PathBuf]) -> Result<Input> {
        if self.cut == Cut::By(Delimiter::Files) { Input::join(paths) } else { Input::open(&paths[0]) }
    }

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
        let (dialect, mut offset) = (self.settings.dialect, 0);
        for piece in input.data.pieces().take_while(|_| dialect.literal_bits < 8) {
            let piece = piece?;
            dialect.admits(&piece, offset).map_err(|cause| Error::invalid(&input.name, cause))?;
            offset += piece.len() as u64;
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
        if self.format == Format::Native {
            self.write_header(input, None, output)?;
        }
        Ok(output.contents()?.len())
    }

    fn write_header(&self, input: &Input, packets: Option<Packets>, output: &mut Output) -> Result<()> {
        let payload = digest(&output.contents()?.slice(HEADER_LEN as u64, u64::MAX))?;
        let (coder, original) = (self.coder.facts().native.number, digest(&input.data)?);
        output.rewrite_start(&Header { coder, settings: self.settings, packets, original, payload }.to_bytes())
    }

    /// Writes a file of packets. `streams` is all that the encoder `core` made of those `cuts` of the input.
    pub fn write_packets(
        &self,
        input: &Input,
        (core, cuts): (&Build, &Cuts),
        outcomes: &PacketOutcomes,
        streams: &Data,
        output: &mut Output,
    ) -> Result<()> {
        output.append(&[0; HEADER_LEN])?;
        packet_file::write(&input.data, cuts, outcomes, streams, output)?;
        let packets = core.link.map_or(Packets::Alone, |link| Packets::Link { has_guard: link.has_guard });
        self.write_header(input, Some(packets), output)
    }
}

/// The streams of a file: at least one.
#[derive(Debug, Clone)]
pub(crate) struct Container {
    pub coder: Coder,
    pub format: Format,
    pub packets: Vec<Packet>,
    /// In a file of packets, the streams are these pieces of its payload, with that glue around them.
    cuts: Option<Cuts>,
    glue: Spool<2>,
    /// What was repaired or passed over.
    pub notes: Vec<String>,
    /// The streams of sub-directories and inline images that are not among the packets.
    pub left_out: usize,
    header: Option<Header>,
}

impl Container {
    /// Knows a file by its content. `None` is a file of no format that holds LZW.
    pub fn open(input: &Input, all_streams: bool) -> Result<Option<Self>> {
        let Input { name, data, .. } = input;
        let invalid = |cause: Malformed| Error::invalid(name, cause);
        let start = data.slice(0, Kind::SIGNATURE_LEN as u64).to_vec()?;
        let (format, contents) = match Kind::of(&start) {
            Some(Kind::Native) => {
                let forms: Vec<_> = Coder::all().map(|coder| coder.facts().native).collect();
                let header = Header::parse(&start, data.len(), &forms).map_err(invalid)?;
                let whole = Self::single(input, Format::of(&header.settings.dialect), header.settings, HEADER_LEN);
                let records = header.packets.map(|_| packet_file::read(input, &whole.packets[0].data));
                let (cuts, glue) = records.transpose()?.unzip();
                return Ok(Some(Self {
                    cuts,
                    glue: glue.unwrap_or_default(),
                    coder: Coder::all().find(|coder| coder.facts().native.number == header.coder).unwrap_or_default(),
                    header: Some(header),
                    ..whole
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
        Ok(Some(Self { notes, left_out: extras.len(), ..Self::of(format, streams.into_iter().map(packet).collect()) }))
    }

    /// A file that was just written with this encoding.
    pub fn written_as(input: &Input, encoding: &Encoding) -> Result<Self> {
        match (encoding.format, encoding.cut) {
            (Format::Gif | Format::Tiff | Format::Pdf, Cut::Whole) => Self::bare(input, encoding),
            _ => Self::open(input, false)?.ok_or_else(|| Self::unknown(input)),
        }
    }

    /// A file that is to be decoded. It is known by its content, or else is a bare stream in a format that was named.
    pub fn to_decode(input: &Input, encoding: &Encoding, hardware: Request, all_streams: bool) -> Result<Self> {
        // A stream of LZW starts with no magic number, and one of another coder may start with any.
        let is_own = Kind::of(&input.data.slice(0, 4).to_vec()?) == Some(Kind::Native);
        let may_be_foreign = encoding.coder.facts().has_dialects || !encoding.is_format_named;
        match (is_own || may_be_foreign).then(|| Self::open(input, all_streams)).transpose()?.flatten() {
            Some(container) => Ok(container),
            None if !encoding.is_format_named => Err(Self::unknown(input)),
            None if hardware.link && encoding.format == Format::Native => Err(Error::usage(
                "--link: a bare file does not say where each frame ends; the Python package's LinkDecoder takes them one by one",
            )),
            None => Self::bare(input, encoding),
        }
    }

    /// A file that is one stream with nothing around it.
    pub fn bare(input: &Input, encoding: &Encoding) -> Result<Self> {
        let start = input.data.slice(0, 2).to_vec()?;
        let settings = match encoding.format {
            // No bare .Z stream starts so: its first code would be no literal.
            Format::Z if Kind::of(&start) == Some(Kind::Gzip) => return Err(Self::unknown(input)),
            Format::Native => encoding.settings,
            format => encoding.settings.dialect.for_reading(format.form(), &start).into(),
        };
        Ok(Self { coder: encoding.coder, ..Self::single(input, encoding.format, settings, 0) })
    }

    fn single(input: &Input, format: Format, settings: Settings, header_len: usize) -> Self {
        let packet = Packet::new(&input.name, settings, input.data.slice(header_len as u64, u64::MAX));
        Self::of(format, vec![packet])
    }

    fn of(format: Format, packets: Vec<Packet>) -> Self {
        Self {
            coder: Coder::Lzw,
            format,
            packets,
            cuts: None,
            glue: Spool::default(),
            notes: vec![],
            left_out: 0,
            header: None,
        }
    }

    /// `hardware`, on a link if and only if the file was.
    pub fn suit(&self, hardware: Request) -> Request {
        match self.header.and_then(|header| header.packets) {
            Some(Packets::Link { has_guard }) => Request { link: true, guard: has_guard, ..hardware },
            _ => Request { link: false, ..hardware },
        }
    }

    /// Its streams, on a decoder that suits them.
    pub fn job(&self, hardware: Request) -> Job {
        Job { cuts: self.cuts.clone(), ..self.coder.job(Direction::Decode, self.suit(hardware), self.packets.clone()) }
    }

    pub fn has_packets(&self) -> bool {
        self.cuts.is_some()
    }

    /// Gives the plain file piece by piece: the `decoded` streams, with any glue around them.
    pub fn assemble(
        &self,
        outcomes: &PacketOutcomes,
        decoded: &Data,
        mut write: impl FnMut(&Data) -> Result<()>,
    ) -> Result<()> {
        let mut streams = outcomes.with_output(decoded);
        for glue in self.glue.iter() {
            let [start, len] = glue?;
            write(&self.packets[0].data.slice(start, len))?;
            streams.next().map_or(Ok(()), |stream| write(&stream?.1))?;
        }
        if self.has_packets() { Ok(()) } else { write(decoded) }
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
    pub fn verify(&self, input: &Input, outcomes: &PacketOutcomes, decoded: &Data) -> Result<()> {
        let Some(header) = self.header else { return Ok(()) };
        let (mut hasher, mut length) = (crc32fast::Hasher::new(), 0);
        self.assemble(outcomes, decoded, |data| {
            length += data.len();
            data.pieces().try_for_each(|piece| piece.map(|piece| hasher.update(&piece)))
        })?;
        let payload = input.data.slice(HEADER_LEN as u64, u64::MAX);
        header
            .verify(digest(&payload)?, Digest { length, crc: hasher.finalize() })
            .map_err(|cause| Error::invalid(&input.name, cause))
    }
}
