//! Puts pieces where they belong, and sends whole beats. One piece and one beat a clock.
//!
//! Each lane of a beat has a RAM, so a piece is written in one clock wherever it starts. Strings arrive
//! from their ends, and a beat leaves once every string in it is whole. The ring holds two of the longest
//! strings, and one starts only if it is less than half full. So no string has to wait once it has begun.

use crate::parts::{Parameter, Ram, Source};
use rust_hdl::prelude::*;

/// Gathers pieces into full beats. It has twice as many bytes as the string table has entries.
#[derive(LogicBlock, Default)]
pub struct Ring<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// A packet's first beat is accepted in this cycle. Its bytes start at place 0.
    pub opens: Signal<In, Bit>,
    /// A piece comes in this cycle.
    pub places: Signal<In, Bit>,
    /// With `places`: its bytes, with the last highest.
    pub bytes: Signal<In, Bits<D>>,
    /// With `places`: how many of those count, less one.
    pub span: Signal<In, Bits<3>>,
    /// With `places`: the place after the last.
    pub after: Signal<In, Bits<22>>,
    /// With `places`: the output is now whole up to `whole`.
    pub completes: Signal<In, Bit>,
    /// With `completes`: that place.
    pub whole: Signal<In, Bits<22>>,
    /// The place after the latest string.
    pub top: Signal<In, Bits<22>>,
    /// A string may start in this cycle.
    pub has_room: Signal<Out, Bit>,
    /// No further piece will come, so a short beat may leave.
    pub flushes: Signal<In, Bit>,
    /// Every byte that came before this cycle has left.
    pub is_empty: Signal<Out, Bit>,
    /// The output, with zeros above a short beat. `tlast` is never set.
    pub down: Source<D, K>,
    /// The bits of a beat.
    beat_bits: Parameter<Bits<7>>,
    /// The bits of a lane's number.
    lane_bits: Parameter<Bits<2>>,
    /// The stride, less one.
    lane_mask: Parameter<Bits<22>>,
    /// Set in the bits of a place.
    place_mask: Parameter<Bits<22>>,
    /// With this many bytes in use, no string starts. Two short ones may start before they are counted.
    most_used: Parameter<Bits<22>>,
    lanes: Vec<Ram<Bits<8>, 22>>,
    /// The piece that is written in this cycle.
    piece: DFF<Bits<D>>,
    /// The lane after its last byte.
    turn: DFF<Bits<3>>,
    /// The lanes that it fills.
    filled: DFF<Bits<K>>,
    /// The row of the lanes below `turn`. The others have the row before.
    row: DFF<Bits<22>>,
    /// It makes the output whole.
    finishes: DFF<Bit>,
    /// Up to this place.
    next_ceiling: DFF<Bits<22>>,
    /// The place up to which the ring can be read.
    ceiling: DFF<Bits<22>>,
    /// The place of the next beat to read.
    floor: DFF<Bits<22>>,
    /// The lanes of the RAM outputs that `down` has yet to take.
    showing: DFF<Bits<K>>,
    /// In the last cycle, the ring was less than half full.
    roomy: DFF<Bit>,
    /// The bytes of the incoming piece that count.
    counted: Signal<Local, Bits<K>>,
    /// The lane after the last of them.
    end_lane: Signal<Local, Bits<3>>,
    /// The piece, with each byte in its lane.
    turned: Signal<Local, Bits<D>>,
    /// A whole beat can be read.
    has_beat: Signal<Local, Bit>,
    /// The RAM outputs are free.
    moves: Signal<Local, Bit>,
    symbol: Signal<Local, Bits<8>>,
    _lane_bits: usize,
}

impl<const D: usize, const K: usize> Ring<D, K> {
    /// For a table of 2^`code_bits` entries.
    pub fn new(code_bits: usize) -> Self {
        let lane_bits = K.ilog2() as usize;
        Self {
            beat_bits: Parameter::of(D),
            _lane_bits: lane_bits,
            lane_bits: Parameter::of(lane_bits),
            lane_mask: Parameter::of(K - 1),
            place_mask: Parameter::of((4 << code_bits) - 1),
            most_used: Parameter::of((1 << code_bits) - 2 * K),
            lanes: (0..K).map(|_| Ram::new(code_bits + 1 - lane_bits)).collect(),
            ..Self::default()
        }
    }
}

impl<const D: usize, const K: usize> Logic for Ring<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, piece, turn, filled, row, finishes, next_ceiling, ceiling, floor, showing, roomy);
        self.has_room.next = self.roomy.q.val();
        self.roomy.d.next = (self.top.val() - self.floor.q.val()) & self.place_mask.val() < self.most_used.val();
        self.is_empty.next =
            self.ceiling.q.val() == self.floor.q.val() && !self.showing.q.val().get_bit(0) && !self.finishes.q.val();

        // Take a piece, and find its lanes.
        self.end_lane.next = (self.after.val() & self.lane_mask.val()).get_bits::<3>(0);
        self.counted.next = !(!bits::<K>(0) >> 1 >> self.span.val());
        self.piece.d.next = self.bytes.val();
        self.turn.d.next = self.end_lane.val();
        self.row.d.next = self.after.val() >> self.lane_bits.val();
        self.filled.d.next = 0.into();
        if self.places.val() {
            self.filled.d.next = (self.counted.val() << self.end_lane.val())
                | (self.counted.val() >> 1 >> (self.end_lane.val() ^ self.lane_mask.val().get_bits::<3>(0)));
        }
        self.finishes.d.next = self.places.val() && self.completes.val();
        self.next_ceiling.d.next = self.whole.val();

        // Write the one before.
        self.turned.next = self.piece.q.val();
        for i in 0..self._lane_bits {
            if self.turn.q.val().get_bit(i) {
                self.turned.next = (self.turned.val() << (bits::<7>(8) << i.to_bits::<2>()))
                    | (self.turned.val() >> (self.beat_bits.val() - (bits::<7>(8) << i.to_bits::<2>())));
            }
        }
        if self.finishes.q.val() {
            self.ceiling.d.next = self.next_ceiling.q.val();
        }

        // Read a beat.
        self.has_beat.next = self.ceiling.q.val() & !self.lane_mask.val() != self.floor.q.val();
        self.moves.next = !self.showing.q.val().get_bit(0) || self.down.tready.val();
        if self.moves.val() {
            self.showing.d.next = 0.into();
            if self.has_beat.val() {
                self.showing.d.next = !bits::<K>(0);
                self.floor.d.next =
                    (self.floor.q.val() + self.lane_mask.val() + 1) & self.place_mask.val() & !self.lane_mask.val();
            } else if self.flushes.val() && !self.finishes.q.val() {
                self.showing.d.next =
                    !(!bits::<K>(0) << (self.ceiling.q.val() & self.lane_mask.val()).get_bits::<3>(0));
                self.ceiling.d.next = self.floor.q.val();
            }
        }
        self.down.tvalid.next = self.showing.q.val().get_bit(0);
        self.down.tkeep.next = self.showing.q.val();
        self.down.tlast.next = false;
        self.down.tdata.next = 0.into();
        for i in 0..K {
            self.lanes[i].clock.next = self.clock.val();
            self.lanes[i].write_enable.next = self.filled.q.val().get_bit(i);
            self.lanes[i].write_address.next = self.row.q.val();
            if self.turn.q.val() <= i.to_bits::<3>() {
                self.lanes[i].write_address.next = self.row.q.val() - 1;
            }
            self.lanes[i].write_data.next = self.turned.val().get_bits::<8>(8 * i);
            self.lanes[i].read_enable.next = self.moves.val();
            self.lanes[i].read_address.next = self.floor.q.val() >> self.lane_bits.val();
            self.symbol.next = self.lanes[i].read_data.val();
            if self.showing.q.val().get_bit(i) {
                self.down.tdata.next =
                    self.down.tdata.val() | (bit_cast::<D, 8>(self.symbol.val()) << (8 * i).to_bits::<6>());
            }
        }

        if self.opens.val() || self.reset.val() {
            self.finishes.d.next = false;
            self.ceiling.d.next = 0.into();
            self.floor.d.next = 0.into();
            self.showing.d.next = 0.into();
        }
    }
}
