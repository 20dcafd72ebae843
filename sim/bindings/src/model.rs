//! What a caller's handle holds. Each part is made when it is first used.

use crate::coverage::Coverage;
use crate::fault::{Fault, Result};
use crate::flags::Flags;
use crate::scoreboard;
use crate::stream::Stream;
use lzwsim_golden::lzw::bare::Made;
use lzwsim_golden::lzw::strict;
use lzwsim_golden::models::{LinkDecoder, LinkEncoder};
use lzwsim_golden::{Layout, Log, Settings};

/// One end of a link, with its log.
type End = (Box<dyn lzwsim_golden::Model + Send + Sync>, Log);

pub(crate) struct Model {
    pub flags: Flags,
    /// The link's encoder and decoder.
    ends: [Option<End>; 2],
    /// The encoder is to empty its table before the next packet.
    pub restarts: bool,
    /// The packet that is being fed.
    stream: Option<Stream>,
    coverage: Option<Coverage>,
}

impl Model {
    pub fn new(flags: Flags) -> Self {
        Self { flags, ends: [None, None], restarts: false, stream: None, coverage: None }
    }

    fn end(flags: Flags, decodes: bool) -> End {
        let (mut log, bits) = (Log::default(), flags.dialect.code_bits());
        match decodes {
            true => (Box::new(LinkDecoder::new(bits, 1, flags.guard)), log),
            false => (Box::new(LinkEncoder::new(Layout::Tree, bits, flags.guard, flags.max_packet, &mut log)), log),
        }
    }

    /// A whole packet. On a link it follows those before it.
    pub fn run(&mut self, decodes: bool, input: &[u8]) -> Result<Vec<u8>> {
        let (flags, mut made) = (self.flags, Made::default());
        if !flags.link {
            return Stream::run(flags, decodes, input, &mut made).map(|()| made.bytes);
        } else if decodes && input.len() > u16::MAX.into() {
            return Err(Fault::Invalid(format!("a frame has at most 65535 bytes, and this has {}", input.len())));
        }
        let (end, log) = self.ends[usize::from(decodes)].get_or_insert_with(|| Self::end(flags, decodes));
        let mut settings = Settings::from(flags.dialect);
        settings.restarts = !decodes && std::mem::take(&mut self.restarts);
        end.open(&settings, log);
        for piece in input.chunks(256) {
            end.feed(piece, log);
            log.forget_events();
        }
        let (result, output) = (end.finish(log), std::mem::take(&mut log.output));
        log.forget_events();
        Ok(result.map(|()| output)?)
    }

    /// The flags, for what works on packets that stand alone.
    pub fn alone(&self) -> Result<Flags> {
        if self.flags.link { Err(Fault::Usage("this call is not for a link".to_owned())) } else { Ok(self.flags) }
    }

    /// The next bytes of a packet, and with `ends` its last. An error ends it too, and the next call begins another.
    pub fn feed(&mut self, input: &[u8], ends: bool, made: &mut Made) -> Result<()> {
        let flags = self.alone()?;
        let mut stream = self.stream.take().unwrap_or_else(|| Stream::new(flags, flags.is_decoder, made));
        stream.feed(input, made)?;
        if ends {
            return stream.finish(made);
        }
        self.stream = Some(stream);
        Ok(())
    }

    pub fn compare(&mut self, input: &[u8], output: strict::Stream) -> Result<()> {
        match output {
            strict::Stream::Bytes(output, _) if self.flags.link => {
                let difference = scoreboard::difference(&self.run(self.flags.is_decoder, input)?, output, "byte");
                difference.map_or(Ok(()), |(_, words)| Err(Fault::Mismatch(words)))
            }
            _ => scoreboard::compare(self.alone()?, input, output),
        }
    }

    pub fn coverage(&mut self) -> Result<&mut Coverage> {
        let flags = self.alone()?;
        Ok(self.coverage.get_or_insert_with(|| Coverage::new(flags)))
    }
}
