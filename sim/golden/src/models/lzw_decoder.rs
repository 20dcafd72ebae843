//! What an LZW decoder's core must do.

use super::Watch;
use crate::lzw::Dialect;
use crate::lzw::decoder::{Decoder, Step};
use crate::observer::Observer;
use crate::timing::{Cost, FIRST_FETCH, Milestone, Pieces, Reversal, Supply};
use crate::{Event, Invalid, Log, Model, Settings};

/// Decodes packets one after another.
pub struct LzwDecoder {
    decoder: Decoder,
    state: State,
}

struct State {
    code_bits: u32,
    dialect: Dialect,
    limit: u64,
    supply: Supply,
    reversal: Reversal,
    /// The timing of a decoder with a stride, in place of `reversal`, and the codes that its string has visited.
    pieces: Option<Pieces>,
    visited: Vec<u32>,
    /// The entry that the last string began. A core stores its prefix at once, and its symbol with the next string.
    begun: Option<u32>,
    bytes_in: u64,
    written: u64,
    /// The first clock in which the next code can be fetched. The log's clock is that of the table's walk.
    fetch: u64,
}

impl Default for LzwDecoder {
    fn default() -> Self {
        Self::new(20, 1)
    }
}

impl LzwDecoder {
    /// It has room for 2^`code_bits` entries, and gives up to `stride` bytes a clock: 1, 2, 4 or 8. Both matter only to its timing.
    pub fn new(code_bits: u32, stride: u32) -> Self {
        Self::opened(code_bits, stride.into(), &Dialect::native(4096, false, false).into(), Reversal::default())
    }

    fn opened(code_bits: u32, stride: u64, &Settings { dialect, limit, .. }: &Settings, reversal: Reversal) -> Self {
        let state = State {
            code_bits,
            dialect,
            limit: limit.map_or(u64::MAX, u64::from),
            supply: Supply::default(),
            reversal,
            pieces: (stride > 1).then(|| Pieces::new(stride, code_bits)),
            visited: vec![],
            begun: None,
            bytes_in: 0,
            written: 0,
            fetch: FIRST_FETCH,
        };
        Self { decoder: Decoder::new(dialect, limit.map(u64::from)), state }
    }

    /// In place of `open`, for a packet that goes on with the table.
    pub(super) fn resume_table(&mut self, log: &mut Log) {
        let mut decoder = std::mem::replace(&mut self.decoder, Decoder::new(self.state.dialect, None));
        decoder.resume();
        self.open(&self.state.dialect.into(), log);
        self.decoder = decoder;
    }

    /// `finish`, with the packet's clock left running.
    pub(super) fn end_stream(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let (stop, empty) = self.stop(log.clock.now());
        log.clock.wait_until(Cost::End, self.state.supply.end(self.state.bytes_in, stop, empty));
        self.decoder.finish()
    }

    /// The clock by which the parser has stopped, and that from which no byte is left.
    fn stop(&self, now: u64) -> (u64, u64) {
        let (state, is_over) = (&self.state, self.decoder.is_over());
        let ended = state.supply.ended(state.bytes_in).max(state.fetch);
        let Some(pieces) = &state.pieces else {
            return (if is_over { now.max(2) } else { ended.max(now) } + 1, state.reversal.empty());
        };
        let stop = if state.written > 0 && state.written >= state.limit {
            // The parser runs ahead, and notices the limit only after any width step and its padding.
            let padding = if state.dialect.groups { 7 * state.dialect.max_width.div_ceil(16) } else { 0 };
            pieces.started + 3 + u64::from(padding)
        } else if is_over {
            state.fetch + 1
        } else {
            ended.max(state.fetch + 1) + 1
        };
        (stop, pieces.empty(stop))
    }
}

impl Model for LzwDecoder {
    fn open(&mut self, settings: &Settings, _log: &mut Log) {
        let State { code_bits, ref pieces, ref mut reversal, .. } = self.state;
        reversal.open(code_bits);
        let stride = pieces.as_ref().map_or(1, |pieces| pieces.stride);
        *self = Self::opened(code_bits, stride, settings, std::mem::take(reversal));
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.state.bytes_in += bytes.len() as u64;
        let mut output = std::mem::take(&mut log.output);
        self.decoder.feed(bytes, &mut output, &mut Watch { state: &mut self.state, log });
        log.output = output;
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        let result = self.end_stream(log);
        log.end_packet();
        result
    }
}

impl State {
    /// Takes the fetched code, once the table is free and there is room for `len` bytes.
    #[inline(always)]
    fn take(&mut self, len: u64, log: &mut Log) {
        if let Some(pieces) = &mut self.pieces {
            self.fetch = pieces.admit(self.fetch, &mut log.clock);
            return;
        }
        log.clock.wait_until(Cost::Pause, self.fetch);
        log.clock.wait_until(Cost::Wait, self.reversal.has_room(len));
        self.fetch = log.clock.now();
    }

    #[inline(always)]
    fn expand(&mut self, len: usize, first: u8, entry: u32, log: &mut Log) {
        self.written += len as u64;
        self.take(len as u64, log);
        if let Some(pieces) = &mut self.pieces {
            log.due(Milestone::Expansion);
            log.note(Event::Measure, [entry % (1 << self.code_bits), len as u32 - 1, first.into()]);
            // Each piece ends where the one after it begins, at a multiple of the stride.
            let mut end = len;
            while end > 0 {
                log.note(Event::Piece, [self.visited[len - end], end as u32 - 1]);
                end = (end - 1) & !(pieces.stride as usize - 1);
            }
            self.visited.clear();
            pieces.expand(len as u64, self.written.min(self.limit), &mut log.clock);
        } else {
            log.note(Event::Expand, [entry]);
            log.clock.spend(Cost::Byte, len as u64);
            log.due(Milestone::Expansion);
            log.note(Event::Due(Milestone::Delivery), [self.reversal.add(len as u64, log.clock.now())]);
        }
        if let Some(begun) = self.begun {
            log.note(Event::WriteSymbol, [begun, first.into()]);
        }
    }
}

impl Observer<Step> for Watch<'_, State> {
    #[inline(always)]
    fn saw(&mut self, step: Step) {
        let Self { state, log } = self;
        let has_stride = state.pieces.is_some();
        match step {
            Step::Read { end } => {
                state.fetch = state.fetch.max(state.supply.ready(end));
                state.supply.take(end, state.fetch);
                state.fetch += 1;
            }
            Step::Code { code, width, written } => log.note_code(code, width, 8 * written),
            Step::NoString => state.take(1, log),
            Step::Visited(node) if has_stride => state.visited.push(node),
            Step::Visited(node) => log.note(Event::Visit, [node]),
            Step::String { code, len, first, entry, has_room } => {
                state.expand(len, first, entry, log);
                state.begun = has_room.then_some(entry);
                if has_room && !has_stride {
                    log.note(Event::WritePrefix, [entry, code]);
                }
            }
            // With a stride, the entry gets its symbol all the same.
            Step::Cleared => state.begun = state.begun.filter(|_| has_stride),
            // No code is fetched in either clock.
            Step::WidthDue | Step::WidthChanged => state.fetch += 1,
            // The limit is noticed after the width step and its padding.
            Step::Limit { padding: Some((codes, width)) } if !has_stride => {
                log.clock.wait_until(Cost::WidthStep, state.fetch + 1 + u64::from(codes * width.div_ceil(16)));
            }
            Step::Limit { .. } => {}
        }
    }
}
