//! Sends a frame: its header, any guard, and the words of one of the two buffers. A word a clock.

use super::chooser::FramePort;
use super::crc::CrcStep;
use crate::parts::{Cause, CodeSource, Optional, Parameter};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits for a frame to be decided.
    Idle,
    /// Sends the header byte.
    Header,
    /// Sends the frame's length and the CRC.
    Guard,
    /// Sends the codes, or the packet as it is.
    Payload,
    /// Tells the packer to send its last beat.
    Flush,
    /// Waits for that beat to leave.
    Close,
}

/// Puts a frame together, as fields for the packer.
#[derive(LogicBlock, Default)]
pub struct Framer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// From the chooser.
    pub frame: FramePort,
    /// With `frame.decides`: the CRC of the packet.
    pub packet_crc: Optional<Signal<In, Bits<16>>>,
    /// The frame is raw, so its words are those of the plain buffer.
    pub is_raw: Signal<Out, Bit>,
    /// The next word of the chosen buffer.
    pub word: Signal<In, Bits<32>>,
    /// There is one.
    pub has_word: Signal<In, Bit>,
    /// It is taken in this cycle.
    pub pops: Signal<Out, Bit>,
    /// To the packer.
    pub code: CodeSource,
    /// The frame's last beat leaves the core in this cycle.
    pub closed: Signal<In, Bit>,
    /// Why there is no frame, if there is none.
    pub cause: Signal<Out, Cause>,
    /// The bytes in a word of the plain buffer.
    stride: Parameter<Bits<16>>,
    /// Where the framer is in its frame.
    state: DFF<State>,
    /// The frame's first byte.
    header: DFF<Bits<8>>,
    /// The bytes of its payload that have yet to be sent.
    left: DFF<Bits<16>>,
    /// The packet gets an error in place of a frame.
    refused: DFF<Bit>,
    /// The CRC of the packet.
    crc: Optional<DFF<Bits<16>>>,
    sealing: Optional<CrcStep>,
    step: Signal<Local, Bits<16>>,
    /// The CRC of the packet and then the header.
    sealed: Signal<Local, Bits<16>>,
    /// What follows the header and any guard.
    after_guard: Signal<Local, State>,
    after_header: Signal<Local, State>,
}

impl Framer {
    pub fn new(stride: usize, has_guard: bool) -> Self {
        Self {
            stride: Parameter::of(stride),
            packet_crc: Optional::new(has_guard, Signal::default),
            crc: Optional::new(has_guard, DFF::default),
            sealing: Optional::new(has_guard, CrcStep::default),
            ..Self::default()
        }
    }
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, header, left, refused);
        self.frame.is_free.next = self.state.q.val() == State::Idle;
        self.is_raw.next = self.header.q.val().get_bit(7);
        self.cause.next = Cause::None;
        if self.refused.q.val() {
            self.cause.next = Cause::BadSettings;
        }
        self.step.next = 4.into();
        if self.is_raw.val() {
            self.step.next = self.stride.val();
        }
        self.after_guard.next = State::Flush;
        if self.left.q.val().any() {
            self.after_guard.next = State::Payload;
        }

        // A guard's CRC.
        self.sealed.next = 0.into();
        self.after_header.next = self.after_guard.val();
        for i in 0..self.crc.count() {
            self.crc[i].clock.next = self.clock.val();
            self.crc[i].d.next = self.crc[i].q.val();
            if self.frame.decides.val() {
                self.crc[i].d.next = self.packet_crc[i].val();
            }
            self.sealing[i].earlier.next = self.crc[i].q.val();
            self.sealing[i].symbol.next = self.header.q.val();
            self.sealed.next = self.sealing[i].later.val();
            self.after_header.next = State::Guard;
        }

        self.code.valid.next = self.state.q.val() != State::Idle && self.state.q.val() != State::Close;
        self.code.value.next = 0.into();
        self.code.width.next = 0.into();
        self.code.last.next = self.state.q.val() == State::Flush;
        self.pops.next = false;
        match self.state.q.val() {
            State::Idle => {
                if self.frame.decides.val() {
                    self.header.d.next = self.frame.header.val();
                    self.left.d.next = self.frame.length.val();
                    self.refused.d.next = self.frame.refuses.val();
                    self.state.d.next = State::Header;
                    if self.frame.refuses.val() {
                        self.state.d.next = State::Flush;
                    }
                }
            }
            State::Header => {
                self.code.value.next = bit_cast::<32, 8>(self.header.q.val());
                self.code.width.next = 8.into();
                if self.code.ready.val() {
                    self.state.d.next = self.after_header.val();
                }
            }
            State::Guard => {
                self.code.value.next =
                    bit_cast::<32, 16>(self.left.q.val() + 5) | (bit_cast::<32, 16>(self.sealed.val()) << 16);
                self.code.width.next = 32.into();
                if self.code.ready.val() {
                    self.state.d.next = self.after_guard.val();
                }
            }
            State::Payload => {
                self.code.valid.next = self.has_word.val();
                self.code.value.next = self.word.val();
                self.code.width.next = self.step.val().get_bits::<6>(0) << 3;
                if self.left.q.val() <= self.step.val() {
                    self.code.width.next = self.left.q.val().get_bits::<6>(0) << 3;
                }
                self.pops.next = self.has_word.val() && self.code.ready.val();
                if self.pops.val() {
                    self.left.d.next = self.left.q.val() - self.step.val();
                    if self.left.q.val() <= self.step.val() {
                        self.state.d.next = State::Flush;
                    }
                }
            }
            State::Flush => {
                if self.code.ready.val() {
                    self.state.d.next = State::Close;
                }
            }
            State::Close => {
                if self.closed.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = State::Idle;
        }
    }
}
