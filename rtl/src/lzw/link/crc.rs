//! The CRC-16 of a guarded frame: polynomial 0x1021, high bit first, from 0xffff.

use rust_hdl::prelude::*;

/// Adds one byte to a CRC. It has no registers.
#[derive(LogicBlock, Default)]
pub struct CrcStep {
    /// The CRC of the bytes before.
    pub earlier: Signal<In, Bits<16>>,
    /// The next byte.
    pub symbol: Signal<In, Bits<8>>,
    /// The CRC with it.
    pub later: Signal<Out, Bits<16>>,
    quotient: Signal<Local, Bits<16>>,
}

impl Logic for CrcStep {
    #[hdl_gen]
    fn update(&mut self) {
        self.quotient.next = (self.earlier.val() >> 8) ^ bit_cast::<16, 8>(self.symbol.val());
        self.quotient.next = self.quotient.val() ^ (self.quotient.val() >> 4);
        self.later.next =
            (self.earlier.val() << 8) ^ (self.quotient.val() << 12) ^ (self.quotient.val() << 5) ^ self.quotient.val();
    }
}

/// The CRC of a packet, a beat a clock.
#[derive(LogicBlock, Default)]
pub struct Crc<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    /// The next beat is a packet's first.
    pub restarts: Signal<In, Bit>,
    /// A beat moves in this cycle.
    pub takes: Signal<In, Bit>,
    /// With `takes`: its bytes.
    pub data: Signal<In, Bits<D>>,
    /// With `takes`: which of them count. They are the low ones.
    pub keep: Signal<In, Bits<K>>,
    /// The CRC of the beats of earlier cycles.
    pub value: Signal<Out, Bits<16>>,
    steps: Vec<CrcStep>,
    /// The same.
    sum: DFF<Bits<16>>,
}

impl<const D: usize, const K: usize> Crc<D, K> {
    pub fn new() -> Self {
        Self { steps: (0..K).map(|_| CrcStep::default()).collect(), ..Self::default() }
    }
}

impl<const D: usize, const K: usize> Logic for Crc<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum);
        self.value.next = self.sum.q.val();
        self.steps[0].earlier.next = self.sum.q.val();
        for i in 1..K {
            self.steps[i].earlier.next = self.steps[i - 1].later.val();
        }
        for i in 0..K {
            self.steps[i].symbol.next = self.data.val().get_bits::<8>(8 * i);
            if self.takes.val() && self.keep.val().get_bit(i) {
                self.sum.d.next = self.steps[i].later.val();
            }
        }
        if self.restarts.val() {
            self.sum.d.next = 0xffff.into();
        }
    }
}
