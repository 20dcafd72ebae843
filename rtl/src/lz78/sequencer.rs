//! The LZ78 encoding loop. It asks the same search engines as LZW does, with index 0, the empty
//! string, as the only root. A look-up starts in the cycle that the previous one ends.

use super::indices::Indices;
use crate::lzw::EncoderActivity;
use crate::parts::{CodeSource, Sink};
use crate::search::Asker;
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Phase {
    Idle,
    Search,
    /// The input ended inside a match, whose own index and byte are then sent again.
    Final,
    Restart,
    Flush,
    /// Waits for the last beat to leave.
    Drain,
}

#[derive(LogicBlock, Default)]
pub struct Sequencer<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub table_size: Signal<In, Bits<21>>,
    pub idle: Signal<Out, Bit>,
    pub opens: Signal<In, Bit>,
    pub closed: Signal<In, Bit>,
    pub up: Sink<8, 1>,
    pub table: Asker<W>,
    pub code: CodeSource,
    numbering: Indices<W>,
    state: DFF<Phase>,
    prefix: DFF<Bits<W>>,
    symbol: DFF<Bits<8>>,
    /// The prefix of the last look-up that hit.
    parent: DFF<Bits<W>>,
    busy: DFF<Bit>,
    was_hit: DFF<Bit>,
    input_ended: DFF<Bit>,
    out_valid: DFF<Bit>,
    out_code: DFF<Bits<28>>,
    out_width: DFF<Bits<6>>,
    out_last: DFF<Bit>,
    has_symbol: Signal<Local, Bit>,
    has_room: Signal<Local, Bit>,
    retires: Signal<Local, Bit>,
    emits_code: Signal<Local, Bit>,
    index: Signal<Local, Bits<W>>,
    emitted: Signal<Local, Bits<28>>,
    resets_table: Signal<Local, Bit>,
    activity: Signal<Local, EncoderActivity>,
}

impl<const W: usize> Logic for Sequencer<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, prefix, symbol, parent, busy, was_hit, input_ended);
        dff_setup!(self, clock, out_valid, out_code, out_width, out_last);
        clock!(self, clock, numbering);
        self.numbering.opens.next = self.opens.val();
        self.numbering.table_size.next = self.table_size.val();
        self.numbering.step.next = self.table.miss.val();
        self.idle.next = self.state.q.val() == Phase::Idle && !self.table.clearing.val();
        self.has_symbol.next = self.up.tvalid.val() && self.up.tkeep.val().any();
        self.has_room.next = !self.out_valid.q.val() || self.code.ready.val();

        self.table.start.next = false;
        self.table.start_prefix.next = self.prefix.q.val();
        self.table.start_symbol.next = self.up.tdata.val();
        self.table.resumes.next = !self.busy.q.val() && self.was_hit.q.val();
        self.table.busy.next = self.busy.q.val();
        self.table.prefix.next = self.prefix.q.val();
        self.table.symbol.next = self.symbol.q.val();
        self.table.may_miss.next = self.has_room.val();
        self.table.grows.next = true;
        self.table.next_code.next = self.numbering.next_code.val();
        self.resets_table.next = self.state.q.val() == Phase::Restart;
        self.table.clear.next = self.resets_table.val() || self.closed.val();
        self.retires.next = self.table.hit.val() || self.table.miss.val();
        self.up.tready.next = false;
        self.emits_code.next = self.table.miss.val();
        self.index.next = self.prefix.q.val();
        self.activity.next = EncoderActivity::Framing;
        if self.code.ready.val() {
            self.out_valid.d.next = false;
        }

        if self.busy.q.val() {
            self.table.start_prefix.next = 0.into();
            self.activity.next = EncoderActivity::Search;
            if self.table.hit.val() {
                self.parent.d.next = self.prefix.q.val();
                self.prefix.d.next = self.table.code.val();
                self.was_hit.d.next = true;
                self.table.start.next = self.has_symbol.val();
                self.busy.d.next = self.table.start.val();
            } else if self.table.miss.val() {
                self.activity.next = EncoderActivity::Insert;
                self.prefix.d.next = 0.into();
                self.was_hit.d.next = false;
                self.table.start.next =
                    self.has_symbol.val() && !self.numbering.fills.val() && !self.table.defers.val();
                self.busy.d.next = self.table.start.val();
                if self.numbering.fills.val() {
                    self.state.d.next = Phase::Restart;
                }
            } else if !self.has_room.val() && self.table.absent.val() {
                self.activity.next = EncoderActivity::WaitingOnOutput;
            } else if self.table.absent.val() {
                self.activity.next = EncoderActivity::Insert;
            }
        } else if self.table.clearing.val() {
            self.activity.next = EncoderActivity::TableReset;
        } else {
            match self.state.q.val() {
                Phase::Search => {
                    if self.input_ended.q.val() {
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
                    self.prefix.d.next = 0.into();
                    self.was_hit.d.next = false;
                    self.input_ended.d.next = false;
                    if self.opens.val() {
                        self.state.d.next = Phase::Search;
                    }
                }
                Phase::Final => {
                    self.index.next = self.parent.q.val();
                    if self.has_room.val() {
                        self.emits_code.next = self.was_hit.q.val();
                        self.state.d.next = Phase::Flush;
                    }
                }
                Phase::Restart => {
                    self.activity.next = EncoderActivity::TableReset;
                    self.state.d.next = Phase::Search;
                }
                Phase::Flush => {
                    if self.has_room.val() {
                        self.out_valid.d.next = true;
                        self.out_code.d.next = 0.into();
                        self.out_width.d.next = 0.into();
                        self.out_last.d.next = true;
                        self.state.d.next = Phase::Drain;
                    }
                }
                Phase::Drain => {
                    self.activity.next = EncoderActivity::WaitingOnOutput;
                    if self.closed.val() {
                        self.state.d.next = Phase::Idle;
                    }
                }
            }
        }

        if self.table.start.val() {
            self.up.tready.next = true;
            self.symbol.d.next = self.up.tdata.val();
            self.input_ended.d.next = self.up.tlast.val();
        }
        self.emitted.next = (bit_cast::<28, W>(self.index.val()) << 8) | bit_cast::<28, 8>(self.symbol.q.val());
        if self.emits_code.val() {
            self.out_valid.d.next = true;
            self.out_code.d.next = self.emitted.val();
            self.out_width.d.next = self.numbering.width.val();
            self.out_last.d.next = false;
        }
        self.code.valid.next = self.out_valid.q.val();
        self.code.value.next = bit_cast::<32, 28>(self.out_code.q.val());
        self.code.width.next = self.out_width.q.val();
        self.code.last.next = self.out_last.q.val();

        if self.reset.val() {
            self.state.d.next = Phase::Idle;
            self.busy.d.next = false;
            self.was_hit.d.next = false;
            self.out_valid.d.next = false;
        }
    }
}
