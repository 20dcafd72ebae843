//! Steps a lane of a Huffman encoder through its two passes.
//!
//! Alone, a lane counts one packet and encodes the next. With a shared table, each pass is any number
//! of packets, ended by an empty one; and the header, if this lane writes it, is a packet of its own.

use crate::parts::{Parameter, Sink};
use crate::prefix_code::TwoPassActivity;
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// The first pass: counts a byte a clock.
    Count,
    /// Waits for the builder.
    Build,
    /// Waits for the header writer, while the code table is filled.
    Header,
    /// The second pass: looks up a byte a clock.
    Encode,
    /// Lets the last code go, and ends the packet.
    Flush,
}

/// Takes the input's beats, and says whether each byte is counted or encoded.
#[derive(LogicBlock, Default)]
pub struct Sequencer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The plain bytes, at best one a clock. Only the handshake and the marks are used here.
    pub up: Sink<8, 1>,
    /// The byte of this cycle is to be counted.
    pub counts: Signal<Out, Bit>,
    /// The first pass is over. It stays high up to the first cycle with `is_built`.
    pub counted: Signal<Out, Bit>,
    /// The builder offers a code in this cycle.
    pub is_built: Signal<In, Bit>,
    /// The header's last field moves in this cycle.
    pub header_done: Signal<In, Bit>,
    /// The byte of this cycle is to be looked up in the code table.
    pub looks_up: Signal<Out, Bit>,
    /// The code table offers a code to the packer in this cycle.
    pub has_code: Signal<In, Bit>,
    /// The packer takes what it is offered in this cycle.
    pub packer_ready: Signal<In, Bit>,
    /// The end of the packet is offered to the packer in this cycle.
    pub ends_packet: Signal<Out, Bit>,
    shares_table: Parameter<Bit>,
    writes_header: Parameter<Bit>,
    /// The phase of the work.
    state: DFF<State>,
    /// A packet has begun and not ended.
    in_packet: DFF<Bit>,
    has_symbol: Signal<Local, Bit>,
    /// If this beat ends its packet, it ends the pass too.
    ends_pass: Signal<Local, Bit>,
    activity: Signal<Local, TwoPassActivity>,
}

impl Sequencer {
    pub fn new(shares_table: bool, writes_header: bool) -> Self {
        let (shares_table, writes_header) = (Parameter::new(shares_table), Parameter::new(writes_header));
        Self { shares_table, writes_header, ..Self::default() }
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, in_packet);
        self.has_symbol.next = self.up.tvalid.val() && self.up.tkeep.val().any();
        self.ends_pass.next = !self.shares_table.val() || (!self.in_packet.q.val() && !self.has_symbol.val());
        self.counts.next = self.state.q.val() == State::Count && self.has_symbol.val();
        self.counted.next = self.state.q.val() == State::Build;
        self.ends_packet.next = self.state.q.val() == State::Flush && !self.has_code.val();

        // The phases.
        self.up.tready.next = false;
        self.looks_up.next = false;
        self.activity.next = TwoPassActivity::WaitingOnInput;
        match self.state.q.val() {
            State::Count => {
                self.up.tready.next = true;
                if self.up.tvalid.val() {
                    self.activity.next = TwoPassActivity::Count;
                    self.in_packet.d.next = !self.up.tlast.val();
                    if self.up.tlast.val() && self.ends_pass.val() {
                        self.state.d.next = State::Build;
                    }
                }
            }
            State::Encode => {
                self.up.tready.next = !self.has_code.val() || self.packer_ready.val();
                self.looks_up.next = self.up.tready.val() && self.has_symbol.val();
                if self.up.tready.val() && self.up.tvalid.val() {
                    self.activity.next = TwoPassActivity::Encode;
                    self.in_packet.d.next = !self.up.tlast.val();
                    if self.up.tlast.val() && self.shares_table.val() && self.ends_pass.val() {
                        self.state.d.next = State::Count;
                    } else if self.up.tlast.val() {
                        self.state.d.next = State::Flush;
                    }
                }
            }
            State::Build => {
                self.activity.next = TwoPassActivity::Build;
                if self.is_built.val() {
                    self.state.d.next = State::Header;
                }
            }
            State::Header => {
                self.activity.next = TwoPassActivity::Header;
                if self.header_done.val() {
                    self.state.d.next = State::Encode;
                    if self.shares_table.val() && self.writes_header.val() {
                        self.state.d.next = State::Flush;
                    }
                }
            }
            State::Flush => {
                self.activity.next = TwoPassActivity::Encode;
                if self.ends_packet.val() && self.packer_ready.val() {
                    self.state.d.next = State::Count;
                    if self.shares_table.val() {
                        self.state.d.next = State::Encode;
                    }
                }
            }
        }
        if !self.packer_ready.val() && self.state.q.val() != State::Count && self.state.q.val() != State::Build {
            self.activity.next = TwoPassActivity::WaitingOnOutput;
        }

        if self.reset.val() {
            self.state.d.next = State::Count;
            self.in_packet.d.next = false;
        }
    }
}
