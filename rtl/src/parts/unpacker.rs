//! Cuts four-byte beats into codes of 1 to 32 bits, in either bit order.
//!
//! It keeps the last two beats and a count of unread bits, so taking a code moves only the count.
//! Codes of up to 16 bits come one a clock for ever; wider ones sometimes wait a clock for a beat.

use super::Sink;
use crate::bus::bus;
use rust_hdl::prelude::*;

bus! {
    /// The end that asks for bits. All answers come in the same cycle as the question.
    #[join = "BitSupply"]
    pub struct BitReader {
        /// How many bits `value` should show in this cycle, up to 32.
        pub width: Signal<Out, Bits<6>>,
        /// The next `width` bits of the packet, in the low bits. Valid in a cycle with `shown`.
        pub value: Signal<In, Bits<32>>,
        /// `value` is valid in this cycle. Any of its bits that lie past the end of the packet mean nothing.
        pub shown: Signal<In, Bit>,
        /// How many bits `take` would consume in this cycle. It may be fewer than `width`.
        pub used: Signal<Out, Bits<6>>,
        /// In this cycle at least `used` bits of the packet are held. Low with `ended`: the packet has run out.
        pub enough: Signal<In, Bit>,
        /// The packet's last beat came in, in an earlier cycle. It stays high until the unpacker restarts.
        pub ended: Signal<In, Bit>,
        /// Consumes `used` bits at this clock edge. Raise it only in a cycle with `enough`.
        pub take: Signal<Out, Bit>,
    }
    /// The end that supplies bits.
    pub struct BitSupply;
}

/// Cuts four-byte beats into codes of 1 to 32 bits.
#[derive(LogicBlock, Default)]
pub struct Unpacker {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The bit order: 1 if the high bit of a code comes first, in the high bit of a byte; 0 for low bit first. It
    /// must hold for the whole packet.
    pub msb_first: Signal<In, Bit>,
    /// Throws away all bits at this clock edge. Hold it until `supply.ended` to skip the rest of a packet.
    pub discard: Signal<In, Bit>,
    /// Forgets the packet at this clock edge, so that the next can come in from the next cycle.
    pub restart: Signal<In, Bit>,
    /// The packet. Only its last beat may lack bytes. `tready` is high in a cycle with at most 32 unread bits,
    /// until the last beat.
    pub up: Sink<32, 4>,
    /// The packet's bits. Those of a beat can be read from the cycle after it is accepted.
    pub supply: BitSupply,
    /// The last two beats. The newer is the low half if `msb_first`, else the high half.
    window: DFF<Bits<64>>,
    /// Unread bits in `window`, counting the last beat as whole, and any filler after it.
    unread: DFF<Bits<7>>,
    /// Unread bits in `window` that belong to the packet.
    available: DFF<Bits<7>>,
    /// The packet's last beat has come in.
    saw_last: DFF<Bit>,
    wanted: Signal<Local, Bits<7>>,
    used: Signal<Local, Bits<7>>,
    distance: Signal<Local, Bits<7>>,
    beat_bits: Signal<Local, Bits<7>>,
    swapped: Signal<Local, Bits<32>>,
    unread_filled: Signal<Local, Bits<7>>,
    available_filled: Signal<Local, Bits<7>>,
}

impl Logic for Unpacker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, window, unread, available, saw_last);
        self.wanted.next = bit_cast::<7, 6>(self.supply.width.val());
        if self.msb_first.val() {
            self.distance.next = self.unread.q.val() - self.wanted.val();
        } else {
            self.distance.next = bits::<7>(0) - self.unread.q.val();
        }
        self.supply.value.next = (self.window.q.val() >> self.distance.val().get_bits::<6>(0)).get_bits::<32>(0)
            & !(!bits::<32>(0) << self.supply.width.val());
        self.used.next = bit_cast::<7, 6>(self.supply.used.val());
        self.supply.shown.next = self.unread.q.val() >= self.wanted.val();
        self.supply.enough.next = self.available.q.val() >= self.used.val();
        self.supply.ended.next = self.saw_last.q.val();

        self.beat_bits.next = 0.into();
        for i in 0..4 {
            if self.up.tkeep.val().get_bit(i) && !self.saw_last.q.val() {
                self.beat_bits.next = (8_usize * i + 8).to_bits();
            }
        }
        self.swapped.next = (self.up.tdata.val() >> 24)
            | ((self.up.tdata.val() >> 8) & 0xff00)
            | ((self.up.tdata.val() & 0xff00) << 8)
            | (self.up.tdata.val() << 24);

        self.up.tready.next = !self.saw_last.q.val() && self.unread.q.val() <= 32;
        self.unread_filled.next = self.unread.q.val();
        self.available_filled.next = self.available.q.val();
        // After the last beat, filler comes in, so that a reader can look past the end.
        if (self.up.tvalid.val() || self.saw_last.q.val()) && self.unread.q.val() <= 32 {
            if self.msb_first.val() {
                self.window.d.next = (self.window.q.val() << 32) | bit_cast::<64, 32>(self.swapped.val());
            } else {
                self.window.d.next = (self.window.q.val() >> 32) | (bit_cast::<64, 32>(self.up.tdata.val()) << 32);
            }
            self.saw_last.d.next = self.saw_last.q.val() || self.up.tlast.val();
            self.unread_filled.next = self.unread.q.val() + 32;
            self.available_filled.next = self.available.q.val() + self.beat_bits.val();
        }
        if self.supply.take.val() {
            self.unread.d.next = self.unread_filled.val() - self.used.val();
            self.available.d.next = self.available_filled.val() - self.used.val();
        } else {
            self.unread.d.next = self.unread_filled.val();
            self.available.d.next = self.available_filled.val();
        }

        if self.reset.val() || self.discard.val() || self.restart.val() {
            self.unread.d.next = 0.into();
            self.available.d.next = 0.into();
        }
        if self.reset.val() || self.restart.val() {
            self.saw_last.d.next = false;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Bench, Traffic, traffic};
    use rand::Rng;

    /// Offers beat `index` of a packet, if it has one. The bytes that a beat lacks are all ones.
    fn offer(unpacker: &mut Unpacker, packet: &[u8], index: usize, is_idle: bool) {
        let (beats, bytes) = (packet.len().div_ceil(4).max(1), packet.chunks(4).nth(index).unwrap_or_default());
        let mut data = [0xff; 4];
        data[..bytes.len()].copy_from_slice(bytes);
        unpacker.up.tdata.next = u32::from_le_bytes(data).to_bits();
        unpacker.up.tkeep.next = ((1_u64 << bytes.len()) - 1).into();
        (unpacker.up.tlast.next, unpacker.up.tvalid.next) = (index + 1 == beats, index < beats && !is_idle);
    }

    /// Reads a packet in random steps, checks every bit shown, and discards what follows bit `discard_from`.
    fn read(
        unpacker: &mut Bench<Unpacker>,
        packet: &[u8],
        msb_first: bool,
        discard_from: usize,
        traffic: &mut Traffic,
    ) {
        let place = |index: usize, width: usize| if msb_first { width - 1 - index } else { index };
        let bit = |index: usize| (packet[index / 8] >> place(index % 8, 8)) & 1 == 1;
        let (mut beats, mut position, mut is_done) = (0, 0, false);
        unpacker.msb_first.next = msb_first;
        while !is_done {
            let width: usize = traffic.random.random_range(1..=32);
            let (used, discards) = (traffic.random.random_range(1..=width), position >= discard_from);
            offer(unpacker, packet, beats, traffic.sender.pauses());
            (unpacker.supply.width.next, unpacker.supply.used.next) = (width.to_bits(), used.to_bits());
            unpacker.discard.next = discards;
            unpacker.settle();

            let (supply, held) = (&unpacker.supply, 8 * packet.len().min(4 * beats) - position);
            let (is_shown, has_enough) = (supply.shown.val(), supply.enough.val());
            assert_eq!(supply.ended.val(), beats == packet.len().div_ceil(4).max(1));
            is_done = supply.ended.val() && (discards || (is_shown && held == 0));
            if !discards {
                assert_eq!(has_enough, used <= held);
                assert!(if held >= width { is_shown } else { !is_shown || supply.ended.val() });
            }
            if is_shown && !discards {
                let value = supply.value.val();
                assert_eq!(value.to_u64() >> width, 0);
                for index in 0..width.min(held) {
                    assert_eq!(value.get_bit(place(index, width)), bit(position + index), "bit {}", position + index);
                }
            }
            let takes = is_shown && has_enough && !discards && !traffic.receiver.pauses();
            position += if takes { used } else { 0 };
            beats += usize::from(unpacker.up.tvalid.val() && unpacker.up.tready.val());
            unpacker.supply.take.next = takes;
            unpacker.tick();
        }
        unpacker.discard.next = false;
        unpacker.pulse(|unpacker| &mut unpacker.restart);
    }

    #[test]
    fn shows_every_bit_in_both_orders_and_starts_clean_after_a_discard() {
        for mut traffic in traffic() {
            let mut unpacker = Bench::new(Unpacker::default(), |unpacker| &mut unpacker.clock, 10_000);
            unpacker.pulse(|unpacker| &mut unpacker.reset);
            for (length, discard_from) in [(0, 999), (1, 999), (40, 50), (4, 999), (6, 999), (99, 999)] {
                for msb_first in [false, true] {
                    let packet: Vec<u8> = (0..length).map(|_| traffic.random.random()).collect();
                    read(&mut unpacker, &packet, msb_first, discard_from, &mut traffic);
                }
            }
        }
    }
}
