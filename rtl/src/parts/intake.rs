//! Lets one packet at a time into a core, through a register slice.
//!
//! After a packet's last beat it holds `tready` low until the core is `idle` again. That is why
//! one set of setting registers, loaded on `opens`, serves the whole pipeline.

use super::compactor::Compactor;
use super::{Optional, RegisterSlice, Sink, Source};
use rust_hdl::prelude::*;

/// The input stage of a core: admits one packet at a time, through a register slice.
#[derive(LogicBlock, Default)]
pub struct Intake<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The core's input. `tready` is low from the cycle after a packet's last beat until `idle` is high.
    pub up: Sink<D, K>,
    /// The admitted beats, one clock later at the earliest.
    pub down: Source<D, K>,
    /// The core can begin a packet in this cycle. It must fall in the cycle after `opens`.
    pub idle: Signal<In, Bit>,
    /// A packet's first beat is accepted on `up` in this cycle.
    pub opens: Signal<Out, Bit>,
    /// A packet's first beat has been accepted, and its last has not.
    in_packet: DFF<Bit>,
    admits: Signal<Local, Bit>,
    compactor: Optional<Compactor<D, K>>,
    slice: RegisterSlice<D, K>,
}

impl<const D: usize, const K: usize> Intake<D, K> {
    /// An intake that takes out null bytes. The default passes each beat as it is.
    pub fn compacting() -> Self {
        Self { compactor: Optional::new(true, Compactor::new), ..Self::default() }
    }
}

impl<const D: usize, const K: usize> Logic for Intake<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_packet);
        clock!(self, clock, slice);
        self.slice.reset.next = self.reset.val();
        Source::<D, K>::link(&mut self.down, &mut self.slice.down);

        self.admits.next = self.in_packet.q.val() || self.idle.val();
        self.up.tready.next = self.admits.val() && self.slice.up.tready.val();
        self.slice.up.tvalid.next = self.admits.val() && self.up.tvalid.val();
        self.slice.up.tdata.next = self.up.tdata.val();
        self.slice.up.tkeep.next = self.up.tkeep.val();
        self.slice.up.tlast.next = self.up.tlast.val();
        for i in 0..self.compactor.count() {
            self.compactor[i].clock.next = self.clock.val();
            self.compactor[i].reset.next = self.reset.val();
            self.up.tready.next = self.admits.val() && self.compactor[i].up.tready.val();
            self.compactor[i].up.tvalid.next = self.admits.val() && self.up.tvalid.val();
            self.compactor[i].up.tdata.next = self.up.tdata.val();
            self.compactor[i].up.tkeep.next = self.up.tkeep.val();
            self.compactor[i].up.tlast.next = self.up.tlast.val();
            Source::<D, K>::join(&mut self.compactor[i].down, &mut self.slice.up);
        }

        self.opens.next = self.idle.val() && self.up.tvalid.val();
        if self.up.tvalid.val() && self.up.tready.val() {
            self.in_packet.d.next = !self.up.tlast.val();
        }
        if self.reset.val() {
            self.in_packet.d.next = false;
        }
    }
}
