//! A register slice: every output, `tready` too, comes from a register. One clock of latency, one
//! beat a clock. The spare register takes the beat that arrives in the cycle when a stall begins.

use super::{Sink, Source};
use rust_hdl::prelude::*;

/// A register slice (skid buffer) for AXI4-Stream. No path through it is combinational.
#[derive(LogicBlock, Default)]
pub struct RegisterSlice<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The beats that come in. `tready` falls in the cycle after a beat is accepted while `down` is stalled.
    pub up: Sink<D, K>,
    /// The same beats, one clock later at the earliest.
    pub down: Source<D, K>,
    /// The head registers hold a beat, which `down` offers.
    head_valid: DFF<Bit>,
    /// `tdata` of the beat on offer.
    head_data: DFF<Bits<D>>,
    /// `tkeep` of the beat on offer.
    head_keep: DFF<Bits<K>>,
    /// `tlast` of the beat on offer.
    head_last: DFF<Bit>,
    /// The spare registers hold a beat that came in as a stall began.
    spare_valid: DFF<Bit>,
    /// `tdata` of the spare beat.
    spare_data: DFF<Bits<D>>,
    /// `tkeep` of the spare beat.
    spare_keep: DFF<Bits<K>>,
    /// `tlast` of the spare beat.
    spare_last: DFF<Bit>,
}

impl<const D: usize, const K: usize> Logic for RegisterSlice<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, head_valid, head_data, head_keep, head_last);
        dff_setup!(self, clock, spare_valid, spare_data, spare_keep, spare_last);
        self.up.tready.next = !self.spare_valid.q.val();
        self.down.tvalid.next = self.head_valid.q.val();
        self.down.tdata.next = self.head_data.q.val();
        self.down.tkeep.next = self.head_keep.q.val();
        self.down.tlast.next = self.head_last.q.val();

        if self.spare_valid.q.val() {
            if self.down.tready.val() {
                self.head_data.d.next = self.spare_data.q.val();
                self.head_keep.d.next = self.spare_keep.q.val();
                self.head_last.d.next = self.spare_last.q.val();
                self.spare_valid.d.next = false;
            }
        } else if self.up.tvalid.val() {
            self.head_valid.d.next = true;
            self.spare_data.d.next = self.up.tdata.val();
            self.spare_keep.d.next = self.up.tkeep.val();
            self.spare_last.d.next = self.up.tlast.val();
            if self.head_valid.q.val() && !self.down.tready.val() {
                self.spare_valid.d.next = true;
            } else {
                self.head_data.d.next = self.up.tdata.val();
                self.head_keep.d.next = self.up.tkeep.val();
                self.head_last.d.next = self.up.tlast.val();
            }
        } else if self.down.tready.val() {
            self.head_valid.d.next = false;
        }

        if self.reset.val() {
            self.head_valid.d.next = false;
            self.spare_valid.d.next = false;
        }
    }
}
