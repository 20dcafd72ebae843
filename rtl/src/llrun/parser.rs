//! Reads the payload of an LLRUN stream. An octet of zeros takes one clock, and a value four.
//!
//! An octet is held until a value shows that the next has begun. That value's bits of the index
//! come next, and each 0 among them is an octet of zeros.

use super::assembler::OctetAssembler;
use crate::parts::{Cause, Source};
use crate::prefix_code::{CodebookUser, FieldUser};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Takes the header's two counts, and waits for the payload.
    Idle,
    /// Passes the code of a value's class to the codebook.
    Class,
    /// Waits for the class, and then takes the value's other bits.
    LowBits,
    /// Puts the value into an octet. Once there are no more values, it only sends the last octet.
    Place,
    /// Reads the index up to the octet that the value opened.
    Index,
    /// Reads the index after the last octet that has a value.
    Tail,
}

/// Reads values and the index, and makes the octets.
#[derive(LogicBlock, Default)]
pub struct Parser {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The field of this cycle is the header's number of octets.
    pub has_octet_count: Signal<In, Bit>,
    /// The field of this cycle is the header's number of values.
    pub has_value_count: Signal<In, Bit>,
    /// Begins the payload at this clock edge.
    pub start: Signal<In, Bit>,
    /// High from the cycle after `start` until the payload has ended or failed.
    pub running: Signal<Out, Bit>,
    /// The stream, at best one field a clock.
    pub field: FieldUser,
    /// To the codebook, which gives a class two cycles after its code.
    pub book: CodebookUser,
    /// The octets, at best one a clock.
    pub bytes: Source<8, 1>,
    assembler: OctetAssembler,
    /// The field that is being read.
    state: DFF<State>,
    /// The bits of the index that are still to come, one for each octet.
    octets: DFF<Bits<32>>,
    /// The values that are still to come.
    values: DFF<Bits<32>>,
    /// The bits in the last class's code. It drives no logic: the bench sums the bits of each value.
    class_length: DFF<Bits<6>>,
    value_width: Signal<Local, Bits<6>>,
    class: Signal<Local, Bits<3>>,
    has_value: Signal<Local, Bit>,
    new_value: Signal<Local, Bits<5>>,
}

impl Logic for Parser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, octets, values, class_length);
        clock!(self, clock, assembler);
        self.running.next = self.state.q.val() != State::Idle;
        self.book.window.next = bit_cast::<24, 4>(self.field.value.val().get_bits::<4>(0)) << 20;
        self.book.moves.next = self.state.q.val() != State::LowBits || !self.book.has_symbol.val();

        // A value is its class's bit above its low bits. After the last, the assembler gets a 0.
        self.class.next = self.book.symbol.val().get_bits::<3>(0);
        self.has_value.next = self.state.q.val() == State::LowBits && self.field.has_bits.val();
        self.new_value.next = (bits::<5>(1) << self.class.val()) | self.field.value.val().get_bits::<5>(0);
        self.assembler.restart.next = self.start.val();
        self.assembler.loads.next = self.has_value.val();
        self.assembler.new_value.next = self.new_value.val();
        self.assembler.places.next = self.state.q.val() == State::Place && self.bytes.tready.val();

        // Each state's field, and what it means.
        self.field.needs_bits.next = false;
        self.field.width.next = 0.into();
        self.field.used.next = 0.into();
        self.field.take.next = self.field.has_bits.val();
        self.field.error.next = Cause::None;
        self.book.takes.next = false;
        self.bytes.tvalid.next = false;
        self.bytes.tdata.next = 0.into();
        self.bytes.tkeep.next = 1.into();
        self.bytes.tlast.next = false;
        match self.state.q.val() {
            State::Idle => {
                if self.has_octet_count.val() {
                    self.octets.d.next = self.field.value.val();
                }
                if self.has_value_count.val() {
                    self.values.d.next = self.field.value.val();
                }
                if self.start.val() {
                    self.state.d.next = State::Class;
                }
            }
            State::Class => {
                self.field.needs_bits.next = self.values.q.val().any();
                self.field.width.next = 4.into();
                self.field.used.next = bit_cast::<6, 5>(self.book.length.val());
                if !self.book.length.val().any() {
                    self.field.used.next = 1.into();
                }
                if !self.values.q.val().any() {
                    self.assembler.loads.next = true;
                    self.assembler.new_value.next = 0.into();
                    self.state.d.next = State::Place;
                } else if self.field.has_bits.val() && !self.book.length.val().any() {
                    self.field.error.next = Cause::UndefinedCode;
                } else if self.field.has_bits.val() {
                    self.book.takes.next = true;
                    self.class_length.d.next = self.field.used.val();
                    self.values.d.next = self.values.q.val() - 1;
                    self.state.d.next = State::LowBits;
                }
            }
            State::LowBits => {
                self.field.needs_bits.next = self.book.has_symbol.val();
                self.field.width.next = bit_cast::<6, 3>(self.class.val() & 3);
                self.field.used.next = self.field.width.val();
                if self.field.has_bits.val() {
                    self.state.d.next = State::Place;
                }
            }
            State::Place => {
                self.bytes.tvalid.next = self.assembler.opens_octet.val() && self.assembler.octet.val().any();
                self.bytes.tdata.next = self.assembler.octet.val();
                if self.bytes.tready.val() && self.assembler.is_end.val() {
                    self.state.d.next = State::Tail;
                } else if self.bytes.tready.val() && self.assembler.opens_octet.val() {
                    self.state.d.next = State::Index;
                } else if self.bytes.tready.val() {
                    self.state.d.next = State::Class;
                }
            }
            _ => {
                self.field.needs_bits.next = self.octets.q.val().any();
                self.field.width.next = 1.into();
                self.field.used.next = 1.into();
                self.field.take.next = self.field.has_bits.val() && self.bytes.tready.val();
                self.bytes.tvalid.next = self.field.has_bits.val() && !self.field.value.val().get_bit(0);
                if !self.octets.q.val().any() {
                    self.state.d.next = State::Idle;
                    if self.state.q.val() == State::Index {
                        self.field.error.next = Cause::UndefinedCode;
                    }
                } else if self.field.take.val() {
                    self.octets.d.next = self.octets.q.val() - 1;
                    if self.field.value.val().get_bit(0) && self.state.q.val() == State::Index {
                        self.state.d.next = State::Class;
                    } else if self.field.value.val().get_bit(0) {
                        self.field.error.next = Cause::UndefinedCode;
                    }
                }
            }
        }
        self.value_width.next = self.class_length.q.val() + self.field.used.val();

        if self.reset.val() || self.field.fails.val() {
            self.state.d.next = State::Idle;
        }
    }
}
