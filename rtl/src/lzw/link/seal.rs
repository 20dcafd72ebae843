//! Holds a packet's last beat back until its CRC has been checked.

use super::crc::{Crc, CrcStep};
use crate::parts::{RegisterSlice, Sink, Source};
use rust_hdl::prelude::*;

/// Checks the CRC of a decoded packet. One clock of latency, and one more for the last beat.
#[derive(LogicBlock, Default)]
pub struct Seal<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The decoded packet. The next may come once this one has left.
    pub up: Sink<D, K>,
    /// Its frame's header.
    pub header: Signal<In, Bits<8>>,
    /// The CRC in its frame's guard.
    pub promised: Signal<In, Bits<16>>,
    /// The same packet.
    pub down: Source<D, K>,
    /// With its last beat: the CRC differs.
    pub is_broken: Signal<Out, Bit>,
    slice: RegisterSlice<D, K>,
    crc: Crc<D, K>,
    sealing: CrcStep,
    /// The last beat was at the slice's head in the last cycle, so `differs` is of the whole packet.
    is_checked: DFF<Bit>,
    /// The CRC so far is not the guard's.
    differs: DFF<Bit>,
    may_leave: Signal<Local, Bit>,
    closed: Signal<Local, Bit>,
}

impl<const D: usize, const K: usize> Seal<D, K> {
    pub fn new() -> Self {
        Self { crc: Crc::new(), ..Self::default() }
    }
}

impl<const D: usize, const K: usize> Logic for Seal<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_checked, differs);
        clock!(self, clock, slice, crc);
        self.slice.reset.next = self.reset.val();
        Sink::<D, K>::link(&mut self.up, &mut self.slice.up);
        self.may_leave.next = !self.slice.down.tlast.val() || self.is_checked.q.val();
        self.down.tdata.next = self.slice.down.tdata.val();
        self.down.tkeep.next = self.slice.down.tkeep.val();
        self.down.tlast.next = self.slice.down.tlast.val();
        self.down.tvalid.next = self.slice.down.tvalid.val() && self.may_leave.val();
        self.slice.down.tready.next = self.down.tready.val() && self.may_leave.val();
        self.closed.next = self.is_checked.q.val() && self.down.tready.val();
        self.is_checked.d.next =
            self.slice.down.tvalid.val() && self.slice.down.tlast.val() && !self.closed.val() && !self.reset.val();

        self.crc.restarts.next = self.closed.val() || self.reset.val();
        self.crc.takes.next = self.up.tvalid.val() && self.slice.up.tready.val();
        self.crc.data.next = self.up.tdata.val();
        self.crc.keep.next = self.up.tkeep.val();
        self.sealing.earlier.next = self.crc.value.val();
        self.sealing.symbol.next = self.header.val();
        self.differs.d.next = self.sealing.later.val() != self.promised.val();
        self.is_broken.next = self.differs.q.val();
    }
}
