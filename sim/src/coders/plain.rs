//! Cuts a plain file into the packets that an encoder is sent.

use super::Packet;
use super::container::{Cut, Encoding, Format};
use lzwsim_bench::files::Input;
use lzwsim_bench::{Error, Result};
use lzwsim_formats::picture::{MAX_BYTES, Packets, Picture};

const MAX_PACKETS: u64 = 1 << 20;

pub(crate) struct Plain {
    /// At least one.
    pub packets: Vec<Packet>,
    /// For a picture, what makes a file of their streams.
    pub picture: Option<Packets>,
    /// What of the file was left out.
    pub notes: Vec<String>,
}

impl Plain {
    pub fn of(input: &Input, encoding: &Encoding) -> Result<Self> {
        let (Input { name, data }, settings) = (input, encoding.settings);
        let packets = match encoding.cut {
            Cut::Picture { rows_per_strip, predicts } => {
                return Self::of_picture(input, encoding, rows_per_strip, predicts);
            }
            Cut::Whole => vec![Packet::new(name, settings, data.clone())],
            Cut::Every(size) if data.len().div_ceil(size) > MAX_PACKETS => {
                return Err(Error::usage(format!(
                    "{name}: that makes more than 2^20 packets; give a larger --packet-size"
                )));
            }
            Cut::Every(size) => (0..data.len().div_ceil(size).max(1))
                .map(|index| Packet::new(format!("{name}, packet {index}"), settings, data.slice(index * size, size)))
                .collect(),
        };
        encoding.validate(input, packets[0].data.len())?;
        Ok(Self { packets, picture: None, notes: vec![] })
    }

    fn of_picture(input: &Input, encoding: &Encoding, rows_per_strip: Option<u32>, predicts: bool) -> Result<Self> {
        let Input { name, data } = input;
        if data.len() > MAX_BYTES {
            return Err(Error::invalid(name, "a picture's file may have at most 256 MiB"));
        }
        let mut picture = Picture::read(data.to_vec()?).map_err(|cause| Error::invalid(name, cause))?;
        let notes = std::mem::take(&mut picture.notes);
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
        Ok(Self { packets, picture: Some(cut), notes })
    }
}
