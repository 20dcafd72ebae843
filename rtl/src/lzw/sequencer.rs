//! The LZW encoding loop: feeds symbols to the search engine and emits a code on each miss.
//!
//! In `Search` a look-up starts in the cycle that the previous one ends. A miss that widens the
//! code, fills the table or is due a ratio check goes through `Settle` instead, which deals with
//! one such event a clock.

use super::dialect::{ClearRule, Dialect};
use super::numbering::Numbering;
use super::ratio::RatioClient;
use crate::parts::{CodeSource, Sink};
use crate::search::Asker;
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Phase {
    /// Waits for a packet.
    Idle,
    Open,
    /// Takes the first symbol as the prefix.
    First,
    Search,
    /// Emits the prefix that is left when the input ends.
    Final,
    Settle,
    /// Waits for the ratio monitor's verdict.
    Judge,
    /// Emits CLEAR.
    Clear,
    Restart,
    /// Emits the end code.
    End,
    Flush,
    /// Waits for the last beat to leave.
    Drain,
}

/// What a cycle is spent on. It drives no logic: the bench counts it and the waves show it.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
pub enum EncoderActivity {
    Search,
    Insert,
    TableReset,
    WaitingOnInput,
    WaitingOnOutput,
    Framing,
}

#[derive(LogicBlock, Default)]
pub struct Sequencer<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub dialect: Dialect,
    pub idle: Signal<Out, Bit>,
    pub opens: Signal<In, Bit>,
    /// The packet's last beat has left the core.
    pub closed: Signal<In, Bit>,
    pub up: Sink<8, 1>,
    pub table: Asker<W>,
    pub ratio: RatioClient,
    pub code: CodeSource,
    numbering: Numbering<N>,
    state: DFF<Phase>,
    prefix: DFF<Bits<W>>,
    symbol: DFF<Bits<8>>,
    busy: DFF<Bit>,
    was_hit: DFF<Bit>,
    /// The packet has had a symbol, its last symbol, and its last data code.
    started: DFF<Bit>,
    input_ended: DFF<Bit>,
    finished: DFF<Bit>,
    /// What `Settle` has yet to do.
    must_widen: DFF<Bit>,
    must_clear: DFF<Bit>,
    must_judge: DFF<Bit>,
    /// The code on its way to the packer.
    out_valid: DFF<Bit>,
    out_code: DFF<Bits<N>>,
    out_width: DFF<Bits<5>>,
    out_last: DFF<Bit>,
    head: Signal<Local, Bits<8>>,
    has_symbol: Signal<Local, Bit>,
    has_room: Signal<Local, Bit>,
    is_libtiff: Signal<Local, Bit>,
    clears_next: Signal<Local, Bit>,
    judges_next: Signal<Local, Bit>,
    settles_next: Signal<Local, Bit>,
    /// A symbol's look-up ends.
    retires: Signal<Local, Bit>,
    emits: Signal<Local, Bit>,
    emitted: Signal<Local, Bits<N>>,
    pads: Signal<Local, Bit>,
    /// A code other than padding is emitted.
    emits_code: Signal<Local, Bit>,
    /// The table is emptied in mid-packet.
    resets_table: Signal<Local, Bit>,
    activity: Signal<Local, EncoderActivity>,
}

impl<const W: usize, const N: usize> Logic for Sequencer<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, prefix, symbol, busy, was_hit, started, input_ended, finished);
        dff_setup!(self, clock, must_widen, must_clear, must_judge, out_valid, out_code, out_width, out_last);
        clock!(self, clock, numbering);
        Dialect::link(&mut self.dialect, &mut self.numbering.dialect);

        self.idle.next = self.state.q.val() == Phase::Idle && !self.table.clearing.val();
        // Bits above `literal_bits` would name an entry in place of a root.
        self.head.next = self.up.tdata.val() & (self.numbering.literals.val().get_bits::<8>(0) - 1);
        self.has_symbol.next = self.up.tvalid.val() && self.up.tkeep.val().any();
        self.has_room.next = !self.out_valid.q.val() || self.code.ready.val();

        // What the next data code would set off.
        self.is_libtiff.next = self.dialect.clear_rule.val() == ClearRule::Libtiff;
        self.clears_next.next = self.numbering.fills.val()
            && (self.is_libtiff.val() || self.dialect.clear_rule.val() == ClearRule::WhenFull);
        if self.is_libtiff.val() {
            self.judges_next.next = self.ratio.is_due.val() && !self.numbering.widens.val();
        } else {
            self.judges_next.next =
                self.ratio.is_due.val() && (self.numbering.fills.val() || self.numbering.is_full.val());
        }
        self.settles_next.next = self.numbering.widens.val() || self.clears_next.val() || self.judges_next.val();

        self.table.start.next = false;
        self.table.start_prefix.next = self.prefix.q.val();
        self.table.start_symbol.next = self.head.val();
        self.table.resumes.next = !self.busy.q.val() && self.was_hit.q.val();
        self.table.busy.next = self.busy.q.val();
        self.table.prefix.next = self.prefix.q.val();
        self.table.symbol.next = self.symbol.q.val();
        self.table.may_miss.next = self.has_room.val();
        self.table.grows.next = !self.numbering.is_full.val();
        self.table.next_code.next = self.numbering.next_code.val().get_bits::<W>(0);
        self.table.clear.next = false;
        self.retires.next = self.table.hit.val() || self.table.miss.val();
        self.numbering.restart.next = false;
        self.numbering.step.next = false;
        self.numbering.widen.next = false;
        self.ratio.clears.next = false;
        self.up.tready.next = false;
        self.emits.next = false;
        self.emitted.next = bit_cast::<N, W>(self.prefix.q.val());
        self.pads.next = false;
        self.activity.next = EncoderActivity::Framing;
        if self.code.ready.val() {
            self.out_valid.d.next = false;
        }

        if self.busy.q.val() {
            self.table.start_prefix.next = bit_cast::<W, 8>(self.symbol.q.val());
            self.activity.next = EncoderActivity::Search;
            if self.table.hit.val() {
                self.prefix.d.next = self.table.code.val();
                self.was_hit.d.next = true;
                self.table.start.next = self.has_symbol.val();
                self.busy.d.next = self.table.start.val();
            } else if self.table.miss.val() {
                self.activity.next = EncoderActivity::Insert;
                self.emits.next = true;
                self.numbering.step.next = true;
                self.prefix.d.next = bit_cast::<W, 8>(self.symbol.q.val());
                self.was_hit.d.next = false;
                self.table.start.next = self.has_symbol.val() && !self.settles_next.val() && !self.table.defers.val();
                self.busy.d.next = self.table.start.val();
                if self.settles_next.val() {
                    self.must_widen.d.next = self.numbering.widens.val();
                    self.must_clear.d.next = self.clears_next.val();
                    self.must_judge.d.next = self.judges_next.val();
                    self.state.d.next = Phase::Settle;
                }
            } else if !self.has_room.val() && self.table.absent.val() {
                self.activity.next = EncoderActivity::WaitingOnOutput;
            } else if self.table.absent.val() {
                self.activity.next = EncoderActivity::Insert;
            }
        } else if !self.has_room.val() && self.state.q.val() != Phase::Search && self.state.q.val() != Phase::Drain {
            self.activity.next = EncoderActivity::WaitingOnOutput;
        } else {
            match self.state.q.val() {
                Phase::Search => {
                    if self.table.clearing.val() {
                        self.activity.next = EncoderActivity::TableReset;
                    } else if self.input_ended.q.val() {
                        self.state.d.next = Phase::Final;
                    } else if self.has_symbol.val() {
                        self.activity.next = EncoderActivity::Search;
                        self.table.start.next = true;
                        self.busy.d.next = true;
                    } else {
                        self.activity.next = EncoderActivity::WaitingOnInput;
                        self.up.tready.next = true;
                        self.input_ended.d.next = self.up.tvalid.val() && self.up.tlast.val();
                    }
                }
                Phase::Idle => {
                    self.activity.next = EncoderActivity::WaitingOnInput;
                    if self.table.clearing.val() {
                        self.activity.next = EncoderActivity::TableReset;
                    }
                    if self.opens.val() {
                        self.state.d.next = Phase::Open;
                    }
                }
                Phase::Open => {
                    self.numbering.restart.next = true;
                    self.was_hit.d.next = false;
                    self.started.d.next = false;
                    self.finished.d.next = false;
                    self.state.d.next = Phase::First;
                    if self.dialect.has_end.val() {
                        self.state.d.next = Phase::Clear;
                    }
                }
                Phase::First => {
                    self.up.tready.next = true;
                    self.prefix.d.next = bit_cast::<W, 8>(self.head.val());
                    self.input_ended.d.next = self.up.tlast.val();
                    if self.has_symbol.val() {
                        self.started.d.next = true;
                        self.state.d.next = Phase::Search;
                    } else if self.up.tvalid.val() && self.up.tlast.val() {
                        self.state.d.next = Phase::End;
                    }
                }
                Phase::Final => {
                    // The last code makes no entry, but counts as if it did.
                    self.emits.next = true;
                    self.finished.d.next = true;
                    self.must_widen.d.next = self.numbering.widens.val() && self.dialect.has_end.val();
                    self.must_clear.d.next = self.clears_next.val() && self.is_libtiff.val();
                    self.must_judge.d.next = false;
                    self.state.d.next = Phase::Settle;
                }
                Phase::Settle => {
                    if self.must_widen.q.val() {
                        self.pads.next = self.numbering.needs_padding.val();
                        self.numbering.widen.next = !self.pads.val();
                        self.must_widen.d.next = self.pads.val();
                    } else if self.must_clear.q.val() {
                        self.state.d.next = Phase::Restart;
                        if self.dialect.has_clear.val() {
                            self.state.d.next = Phase::Clear;
                        }
                    } else if self.finished.q.val() {
                        self.state.d.next = Phase::End;
                    } else if !self.must_judge.q.val() {
                        self.state.d.next = Phase::Search;
                    } else if self.is_libtiff.val() || self.has_symbol.val() {
                        self.state.d.next = Phase::Judge;
                    } else if self.input_ended.q.val() {
                        // `compress` judges only if another byte follows.
                        self.state.d.next = Phase::Search;
                    } else {
                        self.activity.next = EncoderActivity::WaitingOnInput;
                        self.up.tready.next = true;
                        self.input_ended.d.next = self.up.tvalid.val() && self.up.tlast.val();
                    }
                }
                Phase::Judge => {
                    if self.ratio.judged.val() {
                        self.state.d.next = Phase::Search;
                        if self.ratio.is_worse.val() {
                            self.state.d.next = Phase::Clear;
                        }
                    }
                }
                Phase::Clear => {
                    self.emits.next = true;
                    self.emitted.next = self.numbering.literals.val();
                    self.ratio.clears.next = true;
                    self.state.d.next = Phase::First;
                    if self.started.q.val() {
                        self.state.d.next = Phase::Restart;
                    }
                }
                Phase::Restart => {
                    self.activity.next = EncoderActivity::TableReset;
                    self.pads.next = self.numbering.needs_padding.val();
                    if !self.pads.val() {
                        self.numbering.restart.next = true;
                        self.table.clear.next = !self.finished.q.val();
                        self.state.d.next = Phase::Search;
                        if self.finished.q.val() {
                            self.state.d.next = Phase::End;
                        }
                    }
                }
                Phase::End => {
                    self.emits.next = self.dialect.has_end.val();
                    self.emitted.next = self.numbering.literals.val() | 1;
                    self.state.d.next = Phase::Flush;
                }
                Phase::Flush => {
                    self.out_valid.d.next = true;
                    self.out_code.d.next = 0.into();
                    self.out_width.d.next = 0.into();
                    self.out_last.d.next = true;
                    self.state.d.next = Phase::Drain;
                }
                Phase::Drain => {
                    self.activity.next = EncoderActivity::WaitingOnOutput;
                    if self.closed.val() {
                        self.table.clear.next = true;
                        self.state.d.next = Phase::Idle;
                    }
                }
            }
        }

        if self.table.start.val() {
            self.up.tready.next = true;
            self.symbol.d.next = self.head.val();
            self.input_ended.d.next = self.up.tlast.val();
        }
        self.resets_table.next = self.table.clear.val() && !self.finished.q.val();
        self.emits_code.next = self.emits.val();
        if self.pads.val() {
            self.emits.next = true;
            self.emitted.next = 0.into();
        }
        if self.emits.val() {
            self.out_valid.d.next = true;
            self.out_code.d.next = self.emitted.val();
            self.out_width.d.next = self.numbering.width.val();
            self.out_last.d.next = false;
        }
        self.numbering.count.next = self.emits.val();
        self.code.valid.next = self.out_valid.q.val();
        self.code.value.next = bit_cast::<32, N>(self.out_code.q.val());
        self.code.width.next = bit_cast::<6, 5>(self.out_width.q.val());
        self.code.last.next = self.out_last.q.val();

        self.ratio.rule.next = self.dialect.clear_rule.val();
        self.ratio.opens.next = self.state.q.val() == Phase::Open;
        self.ratio.takes_byte.next = self.up.tready.val() && self.has_symbol.val();
        self.ratio.emits.next = self.emits.val();
        self.ratio.width.next = self.numbering.width.val();
        self.ratio.judge.next = self.state.q.val() == Phase::Judge && self.has_room.val();

        if self.reset.val() {
            self.state.d.next = Phase::Idle;
            self.busy.d.next = false;
            self.was_hit.d.next = false;
            self.out_valid.d.next = false;
        }
    }
}
