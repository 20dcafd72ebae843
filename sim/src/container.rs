//! Joins the bench's packets to the file formats: what is read before decoding, and written around encoding.

use crate::bench::Packet;
use crate::error::{Error, Result};
use crate::files::{Data, Output};
use crate::transcode::Input;
use lzwsim_formats::native::{self, HEADER_LEN, Header};
use lzwsim_golden::Settings;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Format {
    /// lzwsim's own file, with its settings, length and CRC-32
    #[default]
    Native,
}

/// What to write.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Encoding {
    pub format: Format,
    pub settings: Settings,
}

impl Encoding {
    /// Writes what comes before the core's output.
    pub fn begin(&self, _input: &Input, output: &mut Output) -> Result<()> {
        output.append(&[0; HEADER_LEN])
    }

    /// Completes the file, and returns its length.
    pub fn finish(&self, input: &Input, output: &mut Output) -> Result<u64> {
        let file = output.contents()?;
        let payload = file.slice(HEADER_LEN as u64, u64::MAX).digest()?;
        output
            .rewrite_start(&Header { settings: self.settings, original: input.data.digest()?, payload }.to_bytes())?;
        Ok(file.len())
    }
}

/// The streams of a file.
#[derive(Debug, Clone)]
pub(crate) struct Container {
    pub format: Format,
    pub packets: Vec<Packet>,
    header: Option<Header>,
}

impl Container {
    /// Knows a file by its content. `None` is a file of no format that holds LZW.
    pub fn open(input: &Input) -> Result<Option<Self>> {
        let start = input.data.slice(0, HEADER_LEN as u64).to_vec()?;
        if !start.starts_with(&native::MAGIC) {
            return Ok(None);
        }
        let header = Header::parse(&start, input.data.len()).map_err(|cause| Error::invalid(&input.name, cause))?;
        let packet = Packet::new(&input.name, header.settings, input.data.slice(HEADER_LEN as u64, u64::MAX));
        Ok(Some(Self { format: Format::Native, packets: vec![packet], header: Some(header) }))
    }

    /// Says what a file is that [`Self::open`] does not know.
    pub fn unknown(input: &Input) -> Error {
        Error::invalid(
            &input.name,
            if input.data.len() == 0 { "the file is empty" } else { "not an lzwsim file: the magic number is missing" },
        )
    }

    pub fn declared_length(&self) -> Option<u64> {
        self.header.map(|header| header.original.length)
    }

    /// Holds what the file decoded to against what it says of itself.
    pub fn verify(&self, input: &Input, decoded: &Data) -> Result<()> {
        let Some(header) = self.header else { return Ok(()) };
        let payload = input.data.slice(HEADER_LEN as u64, u64::MAX);
        header.verify(payload.digest()?, decoded.digest()?).map_err(|cause| Error::invalid(&input.name, cause))
    }
}
