//! The LZW decoding loop: takes codes from the unpacker, obeys CLEAR and the end code, and hands
//! the rest to the walker. One code a clock.
//!
//! The next code is fetched while the present one leaves, unless the present one changes the
//! width. Every code waits for the walker to finish the string before it, so whether the output
//! limit was reached first never depends on stalls.

use super::dialect::{ClearRule, Dialect};
use super::numbering::Numbering;
use super::walker::Order;
use crate::parts::{BitReader, Cause};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Stage {
    /// Waits for a packet.
    Idle,
    Open,
    Decode,
    Widen,
    Restart,
}

/// What a cycle is spent on. It drives no logic: the bench counts it and the waves show it.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
pub enum DecoderActivity {
    Expand,
    TableReset,
    WaitingOnInput,
    WaitingOnOutput,
    Framing,
}

#[derive(LogicBlock, Default)]
pub struct Parser<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub dialect: Dialect,
    pub running: Signal<Out, Bit>,
    pub opens: Signal<In, Bit>,
    pub reader: BitReader,
    pub order: Order<W>,
    pub cause: Signal<Out, Cause>,
    numbering: Numbering<N>,
    state: DFF<Stage>,
    code: DFF<Bits<N>>,
    holding: DFF<Bit>,
    /// The packet has had a data code.
    started: DFF<Bit>,
    verdict: DFF<Cause>,
    is_control: Signal<Local, Bit>,
    is_defined: Signal<Local, Bit>,
    resets_next: Signal<Local, Bit>,
    /// The held code is dealt with.
    consumes: Signal<Local, Bit>,
    fetches: Signal<Local, Bit>,
    skips: Signal<Local, Bit>,
    resets_table: Signal<Local, Bit>,
    activity: Signal<Local, DecoderActivity>,
}

impl<const W: usize, const N: usize> Logic for Parser<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, code, holding, started, verdict);
        clock!(self, clock, numbering);
        Dialect::link(&mut self.dialect, &mut self.numbering.dialect);
        // The decoder takes every entry, wherever the encoder chose to clear.
        self.numbering.dialect.clear_rule.next = ClearRule::Never;

        self.running.next = self.state.q.val() != Stage::Idle;
        self.cause.next = self.verdict.q.val();
        if self.order.owes.val() && self.verdict.q.val() == Cause::None {
            self.cause.next = Cause::TooFewBytes;
        }
        self.is_control.next = self.dialect.has_clear.val()
            && self.code.q.val() >> 1 == self.numbering.literals.val() >> 1
            && (self.dialect.has_end.val() || !self.code.q.val().get_bit(0));
        self.is_defined.next = self.code.q.val() < self.numbering.next_code.val();
        self.resets_next.next = self.numbering.fills.val()
            && !self.dialect.has_clear.val()
            && self.dialect.clear_rule.val() == ClearRule::WhenFull;
        self.consumes.next = self.holding.q.val() && self.order.ready.val() && !self.order.spent.val();

        self.order.start.next = self.consumes.val() && !self.is_control.val() && self.is_defined.val();
        self.order.code.next = self.code.q.val().get_bits::<W>(0);
        self.order.grows.next = !self.numbering.is_full.val();
        self.order.next_code.next = self.numbering.next_code.val().get_bits::<W>(0);
        self.order.literals.next = self.numbering.literals.val().get_bits::<W>(0);
        self.order.forget.next = self.state.q.val() == Stage::Open || self.state.q.val() == Stage::Restart;
        self.numbering.step.next = self.consumes.val() && !self.is_control.val();
        self.numbering.restart.next = false;
        self.numbering.widen.next = false;
        self.fetches.next = false;
        self.skips.next = false;
        self.activity.next = DecoderActivity::Framing;

        match self.state.q.val() {
            Stage::Decode => {
                if self.order.spent.val() {
                    self.holding.d.next = false;
                    self.state.d.next = Stage::Idle;
                } else if !self.holding.q.val() {
                    self.activity.next = DecoderActivity::WaitingOnInput;
                    self.fetches.next = self.reader.enough.val();
                    self.holding.d.next = self.reader.enough.val();
                    if self.reader.ended.val() && !self.reader.enough.val() {
                        self.state.d.next = Stage::Idle;
                    }
                } else if self.order.ready.val() {
                    self.holding.d.next = false;
                    if self.is_control.val() {
                        if self.code.q.val().get_bit(0) {
                            self.state.d.next = Stage::Idle;
                        } else if self.dialect.groups.val() && !self.started.q.val() {
                            // A .Z stream must open with a literal.
                            self.verdict.d.next = Cause::UndefinedCode;
                            self.state.d.next = Stage::Idle;
                        } else {
                            self.state.d.next = Stage::Restart;
                        }
                    } else {
                        self.started.d.next = true;
                        if self.resets_next.val() {
                            self.state.d.next = Stage::Restart;
                        } else if self.numbering.widens.val() {
                            self.state.d.next = Stage::Widen;
                        } else {
                            self.fetches.next = self.reader.enough.val();
                            self.holding.d.next = self.reader.enough.val();
                        }
                        if !self.is_defined.val() {
                            self.holding.d.next = false;
                            self.verdict.d.next = Cause::UndefinedCode;
                            self.state.d.next = Stage::Idle;
                        }
                    }
                }
            }
            Stage::Idle => {
                self.activity.next = DecoderActivity::WaitingOnInput;
                if self.reader.ended.val() {
                    self.activity.next = DecoderActivity::WaitingOnOutput;
                }
                if self.opens.val() {
                    self.state.d.next = Stage::Open;
                }
            }
            Stage::Open => {
                self.numbering.restart.next = true;
                self.started.d.next = false;
                self.verdict.d.next = Cause::None;
                self.state.d.next = Stage::Decode;
            }
            Stage::Widen => {
                self.skips.next = self.numbering.needs_padding.val();
                if !self.skips.val() {
                    self.numbering.widen.next = true;
                    self.state.d.next = Stage::Decode;
                }
            }
            Stage::Restart => {
                self.skips.next = self.numbering.needs_padding.val();
                if !self.skips.val() {
                    self.numbering.restart.next = true;
                    self.state.d.next = Stage::Decode;
                }
            }
        }

        if self.skips.val() && !self.reader.enough.val() {
            self.skips.next = false;
            if self.reader.ended.val() {
                self.state.d.next = Stage::Idle;
            }
        }
        if self.fetches.val() {
            self.code.d.next = self.reader.value.val().get_bits::<N>(0);
        }
        self.resets_table.next =
            self.state.q.val() == Stage::Restart && self.numbering.restart.val() && self.started.q.val();
        self.numbering.count.next = self.consumes.val() || self.skips.val();
        self.reader.width.next = bit_cast::<6, 5>(self.numbering.width.val());
        self.reader.take.next = self.fetches.val() || self.skips.val();
        self.reader.used.next = self.reader.width.val();

        if self.state.q.val() == Stage::Restart && self.started.q.val() {
            self.activity.next = DecoderActivity::TableReset;
        } else if self.order.working.val() {
            self.activity.next = DecoderActivity::Expand;
        } else if self.holding.q.val() && !self.order.ready.val() {
            self.activity.next = DecoderActivity::WaitingOnOutput;
        }

        if self.reset.val() {
            self.state.d.next = Stage::Idle;
            self.holding.d.next = false;
        }
    }
}
