//! Passes a packet on and keeps a copy, which it then sends again. So a lane with a table of its
//! own makes its second pass without the input bus.

use crate::parts::{Ram, Sink, Source};
use rust_hdl::prelude::*;

/// Sends each packet twice.
#[derive(LogicBlock, Default)]
pub struct ReplayBuffer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The packets, which must not be empty. No beat is taken while the copy is sent.
    pub up: Sink<8, 1>,
    /// Each beat in the cycle in which it comes in, and then the copy, at best a byte a clock.
    pub down: Source<8, 1>,
    /// The bytes of the packet.
    copy: Ram<Bits<8>, 21>,
    /// The copy is being sent.
    replaying: DFF<Bit>,
    /// Bytes in the copy.
    stored: DFF<Bits<21>>,
    /// Bytes of the copy that have been read.
    fetched: DFF<Bits<21>>,
    /// The RAM shows a byte that has yet to be taken.
    showing: DFF<Bit>,
}

impl ReplayBuffer {
    /// For packets of up to 2^`slot_bits` bytes.
    pub fn new(slot_bits: usize) -> Self {
        Self { copy: Ram::new(slot_bits), ..Self::default() }
    }
}

impl Logic for ReplayBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, replaying, stored, fetched, showing);
        clock!(self, clock, copy);
        self.copy.write_enable.next = false;
        self.copy.write_address.next = self.stored.q.val();
        self.copy.write_data.next = self.up.tdata.val();
        self.copy.read_enable.next = false;
        self.copy.read_address.next = self.fetched.q.val();

        if self.replaying.q.val() {
            self.up.tready.next = false;
            self.down.tvalid.next = self.showing.q.val();
            self.down.tdata.next = self.copy.read_data.val();
            self.down.tkeep.next = 1.into();
            self.down.tlast.next = self.fetched.q.val() == self.stored.q.val();
            if self.showing.q.val() && self.down.tready.val() && self.down.tlast.val() {
                self.replaying.d.next = false;
                self.showing.d.next = false;
                self.stored.d.next = 0.into();
            } else if !self.showing.q.val() || self.down.tready.val() {
                self.copy.read_enable.next = true;
                self.showing.d.next = true;
                self.fetched.d.next = self.fetched.q.val() + 1;
            }
        } else {
            self.up.tready.next = self.down.tready.val();
            self.down.tvalid.next = self.up.tvalid.val();
            self.down.tdata.next = self.up.tdata.val();
            self.down.tkeep.next = self.up.tkeep.val();
            self.down.tlast.next = self.up.tlast.val();
            if self.up.tvalid.val() && self.down.tready.val() {
                self.copy.write_enable.next = self.up.tkeep.val().any();
                self.stored.d.next = self.stored.q.val() + bit_cast::<21, 1>(self.up.tkeep.val());
                self.replaying.d.next = self.up.tlast.val();
                self.fetched.d.next = 0.into();
            }
        }

        if self.reset.val() {
            self.replaying.d.next = false;
            self.showing.d.next = false;
            self.stored.d.next = 0.into();
        }
    }
}
