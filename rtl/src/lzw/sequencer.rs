//! The LZW encoding loop: emits a code for each string that the look-up loop misses, and the control
//! codes around them.
//!
//! ```text
//! bytes -> lookup -> emitter -> outgoing -> codes
//!            |          |
//!          table     control <- pending <- numbering
//! ```

use super::control::{Control, State};
use super::dialect::{ClearRule, Dialect};
use super::emitter::Emitter;
use super::numbering::Numbering;
use super::pending::Pending;
use super::ratio::RatioClient;
use crate::parts::{CodeRegister, CodeSource, Sink};
use crate::search::{EncoderActivity, Lookup, SearchClient};
use rust_hdl::prelude::*;

/// Turns a packet's bytes into codes.
#[derive(LogicBlock, Default)]
pub struct Sequencer<const W: usize, const N: usize> {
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
    /// The packet's bytes.
    pub up: Sink<8, 1>,
    /// To the search engine.
    pub table: SearchClient<W>,
    /// To the ratio monitor.
    pub ratio: RatioClient,
    /// To the packer.
    pub code: CodeSource,
    control: Control,
    lookup: Lookup<W>,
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

impl<const W: usize, const N: usize> Sequencer<W, N> {
    pub fn new() -> Self {
        Self { lookup: Lookup::new(true), ..Self::default() }
    }
}

impl<const W: usize, const N: usize> Logic for Sequencer<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, control, lookup, numbering, pending, outgoing);
        Sink::<8, 1>::link(&mut self.up, &mut self.lookup.up);
        SearchClient::<W>::link(&mut self.table, &mut self.lookup.table);
        Dialect::link(&mut self.dialect, &mut self.numbering.dialect);
        CodeSource::link(&mut self.code, &mut self.outgoing.code);
        self.idle.next = self.control.current.val() == State::Idle && !self.table.clearing.val();

        // The look-up loop. Bits above `literal_bits` would name an entry in place of a root.
        self.lookup.reset.next = self.reset.val();
        self.lookup.opens.next = self.control.current.val() == State::Open;
        self.lookup.primes.next = self.control.current.val() == State::First && self.outgoing.has_room.val();
        self.lookup.runs.next = self.control.current.val() == State::Search;
        self.lookup.skips.next = self.control.awaits_byte.val() || self.control.current.val() == State::Refuse;
        self.lookup.pauses.next = self.pending.settles_next.val();
        self.lookup.symbol_mask.next = self.numbering.literals.val().get_bits::<8>(0) - 1;
        self.lookup.has_room.next = self.outgoing.has_room.val();
        self.lookup.grows.next = !self.numbering.is_full.val();
        self.lookup.next_code.next = self.numbering.next_code.val().get_bits::<W>(0);
        self.resets_table.next = self.control.current.val() == State::Restart
            && self.emitter.restarts.val()
            && !self.control.is_finished.val();
        self.lookup.clear.next = self.resets_table.val() || (self.lookup.primes.val() && self.lookup.has_symbol.val());

        // What the next data code sets off.
        self.pending.rule.next = self.dialect.clear_rule.val();
        self.pending.has_end.next = self.dialect.has_end.val();
        self.pending.widens.next = self.numbering.widens.val();
        self.pending.fills.next = self.numbering.fills.val();
        self.pending.is_full.next = self.numbering.is_full.val();
        self.pending.is_due.next = self.ratio.is_near.val();
        self.pending.misses.next = self.table.miss.val();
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
        self.control.has_symbol.next = self.lookup.has_symbol.val();
        self.control.offers_last.next = self.up.tvalid.val() && self.up.tlast.val();
        self.control.input_ended.next = self.lookup.has_ended.val();
        self.control.is_done.next = self.lookup.is_done.val();
        self.control.unsettles.next = self.table.miss.val() && self.pending.settles_next.val();
        self.control.must_widen.next = self.pending.to_widen.val();
        self.control.must_clear.next = self.pending.to_clear.val();
        self.control.must_judge.next = self.pending.to_judge.val();
        self.control.needs_padding.next = self.numbering.needs_padding.val();
        self.control.judged.next = self.ratio.judged.val();
        self.control.is_worse.next = self.ratio.is_worse.val();

        // The code of this cycle.
        self.emitter.current.next = self.control.current.val();
        self.emitter.acts.next = self.control.acts.val();
        self.emitter.misses.next = self.table.miss.val();
        self.emitter.prefix.next = bit_cast::<N, W>(self.lookup.table.prefix.val());
        self.emitter.clear_code.next = self.numbering.literals.val();
        self.emitter.has_end.next = self.dialect.has_end.val();
        self.emitter.must_widen.next = self.pending.to_widen.val();
        self.emitter.needs_padding.next = self.numbering.needs_padding.val();
        self.emitter.lookup_activity.next = self.lookup.activity.val();
        self.emitter.clearing.next = self.table.clearing.val();
        self.emitter.awaits_byte.next = self.control.awaits_byte.val();
        self.activity.next = self.emitter.activity.val();
        self.emits_code.next = self.emitter.emits_code.val();
        self.emitted.next = self.emitter.emitted.val();
        self.emits.next = self.emits_code.val() || self.emitter.pads.val();
        self.outgoing.reset.next = self.reset.val();
        self.outgoing.loads.next = self.emits.val();
        self.outgoing.value.next = self.emitted.val();
        self.outgoing.width.next = bit_cast::<6, 5>(self.numbering.width.val());
        self.outgoing.flushes.next = self.control.current.val() == State::Flush && self.outgoing.has_room.val();

        // Count it.
        self.numbering.restart.next = self.emitter.restarts.val();
        self.numbering.step.next = self.table.miss.val();
        self.numbering.count.next = self.emits.val();
        self.numbering.widen.next = self.emitter.widens.val();
        self.ratio.rule.next = self.dialect.clear_rule.val();
        self.ratio.opens.next = self.control.current.val() == State::Open || self.reset.val();
        self.ratio.takes_byte.next = self.lookup.up.tready.val() && self.lookup.has_symbol.val();
        self.ratio.more_bytes.next = 0.into();
        self.ratio.emits.next = self.emits.val();
        self.ratio.width.next = self.numbering.width.val();
        self.ratio.clears.next = self.control.current.val() == State::Clear && self.outgoing.has_room.val();
        self.ratio.judge.next = self.control.current.val() == State::Judge && self.outgoing.has_room.val();
    }
}
