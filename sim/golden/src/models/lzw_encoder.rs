//! What an LZW encoder's core must do.

use super::Watch;
use super::look_ups::LookUps;
use crate::lzw::Dialect;
use crate::lzw::encoder::{Encoder, Step};
use crate::observer::{Dictionary, Observer};
use crate::timing::{Cost, LZW_CLOSE, LZW_END, LZW_OPEN, Milestone, STRIDE_OPEN};
use crate::{Event, Invalid, Layout, Log, Model, Settings};

/// Encodes packets one after another.
pub struct LzwEncoder {
    encoder: Encoder,
    has_ratio_monitor: bool,
    state: State,
}

/// A core takes up to `stride` bytes in one *step*, which ends early at a miss.
struct State {
    look_ups: LookUps,
    stride: u32,
    /// The bytes so far in the present step, and the code before them.
    in_step: u32,
    anchor: u32,
    /// The bytes that the last look-up's step could still have taken.
    unused: u32,
}

impl LzwEncoder {
    /// An encoder just after reset, with room for 2^`code_bits` entries. Without the ratio monitor
    /// its streams are valid, but it never clears for a falling ratio.
    pub fn new(layout: Layout, code_bits: u32, has_ratio_monitor: bool, log: &mut Log) -> Self {
        let look_ups = LookUps::new(layout, code_bits, log);
        Self {
            encoder: Encoder::new(Dialect::native(1 << code_bits, false, false), has_ratio_monitor),
            has_ratio_monitor,
            state: State { look_ups, stride: layout.stride(), in_step: 0, anchor: 0, unused: 0 },
        }
    }

    /// With `is_so`, each stream ends with CLEAR and its padding.
    pub fn ending_with_clear(mut self, is_so: bool) -> Self {
        self.encoder.ends_with_clear = is_so;
        self
    }

    /// From now on each table reset blanks one row, in place of a sweep when the epoch wraps.
    pub(super) fn on_link(mut self) -> Self {
        self.state.look_ups.table.sweep_gradually();
        self
    }

    pub(super) fn next_code(&self) -> u32 {
        self.encoder.next_code()
    }

    /// In place of `open`, for a packet that goes on with the table.
    pub(super) fn resume_table(&mut self, log: &mut Log) {
        self.start(false, log);
        self.state.look_ups.table.end_string();
        self.encoder.resume();
    }

    fn start(&mut self, opens_with_clear: bool, log: &mut Log) {
        let waits_for_window = self.state.stride > 1 && !opens_with_clear;
        log.clock.spend(Cost::Open, LZW_OPEN + if waits_for_window { STRIDE_OPEN } else { 0 });
        self.state.look_ups.is_paused = true;
    }

    /// `finish`, with the packet's clock left running.
    pub(super) fn end_stream(&mut self, log: &mut Log) {
        self.encoder.finish(&mut Watch { state: &mut self.state, log });
        self.encoder.drain(&mut log.output);
    }
}

impl Model for LzwEncoder {
    fn open(&mut self, &Settings { dialect, .. }: &Settings, log: &mut Log) {
        self.start(dialect.has_end, log);
        let ends_with_clear = self.encoder.ends_with_clear;
        self.encoder = Encoder::new(dialect, self.has_ratio_monitor);
        self.encoder.ends_with_clear = ends_with_clear;
        self.encoder.open(&mut Watch { state: &mut self.state, log });
    }

    fn feed(&mut self, bytes: &[u8], log: &mut Log) {
        self.encoder.feed(bytes, &mut Watch { state: &mut self.state, log });
        self.encoder.drain(&mut log.output);
    }

    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid> {
        self.end_stream(log);
        log.end_packet();
        Ok(())
    }
}

impl Dictionary for Watch<'_, State> {
    #[inline(always)]
    fn find_or_add(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>) -> Option<u32> {
        self.state.look_ups.find_or_add(prefix, symbol, new_code, self.log)
    }

    fn clear(&mut self) {
        self.state.look_ups.table.clear(self.log);
    }
}

impl Watch<'_, State> {
    /// Spends a cost for which the look-ups stop. One pause serves all that come together.
    fn pause_for(&mut self, cost: Cost, times: u64) {
        self.log.clock.spend(Cost::Pause, (!std::mem::replace(&mut self.state.look_ups.is_paused, true)).into());
        self.log.clock.spend(cost, times);
    }

    #[inline(always)]
    fn end_step(&mut self, next_code: u32, width: u32, next_anchor: u32) {
        self.log.due(Milestone::LookUp);
        if self.state.stride > 1 {
            self.log.note(Event::Step, [self.state.anchor, next_code, width, next_anchor]);
        }
        self.state.in_step = 0;
    }
}

impl Observer<Step> for Watch<'_, State> {
    #[inline(always)]
    fn saw(&mut self, step: Step) {
        let Self { state, log } = self;
        match step {
            Step::LookedUp { prefix, symbol, found, next_code, width } => {
                if state.stride == 1 {
                    log.note(Event::Retire, [prefix, symbol.into(), next_code, width, found.is_some().into()]);
                } else if state.in_step == 0 {
                    state.anchor = prefix;
                }
                state.in_step += 1;
                state.unused = state.stride - state.in_step;
                if found.is_none() || state.unused == 0 {
                    self.end_step(next_code, width, found.unwrap_or(symbol.into()));
                }
            }
            Step::Code { code, width, bit } => log.note_code(code, width, bit),
            Step::Clear | Step::Padding => log.clock.spend(Cost::ExtraCode, 1),
            Step::Widened => self.pause_for(Cost::WidthStep, 1),
            Step::Restarted => self.pause_for(Cost::TableReset, 1),
            // A step pauses if all its bytes would have made a test due.
            Step::TestIn { bytes } if bytes <= state.unused.into() => self.pause_for(Cost::RatioTest, 0),
            Step::TestIn { .. } => {}
            Step::Tested(test) => {
                log.note(Event::RatioTest, [test.bits_out, test.ratio, test.best, test.checkpoint]);
                self.pause_for(Cost::RatioTest, 1);
            }
            Step::Ended { prefix, next_code, width } => {
                state.look_ups.is_paused = true;
                if let Some(prefix) = prefix.filter(|_| state.in_step > 0) {
                    self.end_step(next_code, width, prefix);
                }
                self.log.clock.spend(Cost::End, if prefix.is_some() { LZW_END } else { LZW_CLOSE });
            }
        }
    }
}
