//! Shows the encoder the bytes of its present step, and as many again after them.
//!
//! How far a step goes is known late in its cycle. That late signal moves only the step's own bytes
//! and an offset. The beats behind them turn over a clock later, once the offset has passed one.

use crate::bus::bus;
use crate::parts::{Parameter, Sink};
use rust_hdl::prelude::*;

bus! {
    /// The side that steps through the bytes.
    #[join = "WindowPort"]
    pub struct WindowClient {
        /// Twice the stride in bytes, the first lowest. The upper half counts only with `is_ready`.
        pub view: Signal<In, Bits<64>>,
        /// Which bytes of the lower half belong to the packet.
        pub kept: Signal<In, Bits<4>>,
        /// The upper half has come in, or the packet has ended.
        pub is_ready: Signal<In, Bit>,
        /// The packet's last beat came in, in an earlier cycle.
        pub has_ended: Signal<In, Bit>,
        /// A packet begins. Once a beat is in, its first byte is the last of the lower half.
        pub opens: Signal<Out, Bit>,
        /// Moves on. Only while `is_ready`.
        pub moves: Signal<Out, Bit>,
        /// With `moves`: one bit, for the last byte that is left behind.
        pub passed: Signal<Out, Bits<4>>,
    }
    /// The window's side.
    pub struct WindowPort;
}

/// Holds the next bytes of the input, and moves on by 1 to `K` of them a clock.
#[derive(LogicBlock, Default)]
pub struct Window<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The packet's bytes. Only the last beat may be short.
    pub up: Sink<D, K>,
    /// The bits of a byte that count, from the cycle of `opens`.
    pub literal_bits: Signal<In, Bits<4>>,
    /// From the look-up loop.
    pub port: WindowPort,
    stride: Parameter<Bits<3>>,
    beat_bits: Parameter<Bits<6>>,
    /// The bytes of the present step.
    front: DFF<Bits<D>>,
    /// Which of them belong to the packet.
    front_keep: DFF<Bits<K>>,
    /// The last two beats, the older lowest.
    beats: DFF<Bits<64>>,
    /// Which of their bytes belong to the packet.
    beats_keep: DFF<Bits<8>>,
    /// The bytes of a beat that have gone to `front`.
    offset: DFF<Bits<2>>,
    /// That beat is the newer one, so the next is to come in.
    turns: DFF<Bit>,
    /// No beat of the packet has come in.
    is_fresh: DFF<Bit>,
    /// Its last beat has.
    ended: DFF<Bit>,
    /// Set in the bits of a byte that count.
    symbol_mask: DFF<Bits<8>>,
    /// `beats` and `beats_keep` after any turn.
    pair: Signal<Local, Bits<64>>,
    pair_keep: Signal<Local, Bits<8>>,
    /// Which bytes of the view belong to the packet.
    view_keep: Signal<Local, Bits<8>>,
    symbol: Signal<Local, Bits<8>>,
    next_front: Signal<Local, Bits<D>>,
    next_keep: Signal<Local, Bits<K>>,
    next_offset: Signal<Local, Bits<3>>,
}

impl<const D: usize, const K: usize> Window<D, K> {
    pub fn new() -> Self {
        Self { stride: Parameter::of(K), beat_bits: Parameter::of(D), ..Self::default() }
    }
}

impl<const D: usize, const K: usize> Logic for Window<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, front, front_keep, beats, beats_keep, offset, turns, is_fresh, ended, symbol_mask);
        self.port.has_ended.next = self.ended.q.val();
        self.port.kept.next = bit_cast::<4, K>(self.front_keep.q.val());
        self.port.is_ready.next = !self.turns.q.val() || self.up.tvalid.val() || self.ended.q.val();
        self.up.tready.next = self.turns.q.val() && !self.ended.q.val();

        // Take in a beat. After the last, bytes come in that do not count.
        self.pair.next = self.beats.q.val();
        self.pair_keep.next = self.beats_keep.q.val();
        self.symbol.next = 0.into();
        if self.turns.q.val() {
            self.pair.next = bit_cast::<64, D>((self.beats.q.val() >> self.beat_bits.val()).get_bits::<D>(0));
            self.pair_keep.next = bit_cast::<8, K>((self.beats_keep.q.val() >> self.stride.val()).get_bits::<K>(0));
            for i in 0..K {
                self.symbol.next = self.up.tdata.val().get_bits::<8>(8 * i) & self.symbol_mask.q.val();
                self.pair.next = self.pair.val()
                    | (bit_cast::<64, 8>(self.symbol.val()) << (8 * i).to_bits::<6>() << self.beat_bits.val());
            }
            if !self.ended.q.val() {
                self.pair_keep.next =
                    self.pair_keep.val() | (bit_cast::<8, K>(self.up.tkeep.val()) << self.stride.val());
            }
        }
        if self.turns.q.val() && self.port.is_ready.val() {
            self.beats.d.next = self.pair.val();
            self.beats_keep.d.next = self.pair_keep.val();
            self.ended.d.next = self.ended.q.val() || self.up.tlast.val();
            self.turns.d.next = false;
            self.is_fresh.d.next = false;
        }

        self.port.view.next = bit_cast::<64, D>(self.front.q.val())
            | (bit_cast::<64, D>((self.pair.val() >> (bit_cast::<5, 2>(self.offset.q.val()) << 3)).get_bits::<D>(0))
                << self.beat_bits.val());
        self.view_keep.next = bit_cast::<8, K>(self.front_keep.q.val())
            | (self.pair_keep.val() >> self.offset.q.val() << self.stride.val());

        // Move on. The first beat does so by itself.
        self.next_front.next = 0.into();
        self.next_keep.next = 0.into();
        self.next_offset.next = 0.into();
        for i in 0..K {
            if self.port.passed.val().get_bit(i) {
                self.next_front.next = self.next_front.val() | self.port.view.val().get_bits::<D>(8 * i + 8);
                self.next_keep.next = self.next_keep.val() | self.view_keep.val().get_bits::<K>(i + 1);
                self.next_offset.next =
                    self.next_offset.val() | (bit_cast::<3, 2>(self.offset.q.val()) + (i + 1).to_bits::<3>());
            }
        }
        if self.port.moves.val() || (self.is_fresh.q.val() && self.up.tvalid.val()) {
            self.front.d.next = self.next_front.val();
            self.front_keep.d.next = self.next_keep.val();
            self.offset.d.next = (self.next_offset.val() & (self.stride.val() - 1)).get_bits::<2>(0);
            self.turns.d.next = (self.next_offset.val() & self.stride.val()).any();
        }

        if self.port.opens.val() {
            self.symbol_mask.d.next = !(!bits::<16>(0) << self.literal_bits.val()).get_bits::<8>(0);
            self.front_keep.d.next = 0.into();
            self.offset.d.next = 1.into();
            self.turns.d.next = true;
            self.is_fresh.d.next = true;
            self.ended.d.next = false;
        }
        if self.reset.val() {
            self.ended.d.next = true;
        }
    }
}
