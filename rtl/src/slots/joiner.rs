//! Closes the gaps between words, so that only a packet's last beat is short. One word a clock.
//! Like the packer, it sends a full beat only when a further byte needs its place.

use super::ports::WordSink;
use crate::parts::{RegisterSlice, Source};
use rust_hdl::prelude::*;

/// Packs words of any size into full beats.
#[derive(LogicBlock, Default)]
pub struct Joiner {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// At best one word a clock. Unused bytes must be 0. A last word has no bytes, and ends the packet.
    pub up: WordSink,
    /// The beats, each at best a cycle after the word that pushes it out.
    pub down: Source<64, 8>,
    /// The beat that is being filled.
    held: DFF<Bits<64>>,
    /// Bytes in `held`, 0 to 8.
    fill: DFF<Bits<4>>,
    total: Signal<Local, Bits<5>>,
    distance: Signal<Local, Bits<7>>,
    slice: RegisterSlice<64, 8>,
}

impl Logic for Joiner {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, fill);
        clock!(self, clock, slice);
        self.slice.reset.next = self.reset.val();
        Source::<64, 8>::link(&mut self.down, &mut self.slice.down);
        self.total.next = bit_cast::<5, 4>(self.fill.q.val()) + bit_cast::<5, 4>(self.up.bytes.val());
        self.distance.next = bit_cast::<7, 4>(self.fill.q.val()) << 3;
        self.up.ready.next = self.slice.up.tready.val();
        self.slice.up.tdata.next = self.held.q.val() | (self.up.data.val() << self.distance.val());
        self.slice.up.tkeep.next = !(!bits::<8>(0) << self.total.val());
        self.slice.up.tlast.next = self.up.last.val();
        self.slice.up.tvalid.next = self.up.valid.val() && (self.up.last.val() || self.total.val() > 8);
        if self.up.valid.val() && self.up.ready.val() {
            if self.up.last.val() {
                self.held.d.next = 0.into();
                self.fill.d.next = 0.into();
            } else if self.total.val() > 8 {
                self.held.d.next = self.up.data.val() >> (bits::<7>(64) - self.distance.val());
                self.fill.d.next = (self.total.val() - 8).get_bits::<4>(0);
            } else {
                self.held.d.next = self.slice.up.tdata.val();
                self.fill.d.next = self.total.val().get_bits::<4>(0);
            }
        }
        if self.reset.val() {
            self.held.d.next = 0.into();
            self.fill.d.next = 0.into();
        }
    }
}
