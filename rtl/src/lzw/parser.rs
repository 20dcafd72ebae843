//! The LZW decoding loop: takes codes from the unpacker, obeys CLEAR and the end code, and hands
//! the rest to the walker. One code a clock.
//!
//! The next code is fetched while the present one leaves, unless the present one changes the
//! width. Every code waits for the walker to finish the string before it, so whether the output
//! limit was reached first never depends on stalls.

use super::activity::{ActivityProbe, DecoderActivity};
use super::dialect::{ClearRule, Dialect};
use super::fetcher::Fetcher;
use super::numbering::Numbering;
use super::walker::WalkerClient;
use crate::parts::{BitReader, Cause, Optional};
use rust_hdl::prelude::*;

/// Where the decoder is in its packet.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits for a packet.
    Idle,
    /// Sets the first free code and the first width from the packet's settings.
    Open,
    /// Takes one code a clock, as fast as the walker expands them.
    Decode,
    /// Passes over any padding, and makes codes one bit wider.
    Widen,
    /// Passes over any padding, and empties the table.
    Restart,
}

/// Reads codes, obeys the control codes, and hands the rest to the walker.
#[derive(LogicBlock, Default)]
pub struct Parser<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The packet's settings, from the cycle after `opens`.
    pub dialect: Dialect,
    /// The packet is being decoded. When it is not, `cause` is final.
    pub running: Signal<Out, Bit>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<In, Bit>,
    /// With `opens`: the packet's settings are legal.
    pub is_legal: Signal<In, Bit>,
    /// On a link: the packet goes on with the table of the one before. It is read in the cycle after `opens`.
    pub continues: Optional<Signal<In, Bit>>,
    /// To the unpacker.
    pub reader: BitReader,
    /// To the walker.
    pub order: WalkerClient<W>,
    /// What is wrong with the packet, if anything.
    pub cause: Signal<Out, Cause>,
    /// A code other than padding is dealt with in this cycle, whether or not it goes to the walker.
    pub passes: Signal<Out, Bit>,
    /// With `passes`: that code.
    pub passed_code: Signal<Out, Bits<N>>,
    /// With `passes`: its bits.
    pub passed_width: Signal<Out, Bits<5>>,
    fetcher: Fetcher<N>,
    numbering: Numbering<N>,
    probe: ActivityProbe,
    /// Where the decoder is in its packet.
    state: DFF<State>,
    /// The packet has had a data code.
    started: DFF<Bit>,
    /// The settings were illegal when the packet opened.
    refused: DFF<Bit>,
    /// What is wrong with its codes, if anything.
    verdict: DFF<Cause>,
    /// The held code is CLEAR or the end code.
    is_control: Signal<Local, Bit>,
    /// The held code is a literal, or an entry that has been begun.
    is_defined: Signal<Local, Bit>,
    /// The held code fills a table that is then emptied with no CLEAR.
    resets_next: Signal<Local, Bit>,
    /// The held code is dealt with.
    consumes: Signal<Local, Bit>,
    /// The table is emptied in mid-packet.
    resets_table: Signal<Local, Bit>,
    activity: Signal<Local, DecoderActivity>,
}

impl<const W: usize, const N: usize> Parser<W, N> {
    pub fn new(is_on_link: bool) -> Self {
        Self {
            continues: Optional::new(is_on_link, Signal::default),
            numbering: Numbering::new(is_on_link),
            ..Self::default()
        }
    }
}

impl<const W: usize, const N: usize> Logic for Parser<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, started, refused, verdict);
        clock!(self, clock, fetcher, numbering);
        BitReader::link(&mut self.reader, &mut self.fetcher.reader);
        Dialect::link(&mut self.dialect, &mut self.numbering.dialect);
        // The decoder takes every entry, wherever the encoder chose to clear.
        self.numbering.dialect.clear_rule.next = ClearRule::Never;
        self.running.next = self.state.q.val() != State::Idle;
        self.cause.next = self.verdict.q.val();
        if self.order.owes.val() && self.verdict.q.val() == Cause::None {
            self.cause.next = Cause::TooFewBytes;
        }

        // What kind of code is held.
        self.is_control.next = self.dialect.has_clear.val()
            && self.fetcher.value.val() >> 1 == self.numbering.literals.val() >> 1
            && (self.dialect.has_end.val() || !self.fetcher.value.val().get_bit(0));
        self.is_defined.next = self.fetcher.value.val() < self.numbering.next_code.val();
        self.resets_next.next = self.numbering.fills.val()
            && !self.dialect.has_clear.val()
            && self.dialect.clear_rule.val() == ClearRule::WhenFull;
        self.consumes.next = self.fetcher.has_code.val() && self.order.ready.val() && !self.order.spent.val();
        self.passes.next = self.consumes.val();
        self.passed_code.next = self.fetcher.value.val();
        self.passed_width.next = self.numbering.width.val();

        // Hand it to the walker.
        self.order.start.next = self.consumes.val() && !self.is_control.val() && self.is_defined.val();
        self.order.code.next = self.fetcher.value.val().get_bits::<W>(0);
        self.order.grows.next = !self.numbering.is_full.val();
        self.order.next_code.next = self.numbering.next_code.val().get_bits::<W>(0);
        self.order.literals.next = self.numbering.literals.val().get_bits::<W>(0);
        self.order.forget.next = self.state.q.val() == State::Open || self.state.q.val() == State::Restart;
        self.numbering.step.next = self.consumes.val() && !self.is_control.val();
        self.numbering.count.next = self.consumes.val() || self.fetcher.skips.val();
        self.numbering.restart.next = self.state.q.val() == State::Open;
        for i in 0..self.continues.count() {
            self.numbering.undoes[i].next =
                self.state.q.val() == State::Open && self.continues[i].val() && self.started.q.val();
            self.numbering.restart.next = self.state.q.val() == State::Open && !self.continues[i].val();
        }
        self.numbering.widen.next = false;
        self.fetcher.reset.next = self.reset.val();
        self.fetcher.width.next = self.numbering.width.val();
        self.fetcher.releases.next = self.consumes.val();
        self.fetcher.cancels.next = self.order.spent.val() || (self.numbering.step.val() && !self.is_defined.val());
        self.fetcher.wants.next = false;
        self.fetcher.wants_padding.next = false;

        match self.state.q.val() {
            State::Idle => {
                if self.opens.val() {
                    self.refused.d.next = !self.is_legal.val();
                    self.state.d.next = State::Open;
                }
            }
            State::Open => {
                self.started.d.next = false;
                self.verdict.d.next = Cause::None;
                self.state.d.next = State::Decode;
                if self.refused.q.val() {
                    self.verdict.d.next = Cause::BadSettings;
                    self.state.d.next = State::Idle;
                }
            }
            State::Decode => {
                if self.order.spent.val() {
                    self.state.d.next = State::Idle;
                } else if !self.fetcher.has_code.val() {
                    self.fetcher.wants.next = true;
                    if self.fetcher.runs_out.val() {
                        self.state.d.next = State::Idle;
                    }
                } else if self.order.ready.val() && self.is_control.val() {
                    if self.fetcher.value.val().get_bit(0) {
                        self.state.d.next = State::Idle;
                    } else if self.dialect.groups.val() && !self.started.q.val() {
                        // A .Z stream must open with a literal.
                        self.verdict.d.next = Cause::UndefinedCode;
                        self.state.d.next = State::Idle;
                    } else {
                        self.state.d.next = State::Restart;
                    }
                } else if self.order.ready.val() {
                    self.started.d.next = true;
                    self.fetcher.wants.next = !self.resets_next.val() && !self.numbering.widens.val();
                    if !self.is_defined.val() {
                        self.verdict.d.next = Cause::UndefinedCode;
                        self.state.d.next = State::Idle;
                    } else if self.resets_next.val() {
                        self.state.d.next = State::Restart;
                    } else if self.numbering.widens.val() {
                        self.state.d.next = State::Widen;
                    }
                }
            }
            _ => {
                // Widen and Restart first pass over the rest of the group of eight.
                self.fetcher.wants_padding.next = self.numbering.needs_padding.val();
                if !self.numbering.needs_padding.val() {
                    self.numbering.widen.next = self.state.q.val() == State::Widen;
                    self.numbering.restart.next = self.state.q.val() == State::Restart;
                    self.state.d.next = State::Decode;
                } else if self.fetcher.runs_out.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }

        self.probe.restarts.next = self.state.q.val() == State::Restart && self.started.q.val();
        self.probe.expands.next = self.order.working.val();
        self.probe.awaits_output.next = (self.fetcher.has_code.val() && !self.order.ready.val())
            || (!self.running.val() && self.reader.ended.val());
        self.probe.awaits_input.next =
            !self.running.val() || (self.fetcher.wants.val() && !self.fetcher.has_code.val());
        self.activity.next = self.probe.activity.val();
        self.resets_table.next = self.probe.restarts.val() && self.numbering.restart.val();
        if self.reset.val() {
            self.state.d.next = State::Idle;
        }
    }
}
