//! The LZW encoding loop with a stride. It has the blocks of the plain sequencer, around another look-up loop.
//!
//! A step pauses if it *may* have reached the ratio's checkpoint. Whether it has is known in the pause.

use super::strider::Strider;
use super::window::WindowClient;
use crate::lzw::control::{Control, State};
use crate::lzw::dialect::{ClearRule, Dialect};
use crate::lzw::emitter::Emitter;
use crate::lzw::numbering::Numbering;
use crate::lzw::pending::Pending;
use crate::lzw::ratio::RatioClient;
use crate::parts::{CodeRegister, CodeSource};
use crate::search::EncoderActivity;
use rust_hdl::prelude::*;

/// Turns a packet's bytes into codes, several bytes a clock.
#[derive(LogicBlock, Default)]
pub struct StrideSequencer<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The packet's settings, from the cycle after `opens`.
    pub dialect: Dialect,
    /// It can begin a packet.
    pub idle: Signal<Out, Bit>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<In, Bit>,
    /// With `opens`: the packet's settings are legal.
    pub is_legal: Signal<In, Bit>,
    /// The packet has illegal settings, and its only beat out is to say so.
    pub refuses: Signal<Out, Bit>,
    /// The packet's last beat leaves the core in this cycle.
    pub closed: Signal<In, Bit>,
    /// To the packet's bytes.
    pub window: WindowClient,
    /// To the ratio monitor.
    pub ratio: RatioClient,
    /// To the packer.
    pub code: CodeSource,
    control: Control,
    strider: Strider<W>,
    numbering: Numbering<N>,
    pending: Pending,
    emitter: Emitter<N>,
    outgoing: CodeRegister<N>,
    /// A code other than padding is emitted.
    emits_code: Signal<Local, Bit>,
    /// A code of any kind is emitted.
    emits: Signal<Local, Bit>,
    /// The code that is emitted.
    emitted: Signal<Local, Bits<N>>,
    /// The table is emptied in mid-packet.
    resets_table: Signal<Local, Bit>,
    activity: Signal<Local, EncoderActivity>,
}

impl<const W: usize, const N: usize> StrideSequencer<W, N> {
    pub fn new(stride: usize, is_line_rate: bool) -> Self {
        Self { strider: Strider::new(stride, is_line_rate), ..Self::default() }
    }
}

impl<const W: usize, const N: usize> Logic for StrideSequencer<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, control, strider, numbering, pending, outgoing);
        WindowClient::link(&mut self.window, &mut self.strider.window);
        Dialect::link(&mut self.dialect, &mut self.numbering.dialect);
        CodeSource::link(&mut self.code, &mut self.outgoing.code);
        self.idle.next = self.control.current.val() == State::Idle && !self.strider.clearing.val();

        // The look-up loop.
        self.strider.reset.next = self.reset.val();
        self.strider.opens.next = self.control.current.val() == State::Open;
        self.strider.primes.next = self.control.current.val() == State::First && self.outgoing.has_room.val();
        self.strider.runs.next = self.control.current.val() == State::Search;
        self.strider.skips.next = self.control.current.val() == State::Refuse;
        self.strider.pauses.next = self.pending.settles_next.val();
        self.strider.has_room.next = self.outgoing.has_room.val();
        self.strider.grows.next = !self.numbering.is_full.val();
        self.strider.next_code.next = self.numbering.next_code.val().get_bits::<W>(0);
        self.resets_table.next = self.control.current.val() == State::Restart
            && self.emitter.restarts.val()
            && !self.control.is_finished.val();
        self.strider.clear.next =
            self.resets_table.val() || (self.strider.primes.val() && self.strider.has_symbol.val());

        // What the next data code sets off.
        self.pending.rule.next = self.dialect.clear_rule.val();
        self.pending.has_end.next = self.dialect.has_end.val();
        self.pending.widens.next = self.numbering.widens.val();
        self.pending.fills.next = self.numbering.fills.val();
        self.pending.is_full.next = self.numbering.is_full.val();
        self.pending.is_due.next = self.ratio.is_near.val();
        self.pending.misses.next = self.strider.misses.val();
        self.pending.finishes.next = self.control.current.val() == State::Final && self.outgoing.has_room.val();
        self.pending.widened.next = self.emitter.widens.val();

        // The state machine.
        self.control.reset.next = self.reset.val();
        self.control.opens.next = self.opens.val();
        self.control.is_legal.next = self.is_legal.val();
        self.refuses.next = self.control.refuses.val();
        self.control.closed.next = self.closed.val();
        self.control.has_room.next = self.outgoing.has_room.val();
        self.control.has_clear.next = self.dialect.has_clear.val();
        self.control.has_end.next = self.dialect.has_end.val();
        self.control.tests_before_byte.next = self.dialect.clear_rule.val() != ClearRule::Libtiff;
        self.control.has_symbol.next = self.strider.has_symbol.val();
        self.control.offers_last.next = self.window.has_ended.val();
        self.control.input_ended.next = true;
        self.control.is_done.next = !self.strider.has_symbol.val() && !self.strider.clearing.val();
        self.control.unsettles.next = self.strider.misses.val() && self.pending.settles_next.val();
        self.control.must_widen.next = self.pending.to_widen.val();
        self.control.must_clear.next = self.pending.to_clear.val();
        self.control.must_judge.next = self.pending.to_judge.val() && self.ratio.is_due.val();
        self.control.needs_padding.next = self.numbering.needs_padding.val();
        self.control.judged.next = self.ratio.judged.val();
        self.control.is_worse.next = self.ratio.is_worse.val();

        // The code of this cycle. A miss is known late, so it goes around the emitter.
        self.emitter.current.next = self.control.current.val();
        self.emitter.acts.next = self.control.acts.val();
        self.emitter.misses.next = false;
        self.emitter.prefix.next = bit_cast::<N, W>(self.strider.matched.val());
        self.emitter.clear_code.next = self.numbering.literals.val();
        self.emitter.has_end.next = self.dialect.has_end.val();
        self.emitter.must_widen.next = self.pending.to_widen.val();
        self.emitter.needs_padding.next = self.numbering.needs_padding.val();
        self.emitter.lookup_activity.next = self.strider.activity.val();
        self.emitter.clearing.next = self.strider.clearing.val();
        self.emitter.awaits_byte.next = false;
        self.activity.next = self.emitter.activity.val();
        self.emits_code.next = self.strider.misses.val() || self.emitter.emits_code.val();
        self.emitted.next = self.emitter.emitted.val();
        self.emits.next = self.strider.misses.val() || (self.emitter.emits_code.val() || self.emitter.pads.val());
        self.outgoing.reset.next = self.reset.val();
        self.outgoing.loads.next = self.emits.val();
        self.outgoing.value.next = self.emitted.val();
        self.outgoing.width.next = bit_cast::<6, 5>(self.numbering.width.val());
        self.outgoing.flushes.next = self.control.current.val() == State::Flush && self.outgoing.has_room.val();

        // Count it.
        self.numbering.restart.next = self.emitter.restarts.val();
        self.numbering.step.next = self.strider.misses.val();
        self.numbering.count.next = self.emits.val();
        self.numbering.widen.next = self.emitter.widens.val();
        self.ratio.rule.next = self.dialect.clear_rule.val();
        self.ratio.opens.next = self.control.current.val() == State::Open || self.reset.val();
        self.ratio.takes_byte.next = self.strider.took.val();
        self.ratio.more_bytes.next = self.strider.took_more.val();
        self.ratio.emits.next = self.emits.val();
        self.ratio.width.next = self.numbering.width.val();
        self.ratio.clears.next = self.control.current.val() == State::Clear && self.outgoing.has_room.val();
        self.ratio.judge.next = self.control.current.val() == State::Judge && self.outgoing.has_room.val();
    }
}
