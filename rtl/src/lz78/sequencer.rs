//! The LZ78 encoding loop. It has the same look-up loop and search engines as LZW, with index 0, the
//! empty string, as the only root.

use super::indices::Indices;
use crate::parts::{CodeRegister, CodeSource, Sink};
use crate::search::{EncoderActivity, Lookup, SearchClient};
use rust_hdl::prelude::*;

/// Where the encoder is in its packet.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits for a packet.
    Idle,
    /// Looks strings up, and emits a code on each miss.
    Search,
    /// If the input ended inside a match, emits that string's own index and byte again.
    Final,
    /// Empties the table, which is full.
    Restart,
    /// Tells the packer to send its last beat.
    Flush,
    /// Waits for the last beat to leave the core.
    Drain,
    /// Throws the packet's input away, because its table size is illegal.
    Refuse,
}

/// Turns a packet's bytes into codes, each an index and a byte.
#[derive(LogicBlock, Default)]
pub struct Sequencer<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// With `opens`: the entries in use.
    pub table_size: Signal<In, Bits<21>>,
    /// It can begin a packet.
    pub idle: Signal<Out, Bit>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<In, Bit>,
    /// The packet has illegal settings, and its only beat out is to say so.
    pub refuses: Signal<Out, Bit>,
    /// The packet's last beat leaves the core in this cycle.
    pub closed: Signal<In, Bit>,
    /// The packet's bytes.
    pub up: Sink<8, 1>,
    /// To the search engine.
    pub table: SearchClient<W>,
    /// To the packer.
    pub code: CodeSource,
    lookup: Lookup<W>,
    numbering: Indices<W>,
    outgoing: CodeRegister<28>,
    /// Where the encoder is in its packet.
    state: DFF<State>,
    /// The prefix of the last look-up that hit.
    parent: DFF<Bits<W>>,
    /// The table size was illegal when the packet opened.
    refused: DFF<Bit>,
    /// A code is emitted.
    emits_code: Signal<Local, Bit>,
    /// Its index.
    index: Signal<Local, Bits<W>>,
    /// The whole code.
    emitted: Signal<Local, Bits<28>>,
    /// The table is emptied in mid-packet.
    resets_table: Signal<Local, Bit>,
    activity: Signal<Local, EncoderActivity>,
}

impl<const W: usize> Sequencer<W> {
    pub fn new() -> Self {
        Self { lookup: Lookup::new(false), ..Self::default() }
    }
}

impl<const W: usize> Logic for Sequencer<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, parent, refused);
        self.refuses.next = self.refused.q.val();
        clock!(self, clock, lookup, numbering, outgoing);
        Sink::<8, 1>::link(&mut self.up, &mut self.lookup.up);
        SearchClient::<W>::link(&mut self.table, &mut self.lookup.table);
        CodeSource::link(&mut self.code, &mut self.outgoing.code);
        self.idle.next = self.state.q.val() == State::Idle && !self.table.clearing.val();
        self.numbering.opens.next = self.opens.val();
        self.numbering.table_size.next = self.table_size.val();
        self.numbering.step.next = self.table.miss.val();

        // The look-up loop.
        self.resets_table.next = self.state.q.val() == State::Restart;
        self.lookup.reset.next = self.reset.val();
        self.lookup.opens.next = self.state.q.val() == State::Idle;
        self.lookup.primes.next = false;
        self.lookup.runs.next = self.state.q.val() == State::Search;
        self.lookup.skips.next = self.state.q.val() == State::Refuse;
        self.lookup.pauses.next = self.numbering.fills.val();
        self.lookup.symbol_mask.next = 0xff.into();
        self.lookup.has_room.next = self.outgoing.has_room.val();
        self.lookup.grows.next = true;
        self.lookup.next_code.next = self.numbering.next_code.val();
        self.lookup.clear.next = self.resets_table.val() || (self.opens.val() && self.numbering.is_legal.val());
        if self.table.hit.val() {
            self.parent.d.next = self.lookup.table.prefix.val();
        }

        self.emits_code.next = false;
        self.index.next = self.lookup.table.prefix.val();
        self.outgoing.flushes.next = false;
        self.activity.next = EncoderActivity::Framing;
        match self.state.q.val() {
            State::Idle => {
                self.activity.next = EncoderActivity::WaitingOnInput;
                if self.table.clearing.val() {
                    self.activity.next = EncoderActivity::TableReset;
                }
                self.refused.d.next = !self.numbering.is_legal.val();
                if self.opens.val() && self.numbering.is_legal.val() {
                    self.state.d.next = State::Search;
                } else if self.opens.val() {
                    self.state.d.next = State::Refuse;
                }
            }
            State::Refuse => {
                if self.up.tvalid.val() && self.up.tlast.val() {
                    self.state.d.next = State::Flush;
                }
            }
            State::Search => {
                self.emits_code.next = self.table.miss.val();
                self.activity.next = self.lookup.activity.val();
                if self.table.miss.val() && self.numbering.fills.val() {
                    self.state.d.next = State::Restart;
                } else if self.lookup.is_done.val() {
                    self.state.d.next = State::Final;
                }
            }
            State::Final => {
                self.index.next = self.parent.q.val();
                if self.outgoing.has_room.val() {
                    self.emits_code.next = self.lookup.has_match.val();
                    self.state.d.next = State::Flush;
                }
            }
            State::Restart => {
                self.activity.next = EncoderActivity::TableReset;
                self.state.d.next = State::Search;
            }
            State::Flush => {
                if self.outgoing.has_room.val() {
                    self.outgoing.flushes.next = true;
                    self.state.d.next = State::Drain;
                }
            }
            State::Drain => {
                self.activity.next = EncoderActivity::WaitingOnOutput;
                if self.closed.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }

        self.emitted.next =
            (bit_cast::<28, W>(self.index.val()) << 8) | bit_cast::<28, 8>(self.lookup.table.symbol.val());
        self.outgoing.reset.next = self.reset.val();
        self.outgoing.loads.next = self.emits_code.val();
        self.outgoing.value.next = self.emitted.val();
        self.outgoing.width.next = self.numbering.width.val();
        if self.reset.val() {
            self.state.d.next = State::Idle;
        }
    }
}
