//! The look-up loop of the LZW and LZ78 encoders: it lengthens a string by one input byte for as
//! long as the table knows it. A look-up starts in the cycle that the previous one ends.

use super::SearchClient;
use crate::parts::{Parameter, Sink};
use rust_hdl::prelude::*;

/// What a cycle is spent on. It drives no logic: the bench counts it and the waves show it.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
pub enum EncoderActivity {
    /// The table is read.
    Search,
    /// A string is found to be new, and is added.
    Insert,
    /// The table is emptied.
    TableReset,
    /// No byte is offered.
    WaitingOnInput,
    /// There is no room for a code.
    WaitingOnOutput,
    /// A packet's start or end, a wider code or a ratio test.
    Framing,
}

/// Feeds input bytes to the search engine, and holds the string that has been matched so far.
#[derive(LogicBlock, Default)]
pub struct Lookup<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The packet's bytes.
    pub up: Sink<8, 1>,
    /// To the search engine.
    pub table: SearchClient<W>,
    /// A packet begins: nothing is matched, and the input has not ended.
    pub opens: Signal<In, Bit>,
    /// Takes a beat, whose byte becomes the prefix with no look-up.
    pub primes: Signal<In, Bit>,
    /// Look-ups may start. It must stay high while one is running.
    pub runs: Signal<In, Bit>,
    /// Takes a beat that has no byte, though look-ups may not start.
    pub skips: Signal<In, Bit>,
    /// No look-up is to follow the next miss at once.
    pub pauses: Signal<In, Bit>,
    /// The bits of a byte that count.
    pub symbol_mask: Signal<In, Bits<8>>,
    /// There is room for the code that a miss emits.
    pub has_room: Signal<In, Bit>,
    /// A miss adds its string to the table.
    pub grows: Signal<In, Bit>,
    /// The code that the added string gets.
    pub next_code: Signal<In, Bits<W>>,
    /// Empties the table. Only while no look-up is running.
    pub clear: Signal<In, Bit>,
    /// The input offers a byte in this cycle.
    pub has_symbol: Signal<Out, Bit>,
    /// The packet's last beat was taken in an earlier cycle.
    pub has_ended: Signal<Out, Bit>,
    /// The input has ended, and its last look-up is over.
    pub is_done: Signal<Out, Bit>,
    /// The last look-up was a hit.
    pub has_match: Signal<Out, Bit>,
    /// What this cycle is spent on, while it `runs`.
    pub activity: Signal<Out, EncoderActivity>,
    /// The next string begins with the byte that missed, as in LZW; otherwise it is empty, as in LZ78.
    keeps_symbol: Parameter<Bit>,
    /// The code of the string matched so far.
    prefix: DFF<Bits<W>>,
    /// The byte that is being tried after it.
    symbol: DFF<Bits<8>>,
    /// A look-up is running.
    busy: DFF<Bit>,
    /// The last look-up found its string.
    was_hit: DFF<Bit>,
    /// The packet's last beat has been taken.
    input_ended: DFF<Bit>,
    /// The byte that the input offers.
    head: Signal<Local, Bits<8>>,
    /// A look-up ends in this cycle.
    retires: Signal<Local, Bit>,
}

impl<const W: usize> Lookup<W> {
    pub fn new(keeps_symbol: bool) -> Self {
        Self { keeps_symbol: Parameter::new(keeps_symbol), ..Self::default() }
    }
}

impl<const W: usize> Logic for Lookup<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, prefix, symbol, busy, was_hit, input_ended);
        self.head.next = self.up.tdata.val() & self.symbol_mask.val();
        self.has_symbol.next = self.up.tvalid.val() && self.up.tkeep.val().any();
        self.has_ended.next = self.input_ended.q.val();
        self.is_done.next = self.input_ended.q.val() && !self.busy.q.val() && !self.table.clearing.val();
        self.has_match.next = self.was_hit.q.val();
        self.retires.next = self.table.hit.val() || self.table.miss.val();

        self.table.start.next = false;
        self.table.start_prefix.next = self.prefix.q.val();
        self.table.start_symbol.next = self.head.val();
        self.table.resumes.next = !self.busy.q.val() && self.was_hit.q.val();
        self.table.busy.next = self.busy.q.val();
        self.table.prefix.next = self.prefix.q.val();
        self.table.symbol.next = self.symbol.q.val();
        self.table.may_miss.next = self.has_room.val();
        self.table.grows.next = self.grows.val();
        self.table.next_code.next = self.next_code.val();
        self.table.clear.next = self.clear.val();
        self.up.tready.next = false;
        self.activity.next = EncoderActivity::Search;

        if self.busy.q.val() {
            // A hit lengthens the string. A miss begins the next one. Null beats pass meanwhile.
            self.up.tready.next = self.up.tvalid.val() && !self.has_symbol.val() && !self.up.tlast.val();
            self.table.start_prefix.next = 0.into();
            if self.keeps_symbol.val() {
                self.table.start_prefix.next = bit_cast::<W, 8>(self.symbol.q.val());
            }
            if self.table.hit.val() {
                self.prefix.d.next = self.table.code.val();
                self.was_hit.d.next = true;
                self.table.start.next = self.has_symbol.val();
                self.busy.d.next = self.table.start.val();
            } else if self.table.miss.val() {
                self.activity.next = EncoderActivity::Insert;
                self.prefix.d.next = self.table.start_prefix.val();
                self.was_hit.d.next = false;
                self.table.start.next = self.has_symbol.val() && !self.pauses.val() && !self.table.defers.val();
                self.busy.d.next = self.table.start.val();
            } else if self.table.absent.val() && self.has_room.val() {
                self.activity.next = EncoderActivity::Insert;
            } else if self.table.absent.val() {
                self.activity.next = EncoderActivity::WaitingOnOutput;
            }
        } else if self.runs.val() {
            // Start again after a pause, once there is a byte.
            if self.table.clearing.val() {
                self.activity.next = EncoderActivity::TableReset;
            } else if self.input_ended.q.val() {
                self.activity.next = EncoderActivity::Framing;
            } else if self.has_symbol.val() {
                self.table.start.next = true;
                self.busy.d.next = true;
            } else {
                self.activity.next = EncoderActivity::WaitingOnInput;
                self.up.tready.next = true;
                self.input_ended.d.next = self.up.tvalid.val() && self.up.tlast.val();
            }
        } else if self.primes.val() || self.skips.val() {
            self.up.tready.next = true;
            self.input_ended.d.next = self.up.tvalid.val() && self.up.tlast.val();
            if self.primes.val() {
                self.prefix.d.next = bit_cast::<W, 8>(self.head.val());
            }
        } else if self.opens.val() {
            self.was_hit.d.next = false;
            self.input_ended.d.next = false;
            if !self.keeps_symbol.val() {
                self.prefix.d.next = 0.into();
            }
        }

        if self.table.start.val() {
            self.up.tready.next = true;
            self.symbol.d.next = self.head.val();
            self.input_ended.d.next = self.up.tlast.val();
        }
        if self.reset.val() {
            self.busy.d.next = false;
            self.was_hit.d.next = false;
        }
    }
}
