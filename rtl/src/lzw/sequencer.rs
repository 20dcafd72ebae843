//! The LZW encoding loop: emits a code for each string that the look-up loop misses, and the control
//! codes around them.
//!
//! ```text
//! bytes -> lookup -> emitter -> outgoing -> codes
//!            |          |
//!          table     control <- pending <- numbering
//! ```
//!
//! With a stride, the strider stands in place of `lookup` and the table. Its step pauses if it *may* have reached the
//! ratio's checkpoint. Whether it has is known in the pause.

use super::control::{Control, State};
use super::dialect::{ClearRule, Dialect};
use super::emitter::Emitter;
use super::numbering::Numbering;
use super::pending::Pending;
use super::ratio::RatioClient;
use super::stride::{Strider, WindowClient};
use crate::parts::{CodeRegister, CodeSource, Optional, Sink};
use crate::search::{EncoderActivity, Lookup, SearchClient};
use crate::{Dealing, Parameters};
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
    /// The packet goes on with the table of the one before. It holds from the cycle after `opens`.
    pub continues: Signal<In, Bit>,
    /// The packet has illegal settings, and its only beat out is to say so.
    pub refuses: Signal<Out, Bit>,
    /// The packet's last beat leaves the core in this cycle.
    pub closed: Signal<In, Bit>,
    /// The packet's bytes, one at a time.
    pub up: Optional<Sink<8, 1>>,
    /// To the search engine.
    pub table: Optional<SearchClient<W>>,
    /// To the packet's bytes, several at a time.
    pub window: Optional<WindowClient>,
    /// To the ratio monitor.
    pub ratio: RatioClient,
    /// To the packer.
    pub code: CodeSource,
    control: Control,
    lookup: Optional<Lookup<W>>,
    strider: Optional<Strider<W>>,
    numbering: Numbering<N>,
    pending: Pending,
    emitter: Emitter<N>,
    outgoing: CodeRegister<N>,
    /// Takes the packet's first byte, once it has come.
    primes: Signal<Local, Bit>,
    /// The table is emptied, for a packet's first byte or in mid-packet.
    clears: Signal<Local, Bit>,
    /// The code of the string matched so far.
    matched: Signal<Local, Bits<W>>,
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
    pub fn new(stride: usize, build: &Parameters) -> Self {
        Self {
            up: Optional::new(stride == 1, Default::default),
            table: Optional::new(stride == 1, Default::default),
            lookup: Optional::new(stride == 1, || Lookup::new(true)),
            window: Optional::new(stride > 1, Default::default),
            strider: Optional::new(stride > 1, || Strider::new(stride, build)),
            pending: Pending::new(build.slots.is_some_and(|slots| slots.dealing == Dealing::Joined)),
            ..Self::default()
        }
    }
}

impl<const W: usize, const N: usize> Logic for Sequencer<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, control, numbering, pending, outgoing);
        Dialect::link(&mut self.dialect, &mut self.numbering.dialect);
        CodeSource::link(&mut self.code, &mut self.outgoing.code);
        self.idle.next = self.control.current.val() == State::Idle && !self.emitter.clearing.val();
        self.primes.next = self.control.current.val() == State::First && self.outgoing.has_room.val();
        self.resets_table.next = self.control.current.val() == State::Restart
            && self.emitter.restarts.val()
            && !self.control.is_finished.val();
        self.clears.next =
            self.resets_table.val() || (self.primes.val() && self.control.has_symbol.val() && !self.continues.val());

        // The look-up loop, a byte at a time. Bits above `literal_bits` would name an entry in place of a root.
        for i in 0..self.lookup.count() {
            self.lookup[i].clock.next = self.clock.val();
            self.lookup[i].reset.next = self.reset.val();
            Sink::<8, 1>::link(&mut self.up[i], &mut self.lookup[i].up);
            SearchClient::<W>::link(&mut self.table[i], &mut self.lookup[i].table);
            self.lookup[i].opens.next = self.control.current.val() == State::Open;
            self.lookup[i].primes.next = self.primes.val();
            self.lookup[i].runs.next = self.control.current.val() == State::Search;
            self.lookup[i].skips.next = self.control.awaits_byte.val() || self.control.current.val() == State::Refuse;
            self.lookup[i].pauses.next = self.pending.settles_next.val();
            self.lookup[i].symbol_mask.next = self.numbering.literals.val().get_bits::<8>(0) - 1;
            self.lookup[i].has_room.next = self.outgoing.has_room.val();
            self.lookup[i].grows.next = !self.numbering.is_full.val();
            self.lookup[i].next_code.next = self.numbering.next_code.val().get_bits::<W>(0);
            self.lookup[i].clear.next = self.clears.val();
            self.pending.misses.next = self.table[i].miss.val();
            self.control.has_symbol.next = self.lookup[i].has_symbol.val();
            self.control.offers_last.next = self.up[i].tvalid.val() && self.up[i].tlast.val();
            self.control.input_ended.next = self.lookup[i].has_ended.val();
            self.control.is_done.next = self.lookup[i].is_done.val();
            self.control.must_judge.next = self.pending.to_judge.val();
            self.emitter.misses.next = self.table[i].miss.val();
            self.matched.next = self.lookup[i].table.prefix.val();
            self.emitter.lookup_activity.next = self.lookup[i].activity.val();
            self.emitter.clearing.next = self.table[i].clearing.val();
            self.emitter.awaits_byte.next = self.control.awaits_byte.val();
            self.emits_code.next = self.emitter.emits_code.val();
            self.ratio.takes_byte.next = self.lookup[i].up.tready.val() && self.lookup[i].has_symbol.val();
            self.ratio.more_bytes.next = 0.into();
        }

        // The look-up loop with a stride. Its miss is known late, so it goes around the emitter.
        for i in 0..self.strider.count() {
            self.strider[i].clock.next = self.clock.val();
            self.strider[i].reset.next = self.reset.val();
            WindowClient::link(&mut self.window[i], &mut self.strider[i].window);
            self.strider[i].opens.next = self.control.current.val() == State::Open;
            self.strider[i].primes.next = self.primes.val();
            self.strider[i].runs.next = self.control.current.val() == State::Search;
            self.strider[i].skips.next = self.control.current.val() == State::Refuse;
            self.strider[i].pauses.next = self.pending.settles_next.val();
            self.strider[i].has_room.next = self.outgoing.has_room.val();
            self.strider[i].grows.next = !self.numbering.is_full.val();
            self.strider[i].next_code.next = self.numbering.next_code.val().get_bits::<W>(0);
            self.strider[i].clear.next = self.clears.val();
            self.pending.misses.next = self.strider[i].misses.val();
            self.control.has_symbol.next = self.strider[i].has_symbol.val();
            self.control.offers_last.next = self.window[i].has_ended.val();
            self.control.input_ended.next = true;
            self.control.is_done.next = !self.strider[i].has_symbol.val() && !self.strider[i].clearing.val();
            self.control.must_judge.next = self.pending.to_judge.val() && self.ratio.is_due.val();
            self.emitter.misses.next = false;
            self.matched.next = self.strider[i].matched.val();
            self.emitter.lookup_activity.next = self.strider[i].activity.val();
            self.emitter.clearing.next = self.strider[i].clearing.val();
            self.emitter.awaits_byte.next = false;
            self.emits_code.next = self.strider[i].misses.val() || self.emitter.emits_code.val();
            self.ratio.takes_byte.next = self.strider[i].took.val();
            self.ratio.more_bytes.next = self.strider[i].took_more.val();
        }

        // What the next data code sets off.
        self.pending.rule.next = self.dialect.clear_rule.val();
        self.pending.has_end.next = self.dialect.has_end.val();
        self.pending.widens.next = self.numbering.widens.val();
        self.pending.fills.next = self.numbering.fills.val();
        self.pending.is_full.next = self.numbering.is_full.val();
        self.pending.is_due.next = self.ratio.is_near.val();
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
        self.control.unsettles.next = self.pending.misses.val() && self.pending.settles_next.val();
        self.control.must_widen.next = self.pending.to_widen.val();
        self.control.must_clear.next = self.pending.to_clear.val();
        self.control.needs_padding.next = self.numbering.needs_padding.val();
        self.control.judged.next = self.ratio.judged.val();
        self.control.is_worse.next = self.ratio.is_worse.val();

        // The code of this cycle.
        self.emitter.current.next = self.control.current.val();
        self.emitter.acts.next = self.control.acts.val();
        self.emitter.prefix.next = bit_cast::<N, W>(self.matched.val());
        self.emitter.clear_code.next = self.numbering.literals.val();
        self.emitter.has_end.next = self.dialect.has_end.val();
        self.emitter.must_widen.next = self.pending.to_widen.val();
        self.emitter.needs_padding.next = self.numbering.needs_padding.val();
        self.activity.next = self.emitter.activity.val();
        self.emitted.next = self.emitter.emitted.val();
        self.emits.next = self.emits_code.val() || self.emitter.pads.val();
        self.outgoing.reset.next = self.reset.val();
        self.outgoing.loads.next = self.emits.val();
        self.outgoing.value.next = self.emitted.val();
        self.outgoing.width.next = bit_cast::<6, 5>(self.numbering.width.val());
        self.outgoing.flushes.next = self.control.current.val() == State::Flush && self.outgoing.has_room.val();

        // Count it.
        self.numbering.restart.next =
            self.emitter.restarts.val() && !(self.continues.val() && self.control.current.val() == State::Open);
        self.numbering.step.next = self.pending.misses.val();
        self.numbering.count.next = self.emits.val();
        self.numbering.widen.next = self.emitter.widens.val();
        self.ratio.rule.next = self.dialect.clear_rule.val();
        self.ratio.opens.next = self.control.current.val() == State::Open || self.reset.val();
        self.ratio.emits.next = self.emits.val();
        self.ratio.width.next = self.numbering.width.val();
        self.ratio.clears.next = self.control.current.val() == State::Clear && self.outgoing.has_room.val();
        self.ratio.judge.next = self.control.current.val() == State::Judge && self.outgoing.has_room.val();
    }
}
