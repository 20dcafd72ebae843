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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Bench, Traffic, traffic};
    use rand::Rng;

    #[test]
    fn passes_every_beat_in_order_from_registers() {
        for Traffic { run, mut random, mut sender, mut receiver } in traffic() {
            let beats: Vec<(u64, u64, bool)> = (0..200)
                .map(|_| (random.random_range(0..1 << 16), random.random_range(0..4), random.random()))
                .collect();
            let mut slice = Bench::new(RegisterSlice::<16, 2>::default(), |slice| &mut slice.clock, 3000);
            slice.pulse(|slice| &mut slice.reset);
            let (mut sent, mut received, mut is_waiting, start) = (0, 0, false, slice.cycles());
            while received < beats.len() {
                let offers = sent < beats.len() && (is_waiting || !sender.pauses());
                let (data, keep, last) = if offers { beats[sent] } else { (0xdead, 0, true) };
                (slice.up.tdata.next, slice.up.tkeep.next) = (data.into(), keep.into());
                (slice.up.tlast.next, slice.up.tvalid.next) = (last, offers);
                slice.down.tready.next = !receiver.pauses();
                slice.settle();

                // The handshake outputs depend only on how many beats are inside, never on this cycle's inputs.
                let (is_ready, down) = (slice.up.tready.val(), &slice.down);
                assert_eq!((is_ready, down.tvalid.val()), (sent - received < 2, sent > received));
                if down.tvalid.val() {
                    assert_eq!(
                        (down.tdata.val().to_u64(), down.tkeep.val().to_u64(), down.tlast.val()),
                        beats[received]
                    );
                    received += usize::from(down.tready.val());
                }
                sent += usize::from(offers && is_ready);
                is_waiting = offers && !is_ready;
                slice.tick();
            }
            assert!(run != 0 || slice.cycles() - start == beats.len() + 1, "one beat a clock, one clock late");
        }
    }
}
