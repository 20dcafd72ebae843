//! One packet on its way through the encoder or the decoder.

use crate::fault::{Fault, Result};
use crate::flags::Flags;
use lzwsim_golden::lzw::bare::{Decoder, Encoder, Made};

/// A decoder's output is held against its bound after so many bytes of a stream.
const PIECE: usize = 256;

enum Coder {
    Encoder(Encoder),
    /// The first two bytes, which tell the dialect of a TIFF strip, and hold no whole code before that.
    Opening(Vec<u8>),
    Decoder(Decoder),
}

pub(crate) struct Stream {
    flags: Flags,
    coder: Coder,
    /// The plain bytes so far.
    len: u64,
}

impl Stream {
    pub fn new(flags: Flags, decodes: bool, made: &mut Made) -> Self {
        let coder = match decodes {
            false => Coder::Encoder(Encoder::new(flags.dialect, flags.tests_ratio, made)),
            true if flags.dialect.first_width > 8 => Coder::Opening(vec![]),
            true => Coder::Decoder(Decoder::new(flags.dialect.for_reading(flags.form, &[]), flags.limit)),
        };
        Self { flags, coder, len: 0 }
    }

    /// A whole packet.
    pub fn run(flags: Flags, decodes: bool, input: &[u8], made: &mut Made) -> Result<()> {
        let mut stream = Self::new(flags, decodes, made);
        stream.feed(input, made)?;
        stream.finish(made)
    }

    fn open(&mut self, start: &[u8], made: &mut Made) -> Result<()> {
        let Flags { form, dialect, limit, .. } = self.flags;
        self.coder = Coder::Decoder(Decoder::new(dialect.for_reading(form, start), limit));
        self.feed(start, made)
    }

    pub fn feed(&mut self, input: &[u8], made: &mut Made) -> Result<()> {
        match &mut self.coder {
            Coder::Encoder(encoder) => {
                self.flags.dialect.admits(input, self.len).map_err(Fault::Invalid)?;
                self.len += input.len() as u64;
                encoder.feed(input, made);
            }
            Coder::Opening(start) if start.len() + input.len() < 2 => start.extend(input),
            Coder::Opening(start) => {
                let (first, rest) = input.split_at(2 - start.len());
                let start = [start, first].concat();
                self.open(&start, made)?;
                self.feed(rest, made)?;
            }
            Coder::Decoder(decoder) => {
                for piece in input.chunks(PIECE) {
                    let (before, most) = (made.bytes.len(), self.flags.max_output);
                    decoder.feed(piece, made);
                    self.len += (made.bytes.len() - before) as u64;
                    if self.len > most {
                        return Err(Fault::Invalid(format!("it expands past the {most} bytes of --max-output")));
                    } else if decoder.is_over() {
                        return Ok(decoder.finish()?);
                    }
                }
            }
        }
        Ok(())
    }

    pub fn finish(mut self, made: &mut Made) -> Result<()> {
        match self.coder {
            Coder::Encoder(encoder) => encoder.finish(made),
            Coder::Decoder(decoder) => decoder.finish()?,
            Coder::Opening(ref start) => {
                self.open(&start.clone(), made)?;
                self.finish(made)?;
            }
        }
        Ok(())
    }
}
