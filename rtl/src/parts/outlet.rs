//! The output of a decoder: puts `tlast` on the last beat.
//!
//! A decoder learns that a beat was the last only afterwards, so one beat is always held back.
//! Two clocks of latency, one beat a clock.

use super::{Cause, RegisterSlice, Sink, Source};
use rust_hdl::prelude::*;

/// The output stage of a decoder: holds one beat back, so that it can put `tlast` on the packet's last.
#[derive(LogicBlock, Default)]
pub struct Outlet<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// A packet begins in this cycle. Its bytes may come from the next cycle on.
    pub opens: Signal<In, Bit>,
    /// The decoded bytes. Each beat has at least one, and only the last may be short. `tlast` is ignored.
    pub up: Sink<D, K>,
    /// All bytes came in before this cycle. Hold it until `closed`.
    pub close: Signal<In, Bit>,
    /// Why the packet ends. It is sampled in the first cycle that has both `close` and `up.tready`.
    pub cause: Signal<In, Cause>,
    /// The packet's last beat is accepted on `down` in this cycle.
    pub closed: Signal<Out, Bit>,
    /// Each beat, one clock after the next beat or `close` at the earliest. An empty packet is one beat with
    /// `tkeep` low.
    pub down: Source<D, K>,
    /// The sampled `cause`, in each cycle in which `down` offers the packet's last beat; otherwise 0.
    pub error: Signal<Out, Cause>,
    /// The newest beat, which waits until it is known whether it is the last.
    held: DFF<Bits<D>>,
    /// The lanes of `held` that have a byte of this packet.
    holding: DFF<Bits<K>>,
    /// The last beat has gone to the register slice. Nothing more may leave until the next packet opens.
    sent_last: DFF<Bit>,
    /// `cause`, as it was when the last beat went to the register slice.
    verdict: DFF<Cause>,
    slice: RegisterSlice<D, K>,
}

impl<const D: usize, const K: usize> Logic for Outlet<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, holding, sent_last, verdict);
        clock!(self, clock, slice);
        self.slice.reset.next = self.reset.val();
        Source::<D, K>::link(&mut self.down, &mut self.slice.down);

        self.up.tready.next = self.slice.up.tready.val();
        self.slice.up.tdata.next = self.held.q.val();
        self.slice.up.tkeep.next = !bits::<K>(0);
        if self.close.val() {
            self.slice.up.tkeep.next = self.holding.q.val();
        }
        self.slice.up.tlast.next = self.close.val();
        self.slice.up.tvalid.next = false;
        if self.slice.up.tready.val() {
            if self.close.val() {
                self.slice.up.tvalid.next = !self.sent_last.q.val();
                self.sent_last.d.next = true;
                if !self.sent_last.q.val() {
                    self.verdict.d.next = self.cause.val();
                }
            } else if self.up.tvalid.val() && !self.sent_last.q.val() {
                self.slice.up.tvalid.next = self.holding.q.val().get_bit(0);
                self.held.d.next = self.up.tdata.val();
                self.holding.d.next = 1.into();
                for i in 1..K {
                    if self.up.tkeep.val().get_bit(i) {
                        self.holding.d.next = !(!bits::<K>(0) << 1 << i.to_bits::<3>());
                    }
                }
            }
        }

        self.error.next = Cause::None;
        self.closed.next = false;
        if self.slice.down.tvalid.val() && self.slice.down.tlast.val() {
            self.error.next = self.verdict.q.val();
            self.closed.next = self.down.tready.val();
        }

        if self.opens.val() {
            self.held.d.next = 0.into();
            self.holding.d.next = 0.into();
            self.sent_last.d.next = false;
        }
        if self.reset.val() {
            self.sent_last.d.next = true;
        }
    }
}
