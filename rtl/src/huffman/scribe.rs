//! One lane of a Huffman encoder, without the builder: it counts, takes a code, writes the header,
//! and encodes. Both passes run at one byte a clock.
//!
//! Alone, it counts one packet and encodes the next. With a shared table, each pass is any number
//! of packets, ended by an empty one; and the header, if this lane writes it, is a packet of its own.

use super::SYMBOLS;
use crate::parts::{Egress, Intake, Parameter, Ram, Sink, Source};
use crate::prefix_code::{Assignee, Tally, TwoPassActivity};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Task {
    Count,
    /// Waits for the builder.
    Build,
    /// The three parts of the header.
    Length,
    Form,
    Table,
    Encode,
    Flush,
}

#[derive(LogicBlock, Default)]
pub struct Scribe {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub up: Sink<8, 1>,
    pub down: Source<32, 4>,
    /// To the builder. It may be serving other lanes too, so `assigns` says when it moves on.
    pub counted: Signal<Out, Bit>,
    pub fetches: Signal<In, Bit>,
    pub wanted: Signal<In, Bits<8>>,
    pub count: Signal<Out, Bits<32>>,
    pub assigned: Assignee,
    pub assigns: Signal<In, Bit>,
    shares: Parameter<Bit>,
    writes_header: Parameter<Bit>,
    intake: Intake<8, 1>,
    tally: Tally,
    /// A code, with its length below it.
    codes: Ram<Bits<29>, 8>,
    egress: Egress,
    state: DFF<Task>,
    total: DFF<Bits<32>>,
    in_packet: DFF<Bit>,
    /// The RAM shows a code that the packer has yet to take.
    looked_up: DFF<Bit>,
    ends_pass: Signal<Local, Bit>,
    has_symbol: Signal<Local, Bit>,
    emits_code: Signal<Local, Bit>,
    activity: Signal<Local, TwoPassActivity>,
}

impl Scribe {
    pub fn new(shares: bool, writes_header: bool, fifo_depth: usize) -> Self {
        let (shares, writes_header) = (Parameter::new(shares), Parameter::new(writes_header));
        Self { shares, writes_header, tally: Tally::new(SYMBOLS), egress: Egress::new(fifo_depth), ..Self::default() }
    }
}

impl Logic for Scribe {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, total, in_packet, looked_up);
        clock!(self, clock, intake, tally, codes, egress);
        self.intake.reset.next = self.reset.val();
        self.tally.reset.next = self.reset.val();
        self.egress.reset.next = self.reset.val();
        Sink::<8, 1>::link(&mut self.up, &mut self.intake.up);
        Source::<32, 4>::link(&mut self.down, &mut self.egress.down);
        self.intake.idle.next = self.tally.ready.val();
        self.egress.msb_first.next = true;
        self.counted.next = self.state.q.val() == Task::Build;
        self.tally.fetches.next = self.fetches.val();
        self.tally.wanted.next = self.wanted.val();
        self.count.next = self.tally.count.val();

        self.has_symbol.next = self.intake.down.tvalid.val() && self.intake.down.tkeep.val().any();
        self.ends_pass.next = !self.shares.val() || (!self.in_packet.q.val() && !self.has_symbol.val());
        self.tally.adds.next = self.state.q.val() == Task::Count && self.has_symbol.val();
        self.tally.symbol.next = self.intake.down.tdata.val();
        self.codes.read_enable.next = false;
        self.codes.read_address.next = self.intake.down.tdata.val();
        self.codes.write_enable.next = self.assigns.val();
        self.codes.write_address.next = self.assigned.symbol.val();
        // A lone symbol takes no bits: the header says all.
        self.codes.write_data.next = 0.into();
        if !self.assigned.is_lone.val() && self.assigned.length.val().any() {
            self.codes.write_data.next =
                (bit_cast::<29, 24>(self.assigned.code.val()) << 5) | bit_cast::<29, 5>(self.assigned.length.val());
        }

        self.intake.down.tready.next = false;
        self.assigned.ready.next = false;
        self.egress.code.valid.next = self.writes_header.val();
        self.egress.code.value.next = 0.into();
        self.egress.code.width.next = 0.into();
        self.egress.code.last.next = false;
        self.emits_code.next = self.looked_up.q.val() && self.egress.code.ready.val();
        self.activity.next = TwoPassActivity::Header;
        if self.emits_code.val() {
            self.looked_up.d.next = false;
        }

        match self.state.q.val() {
            Task::Count => {
                self.egress.code.valid.next = false;
                self.intake.down.tready.next = true;
                self.activity.next = TwoPassActivity::WaitingOnInput;
                if self.intake.down.tvalid.val() {
                    self.activity.next = TwoPassActivity::Count;
                    self.in_packet.d.next = !self.intake.down.tlast.val();
                    if self.has_symbol.val() && !self.shares.val() {
                        self.total.d.next = self.total.q.val() + 1;
                    }
                    if self.intake.down.tlast.val() && self.ends_pass.val() {
                        self.state.d.next = Task::Build;
                    }
                }
            }
            Task::Encode => {
                self.egress.code.valid.next = false;
                self.activity.next = TwoPassActivity::WaitingOnInput;
                if !self.looked_up.q.val() || self.egress.code.ready.val() {
                    self.intake.down.tready.next = true;
                    self.codes.read_enable.next = self.has_symbol.val();
                    self.looked_up.d.next = self.has_symbol.val();
                    if self.intake.down.tvalid.val() {
                        self.activity.next = TwoPassActivity::Encode;
                        self.in_packet.d.next = !self.intake.down.tlast.val();
                        if self.intake.down.tlast.val() && self.shares.val() && self.ends_pass.val() {
                            self.state.d.next = Task::Count;
                        } else if self.intake.down.tlast.val() {
                            self.state.d.next = Task::Flush;
                        }
                    }
                }
            }
            Task::Build => {
                self.egress.code.valid.next = false;
                self.activity.next = TwoPassActivity::Build;
                if self.assigned.valid.val() {
                    self.state.d.next = Task::Length;
                }
            }
            Task::Length => {
                self.egress.code.value.next = self.total.q.val();
                self.egress.code.width.next = 32.into();
                if self.egress.code.ready.val() {
                    self.total.d.next = 0.into();
                    self.state.d.next = Task::Form;
                }
            }
            Task::Form => {
                self.egress.code.value.next = bit_cast::<32, 1>(self.assigned.is_lone.val().into());
                self.egress.code.width.next = 1.into();
                if self.egress.code.ready.val() {
                    self.state.d.next = Task::Table;
                }
            }
            Task::Table => {
                self.assigned.ready.next = self.egress.code.ready.val();
                self.egress.code.valid.next = self.assigns.val() && self.writes_header.val();
                if !self.assigned.length.val().any() {
                    self.egress.code.width.next = bit_cast::<6, 1>((!self.assigned.is_lone.val()).into());
                } else if self.assigned.is_lone.val() {
                    self.egress.code.value.next = bit_cast::<32, 8>(self.assigned.symbol.val());
                    self.egress.code.width.next = 8.into();
                } else {
                    self.egress.code.value.next = bit_cast::<32, 5>(self.assigned.length.val()) | 32;
                    self.egress.code.width.next = 6.into();
                }
                if self.assigns.val() && self.assigned.last.val() {
                    self.state.d.next = Task::Encode;
                    if self.shares.val() && self.writes_header.val() {
                        self.state.d.next = Task::Flush;
                    }
                }
            }
            Task::Flush => {
                self.activity.next = TwoPassActivity::Encode;
                self.egress.code.valid.next = true;
                self.egress.code.last.next = !self.looked_up.q.val();
                if self.egress.code.ready.val() && !self.looked_up.q.val() {
                    self.state.d.next = Task::Count;
                    if self.shares.val() {
                        self.state.d.next = Task::Encode;
                    }
                }
            }
        }

        if self.looked_up.q.val() {
            self.egress.code.valid.next = true;
            self.egress.code.value.next = bit_cast::<32, 29>(self.codes.read_data.val() >> 5);
            self.egress.code.width.next = bit_cast::<6, 5>(self.codes.read_data.val().get_bits::<5>(0));
        }
        if !self.egress.code.ready.val() && self.state.q.val() != Task::Count && self.state.q.val() != Task::Build {
            self.activity.next = TwoPassActivity::WaitingOnOutput;
        }

        if self.reset.val() {
            self.state.d.next = Task::Count;
            self.total.d.next = 0.into();
            self.in_packet.d.next = false;
            self.looked_up.d.next = false;
        }
    }
}
