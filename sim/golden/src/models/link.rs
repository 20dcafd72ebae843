//! What the two ends of a link must do.

use super::{LzwDecoder, LzwEncoder};
use crate::bins::link::{Received, Sent, Trace};
use crate::link::{CRC, FULL_CREDIT, GUARD_LEN, Header, Receiver, Sender, broken_rule, raw};
use crate::timing::{Cost, LINK_DECODER, LINK_ENCODER, Supply};
use crate::{Invalid, Layout, Log, Model, Settings};

/// Turns each packet into a frame.
pub struct LinkEncoder {
    encoder: LzwEncoder,
    sender: Sender,
    trace: Trace,
    code_bits: u32,
    stride: u64,
    has_guard: bool,
    max_packet: usize,
    /// The rule that the packet's settings break.
    refusal: Option<&'static str>,
    len: u64,
    /// The packet and its codes, each cut off where it is sure to be too long.
    plain: Vec<u8>,
    coded: Vec<u8>,
}

impl LinkEncoder {
    /// Just after a reset, for packets of up to `max_packet` bytes.
    pub fn new(layout: Layout, code_bits: u32, has_guard: bool, max_packet: u32, log: &mut Log) -> Self {
        Self {
            encoder: LzwEncoder::new(layout, code_bits, false, log).on_link(),
            sender: Sender::default(),
            trace: Trace::default(),
            code_bits,
            stride: layout.stride().into(),
            has_guard,
            max_packet: max_packet as usize,
            refusal: None,
            len: 0,
            plain: vec![],
            coded: vec![],
        }
    }

    /// Lets the encoder work, with its output going to `coded`.
    fn encode(&mut self, log: &mut Log, work: impl FnOnce(&mut LzwEncoder, &mut Log)) {
        if self.refusal.is_none() {
            std::mem::swap(&mut log.output, &mut self.coded);
            work(&mut self.encoder, log);
            std::mem::swap(&mut log.output, &mut self.coded);
            self.coded.truncate(self.max_packet + FULL_CREDIT as usize + 1);
            log.forget_paces();
        }
    }
}

impl Model for LinkEncoder {
    fn open(&mut self, settings: &Settings, log: &mut Log) {
        self.sender.is_empty |= settings.restarts;
        self.refusal = broken_rule(&settings.dialect, self.code_bits).filter(|_| self.sender.is_empty);
        (self.len, self.plain, self.coded) = (0, vec![], vec![]);
        match self.sender.is_empty {
            true => self.encode(log, |encoder, log| encoder.open(settings, log)),
            false => self.encoder.resume_table(log),
        }
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.len += bytes.len() as u64;
        self.plain.extend(bytes.iter().take(self.max_packet - self.plain.len()));
        self.encode(log, |encoder, log| encoder.feed(bytes, log));
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        self.encode(log, LzwEncoder::end_stream);
        let most = self.max_packet as u64;
        let too_long = (self.len > most).then_some(Invalid::TooLong { most });
        let refusal = self.refusal.map(|rule| Invalid::IllegalSettings { rule }).or(too_long);
        let mut sent = Sent { plain: self.len, most, credit: self.sender.credit, ..Sent::default() };
        (sent.coded, sent.next_code) = (self.coded.len() as u64, self.encoder.next_code());
        if self.refusal.is_some() {
            log.clock.spend(Cost::End, self.len.div_ceil(self.stride) + 5);
        }
        if refusal.is_some() {
            self.sender.is_empty = true;
        } else {
            let frame = self.sender.frame(&self.plain, &self.coded, self.has_guard);
            let header = Header::from(frame[0]);
            let words = if header.is_raw { self.len.div_ceil(self.stride) } else { sent.coded.div_ceil(4) };
            log.clock.spend(Cost::Frame, words + u64::from(self.has_guard) * LINK_ENCODER[1]);
            log.output.extend(frame);
            sent.header = Some(header);
        }
        log.bins.iter_mut().for_each(|bins| bins.extend(self.trace.of_sent(sent)));
        log.clock.spend(Cost::Frame, LINK_ENCODER[0]);
        log.end_packet();
        refusal.map_or(Ok(()), Err)
    }
}

/// Turns each frame into a packet.
pub struct LinkDecoder {
    decoder: LzwDecoder,
    receiver: Receiver,
    trace: Trace,
    code_bits: u32,
    /// The bytes before the payload, and those of them that have come.
    head_len: usize,
    head: Vec<u8>,
    settings: Settings,
    len: u64,
    refusal: Option<Invalid>,
    crc: crc::Digest<'static, u16>,
}

impl LinkDecoder {
    /// Just after a reset. `code_bits` and `stride` are those of [`LzwDecoder::new`].
    pub fn new(code_bits: u32, stride: u32, has_guard: bool) -> Self {
        Self {
            decoder: LzwDecoder::new(code_bits, stride),
            receiver: Receiver::default(),
            trace: Trace::default(),
            code_bits,
            head_len: 1 + usize::from(has_guard) * GUARD_LEN,
            head: vec![],
            settings: crate::lzw::Dialect::native(512, false, false).into(),
            len: 0,
            refusal: None,
            crc: CRC.digest(),
        }
    }

    fn obey(&mut self, header: Header, log: &mut Log) {
        let dialect = self.settings.dialect;
        if !header.is_raw && !header.is_fresh {
            self.refusal = (!self.receiver.follows(header)).then_some(Invalid::OutOfStep);
            self.decoder.resume_table(log);
        } else if let Some(rule) = broken_rule(&dialect, self.code_bits) {
            self.refusal = Some(Invalid::IllegalSettings { rule });
        } else {
            self.decoder.open(&if header.is_raw { raw(dialect) } else { dialect }.into(), log);
        }
    }

    /// The frame's length and its CRC.
    fn guard(&self) -> Option<[u16; 2]> {
        let &[_, a, b, c, d] = &self.head[..] else { return None };
        Some([[a, b], [c, d]].map(u16::from_le_bytes))
    }

    /// Where its payload ends.
    fn end(&self) -> u64 {
        self.guard().map_or(self.len, |[length, _]| self.len.min(length.into())).max(self.head.len() as u64)
    }

    fn check_guard(&mut self) -> Result<(), Invalid> {
        let [length, expected] = self.guard().unwrap_or([self.head_len as u16, 0]);
        if self.len < length.into() || usize::from(length) < self.head_len {
            let (found, expected) = (self.len.min(length.into()), u64::from(length).max(self.head_len as u64));
            return Err(Invalid::FrameCutShort { found, expected });
        }
        self.crc.update(&self.head[..1]);
        let found = self.crc.clone().finalize();
        if self.head_len > 1 && found != expected { Err(Invalid::WrongCrc { found, expected }) } else { Ok(()) }
    }
}

impl Model for LinkDecoder {
    fn open(&mut self, settings: &Settings, _log: &mut Log) {
        (self.settings, self.head, self.len, self.refusal, self.crc) = (*settings, vec![], 0, None, CRC.digest());
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        if let (0, Some(&first)) = (self.len, bytes.first()) {
            self.obey(first.into(), log);
        }
        let (head, rest) = bytes.split_at(bytes.len().min(self.head_len - self.head.len()));
        self.head.extend(head);
        let start = self.len + head.len() as u64;
        self.len += bytes.len() as u64;
        if self.refusal.is_none() && !self.head.is_empty() {
            let written = log.output.len();
            self.decoder.feed(&rest[..self.end().saturating_sub(start) as usize], log);
            self.crc.update(&log.output[written..]);
            log.forget_paces();
        }
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let header = self.head.first().map(|&byte| Header::from(byte));
        let padding = self.len - self.end();
        let result = match (header, self.refusal.take()) {
            (Some(_), None) => self.decoder.end_stream(log).and_then(|()| self.check_guard()),
            (_, refusal) => {
                log.clock.spend(Cost::End, Supply::default().end(self.end(), 2, 0) + 3);
                refusal.map_or_else(|| self.check_guard(), Err)
            }
        };
        self.receiver.close(header.filter(|_| result.is_ok()));
        let received = Received { header, result: &result, padding };
        log.bins.iter_mut().for_each(|bins| bins.extend(self.trace.of_received(&received)));
        let guard = u64::from(self.head_len > 1) * LINK_DECODER[1];
        log.clock.spend(Cost::Frame, LINK_DECODER[0] + guard + padding.div_ceil(4));
        log.end_packet();
        result
    }
}
