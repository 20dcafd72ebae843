//! Reads the payload of a Huffman stream, one code a clock.

use crate::parts::{Cause, Source};
use crate::prefix_code::{CodebookUser, FieldUser};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits for a payload.
    Idle,
    /// Reads a code a clock, until enough bytes have been made.
    Codes,
}

/// Passes codes to the codebook, and its symbols to the output.
#[derive(LogicBlock, Default)]
pub struct Parser {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// A packet begins, and `limit` is sampled at this clock edge.
    pub opens: Signal<In, Bit>,
    /// With `opens`: the number of bytes to make, unless a header gives it.
    pub limit: Signal<In, Bits<32>>,
    /// The field of this cycle is the header's number of bytes, which replaces `limit`.
    pub has_length: Signal<In, Bit>,
    /// The bytes that are still to be made, from the cycle after `opens`.
    pub bytes_left: Signal<Out, Bits<32>>,
    /// Begins the payload at this clock edge.
    pub start: Signal<In, Bit>,
    /// While `running`: there is a code to decode with. If not, the packet fails.
    pub has_code: Signal<In, Bit>,
    /// While `running`: every byte is `lone_symbol`, and takes no bits.
    pub is_lone: Signal<In, Bit>,
    /// The one byte that has a code, while `is_lone`.
    pub lone_symbol: Signal<In, Bits<8>>,
    /// High from the cycle after `start` until the payload has ended or failed.
    pub running: Signal<Out, Bit>,
    /// The stream, at best one code a clock.
    pub field: FieldUser,
    /// To the codebook, which moves in each cycle in which the output is ready.
    pub book: CodebookUser,
    /// The plain bytes, at best two cycles after their codes.
    pub bytes: Source<8, 1>,
    /// Whether a payload is being read.
    state: DFF<State>,
    /// The bytes that are still to be made.
    remaining: DFF<Bits<32>>,
}

impl Logic for Parser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, remaining);
        self.running.next = self.state.q.val() == State::Codes;
        self.bytes_left.next = self.remaining.q.val();

        // The codebook's symbols leave in any state.
        self.book.moves.next = self.bytes.tready.val();
        self.bytes.tvalid.next = self.book.has_symbol.val();
        self.bytes.tdata.next = self.book.symbol.val();
        self.bytes.tkeep.next = 1.into();
        self.bytes.tlast.next = false;

        // Look at 24 bits, and use those of the code. If there is none, one bit must still be there.
        self.book.window.next = self.field.value.val().get_bits::<24>(0);
        self.field.needs_bits.next =
            self.running.val() && self.remaining.q.val().any() && !self.is_lone.val() && self.has_code.val();
        self.field.width.next = 0.into();
        self.field.used.next = 0.into();
        if self.running.val() {
            self.field.width.next = 24.into();
            self.field.used.next = 1.into();
            if self.book.length.val().any() {
                self.field.used.next = bit_cast::<6, 5>(self.book.length.val());
            }
        }

        // A byte for each code.
        self.book.takes.next = false;
        self.field.error.next = Cause::None;
        match self.state.q.val() {
            State::Codes => {
                if !self.has_code.val() {
                    self.field.error.next = Cause::BadSettings;
                } else if !self.remaining.q.val().any() {
                    self.state.d.next = State::Idle;
                } else if self.is_lone.val() {
                    self.bytes.tvalid.next = true;
                    self.bytes.tdata.next = self.lone_symbol.val();
                    if self.bytes.tready.val() {
                        self.remaining.d.next = self.remaining.q.val() - 1;
                    }
                } else if self.field.has_bits.val() && !self.book.length.val().any() {
                    self.field.error.next = Cause::UndefinedCode;
                } else if self.field.has_bits.val() && self.bytes.tready.val() {
                    self.book.takes.next = true;
                    self.remaining.d.next = self.remaining.q.val() - 1;
                }
            }
            State::Idle => {
                if self.has_length.val() {
                    self.remaining.d.next = self.field.value.val();
                } else if self.opens.val() {
                    self.remaining.d.next = self.limit.val();
                }
                if self.start.val() {
                    self.state.d.next = State::Codes;
                }
            }
        }
        self.field.take.next = self.book.takes.val();

        if self.reset.val() || self.field.fails.val() {
            self.state.d.next = State::Idle;
        }
    }
}
