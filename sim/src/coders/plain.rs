//! Cuts a plain file into the packets that an encoder is sent.

use super::Packet;
use super::container::{Cut, Delimiter, Encoding, Format};
use lzwsim_bench::files::{Input, Spool};
use lzwsim_bench::{Cuts, Error, Result};
use lzwsim_formats::Malformed;
use lzwsim_formats::packets::{Capture, Span, lines, records};
use lzwsim_formats::picture::{MAX_BYTES, Packets, Picture};

pub(crate) struct Plain {
    /// At least one.
    pub packets: Vec<Packet>,
    /// If the file is cut into packets, it is the one packet above, and these are its pieces.
    pub cuts: Option<Cuts>,
    /// For a picture, what makes a file of their streams.
    pub picture: Option<Packets>,
    /// What of the file was left out.
    pub notes: Vec<String>,
}

/// Where each packet lies, and the length of the longest.
fn cut_up(input: &Input, cut: Cut) -> Result<(Spool<3>, u64)> {
    let (data, mut end) = (&input.data, 0);
    let found = |span: std::result::Result<Span, Malformed>| span.map_err(|cause| Error::invalid(&input.name, cause));
    let spans: Box<dyn Iterator<Item = Result<Span>>> = match cut {
        _ if data.is_empty() && input.parts.is_empty() => Box::new([Ok([0, 0])].into_iter()),
        Cut::Every(size) => Box::new(
            (0..data.len().div_ceil(size)).map(move |index| Ok([index * size, size.min(data.len() - index * size)])),
        ),
        Cut::By(Delimiter::Lines) => Box::new(lines(data.reader()).map(found)),
        Cut::By(Delimiter::Pcap) => Box::new(Capture::new(data.reader()).map(found)),
        Cut::By(Delimiter::U32le) => Box::new(records(data.reader(), data.len()).map(found)),
        _ if input.parts.is_empty() => Box::new([Ok([0, data.len()])].into_iter()),
        _ => Box::new(input.parts.iter().map(|part| {
            let [len] = part?;
            end += len;
            Ok([end - len, len])
        })),
    };
    let (mut cuts, mut longest) = (Spool::default(), 0);
    for span in spans {
        let [start, len] = span?;
        longest = longest.max(len);
        cuts.push([0, start, len])?;
    }
    if cuts.is_empty() || (data.is_empty() && cut == Cut::By(Delimiter::Pcap)) {
        return Err(Error::invalid(&input.name, "the capture has no packets"));
    }
    Ok((cuts, longest))
}

impl Plain {
    /// On a link, even a whole file is a packet.
    pub fn of(input: &Input, encoding: &Encoding, is_on_link: bool) -> Result<Self> {
        let (cuts, longest) = match encoding.cut {
            Cut::Picture { rows_per_strip, predicts } => {
                return Self::of_picture(input, encoding, rows_per_strip, predicts);
            }
            Cut::Whole if !is_on_link => (None, input.data.len()),
            cut => cut_up(input, cut).map(|(cuts, longest)| (Some(cuts.into()), longest))?,
        };
        encoding.validate(input, longest)?;
        let packets = vec![Packet::new(&input.name, encoding.settings, input.data.clone())];
        Ok(Self { packets, cuts, picture: None, notes: vec![] })
    }

    fn of_picture(input: &Input, encoding: &Encoding, rows_per_strip: Option<u32>, predicts: bool) -> Result<Self> {
        let Input { name, data, .. } = input;
        if data.len() > MAX_BYTES {
            return Err(Error::invalid(name, "a picture's file may have at most 256 MiB"));
        }
        let picture = Picture::read(&data.to_vec()?).map_err(|cause| Error::invalid(name, cause))?;
        let cut = if encoding.format == Format::Gif {
            picture.into_frame()
        } else {
            picture.into_strips(rows_per_strip, predicts)
        };
        let mut cut = cut.map_err(|cause| Error::usage(format!("{name}: {cause}")))?;
        cut.dialect.table_size = encoding.settings.dialect.table_size;
        let packet =
            |(part, bytes): (String, Vec<u8>)| Packet::new(format!("{name}, {part}"), cut.dialect.into(), bytes.into());
        let packets = std::mem::take(&mut cut.packets).into_iter().map(packet).collect();
        Ok(Self { packets, cuts: None, notes: std::mem::take(&mut cut.notes), picture: Some(cut) })
    }
}
