//! Packs codes of 0 to 32 bits into four-byte beats, in either bit order. One code a clock.
//!
//! A full word leaves only when a further bit needs its place, so the end of a packet always finds
//! data to put `tlast` on, unless the packet is empty.

use super::Source;
use crate::bus::bus;
use rust_hdl::prelude::*;

bus! {
    /// The end that sends a stream of codes.
    #[join = "CodeSink"]
    pub struct CodeSource {
        /// The code on offer in this cycle, in the low `width` bits. All higher bits must be 0.
        pub value: Signal<Out, Bits<32>>,
        /// The number of bits in the code on offer, 0 to 32.
        pub width: Signal<Out, Bits<6>>,
        /// This transfer ends the packet. It has no bits of its own: `value` and `width` must be 0.
        pub last: Signal<Out, Bit>,
        /// A code is offered. It moves at a clock edge that has `ready` too.
        pub valid: Signal<Out, Bit>,
        /// The receiver takes a code in this cycle.
        pub ready: Signal<In, Bit>,
    }
    /// The end that receives a stream of codes.
    pub struct CodeSink;
}

/// Packs codes of 0 to 32 bits into four-byte beats. `tvalid` on `down` is a pulse that waits for `tready`, so a
/// register slice or a FIFO must follow.
#[derive(LogicBlock, Default)]
pub struct Packer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The bit order: 1 if the high bit of a code comes first, in the high bit of a byte; 0 for low bit first. It
    /// must hold for the whole packet.
    pub msb_first: Signal<In, Bit>,
    /// The codes to pack. `ready` is `tready` of the same cycle.
    pub code: CodeSink,
    /// A beat leaves in the cycle that accepts a code that overflows it, or the end of the packet. The last beat is
    /// padded with zeros to a whole byte.
    pub down: Source<32, 4>,
    /// The word being filled: from bit 31 down if `msb_first`, else from bit 0 up.
    held: DFF<Bits<32>>,
    /// Bits in `held`, 0 to 32.
    fill: DFF<Bits<6>>,
    total: Signal<Local, Bits<7>>,
    distance: Signal<Local, Bits<6>>,
    /// The code in its place across this word and the next.
    placed: Signal<Local, Bits<64>>,
    word: Signal<Local, Bits<32>>,
    spill: Signal<Local, Bits<32>>,
}

impl Logic for Packer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, fill);
        self.total.next = bit_cast::<7, 6>(self.fill.q.val()) + bit_cast::<7, 6>(self.code.width.val());
        if self.msb_first.val() {
            self.distance.next = bits::<6>(0) - self.total.val().get_bits::<6>(0);
        } else {
            self.distance.next = self.fill.q.val();
        }
        self.placed.next = bit_cast::<64, 32>(self.code.value.val()) << self.distance.val();

        if self.msb_first.val() {
            self.word.next = self.held.q.val() | self.placed.val().get_bits::<32>(32);
            self.spill.next = self.placed.val().get_bits::<32>(0);
            // Byte 0 of a beat is the first on the wire.
            self.down.tdata.next = (self.word.val() >> 24)
                | ((self.word.val() >> 8) & 0xff00)
                | ((self.word.val() & 0xff00) << 8)
                | (self.word.val() << 24);
        } else {
            self.word.next = self.held.q.val() | self.placed.val().get_bits::<32>(0);
            self.spill.next = self.placed.val().get_bits::<32>(32);
            self.down.tdata.next = self.word.val();
        }

        self.down.tkeep.next = 0xf.into();
        if self.code.last.val() {
            for i in 0..4 {
                self.down.tkeep.next =
                    self.down.tkeep.val().replace_bit(i, self.fill.q.val() > (8_usize * i).to_bits::<6>());
            }
        }
        self.down.tlast.next = self.code.last.val();
        self.down.tvalid.next = false;
        self.code.ready.next = self.down.tready.val();

        if self.code.valid.val() && self.down.tready.val() {
            if self.code.last.val() {
                self.down.tvalid.next = true;
                self.held.d.next = 0.into();
                self.fill.d.next = 0.into();
            } else if self.total.val() > 32 {
                self.down.tvalid.next = true;
                self.held.d.next = self.spill.val();
                self.fill.d.next = (self.total.val() - 32).get_bits::<6>(0);
            } else {
                self.held.d.next = self.word.val();
                self.fill.d.next = self.total.val().get_bits::<6>(0);
            }
        }

        if self.reset.val() {
            self.held.d.next = 0.into();
            self.fill.d.next = 0.into();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Bench, Traffic, traffic};
    use rand::Rng;

    /// The bytes of these (value, width) codes, packed one bit at a time.
    fn packed(codes: &[(u64, u64)], msb_first: bool) -> Vec<u8> {
        let place = |index: u64, width: u64| if msb_first { width - 1 - index } else { index };
        let bits_of =
            |&(value, width): &(u64, u64)| (0..width).map(move |index| (value >> place(index, width)) as u8 & 1);
        let stream: Vec<u8> = codes.iter().flat_map(bits_of).collect();
        stream.chunks(8).map(|byte| (0..).zip(byte).map(|(index, bit)| bit << place(index, 8)).sum()).collect()
    }

    /// Sends one packet, and returns its bytes.
    fn pack(packer: &mut Bench<Packer>, codes: &[(u64, u64)], traffic: &mut Traffic) -> Vec<u8> {
        let (mut sent, mut bytes) = (0, vec![]);
        while sent <= codes.len() {
            let ((value, width), is_last) = (codes.get(sent).copied().unwrap_or_default(), sent == codes.len());
            let (is_valid, is_ready) = (!traffic.sender.pauses(), !traffic.receiver.pauses());
            (packer.code.value.next, packer.code.width.next) = (value.into(), width.into());
            (packer.code.last.next, packer.code.valid.next, packer.down.tready.next) = (is_last, is_valid, is_ready);
            packer.settle();

            let (moves, down) = (is_valid && is_ready, &packer.down);
            assert_eq!(packer.code.ready.val(), is_ready);
            assert_eq!(down.tvalid.val() && down.tlast.val(), moves && is_last);
            if down.tvalid.val() {
                let keep = down.tkeep.val().to_u32();
                assert!(moves && (keep == 0xf || is_last) && (keep + 1).is_power_of_two());
                assert!(keep != 0 || bytes.is_empty(), "only an empty packet has an empty beat");
                bytes.extend(&down.tdata.val().to_u32().to_le_bytes()[..keep.count_ones() as usize]);
            }
            sent += usize::from(moves);
            packer.tick();
        }
        bytes
    }

    #[test]
    fn packs_codes_of_every_width_in_both_orders() {
        for mut traffic in traffic() {
            let mut packer = Bench::new(Packer::default(), |packer| &mut packer.clock, 10_000);
            packer.pulse(|packer| &mut packer.reset);
            for (count, widths) in [(0, 0..=0), (1, 0..=32), (4, 16..=16), (3, 32..=32), (9, 0..=9), (60, 0..=32)] {
                for msb_first in [false, true] {
                    let random = &mut traffic.random;
                    let code = |_| {
                        let width = random.random_range(widths.clone());
                        (random.random_range(0..1 << width), width)
                    };
                    let codes: Vec<(u64, u64)> = (0..count).map(code).collect();
                    packer.msb_first.next = msb_first;
                    assert_eq!(pack(&mut packer, &codes, &mut traffic), packed(&codes, msb_first), "{codes:?}");
                }
            }
        }
    }
}
