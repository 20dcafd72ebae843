//! Finds the packets in a file, as a link would have carried them.

use crate::Malformed;
use pcap_file::pcap::{PcapParseError, PcapParser};
use pcap_file::pcapng::{Block, PcapNgParseError, PcapNgParser};
use std::io::{self, BufRead, Read};

/// No record of a capture is longer.
const MOST_RECORD_BYTES: usize = 1 << 26;
const PCAPNG_MAGIC: &[u8] = b"\n\r\r\n";

/// A packet's offset in its file, and its length.
pub type Span = [u64; 2];

fn unreadable(error: io::Error) -> Malformed {
    Malformed::new(format!("it cannot be read: {error}"))
}

/// Each line, with its end.
pub fn lines(mut file: impl BufRead) -> impl Iterator<Item = Result<Span, Malformed>> {
    let mut end = 0;
    std::iter::from_fn(move || match file.skip_until(b'\n') {
        Ok(0) => None,
        Ok(len) => {
            end += len as u64;
            Some(Ok([end - len as u64, len as u64]))
        }
        Err(error) => Some(Err(unreadable(error))),
    })
}

/// Records that each follow their length, which is four bytes with the lowest first. The file has `size` bytes.
pub fn records(mut file: impl Read, size: u64) -> impl Iterator<Item = Result<Span, Malformed>> {
    let (mut at, mut number) = (0, 0);
    let mut next = move |at: &mut u64| {
        let cut_short = |what| Malformed::new(format!("cut short in record {number}, at byte {at}: {what}"));
        let mut word = [0; 4];
        file.read_exact(&mut word).map_err(|_| cut_short("its length is not all there".to_owned()))?;
        let (start, len) = (*at + 4, u64::from(u32::from_le_bytes(word)));
        if start + len > size {
            return Err(cut_short(format!("it has {} of {len} bytes", size - start)));
        }
        io::copy(&mut (&mut file).take(len), &mut io::sink()).map_err(unreadable)?;
        (*at, number) = (start + len, number + 1);
        Ok([start, len])
    };
    std::iter::from_fn(move || (at < size).then(|| next(&mut at).inspect_err(|_| at = size)))
}

enum Parser {
    Unknown,
    Pcap(PcapParser),
    PcapNg(Box<PcapNgParser>),
}

/// Why a record cannot be had.
enum Stop {
    NeedsMore,
    Bad(String),
}

impl From<PcapParseError> for Stop {
    fn from(error: PcapParseError) -> Self {
        if let PcapParseError::IncompleteBuffer(..) = error { Self::NeedsMore } else { Self::Bad(error.to_string()) }
    }
}

impl From<PcapNgParseError> for Stop {
    fn from(error: PcapNgParseError) -> Self {
        if let PcapNgParseError::IncompleteBuffer(..) = error { Self::NeedsMore } else { Self::Bad(error.to_string()) }
    }
}

impl Parser {
    /// The length of the record that `bytes` start with, and where its packet lies in it, if it has one.
    fn record(&mut self, bytes: &[u8]) -> Result<(usize, Option<Span>), Stop> {
        let (rest, packet) = match self {
            Self::Unknown if bytes.starts_with(PCAPNG_MAGIC) => {
                let (rest, parser) = PcapNgParser::new(bytes)?;
                *self = Self::PcapNg(parser.into());
                (rest, None)
            }
            Self::Unknown => {
                let (rest, parser) = PcapParser::new(bytes)?;
                *self = Self::Pcap(parser);
                (rest, None)
            }
            Self::Pcap(parser) => parser.next_raw_packet(bytes).map(|(rest, packet)| (rest, Some(packet.data)))?,
            Self::PcapNg(parser) => match parser.next_block(bytes)? {
                (rest, Block::EnhancedPacket(packet)) => (rest, Some(packet.data)),
                (rest, Block::SimplePacket(packet)) => (rest, Some(packet.data)),
                (rest, Block::Packet(packet)) => (rest, Some(packet.data)),
                (rest, _) => (rest, None),
            },
        };
        // The parser lends each packet's bytes from ours.
        let span = packet.map(|data| [data.as_ptr().addr().wrapping_sub(bytes.as_ptr().addr()), data.len()]);
        Ok((bytes.len() - rest.len(), span.map(|span| span.map(|number| number as u64))))
    }
}

/// The frames of a pcap or pcapng file, each as far as it was captured.
pub struct Capture<R> {
    file: R,
    parser: Parser,
    buffer: Vec<u8>,
    /// Where the next record starts, in the buffer and in the file.
    used: usize,
    offset: u64,
    packets: u64,
}

impl<R: Read> Capture<R> {
    /// It reads nothing yet.
    pub fn new(file: R) -> Self {
        Self { file, parser: Parser::Unknown, buffer: vec![], used: 0, offset: 0, packets: 0 }
    }

    /// Returns false at the end of the file.
    fn read_more(&mut self) -> Result<bool, Malformed> {
        self.buffer.drain(..std::mem::take(&mut self.used));
        let wanted = self.buffer.len().max(1 << 16) as u64;
        Ok((&mut self.file).take(wanted).read_to_end(&mut self.buffer).map_err(unreadable)? > 0)
    }

    fn packet(&mut self) -> Result<Option<Span>, Malformed> {
        loop {
            let (at, held) = (self.offset, self.buffer.len() - self.used);
            let cause = match self.parser.record(&self.buffer[self.used..]) {
                Ok((len, span)) => {
                    (self.used, self.offset) = (self.used + len, at + len as u64);
                    let Some([start, len]) = span else { continue };
                    self.packets += 1;
                    return Ok(Some([at + start, len]));
                }
                Err(Stop::NeedsMore) if held > MOST_RECORD_BYTES => "a record claims more than 64 MiB".to_owned(),
                Err(Stop::NeedsMore) if self.read_more()? => continue,
                Err(Stop::NeedsMore) if held == 0 && at > 0 => return Ok(None),
                Err(Stop::NeedsMore) => format!("it is cut short {held} bytes into a record"),
                Err(Stop::Bad(cause)) => cause,
            };
            return Err(Malformed::new(match self.parser {
                Parser::Unknown => format!("not a pcap or pcapng capture: {cause}"),
                _ => format!("the capture ends at byte {at}, after {} whole packets: {cause}", self.packets),
            }));
        }
    }
}

impl<R: Read> Iterator for Capture<R> {
    type Item = Result<Span, Malformed>;

    fn next(&mut self) -> Option<Self::Item> {
        self.packet().transpose()
    }
}
