//! Reads a frame's header and guard, and turns them and any padding into null bytes, which the decoder passes over.

use crate::parts::{Cause, Parameter};
use rust_hdl::prelude::*;

/// Says which bytes of a frame are its payload, and whether the table is the one that it was coded with.
#[derive(LogicBlock, Default)]
pub struct Deframer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The beat on offer. Only a frame's last may be short.
    pub data: Signal<In, Bits<32>>,
    /// Which of its bytes count.
    pub keep: Signal<In, Bits<4>>,
    /// It is the frame's first.
    pub is_first: Signal<In, Bit>,
    /// It moves in this cycle.
    pub moves: Signal<In, Bit>,
    /// Which of its bytes are payload.
    pub payload: Signal<Out, Bits<4>>,
    /// The frame's first byte, from its first beat on.
    pub header: Signal<Out, Bits<8>>,
    /// With `is_first`: no frame is missing or was bad since the table was last empty.
    pub follows: Signal<Out, Bit>,
    /// After the last beat: the CRC in the guard.
    pub crc: Signal<Out, Bits<16>>,
    /// After the last beat: the frame has no byte at all.
    pub is_void: Signal<Out, Bit>,
    /// After the last beat: it has fewer bytes than its guard says.
    pub is_short: Signal<Out, Bit>,
    /// The packet's last beat leaves the core in this cycle.
    pub closed: Signal<In, Bit>,
    /// With `closed`: its error.
    pub error: Signal<In, Cause>,
    has_guard: Parameter<Bit>,
    /// The header, after the first beat.
    first_byte: DFF<Bits<8>>,
    /// The table is the encoder's, as it was after the last frame.
    is_in_step: DFF<Bit>,
    /// The count that the next frame should have.
    expected: DFF<Bits<6>>,
    /// The first beat had no byte.
    was_void: DFF<Bit>,
    /// The next beat is the frame's second.
    is_second: DFF<Bit>,
    /// The bytes that the guard says are to come.
    left: DFF<Bits<16>>,
    /// The guard's CRC.
    promised: DFF<Bits<16>>,
    /// The guard's length is less than the guard itself.
    is_absurd: DFF<Bit>,
    /// The last beat was the first, or lacked one of those bytes, or left some to come.
    lacks_bytes: DFF<Bit>,
    /// The bytes of this beat that are among them.
    wanted: Signal<Local, Bits<4>>,
    length: Signal<Local, Bits<16>>,
}

impl Deframer {
    pub fn new(has_guard: bool) -> Self {
        Self { has_guard: Parameter::new(has_guard), ..Self::default() }
    }
}

impl Logic for Deframer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, first_byte, is_in_step, expected, was_void);
        dff_setup!(self, clock, is_second, left, promised, is_absurd, lacks_bytes);
        self.header.next = self.first_byte.q.val();
        self.payload.next = self.keep.val();
        if self.is_first.val() {
            self.header.next = self.data.val().get_bits::<8>(0);
            self.payload.next = self.keep.val() & 0xe;
            self.was_void.d.next = !self.keep.val().get_bit(0);
        }
        self.first_byte.d.next = self.header.val();
        self.is_void.next = self.was_void.q.val();
        self.follows.next = self.is_in_step.q.val() && self.data.val().get_bits::<6>(0) == self.expected.q.val();
        if self.closed.val() {
            self.is_in_step.d.next = self.error.val() == Cause::None && !self.first_byte.q.val().get_bit(7);
            self.expected.d.next = self.first_byte.q.val().get_bits::<6>(0) + 1;
        }

        // The guard is bytes 1 to 4: the frame's length, and the CRC.
        self.length.next = self.data.val().get_bits::<16>(8);
        self.wanted.next = 0xf.into();
        if self.left.q.val() < 4 {
            self.wanted.next = !(bits::<4>(0xf) << self.left.q.val().get_bits::<2>(0));
        }
        self.crc.next = self.promised.q.val();
        self.is_short.next = false;
        if self.has_guard.val() {
            self.is_short.next = self.is_absurd.q.val() || self.lacks_bytes.q.val();
            self.payload.next = self.keep.val() & self.wanted.val();
            if self.is_first.val() || self.is_absurd.q.val() {
                self.payload.next = 0.into();
            } else if self.is_second.q.val() {
                self.payload.next = self.payload.val() & 0xe;
            }
        }
        if self.moves.val() {
            self.is_second.d.next = self.is_first.val();
            self.lacks_bytes.d.next =
                self.is_first.val() || self.left.q.val() > 4 || (self.wanted.val() & !self.keep.val()).any();
            if self.is_first.val() {
                self.is_absurd.d.next = self.length.val() < 5;
                self.left.d.next = self.length.val() - 4;
                self.promised.d.next = bit_cast::<16, 8>(self.data.val().get_bits::<8>(24));
            } else if self.left.q.val() < 4 {
                self.left.d.next = 0.into();
            } else {
                self.left.d.next = self.left.q.val() - 4;
            }
            if self.is_second.q.val() && !self.is_first.val() {
                self.promised.d.next = self.promised.q.val() | (self.data.val().get_bits::<16>(0) << 8);
            }
        }
        if self.reset.val() {
            self.is_in_step.d.next = false;
        }
    }
}
