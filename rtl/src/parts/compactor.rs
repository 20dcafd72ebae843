//! Takes the null bytes out of a stream, so that only a packet's last beat is short.
//!
//! It has no latency, and a full beat passes in the cycle that it comes. Each byte is steered to the
//! lane that it will leave in, and waits there until the lanes above it are filled.

use super::{Parameter, Sink, Source};
use rust_hdl::prelude::*;

/// Closes the gaps that null bytes leave. One beat a clock; a last beat that overflows takes two.
#[derive(LogicBlock, Default)]
pub struct Compactor<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Beats with any `tkeep`, and anything in their null bytes.
    pub up: Sink<D, K>,
    /// Full beats, in the same cycle. The last has its bytes in the low lanes, and zeros above.
    pub down: Source<D, K>,
    top_lane: Parameter<Bits<3>>,
    /// Bytes that wait for a beat to fill, each in its lane.
    held: DFF<Bits<D>>,
    /// The lanes of `held` that are in use, which are the low ones.
    filled: DFF<Bits<K>>,
    /// The packet has ended, and what is held is its last beat.
    flushing: DFF<Bit>,
    /// The lanes that are in use after each byte of this beat.
    used: Signal<Local, Bits<K>>,
    /// The bits of the lane after those.
    free_lane: Signal<Local, Bits<D>>,
    /// This beat's bytes fill the highest lane, and any further ones start at the lowest again.
    wraps: Signal<Local, Bit>,
    /// One byte of this beat, in every lane.
    copies: Signal<Local, Bits<D>>,
    /// This beat's bytes in their new lanes.
    steered: Signal<Local, Bits<D>>,
    /// The bits of the lanes in `filled`.
    held_bits: Signal<Local, Bits<D>>,
    /// The packet's last byte is here.
    ends: Signal<Local, Bit>,
}

impl<const D: usize, const K: usize> Compactor<D, K> {
    pub fn new() -> Self {
        Self { top_lane: Parameter::of(K - 1), ..Self::default() }
    }
}

impl<const D: usize, const K: usize> Logic for Compactor<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, filled, flushing);

        self.held_bits.next = 0.into();
        for i in 1..K {
            if self.filled.q.val().get_bit(i - 1) {
                self.held_bits.next = !(!bits::<D>(0) << (8 * i).to_bits::<6>());
            }
        }

        // Give each byte the next free lane.
        self.used.next = self.filled.q.val();
        self.free_lane.next = ((self.held_bits.val() << 8) | 0xff) & !self.held_bits.val();
        self.wraps.next = false;
        self.steered.next = 0.into();
        for i in 0..K {
            self.copies.next = (self.up.tdata.val() >> (8 * i).to_bits::<6>()) & 0xff;
            self.copies.next = self.copies.val() | (self.copies.val() << 8);
            self.copies.next = self.copies.val() | (self.copies.val() << 16);
            self.copies.next = self.copies.val() | (self.copies.val() << 16 << 16);
            if self.up.tkeep.val().get_bit(i) && !self.flushing.q.val() {
                self.steered.next = self.steered.val() | (self.copies.val() & self.free_lane.val());
                self.used.next = (self.used.val() << 1) | 1;
                self.free_lane.next = self.free_lane.val() << 8;
                if (self.used.val() >> self.top_lane.val()).get_bit(0) {
                    self.used.next = 0.into();
                    self.free_lane.next = 0xff.into();
                    self.wraps.next = true;
                }
            }
        }

        // A beat leaves when it is full, or the packet has ended.
        self.ends.next = self.flushing.q.val() || self.up.tlast.val();
        self.up.tready.next = self.down.tready.val() && !self.flushing.q.val();
        self.down.tvalid.next =
            self.flushing.q.val() || (self.up.tvalid.val() && (self.wraps.val() || self.ends.val()));
        self.down.tdata.next =
            (self.held.q.val() & self.held_bits.val()) | (self.steered.val() & !self.held_bits.val());
        self.down.tkeep.next = self.used.val();
        self.down.tlast.next = self.ends.val();
        if self.wraps.val() {
            self.down.tkeep.next = !bits::<K>(0);
            self.down.tlast.next = self.ends.val() && !self.used.val().get_bit(0);
        }

        if self.down.tready.val() && (self.flushing.q.val() || self.up.tvalid.val()) {
            self.flushing.d.next = self.ends.val() && !self.down.tlast.val();
            self.filled.d.next = self.used.val();
            if self.down.tlast.val() {
                self.filled.d.next = 0.into();
            }
            if self.wraps.val() {
                self.held.d.next = self.steered.val() & (!bits::<D>(0) >> 8);
            } else {
                self.held.d.next = self.down.tdata.val();
            }
        }
        if self.reset.val() {
            self.filled.d.next = 0.into();
            self.flushing.d.next = false;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Bench, traffic};
    use rand::Rng;

    #[test]
    fn the_kept_bytes_leave_in_order_and_in_full_beats() {
        for mut traffic in traffic() {
            let mut dut = Bench::new(Compactor::<32, 4>::new(), |block| &mut block.clock, 20_000);
            dut.pulse(|block| &mut block.reset);
            // A byte, or the end of a packet.
            let (mut sent, mut received): (Vec<Option<u8>>, Vec<Option<u8>>) = (vec![], vec![]);
            let mut beat = None;
            while received.iter().filter(|item| item.is_none()).count() < 60 {
                let random = &mut traffic.random;
                let (data, keep, last): (u32, u64, bool) =
                    beat.unwrap_or_else(|| (random.random(), random.random_range(0..16), random.random_ratio(1, 5)));
                let is_valid = beat.is_some() || !traffic.sender.pauses();
                (dut.up.tdata.next, dut.up.tkeep.next) = (u64::from(data).into(), keep.into());
                (dut.up.tlast.next, dut.up.tvalid.next) = (last, is_valid);
                dut.down.tready.next = !traffic.receiver.pauses();
                dut.settle();
                beat = (is_valid && !dut.up.tready.val()).then_some((data, keep, last));
                if is_valid && beat.is_none() {
                    sent.extend((0..4).filter(|lane| keep >> lane & 1 == 1).map(|lane| Some(data.to_le_bytes()[lane])));
                    sent.extend(last.then_some(None));
                }
                if dut.down.tvalid.val() && dut.down.tready.val() {
                    let (data, keep) = (dut.down.tdata.val().to_u64(), dut.down.tkeep.val().to_u64());
                    let len = keep.count_ones() as usize;
                    assert!(keep == (1 << len) - 1 && data >> (8 * len) == 0 && (len == 4 || dut.down.tlast.val()));
                    received.extend(data.to_le_bytes()[..len].iter().copied().map(Some));
                    received.extend(dut.down.tlast.val().then_some(None));
                }
                dut.tick();
            }
            assert_eq!(received, sent[..received.len()]);
        }
    }
}
