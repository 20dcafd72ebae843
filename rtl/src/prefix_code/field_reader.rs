//! Lets a header parser and a payload parser take turns at one bit reader, and keeps the cause with
//! which the packet ends. A field that runs past the end of the packet is an error of either.

use crate::bus::bus;
use crate::parts::{BitReader, Cause};
use rust_hdl::prelude::*;

bus! {
    /// A parser's view of the stream. Out of its turn, a parser holds all its outputs at 0.
    #[join = "FieldPort"]
    pub struct FieldUser {
        /// The parser needs a field in this cycle.
        pub needs_bits: Signal<Out, Bit>,
        /// How many bits `value` should show in this cycle.
        pub width: Signal<Out, Bits<6>>,
        /// The next bits of the stream, in the same cycle. Those past the end of the packet mean nothing.
        pub value: Signal<In, Bits<32>>,
        /// How many of them belong to the field. It may depend on `value` within the cycle.
        pub used: Signal<Out, Bits<6>>,
        /// The field is needed and is all there, in this cycle.
        pub has_bits: Signal<In, Bit>,
        /// Consumes the field at this clock edge. Only with `has_bits`.
        pub take: Signal<Out, Bit>,
        /// What the parser finds wrong in this cycle, if anything.
        pub error: Signal<Out, Cause>,
        /// The parser must stop at this clock edge: it has an error, or the packet is too short for its field.
        pub fails: Signal<In, Bit>,
    }
    /// The field reader's end.
    pub struct FieldPort;
}

/// Gives the fields of a packet to two parsers, one after the other, and holds the error that stopped them.
#[derive(LogicBlock, Default)]
pub struct FieldReader {
    pub clock: Signal<In, Clock>,
    /// A packet begins, and `cause` is cleared at this clock edge.
    pub opens: Signal<In, Bit>,
    /// To the unpacker, which answers within the cycle.
    pub reader: BitReader,
    /// To the header parser.
    pub header: FieldPort,
    /// To the payload parser.
    pub payload: FieldPort,
    /// The packet's error, from the cycle after a parser fails until the next packet opens.
    pub cause: Signal<Out, Cause>,
    /// A field is needed in this cycle, and its bits have yet to arrive.
    pub is_starved: Signal<Out, Bit>,
    /// A field is needed in this cycle, and the packet ends before it does.
    pub runs_out: Signal<Out, Bit>,
    /// The packet's error so far.
    held_cause: DFF<Cause>,
    is_there: Signal<Local, Bit>,
    is_missing: Signal<Local, Bit>,
    needs_bits: Signal<Local, Bit>,
}

impl Logic for FieldReader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held_cause);

        // The parser that is out of turn gives zeros, so an OR chooses the other.
        self.needs_bits.next = self.header.needs_bits.val() || self.payload.needs_bits.val();
        self.reader.width.next = self.header.width.val() | self.payload.width.val();
        self.reader.used.next = self.header.used.val() | self.payload.used.val();
        self.reader.take.next = self.header.take.val() || self.payload.take.val();

        // The answers.
        self.is_there.next = self.reader.shown.val() && self.reader.enough.val();
        self.is_missing.next = self.reader.shown.val() && !self.reader.enough.val();
        self.is_starved.next = self.needs_bits.val() && !self.reader.shown.val();
        self.runs_out.next = self.needs_bits.val() && self.is_missing.val();
        self.header.value.next = self.reader.value.val();
        self.header.has_bits.next = self.header.needs_bits.val() && self.is_there.val();
        self.header.fails.next =
            (self.header.needs_bits.val() && self.is_missing.val()) || self.header.error.val() != Cause::None;
        self.payload.value.next = self.reader.value.val();
        self.payload.has_bits.next = self.payload.needs_bits.val() && self.is_there.val();
        self.payload.fails.next =
            (self.payload.needs_bits.val() && self.is_missing.val()) || self.payload.error.val() != Cause::None;

        // The cause.
        self.cause.next = self.held_cause.q.val();
        if self.runs_out.val() {
            self.held_cause.d.next = Cause::TooFewBytes;
        } else if self.header.error.val() != Cause::None {
            self.held_cause.d.next = self.header.error.val();
        } else if self.payload.error.val() != Cause::None {
            self.held_cause.d.next = self.payload.error.val();
        } else if self.opens.val() {
            self.held_cause.d.next = Cause::None;
        }
    }
}
