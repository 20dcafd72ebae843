//! What the LZW encoder does in each of its states: which code it emits, and what it tells the other blocks.

use super::control::State;
use crate::search::EncoderActivity;
use rust_hdl::prelude::*;

/// Chooses the code that the encoder emits in this cycle, if any. It has no registers.
#[derive(LogicBlock, Default)]
pub struct Emitter<const N: usize> {
    /// The encoder's state.
    pub current: Signal<In, State>,
    /// That state does its work in this cycle.
    pub acts: Signal<In, Bit>,
    /// A look-up ends with a miss.
    pub misses: Signal<In, Bit>,
    /// The code of the string matched so far.
    pub prefix: Signal<In, Bits<N>>,
    /// The CLEAR code. The end code is the next.
    pub clear_code: Signal<In, Bits<N>>,
    /// The dialect has an end code.
    pub has_end: Signal<In, Bit>,
    /// Codes have yet to widen.
    pub must_widen: Signal<In, Bit>,
    /// The group of eight codes is unfinished.
    pub needs_padding: Signal<In, Bit>,
    /// A code other than padding is emitted.
    pub emits_code: Signal<Out, Bit>,
    /// A code of zeros is emitted, to fill the group.
    pub pads: Signal<Out, Bit>,
    /// With either: the code.
    pub emitted: Signal<Out, Bits<N>>,
    /// Codes are one bit wider from the next cycle.
    pub widens: Signal<Out, Bit>,
    /// Entries are numbered from the start again.
    pub restarts: Signal<Out, Bit>,
    /// What the look-up loop spends this cycle on.
    pub lookup_activity: Signal<In, EncoderActivity>,
    /// The table is being emptied.
    pub clearing: Signal<In, Bit>,
    /// The state machine waits for a byte.
    pub awaits_byte: Signal<In, Bit>,
    /// What the encoder spends this cycle on. It drives no logic.
    pub activity: Signal<Out, EncoderActivity>,
}

impl<const N: usize> Logic for Emitter<N> {
    #[hdl_gen]
    fn update(&mut self) {
        self.emits_code.next = false;
        self.pads.next = false;
        self.emitted.next = self.prefix.val();
        self.widens.next = false;
        self.restarts.next = false;
        self.activity.next = EncoderActivity::Framing;
        if self.acts.val() {
            match self.current.val() {
                State::Idle => {
                    self.activity.next = EncoderActivity::WaitingOnInput;
                    if self.clearing.val() {
                        self.activity.next = EncoderActivity::TableReset;
                    }
                }
                State::Open => self.restarts.next = true,
                State::Search => {
                    self.emits_code.next = self.misses.val();
                    self.activity.next = self.lookup_activity.val();
                }
                State::Final => self.emits_code.next = true,
                State::Settle => {
                    self.pads.next = self.must_widen.val() && self.needs_padding.val();
                    self.widens.next = self.must_widen.val() && !self.needs_padding.val();
                    if self.awaits_byte.val() {
                        self.activity.next = EncoderActivity::WaitingOnInput;
                    }
                }
                State::Clear => {
                    self.emits_code.next = true;
                    self.emitted.next = self.clear_code.val();
                }
                State::Restart => {
                    self.activity.next = EncoderActivity::TableReset;
                    self.pads.next = self.needs_padding.val();
                    self.restarts.next = !self.needs_padding.val();
                }
                State::End => {
                    self.emits_code.next = self.has_end.val();
                    self.emitted.next = self.clear_code.val() | 1;
                }
                State::Drain => self.activity.next = EncoderActivity::WaitingOnOutput,
                _ => {}
            }
        } else {
            self.activity.next = EncoderActivity::WaitingOnOutput;
        }
        if self.pads.val() {
            self.emitted.next = 0.into();
        }
    }
}
